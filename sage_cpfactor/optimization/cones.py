"""The cone of the z with Hz >= 0 and Ez = 0: a point inside it, and its slacks as coordinates.

The last row of H is e, and the polyhedron that is meant is where ez = 1. Importing this module imports NumPy.
"""

from contextlib import suppress
from math import gcd
from typing import NamedTuple

import numpy as np

from .._sage import QQ, Matrix, Scalar, Vector, vector
from ..algebra import linear_programs
from ..algebra.floats import Array
from ..algebra.linear import echelon_form, kernel_basis, solve
from ..algebra.matrices import cleared, from_rows
from ..runtime import effort
from ..runtime.budget import Budget

_HUGE = 1e100  # floats are cut off here, so that their products stay finite
_CENTRING_STEPS = 100  # each can double a slack at least, and a few are the rule
_CENTRED = 1e-3  # a Newton step that changes no slack by a larger part is the last
_CENTRE_BITS = (4, 12, 40)  # short numbers keep a proof short, but a thin polyhedron needs long ones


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


def floats(M: Matrix | Vector) -> Array:
    entries = np.clip(np.array(list(map(float, M.list()))), -_HUGE, _HUGE)
    return entries.reshape(M.dimensions()) if hasattr(M, "dimensions") else entries


def dyadic(x: float, bits: int) -> Scalar:
    """A float to so many significant bits, as a rational. What is not finite becomes 0."""
    mantissa, exponent = np.frexp(x if np.isfinite(x) else 0.0)
    return round(float(mantissa) * 2**bits) * QQ(2) ** (int(exponent) - bits)


def power_of_two(x: Scalar) -> Scalar:
    """The one nearest to a positive rational."""
    square = x * x
    return QQ(2) ** ((square.numerator().nbits() - square.denominator().nbits() + 1) // 2)


def identity(n: int) -> Matrix:
    return from_rows([[int(i == j) for j in range(n)] for i in range(n)])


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
    divisors = [gcd(*row) or 1 for row in rows]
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
    """A cone without lines, in coordinates y that are r of its slacks. All its slacks are s = Ty, and z is y ``Z``.

    T stands for these ``rows`` of H: those that plainly follow from y >= 0 are left out. y is s at the ``basis``.
    ``centre`` is a y deep inside, with ``e`` y = 1. Floats measure each slack in its value there, which is its
    ``unit``: for them T becomes ``F``, whose range has the orthonormal basis ``V``.
    """

    def __init__(self, H: Matrix, span: Matrix, inside: Vector, budget: Budget) -> None:
        m = H.nrows()
        # Sparse rows make the best coordinates, as they keep the numbers of the program.
        order = [*sorted(range(m - 1), key=lambda i: H[i].hamming_weight()), m - 1]
        table = (span * H.matrix_from_rows(order).transpose()).augment(span)
        basis, echelon = echelon_form(cleared(table)[0], budget)
        T = echelon[:, :m].transpose()
        kept = sorted((k for k in range(m) if k in basis or min(T[k]) < 0), key=order.__getitem__)
        self.rows, self.T, self.e = [order[k] for k in kept], T.matrix_from_rows(kept), T[m - 1]
        self.basis, self.Z = list(map(kept.index, basis)), echelon[:, m:]
        self.m, self.r = len(kept), len(basis)

        self._measure_at(H.matrix_from_rows([order[k] for k in basis]) * inside)
        with suppress(np.linalg.LinAlgError):
            self._move_centre(self._centred(H.matrix_from_rows(self.rows), budget))
        self.V = np.linalg.qr(self.F)[0]

    def _measure_at(self, y: Vector) -> None:
        self.centre = y / (self.e * y)
        self.unit = self.T * self.centre
        self.F = floats(rescaled([1 / s for s in self.unit], self.T, self.centre))
        self.e_floats = floats(self.e.pairwise_product(self.centre))

    def _centred(self, H: Matrix, budget: Budget) -> Array:
        """Maximize the sum of log s - s/reach by Newton's method. The reach matters only for an unbounded slack."""
        norms = [max(map(abs, row[:-1]), default=0) or abs(row[-1]) for row in H.rows()]
        distances = sorted(abs(c) / norm for c, norm in zip(H.column(-1), norms) if c) or [1]
        reach = distances[len(distances) // 2]
        costs = floats(vector(QQ, [s / (norm * reach) for s, norm in zip(self.unit, norms)]))
        moves = self.F @ np.linalg.svd(self.e_floats[None])[2][1:].T
        s = np.ones(self.m)
        for _ in range(_CENTRING_STEPS * (self.r > 1)):
            budget.spend(2 * effort.eigenvalues(self.r))
            moves = np.linalg.qr(moves / s[:, None])[0] * s[:, None]
            step = moves @ (moves.T @ (1 / s - costs))
            if not np.abs(step / s).max() > _CENTRED:
                break
            lengths = 2.0 ** np.arange(-2, 30) / max(1, np.abs(step / s).max())
            trials = s + np.outer(lengths, step)
            trials = trials[trials.min(axis=1) > 0]
            s = trials[(np.log(trials).sum(axis=1) - trials @ costs).argmax()]
        return s

    def _move_centre(self, s: Array) -> None:
        for bits in _CENTRE_BITS:
            y = vector(QQ, [dyadic(x * float(unit), bits) for x, unit in zip(s[self.basis], self.centre)])
            ratios = self.scaled(y) / s
            if min(self.T * y) > 0 and ratios.max() < 2 * ratios.min():
                return self._measure_at(y)

    def scaled(self, y: Vector) -> Array:
        """The slacks of y as floats, with the mean 1."""
        s = vector(QQ, [x / unit for x, unit in zip(self.T * y, self.unit)])
        return floats(s * (self.m / (sum(map(abs, s)) or QQ.one())))

    def near(self, y: Vector, tight: list[int], budget: Budget) -> Vector:
        """A nonzero point of the cone close to y. Its ``tight`` slacks are zero, unless that takes it outside."""
        basis = kernel(self.T.matrix_from_rows(tight), budget)
        ends = [max(row.support()) for row in basis.rows()]
        y = vector(QQ, [y[j] / row[j] for j, row in zip(ends, basis.rows())]) * basis
        lack = max(-s / unit for s, unit in zip(self.T * y, self.unit))
        return self.centre if not y else y + max(lack, 0) * self.centre
