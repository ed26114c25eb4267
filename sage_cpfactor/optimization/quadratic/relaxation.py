"""Find N >= 0 that leaves C - N positive definite on a subspace, apart from its known zeros, in floats.

This is the dual of the doubly nonnegative relaxation. As for the semidefinite leaf of a proof of copositivity, Douglas
and Rachford's reflections solve it, but here each costs only what the subspace does.
"""

from collections.abc import Iterator

import numpy as np

from ...algebra.floats import Array
from ...runtime import effort
from ...runtime.budget import Budget

_MARGINS = (1e-2, 1e-3, 1e-4, 1e-5)  # on the eigenvalues. A wide one is reached sooner, if it is there
_ROUNDS = 10  # between two looks at the progress
_MOST_LOOKS = 40
_PROGRESS = 0.8
_HOPELESS = 30
_STEP, _DAMPING = 1.7, 0.95
_RANK = 1e-9  # a singular value that is smaller is taken to be zero
_NEGLIGIBLE = 1e-10  # and so is an entry of N
_BALANCED = 1e-13
_BALANCING_STEPS = 4


class Relaxation:
    """V is an orthonormal basis of the subspace. The rows x of X lie in it, are nonnegative, and have C[x] = 0.

    C - N must vanish at them. After a failure, ``excess`` is a semidefinite matrix whose leading directions are those
    in which C is too low.
    """

    def __init__(self, C: Array, V: Array, X: Array, budget: Budget) -> None:
        self._C, self._V, self._X, self._budget = C, V, X, budget
        self._tight = (X.T @ X) > 0
        self._U = V @ null_space(X @ V)
        self._zeros = V @ null_space(self._U.T @ V)
        self.excess = np.zeros_like(C)

    def candidates(self) -> Iterator[tuple[Array, float]]:
        """Each N, with the least eigenvalue that it leaves."""
        C, U, Z = self._C, self._U, np.zeros_like(self._C)
        ceiling = np.where(self._tight, 0, np.inf)
        for margin in _MARGINS:
            deficits = [np.inf] * 3
            while len(deficits) < _MOST_LOOKS and not min(deficits[-2:]) > _PROGRESS * deficits[-3]:
                for _ in range(_ROUNDS):
                    self._budget.spend(effort.eigenvalues(U.shape[1]) + effort.arrays(C.size, 15))
                    N = np.minimum(np.maximum(Z, 0), ceiling)
                    P = C - 2 * N + Z
                    values, vectors = np.linalg.eigh(U.T @ P @ U)
                    low = U @ vectors[:, values < margin]
                    self.excess = (low * (margin - values[values < margin])) @ low.T
                    move = N - Z - self.excess + self._on_zeros(P)
                    Z = N + _DAMPING * (Z - N + _STEP * move)
                least = self._least(N)
                if least > margin / 10 and (least := self._least(N := self._balanced(N))) > margin / 20:
                    yield N, least
                deficits.append(abs(margin - least))
            if least < -_HOPELESS * margin:  # more than the margin can explain
                return

    def _least(self, N: Array) -> float:
        self._budget.spend(effort.eigenvalues(self._U.shape[1]))
        return float(np.linalg.eigvalsh(self._U.T @ (self._C - N) @ self._U).min(initial=1))

    def _on_zeros(self, P: Array) -> Array | float:
        """What must be taken from P for it to vanish at the zeros."""
        if not self._zeros.size:
            return 0.0
        images = self._V.T @ (P @ self._zeros)
        images = self._V @ images
        half = (images - self._zeros @ (self._zeros.T @ images) / 2) @ self._zeros.T
        return half + half.T

    def _balanced(self, N: Array) -> Array:
        """N with C - N zero at the zeros, by least squares in which each entry changes in proportion to itself."""
        V, X = self._V, self._X
        if not len(X):
            return N
        N = np.where(self._tight, 0, N + 1e-7)
        for _ in range(_BALANCING_STEPS):
            errors = X @ (self._C - N) @ V
            if np.abs(errors).max() < _BALANCED:
                break
            self._budget.spend(
                len(X) ** 2 * effort.product(len(N), len(N), V.shape[1]) + effort.eigenvalues(errors.size)
            )
            gram = np.block([[V.T @ (np.diag(N @ (a * b)) + N * np.outer(b, a)) @ V for b in X] for a in X])
            gram += 1e-14 * np.eye(len(gram))
            change = V @ np.linalg.solve(gram, errors.ravel()).reshape(errors.shape).T @ X
            N = N * (1 + change + change.T)
            N[N < _NEGLIGIBLE] = 0
        return N


def null_space(M: Array) -> Array:
    """An orthonormal basis of the x with Mx = 0, as columns."""
    if not M.size:
        return np.eye(M.shape[1])
    _, values, axes = np.linalg.svd(M)
    return axes[np.count_nonzero(values > _RANK) :].T
