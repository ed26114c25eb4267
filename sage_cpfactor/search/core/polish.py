"""Recover the vectors of a factorization on the boundary, which column generation only circles round.

The float vectors in use come in clusters, one around each true vector. Each cluster is merged into a row of X, and
Gauss-Newton solves X^T X = Q on the supports found. That system alone is singular on the boundary, which would leave
half of the digits wrong. So the supporting form W joins the unknowns, with the equations that each row of X is a
stationary point of W. Together they converge quadratically, and LLL then recognizes the rows as integer vectors.
"""

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import Point
from ...runtime.budget import Budget
from .region import Region

_MOST_UNKNOWNS = 400


def recovered_vectors(
    region: Region, points: Array, weights: Array, W: Array, radius: float, budget: Budget
) -> list[Point]:
    """Integer vectors for a factorization near the sum of weight * x x^T, whose clusters have the given radius."""
    X = merged_rows(points, weights, radius)
    if not 0 < np.count_nonzero(X) <= _MOST_UNKNOWNS:
        return []
    polished = _gauss_newton(region.block.scaling.matrix, X.copy(), W.copy(), budget)
    if polished is not None:
        return [v for x in polished if x.max() > 0 for v in region.grid(x).recognized(x, 36)]
    return [v for x in X for v in region.grid(x).recognized(x, int(-np.log2(radius / 10)))] if radius < 0.01 else []


def merged_rows(points: Array, weights: Array, radius: float) -> Array:
    """One row y for each cluster of points, with y y^T close to its sum of weight * x x^T."""
    lengths = np.linalg.norm(points, axis=1)
    units, masses = points / lengths[:, None], weights * lengths**2
    free, merged = np.ones(len(units), dtype=bool), []
    for k in np.argsort(-masses, kind="stable"):
        if free[k]:
            cluster = free & (units @ units[k] > 1 - radius**2 / 2)
            free &= ~cluster
            merged.append(masses[cluster] @ units[cluster] / np.sqrt(masses[cluster].sum()))
    X = np.array(merged)
    X[radius / 30 > X] = 0
    return X[np.linalg.norm(X, axis=1) > radius / 3]


def _gauss_newton(C: Array, X: Array, W: Array, budget: Budget) -> Array | None:
    """The polished X, or None if the residual does not vanish."""
    rows, columns = np.nonzero(np.triu(C))
    halved = np.where(rows == columns, 0.5, 1)
    normal = W[rows, columns] / (W[rows, columns] ** 2).sum()  # fixes the scale of W
    errors: list[float] = []
    for _ in range(30):
        vector, entry = np.nonzero(X)
        residual = np.concatenate(
            [(X.T @ X - C)[rows, columns], (X @ W)[vector, entry], [normal @ W[rows, columns] - 1]]
        )
        errors.append(np.abs(residual).max())
        if not 1e-14 < errors[-1] < 10 or (len(errors) > 4 and errors[-1] > min(errors[:-4]) / 4):
            break
        others = X[vector]
        gram = (rows == entry[:, None]) * others[:, columns] + (columns == entry[:, None]) * others[:, rows]
        jacobian = np.block(
            [
                [gram.T, np.zeros((len(rows), len(rows)))],
                [(vector == vector[:, None]) * W[np.ix_(entry, entry)], gram * halved],
                [np.zeros(len(entry)), normal],
            ]
        )
        budget.spend(200 + len(jacobian) ** 3 / 500)
        step = np.linalg.lstsq(jacobian, -residual, rcond=min(1e-4, max(1e-10, errors[-1] / 10)))[0]
        X[vector, entry] = np.maximum(0, X[vector, entry] + step[: len(entry)])
        W[rows, columns] = W[columns, rows] = W[rows, columns] + step[len(entry) :]
    return np.where(X > 1e-10, X, 0) if errors[-1] < 1e-12 else None
