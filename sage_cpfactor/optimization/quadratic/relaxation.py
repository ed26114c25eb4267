"""Find N >= 0 that leaves C - N positive definite on a subspace, apart from its known zeros, in floats.

This is the dual of the doubly nonnegative relaxation. As for the semidefinite leaf of a proof of copositivity, Douglas
and Rachford's reflections solve it, but here each costs only what the subspace does.
"""

from collections.abc import Iterator

import numpy as np

from ...algebra.floats import Array
from ...runtime import effort
from ...runtime.budget import Budget
from ..rationals import null_space

_FIRST_MARGIN = 1e-2  # on the eigenvalues. A wide one also drives N faster, so it is tried first
_NARROWING = 5  # of a margin that is out of reach
_LEAST_MARGIN = 1e-5  # below this the reflections only creep
_ROUNDABLE = 1e-6  # the least eigenvalue with which N is worth rounding
_ROUNDS = 10  # between two looks at the progress, each of which costs about one
_MOST_LOOKS = 40  # after that, a cut is the better bet
_STEP = 1.7  # long steps halve the rounds
_DAMPING = 0.985  # a little of it ends the drift of single entries
_PATIENCE, _STALLED = 2, 0.8  # so many looks must shrink the deficit to this part, or the margin is out of reach
_HOPELESS = 2  # a deficit of more margins than this is not due to the margin
_NEGLIGIBLE = 1e-10  # a smaller entry of N, or value of C, is taken to be zero
_BALANCED = 1e-12  # the error at the zeros that an exact correction can take up
_BALANCING_STEPS = 10  # a step or two do it, once it is clear which entries are zero
_NEARLY_FIXED = 1e-5  # the weight of an entry that is held at zero, so that a step can still free it


class Relaxation:
    """V is an orthonormal basis of the subspace. Each slack is rescaled to its range in the unit ball of that.

    After a failure without zeros, ``moments`` passes for the second moments of points at which C is low on average.
    """

    def __init__(self, V: Array, budget: Budget) -> None:
        self._budget, self._ranges = budget, np.linalg.norm(V, axis=1)
        self._ranges /= self._ranges.mean()
        self._V = np.linalg.qr(V / self._ranges[:, None])[0]
        self._Z = self.moments = np.zeros((len(V), len(V)))  # each search goes on from the last Z

    def candidates(self, C: Array, X: Array) -> Iterator[tuple[Array, float]]:
        """Each N, with the least eigenvalue that it leaves. It must leave zero at the rows x >= 0 of X."""
        V, scales = self._V, np.outer(self._ranges, self._ranges)
        C, X = C * scales, X / self._ranges
        U = V @ null_space(X @ V)  # the part of the subspace on which C - N must be definite
        zeros = V @ null_space(U.T @ V)  # and the rest
        # Between two zeros that a flat segment joins, or within one, N has nothing to take.
        is_flat = X @ C @ X.T < _NEGLIGIBLE
        ceiling = np.where(X.T @ is_flat @ X > 0, 0, np.inf)

        margin, deficits = _FIRST_MARGIN, list[float]()
        for _ in range(_MOST_LOOKS):
            N = self._reflect(C, U, zeros, ceiling, margin)
            least, error = self._least(C - N, U), 0.0
            if least > 0 and len(X):
                error = np.abs(X @ (C - N) @ V).max()
                N = self._balanced(C, N, X, ceiling)
                least = 0 if N is None else self._least(C - N, U)
            if least > _ROUNDABLE:
                yield N / scales, least

            deficits.append(max(error, abs(least)))
            if deficits[-1] < _NEGLIGIBLE:  # then there is a zero that is not known
                return
            if _has_stalled(deficits):
                if not (least > -_HOPELESS * margin and margin > _LEAST_MARGIN):
                    return
                margin, deficits = margin / _NARROWING, deficits[-1:]

    def _reflect(self, C: Array, U: Array, zeros: Array, ceiling: Array, margin: float) -> Array:
        """Some rounds. Returns the last N."""
        Z = self._Z
        for _ in range(_ROUNDS):
            self._budget.spend(effort.eigenvalues(U.shape[1]) + effort.arrays(C.size, 15))
            N = np.minimum(np.maximum(Z, 0), ceiling)
            P = C - 2 * N + Z
            values, vectors = np.linalg.eigh(U.T @ P @ U)
            lack = margin - values[values < margin]
            low = U @ vectors[:, : len(lack)]
            raised = (low * lack) @ low.T  # what the projection adds to P
            if zeros.size:
                raised -= self._at(zeros, P)
            Z = N + _DAMPING * ((_STEP - 1) * (N - Z) - _STEP * raised)
        self._Z = Z
        if lack.size:
            self.moments = raised * np.outer(self._ranges, self._ranges)
        return N

    def _least(self, P: Array, U: Array) -> float:
        self._budget.spend(effort.eigenvalues(U.shape[1]))
        return float(np.linalg.eigvalsh(U.T @ P @ U).min(initial=1))

    def _at(self, zeros: Array, P: Array) -> Array:
        """What must be taken from P for it to vanish at these orthonormal columns, within the subspace."""
        images = self._V @ (self._V.T @ (P @ zeros))
        half = (images - zeros @ (zeros.T @ images) / 2) @ zeros.T
        return half + half.T

    def _balanced(self, C: Array, N: Array, X: Array, ceiling: Array) -> Array | None:
        """The nearest N within its bounds that leaves zero at the rows of X, by Newton's method on the dual.

        Where that only adds to N, it does not change the eigenvalues.
        """
        _, values, axes = np.linalg.svd(X, full_matrices=False)
        X = axes[values > _NEGLIGIBLE * values[0]]
        V, unclipped = self._V, N
        for _ in range(_BALANCING_STEPS):
            N = np.where(unclipped > _NEGLIGIBLE, np.minimum(unclipped, ceiling), 0)
            errors = X @ (C - N) @ V
            if np.abs(errors).max() < _BALANCED:
                return N
            self._budget.spend(len(X) ** 2 * effort.product(len(V), len(V), len(V)) + effort.eigenvalues(errors.size))
            is_free = (unclipped > _NEGLIGIBLE) | (unclipped == 0)
            free = np.minimum(is_free + _NEARLY_FIXED, ceiling)
            gram = np.block([[V.T @ (np.diag(free @ (a * b)) + free * np.outer(b, a)) @ V for b in X] for a in X])
            gram += _NEGLIGIBLE * np.eye(len(gram))
            change = V @ np.linalg.solve(gram, errors.ravel()).reshape(errors.shape).T @ X
            unclipped = unclipped + change + change.T
        return None


def _has_stalled(deficits: list[float]) -> bool:
    earlier, recent = deficits[:-_PATIENCE], deficits[-_PATIENCE:]
    return bool(earlier) and not min(recent) < _STALLED * min(earlier)
