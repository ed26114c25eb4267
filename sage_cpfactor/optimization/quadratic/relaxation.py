"""Find N >= 0 that leaves C - N positive definite on a subspace, apart from its known zeros, in floats.

This is the dual of the doubly nonnegative relaxation. As for the semidefinite leaf of a proof of copositivity, Douglas
and Rachford's reflections solve it, but here each costs only what the subspace does.
"""

from collections.abc import Iterator

import numpy as np

from ...algebra.floats import Array
from ...runtime import effort
from ...runtime.budget import Budget
from ..cones import null_space

_FIRST_MARGIN, _LEAST_MARGIN = 1e-2, 1e-5  # on the eigenvalues. A wide one also drives N faster, so it is tried first
_NARROWING = 5  # of a margin that is out of reach
_ROUNDS = 10  # between two looks at the progress
_MOST_LOOKS = 40  # after that, a cut is the better bet
_STEP, _DAMPING = 1.7, 0.985  # long steps halve the rounds, and some damping ends the drift of single entries
_PATIENCE, _STALLED = 2, 0.8  # so many looks must shrink the deficit to this part, or the margin is out of reach
_HOPELESS = 2  # a deficit of more margins than this is not due to the margin
_NEGLIGIBLE = 1e-10  # a smaller entry of N is taken to be zero
_BALANCED, _BALANCING_STEPS = 1e-12, 6  # the first step does it, unless it takes some entries to zero


class Relaxation:
    """V is an orthonormal basis of the subspace. Each slack is rescaled to its range in the unit ball of that.

    After a failure, ``moments`` passes for the second moments of some points on which C is negative on average. If
    there were ``zeros``, those are among the points, with an endless weight that the moments leave out.
    """

    def __init__(self, V: Array, budget: Budget) -> None:
        self._ranges, self._budget = np.linalg.norm(V, axis=1), budget
        self._ranges /= self._ranges.mean()
        self._V = np.linalg.qr(V / self._ranges[:, None])[0]
        self._Z = np.zeros((len(V), len(V)))  # each search goes on from the last
        self.moments, self.zeros = self._Z, self._Z[:0]

    def candidates(self, C: Array, X: Array) -> Iterator[tuple[Array, float]]:
        """Each N, with the least eigenvalue that it leaves. It must leave zero at the rows x >= 0 of X."""
        V, scales = self._V, np.outer(self._ranges, self._ranges)
        self.zeros, C, X = X, C * scales, X / self._ranges
        U = V @ null_space(X @ V)
        zeros = V @ null_space(U.T @ V)
        # Between two zeros that a flat segment joins, or within one, N has nothing to take.
        ceiling = np.where(X.T @ (X @ C @ X.T < _NEGLIGIBLE) @ X > 0, 0, np.inf)
        margin, Z, deficits = _FIRST_MARGIN, self._Z, list[float]()
        for _ in range(_MOST_LOOKS):
            for _ in range(_ROUNDS):
                self._budget.spend(effort.eigenvalues(U.shape[1]) + effort.arrays(C.size, 15))
                N = np.clip(Z, 0, ceiling) if len(X) else np.maximum(Z, 0)
                P = C - 2 * N + Z
                values, vectors = np.linalg.eigh(U.T @ P @ U)
                lack = margin - values[values < margin]
                low = U @ vectors[:, : len(lack)]
                moments = (low * lack) @ low.T
                if len(X):
                    moments -= self._at(zeros, P)
                Z = N + _DAMPING * ((_STEP - 1) * (N - Z) - _STEP * moments)
            self._Z = Z
            if lack.size:
                self.moments = moments * scales
            least, error = self._least(C - N, U), 0.0
            if least > 0 and len(X):
                error = np.abs(X @ (C - N) @ V).max()
                N = self._balanced(C, N, X)
                least = 0 if N is None else self._least(C - N, U)
            if least > margin / 100:
                yield N / scales, least
            deficits.append(max(error, abs(least)))
            if len(deficits) > _PATIENCE and not min(deficits[-_PATIENCE:]) < _STALLED * min(deficits[:-_PATIENCE]):
                if not (least > -_HOPELESS * margin and margin > _LEAST_MARGIN):
                    return
                margin, deficits = margin / _NARROWING, deficits[-1:]

    def _least(self, P: Array, U: Array) -> float:
        self._budget.spend(effort.eigenvalues(U.shape[1]))
        return float(np.linalg.eigvalsh(U.T @ P @ U).min(initial=1))

    def _at(self, zeros: Array, P: Array) -> Array:
        """What must be taken from P for it to vanish at these orthonormal columns, within the subspace."""
        images = self._V @ (self._V.T @ (P @ zeros))
        half = (images - zeros @ (zeros.T @ images) / 2) @ zeros.T
        return half + half.T

    def _balanced(self, C: Array, N: Array, X: Array) -> Array | None:
        """N with C - N zero at the rows of X, by least squares in which each entry changes in proportion to itself."""
        V, (_, values, axes) = self._V, np.linalg.svd(X, full_matrices=False)
        X = axes[values > _NEGLIGIBLE * values[0]]
        for _ in range(_BALANCING_STEPS):
            N[N < _NEGLIGIBLE] = 0
            errors = X @ (C - N) @ V
            if np.abs(errors).max() < _BALANCED:
                return N
            self._budget.spend(len(X) ** 2 * effort.product(len(V), len(V), len(V)) + effort.eigenvalues(errors.size))
            gram = np.block([[V.T @ (np.diag(N @ (a * b)) + N * np.outer(b, a)) @ V for b in X] for a in X])
            gram += _BALANCED * np.eye(len(gram))
            change = V @ np.linalg.solve(gram, errors.ravel()).reshape(errors.shape).T @ X
            N = N * (1 + np.clip(change + change.T, -1, 1))
        return None
