"""The cone of the z with Hz >= 0 and Ez = 0: a point inside it, and its slacks as coordinates.

One row of H is e, and the polyhedron that is meant is where ez = 1.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._sage import QQ, Matrix, Vector, vector
from ...algebra import linear_programs
from ...algebra.floats import Array
from ...algebra.linear import echelon_form
from ...algebra.matrices import cleared, from_rows, integer_direction
from ...runtime import effort
from ...runtime.budget import Budget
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

_CENTRING_STEPS = 100  # each can double a slack at least, and a few are the rule
_STEP_LENGTHS = 2.0 ** np.arange(-2, 30)  # that are tried, as a start may be far too close to a facet
_CENTRED = 0.03  # a Newton step that changes no slack by a larger part is the last
_OFF_CENTRE = 1.5  # the factor by which rounding the centre may distort its slacks
_FLOAT_BITS = 48  # about all that a computed float knows
_CENTRE_BITS = (6, 14, _FLOAT_BITS)  # short numbers keep a proof short, but a thin polyhedron needs long ones


class Interior(NamedTuple):
    """The ``weights`` combine the rows of H and E to zero. The rows of H without weight are positive at ``point``."""

    point: Vector
    weights: Vector
    span: Matrix  # a basis of the space that the cone spans


def interior(H: Matrix, E: Matrix, budget: Budget) -> Interior:
    """A point of the relative interior. The polyhedron is empty just if e gets a weight."""
    K, m = kernel(E, budget), H.nrows()
    r, rows = K.nrows(), cleared(H * K.transpose())[0]
    divisors = [math.gcd(*row) or 1 for row in rows]
    rows = [[x // divisor for x in row] for row, divisor in zip(rows, divisors)]
    norms = [max(map(abs, row), default=0) or 1 for row in rows]

    found = linear_programs.minimize([0] * r, [[*row, -norm] for row, norm in zip(rows, norms)], [], budget)
    if found.status == linear_programs.OPTIMAL:
        return Interior(vector(QQ, found.primal) * K, vector(QQ, m + E.nrows()), K)

    # Raise each slack as far as a share t of its norm, up to t = 1. In a cone, all that can be positive get there.
    units = linear_programs.signs(m, m)
    reached = [[*row, *(-norm * x for x in unit)] for row, norm, unit in zip(rows, norms, units)]
    capped = [[0] * r + [-x for x in unit[:m]] + [1] for unit in units]
    signs = [[0] * r + unit for unit in units]
    found = linear_programs.minimize([0] * r + [-1] * m, reached + capped + signs, [], budget)
    w = vector(QQ, [y / divisor for y, divisor in zip(found.dual, divisors)])
    weights = vector(QQ, [*w, *combinations(E, (-w * H).row(), budget).list()])
    span = kernel(H.matrix_from_rows(w.support()).stack(E), budget)
    return Interior(vector(QQ, found.primal[:r]) * K, weights, span)


class Slacks:
    """A cone without lines, in coordinates y that are r of its slacks. Its m slacks are s = Ty, and z is y ``Z``.

    T stands for these ``rows`` of H, which are the given ones less those that plainly follow from y >= 0. y is s at
    the places ``basis``. ``centre`` is a y deep inside, with ``e`` y = 1.

    Floats measure each slack in its value at the centre, which is its ``unit``. For them T becomes ``F``, whose range
    has the orthonormal basis ``V``. A unit is its power of two in ``powers``, times its float in ``mantissas``.
    """

    def __init__(self, H: Matrix, rows: Iterable[int], span: Matrix, inside: Vector, budget: Budget) -> None:
        # Sparse rows make the best coordinates, as they keep the numbers of the program. Later ones are closer cuts.
        rough = floats(H)
        counts = [count or H.ncols() for count in np.count_nonzero(rough[:, :-1], axis=1)]
        order = sorted(rows, key=lambda i: (counts[i], -i))
        table = (span * H.matrix_from_rows(order).transpose()).augment(span)
        basis, echelon = echelon_form(cleared(table)[0], budget)
        budget.spend(effort.fractions(10 * table.nrows() * table.ncols()))

        T = echelon.matrix_from_columns(range(len(order))).transpose()
        has_negative = [min(row) < 0 for row in cleared(T)[0]]
        kept = sorted((k for k in range(len(order)) if k in basis or has_negative[k]), key=order.__getitem__)
        self.rows, self.basis = [order[k] for k in kept], list(map(kept.index, basis))
        self.m, self.r = len(kept), len(basis)
        self.T = T.matrix_from_rows(kept)
        self.Z = echelon.matrix_from_columns(range(len(order), table.ncols()))
        self.e = self.Z.column(-1)
        self._basic_rows = H.matrix_from_rows([order[k] for k in basis])

        self._measure_at(self.coordinates(inside))
        with suppress(*FLOAT_FAILURES):
            self._move_centre(self._centred(rough[self.rows], budget))
        self.V = np.linalg.qr(self.F)[0]

    def _measure_at(self, y: Vector) -> None:
        self.centre = y / (self.e * y)
        self.unit = self.T * self.centre
        self.powers = list(map(power_of_two, self.unit))
        self.mantissas = np.array([float(unit / power) for unit, power in zip(self.unit, self.powers)])
        self._basic_powers = [self.powers[k] for k in self.basis]
        balanced = rescaled([1 / power for power in self.powers], self.T, self._basic_powers)
        self.F = floats(balanced) * self.mantissas[self.basis] / self.mantissas[:, None]
        self.e_floats = floats(self.e.pairwise_product(self.centre))

    def _centred(self, H: Array, budget: Budget) -> Array:
        """Maximize the sum of log s - s/reach by Newton's method. The reach matters only for an unbounded slack."""
        norms = np.abs(H[:, :-1]).max(axis=1, initial=0)
        distances = np.abs(H[:, -1] / norms)[(norms > 0) & (H[:, -1] != 0)]
        reach = np.median(distances) if len(distances) else 1
        costs = np.where(norms > 0, floats(self.unit) / (norms * reach), 0)
        moves, s = self.F @ null_space(self.e_floats[None]), np.ones(self.m)
        for _ in range(_CENTRING_STEPS if self.r > 1 else 0):
            budget.spend(2 * effort.eigenvalues(self.r))
            moves = np.linalg.qr(moves / s[:, None])[0] * s[:, None]
            step = moves @ (moves.T @ (1 / s - costs))
            change = np.abs(step / s).max()
            if not change > _CENTRED:
                break
            trials = s + np.outer(_STEP_LENGTHS / max(1, change), step)
            trials = trials[trials.min(axis=1) > 0]
            s = trials[(np.log(trials).sum(axis=1) - trials @ costs).argmax()]
        return s

    def _move_centre(self, s: Array) -> None:
        for bits in _CENTRE_BITS:
            y = self.point(s, bits)
            ratios = self.scaled(y) / s
            if ratios.max() < _OFF_CENTRE * ratios.min() and min(self.T * y) > 0:
                return self._measure_at(y)

    def coordinates(self, z: Vector) -> Vector:
        return self._basic_rows * z

    def tight(self, y: Vector) -> list[int]:
        """The places of the slacks that are zero at y."""
        return [i for i, s in enumerate(self.T * y) if not s]

    def scaled(self, y: Vector) -> Array:
        """The slacks of y as floats, with the mean 1."""
        s = [x / power for x, power in zip((self.T * y).list(), self.powers)]
        largest = max(map(abs, s)) or 1
        rough = np.array([float(x / largest) for x in s]) / self.mantissas
        return rough / np.abs(rough).mean()

    def point(self, s: Array, bits: int = _FLOAT_BITS) -> Vector:
        """The y whose slacks are about these floats."""
        rough = (s * self.mantissas)[self.basis]
        return vector(QQ, [dyadic(x, bits) * power for x, power in zip(rough, self._basic_powers)])

    def function(self, weights: Array, bits: int) -> Vector:
        """A row of integers for z, which is about a positive multiple of the sum of the floats with these weights."""
        rough = weights @ self.F / self.mantissas[self.basis]
        digits = np.rint(np.ldexp(rough / np.abs(rough).max(), bits))
        row = vector(QQ, [int(x) / power for x, power in zip(digits, self._basic_powers)]) * self._basic_rows
        return vector(QQ, integer_direction(row))

    def near(self, y: Vector, tight: list[int], budget: Budget) -> Vector:
        """A nonzero point of the cone close to y. Its ``tight`` slacks are zero, unless that takes it outside."""
        basis = kernel(self.T.matrix_from_rows(tight), budget)
        ends = [max(row.support()) for row in basis.rows()]
        y = vector(QQ, [y[j] / row[j] for j, row in zip(ends, basis.rows())]) * basis
        lack = max(-s / unit for s, unit in zip(self.T * y, self.unit))
        return y + max(lack, 0) * self.centre if y else self.centre

    def height(self, budget: Budget) -> Vector:
        """Weights w >= 0 with wT = e, which are positive at each bounded slack: the dual of maximizing their sum."""
        shares = vector(QQ, [1 / power for power in self.powers])
        nonnegative, at_height_one = self.T.augment(vector(QQ, self.m)), from_rows([[*self.e, -1]])
        while True:
            found = minimize(-shares * self.T, nonnegative, at_height_one, budget)
            if found.status == linear_programs.OPTIMAL:
                largest = shares * self.T * vector(QQ, found.primal)
                return (shares + vector(QQ, found.dual[: self.m])) / largest
            rises = self.T * vector(QQ, found.ray)
            shares = vector(QQ, [0 if rise else x for x, rise in zip(shares, rises)])
