"""The exact optimum of a copositive program with one variable, which may be irrational.

Let t be the objective g y. Each vector or number whose slack rises with t bounds t from below. If the slack at the best
bound so far is not copositive, a violating vector gives a better one. These only approach an irrational optimum. But
that is a root of a principal minor, and a vector in the kernel of that block gives it as a bound at once.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra.embeddings import ordered_field, roots
from ...algebra.matrices import cleared, evaluate, from_rows, spread
from ...copositive.violation import holds, minimal_zeros, steps_or_vector, violating_vector
from ...runtime.budget import Budget
from ..rationals import independent
from .pair import Pair, Slack, Sum, unit

_STEPS = 1000  # each as a rule passes the root of a minor, and a few are usual


class Tangent(NamedTuple):
    """All slacks vanish at v, so u S v is nonnegative. It is the objective less a bound that no X gives."""

    u: Vector
    v: Vector


Bound = tuple[Scalar, Sum | Tangent]  # on t from below, and what proves it


def exact_threshold(pair: Pair, budget: Budget) -> Iterator[Slack | Sum | Tangent]:
    """It ends early if more than one variable counts, or if the program is infeasible or unbounded."""
    counting = independent(pair.P.augment(pair.g), budget)  # a ring may have generators that are not used
    if len(counting) != 1 or not (g := pair.g[counting[0]]):
        return
    rise = pair.P.row(counting[0]) / g
    A, B = pair.matrix(pair.C), pair.matrix(rise)

    def by_vector(v: Any) -> Bound:
        slope = QQ.one() * evaluate(B.rows(), v)
        return -evaluate(A.rows(), v) / slope, pair.sum([tuple(v)], [], [1 / slope])

    numbers = list(zip(pair.C[pair.entries :], rise[pair.entries :]))
    bounds: list[Bound] = [
        (-c / slope, pair.sum([], [k], [1 / slope])) for k, (c, slope) in enumerate(numbers) if slope > 0
    ]
    if (v := violating_vector(cleared(-B)[0], False, budget)) is not None:
        bounds.append(by_vector(v))
    if not bounds:
        return

    t, X = max(bounds, key=lambda bound: bound[0])
    for _ in range(_STEPS):
        if any(c + t * slope < 0 for c, slope in numbers):
            return
        found = steps_or_vector(A + t * B, 0, budget)
        if isinstance(found, list):
            yield from (X, Slack(vector(spread([t / g], counting, len(pair.g))), found))
            return
        if evaluate(B.rows(), found) <= 0:
            return
        t, X = by_vector(found)
        if singular := _next_zeros(A, B, found, t, budget):
            root, Z = singular
            M = A + root * B
            for v in _critical_zeros(Z, M, B, budget):
                bound = by_vector(v) if evaluate(B.rows(), v) > 0 else _by_tangent(v, M, B, root)
                if bound and bound[0] > t:
                    t, X = bound


def _critical_zeros(Z: Matrix, M: Matrix, B: Matrix, budget: Budget) -> list[Vector]:
    """Zeros of M, from the minimal ones Z: one at which B is positive, or else the minimal ones at which it is zero."""
    falls, values = -Z * B * Z.transpose(), Z * M * Z.transpose()
    large = 1 + 2 * max(map(abs, falls.list()))  # so that no least value is at a sum that is not a zero of M
    for place in values.nonzero_positions():
        falls[place] = large
    rows, _ = cleared(falls)
    weights = violating_vector(rows, False, budget)
    return [vector(Z.base_ring(), w) * Z for w in ([weights] if weights else minimal_zeros(rows, budget))]


def _by_tangent(v: Vector, M: Matrix, B: Matrix, root: Scalar) -> Bound | None:
    """All slacks vanish at v. This needs a coordinate along which the slope there rises through 0 at the root."""
    slopes, values = B * v, M * v
    places = [j for j, slope in enumerate(slopes) if slope > 0 and not values[j]]
    if not places or slopes * v:
        return None
    return root, Tangent(vector(unit(places[0], len(v))) / slopes[places[0]], v)


def _next_zeros(A: Matrix, B: Matrix, v: Any, t: Scalar, budget: Budget) -> tuple[Scalar, Matrix] | None:
    """Take a least part of v's support on which A + tB is not copositive, and raise t until it is singular there.

    Returns that t, and as rows the minimal zeros there.
    """
    support, M = [i for i, x in enumerate(v) if x], A + t * B
    if holds(cleared(M[support, support])[0], False, budget):
        return None
    for i in list(support):
        rest = [j for j in support if j != i]
        if not holds(cleared(M[rest, rest])[0], False, budget):
            support = rest
    # Such a block is invertible, and is singular after a step s just if -1/s is an eigenvalue of its inverse times B.
    M, B = M[support, support], B[support, support]
    x = QQ["x"].gen()
    minor = (-M.solve_right(B)).charpoly().reverse()(x - t)
    later = [(root, factor) for factor, _ in minor.factor() for root in roots(factor) if root > t]
    if not later:
        return None
    root, factor = min(later, key=lambda pair: pair[0])
    field = QQ if factor.degree() == 1 else ordered_field(factor, "a", root)
    if field is None:
        return None
    root = QQ(root) if field is QQ else field.gen()
    block, _ = cleared(M + (root - t) * B)
    zeros = minimal_zeros(block, budget) if holds(block, False, budget) else []
    return (root, from_rows([spread(u, support, len(v)) for u in zeros], field)) if zeros else None
