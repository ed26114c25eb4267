"""Local minima of a quadratic form C on the nonnegative vectors of a subspace that have the mean 1, in floats.

The subspace holds the vector of ones, and V is an orthonormal basis of it. C has a norm of about 1 there.
"""

import numpy as np

from ...algebra.floats import Array
from ...runtime import effort
from ...runtime.budget import Budget
from ..rationals import null_space

_STIFFNESS = 2.5  # times the most negative curvature: below 2, the splitting need not converge
_LEAST_STIFFNESS = 0.05  # for a form that is convex, or nearly
_ROUNDS = 150  # of the splitting, which need only come close to a face
_NOISE = 1e-11  # a slope, a curvature or a slack that is smaller is taken to be zero
_PIVOT = 1e-9  # the least entry of a direction that can block it

CLOSE = 0.01  # how near the splitting comes to a face, and to its value


def feasible(X: Array) -> Array:
    """Each row, which has the mean 1, drawn towards the ones until it is nonnegative."""
    return 1 + (X - 1) / np.maximum(1, 1 - X.min(axis=1, keepdims=True))


class LocalSearch:
    def __init__(self, V: Array, budget: Budget) -> None:
        self._budget = budget
        self._moves = V @ null_space(V.sum(axis=0)[None])  # the directions that keep the mean

    def low_points(self, C: Array, starts: Array) -> Array:
        """From each row of ``starts``, which may lie anywhere, to a low point. They come with the lowest first.

        This is the alternating direction method of multipliers, between the subspace and the orthant.
        """
        self._budget.spend(effort.eigenvalues(self._moves.shape[1]))
        curvatures, axes = np.linalg.eigh(self._moves.T @ C @ self._moves)
        axes = self._moves @ axes
        stiffness = max(-_STIFFNESS * curvatures.min(initial=0), _LEAST_STIFFNESS)
        shrunk = axes.T / (curvatures + stiffness)[:, None]
        pull = (stiffness + C.sum(axis=0)) @ axes
        X = Z = starts
        for _ in range(_ROUNDS):
            self._budget.spend(effort.arrays(Z.size, 7) + 2 * effort.product(len(Z), *axes.shape))
            X = 1 + (stiffness * np.abs(Z) @ axes - pull) @ shrunk
            Z = X + np.minimum(Z, 0)
        X = feasible(X)
        return X[np.argsort(((X @ C) * X).sum(axis=1))]

    def settled(self, C: Array, s: Array) -> Array:
        """A local minimum below s, on a face where the form is strictly convex, by the method of active sets.

        As in the simplex method, column j of the table moves the slack ``held[j]`` and keeps the other held ones.
        """
        s, table, held = self._start(s)
        is_least = False  # on its face
        for _ in range(20 + 10 * len(held)):  # each slack may be held and freed a few times. Only cycling takes longer
            s[s < _NOISE] = 0
            slopes, free = s @ C @ table, np.flatnonzero(s[held])
            if is_least or not len(free):
                exits = np.where(s[held] == 0, slopes, 0)
                if not exits.min(initial=0) < -_NOISE:
                    break
                free = np.array([exits.argmin()])

            self._budget.spend(effort.arrays(table.size, 20) + effort.eigenvalues(len(free)))
            step, longest = self._on_face(C, table[:, free], slopes[free])
            is_falling = step < -_PIVOT * np.abs(step).max()
            reach = np.divide(s, -step, out=np.full(len(s), np.inf), where=is_falling)
            blocking = int(reach.argmin())
            length = min(longest, reach[blocking])
            if not length < np.inf:
                break

            s += length * step
            is_least = length < reach[blocking] and len(free) == np.count_nonzero(s[held])
            if length == reach[blocking]:
                s[blocking] = 0
                if blocking not in held:
                    j = free[np.abs(table[blocking, free]).argmax()]
                    held[j] = blocking
                    self._pivot(table, blocking, j)
        return np.where(s < _NOISE, 0, s)

    def _start(self, s: Array) -> tuple[Array, Array, Array]:
        """The point, moved onto the face that it is close to if it can be; and a table that holds small slacks."""
        table, held = self._moves.copy(), np.zeros(self._moves.shape[1], dtype=int)
        for j in range(len(held)):
            held[j] = (np.abs(table[:, j]) / (s + CLOSE)).argmax()
            self._pivot(table, held[j], j)
        snapped = s - table @ np.where(s[held] < CLOSE, s[held], 0)
        return snapped if snapped.min() > -_NOISE else s.copy(), table, held

    def _pivot(self, table: Array, i: int, j: int) -> None:
        self._budget.spend(effort.arrays(table.size, 5))
        column = table[:, j] / table[i, j]
        table -= np.outer(column, table[i])
        table[:, j] = column

    @staticmethod
    def _on_face(C: Array, moves: Array, slopes: Array) -> tuple[Array, float]:
        """Newton's step if the form is strictly convex along these moves, and otherwise a way to the boundary."""
        curvatures, axes = np.linalg.eigh(moves.T @ C @ moves)
        if curvatures[0] > _NOISE:
            return -moves @ (axes @ (slopes @ axes / curvatures)), 1
        flattest = axes[:, 0]
        return moves @ (-flattest if slopes @ flattest > 0 else flattest), np.inf
