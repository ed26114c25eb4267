"""The best float approximation X of a block by a pool of vectors, and the form W that shows what X lacks.

W is nonnegative on the pool, zero on the vectors in use, and negative on the block unless X meets it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...algebra.floats import Array, nonnegative_fit
from ...algebra.highs import Program
from ...algebra.matrices import Point
from ...runtime.budget import Budget
from ..core.region import Region


class Fit(NamedTuple):
    weights: dict[int, float]  # by position in the pool
    W: Array  # at unit diagonal, with largest entry 1
    error: float


class Pool:
    """Integer vectors of the region. The subclasses differ in how they measure the distance to their cone."""

    def __init__(self, region: Region, budget: Budget) -> None:
        self._region, self._budget = region, budget
        block = region.block
        self.vectors: list[Point] = []
        self._known: set[Point] = set()
        C = block.scaling.matrix
        self._basis: Array | None = None
        self._rows, self._columns = np.nonzero(np.triu([[x != 0 for x in row] for row in block.Q]))
        if block.rank * (block.rank + 1) // 2 <= len(self._rows):
            # In this basis of the range, the block is the identity, unless it is nearly singular.
            values, vectors = np.linalg.eigh(C)
            self._basis = vectors[:, -block.rank :] / np.sqrt(np.abs(values[-block.rank :]) + 0.01)
            self._rows, self._columns = np.triu_indices(block.rank)
            C = self._basis.T @ C @ self._basis
        self._stretch = np.where(self._rows == self._columns, 1, np.sqrt(2))
        self._target = C[self._rows, self._columns] * self._stretch
        self.dimension = len(self._target)

    def add(self, vectors: Sequence[Point]) -> int:
        """Add those of the vectors that are new, and say how many they were."""
        new = [v for v in dict.fromkeys(vectors) if v not in self._known]
        for start in range(0, len(new), 500):
            batch = new[start : start + 500]
            self._budget.spend(len(batch) * (5 + (self.dimension + len(batch[0])) / 30))
            self._known.update(batch)
            self.vectors += batch
            points = self._region.on_simplex(batch)
            y = points if self._basis is None else points @ self._basis
            self._extend(y[:, self._rows] * y[:, self._columns] * self._stretch)
        return len(new)

    def _fit(self, weights: dict[int, float], prices: Array, error: float) -> Fit:
        W = np.zeros((self._rows.max() + 1,) * 2)
        W[self._rows, self._columns] = W[self._columns, self._rows] = prices / self._stretch
        if self._basis is not None:
            W = self._basis @ W @ self._basis.T
        return Fit(weights, W / (np.abs(W).max() or 1), error)

    def _extend(self, columns: Array) -> None:
        raise NotImplementedError

    def fit(self) -> Fit | None:
        """None if the solver fails."""
        raise NotImplementedError


class _LeastSquares(Pool):
    def __init__(self, region: Region, budget: Budget) -> None:
        super().__init__(region, budget)
        self._features, self._norms = np.zeros((0, self.dimension)), np.zeros(0)
        self._prices = -self._target
        self._active: Array = np.zeros(0, dtype=int)

    def _extend(self, columns: Array) -> None:
        norms = np.linalg.norm(columns, axis=1) + 1e-300
        self._features = np.concatenate([self._features, columns / norms[:, None]])
        self._norms = np.concatenate([self._norms, norms])

    def fit(self) -> Fit | None:
        from scipy.linalg import lstsq

        promising = np.argsort(self._features @ self._prices, kind="stable")[: 4 * self.dimension + 30]
        chosen = np.union1d(self._active, promising)
        columns = self._features[chosen].T
        self._budget.spend(150 + columns.size * self.dimension / 400)
        try:
            x = nonnegative_fit(columns, self._target)
        except np.linalg.LinAlgError:
            self._active, self._prices = chosen[:0], -self._target
            return None
        self._active, residual = chosen[x > 0], columns @ x - self._target
        error = float(np.linalg.norm(residual))
        # A small residual has lost digits to cancellation. Making it orthogonal to the active columns restores them.
        self._prices = residual - columns[:, x > 0] @ lstsq(columns[:, x > 0], residual, lapack_driver="gelsy")[0]
        weights = dict(zip(self._active.tolist(), (x[x > 0] / self._norms[self._active]).tolist()))
        return self._fit(weights, self._prices, error)


class _LeastDeviations(Pool):
    def __init__(self, region: Region, budget: Budget) -> None:
        super().__init__(region, budget)
        self._program = Program(self._target)
        places = np.arange(self.dimension)
        for sign in (1.0, -1.0):
            self._program.add(places, places, np.full(self.dimension, sign), np.ones(self.dimension))

    def _extend(self, columns: Array) -> None:
        self._program.add_dense(columns, np.zeros(len(columns)))

    def fit(self) -> Fit | None:
        solution = self._program.solve(self._budget)
        if solution.status != "optimal":
            return None
        slack = 2 * self.dimension
        weights = {j - slack: solution.primal[j] for j in solution.columns if j >= slack}
        return self._fit(weights, -solution.dual, float(np.abs(solution.primal[:slack]).sum()))


def new_pool(region: Region, budget: Budget) -> Pool:
    block = region.block
    dimension = min(block.rank * (block.rank + 1) // 2, block.n + sum(map(len, block.neighbours)) // 2)
    # Least squares needs fewer rounds, but each of them starts cold and ignores sparsity.
    return (_LeastSquares if dimension <= min(500, max(130, dimension**2 // (7 * block.n))) else _LeastDeviations)(
        region, budget
    )
