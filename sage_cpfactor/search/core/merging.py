"""Floats find one vector of a factorization as a cluster of nearly parallel columns. This makes each cluster one."""

import numpy as np

from ...algebra.floats import Array
from ...runtime import effort
from ...runtime.budget import Budget

# In units of the radius, what is smaller than this is an error of the cluster, and no part of its vector.
# The bound on an entry is far below the radius, since dropping a true one spoils the pattern for good.
_LEAST_ENTRY, _LEAST_LENGTH = 1 / 30, 1 / 3


def merged_columns(X: Array, radius: float, budget: Budget) -> Array:
    """A factor of nearly the same matrix, with one column for those of X that are within this angle of a longer one."""
    lengths = np.linalg.norm(X, axis=0)
    units, masses = X[:, lengths > 0] / lengths[lengths > 0], lengths[lengths > 0] ** 2
    free, merged = np.ones(len(masses), dtype=bool), []
    for k in np.argsort(-masses, kind="stable"):
        if free[k]:
            support = np.flatnonzero(units[:, k])
            budget.spend(effort.arrays(len(support) * len(masses) / 5))
            cluster = free & (units[support, k] @ units[support] > 1 - radius**2 / 2)
            free &= ~cluster
            merged.append(units[:, cluster] @ masses[cluster] / np.sqrt(masses[cluster].sum()))
    Y = np.array(merged).reshape(-1, len(X)).T
    Y[_LEAST_ENTRY * radius > Y] = 0
    return Y[:, np.linalg.norm(Y, axis=0) > _LEAST_LENGTH * radius]
