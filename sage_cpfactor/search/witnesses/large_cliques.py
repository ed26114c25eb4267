"""Witnesses of large support, from the graph of a block's large entries.

If a graph has no clique of more than k indices, the matrix W with -1 on its edges and k - 1 elsewhere is copositive, by
the theorem of Motzkin and Straus. Then diag(d) W diag(d) separates Q just when d violates the copositivity of W∘Q.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import evaluate
from ...copositive.leaves.cliques import largest_clique
from ...copositive.leaves.survey import Survey
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.schedule import patiently
from ..core.shrink import simplest


def search(block: Block, budget: Budget) -> Search:
    C = block.scaling.matrix
    for edges in _graphs(C, budget):
        budget.report("large witnesses", f"a graph of {edges.sum() // 2} edges")
        yield None
        # The clique number is costly, but any clique shows whether it is too large.
        k = len(largest_clique(edges, budget, greedy=True))
        if not _may_separate(C, edges, k, budget):
            continue
        k = len((yield from patiently(partial(largest_clique, edges, budget), budget)))
        W = np.where(edges, -1, k - 1).tolist()
        M = [[w * x for w, x in zip(*rows)] for rows in zip(W, block.Q)]
        d = Survey(M, [], budget).violation if _may_separate(C, edges, k, budget) else None
        if d is not None and evaluate(M, d) < 0:
            d = simplest(d, lambda v, M=M: min(v) >= 0 > evaluate(M, v), budget)  # type: ignore[misc]
            witness = [[w * x * y for w, y in zip(row, d)] for row, x in zip(W, d)]
            yield Finding("Motzkin-Straus witness", witness=witness)


def _may_separate(C: Array, edges: Array, k: int, budget: Budget) -> bool:
    budget.spend(50 + C.size / 10)
    return k > 1 and np.linalg.eigvalsh(np.where(edges, -1, k - 1) * C)[0] < 1e-9


def _graphs(C: Array, budget: Budget) -> Iterator[Array]:
    """The entries above the widest gaps between entries, and then the two or three largest of each row."""
    budget.spend(100 + C.size / 4)
    entries = np.unique(C[np.triu_indices(len(C), 1)])
    off = C - np.diag(C.diagonal())
    for gap in np.argsort(-np.diff(entries), kind="stable")[:4]:
        yield off > entries[gap]
    for degree in (2, 3):
        large = (off >= np.sort(off, axis=1)[:, [-degree]]) & (off > 0)
        yield large & large.T
        yield large | large.T
