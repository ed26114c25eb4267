"""Exact solution of a large sparse linear system, by elimination in an order that keeps it sparse."""

import heapq
from collections.abc import Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from ..._sage import QQ, Scalar
from ...runtime.budget import Budget


def solve_sparse(
    columns: Sequence[Mapping[Any, int]], target: Mapping[Any, int], budget: Budget
) -> list[Scalar] | None:
    """Weights that combine the columns to the target, or None if there are none. Dependent columns get 0.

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
