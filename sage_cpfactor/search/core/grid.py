"""Round a float vector to a short integer one that has the same support, and obeys some linear equations."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._sage import ZZ
from ...algebra.floats import Array, UnitDiagonal
from ...algebra.lattices import nearby_direction, reduction, saturation
from ...algebra.linear import Forms, kernel_basis
from ...algebra.matrices import Point, Rows, cleared, dot, from_rows, primitive, spread
from ...runtime import effort
from ...runtime.budget import Budget

# Rounding tries these for the largest coordinate, in this order: each one up to 32, where luck matters most, and then
# steps of 9 per cent, up to about 2^26. Floats have no more digits to give to a product of two entries.
_LENGTHS = np.array([*range(1, 33), *np.unique(np.rint(32 * 1.09 ** np.arange(1, 170)))])[:, None]
_FINEST = 10  # bits by which an axis may be shorter than the longest. One beyond that is stretched, to spare the floats
_ROUNDOFF = 1e-12  # an entry may be this far below zero in floats. Its exact sign is tested afterwards
_FLOAT_BITS = 60  # hold all the digits of a float


def restricted(equations: Forms, support: Sequence[int]) -> Rows:
    """The equations for a vector with this support, less those that say nothing about it."""
    forms = ([row[i] for i in support] for row in equations)
    return [form for form in forms if any(form)]


class Grid:
    """The integer solutions of the equations that are zero outside the support. Floats are at unit diagonal."""

    def __init__(self, equations: Forms, support: Sequence[int], scaling: UnitDiagonal, budget: Budget) -> None:
        self._support, self._n, self._budget = list(support), len(scaling.shifts), budget
        basis = _reduced_basis(restricted(equations, support), [scaling.shifts[i] for i in support], budget)
        self.dimension = len(basis)
        # Axis k is images[k] * 2^exponents[k]. Floats take it relative to the longest, and stretch a very short one.
        images, exponents = scaling.images([spread(v, support, self._n) for v in basis])
        relative = [e - max(exponents) for e in exponents]
        kept = [max(e, -_FINEST) for e in relative]
        self._basis = [[x << (new - old) for x in v] for v, old, new in zip(basis, relative, kept)]
        self._floats = np.ldexp(images[:, self._support], np.array(kept, dtype=int)[:, None])
        budget.spend(2 * effort.eigenvalues(len(basis)))
        self._inverse = np.linalg.pinv(self._floats) if basis else self._floats.T

    def _coordinates(self, x: Array) -> Array:
        """Those of x on the basis, scaled so that the largest is 1 in size."""
        y = x[self._support] @ self._inverse
        return y / np.abs(y).max()

    def _point(self, y: Sequence[int]) -> list[Point]:
        """The primitive vector with these coordinates, if it is nonnegative and not zero."""
        entries = primitive(dot(y, column) for column in zip(*self._basis))
        return [spread(entries, self._support, self._n)] if min(entries) >= 0 and any(entries) else []

    def shortest(self, x: Array, merit: Callable[[Array], Array], levels: Sequence[float]) -> list[Point]:
        """For each level, the shortest rounding of a multiple of x whose merit on the simplex is above it, if any."""
        self._budget.spend(effort.arrays(len(_LENGTHS) * self.dimension, passes=20))
        if not self._basis:
            return []
        multiples = np.rint(_LENGTHS * self._coordinates(x))
        X = multiples @ self._floats
        merits = np.where(X.min(axis=1) > -_ROUNDOFF, merit(X / X.sum(axis=1, keepdims=True)), -np.inf)
        firsts = sorted({int(np.argmax(merits > level)) for level in levels if merits.max() > level})
        return [v for k in firsts for v in self._point([int(t) for t in multiples[k]])]

    def approximation(self, x: Array, distance: float) -> list[Point]:
        """The shortest integer vector within this distance of x, on the standard simplex."""
        goal = x[self._support] / x.sum()
        return self.shortest(x, lambda X: -np.abs(X - goal).sum(axis=1), [-distance])

    def recognized(self, x: Array, bits: int) -> list[Point]:
        """The shortest integer vector that agrees with x to about ``bits`` bits."""
        if not self._basis:
            return []
        digits = [int(t) for t in np.ldexp(self._coordinates(x), _FLOAT_BITS)]
        return self._point(nearby_direction(digits, bits, self._budget))


def _reduced_basis(equations: Rows, shifts: list[int], budget: Budget) -> Rows:
    """A basis of the integer solutions, whose vectors are short once entry i is divided by 2^shifts[i]."""
    size = len(shifts)
    if not equations:
        return [[int(i == j) for j in range(size)] for i in range(size)]
    basis = [list(v) for v in kernel_basis(equations, size, budget)]
    if len(basis) <= 1:
        return basis
    basis, top = saturation(basis, budget), max(shifts)
    stretched = [[x << (top - shift) for x, shift in zip(v, shifts)] for v in basis]
    return cleared(reduction(stretched, budget) * from_rows(basis, ZZ))[0]
