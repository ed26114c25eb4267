"""A nonnegative matrix that is diagonally dominant, after scaling, has a term for each entry."""

from collections.abc import Sequence
from typing import Any

from ...algebra.fields import quotient
from ...algebra.linear import kernel_basis, solve
from ...algebra.matrices import Rows, dot, integer_direction, spread
from ...algebra.semidefinite import negative_vector
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Terms
from ..core.shrink import simplest


def comparison_matrix(Q: Rows) -> Rows:
    return [[x if i == j else -x for j, x in enumerate(row)] for i, row in enumerate(Q)]


def dominant_terms(Q: Rows, d: Sequence[Any], budget: Budget) -> Terms:
    """One term for each edge and each diagonal entry, where d > 0 makes diag(d) Q diag(d) diagonally dominant."""
    n, terms = len(Q), []
    for i, row in enumerate(Q):
        budget.spend(n * (1 + sum(map(bool, row))) / 50)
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
    if floor and all(2 * row[i] + (n - 2) * floor >= sum(row) for i, row in enumerate(Q)):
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
    if block.rational and n > 8 and (block.scaling.matrix.sum() > 2.001 * n):
        return None
    M = comparison_matrix(Q)
    if negative_vector(M, False, budget) is not None:
        return None
    d: Sequence[Any]
    if block.rational:
        kernel = kernel_basis(M, n, budget)
        d = kernel[0] if kernel else integer_direction(row[0] for row in solve(M, [[1] * n], budget) or [])
    else:
        d = field_solution(M, budget)
    return simplest(d, dominates, budget) if block.rational or dot(M[0], d) else d


def field_solution(M: Rows, budget: Budget) -> list[Any]:
    """A positive d with M d = 0 or M d = (1, ..., 1), for an irreducible M-matrix over a field."""
    n = len(M)
    rows = [[*row, M[0][0].parent().one()] for row in M]
    for k in range(n):
        if rows[k][k] == 0:  # only the last pivot can vanish
            return [-row[k] for row in rows[:k]] + [rows[0][0]]
        lead = [x / rows[k][k] for x in rows[k]]
        budget.spend(10 * n * n)
        rows = [lead if i == k else [x - row[k] * y for x, y in zip(row, lead)] for i, row in enumerate(rows)]
    return [row[n] for row in rows]
