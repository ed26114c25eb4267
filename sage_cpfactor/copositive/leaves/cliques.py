"""The leaf for matrices with many clashes, such as those of Motzkin and Straus: weigh the indices, and colour them."""

from fractions import Fraction
from functools import partial
from math import lcm
from typing import Any

import numpy as np

from ...algebra.floats import Array
from ...checks.cases import Case
from ...checks.copositivity import compatible
from ...runtime.budget import Budget
from .. import colouring
from ..backend import fastest

_FINE = 1 << 50


def applies(C: Array) -> bool:
    return np.count_nonzero(C > 1 - 1e-9) > 2 * len(C) and C.min() > -1


def attempt(case: Case, C: Array, strict: bool, record: bool, budget: Budget) -> dict[str, Any] | list[int]:
    """The step that closes the case, whose floats are C; or else indices that do not clash and weigh too much."""
    estimates = _weights(C, budget)
    # On the boundary a clique weighs exactly 1, so first try the simple fractions that the weights may be.
    simple = [Fraction(w).limit_denominator(10**5) for w in estimates]
    ways = [([min(_FINE - 1, int(w * _FINE * (1 + 1e-12)) + 1) for w in estimates], _FINE)]
    if (capacity := lcm(*(w.denominator for w in simple))) < _FINE and max(simple) < 1:
        ways.insert(0, ([int(w * capacity) for w in simple], capacity))
    for weights, capacity in ways:
        if (graph := compatible(case.C, weights, capacity, budget)) is not None:
            break
    else:
        return []
    order, graph = _by_degeneracy(graph, budget)
    tree: list[Any] | None = [] if record else None
    clique = fastest(colouring).heavy_clique(
        graph, [weights[k] for k in order], capacity - strict, [case.live[k] for k in order], tree, budget.spend
    )
    if clique is not None:
        return clique
    return {"rule": "cliques", "weights": [str(Fraction(w, capacity)) for w in weights], "tree": tree}


def largest_clique(joined: Array, budget: Budget, *, greedy: bool = False) -> list[int]:
    """A largest clique of the graph with this adjacency matrix; or if ``greedy``, one that is soon found."""
    clique, left = [], np.ones(len(joined), dtype=bool)
    while left.any():
        budget.spend(10 + joined.size / 1000)
        clique.append(int(np.where(left, joined[left].sum(axis=0), -1).argmax()))
        left &= joined[clique[-1]]
    if not greedy:
        order, graph = _by_degeneracy(_bits(joined), budget)
        search = partial(fastest(colouring).heavy_clique, graph, [1] * len(graph))
        while (larger := search(len(clique), order, None, budget.spend)) is not None:
            clique = larger
    return clique


def _bits(joined: Array) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(joined, axis=1, bitorder="little")]


def _weights(C: Array, budget: Budget) -> list[float]:
    """Find a small a with C_ij >= -a_i a_j. Each round keeps that true. Index i then weighs a_i^2/(1 + a_i^2)."""
    depth = np.maximum(-C, 0)
    a = np.sqrt(depth.max(axis=1)) + 1e-30
    for _ in range(60):
        budget.spend(10 + C.size / 500)
        a, before = np.sqrt(a * (depth / a).max(axis=1)) + 1e-30, a
        if np.abs(a - before).max() < 1e-15:
            break
    return (a * a / (1 + a * a)).tolist()


def _by_degeneracy(graph: list[int], budget: Budget) -> tuple[list[int], list[int]]:
    """An order that ends with a vertex of the least degree, and so on backwards; and the graph in that order."""
    n = len(graph)
    budget.spend(10 * n + n * n / 50)
    data = b"".join(bits.to_bytes((n + 7) // 8, "little") for bits in graph)
    joined = np.unpackbits(np.frombuffer(data, np.uint8).reshape(n, -1), axis=1, count=n, bitorder="little")
    degrees, order = joined.sum(axis=1, dtype=int), []
    for _ in range(n):
        order.append(int(degrees.argmin()))
        degrees -= joined[order[-1]]
        degrees[order[-1]] = 2 * n  # so it stays above all that are left
    order.reverse()
    return order, _bits(joined[np.ix_(order, order)])
