"""From a point of a simplex to a stationary point of a face, exactly, and no higher."""

from collections.abc import Sequence
from typing import Any

from ..algebra.embeddings import require_exact
from ..algebra.fields import quotient
from ..algebra.linear import kernel_basis
from ..algebra.matrices import Rows, dot, evaluate, from_rows, integer_direction, principal, spread
from ..runtime.budget import Budget


def level(Q: Rows, weights: Sequence[int], x: Sequence[Any]) -> Any:
    """The value of Q where the ray of x meets the simplex on which the weights give the sum 1."""
    return quotient(evaluate(Q, x), dot(weights, x) ** 2)


def stationary_point(Q: Rows, weights: Sequence[int], start: Sequence[Any], budget: Budget) -> tuple[Any, ...]:
    """A nonzero x >= 0 within the support of ``start``, at no higher a level, with Qx parallel to the weights there.

    The weights must be positive. Such points have only finitely many levels, so a search that goes from each to a
    lower one ends. It is an integer vector if Q and the start are integral.

    EXAMPLES::

        >>> stationary_point([[2, -1], [-1, 1]], [1, 1], [1, 1], Budget())
        (2, 3)
    """
    require_exact(Q)
    if min(start) < 0 or not any(start):
        raise ValueError("the start must be nonnegative, and not zero")
    S = [i for i, x in enumerate(start) if x]  # the face
    y = [start[i] for i in S]  # the point, on those indices
    while True:
        M = principal(Q, S)
        w = _towards_stationary(M, [weights[i] for i in S], y, budget)
        if w is None:
            return spread(y, S, len(Q))
        # M[y + t w] = M[y] + 2 t slope + t^2 curvature.
        image = [dot(row, w) for row in M]
        slope, curvature = dot(image, y), dot(image, w)
        if slope > 0:
            w, slope = [-x for x in w], -slope
        # Either the stationary point is the lowest on this line and within reach, or the way ends on a smaller face.
        # Some entry of w is negative, since its sum with the positive weights is zero.
        reach = min(quotient(a, -b) for a, b in zip(y, w) if b < 0)
        arrives = curvature > 0 and -slope <= reach * curvature
        t = quotient(-slope, curvature) if arrives else reach
        y = [a + t * b for a, b in zip(y, w)]
        if isinstance(Q[0][0], int):
            y = list(integer_direction(y))
        S = [i for i, x in zip(S, y) if x]
        y = [x for x in y if x]
        if arrives:
            return spread(y, S, len(Q))


def _towards_stationary(M: Rows, d: list[int], y: list[Any], budget: Budget) -> list[Any] | None:
    """A direction w with d.w = 0 from y to a stationary point z. None if y is the only one.

    If d.z = 0, then z is not on the simplex, but is itself such a direction, and has no curvature.
    """
    for z in _stationary(M, d, budget):
        along_y, along_z = dot(d, y), dot(d, z)
        w = [along_y * a - along_z * b for a, b in zip(z, y)]
        if any(w):
            return w
    return None


def _stationary(M: Rows, d: list[int], budget: Budget) -> Sequence[Sequence[Any]]:
    """A basis of the z for which Mz is a multiple of d. That is the kernel of (M d), less its last entry."""
    rows = [[*row, x] for row, x in zip(M, d)]
    if isinstance(M[0][0], int):
        kernel = kernel_basis(rows, len(d) + 1, budget)
    else:
        budget.spend(_cost_of_irrational_kernel(len(d)))
        # Any basis will do, so Sage is spared bringing it to echelon form.
        kernel = from_rows(rows, M[0][0].parent()).right_kernel_matrix(basis="computed").rows()
    return [list(z)[:-1] for z in kernel]


def _cost_of_irrational_kernel(n: int) -> float:
    """Of elimination, at some ten microseconds for each operation in a number field."""
    return 10 * n**3
