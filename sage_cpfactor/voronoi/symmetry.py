"""Symmetric matrices, and sets of minimal vectors, up to a permutation of the coordinates.

An *order* lists each index once. It turns Q into the matrix with the entries Q[order[i]][order[j]].
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from ..algebra.matrices import Point, Rows
from ..runtime import effort
from ..runtime.budget import Budget

Order = tuple[int, ...]
Cells = tuple[tuple[int, ...], ...]  # the indices that an order has yet to take, as sorted sets in a fixed sequence
Choices = dict[Cells, list[tuple[int, Cells]]]  # how each state is reached: by which index, from which state

_TUPLE_BYTES, _ITEM_BYTES = 64, 8  # of a tuple in a list, and of each of its entries


def least_order(Q: Rows, budget: Budget) -> Order:
    """An order that makes Q least, when its entries are read row by row.

    EXAMPLES::

        >>> least_order([[2, 0, -1], [0, 2, -1], [-1, -1, 1]], Budget())
        (2, 0, 1)
    """
    cells: Cells = ()
    backwards = []
    for choices in reversed(_least_rows(Q, budget)):
        index, cells = choices[cells][0]
        backwards.append(index)
    return tuple(reversed(backwards))


def automorphisms(Q: Rows, budget: Budget) -> list[Order]:
    """The sorted orders that leave Q as it is. Each takes one fixed least order to another."""
    endings: dict[Cells, list[Order]] = {(): [()]}  # the ways to finish a least order from each state
    for choices in reversed(_least_rows(Q, budget)):
        count = sum(len(choices[cells]) * len(orders) for cells, orders in endings.items())
        budget.reserve(2 * count * (_TUPLE_BYTES + _ITEM_BYTES * len(Q)))  # the list, and the one made from it
        longer: dict[Cells, list[Order]] = {}
        for cells, orders in endings.items():
            for index, before in budget.metered(choices[cells], effort.entries(len(orders))):
                longer.setdefault(before, []).extend([(index, *order) for order in orders])
        endings = longer
    (orders,) = endings.values()
    places = [orders[0].index(i) for i in range(len(Q))]
    return sorted(permuted(order, places) for order in budget.metered(orders, effort.entries(len(Q))))


def permuted(v: Sequence[Any], order: Sequence[int]) -> tuple[Any, ...]:
    return tuple([v[i] for i in order])


def _least_rows(Q: Rows, budget: Budget) -> list[Choices]:
    """For each row in turn, all choices of its index that make it least, given that the rows above are least.

    Those rows are constant on each cell, and ascend from cell to cell. So they stay least just if the order takes the
    cells in turn, and what is still to come depends on the cells alone. Orders that leave the same cells are therefore
    followed together: if all n! orders fix Q, there are still only 2^n states.
    """
    states: Iterable[Cells] = [(tuple(range(len(Q))),)]
    found = []
    for _ in Q:
        by_row: dict[tuple[int, ...], Choices] = {}
        for cells in states:
            budget.spend(effort.entries(len(cells[0]) * len(Q)))
            least = min([Q[index][index] for index in cells[0]])  # a row starts with its diagonal entry
            for index in [index for index in cells[0] if Q[index][index] == least]:
                finer = _refined(cells, index, Q[index])
                row = (least, *[Q[index][j] for cell in finer for j in cell])
                by_row.setdefault(row, {}).setdefault(finer, []).append((index, cells))
        states = by_row[min(by_row)]
        found.append(states)
    return found


def _refined(cells: Cells, index: int, row: list[int]) -> Cells:
    """The cells without the index, each split by the entries of its row, the least first."""
    finer = []
    for cell in cells:
        if len(cell) > 1:
            others = sorted([j for j in cell if j != index], key=row.__getitem__)
            finer += [tuple(group) for _, group in groupby(others, key=row.__getitem__)]
        elif cell != (index,):
            finer.append(cell)
    return tuple(finer)


class Overlaps:
    """Finds the orders under which one of some ``sets`` of vectors v >= 0 shares at least so many with another.

    It builds an order index by index. A vector's *outline* lists all its entries sorted, and then those at the indices
    so far, as the digits of one number. Shared vectors have equal outlines, so a set drops out once it shares too few.
    """

    def __init__(self, sets: Sequence[Sequence[Point]], n: int, least: int, budget: Budget) -> None:
        self._sets, self._n, self._least, self._budget = sets, n, least, budget
        self._base = 1 + max((x for vectors in sets for v in vectors for x in v), default=0)
        self._bits = [_Bits() for _ in range(n + 1)]  # for each length of an order
        self._masks: list[list[int]] = [[] for _ in range(n + 1)]  # and for each set, in the order 0, 1, 2, ...
        for vectors in sets:
            outlines = self._first_outlines(vectors)
            for length in range(n + 1):
                self._masks[length].append(self._bits[length].of(outlines))
                if length < n:
                    outlines = self._longer(outlines, vectors, length)

    def with_earlier(self, j: int) -> Iterator[tuple[Order, int]]:
        """Each order and each i < j for which set j, in that order, shares enough vectors with set i."""
        vectors = self._sets[j]
        pending: list[tuple[Order, list[int], Sequence[int]]] = [((), self._first_outlines(vectors), range(j))]
        while pending:
            order, outlines, candidates = pending.pop()
            self._budget.spend(effort.entries(len(candidates)))
            mask, masks = self._bits[len(order)].of(outlines), self._masks[len(order)]
            candidates = [i for i in candidates if (mask & masks[i]).bit_count() >= self._least]
            if len(order) == self._n:
                yield from ((order, i) for i in candidates)
            elif candidates:
                left = (index for index in range(self._n) if index not in order)
                pending += [((*order, index), self._longer(outlines, vectors, index), candidates) for index in left]

    def _first_outlines(self, vectors: Sequence[Point]) -> list[int]:
        return [sum(x * self._base**k for k, x in enumerate(sorted(v))) for v in vectors]

    def _longer(self, outlines: list[int], vectors: Sequence[Point], index: int) -> list[int]:
        self._budget.spend(effort.entries(len(vectors)))
        return [outline * self._base + v[index] for outline, v in zip(outlines, vectors)]


class _Bits(dict[tuple[int, int], int]):
    """Turns lists into sets of bits, of which two share as many bits as their lists share items.

    The key (item, count) has the bits for the first ``count`` times that an item occurs.
    """

    def of(self, items: list[int]) -> int:
        return sum(map(self.__getitem__, Counter(items).items()))

    def __missing__(self, key: tuple[int, int]) -> int:
        item, count = key
        bits = 0
        for time in range(1, count + 1):
            bits = self.setdefault((item, time), bits | 1 << len(self))
        return bits
