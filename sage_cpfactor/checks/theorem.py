"""Is A completely positive by a theorem, so that a yes needs no terms?

A nonnegative semidefinite matrix is completely positive if its order is at most 4 (Diananda, 1962), or if its rank is
at most 2: vectors in a plane that have no obtuse angle can be turned into a quadrant.
"""

from collections.abc import Sequence

from .._sage import Matrix
from ..algebra.matrices import Rows, cleared, frozen, principal
from ..runtime.budget import Budget
from . import Flaw
from .cases import Case

HIGHEST_ORDER, HIGHEST_RANK = 4, 2


def flaw(A: Matrix, blocks: Sequence[Sequence[int]], budget: Budget) -> Flaw:
    """A must meet the premises on each block of indices. Then it is completely positive if its :func:`rest` is."""
    indices = [i for block in blocks for i in block]
    if len(set(indices)) < len(indices) or not set(indices) <= set(range(A.nrows())):
        return "the blocks repeat an index, or name one that is out of range"
    Q, _ = cleared(A)
    for block in blocks:
        M = principal(Q, block)
        if any(min(row) < 0 for row in M):
            return "a block has a negative entry"
        if not _is_semidefinite(M, len(M) if len(M) <= HIGHEST_ORDER else HIGHEST_RANK, budget):
            return f"a block is not semidefinite, of order at most {HIGHEST_ORDER} or rank at most {HIGHEST_RANK}"
    return None


def rest(A: Matrix, blocks: Sequence[Sequence[int]]) -> Matrix:
    """A with zeros in place of its principal submatrices on the blocks."""
    M = A.__copy__()
    for block in blocks:
        M[list(block), list(block)] = 0
    return frozen(M)


def _is_semidefinite(M: Rows, rank: int, budget: Budget) -> bool:
    """With at most this rank: then that many steps of elimination, on positive pivots, leave nothing."""
    case = Case([], list(range(len(M))), [], M, 1)
    for _ in range(rank):
        budget.spend(len(M) ** 2)
        pivot = next((k for k, row in enumerate(case.C) if row[k] > 0), None)
        if pivot is not None:
            case = case.eliminating(pivot)
    return not any(map(any, case.C))
