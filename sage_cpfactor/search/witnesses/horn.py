"""Scaled Horn witnesses: diag(d) H diag(d) on five indices separates Q just when d violates the copositivity of Q∘H.

Floats only rule out cycles that are clearly harmless. The rest get the exact test, however close Q is to the boundary.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import evaluate, principal
from ...copositive.violation import violating_vector
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.reductions import padded
from ..core.shrink import simplest
from ..screens.triangle_free import scaled_signs

_SLACK = 1e-9


def _on_cycle(i: int, j: int) -> bool:
    return (i - j) % 5 in (1, 4)


_HORN = scaled_signs([1] * 5, _on_cycle)


def search(block: Block, budget: Budget) -> Search:
    """Try every cycle of five indices that could give a witness."""
    batches = _suspects(block.scaling.matrix, budget) if block.rational else _all_cycles(block.n)
    for batch in batches:
        for cycle in batch:
            if (finding := _witness(block, cycle, budget)) is not None:
                yield finding
        yield None


def _witness(block: Block, cycle: Sequence[int], budget: Budget) -> Finding | None:
    M = [[x * sign for x, sign in zip(*rows)] for rows in zip(principal(block.Q, cycle), _HORN)]
    budget.spend(40)
    d = violating_vector(M, False, budget)
    if d is None:
        return None
    d = simplest(d, lambda v: min(v) >= 0 and evaluate(M, v) < 0, budget)
    return Finding("Horn witness", witness=padded(scaled_signs(d, _on_cycle), cycle, block.n))


def _all_cycles(n: int) -> Iterator[list[Sequence[int]]]:
    return ([cycle] for cycle in permutations(range(n), 5) if cycle[0] == min(cycle) and cycle[1] < cycle[4])


def _opposite(edge: Array, left: Array, right: Array) -> Array:
    """Whether C∘H can be semidefinite on an edge of the cycle and the index opposite to it.

    It must be, because a violating d needs all five indices: up to order 4 there is no witness.
    """
    return 1 - edge**2 - left**2 - right**2 - 2 * edge * left * right > -_SLACK


def _suspects(C: Array, budget: Budget) -> Iterator[list[Sequence[int]]]:
    """Cycles (a, b, c, d, e) on which C∘H is not clearly definite, in batches."""
    n = len(C)
    for b in range(n):
        budget.report("Horn witnesses", f"{b} of {n} indices")
        budget.spend(30 + n * n / 100)
        # Without an index whose two edges add up to 1, the negative entries are dominated by the diagonal.
        heavy = np.triu(C[b][:, None] + C[b] > 1 - _SLACK, 1) & (np.outer(C[b], C[b]) > 0)
        heavy[b] = heavy[:, b] = False
        a, c = np.nonzero(heavy)
        for start in range(0, len(a), 200):
            yield from _completions(C, a[start : start + 200], b, c[start : start + 200], budget)
            yield []
        yield []


def _completions(C: Array, a: Array, b: int, c: Array, budget: Budget) -> Iterator[list[Sequence[int]]]:
    n = len(C)
    budget.spend(60 + len(a) * n / 30)
    others = (np.arange(n) != b) & (np.arange(n) != a[:, None]) & (np.arange(n) != c[:, None])
    for_d = others & (C[c] > 0) & _opposite(C[a, b][:, None], C[a], C[b])
    for_e = others & (C[a] > 0) & _opposite(C[c, b][:, None], C[c], C[b])
    for k in np.flatnonzero(for_d.any(axis=1) & for_e.any(axis=1)):
        d, e = np.flatnonzero(for_d[k]), np.flatnonzero(for_e[k])
        edge = C[np.ix_(d, e)]
        i, j = np.nonzero((edge > 0) & (d[:, None] != e) & _opposite(edge, C[b, d][:, None], C[b, e]))
        budget.spend(60 + edge.size / 30 + 2 * len(i))
        cycles = np.column_stack([np.tile([a[k], b, c[k]], (len(i), 1)), d[i], e[j]])
        M = C[cycles[:, :, None], cycles[:, None, :]] * _HORN
        # A least violation is stationary, so M has one eigenvalue that is not positive, and is definite without any
        # one index. Both hold only up to rounding.
        lowest = np.linalg.eigvalsh(M)[:, 0]
        close = (lowest < _SLACK) & (np.linalg.eigvalsh(M[:, 1:, 1:])[:, 0] > -_SLACK)
        yield cycles[close][np.argsort(lowest[close], kind="stable")].tolist()
