"""What local search knows about a matrix: a violating vector, or else the points at which it is close to zero."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import Point, Rows, dot, evaluate
from ...runtime.budget import Budget
from ..stationary import level, stationary_point
from .descent import low_points, settled
from .scaling import Scaled

# These are for the floats, which have a unit diagonal, at points of the standard simplex.
FLAT = 1e-7  # a value or a slope this small may be zero. It is about the root of the floats' precision
_NEGATIVE = -1e-15  # a value below this is not just a rounded zero
_SURELY_POSITIVE = 1e-14  # a larger value is not worth an exact evaluation

_PATIENCE = 4  # starts in a row that may bring no new zero. The lowest come first, so later ones promise less
_START_BITS = 40  # of a point from which a stationary one is found exactly: enough to keep its whole support
_TRIED_BITS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48)  # of a violating vector: few, to be readable, up to a float's


class Survey:
    """Descents on the simplex in floats, whose ends are judged exactly. C has a positive diagonal.

    - ``violation`` is None, or v >= 0 with C[v] < 0, or a zero at which Cv is not >= 0.
    - ``zeros`` are exact stationary points at the least ``level`` seen, if that is close to 0 and C is rational.
    - ``lowest`` is the least value that floats have seen, with its point.

    The ``hints`` are exact stationary points that are known already.
    """

    def __init__(self, C: Rows, hints: Iterable[Sequence[int]], budget: Budget) -> None:
        self.scaled, self._budget = Scaled(C, budget), budget
        self.violation: Sequence[int] | None = None
        self.zeros: list[Point] = []
        self.level: Any = 0
        self.lowest: tuple[float, Array] = np.inf, None
        self._seen: set[bytes] = set()  # the supports that have been judged
        for v in hints:
            x = self.scaled.floats(v)
            self._seen.add(_support(x))
            self._judge(x, v)
        self._starts = iter([] if self.violation else low_points(self.scaled.matrix, budget))
        self.look(len(self.zeros) + 1)  # any new zero will do for now: a caller who needs more looks again

    def true_zero(self) -> Point | None:
        """One of the ``zeros``, if their level is exactly 0."""
        return self.zeros[0] if self.zeros and self.level == 0 else None

    def look(self, wanted: int) -> None:
        """Go on from more starts, until there are this many zeros or no new ones turn up."""
        idle = 0
        while not self.violation and idle < _PATIENCE and len(self.zeros) < wanted:
            start = next(self._starts, None)
            if start is None:
                return
            known = len(self.zeros)
            self.probe(start)
            idle = 0 if len(self.zeros) > known else idle + 1

    def probe(self, start: Array) -> None:
        """Descend from this point of the simplex."""
        _, x = settled(self.scaled.matrix, start, self._budget)
        if _support(x) not in self._seen:
            self._seen.add(_support(x))
            self._judge(x, None)

    def probe_among(self, places: list[int]) -> None:
        """Descend from the least point that these indices reach on their own."""
        C = self.scaled.matrix
        centre = np.full(len(places), 1 / len(places))
        x = np.zeros(len(C))
        _, x[places] = settled(C[np.ix_(places, places)], centre, self._budget)
        self.probe(x)

    def _judge(self, x: Array, exact: Sequence[int] | None) -> None:
        """Note a local minimum x of the floats. ``exact`` is the stationary point that it stands for, if known."""
        scaled = self.scaled
        value = float(x @ scaled.matrix @ x)
        if value < self.lowest[0]:
            self.lowest = value, x
        if value < _NEGATIVE and self._violates(x):
            return
        if abs(value) > FLAT or not scaled.rational:
            return
        # Floats cannot tell the sign of this value.
        v = tuple(exact or stationary_point(scaled.rows, scaled.weights, scaled.point(x, _START_BITS), self._budget))
        height = level(scaled.rows, scaled.weights, v)
        if height < 0 or (height == 0 and min(dot(row, v) for row in scaled.rows) < 0):
            if not self._violates(scaled.floats(v)):  # which would be with shorter numbers
                self.violation = v
        elif not self.zeros or height < self.level:
            self.zeros, self.level = [v], height
        elif height == self.level and v not in self.zeros:
            self.zeros.append(v)

    def _violates(self, x: Array) -> bool:
        """Whether some rounding of x violates. The coarsest is kept as the ``violation``."""
        scaled = self.scaled
        for bits in _TRIED_BITS:
            v = scaled.point(x, bits)
            y = scaled.floats(v)
            self._budget.spend(_cost_of_rounding(len(v)))
            if y @ scaled.matrix @ y < _SURELY_POSITIVE and evaluate(scaled.C, v) < 0:
                self.violation = v
                return True
        return False

    def flat_block(self) -> list[int]:
        """If the lowest point x has Cx = 0, then its support less one index: eliminating that loses nothing."""
        _, x = self.lowest
        if x is None or np.abs(self.scaled.matrix @ x).max() > FLAT:
            return []
        return [i for i in np.flatnonzero(x).tolist() if i != x.argmax()]

    def probe_beyond(self, block: list[int], v: Sequence[Any]) -> None:
        """Descend from near a violating vector of what is left after the :meth:`flat_block`, which is zero on it."""
        C, (_, x) = self.scaled.matrix, self.lowest
        y = self.scaled.floats(v)
        # These entries on the block give C the value that the Schur complement has at v. They may be negative.
        y[block] = -np.linalg.lstsq(C[np.ix_(block, block)], (C @ y)[block], rcond=None)[0]
        # Since Cx = 0, adding x keeps that value. Add twice what makes them nonnegative, to stay clear of a face.
        needed = max(0, (-y[block] / x[block]).max())
        y = np.maximum(y + 2 * needed * x, 0)
        self.probe(y / y.sum())


def _support(x: Array) -> bytes:
    return bytes((x > 0).tobytes())


def _cost_of_rounding(n: int) -> float:
    """Of a dozen calls of NumPy, and a few passes in Python, that take a point to integers and back."""
    return 30 + n
