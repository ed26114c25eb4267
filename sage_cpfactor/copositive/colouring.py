"""Is every clique of a graph light? Branch and bound on colourings: the readable twin of ``_colouring.pxi``."""

from collections.abc import Iterator
from typing import Any

from ..algebra.pivoting import Spend


def _members(bits: int) -> Iterator[int]:
    """The vertices of a set, in ascending order. Bit v says whether it holds v."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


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
    # Each node has a clique, the vertices that may join it, and the weight that they may add.
    everything = (1 << len(graph)) - 1
    stack: list[tuple[list[int], int, int]] = [([], everything, capacity)]
    while stack:
        clique, candidates, room = stack.pop()
        if room < 0:
            return [labels[v] for v in clique]
        spend(_cost(candidates))
        colours, uncoloured = _colours(graph, weights, candidates, room)
        branches = list(_members(uncoloured))[::-1]
        children = []
        for v in branches:
            candidates &= ~(1 << v)  # the later branches are about the cliques without it
            children.append(([*clique, v], candidates & graph[v], room - weights[v]))
        stack += reversed(children)
        if tree is not None:
            tree.append([[labels[v] for v in part] for part in (branches, *colours)])
    return None


def _colours(graph: list[int], weights: list[int], uncoloured: int, room: int) -> tuple[list[list[int]], int]:
    """Sets without an edge, whose heaviest vertices fit the room together; and the vertices that are left over."""
    colours: list[list[int]] = []
    while True:
        colour = []
        allowed = uncoloured  # those not yet looked at, and joined to none of this colour
        while allowed:
            v = next(_members(allowed))
            allowed &= ~(1 << v)
            if weights[v] <= room:
                colour.append(v)
                allowed &= ~graph[v]
                uncoloured &= ~(1 << v)
        if not colour:
            return colours, uncoloured
        colours.append(colour)
        room -= max(weights[v] for v in colour)


def _cost(candidates: int) -> float:
    """Of one node: about a microsecond for each vertex that is coloured."""
    return 5 + candidates.bit_count()
