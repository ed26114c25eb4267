"""The lowest points known so far. Floats find them, and exact steps make them stationary."""

from contextlib import suppress
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ..._sage import QQ, Infinity, Matrix, Scalar, Vector, vector
from ...algebra.fields import integer_approximations
from ...algebra.floats import Array
from ...algebra.linear_programs import OPTIMAL
from ...algebra.matrices import integer_direction, spread
from ...runtime import effort
from ...runtime.budget import Budget, TurnOver
from ..rationals import (
    FLOAT_FAILURES,
    combinations,
    dyadic,
    floats,
    kernel,
    minimize,
    null_space,
    power_of_two,
    rescaled,
)
from .feasible_set import Slacks
from .local_search import CLOSE, LocalSearch
from .reduction import Unbounded

_RESOLUTION = QQ((1, 2000))  # the narrowest margin on which the relaxation can count
_NORM_BITS = 8  # enough to find the power of two that is nearest to a float
_TIE = 1e-9  # values of the scaled form that are closer may be equal
_TILT = 1e-7  # enough to be felt, and too little to move a strict minimum
_LEVELS = 6  # each new level of the objective about squares the error of the last


class Zero(NamedTuple):
    """A stationary point y, the objective's ``value`` there, and its Lagrange multipliers, one for each slack.

    If ey = 0, it is a direction with R[y] = 0 along which the objective never falls. Its value is then None.
    A point that is stationary only as far as floats can tell has no multipliers.
    """

    y: Vector
    value: Scalar
    multipliers: Vector | None


class Minima:
    """``best`` is the lowest y of a piece so far, with ey = 1, and has this ``value``. ``zeros`` are its local minima.

    Only points below the ``ceiling`` are sought, which is just above the ``known`` value of some point elsewhere.
    In floats, the objective less a value is ``scale`` times a ``form`` in the slacks.
    """

    def __init__(self, R: Matrix, slacks: Slacks, known: Scalar, budget: Budget) -> None:
        self.R, self.slacks, self._budget = R, slacks, budget
        self.best, self.value = slacks.centre, slacks.centre * R * slacks.centre
        self.zeros: list[Zero] = []
        self._descent = LocalSearch(slacks.V, budget)
        self._faces: set[bytes] = set()  # those that were followed, by their small slacks

        self._origin, inverse = self.value, np.linalg.pinv(slacks.F)
        form = rescaled(slacks.centre, self.above(self._origin), slacks.centre)
        self.scale = power_of_two(max(map(abs, form.list())) or QQ.one())
        self._C = inverse.T @ floats(form / self.scale) @ inverse
        self._e = slacks.e_floats @ inverse
        norm = power_of_two(dyadic(np.abs(np.linalg.eigvalsh(self._C)).max(), _NORM_BITS) or QQ.one())
        self.scale, self._C = self.scale * norm, self._C / float(norm)
        self.resolution = _RESOLUTION * self.scale * slacks.m  # values that differ by less leave floats no margin
        self.ceiling = known + self.resolution

    def above(self, value: Scalar) -> Matrix:
        """The exact form of the objective less this value."""
        return self.R - value * self.slacks.e.column() * self.slacks.e.row()

    def form(self, value: Scalar) -> Array:
        return self._C - float((value - self._origin) / self.scale) * np.outer(self._e, self._e)

    def rays(self) -> list[Vector]:
        """The zeros that are directions."""
        return [zero.y for zero in self.zeros if zero.value is None]

    def is_nearly_convex(self) -> bool:
        moves = self.slacks.V @ null_space((self._e @ self.slacks.V)[None])
        return bool(np.linalg.eigvalsh(moves.T @ self._C @ moves).min(initial=0) > -_TIE)

    def candidates(self, starts: Array, most: int) -> list[Vector]:
        """Feasible points on new faces, which floats take for local minima as low as ``best``, or for flat rays."""
        found: list[Vector] = []
        with suppress(*FLOAT_FAILURES):
            faces: dict[bytes, Array] = {}
            for s in self._descent.low_points(self._wanted(), starts):
                faces.setdefault((s < CLOSE).tobytes(), s)
            new = [(face, s) for face, s in faces.items() if face not in self._faces]
            for face, s in new[:most]:
                allowed = CLOSE**2 if found else CLOSE  # once a point is found, only those that may tie with it
                if s @ self._wanted() @ s < allowed * len(s):
                    self._faces.add(face)
                    found += self.settled(s)
        return found

    def _wanted(self) -> Array:
        """The form that is negative at the points that are sought."""
        return self.form(min(self.value, self.ceiling))

    def settled(self, s: Array) -> list[Vector]:
        """The same from one feasible start, which is followed to its end.

        The form is minimized at a fixed mean of the slacks. So its level must fall to that of the point.
        """
        C = self._wanted()
        for _ in range(_LEVELS):
            s = self._descent.settled(C, s)
            excess, height = s @ C @ s / len(s), (self._e @ s) ** 2 / len(s)
            if excess > -_TIE or height < _TIE:
                break
            C = C - excess / height * np.outer(self._e, self._e)
        if not excess < _TIE:
            return []
        y = self.slacks.near(self.slacks.point(s), np.flatnonzero(s == 0).tolist(), self._budget)
        self._offer(y)
        return [y]

    def neighbours(self, ties: list[Vector], random: Any) -> list[Vector]:
        """More points that tie with these, until they span all the flat ways out of them that floats can find.

        A slight tilt of the objective, which is level on the known span, slides a point along such a way.
        """
        X, found = [self.slacks.scaled(y) for y in ties], []
        with suppress(*FLOAT_FAILURES):
            for start in X:  # which grows
                weights = random.standard_normal(self.slacks.m)
                for sign in (1, -1):
                    unknown = self.slacks.V @ null_space(np.array(X) @ self.slacks.V)
                    tilt = sign * _TILT * unknown @ (unknown.T @ weights) / self.slacks.m
                    s = self._descent.settled(self._wanted() + tilt + tilt[:, None], start)
                    if np.linalg.norm(s @ unknown) > CLOSE and (points := self.settled(s)):
                        X.append(self.slacks.scaled(points[0]))
                        found += points
                if len(X) > len(ties) + self.slacks.r:
                    break
        return found

    def _offer(self, y: Vector) -> Scalar | None:
        """The value at y, or None if it is a direction."""
        if not (height := self.slacks.e * y):
            return None
        if (value := y * self.R * y / height**2) < self.value:
            self.best, self.value = y / height, value
        return value

    def _unbounded(self, y: Vector, ray: Vector) -> Unbounded:
        """The ray starts at y, or if it can at the centre, whose numbers are short."""
        slacks = self.slacks
        if ray * self.R * ray < 0:
            return Unbounded(slacks.centre * slacks.Z, self._shortened(ray) * slacks.Z)
        start = slacks.centre if ray * self.R * slacks.centre < 0 else y
        return Unbounded(start * slacks.Z, ray * slacks.Z)

    def _shortened(self, ray: Vector) -> Vector:
        """A short direction of the same face along which the curvature is negative too, as it is near this one."""
        T, budget = self.slacks.T, self._budget
        tight = T.matrix_from_rows(self.slacks.tight(ray))
        basis = kernel(tight.stack(self.slacks.e), budget)
        roundings = integer_approximations(combinations(basis, ray.row(), budget).list())
        nearby = (vector(QQ, x) * basis for x in budget.metered(roundings, effort.fractions(T.nrows() * T.ncols())))
        return next(u for u in nearby if u * self.R * u < 0 and min(T * u) >= 0)

    def polish(self, y: Vector, allowance: float = inf) -> None:
        """Descend exactly from y, to a zero. If that takes more than the allowance, a point must do as it is."""
        value = self._offer(y)
        if value is None or allowance == inf:
            self._descend(y)
            return
        try:
            with self._budget.turn(allowance):
                self._descend(y)
        except TurnOver:
            self.zeros.append(Zero(y, value, None))

    def _descend(self, y: Vector) -> None:
        """By Farkas' lemma, a stationary point of a face has either multipliers or a way down."""
        T = self.slacks.T
        while True:
            y = self._stationary(y)
            value = self._offer(y)
            curvature = y * self.R * y if value is None else 0
            if curvature < 0:
                raise self._unbounded(self.best, y)
            if curvature > 0 or any(y == known.y for known in self.zeros):
                return
            form = self.above(self.value if value is None else value)
            tight = self.slacks.tight(y)
            forms = T.matrix_from_rows(tight).augment(vector(QQ, len(tight)))
            found = minimize(form * y, forms, forms[:0], self._budget)
            if found.status == OPTIMAL:
                self.zeros.append(Zero(y, value, vector(QQ, spread(found.dual, tight, T.nrows()))))
                return
            y = self._along(y, vector(QQ, found.ray), form)

    def polish_best(self, allowance: float = inf) -> Zero:
        """A zero that has the best value, or is as near to one as this allowance gets."""
        if not any(zero.value == self.value for zero in self.zeros):
            self.polish(self.best, allowance)
        return min((zero for zero in self.zeros if zero.value is not None), key=lambda zero: zero.value)

    def _along(self, y: Vector, u: Vector, form: Matrix) -> Vector:
        """A point y + t u at which the form is negative. It is 0 at y, and falls along u, which is feasible there."""
        T, slope, curvature = self.slacks.T, u * form * y, u * form * u
        lengths = [s / -change for s, change in zip(T * y, T * u) if change < 0]
        if curvature > 0:
            lengths.append(-slope / curvature)
        return y + min(lengths, default=1) * u

    def _stationary(self, y: Vector) -> Vector:
        """A point of the face of y that is no higher, and is the only stationary one of its own face.

        Such points are finitely many, so the search ends. A direction is moved among directions, at a fixed size.
        """
        T, R, e, budget = self.slacks.T, self.R, self.slacks.e, self._budget
        while True:
            y = vector(QQ, integer_direction(y))
            s = T * y
            size = e if e * y else vector(QQ, [1 / power for power in self.slacks.powers]) * T
            tight = T.matrix_from_rows([i for i, x in enumerate(s) if not x])
            moves = kernel(tight.stack(e).stack(size), budget)
            budget.spend(effort.fractions(10 * T.nrows() * T.ncols(), max(map(abs, y)).height().nbits()))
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
                raise self._unbounded(y, u)
            y += reach * u
