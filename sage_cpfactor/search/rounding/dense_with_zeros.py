"""Exact rounding of a numerical factorization, for a definite block with zeros and large cliques. It can only say yes.

This is the reflect-reflect iteration of ``positive_factor``, where the orthant gives way to the nonnegative vectors
whose support is a clique. So the vectors choose their own cliques. Their zeros are met only in the limit, hence the
floats aim at Q - E, and a small E takes up their error.
"""

from collections.abc import Callable, Generator
from itertools import count, islice
from math import isqrt

import numpy as np

from ...algebra.floats import Array
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible
from ..core.block import Block
from ..core.finding import Search
from ..core.schedule import patiently
from .completion import Star, completed

_MOST_CLIQUES = 1000  # above this, a vector takes its clique greedily
_STRONG = 1e-3  # an entry, at unit diagonal, that can bear what the stars take from it


def search(block: Block, budget: Budget) -> Search:
    C, n = block.scaling.matrix, block.n
    # A sparse graph takes many vectors, and each iteration here is dense.
    if np.count_nonzero(C) < n * n / 4 or block.smallest_eigenvalue < 1e-10:
        return
    cliques = yield from patiently(lambda: list(islice(block.maximal_cliques(), _MOST_CLIQUES + 1)), budget, 1e6)
    onto_cliques = _projection(C > 0, cliques, budget)
    stars, degrees = _stars(block, budget), np.count_nonzero(C, axis=1)
    lead = 8 * degrees.max()
    diagonal = 3 * degrees + lead * np.bincount([i for i, _ in stars], minlength=n)
    rng = np.random.default_rng(block.seed)
    for attempt in count():
        budget.report("interior on cliques", f"attempt {attempt + 1}")
        budget.step()
        unit = min(_STRONG / 2, block.smallest_eigenvalue / diagonal.max() / (4, 40, 1000)[attempt % 3])
        slack = np.minimum(C / 2, unit)
        width = (2 + attempt) * n + min(len(cliques), np.count_nonzero(C) // (2 * len(max(cliques, key=len))))
        budget.request(100 * width * max(n, len(cliques)))
        X = yield from _reflections(
            C - slack - np.diag(unit * diagonal), slack / 5, onto_cliques, width, 400 * (2 + attempt), rng, budget
        )
        if X is not None:
            yield completed(X, slack[slack > 0].min(), block, budget, stars, unit * lead)


def _stars(block: Block, budget: Budget) -> list[Star]:
    """Cut the indices into cliques of about sqrt(n), and join each index to its neighbours in every later one."""
    strong, left, stars = block.scaling.matrix > _STRONG, list(range(block.n)), []
    while left:
        budget.spend(block.n * 2)
        clique: list[int] = []
        for i in left:
            if len(clique) <= isqrt(block.n) and strong[i, clique].all():
                clique.append(i)
        left = [i for i in left if i not in clique]
        stars += [(i, near) for i in left if len(near := [j for j in clique if block.Q[i][j]]) > 1]
    return stars


def _projection(joined: Array, cliques: list[list[int]], budget: Budget) -> Callable[[Array], Array]:
    """The map that keeps the positive entries of each row on its heaviest clique."""
    masks = np.zeros((len(cliques), len(joined)))
    for mask, clique in zip(masks, cliques):
        mask[clique] = 1
    constrained = np.flatnonzero(~joined.all(axis=1))
    among = joined[np.ix_(constrained, constrained)]

    def exactly(Z: Array) -> Array:
        budget.spend(Z.size * len(masks) / 5000)
        Z = np.maximum(Z, 0)
        return Z * masks[np.argmax(Z * Z @ masks.T, axis=1)]

    def greedily(Z: Array) -> Array:
        Z, rows = np.maximum(Z, 0), np.arange(len(Z))
        waiting, kept = Z[:, constrained], np.zeros((len(Z), len(constrained)))
        while waiting.any():
            budget.spend(15 + waiting.size / 400)
            best = waiting.argmax(axis=1)
            kept[rows, best] += waiting[rows, best]
            waiting[rows, best] = 0
            waiting *= among[best]
        Z[:, constrained] = kept
        return Z

    return exactly if len(cliques) <= _MOST_CLIQUES else greedily


def _reflections(
    C: Array,
    tolerance: Array,
    onto_cliques: Callable[[Array], Array],
    width: int,
    limit: int,
    rng: np.random.Generator,
    budget: Budget,
) -> Generator[None, None, Array | None]:
    """Find rows X >= 0 on cliques, with X^T X within the tolerance of C."""
    n, root = len(C), np.linalg.cholesky(C)

    def onto_factors(Z: Array) -> Array:
        left, _, right = np.linalg.svd(Z @ root, full_matrices=False)
        return left @ (right @ root.T)

    Z = np.abs(rng.standard_normal((width, n))) / np.sqrt(width)
    for iteration in range(limit):
        X = onto_cliques(Z)
        budget.spend(100 + n * width / 5 + n * n * width / 1000)
        factor = interruptible(lambda Z=2 * X - Z: onto_factors(Z), budget, quick=n * n * width < 4e8)  # type: ignore[misc]
        Z += factor - X
        if iteration % 10 == 9:
            X = onto_cliques(factor)
            if (np.abs(X.T @ X - C) <= tolerance).all():
                return X
            yield None
    return None
