"""The lowest points known so far. Floats find them, and exact steps make them stationary."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._sage import QQ, Infinity, Matrix, Scalar, Vector, vector
from ...algebra.floats import Array
from ...algebra.matrices import integer_direction
from ...runtime.budget import Budget
from ..cones import Slacks, dyadic, floats, kernel, power_of_two, rescaled
from . import multipliers
from .descent import Descent
from .reduction import Unbounded
from .relaxation import null_space

_STARTS = 48  # of the first local search. What it misses, a failed proof will point to
_SETTLED = 2  # how many of the low points of one search are followed to the end, beside those that tie
_TIE = 1e-9  # values of the scaled form that are closer may be equal
_LEVELS = 6  # each new level of the objective about squares the error of the last
_POINT_BITS = 48


class Zero(NamedTuple):
    """A stationary point y with Lagrange multipliers, where the objective has this ``value``.

    If ey = 0, it is a direction with R[y] = 0 along which the objective never falls. Its value is then the least one.
    """

    y: Vector
    value: Scalar


class Minima:
    """``best`` is the lowest feasible y so far, with ey = 1, and has this ``value``.

    The ``zeros`` are at that value or close above it. ``changes`` counts how often any of these has changed.
    """

    def __init__(self, R: Matrix, slacks: Slacks, budget: Budget) -> None:
        self.R, self.slacks, self._budget = R, slacks, budget
        self.best, self.value = slacks.centre, slacks.centre * R * slacks.centre
        self.zeros: list[Zero] = []
        self.changes = 0
        self._descent, self._faces = Descent(slacks.V, budget), set[bytes]()
        self._random = np.random.default_rng(0)

        # In floats, the objective less its value at the centre is ``scale`` times the form ``_C`` of the slacks.
        self._origin, inverse = self.value, np.linalg.pinv(slacks.F)
        form = rescaled(slacks.centre, self.above(self._origin), slacks.centre)
        self.scale = power_of_two(max(map(abs, form.list())) or QQ.one())
        self._C, self._e = inverse.T @ floats(form / self.scale) @ inverse, slacks.e_floats @ inverse
        norm = power_of_two(dyadic(np.abs(np.linalg.eigvalsh(self._C)).max(), 8) or QQ.one())
        self.scale, self._C = self.scale * norm, self._C / float(norm)

    def above(self, value: Scalar) -> Matrix:
        """The form of the objective less this value."""
        return self.R - value * self.slacks.e.column() * self.slacks.e.row()

    def _level(self) -> float:
        return float((self.value - self._origin) / self.scale)

    def _form(self, level: float) -> Array:
        return self._C - level * np.outer(self._e, self._e)

    def is_nearly_convex(self) -> bool:
        moves = self.slacks.V @ null_space((self._e @ self.slacks.V)[None])
        return bool(np.linalg.eigvalsh(moves.T @ self._C @ moves).min(initial=0) > -_TIE)

    def candidates(self, starts: Array | None = None) -> list[Vector]:
        """Feasible points on new faces, which floats take for local minima that are no higher than ``best``."""
        if starts is None:
            starts = 1 + self._random.standard_normal((_STARTS, self.slacks.m))
        found = []
        with suppress(np.linalg.LinAlgError):
            points = self._descent.low_points(self._form(self._level()), starts)
            faces = {(s < 0.01).tobytes(): s for s in points[::-1]}
            for s in sorted(faces.values(), key=lambda s: s @ self._form(self._level()) @ s)[:_SETTLED]:
                if (s < 0.01).tobytes() not in self._faces:
                    found += self._settled(s)
        return found

    def _settled(self, s: Array) -> list[Vector]:
        """The form is minimized at a fixed mean of the slacks. So its level must fall to that of the point."""
        level = self._level()
        for _ in range(_LEVELS):
            s = self._descent.settled(self._form(level), s)
            excess, height = s @ self._form(level) @ s / len(s), (self._e @ s) ** 2 / len(s)
            if excess > -_TIE or height < _TIE:
                break
            level += excess / height
        if not excess < _TIE or (s == 0).tobytes() in self._faces:
            return []
        self._faces.add((s == 0).tobytes())
        y = vector(QQ, [dyadic(x, _POINT_BITS) * unit for x, unit in zip(s[self.slacks.basis], self.slacks.centre)])
        y = self.slacks.near(y, np.flatnonzero(s == 0).tolist(), self._budget)
        self._offer(y)
        return [y]

    def _value_at(self, y: Vector) -> Scalar:
        """At a direction, this is infinite unless the form vanishes there."""
        height, value = self.slacks.e * y, y * self.R * y
        if not height and value < 0:
            raise Unbounded(self.best * self.slacks.Z, y * self.slacks.Z)
        return value / height**2 if height else Infinity if value else self.value

    def _offer(self, y: Vector) -> None:
        if (value := self._value_at(y)) < self.value:
            self.best, self.value = y / (self.slacks.e * y), value
            self.changes += 1

    def polished(self, y: Vector, within: Scalar) -> Iterator[None]:
        """Descend exactly from y. Where that ends is a new zero, if its value is ``within`` this of the best."""
        while True:
            y = yield from self._stationary(y)
            self._offer(y)
            zero = Zero(y, self._value_at(y))
            if zero.value > self.value + within or any(y == known.y for known in self.zeros):
                return
            way_down = multipliers.way_down(self.slacks, self.above(zero.value) * y, y, self._budget)
            if way_down is None:
                self.zeros.append(zero)
                self.changes += 1
                return
            y = self._along(y, way_down, self.above(zero.value))
            yield

    def _along(self, y: Vector, u: Vector, form: Matrix) -> Vector:
        """A point y + t u at which the form is negative. It is 0 at y, and falls along u, which is feasible there."""
        T, slope, curvature = self.slacks.T, u * form * y, u * form * u
        lengths = [s / -change for s, change in zip(T * y, T * u) if change < 0]
        if curvature > 0:
            lengths.append(-slope / curvature)
        return y + min(lengths, default=1) * u

    def _stationary(self, y: Vector) -> Generator[None, None, Vector]:
        """A point of the face of y that is no higher, and is the only stationary one of its own face.

        Such points are finitely many, so the search ends. A direction is moved among directions, at a fixed size.
        """
        T, R, e, budget = self.slacks.T, self.R, self.slacks.e, self._budget
        while True:
            y = vector(QQ, integer_direction(y))
            s = T * y
            size = e if e * y else sum(row / unit for row, unit in zip(T.rows(), self.slacks.unit))
            moves = kernel(T.matrix_from_rows([i for i, x in enumerate(s) if not x]).stack(e).stack(size), budget)
            images = moves * R
            # Each solution is Newton's step, or a direction without curvature.
            steps = kernel((images * moves.transpose()).augment(images * y), budget)[:, :-1] * moves
            u = next(filter(None, steps.rows()), None)
            if u is None:
                return y
            slope, curvature = u * R * y, u * R * u
            if slope > 0 or (slope == 0 and min(T * u) >= 0):
                u, slope = -u, -slope
            reach = min((x / -change for x, change in zip(s, T * u) if change < 0), default=Infinity)
            if curvature > 0 and -slope / curvature < reach:
                return vector(QQ, integer_direction(y - slope / curvature * u))
            if reach is Infinity:
                raise Unbounded(y * self.slacks.Z, u * self.slacks.Z)
            y += reach * u
            yield
