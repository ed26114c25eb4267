"""A float factor whose error is within a tolerance is a proof, once it is rounded. This can only say yes."""

from collections.abc import Generator, Iterator
from itertools import count, islice, takewhile
from math import inf

import numpy as np

from ..._sage import QQ, Matrix, Scalar
from ...algebra.floats import Array, UnitDiagonal, nonnegative_fit
from ...algebra.matrices import cleared
from ...copositive.descent import low_points, settled
from ...runtime.budget import Budget
from ..core.finding import Finding, Search
from .reflections import reflections

_SMALL_ORDER = 24  # up to here, a system with an equation for each entry is cheap


def search(A: Matrix, tolerance: Scalar, seed: int, budget: Budget, most: int | None = None) -> Search:
    Q, denominator = cleared(A)
    unit = (tolerance * denominator).denominator()
    room = int(tolerance * denominator * unit)
    Q = [[x * int(unit) for x in row] for row in Q]
    # The scale of an index is that of its diagonal entry, but at least that of the tolerance.
    padded = [[max(x, room) if i == j else x for j, x in enumerate(row)] for i, row in enumerate(Q)]
    scaling = UnitDiagonal(padded, budget)
    C = scaling.matrix + np.diag([(row[i] - padded[i][i]) / padded[i][i] for i, row in enumerate(Q)])
    sides = np.sqrt([room / row[i] for i, row in enumerate(padded)])
    slack = np.outer(sides, sides)
    values, widest = np.linalg.eigvalsh(C), len(C) ** 2 + 2 if most is None else most
    if slack.min() < 1e-15 or (C + slack).min() < 0 or values[0] < -sides @ sides:
        return
    if not widest and (np.abs(C) <= slack).all():
        yield Finding("zero matrix", [])
    if (values > sides @ sides).sum() > widest or not widest:  # the rank of each matrix that near is too high
        return
    for X in _factors(C, slack, widest, np.random.default_rng(seed), budget):
        if X is not None and X.shape[1] <= widest and (np.abs(X @ X.T - C) < 0.999 * slack).all():
            scale = scaling.mantissas[:, None]
            for bits in range(53):
                Y = np.ldexp(np.rint(np.ldexp(X * scale, bits)), -bits) / scale
                if (np.abs(Y @ Y.T - C) < 0.9995 * slack - 1e-15).all():
                    weight = QQ(4) ** -bits / (denominator * unit)
                    terms = [(weight, tuple(v)) for v in scaling.rounded(X.T, bits) if any(v)]
                    yield Finding("rounding within the tolerance", terms)
                    break
        yield None


def _factors(C: Array, slack: Array, widest: int, rng: np.random.Generator, budget: Budget) -> Iterator[Array | None]:
    """Nonnegative X with X X^T ever closer to C, from one start after another. None is a pause."""
    n, values = len(C), np.linalg.eigvalsh(C)
    rank = max(1, int((values > 1.5 * np.linalg.norm(slack) / n**0.5).sum()))
    roots = [_root(C, slack, min(r, widest), budget) for r in (rank, max(rank, int((values > slack.min() / 4).sum())))]
    # At a low rank, fresh starts do better than a long polish.
    polish = n <= _SMALL_ORDER and 3 * rank > 2 * n
    for attempt in count():
        budget.report("factor within the tolerance", f"attempt {attempt + 1}")
        budget.step()
        start, root = budget.effort, roots[attempt % 2]
        width = min(widest, int(root.shape[1] * (1, 1.5, 1, 2.5, 1, 1.2)[attempt % 6]) + attempt // 6 * (attempt % 2))
        best, X, waited = np.inf, root, 0
        for U in islice(reflections(root, lambda Z: np.maximum(Z, 0), width, rng, budget, rigid=True), 9, None, 10):
            factor = np.maximum(root @ U, 0)
            error = np.linalg.norm(factor @ factor.T - root @ root.T)
            waited = 0 if error < 0.7 * best else waited + 1
            best, X = (error, factor) if error < best else (best, X)
            yield factor
            if waited > (5 if polish else 30 + 2 * attempt) or error < 1e-14:
                break
        if n <= _SMALL_ORDER and attempt % 2:
            ends = inf if polish else budget.effort + (budget.effort - start) * (3 + attempt)
            yield from takewhile(lambda _, ends=ends: budget.effort < ends, _polished(X, C, slack, rng, budget))  # type: ignore[misc]


def _root(C: Array, slack: Array, rank: int, budget: Budget) -> Array:
    """R with at most this many columns, and R R^T within the slack of C if alternating projections soon reach that."""
    target = C
    for _ in range(100):
        budget.spend(40 + len(C) ** 2 / 10 + len(C) ** 3 / 20000)
        values, vectors = (part[..., -rank:] for part in np.linalg.eigh(target))
        root = vectors[:, values > 0] * np.sqrt(values[values > 0]) if values[-1] > 0 else 0 * vectors
        if (np.abs(root @ root.T - C) < 0.98 * slack).all():
            break
        target = np.clip(root @ root.T, np.maximum(C - 0.8 * slack, 0), np.maximum(C + 0.8 * slack, 0))
    return root


def _polished(X: Array, C: Array, slack: Array, rng: np.random.Generator, budget: Budget) -> Iterator[Array | None]:
    """On the boundary, reflections only wander. Move the columns downhill, and add those that the error asks for.

    The target is the matrix within the tolerance that is nearest to the one reached.
    """
    i, j = np.triu_indices(len(C))
    target, errors = np.maximum(C, 0), [np.inf] * 40
    while len(errors) < 1000 and not min(errors[-40:]) > 0.8 * min(errors[:-39]):
        errors.append(np.abs(X @ X.T - target).max())
        X = yield from _downhill(X + errors[-1] / 10 * rng.random(X.shape), target, budget)
        for _ in range(3):
            yield X
            target = np.clip(X @ X.T, C - 0.97 * slack, C + 0.97 * slack)
            R = X @ X.T - target
            R = (R + np.diag(R.diagonal())) / (np.abs(R).max() or 1)
            V = np.column_stack(
                [X[:, X.max(axis=0) > 1e-9], *(settled(R, x, budget)[1] for x in low_points(R, budget))]
            )
            V /= np.linalg.norm(V, axis=0)
            budget.spend(100 + len(i) * V.shape[1] ** 2 / 400)
            try:
                weights = nonnegative_fit(V[i] * V[j], target[i, j])
            except np.linalg.LinAlgError:
                return
            X = V[:, weights > 0] * np.sqrt(weights[weights > 0])


def _downhill(X: Array, C: Array, budget: Budget) -> Generator[None, None, Array]:
    """Levenberg and Marquardt's method on Z, where X = Z∘Z, for as long as it gains much."""
    i, j = np.triu_indices(len(C))
    equations, Z, damping = np.arange(len(i)), np.sqrt(X), 1.0
    residual = (X @ X.T - C)[i, j]
    norms = [np.linalg.norm(residual)]
    while len(norms) < 100 and norms[-1] > 1e-15 and (len(norms) < 20 or norms[-1] < 0.7 * norms[-15]):
        budget.spend(60 + len(i) * X.size * (1 / 300 + len(i) / 30000))
        J = np.zeros((len(i), *X.shape))
        J[equations, i] += 2 * Z[i] * X[j]
        J[equations, j] += 2 * Z[j] * X[i]
        J = J.reshape(len(i), -1)
        step = J.T @ np.linalg.solve(J @ J.T + (damping * norms[-1] + 1e-15) * np.eye(len(i)), residual)
        trial = Z - step.reshape(X.shape)
        better = (trial**2 @ trial.T**2 - C)[i, j]
        if np.linalg.norm(better) < norms[-1]:
            Z, X, residual, damping = trial, trial**2, better, damping / 5
        else:
            damping *= 4
        norms.append(np.linalg.norm(residual))
        yield None
    return X
