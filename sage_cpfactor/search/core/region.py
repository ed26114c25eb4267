"""Where the vectors of a factorization can lie: on a clique of the graph, and in the range of the matrix.

That set is a union of polyhedral cones. This module lists their generators, and rounds points of it to integer ones.
"""

from collections.abc import Generator, Sequence

import numpy as np

from ...algebra.floats import Array
from ...algebra.linear import kernel_basis
from ...algebra.matrices import Point, dot, primitive, spread
from ...runtime import effort
from ...runtime.budget import Budget
from ...voronoi import normaliz
from .block import Block
from .cliques import maximal_cliques
from .grid import Grid, restricted
from .schedule import patiently

_BYTES_PER_PAIR = 30  # of generators: pricing holds a few tables of floats of that size
# A rounding is worth having once it keeps any of the value, as it is then short; and again once it keeps most of it.
_KEPT_SHARES = (0.02, 0.7)


class Region:
    """``corners`` are the ``generators`` in floats. Two of them are ``compatible`` if they lie in a common cone."""

    def __init__(self, block: Block, budget: Budget) -> None:
        self.block, self._budget = block, budget
        self._grids: dict[tuple[int, ...], Grid] = {}
        n = block.n
        if block.rank == n:
            self.generators = [spread([1], [i], n) for i in range(n)]
        else:
            cliques = maximal_cliques(block.neighbours, budget)
            self.generators = sorted({v for clique in cliques for v in self._extreme_rays(clique)})
        budget.request(_BYTES_PER_PAIR * len(self.generators) ** 2)
        budget.spend(effort.entries(len(self.generators) ** 2))
        self.corners = self.on_simplex(self.generators)
        used = np.array([[x != 0 for x in v] for v in self.generators], dtype=float).reshape(-1, n)
        self.compatible = used @ ~block.joined @ used.T == 0

    def on_simplex(self, vectors: Sequence[Point]) -> Array:
        """The vectors at unit diagonal, with their entries scaled to a sum of 1."""
        rows = self.block.scaling.images(vectors)[0]
        return rows / rows.sum(axis=1, keepdims=True)

    def holds(self, v: Point) -> bool:
        support = {i for i, x in enumerate(v) if x}
        return (
            bool(support)
            and min(v) >= 0
            and all(support - self.block.neighbours[i] == {i} for i in support)
            and not any(dot(v, row) for row in self.block.kernel)
        )

    def _extreme_rays(self, clique: Sequence[int]) -> list[Point]:
        equations = restricted(self.block.kernel, clique)
        if not equations:
            return [spread([1], [i], self.block.n) for i in clique]
        basis = kernel_basis(equations, len(clique), self._budget)
        if len(basis) <= 1:
            rays = [v for v in basis if min(v) >= 0]  # its last nonzero entry is positive
        else:
            inequalities = list(zip(*basis))
            rays = [primitive(dot(y, form) for form in inequalities) for y in normaliz.rays(inequalities, self._budget)]
        return [spread(v, clique, self.block.n) for v in rays]

    def grid(self, x: Array) -> Grid:
        """The integer points of the range that have the support of x."""
        support = tuple(np.flatnonzero(x > 0).tolist())
        if support not in self._grids:
            self._grids[support] = Grid(self.block.kernel, support, self.block.scaling, self._budget)
        return self._grids[support]

    def roundings(self, x: Array, W: Array) -> list[Point]:
        """Short integer vectors near x that keep a share of the value W[x], which is negative."""
        inside = np.flatnonzero(x > 0)
        value, W = x @ W @ x, W[np.ix_(inside, inside)]
        return self.grid(x).shortest(x, lambda X: ((X @ W) * X).sum(axis=1) / value, _KEPT_SHARES)


def region_of(block: Block, budget: Budget) -> Generator[None, None, Region]:
    return patiently(lambda: Region(block, budget), budget, block.setup_effort)
