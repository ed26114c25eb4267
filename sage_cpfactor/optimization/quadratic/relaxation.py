"""Find N >= 0 that leaves C - N positive definite on a subspace, apart from its known zeros, in floats.

This is the dual of the doubly nonnegative relaxation, which Douglas and Rachford's reflections solve. It is the
semidefinite leaf for C plus a large penalty on leaving the subspace, and costs only what the subspace does.
"""

from collections.abc import Iterator

import numpy as np

from ...algebra.floats import Array
from ...runtime import effort
from ...runtime.budget import Budget

_MARGINS = (1e-2, 1e-3, 1e-4, 1e-5)  # on the eigenvalues. A wide one is reached sooner, if it is there
_ROUNDS = 10  # between two looks at the progress
_MOST_LOOKS = 40
_STEP, _DAMPING = 1.7, 0.95
_RANK = 1e-9  # a singular value that is smaller is taken to be zero


class Relaxation:
    """V is an orthonormal basis of the subspace. The rows x of X lie in it, and are nonnegative.

    N must have Nx = Cx, and so be zero where it is ``tight``. After a failure, ``excess`` is a semidefinite matrix
    whose leading directions are those in which C is too low.
    """

    def __init__(self, C: Array, V: Array, X: Array, tight: Array, budget: Budget) -> None:
        self._C, self._X, self._tight, self._budget = C, X, tight, budget
        self._zeros = row_space(X)
        self._U = V @ null_space(self._zeros.T @ V)
        self.excess = np.zeros_like(C)
        self.state = np.zeros_like(C)

    def candidates(self) -> Iterator[tuple[Array, float]]:
        """Each N, with the least eigenvalue that it leaves."""
        C, U, Z = self._C, self._U, self.state
        ceiling = np.where(self._tight, 0, np.inf)
        if not U.size:
            yield self._balanced(np.zeros_like(C)), _MARGINS[0]
            return
        for margin in _MARGINS:
            deficits = [np.inf] * 3
            while len(deficits) < _MOST_LOOKS and not min(deficits[-2:]) > 0.8 * deficits[-3]:
                for _ in range(_ROUNDS):
                    self._budget.spend(effort.eigenvalues(U.shape[1]) + effort.arrays(C.size, 15))
                    N = np.minimum(np.maximum(Z, 0), ceiling)
                    P = C - 2 * N + Z
                    values, vectors = np.linalg.eigh(U.T @ P @ U)
                    low = U @ vectors[:, values < margin]
                    self.excess = (low * (margin - values[values < margin])) @ low.T
                    move = N - Z - self.excess + self._on_zeros(P)
                    Z = self.state = N + _DAMPING * (Z - N + _STEP * move)
                N = self._balanced(N)
                least = np.linalg.eigvalsh(U.T @ (C - N) @ U)[0]
                if least > margin / 10:
                    yield N, least
                deficits.append(abs(margin - least))
            if least < -30 * margin:  # more than the margin can explain
                return

    def _on_zeros(self, P: Array) -> Array | float:
        """What must be taken from P for it to vanish at the zeros."""
        if not self._zeros.size:
            return 0.0
        images = P @ self._zeros
        half = (images - self._zeros @ (self._zeros.T @ images) / 2) @ self._zeros.T
        return half + half.T

    def _balanced(self, N: Array) -> Array:
        """Rescale N, by proportional fitting, until Nx = Cx at each zero. One zero takes one pass."""
        X = self._X
        if not len(X):
            return N
        N, slopes = np.where(self._tight, 0, N + 1e-7), np.maximum(X @ self._C, 0)
        for _ in range(50):
            if np.abs(X @ N - slopes).max() < 1e-12:
                break
            self._budget.spend(len(X) * effort.arrays(N.size, 6))
            for x, slope in zip(X, slopes):
                factors = slope / np.maximum(x @ N, 1e-300)
                factors = np.where(x > 0, np.sqrt(factors), factors)
                N[x > 0] *= factors
                N[:, x > 0] *= factors[:, None]
        return N


def row_space(M: Array) -> Array:
    """An orthonormal basis, as columns."""
    if not len(M):
        return M.T
    _, values, axes = np.linalg.svd(M, full_matrices=False)
    return axes[values > _RANK].T


def null_space(M: Array) -> Array:
    """An orthonormal basis of the x with Mx = 0, as columns."""
    if not M.size:
        return np.eye(M.shape[1])
    _, values, axes = np.linalg.svd(M)
    return axes[np.count_nonzero(values > _RANK) :].T
