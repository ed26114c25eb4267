"""The leaf for matrices with many clashes, such as those of Motzkin and Straus: weigh the indices, and colour them.

Floats only propose the weights. Whether they fit the matrix, and the colouring, are exact.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np

from ...algebra.floats import Array
from ...checks.cases import Case
from ...checks.copositivity import compatible
from ...runtime import effort
from ...runtime.budget import Budget
from .. import colouring
from ..backend import fastest

_CLASH = 1 - 1e-9  # at unit diagonal, an entry of 1 or more is a clash, and floats may put it a little lower
_CLASHES_PER_INDEX = 2  # counting the diagonal. With no more, a colouring rules out next to nothing
_FINE = 1 << 50  # the denominator of weights that are no simple fractions. The kernel adds them in 64 bits
_SIMPLE = 10**5  # the largest denominator that floats tell apart from chance, with room to spare
_UPWARD = 1 + 1e-12  # a weight that is too large is safe, so this covers the error of its float
_MOST_ROUNDS = 60  # each about halves the error of the weights, and floats have 53 bits
_SETTLED = 1e-15  # a smaller change is the floats' own
_TINY = 1e-30  # keeps an index with no negative entry from dividing by zero


def applies(C: Array) -> bool:
    """Whether there are many clashes, and weights below 1 can cover the negative entries."""
    return np.count_nonzero(C > _CLASH) > _CLASHES_PER_INDEX * len(C) and C.min() > -1


def attempt(case: Case, C: Array, strict: bool, record: bool, budget: Budget) -> dict[str, Any] | list[int]:
    """The step that closes the case, whose floats are C; or else indices that do not clash and weigh too much."""
    for weights, capacity in _integer_weights(_weights(C, budget)):
        if (graph := compatible(case.C, weights, capacity, budget)) is not None:
            break
    else:
        return []
    order, graph = by_degeneracy(graph, budget)
    room = capacity - 1 if strict else capacity  # a set that weighs exactly 1 may hold a zero
    tree: list[Any] | None = [] if record else None
    labels = [case.live[k] for k in order]
    clique = fastest(colouring).heavy_clique(graph, [weights[k] for k in order], room, labels, tree, budget.spend)
    if clique is not None:
        return clique
    return {"rule": "cliques", "weights": [str(Fraction(w, capacity)) for w in weights], "tree": tree}


def _integer_weights(estimates: list[float]) -> Iterator[tuple[list[int], int]]:
    """Numerators with their denominator. On the boundary a clique weighs exactly 1, so simple fractions come first."""
    simple = [Fraction(w).limit_denominator(_SIMPLE) for w in estimates]
    capacity = lcm(*(w.denominator for w in simple))
    if capacity < _FINE and max(simple) < 1:
        yield [int(w * capacity) for w in simple], capacity
    yield [min(_FINE - 1, int(w * _FINE * _UPWARD) + 1) for w in estimates], _FINE


def _weights(C: Array, budget: Budget) -> list[float]:
    """Find a small a with C_ij >= -a_i a_j. Each round keeps that true. Index i then weighs a_i^2/(1 + a_i^2)."""
    depth = np.maximum(-C, 0)
    a = np.sqrt(depth.max(axis=1)) + _TINY
    for _ in range(_MOST_ROUNDS):
        budget.spend(6 + effort.arrays(C.size, passes=2))
        needed = (depth / a).max(axis=1)  # by each index, if the others stayed as they are
        a, before = np.sqrt(a * needed) + _TINY, a
        if np.abs(a - before).max() < _SETTLED:
            break
    return (a * a / (1 + a * a)).tolist()


def as_bits(joined: Array) -> list[int]:
    """An adjacency matrix as ``colouring`` takes it: bit j of row i says whether i and j are joined."""
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(joined, axis=1, bitorder="little")]


def by_degeneracy(graph: list[int], budget: Budget) -> tuple[list[int], list[int]]:
    """An order that ends with a vertex of the least degree, and so on backwards; and the graph in that order."""
    n = len(graph)
    budget.spend(n * effort.arrays(4 * n, passes=5))
    data = b"".join(bits.to_bytes((n + 7) // 8, "little") for bits in graph)
    joined = np.unpackbits(np.frombuffer(data, np.uint8).reshape(n, -1), axis=1, count=n, bitorder="little")
    degrees, order = joined.sum(axis=1, dtype=int), []
    for _ in range(n):
        order.append(int(degrees.argmin()))
        degrees -= joined[order[-1]]
        degrees[order[-1]] = 2 * n  # so it stays above all that are left
    order.reverse()
    return order, as_bits(joined[np.ix_(order, order)])
