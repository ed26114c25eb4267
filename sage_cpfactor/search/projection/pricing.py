"""Points of a region at which a form W is negative, in floats: the columns that the projection lacks."""

import numpy as np

from ...algebra.floats import Array
from ...runtime.budget import Budget
from ..core.region import Region

_MOST_FACES = 3000  # and forty more for each generator


class Pricing:
    """Lists the stationary points of W on the faces of the region; where these are too many, descends from a few."""

    def __init__(self, region: Region, budget: Budget) -> None:
        self._region, self._budget = region, budget
        m = len(region.generators)
        later = np.triu(region.compatible, 1)
        self._faces = [np.arange(m)[:, None]]
        self.is_exhaustive = True
        room, extensions = _MOST_FACES + 40 * m, later
        while self._faces[-1].shape[1] < region.block.rank and extensions.any():
            room -= extensions.sum()
            if room < 0 or extensions.sum() * m > 1e8:
                self.is_exhaustive = False
                self._faces = self._faces[: 2 if m < 60 else 1]
                break
            face, added = np.nonzero(extensions)
            self._faces.append(np.column_stack([self._faces[-1][face], added]))
            extensions = extensions[face] & later[added]

    def negative_points(self, W: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Points on the standard simplex at which W is negative, as rows, with their values in ascending order."""
        corners = self._region.corners
        M = corners @ W @ corners.T
        self._budget.spend(50 + M.size * len(W) / 5000)
        weights = [self._stationary(M, faces) for faces in self._faces]
        if not self.is_exhaustive:
            weights.append(self._descents(M, rng))
        points = np.concatenate(weights) @ corners
        values = ((points @ W) * points).sum(axis=1)
        order = np.argsort(values, kind="stable")[: np.count_nonzero(values < 0)]
        return points[order], values[order]

    def _stationary(self, M: Array, faces: Array) -> Array:
        """A stationary point of negative value inside the face S is a positive solution of M_SS y = -1, scaled."""
        size = faces.shape[1]
        self._budget.spend(30 + len(faces) * size**2 / 25)
        blocks = M[faces[:, :, None], faces[:, None, :]]
        # Degenerate faces are common, and one singular block would fail the whole batch.
        blocks += np.diag(1e-14 * np.sqrt(2 + np.arange(size)))
        y = np.linalg.solve(blocks, -np.ones((len(faces), size, 1)))[:, :, 0]
        inside = (y > 0).all(axis=1)
        weights = np.zeros((np.count_nonzero(inside), len(M)))
        np.put_along_axis(weights, faces[inside], y[inside] / y[inside].sum(axis=1, keepdims=True), axis=1)
        return weights

    def _descents(self, M: Array, rng: np.random.Generator) -> Array:
        """From many generators at once, keep moving weight from the worst one in use to the best one that may join."""
        m, compatible = len(M), self._region.compatible
        starts = rng.permutation(np.resize(rng.permutation(m), 150))
        x, runs = np.eye(m)[starts], np.arange(len(starts))
        clash = (~compatible).astype(float)
        gradient, clashes = M[starts].copy(), clash[starts].copy()
        steps = 20 + 6 * min(self._region.block.rank, 50)
        self._budget.spend(steps * (40 + x.size / 100))
        for step in range(steps):
            # The first moves are random, so that runs from one generator part ways.
            scores = rng.random(x.shape) if step < 3 else gradient
            into = np.argmin(np.where(clashes > 0, np.inf, scores), axis=1)
            out = np.argmax(np.where(x > 0, gradient, -np.inf), axis=1)
            slope = gradient[runs, out] - gradient[runs, into]
            curvature = M[into, into] + M[out, out] - 2 * M[into, out]
            amount = x[runs, out] / 2 if step < 3 else np.clip(slope / np.maximum(curvature, 1e-30), 0, x[runs, out])
            amount[into == out] = 0
            clashes += clash[into] * ((x[runs, into] == 0) & (amount > 0))[:, None]
            x[runs, into] += amount
            x[runs, out] -= amount
            clashes -= clash[out] * ((x[runs, out] == 0) & (amount > 0))[:, None]
            gradient += amount[:, None] * (M[into] - M[out])
        return x
