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

    Such points have only finitely many levels. It is an integer vector if Q is integral.

    EXAMPLES::

        >>> stationary_point([[2, -1], [-1, 1]], [1, 1], [1, 1], Budget())
        (2, 3)
    """
    require_exact(Q)
    if min(start) < 0 or not any(start):
        raise ValueError("the start must be nonnegative, and not zero")
    S = [i for i, x in enumerate(start) if x]
    y = [start[i] for i in S]
    while True:
        M, d = principal(Q, S), [weights[i] for i in S]
        # Along the line to a stationary point z, either z is the lowest point, or the way down ends on a smaller face.
        lines = ([dot(d, y) * a - dot(d, z) * b for a, b in zip(z, y)] for z in _stationary(M, d, budget))
        w = next(filter(any, lines), None)
        if w is None:
            return spread(y, S, len(Q))
        image = [dot(row, w) for row in M]
        slope, curvature = dot(image, y), dot(image, w)
        if slope > 0:
            w, slope = [-x for x in w], -slope
        reach = min(quotient(a, -b) for a, b in zip(y, w) if b < 0)
        lowest = curvature > 0 and -slope <= reach * curvature
        length = quotient(-slope, curvature) if lowest else reach
        y = [a + length * b for a, b in zip(y, w)]
        y = list(integer_direction(y)) if isinstance(Q[0][0], int) else y
        S, y = [i for i, x in zip(S, y) if x], [x for x in y if x]
        if lowest:
            return spread(y, S, len(Q))


def _stationary(M: Rows, d: list[int], budget: Budget) -> Sequence[Sequence[Any]]:
    """A basis of the z for which Mz is a multiple of d."""
    rows = [[*row, x] for row, x in zip(M, d)]
    if isinstance(M[0][0], int):
        return [z[:-1] for z in kernel_basis(rows, len(d) + 1, budget)]
    budget.spend(10 * len(d) ** 3)
    return [list(z)[:-1] for z in from_rows(rows, M[0][0].parent()).right_kernel_matrix(basis="computed").rows()]
