"""Float factors that solve X X^T = C to full precision, as the exact methods for few terms need them."""

import numpy as np

from ..algebra.floats import Array
from ..runtime import effort
from ..runtime.budget import Budget
from ..search.core.fit import BRISK, Fit
from ..search.core.schedule import finished

_GOAL, _SOLVED = 2e-15, 2e-14  # errors for each index: the floats' own, and one that still counts as a solution


class Equations:
    """X X^T = C, for a C of this rank. W is a copositive matrix that is orthogonal to C, if one is known."""

    def __init__(self, C: Array, rank: int, W: Array | None, budget: Budget) -> None:
        budget.spend(effort.eigenvalues(len(C)))
        self._C, self._W, self._budget = C, W, budget
        used = np.flatnonzero(C.diagonal())
        self._kernel = np.zeros((max(0, len(used) - rank), len(C)))
        if len(self._kernel):
            self._kernel[:, used] = np.linalg.eigh(C[np.ix_(used, used)])[1].T[: len(self._kernel)]

    def _fit(self, allowed: Array) -> Fit:
        return Fit(self._C, allowed, self._budget, self._kernel, self._W)

    def solution(self, X: Array, allowed: Array, floor: float = 0) -> Array | None:
        """One near X that is at least ``floor`` on the ``allowed`` entries and zero elsewhere, or None."""
        if not allowed.any():
            return None if self._C.any() else 0 * X
        fit = self._fit(allowed)
        if not fit.is_affordable():
            return None
        X, error = finished(fit.run(X, _GOAL * len(X), BRISK, floor))
        return X if error < _SOLVED * len(X) else None

    def freedoms(self, X: Array, rng: np.random.Generator) -> list[int]:
        """For each column of a solution, in how many directions it can move with its zeros kept."""
        return self._fit(X > 0).freedoms(X, rng)
