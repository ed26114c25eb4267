"""Does W separate A from the completely positive cone?"""

from typing import Any

from .._sage import Matrix
from ..algebra.embeddings import in_number_field
from ..algebra.matrices import inner_product
from ..display import brief
from ..runtime.budget import Budget
from . import Flaw, copositivity


def flaw(A: Matrix, W: Matrix, steps: Any, budget: Budget) -> Flaw:
    """If W is copositive, then <W, v v^T> >= 0 for each v >= 0. So A is no sum of such terms if <W,A> < 0."""
    return separation_flaw(A, W) or copositivity.flaw(in_number_field(W), steps, 0, budget)


def separation_flaw(A: Matrix, W: Matrix) -> Flaw:
    value = inner_product(W, A)
    return None if value < 0 else f"<W, A> is {brief(value)}, which is not negative"
