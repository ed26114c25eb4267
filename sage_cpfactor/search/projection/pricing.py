"""Points of a region at which a form W is negative, in floats: the columns that the projection lacks."""

import numpy as np

from ...algebra.floats import Array
from ...copositive.leaves.descent import descend
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.region import Region

# Listing the faces finds every local minimum, and pays while they are this few.
_MOST_FACES, _FACES_PER_GENERATOR = 3000, 40
_MOST_BYTES = 1e8  # in the table of which generator may join which face
_EDGES_BELOW = 60  # generators. If the faces are too many, the edges alone are still listed below this
_RUNS = 150  # of descent in one round: about as many new vectors as a round can use
_STARTING_SUPPORT = 4  # generators in the start of a run, so that runs from one of them part ways
_HIGHEST_RANK = 50  # a local minimum uses no more generators than the rank, and seldom this many
_MOVES_PER_GENERATOR = 6  # one brings it in or takes it out, and the others settle the weights
_RIDGE = 1e-14  # degenerate faces are common, and one singular system would fail its whole batch


class Pricing:
    """Lists the stationary points of W on the faces of the region; where these are too many, descends from a few."""

    def __init__(self, region: Region, budget: Budget) -> None:
        self._region, self._budget = region, budget
        m = len(region.generators)
        self._faces = [np.arange(m)[:, None]]  # for each size, the sets of compatible generators, as rows
        self.is_exhaustive = True
        later = np.triu(region.compatible, 1)
        extensions = later  # for each of the largest faces, the later generators that may join it
        room = _MOST_FACES + _FACES_PER_GENERATOR * m
        while len(self._faces) < region.block.rank and extensions.any():
            room -= extensions.sum()
            if room < 0 or extensions.sum() * m > _MOST_BYTES:
                self.is_exhaustive = False
                del self._faces[2 if m < _EDGES_BELOW else 1 :]
                break
            face, added = np.nonzero(extensions)
            self._faces.append(np.column_stack([self._faces[-1][face], added]))
            extensions = extensions[face] & later[added]

    def negative_points(self, W: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Points on the standard simplex at which W is negative, as rows, with their values in ascending order."""
        corners = self._region.corners
        M = corners @ W @ corners.T  # W as a form in the weights of the generators
        self._budget.spend(4 * effort.product(len(M), len(W), len(M)))
        weights = [self._stationary(M, faces) for faces in self._faces]
        if not self.is_exhaustive:
            leaving = _STARTING_SUPPORT - 1  # all but one generator of a start may have to go
            moves = _MOVES_PER_GENERATOR * (leaving + min(self._region.block.rank, _HIGHEST_RANK))
            weights.append(descend(M, self._starts(rng), moves, self._budget, ~self._region.compatible))
        points = np.concatenate(weights) @ corners
        values = ((points @ W) * points).sum(axis=1)
        order = np.argsort(values, kind="stable")[: np.count_nonzero(values < 0)]
        return points[order], values[order]

    def _stationary(self, M: Array, faces: Array) -> Array:
        """A stationary point of negative value inside the face S is a positive solution of M_SS y = -1, scaled."""
        size = faces.shape[1]
        blocks = M[faces[:, :, None], faces[:, None, :]]
        self._budget.spend(effort.arrays(blocks.size, passes=30))
        blocks += np.diag(_RIDGE * np.sqrt(2 + np.arange(size)))  # unequal, so that no symmetry cancels it
        y = np.linalg.solve(blocks, -np.ones((len(faces), size, 1)))[:, :, 0]
        inside = (y > 0).all(axis=1)
        weights = np.zeros((np.count_nonzero(inside), len(M)))
        np.put_along_axis(weights, faces[inside], y[inside] / y[inside].sum(axis=1, keepdims=True), axis=1)
        return weights

    def _starts(self, rng: np.random.Generator) -> Array:
        """Random points, each on a few generators that are compatible."""
        compatible, runs = self._region.compatible, np.arange(_RUNS)
        chosen = np.resize(rng.permutation(len(compatible)), _RUNS)
        X, allowed = np.zeros((_RUNS, len(compatible))), compatible[chosen]
        for _ in range(_STARTING_SUPPORT):
            X[runs, chosen] += rng.random(_RUNS)
            allowed &= compatible[chosen]
            chosen = (allowed * (1 + rng.random(X.shape))).argmax(axis=1)
        return X / X.sum(axis=1, keepdims=True)
