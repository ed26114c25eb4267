"""How far an edge of the Ryshkov polyhedron goes: the paper's Algorithm 2 (Section 3.2).

Both versions take a vertex P/d, with P integral, and an integral extreme ray R of its dual cone. They return the
length of the edge and the minimal vectors at its far end, or None if R is copositive and the edge has no end.
"""

from collections.abc import Sequence
from itertools import chain
from math import gcd

from .._sage import QQ, Scalar
from ..algebra.matrices import Point, Rows, evaluate
from ..copositive import enumeration, gaddum, partition, violation
from ..copositive.supports import ALL, BELOW, MINIMUM
from ..runtime.budget import Budget

Edge = tuple[Scalar, list[Point]]

_FLOAT_BITS = 200  # of an entry, up to which a product of three stays well within the range of floats
_MOST_POINTS = 400  # whose pairs are looked at: they only give a first guess, which must stay cheap


def moved(P: Rows, d: int, R: Rows, u: Scalar) -> tuple[Rows, int]:
    """P/d + uR, as an integer matrix and its denominator, in lowest terms."""
    scale, weight = int(u.denominator()), int(u.numerator()) * d
    rows = [[scale * p + weight * r for p, r in zip(*pair)] for pair in zip(P, R)]
    divisor = gcd(scale * d, *(x for row in rows for x in row))
    return [[x // divisor for x in row] for row in rows], scale * d // divisor


def _reach(P: Rows, d: int, R: Rows, v: Sequence[int]) -> Scalar:
    """The u at which (P/d + uR)[v] falls to 1, given R[v] < 0. The edge ends there at the latest."""
    return QQ((d - evaluate(P, v), d * evaluate(R, v)))


def by_descent(P: Rows, d: int, minimal: Sequence[Point], R: Rows, budget: Budget) -> Edge | None:
    """Keep an upper bound on the length, and lower it to the reach of each vector that turns up below 1."""
    v = violation.violating_vector(R, False, budget)
    if v is None:
        return None
    upper = min(_reach(P, d, R, w) for w in [v, *_near_vectors(P, minimal, R, budget)])
    lower, u = QQ.zero(), upper
    while True:
        Q, one = moved(P, d, R, u)
        budget.spend(20 + len(P) ** 2)
        v = violation.violating_vector(Q, True, budget)
        if v is not None:
            upper = min(upper, _reach(P, d, R, v))
            u = _between(lower, u, upper)
            continue
        least, points = enumeration.search(Q, one, BELOW, budget)
        if least < one:
            u = upper = _reach(P, d, R, points[0])
        elif any(evaluate(R, w) < 0 for w in points):
            return u, points
        else:
            lower, u = u, upper


def _between(lower: Scalar, beyond: Scalar, upper: Scalar) -> Scalar:
    """The next length to try, above ``lower``: about halfway to ``beyond``, with few digits, and at most ``upper``."""
    scale = QQ(2) ** (4 - (beyond - lower).numerator().nbits() + (beyond - lower).denominator().nbits())
    return min(upper, ((lower + beyond) / 2 * scale).floor() / scale)


def _near_vectors(P: Rows, minimal: Sequence[Point], R: Rows, budget: Budget) -> list[Point]:
    """Among the sums and differences of minimal vectors, those of the least reach. Floats choose them."""
    import numpy as np

    if max(map(abs, chain(*P, *R, *minimal))).bit_length() > _FLOAT_BITS:
        return []
    points = minimal[:: 1 + len(minimal) // _MOST_POINTS]
    budget.spend(100 + len(points) ** 2 / 10)
    V = np.array(points, dtype=float)
    on_P, on_R = V @ np.array((P, R), dtype=float) @ V.T
    # Entry (s, i, j) is about v_i + v_j if s is 0, and v_i - v_j if it is 1. One array halves the calls of NumPy.
    twice = np.array([[[2.0]], [[-2.0]]])
    slopes = np.add.outer(on_R.diagonal(), on_R.diagonal()) + twice * on_R
    allowed = slopes < -0.5  # they stand for integers
    for column in V.T:
        allowed[1] &= column[:, None] >= column
    reaches = np.divide(on_P[0, 0] + twice * on_P, -slopes, out=np.full(slopes.shape, np.inf), where=allowed)
    near = []
    for sign, best in zip((1, -1), reaches.reshape(2, -1).argmin(axis=1).tolist()):
        i, j = divmod(best, len(points))
        v = tuple(x + sign * y for x, y in zip(points[i], points[j]))
        if min(v) >= 0 and evaluate(R, v) < 0:
            near.append(v)
    return near


def by_bisection(P: Rows, d: int, minimal: Sequence[Point], R: Rows, budget: Budget) -> Edge | None:
    """Algorithm 2 as it is printed, on Gaddum's test and the simplicial partition."""
    if gaddum.violating_vector(R, False, budget) is None:
        return None
    lower, u = QQ.zero(), QQ.one()  # Step 1
    while True:  # Step 2
        Q, one = moved(P, d, R, u)
        if gaddum.violating_vector(Q, True, budget) is not None:
            u = (lower + u) / 2
        elif partition.search(Q, one, MINIMUM, budget)[0] == one:
            lower, u = u, 2 * u
        else:
            break
    _, S = partition.search(Q, one - 1, ALL, budget)  # Step 3
    length = min(_reach(P, d, R, v) for v in S)  # Step 4
    kept = [v for v in minimal if evaluate(R, v) == 0]
    return length, sorted(kept + [v for v in S if _reach(P, d, R, v) == length])


ALGORITHMS = {"supports": by_descent, "paper": by_bisection}
