"""The cone of the z with Hz >= 0 and Ez = 0: a point inside it, and its slacks as coordinates.

One row of H is e, and the polyhedron that is meant is where ez = 1.
Importing this module imports NumPy.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .._sage import QQ, Matrix, Scalar, Vector, vector
from ..algebra import linear_programs
from ..algebra.floats import Array
from ..algebra.linear import echelon_form, kernel_basis, solve
from ..algebra.matrices import cleared, from_rows, integer_direction
from ..runtime import effort
from ..runtime.budget import Budget

FLOAT_FAILURES = (np.linalg.LinAlgError, OverflowError, ValueError)  # the last is for NaN

_HUGE = 1e100  # floats are cut off here, so that their products stay finite
_CENTRING_STEPS = 100  # each can double a slack at least, and a few are the rule
_STEP_LENGTHS = 2.0 ** np.arange(-2, 30)  # that are tried, as a start may be far too close to a facet
_CENTRED = 0.03  # a Newton step that changes no slack by a larger part is the last
_OFF_CENTRE = 1.5  # the factor by which rounding the centre may distort its slacks
_FLOAT_BITS = 48
_RANK = 1e-9  # a singular value that is smaller is taken to be zero
_CENTRE_BITS = (6, 14, _FLOAT_BITS)  # short numbers keep a proof short, but a thin polyhedron needs long ones


def kernel(M: Matrix, budget: Budget) -> Matrix:
    """A basis of the z with Mz = 0, as rows. Each ends at an index where the others are zero."""
    return from_rows(kernel_basis(cleared(M)[0], M.ncols(), budget), QQ, M.ncols())


def independent(M: Matrix, budget: Budget) -> list[int]:
    """The places of the rows that do not depend on earlier ones."""
    return list(echelon_form(cleared(M.transpose())[0], budget, M.nrows())[0])


def combinations(rows: Matrix, targets: Matrix, budget: Budget) -> Matrix:
    """An X with X ``rows`` = ``targets``. There must be one."""
    integral, _ = cleared(rows.stack(targets))
    weights = solve(integral[: rows.nrows()], integral[rows.nrows() :], budget) if rows.nrows() else []
    assert weights is not None, "the targets are in the span of the rows"
    return from_rows(weights, QQ, targets.nrows()).transpose()


def minimize(objective: Vector, nonnegative: Matrix, zero: Matrix, budget: Budget) -> linear_programs.Solution:
    """A linear program with rational data. One factor clears them all, so the multipliers are those of these rows."""
    (integral, *forms), _ = cleared(from_rows([[*objective, 0]]).stack(nonnegative).stack(zero))
    return linear_programs.minimize(integral[:-1], forms[: nonnegative.nrows()], forms[nonnegative.nrows() :], budget)


def floats(M: Matrix | Vector) -> Array:
    entries = np.clip(np.array(list(map(float, M.list()))), -_HUGE, _HUGE)
    return entries.reshape(M.dimensions()) if hasattr(M, "dimensions") else entries


def null_space(M: Array) -> Array:
    """An orthonormal basis of the x with Mx = 0, as columns."""
    if not M.size:
        return np.eye(M.shape[1])
    _, values, axes = np.linalg.svd(M)
    return axes[np.count_nonzero(values > _RANK * values[0]) :].T


def dyadic(x: float, bits: int) -> Scalar:
    """A float to so many significant bits, as a rational. What is not finite becomes 0."""
    mantissa, exponent = math.frexp(x if math.isfinite(x) else 0.0)
    return QQ(round(math.ldexp(mantissa, bits))) << (exponent - bits)


def power_of_two(x: Scalar) -> Scalar:
    """The one nearest to a positive rational."""
    square = x * x
    return QQ(2) ** ((square.numerator().nbits() - square.denominator().nbits() + 1) // 2)


def rescaled(left: Vector, M: Matrix, right: Vector) -> Matrix:
    """M with its rows and its columns multiplied by these numbers."""
    M = M.__copy__()
    for i, x in enumerate(left):
        M.rescale_row(i, x)
    for j, x in enumerate(right):
        M.rescale_col(j, x)
    return M


class Interior(NamedTuple):
    """The ``weights`` combine the rows of H and E to zero. The rows of H without weight are positive at ``point``."""

    point: Vector
    weights: Vector
    span: Matrix  # a basis of the space that the cone spans


def interior(H: Matrix, E: Matrix, budget: Budget) -> Interior:
    """A point of the relative interior. The polyhedron is empty just if e gets a weight."""
    K, m = kernel(E, budget), H.nrows()
    r, (rows, _) = K.nrows(), cleared(H * K.transpose())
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
    found = linear_programs.minimize(
        [0] * r + [-1] * m, reached + capped + [[0] * r + unit for unit in units], [], budget
    )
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
        self.T, self.Z = T.matrix_from_rows(kept), echelon.matrix_from_columns(range(len(order), table.ncols()))
        self.e, self.m, self.r = self.Z.column(-1), len(kept), len(basis)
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
            if not (change := np.abs(step / s).max()) > _CENTRED:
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
        return self.centre if not y else y + max(lack, 0) * self.centre

    def height(self, budget: Budget) -> Vector:
        """Weights w >= 0 with wT = e, which are positive at each bounded slack: the dual of maximizing their sum."""
        shares = vector(QQ, [1 / power for power in self.powers])
        while True:
            found = minimize(-shares * self.T, self.T.augment(vector(QQ, self.m)), from_rows([[*self.e, -1]]), budget)
            if found.status == linear_programs.OPTIMAL:
                return (shares + vector(QQ, found.dual[: self.m])) / (shares * self.T * vector(QQ, found.primal))
            shares = vector(QQ, [0 if rise else x for x, rise in zip(shares, self.T * vector(QQ, found.ray))])
