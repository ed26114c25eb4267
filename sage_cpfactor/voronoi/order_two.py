"""The walk at order 2 in closed form, with a whole run of equal turns in one jump: the paper's Section 4."""

from typing import Any

from ..algebra.fields import floor_quotient
from ..algebra.matrices import Point, Rows
from ..algebra.mediants import Basis, mediant, turned
from ..runtime.budget import Budget
from .perfect import CopPerfectMatrix


def perfect_matrix(basis: Basis) -> CopPerfectMatrix:
    """The form x^2 - xy + y^2 in this basis. It is positive definite, so its minimal vectors are u, w and u + w.

    EXAMPLES::

        >>> 2 * perfect_matrix(((1, 0), (1, 1))).matrix()
        [ 2 -3]
        [-3  6]
    """
    (a, b), (c, d) = basis
    cross = -(2 * a * b + 2 * c * d + a * d + b * c)
    rows = [[2 * (b * b + b * d + d * d), cross], [cross, 2 * (a * a + a * c + c * c)]]
    return CopPerfectMatrix._known(rows, 2, [*basis, mediant(basis)])


def factorization(Q: Rows, budget: Budget) -> list[tuple[Any, Point]]:
    """The terms with which the walk ends, for a nonnegative Q that is definite, or semidefinite and rational.

    The coefficients are integer combinations of the entries of Q, which is the proof in Section 4.3.

    EXAMPLES::

        >>> factorization([[5, 7], [7, 10]], Budget())
        [(1, (1, 1)), (1, (2, 3))]
    """
    basis: Basis = ((1, 0), (0, 1))
    (p, q), (_, r) = Q  # in the current basis, Q = (p - q) u u^T + (r - q) w w^T + q (u + w)(u + w)^T
    while q > p or q > r:
        budget.spend(2)
        if q > r:
            steps = -floor_quotient(-q, r) - 1
            basis, p, q = turned(basis, True, steps), p - steps * (2 * q - steps * r), q - steps * r
        else:
            steps = -floor_quotient(-q, p) - 1
            basis, r, q = turned(basis, False, steps), r - steps * (2 * q - steps * p), q - steps * p
    return [(c, v) for c, v in zip((p - q, r - q, q), (*basis, mediant(basis))) if c != 0]
