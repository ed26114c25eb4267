"""Where the vectors of a factorization can lie: on a clique of the graph, and in the range of the matrix.

That set is a union of polyhedral cones. This module lists their generators, and rounds points of it to integer ones.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..._sage import ZZ
from ...algebra.floats import Array
from ...algebra.lattices import nearby_direction, reduction, saturation
from ...algebra.linear import kernel_basis
from ...algebra.matrices import Point, Rows, cleared, dot, from_rows, primitive, spread
from ...runtime.budget import Budget
from ...voronoi import normaliz
from .block import Block

# Rounding tries these lengths, in this order.
_LENGTHS = np.array([*range(1, 33), *np.unique(np.rint(32 * 1.09 ** np.arange(1, 170)))])[:, None]
_FINEST = 10  # bits by which the axes of a lattice may differ in length; a finer one is thinned out


class Region:
    def __init__(self, block: Block, budget: Budget) -> None:
        self.block, self._budget = block, budget
        self._faces: dict[tuple[int, ...], tuple[Rows, Array, Array]] = {}
        n = block.n
        if block.rank == n:
            self.generators = [spread([1], [i], n) for i in range(n)]
        else:
            self.generators = sorted({v for clique in block.maximal_cliques() for v in self._extreme_rays(clique)})
        budget.request(30 * len(self.generators) ** 2)
        budget.spend(len(self.generators) ** 2 / 10)
        self.corners = self.on_simplex(self.generators)
        used = np.array([[x != 0 for x in v] for v in self.generators], dtype=float).reshape(-1, n)
        apart = np.array([[x == 0 for x in row] for row in block.Q], dtype=float)
        self.compatible = used @ apart @ used.T == 0  # two generators that lie in a common cone

    def on_simplex(self, vectors: Sequence[Point]) -> Array:
        """The vectors at unit diagonal, with their entries scaled to a sum of 1."""
        rows = self.block.scaling.images(vectors)[0]
        return rows / rows.sum(axis=1, keepdims=True)

    def holds(self, v: Point) -> bool:
        support = {i for i, x in enumerate(v) if x}
        return (
            bool(support)
            and min(v) >= 0
            and all(len(support - self.block.neighbours[i]) == 1 for i in support)
            and not any(dot(v, row) for row in self.block.kernel)
        )

    def _equations(self, support: Sequence[int]) -> Rows:
        return [form for row in self.block.kernel if any(form := [row[i] for i in support])]

    def _extreme_rays(self, clique: Sequence[int]) -> list[Point]:
        equations = self._equations(clique)
        if not equations:
            return [spread([1], [i], self.block.n) for i in clique]
        basis = kernel_basis(equations, len(clique), self._budget)
        if len(basis) <= 1:
            rays = [v for v in basis if min(v) >= 0]  # its last nonzero entry is positive
        else:
            inequalities = list(zip(*basis))
            rays = [primitive(dot(y, form) for form in inequalities) for y in normaliz.rays(inequalities, self._budget)]
        return [spread(v, clique, self.block.n) for v in rays]

    def _face(self, support: tuple[int, ...]) -> tuple[Rows, Array, Array]:
        """A basis of integer points of the range with this support; the same in floats; and the inverse of that."""
        if support not in self._faces:
            n, scaling = self.block.n, self.block.scaling
            equations = self._equations(support)
            basis: Rows = [[int(i == j) for j in support] for i in support]
            if equations:
                basis = [list(v) for v in kernel_basis(equations, len(support), self._budget)]
            if equations and len(basis) > 1:
                basis, top = saturation(basis, self._budget), max(scaling.shifts)
                stretched = [[x << (top - scaling.shifts[i]) for x, i in zip(v, support)] for v in basis]
                basis = cleared(reduction(stretched, self._budget) * from_rows(basis, ZZ))[0]
            images, exponents = scaling.images([spread(v, support, n) for v in basis])
            lengths = [max(e - max(exponents), -_FINEST) for e in exponents]
            basis = [[x << (k - e + max(exponents)) for x in v] for v, e, k in zip(basis, exponents, lengths)]
            floats = np.ldexp(images[:, support], np.array(lengths, dtype=int)[:, None])
            self._budget.spend(100)
            self._faces[support] = basis, floats, np.linalg.pinv(floats) if basis else floats.T
        return self._faces[support]

    def _point(self, y: Sequence[int], support: tuple[int, ...]) -> list[Point]:
        entries = primitive(dot(y, column) for column in zip(*self._faces[support][0]))
        return [spread(entries, support, self.block.n)] if min(entries) >= 0 < max(entries) else []

    def roundings(self, x: Array, W: Array) -> list[Point]:
        """Short integer vectors near x, where W[x] < 0: the first to keep some of that value, and most of it."""
        inside = np.flatnonzero(x > 0)
        value, W = x @ W @ x, W[np.ix_(inside, inside)]
        return self._shortest(x, lambda X: ((X @ W) * X).sum(axis=1) / value, (0.02, 0.7))

    def approximation(self, x: Array, distance: float) -> list[Point]:
        """The shortest integer vector within this distance of x, on the standard simplex."""
        goal = x[x > 0] / x.sum()
        return self._shortest(x, lambda X: -np.abs(X - goal).sum(axis=1), [-distance])

    def _shortest(self, x: Array, merit: Callable[[Array], Array], levels: Sequence[float]) -> list[Point]:
        """For each level, the shortest rounding of a multiple of x whose merit is above it."""
        support = tuple(np.flatnonzero(x > 0).tolist())
        basis, floats, inverse = self._face(support)
        self._budget.spend(60)
        if not basis:
            return []
        y = x[list(support)] @ inverse
        multiples = np.rint(_LENGTHS * (y / np.abs(y).max()))
        X = multiples @ floats
        merits = np.where(X.min(axis=1) > -1e-12, merit(X / X.sum(axis=1, keepdims=True)), -np.inf)
        firsts = sorted({int(np.argmax(merits > level)) for level in levels})
        return [v for k in firsts for v in self._point([int(t) for t in multiples[k]], support)]

    def recognized(self, x: Array, bits: int) -> list[Point]:
        """The shortest integer vector that agrees with x to about ``bits`` bits."""
        support = tuple(np.flatnonzero(x > 0).tolist())
        basis, _, inverse = self._face(support)
        if not basis:
            return []
        y = x[list(support)] @ inverse
        digits = [int(t) for t in np.ldexp(y / np.abs(y).max(), 60)]
        return self._point(nearby_direction(digits, bits, self._budget), support)
