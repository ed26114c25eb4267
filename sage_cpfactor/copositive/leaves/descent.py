"""Local minima of a quadratic form on the standard simplex, in floats."""

import numpy as np

from ...algebra.floats import Array
from ...runtime.budget import Budget

_NOISE = 1e-11


def descents(C: Array, budget: Budget) -> list[Array]:
    """Low points with different supports, the lowest first.

    From many vertices at once, this keeps moving weight from the worst index in use to the best one.
    """
    n, rng = len(C), np.random.default_rng(0)
    starts = np.resize(rng.permutation(n), min(2 * n, 200))
    runs, diagonal = np.arange(len(starts)), C.diagonal()
    X, gradient = np.eye(n)[starts], C[starts]
    noise = 1e-9 * rng.random(X.shape)  # so that ties part ways
    for _ in range(12 + min(n, 200) // 2):
        budget.spend(25 + X.size / 250)
        into, out = (gradient + noise).argmin(axis=1), np.where(X > 0, gradient, -np.inf).argmax(axis=1)
        curvature = diagonal[into] + diagonal[out] - 2 * C[into, out]
        slope = np.maximum(gradient[runs, out] - gradient[runs, into], 0)
        amount = np.minimum(slope / np.maximum(curvature, 1e-30), X[runs, out])
        X[runs, out] -= amount
        X[runs, into] += amount
        gradient += amount[:, None] * (C[into] - C[out])
    points: dict[bytes, Array] = {}
    for k in np.argsort((X * gradient).sum(axis=1), kind="stable"):
        points.setdefault((X[k] > 0).tobytes(), X[k])
    return list(points.values())


def settled(C: Array, x: Array, budget: Budget) -> tuple[float, Array]:
    """A local minimum below x, by the method of active sets."""
    x = x.copy()
    S = np.flatnonzero(x > 0)
    for _ in range(20 + 3 * len(C)):
        budget.spend(40 + len(S) ** 2 / 60)
        system = np.ones((len(S) + 1, len(S) + 1))
        system[:-1, :-1], system[-1, -1] = C[S][:, S] + 1e-14 * np.eye(len(S)), 0
        try:
            step = np.linalg.solve(system, np.eye(len(S) + 1)[-1])[:-1] - x[S]
        except np.linalg.LinAlgError:
            break
        convex = step @ system[:-1, :-1] @ step > -1e-15
        step = step if convex else -step
        reach = np.where(step < 0, x[S] / np.maximum(-step, 1e-300), np.inf)
        if convex and reach.min() >= 1:
            x[S] = np.maximum(x[S] + step, 0)
            gradient = C @ x
            if gradient.min() > x @ gradient - _NOISE or gradient.argmin() in S:
                break
            S = np.append(S, gradient.argmin())
        elif 0 < reach.min() < np.inf:
            x[S] = np.maximum(x[S] + reach.min() * step, 0)
            x[S[reach.argmin()]] = 0
            S = np.delete(S, reach.argmin())
        else:
            break
    x[x < 1e-9] = 0
    x /= x.sum()
    return float(x @ C @ x), x
