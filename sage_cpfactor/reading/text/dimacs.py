"""Graphs in the format of the DIMACS challenges, as their adjacency matrices."""

import re
from collections.abc import Iterator
from functools import partial

from ..found import Found, Reading
from . import listings
from .cell_grid import fault
from .conversion import evaluated

# The problem line of any DIMACS format, or two edges, which could otherwise pass for labelled rows.
_SIGN = re.compile(r"^ *(?:p[ \t]+(?:edges?|col|clq|cnf|sp|max|min|asn|tw)|e \d+ \d+\ne)[ \t]+\d+[ \t]+\d", re.M)
_LINE = re.compile(r"^[ \t]*(?![c#%]|n[ \t]+\d)\S.*", re.MULTILINE)  # but no comment, and no weight of a vertex
_PROBLEM = re.compile(r"\s*p\s+(?:edges?|col|clq)\s+([0-9]{1,20})\s+([0-9]{1,20})\s*")
_EDGE = re.compile(r"\s*e\s+([0-9]{1,20})\s+([0-9]{1,20})\s*")


def found(text: str) -> Iterator[Found]:
    if _SIGN.search(text):
        yield Found(partial(_reading, text))


def _reading(text: str) -> Reading:
    lines = _LINE.finditer(text)
    first = next(lines)
    if not (problem := _PROBLEM.fullmatch(first[0])):
        raise fault(text, first.start(), "a DIMACS graph starts with 'p edge' and its numbers of vertices and edges")
    n = listings.square_order(text, first.start(), problem[1], problem[1])

    def edges() -> Iterator[listings.Item]:
        seen, count = set(), 0
        for line in lines:
            count += 1
            if not (edge := _EDGE.fullmatch(line[0])):
                raise fault(text, line.start(), "expected an edge of the DIMACS graph, such as 'e 1 2'")
            i, j = sorted(map(int, edge.groups()))
            if (i, j) not in seen:  # some files list each edge in both directions
                seen.add((i, j))
                yield edge[1], edge[2], "1", line.start() + edge.start(1)
        if int(problem[2]) not in (count, len(seen)):
            raise fault(text, first.start(), f"this line promises {problem[2]} edges, but the file has {count}")

    return evaluated(listings.grid(text, first.start(), edges(), n, 1, True))
