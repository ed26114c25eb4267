"""A nonnegative matrix that is diagonally dominant, after scaling, has a term for each entry."""

from collections.abc import Sequence
from typing import Any

from ...algebra.fields import quotient
from ...algebra.linear import kernel_basis, solve
from ...algebra.matrices import Rows, dot, integer_direction, spread
from ...algebra.semidefinite import negative_vector
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Terms
from ..core.shrink import simplest

_EXACT_ORDER = 8  # up to here, the exact test costs less than a look in floats
# At unit diagonal, the entries of a dominant matrix add up to at most twice its order. This allows for rounding.
_MEAN_ROW_SUM = 2.001


def comparison_matrix(Q: Rows) -> Rows:
    return [[x if i == j else -x for j, x in enumerate(row)] for i, row in enumerate(Q)]


def dominant_terms(Q: Rows, d: Sequence[Any], budget: Budget) -> Terms:
    """One term for each edge and each diagonal entry, where d > 0 makes diag(d) Q diag(d) diagonally dominant."""
    n, terms = len(Q), []
    for i, row in enumerate(Q):
        budget.spend(effort.entries(n * (1 + sum(map(bool, row)))) / 5)
        terms += [(quotient(row[j], d[i] * d[j]), spread((d[j], d[i]), (i, j), n)) for j in range(i) if row[j]]
        if slack := 2 * row[i] * d[i] - dot(row, d):
            terms.append((quotient(slack, d[i]), spread((1,), (i,), n)))
    return terms


def screen(block: Block, budget: Budget) -> Finding | None:
    """Q is diagonally dominant, after scaling, just when its comparison matrix is semidefinite.

    A positive matrix may also be a multiple of J plus a diagonally dominant one.
    """
    Q, n = block.Q, block.n
    floor = min(map(min, Q))
    if floor and all(2 * (row[i] - floor) >= sum(row) - n * floor for i, row in enumerate(Q)):
        rest = dominant_terms([[x - floor for x in row] for row in Q], [1] * n, budget)
        return Finding("diagonal dominance", [(quotient(floor, 1), (1,) * n), *rest])
    d = _dominating_scale(block, budget)
    return None if d is None else Finding("diagonal dominance", dominant_terms(Q, d, budget))


def _dominating_scale(block: Block, budget: Budget) -> Sequence[Any] | None:
    Q, n = block.Q, block.n

    def dominates(d: Sequence[Any]) -> bool:
        return min(d) > 0 and all(2 * row[i] * d[i] >= dot(row, d) for i, row in enumerate(Q))

    if dominates([1] * n):
        return [1] * n
    if block.rational and n > _EXACT_ORDER and block.scaling.matrix.sum() > _MEAN_ROW_SUM * n:
        return None
    M = comparison_matrix(Q)
    if negative_vector(M, False, budget) is not None:
        return None
    d = _integer_solution(M, budget) if block.rational else _field_solution(M, budget)
    is_rigid = not block.rational and dot(M[0], d) == 0  # then no other direction will do
    return d if is_rigid else simplest(d, dominates, budget)


def _integer_solution(M: Rows, budget: Budget) -> Sequence[Any]:
    """A positive d with M d = 0, or else with M d parallel to (1, ..., 1). The comparison matrix M is semidefinite."""
    if kernel := kernel_basis(M, len(M), budget):
        return kernel[0]
    return integer_direction(x for (x,) in solve(M, [[1] * len(M)], budget) or [])


def _field_solution(M: Rows, budget: Budget) -> Sequence[Any]:
    """The same over a field, by the elimination of Gauss and Jordan."""
    n, one = len(M), M[0][0].parent().one()
    rows = [[*row, one] for row in M]
    for k in range(n):
        if rows[k][k] == 0:  # only the last pivot can vanish
            return [-row[k] for row in rows[:k]] + [one]
        lead = [x / rows[k][k] for x in rows[k]]
        budget.spend(effort.algebraic(n * n) / 10)
        rows = [lead if i == k else [x - row[k] * y for x, y in zip(row, lead)] for i, row in enumerate(rows)]
    return [row[n] for row in rows]
