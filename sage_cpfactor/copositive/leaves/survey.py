"""What local search knows about a matrix: a violating vector, or else the points at which it is close to zero."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import Point, Rows, dot, evaluate
from ...runtime.budget import Budget
from ..descent import low_points, settled
from ..stationary import level, stationary_point
from .scaling import Scaled

FLAT = 1e-7  # at unit diagonal, a value this small may be zero
_PATIENCE = 4  # starts in a row that bring nothing new


class Survey:
    """C has a positive diagonal. ``violation`` is None, or v >= 0 with C[v] < 0, or a zero at which Cv is not >= 0.

    ``zeros`` are exact stationary points at the least ``level`` seen, if that is close to 0 and C is rational.
    """

    def __init__(self, C: Rows, hints: Iterable[Sequence[int]], budget: Budget) -> None:
        self.scaled, self._budget = Scaled(C, budget), budget
        self.violation: Sequence[int] | None = None
        self.zeros: list[Point] = []
        self.level: Any = 0
        self.lowest: tuple[float, Array] = np.inf, None
        self._seen: set[bytes] = set()
        for v in hints:
            self._seen.add((self.scaled.floats(v) > 0).tobytes())
            self._judge(self.scaled.floats(v), v)
        self._starts = iter([] if self.violation else low_points(self.scaled.matrix, budget))
        self.look(len(self.zeros) + 1)

    def look(self, wanted: int) -> None:
        """Go on from more starts, until there are this many zeros or no new ones turn up."""
        idle = 0
        while not self.violation and idle < _PATIENCE and len(self.zeros) < wanted:
            known, start = len(self.zeros), next(self._starts, None)
            if start is None:
                return
            self.probe(start)
            idle = 0 if len(self.zeros) > known else idle + 1

    def probe(self, start: Array) -> None:
        """Descend from this point of the simplex."""
        _, x = settled(self.scaled.matrix, start, self._budget)
        if (x > 0).tobytes() not in self._seen:
            self._seen.add((x > 0).tobytes())
            self._judge(x, None)

    def probe_among(self, places: list[int]) -> None:
        """Descend from the least point that these indices reach on their own."""
        x = np.zeros(len(self.scaled.matrix))
        start = np.full(len(places), 1 / len(places))
        x[places] = settled(self.scaled.matrix[np.ix_(places, places)], start, self._budget)[1]
        self.probe(x)

    def _judge(self, x: Array, exact: Sequence[int] | None) -> None:
        scaled, value = self.scaled, float(x @ self.scaled.matrix @ x)
        self.lowest = min(self.lowest, (value, x), key=lambda point: point[0])
        if value < -1e-15 and self._violates(x):
            return
        if abs(value) > FLAT or not scaled.rational:
            return
        v = tuple(exact or stationary_point(scaled.rows, scaled.weights, scaled.point(x, 40), self._budget))
        height = level(scaled.rows, scaled.weights, v)
        if height < 0 or (height == 0 and min(dot(row, v) for row in scaled.rows) < 0):
            self.violation = self.violation if self._violates(scaled.floats(v)) else v
        elif not self.zeros or height < self.level:
            self.zeros, self.level = [v], height
        elif height == self.level and v not in self.zeros:
            self.zeros.append(v)

    def _violates(self, x: Array) -> bool:
        """Whether some rounding of x violates. The coarsest is kept."""
        scaled = self.scaled
        for bits in (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48):
            v = scaled.point(x, bits)
            y = scaled.floats(v)
            self._budget.spend(30 + len(v))
            if y @ scaled.matrix @ y < 1e-14 and evaluate(scaled.C, v) < 0:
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
        C, x, y = self.scaled.matrix, self.lowest[1], self.scaled.floats(v)
        y[block] = -np.linalg.lstsq(C[np.ix_(block, block)], (C @ y)[block], rcond=None)[0]
        y = np.maximum(y + 2 * max(0, (-y[block] / x[block]).max()) * x, 0)
        self.probe(y / y.sum())
