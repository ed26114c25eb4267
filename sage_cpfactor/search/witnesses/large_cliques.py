"""Witnesses of large support, from the graph of a block's large entries.

If a graph has no clique of more than k indices, the matrix W with -1 on its edges and k - 1 elsewhere is copositive, by
the theorem of Motzkin and Straus. Then diag(d) W diag(d) separates Q just when d violates the copositivity of W∘Q, the
product entry by entry.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import Rows, evaluate
from ...copositive.leaves.survey import Survey
from ...runtime import effort
from ...runtime.budget import Budget
from ..core import cliques
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.schedule import patiently
from ..core.shrink import simplest

_GAPS = 4  # thresholds that are tried. A graph that stands out from the other entries does so at one of the widest gaps
_SLACK = 1e-9  # W∘Q is taken for definite only if floats put its least eigenvalue above this
_DESCENT_EFFORT = 2e5  # enough for the local search up to about order 100


def search(block: Block, budget: Budget) -> Search:
    C = block.scaling.matrix
    for edges in _graphs(C - np.diag(C.diagonal()), budget):
        budget.report("large witnesses", f"a graph of {edges.sum() // 2} edges")
        yield None
        # The clique number is costly, but any clique shows whether it is too large.
        joined = edges | np.eye(block.n, dtype=bool)
        if not _may_separate(C, edges, len(cliques.large(joined, budget)), budget):
            continue
        k = len((yield from patiently(partial(cliques.largest, joined, budget), budget)))
        if _may_separate(C, edges, k, budget):
            W = np.where(edges, -1, k - 1).tolist()
            yield (yield from patiently(partial(_scaled_witness, W, block.Q, budget), budget, _DESCENT_EFFORT))


def _may_separate(C: Array, edges: Array, k: int, budget: Budget) -> bool:
    budget.spend(effort.eigenvalues(len(C)))
    return k > 1 and np.linalg.eigvalsh(np.where(edges, -1, k - 1) * C)[0] < _SLACK


def _scaled_witness(W: Rows, Q: Rows, budget: Budget) -> Finding | None:
    M = [[w * x for w, x in zip(*rows)] for rows in zip(W, Q)]
    d = Survey(M, [], budget).violation
    if d is None or evaluate(M, d) >= 0:
        return None
    d = simplest(d, lambda v: min(v) >= 0 and evaluate(M, v) < 0, budget)
    return Finding("Motzkin-Straus witness", witness=[[w * x * y for w, y in zip(row, d)] for row, x in zip(W, d)])


def _graphs(E: Array, budget: Budget) -> Iterator[Array]:
    """Graphs of the large entries of E, which is the block less its diagonal."""
    budget.spend(100 + effort.entries(E.size) * 2)
    entries = np.unique(E[np.triu_indices(len(E), 1)])
    for gap in np.argsort(-np.diff(entries), kind="stable")[:_GAPS]:
        yield entries[gap] < E
    yield _without_triangles(E, budget)


def _without_triangles(E: Array, budget: Budget) -> Array:
    """The edges that are the weakest side of no triangle. No one threshold finds a cycle of uneven entries."""
    detours = np.zeros(E.shape)  # for each pair, the best over third indices of the weaker of the two other sides
    for row, detour in zip(E, detours):
        near = np.flatnonzero(row)
        budget.spend(effort.arrays(len(near) * len(E), passes=4))
        detour[:] = np.minimum(row[near, None], E[near]).max(axis=0, initial=0)
    return detours < E
