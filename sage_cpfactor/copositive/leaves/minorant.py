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
from ...runtime.budget import Budget
from .scaling import Scaled

_MARGINS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
_ROUNDS = 10  # between two looks at the progress


def cost(n: int) -> float:
    """The effort of one reflection."""
    return 40 + n * n / 10 + n**3 / 20000


def is_semidefinite(C: Array, budget: Budget) -> bool:
    """As far as floats can tell."""
    budget.spend(cost(len(C)) / 2)
    return bool(np.linalg.eigvalsh(C)[0] > -1e-11)


def is_strict(step: dict[str, Any]) -> bool:
    """Whether a leaf leaves room for no zero: it lowers the whole diagonal, or its factor is invertible."""
    lowered, invertible = (all(row[-1] != "0" for row in step[key]) for key in ("subtract", "factor"))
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
        if least < -1e-11 or (least < 1e-11 and not scaled.rational):
            return None
        kernel = kernel_basis(scaled.rows, n, self._budget) if least < 1e-11 else []
        return self._leaf(scaled.matrix, np.zeros((n, n)), kernel)

    def search(self, zeros: Sequence[Point], level: Any) -> dict[str, Any] | None:
        """The ``zeros`` are those of C less ``level`` times w w^T, for the weights w of the scaling."""
        n, budget, self._level = self._n, self._budget, mpq(str(level))
        C, X, tight = self._lowered(zeros)
        basis = np.linalg.svd(X)[2][np.linalg.matrix_rank(X, 1e-10) :].T if zeros else np.eye(n)
        Z, floor = np.minimum(C, 1), np.where(tight, C, -np.inf)
        for margin in _MARGINS if basis.size else ():
            deficits = [np.inf] * 3
            while len(deficits) < 60 and not min(deficits[-2:]) > 0.8 * deficits[-3]:
                for _ in range(_ROUNDS):
                    budget.spend(cost(n))
                    M = np.clip(Z, floor, C)
                    values, vectors = np.linalg.eigh(basis.T @ (2 * M - Z) @ basis if zeros else 2 * M - Z)
                    vectors = basis @ vectors if zeros else vectors
                    P = (vectors * np.maximum(values, margin)) @ vectors.T
                    # Long steps, and damping, without which Z drifts for hundreds of rounds in a few entries.
                    Z = M + 0.95 * (Z - M + 1.7 * (P - M))
                N = self._balanced(C - M, C, X, tight) if np.abs(P - M).max() < 0.1 else C - M
                least = np.linalg.eigvalsh(basis.T @ (C - N) @ basis)[0]
                if least > 0 and (leaf := self._leaf(C - N, N, self._independent(zeros))) is not None:
                    return leaf
                deficits.append(abs(least))
            self.blame = np.abs(P - M).sum(axis=1)
            if least < -30 * margin:  # more than the margin can explain
                break
        return None

    def _lowered(self, zeros: Sequence[Point]) -> tuple[Array, Array, Array]:
        """C less its level; the zeros as rows; and the entries in which P must equal it."""
        scaled, n = self._scaled, self._n
        X, tight = np.array([scaled.floats(x) for x in zeros]).reshape(-1, n), np.zeros((n, n), dtype=bool)
        for v, x in zip(zeros, X):
            self._budget.spend(n * np.count_nonzero(x) / 5)
            height = self._level * dot(scaled.weights, v)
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
        N, slopes = np.where(tight, 0, N + 1e-6 * bool(len(X))), np.maximum(X @ C, 0)
        for _ in range(50):
            if np.abs(X @ N - slopes).max(initial=0) < 1e-13:
                break
            self._budget.spend(len(X) * (20 + N.size / 200))
            for x, slope in zip(X, slopes):
                factors = np.where(x > 0, 1, slope / np.maximum(x @ N, 1e-300))
                N[x > 0] *= factors
                N[:, x > 0] *= factors[:, None]
        return N

    def _leaf(self, P: Array, N: Array, kernel: list[Point]) -> dict[str, Any] | None:
        """Round P, which is C less its level and less N, and have the step checked."""
        scaled, n = self._scaled, self._n
        kept = sorted(set(range(n)) - {max(i for i, x in enumerate(v) if x) for v in kernel})
        P = P * np.outer(scaled.mantissas, scaled.mantissas)
        definite = P[np.ix_(kept, kept)]
        self._budget.spend(cost(n))
        least = np.linalg.eigvalsh(definite)[0]
        if least < 1e-15 * n * n:
            return None
        bits = int(np.log2(8 * n / least)) + 1 + 4 * bool(kernel)
        L = np.rint(np.ldexp(np.linalg.cholesky(definite - 0.9 * least * np.eye(len(kept))), bits))
        scale = [mpq(2) ** (bits - s) for s in scaled.shifts]
        vectors = [[x << s for x, s in zip(v, scaled.shifts)] for v in kernel]
        subtracted = self._subtracted(np.ldexp(P, 2 * bits), N, scale, vectors)
        if subtracted is None:
            return None
        step = {
            "rule": "semidefinite",
            "times": str(mpq(int(self._case.D) if scaled.rational else 1 << scaled.bits) / self._unit),
            "scale": list(map(str, scale)),
            "subtract": [[str(mpq(x)) for x in row] for row in subtracted],
            "kernel": [[str(mpq(x)) for x in v] for v in vectors],
            "factor": [[str(int(x)) for x in row[: i + 1]] for i, row in enumerate(L.tolist())],
        }
        with suppress(InvalidCertificate):
            follow(self._case, step, self._unit, self._budget)
            return step
        return None

    def _subtracted(self, P: Array, N: Array, scale: list[Any], vectors: Rows) -> Rows | None:
        """The triangle that takes the scaled C close to P, and makes it vanish exactly at the vectors."""
        scaled, budget, n = self._scaled, self._budget, self._n
        weights, triangle, left = [s * w for s, w in zip(scale, scaled.weights)], [], []
        for i, (targets, lowered) in enumerate(budget.metered(zip(P.tolist(), (N > 0).tolist()), 2 * n)):
            row = [scale[i] * s * c for s, c in zip(scale, scaled.rows[i][: i + 1])]
            least = [self._level * weights[i] * w for w in weights] if self._level else [0] * n
            cut = (int(x) - int(p) if low else 0 for x, p, low in zip(row, targets, lowered))
            triangle.append(list(map(max, cut, least)))
            left.append([x - y for x, y in zip(row, triangle[i])])
        # What rounding has left is put right in the entries that have the most room.
        target = {
            (k, j): sum(left[max(i, j)][min(i, j)] * x for i, x in enumerate(v) if x)
            for k, v in enumerate(vectors)
            for j in budget.metered(range(n), n / 2)
        }
        room = N * np.array([[x != 0 for x in v] for v in vectors]).reshape(-1, n).any(axis=0)
        roomiest = np.argsort(-room, axis=1)[:, : 2 * len(vectors) - 1].tolist() if vectors else []
        places = sorted({(max(i, j), min(i, j)) for j, row in enumerate(roomiest) for i in row if room[j, i] > 0})
        columns = [
            {(k, b): v[a] for k, v in enumerate(vectors) for a, b in ((i, j), (j, i)) if v[a]} for i, j in places
        ]
        corrections = solve_sparse(columns, target, budget)
        for (i, j), x in zip(places, corrections or []):
            triangle[i][j] += mpq(str(x))
        return None if corrections is None else triangle
