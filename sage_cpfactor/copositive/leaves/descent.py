"""Local minima of a quadratic form on the standard simplex, in floats. Importing this module imports NumPy."""

import numpy as np

from ...algebra.floats import Array
from ...runtime import effort
from ...runtime.budget import Budget

_MOST_STARTS = 200  # more runs than this seldom reach a new support
_LARGEST_SUPPORT = 100  # a descent only has to come near a minimum: ``settled`` adds any further indices
_SETTLING_MOVES = 12  # that only shift weight, enough to rank the points by their values
_TIE = 1e-9  # noise on the gradients, so that runs from one start part ways at a tie
_FLAT = 1e-30  # stands for a curvature that is not positive: the move then goes all the way
_RIDGE = 1e-14  # keeps the system of a face solvable where the form is flat on it
_CONCAVE = -1e-15  # a curvature below this is not due to rounding
_NOISE = 1e-11  # a slope that is smaller is not worth a larger face
_NEGLIGIBLE = 1e-9  # an entry that is smaller is taken to be zero


def descend(C: Array, X: Array, moves: int, budget: Budget, apart: Array | None = None) -> Array:
    """Each row of X, which is a point of the simplex, after so many moves downhill.

    A move shifts weight from the worst index in use to the best one, as far as that pays. Two indices that are
    ``apart`` never come to be in use together.
    """
    X, runs, diagonal = X.copy(), np.arange(len(X)), C.diagonal()
    gradient = X @ C
    penalty = _TIE * np.random.default_rng(0).random(X.shape)
    if apart is not None:
        barrier = 4 * np.abs(C).max() + 1  # more than any two slopes differ by
        penalty += barrier * ((X > 0) @ apart.astype(float))
    for _ in range(moves):
        budget.spend(effort.arrays(X.size, passes=6))
        into = (gradient + penalty).argmin(axis=1)
        out = np.where(X > 0, gradient, -np.inf).argmax(axis=1)
        slope = np.maximum(gradient[runs, out] - gradient[runs, into], 0)
        curvature = diagonal[into] + diagonal[out] - 2 * C[into, out]
        amount = np.minimum(slope / np.maximum(curvature, _FLAT), X[runs, out])
        if apart is not None:
            joins = (amount > 0) & (X[runs, into] == 0)
            leaves = (amount > 0) & (X[runs, out] == amount)
            penalty[joins] += barrier * apart[into[joins]]
            penalty[leaves] -= barrier * apart[out[leaves]]
        X[runs, out] -= amount
        X[runs, into] += amount
        gradient += amount[:, None] * (C[into] - C[out])
    return X


def low_points(C: Array, budget: Budget, starts: Array | None = None) -> list[Array]:
    """Points with different supports, the lowest first, from these rows, or else twice from each vertex."""
    n = len(C)
    if starts is None:
        vertices = np.resize(np.random.default_rng(0).permutation(n), min(2 * n, _MOST_STARTS))
        starts = np.eye(n)[vertices]
    moves = min(n // 2, _LARGEST_SUPPORT) + _SETTLING_MOVES  # each of the first may bring in one index
    X = descend(C, starts, moves, budget)
    points: dict[bytes, Array] = {}
    for k in np.argsort(((X @ C) * X).sum(axis=1), kind="stable"):
        points.setdefault((X[k] > 0).tobytes(), X[k])
    return list(points.values())


def settled(C: Array, x: Array, budget: Budget) -> tuple[float, Array]:
    """The value at a local minimum below x, and that point to full precision, by the method of active sets."""
    x = x.copy()
    S = np.flatnonzero(x > 0)
    for _ in range(20 + 3 * len(C)):  # each index may join and leave. Only cycling takes longer
        budget.spend(effort.arrays(len(S) ** 2, passes=20) + effort.product(len(S), len(S), len(S)))
        M = C[S][:, S] + _RIDGE * np.eye(len(S))
        try:
            step = _stationary_point(M) - x[S]
        except np.linalg.LinAlgError:
            break
        is_convex = step @ M @ step > _CONCAVE
        if not is_convex:  # the stationary point is then the highest on its line
            step = -step
        reach = np.divide(x[S], -step, out=np.full(len(S), np.inf), where=step < 0)
        if is_convex and reach.min() >= 1:  # the least point of this face lies inside it
            x[S] = np.maximum(x[S] + step, 0)
            gradient = C @ x
            if gradient.min() > x @ gradient - _NOISE or gradient.argmin() in S:
                break
            S = np.append(S, gradient.argmin())
        elif 0 < reach.min() < np.inf:  # the way down ends on a smaller face
            x[S] = np.maximum(x[S] + reach.min() * step, 0)
            x[S[reach.argmin()]] = 0
            S = np.delete(S, reach.argmin())
        else:
            break
    x[x < _NEGLIGIBLE] = 0
    x /= x.sum()
    return float(x @ C @ x), x


def _stationary_point(M: Array) -> Array:
    """The x with sum 1 for which all entries of Mx are equal."""
    system = np.ones((len(M) + 1, len(M) + 1))
    system[:-1, :-1], system[-1, -1] = M, 0
    return np.linalg.solve(system, np.eye(len(M) + 1)[-1])[:-1]
