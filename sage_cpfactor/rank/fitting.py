"""Move a float factor onto a matrix, while each of its columns stays nonnegative and on its own clique."""

import numpy as np

from ..algebra.floats import Array
from ..runtime.budget import Budget

MOST_UNKNOWNS = 1500  # the systems are dense


def fitted(C: Array, rank: int, X: Array, allowed: Array, budget: Budget, floor: float = 0) -> Array | None:
    """A factor of C near X that is zero outside the ``allowed`` entries and at least ``floor`` on them, or None.

    This is Levenberg and Marquardt's method, projected. That the columns lie in the range of C follows from the other
    equations, but only to half of the digits, so it is asked for too.
    """
    kernel = np.linalg.eigh(C)[1][:, : len(C) - rank]
    P, X = kernel @ kernel.T, np.maximum(X, floor) * allowed

    def error(X: Array) -> float:
        return float(np.sqrt(((X @ X.T - C) ** 2).sum() / 2 + ((P @ X) ** 2).sum()))

    errors, damping = [error(X)], 0.3
    while errors[-1] > 2e-15 * len(C) and (len(errors) < 8 or errors[-1] < 0.7 * errors[-8]):
        gradient = 2 * (X @ X.T - C) @ X + 2 * P @ X
        i, a = np.nonzero(allowed & ((floor < X) | (gradient < 0)))
        budget.spend(120 + len(i) ** 2 / 40 + len(i) ** 3 / 40000)
        crossed = X[np.ix_(i, a)]
        H = (i == i[:, None]) * (X.T @ X)[np.ix_(a, a)] + crossed * crossed.T + (a == a[:, None]) * P[np.ix_(i, i)]
        H[np.diag_indices(len(i))] += damping * errors[-1] + 1e-13
        trial = X.copy()
        trial[i, a] = np.maximum(floor, X[i, a] - np.linalg.solve(H, gradient[i, a] / 2))
        if error(trial) < errors[-1]:
            X, damping = trial, damping / 3
        else:
            damping *= 5
        errors.append(error(X))
    return X if errors[-1] < 2e-14 * len(C) else None
