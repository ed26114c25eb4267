"""Scaled Horn witnesses: diag(d) H diag(d) on five indices separates Q just when d violates the copositivity of Q∘H.

Here H is -1 on the edges of a cycle and 1 elsewhere, and ∘ is the product entry by entry. Up to order 4 there is no
witness, so a violating d needs all five indices. Then Q∘H is semidefinite on any four of them, and the eigenvector of
its least eigenvalue is positive. Floats test that on all cycles at once, but only to rule out those that are clearly
harmless. The rest get the exact test, however close Q is to the boundary.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import evaluate, principal
from ...copositive.violation import violating_vector
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.reductions import padded
from ..core.shrink import simplest
from ..screens.triangle_free import scaled_signs

_SLACK = 1e-9  # by which a test in floats may fail, and its cycle still go on. Their error is far smaller
_VAGUE = 1e-5  # an eigenvector whose eigenvalue is this close to the next is known only to about this much
# Between two pauses, so many cycles get the tests on three indices, or that on all five: about a millisecond of work.
_CHEAP_BATCH, _COSTLY_BATCH = 3e4, 300
_EXACT_EFFORT = 40  # of the exact test of one cycle


def _on_cycle(i: int, j: int) -> bool:
    return (i - j) % 5 in (1, 4)


_HORN = scaled_signs([1] * 5, _on_cycle)


def search(block: Block, budget: Budget) -> Search:
    """Try every cycle of five indices that could give a witness."""
    batches: Iterable[list[Sequence[int]]]
    if not block.rational:
        batches = ([cycle] for cycle in _all_cycles(block.n))
    elif block.n == 5:  # its twelve cycles are too few to be worth sifting
        batches = [_indefinite(block.scaling.matrix, np.array([*_all_cycles(5)]), budget).tolist()]
    else:
        batches = _suspects(block.scaling.matrix, budget)
    for batch in batches:
        for cycle in batch:
            yield _witness(block, cycle, budget)
        yield None


def _witness(block: Block, cycle: Sequence[int], budget: Budget) -> Finding | None:
    M = [[x * sign for x, sign in zip(*rows)] for rows in zip(principal(block.Q, cycle), _HORN)]
    budget.spend(_EXACT_EFFORT)
    d = violating_vector(M, False, budget)
    if d is None:
        return None
    d = simplest(d, lambda v: min(v) >= 0 and evaluate(M, v) < 0, budget)
    return Finding("Horn witness", witness=padded(scaled_signs(d, _on_cycle), cycle, block.n))


def _all_cycles(n: int) -> Iterator[Sequence[int]]:
    """Each once: from its least index, and in one direction."""
    return (cycle for cycle in permutations(range(n), 5) if cycle[0] == min(cycle) and cycle[1] < cycle[4])


def _suspects(C: Array, budget: Budget) -> Iterator[list[Sequence[int]]]:
    """Batches of cycles (a, b, c, d, e), where b is an index whose two edges have the largest sum.

    That sum exceeds 1, since otherwise the diagonal would dominate the negative entries.
    """
    n = len(C)
    edges = C - np.eye(n)
    budget.spend(effort.arrays(C.size))
    largest_sums = np.partition(edges, n - 2, axis=1)[:, -2:].sum(axis=1)
    for done, b in enumerate(np.argsort(-largest_sums, kind="stable").tolist()):  # the most promising first
        budget.report("Horn witnesses", f"{done} of {n} indices")
        near = np.flatnonzero(edges[b] > 0)
        budget.spend(effort.arrays(len(near) ** 2))
        is_heavy = np.triu(C[b, near][:, None] + C[b, near] > 1 - _SLACK, 1)
        a, c = (near[places] for places in np.nonzero(is_heavy))
        size = max(1, int(_CHEAP_BATCH / (n * len(near))))  # the other indices have about as many neighbours
        for start in range(0, len(a), size):
            cycles = _closed(edges, a[start : start + size], b, c[start : start + size], budget)
            if not len(cycles):
                yield []
            for first in range(0, len(cycles), _COSTLY_BATCH):
                yield _indefinite(C, cycles[first : first + _COSTLY_BATCH], budget).tolist()
        yield []


def _is_semidefinite(edge: Array, left: Array, right: Array) -> Array:
    """Whether C∘H is, on an edge of the cycle and the index opposite to it, which has the other two entries."""
    return 1 - edge**2 - left**2 - right**2 - 2 * edge * left * right > -_SLACK


def _closed(E: Array, a: Array, b: int, c: Array, budget: Budget) -> Array:
    """As rows, the cycles through the paths (a, b, c) that pass the tests on three indices. E is C less I."""
    heaviest = (E[a, b] + E[b, c] + _SLACK)[:, None]

    def may_follow(far: Array, last: Array) -> Array:
        """For each path and each index, whether that can come after its ``last`` end."""
        first, second = E[far, b][:, None], E[b, last][:, None]
        allowed = (E[last] > 0) & (second + E[last] <= heaviest)
        allowed &= _is_semidefinite(first, E[far], E[b])
        allowed &= _is_semidefinite(E[last], E[far, last][:, None], E[far])
        allowed[:, b] = allowed[np.arange(len(far)), far] = False
        return allowed

    for_d, for_e = may_follow(a, c), may_follow(c, a)
    budget.spend(effort.arrays(for_d.size, passes=50))
    path, d = np.nonzero(for_d & for_e.any(axis=1, keepdims=True))
    if not len(path):
        return np.zeros((0, 5), dtype=int)
    used = np.unique(d)
    is_last_edge = (E[used] > 0) & _is_semidefinite(E[used], E[b, used][:, None], E[b])
    pair, e = np.nonzero(for_e[path] & is_last_edge[np.searchsorted(used, d)])
    path, d = path[pair], d[pair]
    budget.spend(effort.arrays(for_d.size + len(pair) * 10, passes=20))
    cycles = np.column_stack([a[path], np.full(len(d), b), c[path], d, e])
    return cycles[E[d, e] + np.maximum(E[c[path], d], E[e, a[path]]) <= heaviest[path, 0]]


def _indefinite(C: Array, cycles: Array, budget: Budget) -> Array:
    """Those on which C∘H may have a negative eigenvalue with a positive eigenvector. The lowest come first."""
    M = C[cycles[:, :, None], cycles[:, None, :]] * _HORN
    budget.spend(effort.arrays(M.size, passes=40))
    has_odd_sign = np.linalg.det(M) < _SLACK  # far cheaper than the eigenvalues
    cycles, M = cycles[has_odd_sign], M[has_odd_sign]
    budget.spend(effort.arrays(M.size, passes=25) * 8)
    values, vectors = np.linalg.eigh(M)
    least = vectors[:, :, 0] * np.sign(vectors[:, :, 0].sum(axis=1, keepdims=True))
    may_be_positive = (least.min(axis=1) > -_VAGUE) | (values[:, 1] - values[:, 0] < _VAGUE)
    suspects = np.flatnonzero((values[:, 0] < _SLACK) & (values[:, 1] > -_SLACK) & may_be_positive)
    return cycles[suspects[np.argsort(values[suspects, 0], kind="stable")]]
