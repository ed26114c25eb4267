"""Round a float vector to a short integer one that has the same support, and obeys some linear equations."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._sage import ZZ
from ...algebra.floats import Array, UnitDiagonal
from ...algebra.lattices import nearby_direction, reduction, saturation
from ...algebra.linear import Forms, kernel_basis
from ...algebra.matrices import Point, Rows, cleared, dot, from_rows, primitive, spread
from ...runtime.budget import Budget

# Rounding tries these lengths, in this order.
_LENGTHS = np.array([*range(1, 33), *np.unique(np.rint(32 * 1.09 ** np.arange(1, 170)))])[:, None]
_FINEST = 10  # bits by which the axes of a lattice may differ in length; a finer one is thinned out


def restricted(equations: Forms, support: Sequence[int]) -> Rows:
    return [form for row in equations if any(form := [row[i] for i in support])]


class Grid:
    """The integer solutions of the equations that are zero outside the support. Floats are at unit diagonal."""

    def __init__(self, equations: Forms, support: Sequence[int], scaling: UnitDiagonal, budget: Budget) -> None:
        self._support, self._n, self._budget = list(support), len(scaling.shifts), budget
        equations = restricted(equations, support)
        basis: Rows = [[int(i == j) for j in support] for i in support]
        if equations:
            basis = [list(v) for v in kernel_basis(equations, len(support), budget)]
        if equations and len(basis) > 1:
            basis, top = saturation(basis, budget), max(scaling.shifts)
            stretched = [[x << (top - scaling.shifts[i]) for x, i in zip(v, support)] for v in basis]
            basis = cleared(reduction(stretched, budget) * from_rows(basis, ZZ))[0]
        images, exponents = scaling.images([spread(v, support, self._n) for v in basis])
        lengths = [max(e - max(exponents), -_FINEST) for e in exponents]
        self._basis = [[x << (k - e + max(exponents)) for x in v] for v, e, k in zip(basis, exponents, lengths)]
        self._floats = np.ldexp(images[:, self._support], np.array(lengths, dtype=int)[:, None])
        self.dimension = len(basis)
        budget.spend(100)
        self._inverse = np.linalg.pinv(self._floats) if basis else self._floats.T

    def _point(self, y: Sequence[int]) -> list[Point]:
        entries = primitive(dot(y, column) for column in zip(*self._basis))
        return [spread(entries, self._support, self._n)] if min(entries) >= 0 < max(entries) else []

    def shortest(self, x: Array, merit: Callable[[Array], Array], levels: Sequence[float]) -> list[Point]:
        """For each level, the shortest rounding of a multiple of x whose merit is above it."""
        self._budget.spend(60)
        if not self._basis:
            return []
        y = x[self._support] @ self._inverse
        multiples = np.rint(_LENGTHS * (y / np.abs(y).max()))
        X = multiples @ self._floats
        merits = np.where(X.min(axis=1) > -1e-12, merit(X / X.sum(axis=1, keepdims=True)), -np.inf)
        firsts = sorted({int(np.argmax(merits > level)) for level in levels})
        return [v for k in firsts for v in self._point([int(t) for t in multiples[k]])]

    def approximation(self, x: Array, distance: float) -> list[Point]:
        """The shortest integer vector within this distance of x, on the standard simplex."""
        goal = x[self._support] / x.sum()
        return self.shortest(x, lambda X: -np.abs(X - goal).sum(axis=1), [-distance])

    def recognized(self, x: Array, bits: int) -> list[Point]:
        """The shortest integer vector that agrees with x to about ``bits`` bits."""
        if not self._basis:
            return []
        y = x[self._support] @ self._inverse
        digits = [int(t) for t in np.ldexp(y / np.abs(y).max(), 60)]
        return self._point(nearby_direction(digits, bits, self._budget))
