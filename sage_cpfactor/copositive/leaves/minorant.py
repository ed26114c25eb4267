"""The semidefinite leaf: find a semidefinite P with P <= C in every entry.

Floats reflect in turn in those two sets, after Douglas and Rachford, with a margin on the eigenvalues in which to
round. If C has a zero x there is no such room, until P is also made to vanish at x, and to equal C in the entries
(i, j) with x_i > 0 = (Cx)_j.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...algebra.floats import Array
from ...algebra.linear import echelon_form, kernel_basis, solve_sparse
from ...algebra.matrices import Point, Rows, dot, integer_direction
from ...checks.cases import Case
from ...checks.copositivity import follow
from ...errors import InvalidCertificate
from ...runtime import effort
from ...runtime.budget import Budget
from .scaling import Scaled

_MARGINS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)  # on the eigenvalues. A wide one converges sooner, to shorter numbers
_MARGIN_REACH = 30  # times the margin. A deficit that is larger is not due to it, so a narrower one will not help
_ROUNDS = 10  # between two looks at the progress
_MOST_LOOKS, _PROGRESS = 60, 0.8  # for one margin. It ends sooner if two looks fail to multiply the deficit by this
_STEP, _DAMPING = 1.7, 0.95  # long steps, and damping, without which Z drifts for hundreds of rounds in a few entries
_CLOSE = 0.1  # while the two sets are further apart in some entry, balancing would be wasted
_NOISE = 1e-11  # an eigenvalue this small may be zero
_DEPENDENT = 1e-10  # the zeros are exact, so a singular value of theirs that is smaller is the floats' own
_LEAST_DIVISOR = 1e-154  # stands for zero, halfway to the least float, so that a quotient by it does not overflow
_FLOAT_ERROR = 1e-15  # of one operation, with a little to spare
# Balancing starts with this much in each entry, since it only multiplies. It ends at this error, or after these passes.
_SEED, _BALANCED, _PASSES = 1e-6, 1e-13, 50
_KEPT = 0.9  # of the least eigenvalue stays out of the factor, and goes to the diagonal that must dominate the rest
# Rounding L to b bits changes each entry of L L^T by about 2^-b, and so a row's sum by about n 2^-b. The diagonal that
# was kept must dominate that, and is made to exceed it by this factor.
_ROW_ERROR = 8
_KERNEL_BITS = 4  # more, for the corrections that make P vanish exactly on a kernel


def cost(n: int) -> float:
    """The effort of one reflection."""
    return effort.eigenvalues(n)


def is_semidefinite(C: Array, budget: Budget) -> bool:
    """As far as floats can tell."""
    budget.spend(cost(len(C)) / 2)
    return bool(np.linalg.eigvalsh(C)[0] > -_NOISE)


def reflections(
    Z: Array, floor: Array, C: Array, basis: Array | None, margin: float, budget: Budget
) -> tuple[Array, Array, Array]:
    """A few rounds from Z. Return the new Z, a matrix M between ``floor`` and C, and a semidefinite P near M.

    P lives on the span of the orthonormal ``basis``, if one is given, and has no eigenvalue below the margin there.
    """
    for _ in range(_ROUNDS):
        budget.spend(cost(len(C)))
        M = np.clip(Z, floor, C)
        if basis is None:
            values, vectors = np.linalg.eigh(2 * M - Z)
        else:
            values, vectors = np.linalg.eigh(basis.T @ (2 * M - Z) @ basis)
            vectors = basis @ vectors
        P = (vectors * np.maximum(values, margin)) @ vectors.T
        Z = M + _DAMPING * (Z - M + _STEP * (P - M))
    return Z, M, P


def is_strict(step: dict[str, Any]) -> bool:
    """Whether a leaf leaves room for no zero: it lowers the whole diagonal, or its factor is invertible."""
    lowered = all(row[-1] != "0" for row in step["subtract"])
    invertible = all(row[-1] != "0" for row in step["factor"])  # it is a triangle too
    return lowered or (invertible and not step["kernel"])


class Minorant:
    """The search for one leaf. The case has nothing chosen."""

    def __init__(self, case: Case, unit: Any, scaled: Scaled, budget: Budget) -> None:
        self._case, self._unit, self._scaled, self._budget = case, unit, scaled, budget
        self._n, self._level = len(case.live), mpq(0)
        self.blame = np.zeros(self._n)  # after a failure, how much each place has to do with it

    def as_it_is(self) -> dict[str, Any] | None:
        """The leaf for a matrix that is itself semidefinite, with any kernel."""
        scaled, n = self._scaled, self._n
        self._budget.spend(cost(n) / 2)
        least = np.linalg.eigvalsh(scaled.matrix)[0]
        may_be_singular = least < _NOISE
        if least < -_NOISE or (may_be_singular and not scaled.rational):
            return None
        kernel = kernel_basis(scaled.rows, n, self._budget) if may_be_singular else []
        return self._leaf(scaled.matrix, np.zeros((n, n)), kernel)

    def search(self, zeros: Sequence[Point], level: Any) -> dict[str, Any] | None:
        """The ``zeros`` are those of C less ``level`` times w w^T, for the weights w of the scaling."""
        self._level = mpq(str(level))
        C, X, tight = self._lowered(zeros)
        # P lives on the space orthogonal to the zeros.
        basis = np.linalg.svd(X)[2][np.linalg.matrix_rank(X, _DEPENDENT) :].T if zeros else np.eye(self._n)
        if not basis.size:
            return None
        Z, floor = np.minimum(C, 1), np.where(tight, C, -np.inf)  # at unit diagonal, no entry of P exceeds 1
        for margin in _MARGINS:
            deficits: list[float] = []
            while not _has_stalled(deficits):
                Z, M, P = reflections(Z, floor, C, basis if zeros else None, margin, self._budget)
                N = self._balanced(C - M, C, X, tight) if np.abs(P - M).max() < _CLOSE else C - M
                least = np.linalg.eigvalsh(basis.T @ (C - N) @ basis)[0]
                if least > 0 and (leaf := self._leaf(C - N, N, self._independent(zeros))) is not None:
                    return leaf
                deficits.append(abs(least))
            self.blame = np.abs(P - M).sum(axis=1)
            if least < -_MARGIN_REACH * margin:
                break
        return None

    def _lowered(self, zeros: Sequence[Point]) -> tuple[Array, Array, Array]:
        """C less its level; the zeros as rows; and the entries in which P must equal it."""
        scaled, n = self._scaled, self._n
        X = np.array([scaled.floats(x) for x in zeros]).reshape(-1, n)
        tight = np.zeros((n, n), dtype=bool)
        for v, x in zip(zeros, X):
            self._budget.spend(2 * effort.entries(n * np.count_nonzero(x)))
            height = self._level * dot(scaled.weights, v)  # the level's share of the slope at i is this times w_i
            tight[x > 0] |= [dot(row, v) <= height * w for row, w in zip(scaled.rows, scaled.weights)]
        weights = np.array([w / (1 << s) for w, s in zip(scaled.weights, scaled.shifts)]) / scaled.mantissas
        return scaled.matrix - float(self._level) * np.outer(weights, weights), X, tight | tight.T

    def _independent(self, vectors: Sequence[Point]) -> list[Point]:
        """A basis of their span, in which no two vectors end at the same index."""
        if len(vectors) <= 1:
            return list(vectors)
        pivots, echelon = echelon_form([v[::-1] for v in vectors], self._budget)
        return [integer_direction(echelon[k])[::-1] for k in range(len(pivots))]

    def _balanced(self, N: Array, C: Array, X: Array, tight: Array) -> Array:
        """Rescale the nonnegative N, by proportional fitting, until Nx = Cx at each zero. One zero takes one pass."""
        if not len(X):
            return N
        N, slopes = np.where(tight, 0, N + _SEED), np.maximum(X @ C, 0)
        for _ in range(_PASSES):
            if np.abs(X @ N - slopes).max() < _BALANCED:
                break
            self._budget.spend(len(X) * effort.arrays(N.size / 2))
            for x, slope in zip(X, slopes):
                factors = np.where(x > 0, 1, slope / np.maximum(x @ N, _LEAST_DIVISOR))
                N[x > 0] *= factors
                N[:, x > 0] *= factors[:, None]
        return N

    def _leaf(self, P: Array, N: Array, kernel: list[Point]) -> dict[str, Any] | None:
        """Round P, which is C less its level and less N, and have the step checked."""
        scaled, n = self._scaled, self._n
        struck = {max(i for i, x in enumerate(v) if x) for v in kernel}  # as the rule in `docs/formats.md` has it
        kept = sorted(set(range(n)) - struck)
        P = P * np.outer(scaled.mantissas, scaled.mantissas)  # so that what is left of the scaling is a power of two
        definite = P[np.ix_(kept, kept)]
        self._budget.spend(cost(n))
        least = np.linalg.eigvalsh(definite)[0]
        if least < _FLOAT_ERROR * n * n:  # a row of the factor's product sums n entries, each with n errors
            return None
        bits = int(np.log2(_ROW_ERROR * n / least)) + 1 + (_KERNEL_BITS if kernel else 0)
        L = np.rint(np.ldexp(np.linalg.cholesky(definite - _KEPT * least * np.eye(len(kept))), bits))
        scale = [mpq(2) ** (bits - s) for s in scaled.shifts]
        vectors = [[x << s for x, s in zip(v, scaled.shifts)] for v in kernel]
        subtracted = self._subtracted(np.ldexp(P, 2 * bits), N, scale)
        if not self._correct(subtracted, N, scale, vectors):
            return None
        # The rows are so many times the matrix that the proof is about. An irrational D cannot be written in a
        # step. It is 1 unless a block was eliminated, and then this leaf may fail its check.
        times = mpq(int(self._case.D) if scaled.rational else 1 << scaled.bits) / self._unit
        step = {
            "rule": "semidefinite",
            "times": str(times),
            "scale": list(map(str, scale)),
            "subtract": [[str(mpq(x)) for x in row] for row in subtracted],
            "kernel": [[str(mpq(x)) for x in v] for v in vectors],
            "factor": [[str(int(x)) for x in row[: i + 1]] for i, row in enumerate(L.tolist())],
        }
        with suppress(InvalidCertificate):
            follow(self._case, step, self._unit, self._budget)
            return step
        return None

    def _subtracted(self, P: Array, N: Array, scale: list[Any]) -> Rows:
        """The lower triangle that takes the scaled C close to P.

        The difference of the two holds the level already. Where N is zero, or rounding gives less, it is just that.
        """
        weights, triangle = [s * w for s, w in zip(scale, self._scaled.weights)], []
        rows = zip(self._scaled.rows, P.tolist(), (N > 0).tolist())
        for i, (row, targets, is_lowered) in enumerate(self._budget.metered(rows, 4 * effort.fractions(self._n))):
            entries = zip(scale, row[: i + 1], targets, is_lowered)
            cuts = [int(scale[i] * s * c) - int(p) if lowered else 0 for s, c, p, lowered in entries]
            levels = [self._level * weights[i] * w for w in weights[: i + 1]] if self._level else [0] * (i + 1)
            triangle.append(list(map(max, cuts, levels)))
        return triangle

    def _correct(self, triangle: Rows, N: Array, scale: list[Any], vectors: Rows) -> bool:
        """Change the triangle so that what it leaves vanishes exactly at the vectors, and say whether that worked."""
        if not vectors:
            return True

        def left(i: int, j: int) -> Any:
            return scale[i] * scale[j] * self._scaled.rows[i][j] - triangle[max(i, j)][min(i, j)]

        # One equation for each vector k and each index j.
        errors = {
            (k, j): sum(left(i, j) * x for i, x in enumerate(v) if x)
            for k, v in enumerate(vectors)
            for j in self._budget.metered(range(self._n), effort.fractions(self._n))
        }
        # The unknowns are, in each row, the entries with the most room. There is one for each vector, and a spare one
        # for each but the first, since the vectors may be dependent on those entries.
        room = N * np.array([[x != 0 for x in v] for v in vectors]).any(axis=0)
        roomiest = np.argsort(-room, axis=1)[:, : 2 * len(vectors) - 1].tolist()
        places = sorted({(max(i, j), min(i, j)) for j, row in enumerate(roomiest) for i in row if room[j, i] > 0})
        columns = [
            {(k, b): v[a] for k, v in enumerate(vectors) for a, b in ((i, j), (j, i)) if v[a]} for i, j in places
        ]
        corrections = solve_sparse(columns, errors, self._budget)
        for (i, j), x in zip(places, corrections or []):
            triangle[i][j] += mpq(str(x))
        return corrections is not None


def _has_stalled(deficits: list[float]) -> bool:
    return len(deficits) >= _MOST_LOOKS or (len(deficits) > 2 and min(deficits[-2:]) > _PROGRESS * deficits[-3])
