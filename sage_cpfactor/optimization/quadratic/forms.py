"""The forms in the slacks that equal the objective less a bound, and how they split into semidefinite and nonnegative.

Many do, since the slacks depend on each other. S is the one that has the right multipliers at the known zeros. Adding a
multiple of M, which is the squared distance from the slacks that can occur, changes nothing for those.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra.floats import Array
from ...algebra.linear import echelon_form, solve_sparse
from ...algebra.matrices import cleared, from_rows
from ...runtime import effort
from ...runtime.budget import Budget
from ..cones import combinations, floats, identity, independent, power_of_two, rescaled
from .minima import Minima
from .reduction import padded
from .relaxation import Relaxation, null_space


class Forms:
    """All is in ``scaled`` terms: each slack is measured in a power of two near its unit, and values in ``scale``.

    The bound is ``value``. The rows of ``points`` are zeros y, and those of ``slopes`` are what S must give at their
    slacks. ``base`` is a nonnegative part of S, which stands for the gap between the bound and those zeros.
    """

    def __init__(
        self, minima: Minima, value: Scalar, points: Matrix, slopes: Matrix, spare: Vector, budget: Budget
    ) -> None:
        slacks, self._budget, self._scale = minima.slacks, budget, minima.scale
        self.units = vector(QQ, list(map(power_of_two, slacks.unit)))
        self._basis, inverses = slacks.basis, [1 / unit for unit in self.units]
        own = [self.units[i] for i in slacks.basis]
        self._T = rescaled(inverses, slacks.T, own)
        self._R = rescaled(own, minima.above(value), own) / self._scale
        self.V = np.linalg.qr(floats(self._T))[0]

        self._zeros = rescaled([], points * slacks.T.transpose(), inverses)
        sizes = [1 / power_of_two(max(s)) for s in self._zeros.rows()]
        self._zeros = rescaled(sizes, self._zeros, [])
        slopes = rescaled(sizes, slopes, self.units) / self._scale
        self._base = rescaled(self.units, spare, self.units) / self._scale

        # The rows of D are the dependencies among the slacks.
        others, pick = sorted(set(range(slacks.m)) - set(slacks.basis)), identity(slacks.m)
        self._D = (pick - self._T * pick.matrix_from_rows(slacks.basis)).matrix_from_rows(others)
        rows = independent(self._zeros, budget)
        W = combinations(self._zeros[rows, :].transpose(), slopes[rows, others].transpose(), budget)
        cross = self._D.transpose() * W
        self._S = padded(self._R, slacks.basis, slacks.m) + cross + cross.transpose()
        self._slopes = slopes - self._zeros * self._base
        self._C = floats(self._S - self._base)
        self._spared = self._zeros * self._base

    def unscaled(self, form: Matrix) -> Matrix:
        inverses = [1 / unit for unit in self.units]
        return rescaled(inverses, form * self._scale, inverses)

    def penalized(self, penalty: int) -> Matrix:
        """S + ``penalty`` M, unscaled. M is near the projector on the rows of D, and has its kernel exactly."""
        D = floats(self._D)
        bits = int(np.log2(1 + np.abs(D).sum(axis=1).max(initial=0))) + 4
        try:
            G = np.tril(np.linalg.inv(np.linalg.cholesky(D @ D.T)))
        except np.linalg.LinAlgError:
            G = np.eye(len(D))
        np.fill_diagonal(G, np.maximum(G.diagonal(), 2.0**-bits))
        rows = rounded(G, bits) * self._D
        M = penalty * rows.transpose() * rows
        self._penalty = floats(M)
        return self.unscaled(self._S + M)

    def _zeros_within(self, live: Sequence[int]) -> list[int]:
        return [a for a, s in enumerate(self._zeros.rows()) if set(s.support()) <= set(live)]

    def relaxation(self, live: list[int]) -> Relaxation:
        """On the face where only these slacks are positive."""
        self._budget.spend(3 * effort.eigenvalues(len(self.V)))
        V = self.V[live] @ null_space(np.delete(self.V, live, axis=0))
        zeros = self._zeros_within(live)
        X, tight = floats(self._zeros[zeros, live]), np.zeros((len(live), len(live)), dtype=bool)
        for a, x in zip(zeros, X):
            slopes, spared = self._slopes[a], self._spared[a]
            tight[x > 0] |= [100 * slopes[i] <= spared[i] for i in live]
        return Relaxation(self._C[np.ix_(live, live)], V, X, tight | tight.T, self._budget)

    def _exact(self, N: Array, least: float, live: list[int]) -> Matrix | None:
        """The base and a rounding of N. What that leaves at the zeros is put right where there is the most room."""
        zeros, base = self._zeros_within(live), self._base[live, live]
        exact = rounded((N + N.T) / 2, int(np.log2(len(N) ** 2 / least)) + 6)
        X = self._zeros[zeros, live]
        rows = independent(X, self._budget)
        X, errors = X[rows, :], (self._slopes[zeros, live] - X * exact)[rows, :]
        room = (N + floats(base)) * floats(X).max(axis=0, initial=0)
        roomiest = np.argsort(-room, axis=1)[:, : 2 * len(rows)].tolist()
        places = sorted({(max(i, j), min(i, j)) for j, row in enumerate(roomiest) for i in row if room[j, i] > 0})
        places.sort(key=lambda place: -max(room[place], room[place[::-1]]))
        columns = [
            {(k, b): X[k, a] for k in range(len(rows)) for a, b in ((i, j), (j, i)) if X[k, a]} for i, j in places
        ]
        target = {(k, j): x for k, row in enumerate(errors.rows()) for j, x in enumerate(row)}
        corrections = solve_sparse(columns, target, self._budget)
        if corrections is None:
            return None
        exact += base
        for (i, j), x in zip(places, corrections):
            exact[i, j] = exact[j, i] = exact[i, j] + x
        return exact if min(exact.list()) >= 0 else None

    def split(self, N: Array, least: float) -> tuple[Matrix, Matrix] | None:
        """For all slacks at once no penalty is needed: the rest is written in the basis alone. Both are unscaled."""
        exact = self._exact(N, least, list(range(len(N))))
        if exact is None:
            return None
        rest = padded(self._R - self._T.transpose() * exact * self._T, self._basis, len(N))
        return self.unscaled(rest), self.unscaled(exact)

    def leaf(self, N: Array, least: float, live: list[int]) -> dict[str, Any] | None:
        """The step that should close the case of these slacks, for the form that was last ``penalized``."""
        exact, n = self._exact(N, least, live), len(live)
        if exact is None:
            return None
        # In the reduced echelon form from the right, no two vectors end at the same index.
        ends, echelon = echelon_form(cleared(self._zeros[self._zeros_within(live), live[::-1]])[0], self._budget, n)
        kept = [live[i] for i in range(n) if n - 1 - i not in ends]
        places = [live.index(i) for i in kept]
        self._budget.spend(2 * effort.eigenvalues(n) + effort.fractions(3 * n * n))
        P = (self._C + self._penalty)[np.ix_(kept, kept)] - floats(exact - self._base[live, live])[
            np.ix_(places, places)
        ]
        values = np.linalg.eigvalsh(P) if kept else np.ones(1)
        if not values[0] > 1e-15 * n * values[-1]:
            return None
        bits = max(0, int(np.log2(8 * n * np.sqrt(values[-1]) / values[0]))) + 1
        L = np.rint(np.ldexp(np.linalg.cholesky(P - 0.9 * values[0] * np.eye(len(P))), bits))
        return {
            "rule": "semidefinite",
            "times": str(4**bits / self._scale),
            "scale": [str(self.units[i]) for i in live],
            "subtract": [list(map(str, row.list()[: i + 1])) for i, row in enumerate((exact * 4**bits).rows())],
            "kernel": [list(map(str, row.list()[::-1])) for row in echelon.rows()[: len(ends)]],
            "factor": [[str(int(x)) for x in row[: i + 1]] for i, row in enumerate(L.tolist())],
        }


def rounded(M: Array, bits: int) -> Matrix:
    """To so many binary places."""
    digits = np.rint(np.ldexp(M, bits)).tolist()
    return from_rows([list(map(int, row)) for row in digits], QQ, M.shape[1]) / QQ(2) ** bits
