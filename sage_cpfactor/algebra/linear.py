"""Exact linear algebra and linear programs on integer data, by FLINT and PPL, within a budget."""

import heapq
from collections.abc import Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from .._sage import QQ, Scalar
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from .matrices import Point, from_rows, integer_direction, primitive

Forms = Sequence[Sequence[int]]


def bit_size(rows: Forms) -> int:
    """The number of bits of the largest entry."""
    return max((max(max(row), -min(row)).bit_length() for row in rows if row), default=0)


def echelon_form(rows: Forms, budget: Budget, width: int | None = None) -> tuple[Sequence[int], Scalar]:
    """The pivot columns and the reduced row echelon form of an integer matrix."""

    def compute() -> tuple[Sequence[int], Scalar]:
        echelon = from_rows(rows, QQ, width).echelon_form(algorithm="flint")
        return echelon.pivots(), echelon

    height, length = len(rows), len(rows[0]) if rows else 0
    effort = 50 + height * length * (0.3 + min(height, length) ** 2 * (8 + bit_size(rows)) / 30000)
    budget.spend(effort)
    return interruptible(compute, budget, quick=effort < 2e5)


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


def exact_minimum(
    objective: Sequence[int], nonnegative: Forms, equations: Sequence[tuple[Sequence[int], int]], budget: Budget
) -> tuple[list[int], int] | None:
    """Minimize a linear form where some forms are nonnegative and others have given values.

    Return an optimal point as numerators and their denominator, or None if there is none.

    EXAMPLES::

        >>> exact_minimum([1, 2], [[1, 0], [0, 1]], [([2, 2], 1)], Budget())
        ([1, 0], 2)
    """
    import ppl

    def compute() -> tuple[list[int], int] | None:
        problem = ppl.MIP_Problem(len(objective))
        for form in nonnegative:
            problem.add_constraint(ppl.Linear_Expression(list(form), 0) >= 0)
        for form, value in equations:
            problem.add_constraint(ppl.Linear_Expression(list(form), -value) == 0)
        problem.set_objective_function(ppl.Linear_Expression(list(objective), 0))
        problem.set_optimization_mode("minimization")
        if problem.solve()["status"] != "optimized":
            return None
        point = problem.optimizing_point()
        numerators = [int(x) for x in point.coefficients()]
        return numerators + [0] * (len(objective) - len(numerators)), int(point.divisor())

    forms = [objective, *nonnegative, *((*form, value) for form, value in equations)]
    effort = 100 + len(forms) * len(objective) ** 2 * (1 + bit_size(forms) / 20) / 2
    budget.spend(effort)
    return interruptible(compute, budget, quick=effort < 3e4)


def nonnegative_solution(columns: Forms, target: Sequence[int], budget: Budget) -> tuple[list[int], int] | None:
    """Nonnegative weights that combine the columns to the target, as in :func:`exact_minimum`."""
    m = len(columns)
    units = [[int(i == j) for j in range(i + 1)] for i in range(m)]
    return exact_minimum([0] * m, units, [([c[i] for c in columns], x) for i, x in enumerate(target)], budget)


def nonnegative_kernel_vector(rows: Forms, budget: Budget) -> Point | None:
    """A nonzero integer x >= 0 with ``rows`` x = 0, if there is one."""
    solution = nonnegative_solution([(*column, 1) for column in zip(*rows)], [0] * len(rows) + [1], budget)
    return None if solution is None else primitive(solution[0])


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
