"""Move many vectors at once towards a factorization, each within a clique.

This is a damped Newton method on |X^T X - C|^2 with X >= 0, which takes a few dozen sparse solves. It keeps the
second-order term of the residual, without which it would crawl whenever C is outside the cone.
"""

from collections.abc import Generator
from functools import partial

import numpy as np

from ...algebra.floats import Array
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible


class Descent:
    """A factor X whose rows keep the supports that they start with, which must be cliques of the matrix C."""

    def __init__(self, C: Array, X: Array, budget: Budget) -> None:
        self._budget, self._shape = budget, X.shape
        self._rows, self._columns = np.nonzero(np.triu(C))
        place = np.zeros(C.shape, dtype=int)
        place[self._rows, self._columns] = place[self._columns, self._rows] = np.arange(len(self._rows))
        sizes = np.count_nonzero(X, axis=1)
        self._vector, self._entry = np.nonzero(X)
        # The unknowns of the rows of each size, and all ordered pairs (a, b) of unknowns within one row.
        self._groups = [(np.cumsum(sizes) - sizes)[sizes == k, None] + np.arange(k) for k in np.unique(sizes)]
        self._a = np.concatenate([np.repeat(group, group.shape[1], axis=1).ravel() for group in self._groups])
        self._b = np.concatenate([np.tile(group, group.shape[1]).ravel() for group in self._groups])
        self._equation = place[self._entry[self._a], self._entry[self._b]]
        self._share = np.where(self._a == self._b, 1, 0.5)
        self._x = X[self._vector, self._entry]

    def factor(self) -> Array:
        X = np.zeros(self._shape)
        X[self._vector, self._entry] = self._x
        return X

    def towards(self, C: Array, tolerance: float) -> Generator[None, None, Array]:
        """Descend until the residual is within the tolerance or stalls, and return it."""
        target = C[self._rows, self._columns]

        def residual(x: Array) -> Array:
            return np.bincount(self._equation, self._share * x[self._a] * x[self._b], len(target)) - target

        r, damping = residual(self._x), 1.0
        norms = [np.linalg.norm(r)]
        while len(norms) < 150 and norms[-1] > tolerance and (len(norms) < 8 or norms[-1] < 0.997 * norms[-8]):
            trial = np.maximum(self._x + self._step(r, damping * np.abs(r).max()), 0)
            if np.linalg.norm(better := residual(trial)) < norms[-1]:
                self._x, r, damping = trial, better, max(damping / 2, 1e-4)
            else:
                damping *= 4
            norms.append(np.linalg.norm(r))
            yield None
        R = np.zeros(C.shape)
        R[self._rows, self._columns] = R[self._columns, self._rows] = r
        return R

    def _step(self, r: Array, damping: float) -> Array:
        """Solve (J^T J + B) step = -J^T r, where B is block diagonal, by Woodbury's identity."""
        from scipy import sparse

        x, a, b = self._x, self._a, self._b
        J = sparse.csr_matrix((2 * self._share * x[b], (self._equation, a)), shape=(len(r), len(x)))
        gradient = J.T @ r
        free = (x > 0) | (gradient < 0)
        curvature = 2 * self._share * r[self._equation] * free[a] * free[b]
        inverses, start = [], 0
        for group in self._groups:
            m, k = group.shape
            values, vectors = np.linalg.eigh(curvature[start : start + m * k * k].reshape(m, k, k))
            inverses.append((vectors / (np.abs(values) + damping)[:, None] @ vectors.transpose(0, 2, 1)).ravel())
            start += m * k * k
        scaled = J @ sparse.csr_matrix((np.concatenate(inverses) * free[a] * free[b], (a, b)))
        system = (scaled @ J.T + sparse.identity(len(r))).tocsc()
        self._budget.spend(2000 + 2 * len(r) + len(a) / 2 + system.nnz / 5)
        return -scaled.T @ interruptible(partial(_solve, system, r), self._budget, quick=len(r) < 4000)


def _solve(system: Array, right: Array) -> Array:
    from scipy.sparse.linalg import splu

    try:
        factors = splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError as error:  # which is how SuperLU says that the system is singular
        raise np.linalg.LinAlgError(str(error)) from None
    return factors.solve(right)
