"""Move a float factor onto a matrix, while each of its columns stays nonnegative and on its own clique."""

import numpy as np

from ..algebra.floats import Array, UnitDiagonal, direction
from ..algebra.matrices import Rows
from ..runtime.budget import Budget

_MOST_WORK = 3e9  # multiplications in one step, whose systems are dense


class Equations:
    """X X^T = C, for a C of this rank whose zeros no column of X meets.

    It follows that each column lies in the range of C, and is a zero of a copositive W that is orthogonal to C. But
    that holds only to half of the digits, so both are asked for too.
    """

    def __init__(self, C: Array, rank: int, W: Array | None, budget: Budget) -> None:
        budget.spend(60 + len(C) ** 2 / 8)
        self._C, self._W, self._budget, self._places = C, W, budget, np.nonzero(np.triu(C))
        used = np.flatnonzero(C.diagonal())
        self._kernel = np.zeros((max(0, len(used) - rank), len(C)))
        if len(self._kernel):
            self._kernel[:, used] = np.linalg.eigh(C[np.ix_(used, used)])[1].T[: len(self._kernel)]

    def _residual(self, X: Array, i: Array, a: Array) -> Array:
        slopes = [] if self._W is None else (self._W @ X)[i, a]
        return np.concatenate([(X @ X.T - self._C)[self._places], (self._kernel @ X).ravel(), slopes])

    def _jacobian(self, X: Array, i: Array, a: Array) -> Array:
        """The derivatives by the entries (i, a) of X."""
        (rows, columns), k = self._places, X.shape[1]
        place = np.full(self._C.shape, len(rows))  # one more row takes what is zero
        place[rows, columns] = place[columns, rows] = np.arange(len(rows))
        self._budget.spend(100 + (len(rows) + len(self._kernel) * k) * len(i) / 300)
        J, unknowns = np.zeros((len(rows) + 1, len(i))), np.arange(len(i))
        J[place[i], unknowns[:, None]] = X[:, a].T
        J[place[i, i], unknowns] *= 2
        in_range = self._kernel[:, None, i] * (np.arange(k)[:, None] == a)
        slopes = J[:0] if self._W is None else self._W[np.ix_(i, i)] * (a == a[:, None])
        return np.vstack([J[:-1], in_range.reshape(-1, len(i)), slopes])

    def _solved(self, J: Array, right: Array, damping: float) -> Array:
        """The damped least squares solution, by the smaller of its two systems."""
        size = min(J.shape)
        self._budget.spend(50 + size * J.size / 25000 + size**3 / 25000)
        if len(J) == size:
            return J.T @ np.linalg.solve(J @ J.T + damping * np.eye(size), right)
        return np.linalg.solve(J.T @ J + damping * np.eye(size), J.T @ right)

    def fitted(self, X: Array, allowed: Array, floor: float = 0) -> Array | None:
        """A solution near X that is at least ``floor`` on the ``allowed`` entries and zero elsewhere, or None.

        This is Levenberg and Marquardt's method, projected.
        """
        X, (i, a) = np.maximum(X, floor) * allowed, np.nonzero(allowed)
        r, damping = self._residual(X, i, a), 0.3
        errors = [np.linalg.norm(r)]
        if len(r) * len(i) * min(len(r), len(i)) > _MOST_WORK or (errors[0] and not len(i)):
            return None
        while errors[-1] > 2e-15 * len(X) and (len(errors) < 7 or errors[-1] < 0.7 * errors[-7]):
            J, x, trial = self._jacobian(X, i, a), X[i, a], X.copy()
            free = (x > floor) | (r @ J < 0)
            x[free] -= self._solved(J[:, free], r, damping * errors[-1] + 1e-13)
            trial[i, a] = np.maximum(floor, x)
            if np.linalg.norm(better := self._residual(trial, i, a)) < errors[-1]:
                X, r, damping = trial, better, damping / 3
            else:
                damping *= 5
            errors.append(np.linalg.norm(r))
        return X if errors[-1] < 2e-14 * len(X) else None

    def freedoms(self, X: Array, rng: np.random.Generator) -> list[int]:
        """For each column of a solution, in how many directions it can move, to first order, with its zeros kept."""
        i, a = np.nonzero(X)
        J, moves = self._jacobian(X, i, a), rng.standard_normal((len(i), 2 + np.bincount(a).max()))
        for _ in range(2):
            moves -= self._solved(J, J @ moves, 1e-12)
        columns = self._budget.metered(range(X.shape[1]), 40)
        return [int((np.linalg.svd(moves[a == k], compute_uv=False) > 1e-6).sum()) for k in columns]


def form_in_floats(W: Rows | None, scaling: UnitDiagonal) -> Array | None:
    """W for the vectors at unit diagonal, with entries of about 1."""
    if W is None:
        return None
    entries = [x << (s + t) for row, s in zip(W, scaling.shifts) for x, t in zip(row, scaling.shifts)]
    return direction(entries).reshape(len(W), -1) * np.outer(scaling.mantissas, scaling.mantissas)
