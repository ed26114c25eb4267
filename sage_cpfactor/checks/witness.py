"""Does W separate A from the completely positive cone?"""

from typing import Any

from .._sage import Matrix, Scalar
from ..algebra.embeddings import in_number_field
from ..algebra.matrices import inner_product
from ..display import brief
from ..runtime.budget import Budget
from . import Flaw, copositivity


def flaw(A: Matrix, W: Matrix, tolerance: Scalar, steps: Any, budget: Budget) -> Flaw:
    """If W is copositive, then <W, v v^T> >= 0 for each v >= 0. So A is no sum of such terms if <W,A> < 0."""
    return separation_flaw(A, W, tolerance) or copositivity.flaw(in_number_field(W), steps, 0, budget)


def separation_flaw(A: Matrix, W: Matrix, tolerance: Scalar) -> Flaw:
    """Changing each entry of A by at most the tolerance changes <W,A> by at most that times the sum of the |W_ij|."""
    if W.dimensions() != A.dimensions() or not W.is_symmetric():
        return "W is not a symmetric matrix of the order of A"
    value = inner_product(W, A)
    if not value < 0:
        return f"<W, A> is {brief(value)}, which is not negative"
    if tolerance and not value + tolerance * sum(map(abs, W.list())) < 0:
        return f"<W, A> is {brief(value)}, which a change within the tolerance can make nonnegative"
    return None
