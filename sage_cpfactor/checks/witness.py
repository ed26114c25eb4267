"""Does this copositive W separate A from the completely positive cone?"""

from .._sage import Matrix
from ..algebra.matrices import inner_product
from ..display import brief
from . import Flaw


def flaw(A: Matrix, W: Matrix) -> Flaw:
    """<W, v v^T> = W[v] is nonnegative for each v >= 0. So A is no sum of such terms if <W,A> is negative."""
    value = inner_product(W, A)
    return None if value < 0 else f"<W, A> is {brief(value)}, which is not negative"
