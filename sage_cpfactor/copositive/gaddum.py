"""Gaddum's test for copositivity: the paper's Section 3.3."""

from itertools import combinations

from .._sage import Scalar
from ..algebra.linear_programs import minimize, signs
from ..algebra.matrices import Point, Rows, integer_direction, principal, require_integers, spread
from ..runtime.budget import Budget


def violating_vector(Q: Rows, strict: bool, budget: Budget) -> Point | None:
    """Return an integer v >= 0 with Q[v] < 0, or if ``strict`` v != 0 with Q[v] <= 0; None if there is none.

    Q is (strictly) copositive when its principal submatrices of one order less are, and the game with payoff Q has
    a nonnegative (positive) value. Going up by order unrolls that recursion, and visits each submatrix once.

    EXAMPLES::

        >>> violating_vector([[1, -2], [-2, 1]], False, Budget())
        (1, 1)
    """
    require_integers(Q)
    n = len(Q)
    for size in range(1, n + 1):
        for S in combinations(range(n), size):
            *y, value = _game(principal(Q, S), budget)
            if value < 0 or (strict and value == 0):
                return spread(integer_direction(y), S, n)  # Qy <= value, so Q[y] has the sign that refutes
    return None


def _game(Q: Rows, budget: Budget) -> list[Scalar]:
    """(y, v), where v is least such that Qy <= v for some y in the standard simplex."""
    n = len(Q)
    capped = [[*(-x for x in row), 1, 0] for row in Q]
    return minimize([0] * n + [1], signs(n, n + 1) + capped, [[1] * n + [0, -1]], budget).primal
