"""Exact linear algebra on integer data, by FLINT, within a budget."""

import heapq
from collections.abc import Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from .._sage import QQ, Scalar
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from .matrices import Point, from_rows, integer_direction

Forms = Sequence[Sequence[int]]

_UNPOLLED_EFFORT = 2e5  # above this, FLINT runs in a child, which a deadline can end
_PRIME_BITS = 64  # it works modulo one such prime at least


def bit_size(rows: Forms) -> int:
    """The number of bits of the largest entry."""
    return max((max(max(row), -min(row)).bit_length() for row in rows if row), default=0)


def echelon_form(rows: Forms, budget: Budget, width: int | None = None) -> tuple[Sequence[int], Scalar]:
    """The pivot columns and the reduced row echelon form of an integer matrix."""

    def compute() -> tuple[Sequence[int], Scalar]:
        echelon = from_rows(rows, QQ, width).echelon_form(algorithm="flint")
        return echelon.pivots(), echelon

    height, length = len(rows), len(rows[0]) if rows else 0
    rank = min(height, length)  # at most

    def cost(bits: float) -> float:
        """If the numbers of the result have so many bits."""
        return 50 + height * length * (0.3 + rank * bits / 30000)

    worst = cost(rank * (8 + bit_size(rows)))
    budget.spend(worst)
    pivots, echelon = interruptible(compute, budget, quick=worst < _UNPOLLED_EFFORT)
    if worst >= _UNPOLLED_EFFORT:  # FLINT stops once it has the result, and that of a sparse matrix is mostly short
        budget.effort -= max(0, worst - cost(_PRIME_BITS + 2 * echelon.height().nbits()))
    return pivots, echelon


def kernel_basis(rows: Forms, width: int, budget: Budget) -> list[Point]:
    """Primitive integer vectors that form a rational basis of the solutions of ``rows`` x = 0.

    EXAMPLES::

        >>> kernel_basis([[2, 3, 0], [0, 0, 1]], 3, Budget())
        [(-3, 2, 0)]
    """
    pivots, echelon = echelon_form(rows, budget, width)
    basis = []
    for free in sorted(set(range(width)) - set(pivots)):
        x = [0] * width
        x[free] = 1
        for i, j in enumerate(pivots):
            x[j] = -echelon[i, free]
        basis.append(integer_direction(x))
    return basis


def solve(columns: Forms, targets: Forms, budget: Budget) -> list[list[Scalar]] | None:
    """For each column its weight in each target; None if a target is out of their span. Dependent columns get 0.

    EXAMPLES::

        >>> solve([[2, 0], [1, 1]], [[2, 1]], Budget())
        [[1/2], [1]]
    """
    pivots, echelon = echelon_form(list(zip(*columns, *targets)), budget)
    if pivots and pivots[-1] >= len(columns):
        return None
    weights = [[QQ.zero()] * len(targets) for _ in columns]
    for i, j in enumerate(pivots):
        weights[j] = [echelon[i, len(columns) + k] for k in range(len(targets))]
    return weights


def solve_sparse(
    columns: Sequence[Mapping[Any, Any]], target: Mapping[Any, Any], budget: Budget
) -> list[Scalar] | None:
    """As :func:`solve` for one target and large sparse columns, by elimination in an order that keeps them sparse.

    EXAMPLES::

        >>> solve_sparse([{"x": 2}, {"x": 1, "y": 1}], {"x": 2, "y": 1}, Budget())
        [1/2, 1]
    """
    index = {key: i for i, key in enumerate(target)}
    rows: list[dict[int, Any]] = [{} for _ in target]
    sides = [mpq(x) for x in target.values()]
    holders = [{index[key] for key in column} for column in columns]
    for j, column in enumerate(columns):
        for key, x in column.items():
            rows[index[key]][j] = mpq(x)
    queue = sorted((len(row), i) for i, row in enumerate(rows))
    pivots: dict[int, int] = {}
    while queue:
        length, i = heapq.heappop(queue)
        row = rows[i]
        if i in pivots or length != len(row):
            continue
        if not row:
            if sides[i]:
                return None
            continue
        j = pivots[i] = min(row, key=lambda j: len(holders[j]))
        for k in row:
            holders[k].discard(i)
        for other in sorted(holders[j]):
            budget.spend(2 + len(row))
            factor, changed = rows[other][j] / row[j], rows[other]
            sides[other] -= factor * sides[i]
            for k, x in row.items():
                changed[k] = changed.get(k, 0) - factor * x
                holders[k].add(other)
                if not changed[k]:
                    del changed[k]
                    holders[k].discard(other)
            heapq.heappush(queue, (len(changed), other))
    weights = [mpq(0)] * len(columns)
    for i, j in reversed(pivots.items()):
        weights[j] = (sides[i] - sum(x * weights[k] for k, x in rows[i].items())) / rows[i][j]
    return [QQ((int(x.numerator), int(x.denominator))) for x in weights]
