"""The cliques of a graph: all the maximal ones, greedy ones, and a largest one.

Each vector of a factorization lies on a clique of the matrix's graph. An array ``joined`` says which indices may share
a vector, so it is true on its diagonal.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from ...algebra.floats import Array
from ...copositive import colouring
from ...copositive.backend import fastest
from ...copositive.leaves.clashes import as_bits, by_degeneracy
from ...runtime import effort
from ...runtime.budget import Budget
from .block import Block
from .schedule import patiently

MOST_LISTED = 1000  # above this, trying each clique for each column costs more than a greedy choice loses
_LISTING_EFFORT = 1e6  # nearly always enough for that many

Cliques = list[list[int]]


def maximal_cliques(neighbours: Sequence[set[int]], budget: Budget) -> Iterator[list[int]]:
    """By the method of Bron and Kerbosch, since not every Sage has its graph library."""
    stack: list[tuple[list[int], set[int], set[int]]] = [([], set(range(len(neighbours))), set())]
    while stack:
        clique, open_, closed = stack.pop()
        budget.spend(2 + len(open_))
        if not open_:
            if not closed:
                yield sorted(clique)
            continue
        hub = max(sorted(open_ | closed), key=lambda i: len(open_ & neighbours[i]))
        for i in sorted(open_ - neighbours[hub]):
            stack.append(([*clique, i], open_ & neighbours[i], closed & neighbours[i]))
            open_, closed = open_ - {i}, closed | {i}


def listed(block: Block, budget: Budget, most: int = MOST_LISTED) -> Generator[None, None, Cliques]:
    """The maximal cliques of the block. If they are more than ``most``, the list ends after one more."""
    if block.is_positive:
        return [list(range(block.n))]

    def attempt() -> Cliques:
        return list(islice(maximal_cliques(block.neighbours, budget), most + 1))

    return (yield from patiently(attempt, budget, _LISTING_EFFORT))


def greedy(joined: Array, weights: Array, budget: Budget, admits: Callable[[list[int]], bool] | None = None) -> Array:
    """For each column of nonnegative weights, the mask of a clique that takes the heaviest indices first.

    It takes no index of weight zero. If ``admits`` is given, each clique must pass that test as it grows.
    """
    is_sure = joined.all(axis=1) if admits is None else np.zeros(len(joined), dtype=bool)
    chosen = (weights > 0) & is_sure[:, None]
    doubtful, columns = np.flatnonzero(~is_sure), np.arange(weights.shape[1])
    among, waiting = joined[np.ix_(doubtful, doubtful)], weights[doubtful].T.copy()
    while waiting.any():
        budget.spend(10 + effort.arrays(waiting.size, passes=3))
        best = waiting.argmax(axis=1)
        takes = waiting[columns, best] > 0
        if admits is not None:
            for k in np.flatnonzero(takes):
                takes[k] = admits([*np.flatnonzero(chosen[:, k]), doubtful[best[k]]])
        chosen[doubtful[best], columns] |= takes
        waiting[columns, best] = 0
        waiting *= among[best] | ~takes[:, None]
    return chosen


def projection(joined: Array, cliques: Cliques, budget: Budget) -> Callable[[Array], Array]:
    """The map that keeps each column of a nonnegative factor on its heaviest clique. They come from :func:`listed`."""
    if joined.all():
        return lambda X: X
    if len(cliques) > MOST_LISTED:
        return lambda X: X * greedy(joined, X, budget)
    masks = np.zeros((len(cliques), len(joined)))
    for mask, clique in zip(masks, cliques):
        mask[clique] = 1

    def on_heaviest(X: Array) -> Array:
        budget.spend(3 * effort.product(len(masks), *X.shape))
        return X * masks[np.argmax(masks @ (X * X), axis=0)].T

    return on_heaviest


def large(joined: Array, budget: Budget) -> list[int]:
    """A clique that is soon found: the best of the greedy ones around each index, which prefer many neighbours."""
    masks = greedy(joined, joined * joined.sum(axis=1)[:, None] + len(joined) * np.eye(len(joined)), budget)
    return np.flatnonzero(masks[:, masks.sum(axis=0).argmax()]).tolist()


def largest(joined: Array, budget: Budget) -> list[int]:
    """By branch and bound, which can take exponential time."""
    clique = large(joined, budget)
    order, graph = by_degeneracy(as_bits(joined & ~np.eye(len(joined), dtype=bool)), budget)
    beyond = partial(fastest(colouring).heavy_clique, graph, [1] * len(graph))
    while (larger := beyond(len(clique), order, None, budget.spend)) is not None:
        clique = larger
    return clique
