"""Is every clique of a graph light? Branch and bound on colourings: the readable twin of ``_colouring.pxi``."""

from collections.abc import Iterator
from typing import Any

from ..algebra.pivoting import Spend


def _members(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def heavy_clique(
    graph: list[int], weights: list[int], capacity: int, labels: list[int], tree: list[Any] | None, spend: Spend
) -> list[int] | None:
    """The labels of a clique that weighs more than the capacity; or None, and then ``tree`` has gained the proof.

    Bit j of ``graph[i]`` says whether i and j are joined. A clique has at most one vertex of each colour. So colour
    greedily for as long as the heaviest of each colour fit together, and branch only on the vertices left over.

    EXAMPLES::

        >>> triangle = [0b110, 0b101, 0b011]
        >>> [heavy_clique(triangle, [1, 1, 1], room, [7, 8, 9], None, lambda effort: None) for room in (2, 3)]
        [[9, 8, 7], None]
    """
    stack: list[tuple[list[int], int, int]] = [([], (1 << len(graph)) - 1, capacity)]
    while stack:
        clique, candidates, room = stack.pop()
        if room < 0:
            return [labels[v] for v in clique]
        spend(5 + candidates.bit_count())
        colours, left, free = [], candidates, room
        while True:
            colour, open_ = [], left
            while open_:
                v = next(_members(open_))
                open_ &= ~(1 << v)
                if weights[v] <= free:
                    colour.append(v)
                    open_, left = open_ & ~graph[v], left & ~(1 << v)
            if not colour:
                break
            colours.append(colour)
            free -= max(weights[v] for v in colour)
        branches, children = list(_members(left))[::-1], []
        for v in branches:
            candidates &= ~(1 << v)
            children.append(([*clique, v], candidates & graph[v], room - weights[v]))
        stack += reversed(children)
        if tree is not None:
            tree.append([[labels[v] for v in part] for part in (branches, *colours)])
    return None
