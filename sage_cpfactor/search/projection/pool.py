"""The best float approximation X of a block by a pool of vectors, and the form W that shows what X lacks.

W is nonnegative on the pool, zero on the vectors in use, and negative on the block unless X meets it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...algebra.floats import Array, nonnegative_fit
from ...algebra.highs import Program
from ...algebra.linear_programs import OPTIMAL
from ...algebra.matrices import Point
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.region import Region

BATCH = 500  # vectors that are added between two looks at the budget
_LEAST_EIGENVALUE = 0.01  # is added before whitening, which would otherwise magnify the error of a thin direction
_CANDIDATES_PER_EQUATION, _SPARE_CANDIDATES = 4, 30  # a solution uses one for each equation, and the cost is in them
# Least squares needs fewer rounds, but each of them starts cold and ignores sparsity. It wins up to the first number of
# equations, and up to the second if there are so many for each index.
_FEW_EQUATIONS, _MOST_EQUATIONS, _EQUATIONS_PER_INDEX = 130, 500, 7


class Projection(NamedTuple):
    weights: dict[int, float]  # by position in the pool
    W: Array  # at unit diagonal, with largest entry 1
    error: float


class Pool:
    """Integer vectors of the region. The subclasses differ in how they measure the distance to their cone.

    There is an equation for each nonzero entry of the block, or for each entry on a basis of its range if those are
    fewer. ``dimension`` is their number.
    """

    def __init__(self, region: Region, budget: Budget) -> None:
        self._region, self._budget = region, budget
        block = region.block
        self.vectors: list[Point] = []
        self._known: set[Point] = set()
        C = block.scaling.matrix
        self._basis: Array | None = None
        self._rows, self._columns = np.nonzero(np.triu(block.joined))
        if block.rank * (block.rank + 1) // 2 <= len(self._rows):
            # In this basis of the range, the block is the identity, unless it is nearly singular.
            values, vectors = np.linalg.eigh(C)
            self._basis = vectors[:, -block.rank :] / np.sqrt(np.abs(values[-block.rank :]) + _LEAST_EIGENVALUE)
            self._rows, self._columns = np.triu_indices(block.rank)
            C = self._basis.T @ C @ self._basis
        self._stretch = np.where(self._rows == self._columns, 1, np.sqrt(2))  # so lengths are those of matrices
        self._target = C[self._rows, self._columns] * self._stretch
        self.dimension = len(self._target)

    def add(self, vectors: Sequence[Point]) -> int:
        """Add those of the vectors that are new, and say how many they were."""
        new = [v for v in dict.fromkeys(vectors) if v not in self._known]
        for start in range(0, len(new), BATCH):
            batch = new[start : start + BATCH]
            self._budget.spend(self._adding_cost(len(batch)))
            self._known.update(batch)
            self.vectors += batch
            points = self._region.on_simplex(batch)
            y = points if self._basis is None else points @ self._basis
            self._extend(y[:, self._rows] * y[:, self._columns] * self._stretch)
        return len(new)

    def _adding_cost(self, count: int) -> float:
        return count * (5 + effort.entries(self.dimension + self._region.block.n) / 3)

    def _projection(self, weights: dict[int, float], prices: Array, error: float) -> Projection:
        """``prices`` is W as a linear form on the equations."""
        W = np.zeros((self._rows.max() + 1,) * 2)
        W[self._rows, self._columns] = W[self._columns, self._rows] = prices / self._stretch
        if self._basis is not None:
            W = self._basis @ W @ self._basis.T
        return Projection(weights, W / (np.abs(W).max() or 1), error)

    def _extend(self, columns: Array) -> None:
        raise NotImplementedError

    def project(self) -> Projection | None:
        """None if the solver fails."""
        raise NotImplementedError


class _LeastSquares(Pool):
    def __init__(self, region: Region, budget: Budget) -> None:
        super().__init__(region, budget)
        self._units, self._lengths = np.zeros((0, self.dimension)), np.zeros(0)  # of the v v^T
        self._prices = -self._target
        self._active: Array = np.zeros(0, dtype=int)

    def _extend(self, columns: Array) -> None:
        lengths = np.linalg.norm(columns, axis=1) + np.finfo(float).tiny
        self._units = np.concatenate([self._units, columns / lengths[:, None]])
        self._lengths = np.concatenate([self._lengths, lengths])

    def project(self) -> Projection | None:
        """On the vectors that were in use, and those that the last form liked best."""
        from scipy.linalg import lstsq

        count = _CANDIDATES_PER_EQUATION * self.dimension + _SPARE_CANDIDATES
        promising = np.argsort(self._units @ self._prices, kind="stable")[:count]
        chosen = np.union1d(self._active, promising)
        columns = self._units[chosen].T
        try:
            x = nonnegative_fit(columns, self._target, self._budget)
        except np.linalg.LinAlgError:
            self._active, self._prices = chosen[:0], -self._target
            return None
        self._active, used = chosen[x > 0], columns[:, x > 0]
        residual = columns @ x - self._target
        # A small residual has lost digits to cancellation. Making it orthogonal to the active columns restores them.
        self._prices = residual - used @ lstsq(used, residual, lapack_driver="gelsy")[0]
        weights = dict(zip(self._active.tolist(), (x[x > 0] / self._lengths[self._active]).tolist()))
        return self._projection(weights, self._prices, float(np.linalg.norm(residual)))


class _LeastDeviations(Pool):
    """A linear program, whose first columns are a slack in each direction for each equation. Only those cost."""

    def __init__(self, region: Region, budget: Budget) -> None:
        super().__init__(region, budget)
        self._program = Program(self._target)
        places = np.arange(self.dimension)
        for sign in (1.0, -1.0):
            self._program.add(places, places, np.full(self.dimension, sign), np.ones(self.dimension))

    def _extend(self, columns: Array) -> None:
        self._program.add_dense(columns, np.zeros(len(columns)))

    def project(self) -> Projection | None:
        solution = self._program.solve(self._budget)
        if solution.status != OPTIMAL:
            return None
        slacks = 2 * self.dimension
        weights = {j - slacks: solution.primal[j] for j in solution.columns if j >= slacks}
        return self._projection(weights, -solution.dual, float(np.abs(solution.primal[:slacks]).sum()))


def new_pool(region: Region, budget: Budget) -> Pool:
    block = region.block
    equations = min(block.rank * (block.rank + 1) // 2, block.n + block.edges)
    is_dense = _EQUATIONS_PER_INDEX * block.n <= equations <= _MOST_EQUATIONS
    return (_LeastSquares if equations <= _FEW_EQUATIONS or is_dense else _LeastDeviations)(region, budget)
