"""Copositivity by the support table: find a vector v >= 0 that refutes it."""

from itertools import combinations
from typing import Any

from ..algebra.fields import RationalParts, floor_quotient, integer_approximations
from ..algebra.linear import nonnegative_kernel_vector
from ..algebra.matrices import Point, Rows, components, dot, evaluate, primitive, principal, spread
from ..algebra.semidefinite import exceeds_definite, negative_vector
from ..runtime.budget import Budget
from .backend import backend_for

_QUICK_EFFORT = 25000
_BRIEF_ORDER = 16  # up to here the search costs less than loading NumPy
_SMALL_ORDER = 9  # up to here the whole search costs less than a look at the structure


def violating_vector(Q: Rows, strict: bool, budget: Budget) -> tuple[Any, ...] | None:
    """Return v >= 0 with Q[v] < 0, or if ``strict`` v != 0 with Q[v] <= 0; None if there is none.

    The vector is a primitive integer one, unless Q is copositive and all of its zeros are irrational.

    EXAMPLES::

        >>> violating_vector([[0, -1], [-1, 5]], False, Budget())
        (3, 1)
    """
    u = _refutation(Q, strict, budget)
    if u is None:
        return None
    if not strict and evaluate(Q, u) == 0:
        # Qu has a negative entry, so a small step from u along that axis goes below zero.
        slope, i = min((dot(row, u), i) for i, row in enumerate(Q))
        stretch = max(1, floor_quotient(Q[i][i], -2 * slope) + 1)
        u = [stretch * x + (j == i) for j, x in enumerate(u)]
    if isinstance(Q[0][0], int):
        return primitive(u)
    if evaluate(Q, u) == 0:
        return violating_vector(Q, False, budget) or _rational_zero(Q, budget) or tuple(u)
    return primitive(next(v for v in budget.metered(integer_approximations(u), len(Q) ** 2) if evaluate(Q, v) < 0))


def _refutation(Q: Rows, strict: bool, budget: Budget) -> Any:
    n = len(Q)
    if n <= _SMALL_ORDER:
        return backend_for(Q).find_violation(Q, strict, budget.spend) if n else None
    negative = []
    for i, row in enumerate(Q):
        budget.spend(n / 10)
        negative.append([j for j, x in enumerate(row) if x < 0])
        # Small supports first: depth first, the search might reach them only after an exponential time.
        for j in negative[i]:
            if row[j] ** 2 > row[i] * Q[j][j] or row[i] < 0:
                small = sorted({i, j})
                return spread(_refutation(principal(Q, small), strict, budget), small, n)
    for part in components(negative):
        block = principal(Q, part)
        u = None
        if len(part) <= _SMALL_ORDER or negative_vector(block, strict, budget) is not None:
            if len(part) > _SMALL_ORDER and strict and _is_rational_semidefinite(block, budget):
                u = nonnegative_kernel_vector(block, budget)
            else:
                u = _searched(block, strict, budget)
        if u is not None:
            return spread(u, part, n)
    return None


def _searched(Q: Rows, strict: bool, budget: Budget) -> Any:
    """The search of the supports. If that is not over at once, a proof that needs no search gets its chance first."""

    def search() -> list[Any]:
        return [backend_for(Q).find_violation(Q, strict, budget.spend)]

    if isinstance(Q[0][0], int) and len(Q) > _SMALL_ORDER:
        # With many negative entries the connected supports multiply, so a brief try for that proof comes first.
        crowded = len(Q) > _BRIEF_ORDER and sum(x < 0 for row in Q for x in row) > 4 * len(Q)
        if crowded and budget.within(_QUICK_EFFORT / 8, lambda: exceeds_definite(Q, budget)):
            return None
        if finished := budget.within(_QUICK_EFFORT, search):
            return finished[0]
        if exceeds_definite(Q, budget):
            return None
    return search()[0]


def _is_rational_semidefinite(Q: Rows, budget: Budget) -> bool:
    return isinstance(Q[0][0], int) and negative_vector(Q, False, budget) is None


def _rational_zero(Q: Rows, budget: Budget) -> Point | None:
    """An integer zero of an irrational copositive Q. With support T, it solves Q_TT v = 0 part by rational part."""
    n = len(Q)
    parts = RationalParts([x for row in Q for x in row]).parts
    for size in range(1, n + 1):
        for T in combinations(range(n), size):
            equations = [[part[i * n + j] for j in T] for part in parts for i in T]
            v = nonnegative_kernel_vector(equations, budget)
            if v is not None:
                return spread(v, T, n)
    return None
