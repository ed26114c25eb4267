"""A nonnegative factor in floats, by Elser's reflect-reflect iteration.

The factors of a matrix are its root times the matrices with orthonormal rows. The iteration reflects in turn in that
set and in the one of the factors that are wanted: those whose columns are nonnegative, and lie on cliques.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...algebra.floats import Array
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible

MOST_CLIQUES = 1000  # above this, a column takes its clique greedily


def reflections(
    root: Array,
    wanted: Callable[[Array], Array],
    width: int,
    rng: np.random.Generator,
    budget: Budget,
    *,
    rigid: bool = False,
) -> Iterator[Array]:
    """Endless U with ``width`` columns and orthonormal rows, such that ``root`` U approaches the ``wanted`` set.

    ``wanted`` maps a factor to a nearest one in that set. Long steps with damping take a quarter of the rounds of
    the plain iteration. Where the factor is ``rigid``, or nearly so, milder ones are better at finding it.
    """
    length, kept = (1.2, 0.995) if rigid else (1.7, 0.95)
    n, r = root.shape
    Z = np.abs(rng.standard_normal((n, width))) / np.sqrt(width)
    while True:
        budget.spend(40 + n * width / 100 + (n + r) * r * width / 15000 + r * r / 10 + r**3 / 10000)
        X = wanted(Z)
        U = interruptible(partial(_orthonormal, root.T @ (2 * X - Z)), budget, quick=r <= 1200)
        Z = X + kept * (Z - X + length * (root @ U - X))
        yield U


def _orthonormal(M: Array) -> Array:
    """The nearest matrix with orthonormal rows. Unless M is badly conditioned, its Gram matrix is the faster way."""
    values, vectors = np.linalg.eigh(M @ M.T)
    if values[0] > 1e-13 * values[-1]:
        U = (vectors / np.sqrt(values)) @ vectors.T @ M
        return U if values[0] > 1e-3 * values[-1] else _polished(U)
    left, _, right = np.linalg.svd(M, full_matrices=False)
    return left @ right


def _polished(U: Array) -> Array:
    """One step of Newton's method towards orthonormal rows, which doubles the digits that are right."""
    return 1.5 * U - 0.5 * (U @ U.T) @ U


def on_cliques(joined: Array, cliques: list[list[int]], floors: Array, budget: Budget) -> Callable[[Array], Array]:
    """The map that raises each row to its floor, and keeps each column on its heaviest clique of the graph."""
    constrained = np.flatnonzero(~joined.all(axis=1))
    masks = np.zeros((len(cliques), len(joined)))
    for mask, clique in zip(masks, cliques):
        mask[clique] = 1
    among = joined[np.ix_(constrained, constrained)]

    def exactly(Z: Array) -> Array:
        budget.spend(Z.size * len(masks) / 5000)
        Z = np.maximum(Z, floors[:, None])
        return Z * masks[np.argmax(masks @ (Z * Z), axis=0)].T if len(constrained) else Z

    def greedily(Z: Array) -> Array:
        Z, columns = np.maximum(Z, floors[:, None]), np.arange(Z.shape[1])
        waiting = Z[constrained].T.copy()
        Z[constrained] = 0
        while waiting.any():
            budget.spend(15 + waiting.size / 400)
            best = waiting.argmax(axis=1)
            Z[constrained[best], columns] += waiting[columns, best]
            waiting[columns, best] = 0
            waiting *= among[best]
        return Z

    return exactly if len(cliques) <= MOST_CLIQUES else greedily
