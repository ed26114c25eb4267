"""Sparse listings, which give a row, a column and a value for each entry that is not zero."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

from ..found import Found, Reading
from ..limits import MAX_ORDER, ORDER_EXCEEDED
from .cell_grid import Grid, entries, fault
from .conversion import evaluated
from .gaps import gap
from .surroundings import Factor, scaled

Item = tuple[str, str, str, int]  # a row, a column, a value, and where that is

# SciPy prints (0, 1) 5, MATLAB (1,2) 5, Octave (1, 2) -> 5, and Julia [1, 2] = 5.
_PRINTED = re.compile(
    r"[ \t]*[(\[] *(\d+),( *)(\d+)[)\]](?:[ \t]*(->|=|:)[ \t]*|[ \t]+)([-+.\w][^\s,]*)[ \t]*(?:\n\s*|\Z)"
)
_FIRST = re.compile(rf"^{_PRINTED.pattern}", re.MULTILINE)
_CUT = re.compile(r"^[ \t]*(?::\t:|: +:|⋮)[ \t]*$", re.MULTILINE)
_SHAPE = re.compile(r"shape \((\d+), (\d+)\)|rows = (\d+), cols = (\d+)|\b(\d+) ?[x×] ?(\d+) [sS]parse")
_COUNT = re.compile(r"(?:with|nnz =|\((?=\d+ nonzero)) ?(\d+)")
_S = r'"?[ \t,;]+"?'
_HEADING = re.compile(
    rf'^[ \t,;"]*(?:i|row){_S}(?:j|col(?:umn)?){_S}(?:x|v|val(?:ue)?|data|entry|weight|a_?ij)"?[ \t,;]*\n',
    re.MULTILINE | re.IGNORECASE,
)
_TRIPLET = re.compile(r"\s*(\d+)[ \t,;]+(\d+)[ \t,;]+([^\s,;]+)[ \t,;]*(?:\n|\Z)")
_NUMBERED_TRIPLET = re.compile(rf'\s*"?\d+"?[ \t,;]{_TRIPLET.pattern}')  # as R and pandas write a data frame


def grid(text: str, start: int, items: Iterable[Item], n: int | None, base: int | None, mirror: bool | None) -> Grid:
    """The grid of a listing that begins at ``start``.

    Without n, the largest index shows the order. Without a ``base``, indices count from 1 unless one of them is 0.
    With ``mirror``, an entry also stands for its transpose; with None, it does if all lie in one triangle.
    """
    if n is None or base is None or mirror is None:
        items = list(islice(items, MAX_ORDER**2 + 1))
        pairs = [(int(i[:20]), int(j[:20])) for i, j, _, _ in items]
        base = min(1, min(map(min, pairs), default=1)) if base is None else base
        n = max(map(max, pairs), default=0) + 1 - base if n is None else n
        if mirror is None:
            mirror = all(i <= j for i, j in pairs) or all(i >= j for i, j in pairs)
    if not 0 < n <= MAX_ORDER:
        raise fault(text, start, ORDER_EXCEEDED if n > 0 else "the matrix has no entries")
    cells, offsets = [["0"] * n for _ in range(n)], [[0] * n for _ in range(n)]
    indices = {str(i + base).lstrip("0"): i for i in range(n)}
    for row, column, cell, offset in items:
        i, j = indices.get(row.lstrip("0"), -1), indices.get(column.lstrip("0"), -1)
        line = text.rfind("\n", 0, offset) + 1 if i < 0 or j < 0 or offsets[i][j] else 0
        if i < 0 or j < 0:
            raise fault(text, line, f"the row and the column must be integers from {base} to {n - 1 + base}")
        if offsets[i][j]:
            raise fault(text, line, f"row {row}, column {column} is given twice: the values could add up or replace")
        cells[i][j], offsets[i][j] = cell, offset
        if mirror:
            cells[j][i], offsets[j][i] = cell, offset
    return Grid(text, cells, lambda i, j: offsets[i][j] or start)


def square_order(text: str, at: int, height: str | int, width: str | int) -> int:
    """The order that a text declares."""
    n, m = (int(str(size)[:20]) for size in (height, width))
    if n != m:
        raise fault(text, at, f"there are {n} rows and {m} columns: the matrix must be square")
    if n > MAX_ORDER:
        raise fault(text, at, ORDER_EXCEEDED)
    return n


def _run(line: re.Pattern[str], text: str, at: int) -> Iterator[re.Match[str]]:
    while match := line.match(text, at):
        yield match
        at = match.end()


def found(text: str) -> Iterator[Found]:
    """The listings that a program printed, or that follow a heading such as ``i j x``."""
    at = 0
    printed = "," in text and (")" in text or "]" in text) and _FIRST.search(text)
    while first := (_FIRST if printed else _HEADING).search(text, at):
        numbered = not printed and _NUMBERED_TRIPLET.match(text, first.end())
        line = _PRINTED if printed else _NUMBERED_TRIPLET if numbered else _TRIPLET
        start = end = first.start() if printed else first.end()
        for match in _run(line, text, start):
            end = match.end()
        if end == start and not at:
            return
        if printed and (cut := _CUT.search(text, text.rfind("\n", 0, end) + 1, end + 20)):
            raise fault(text, cut.start(), "the listing is truncated here: save the matrix, as scipy.io.mmwrite does")
        before = gap(text, at, first.start())
        yield from before.tables
        title = text[max(at, first.start() - 300) : first.start()]
        yield Found(partial(_reading, text, start, line, title, before.factors), before.name)
        at = text.rfind("\n", 0, end) + 1 if text[end - 1] in " \t" and end < len(text) else end
    if at:
        yield from gap(text, at, len(text), last=True).tables


def _triplets(line: re.Pattern[str], text: str, start: int) -> Iterator[Item]:
    return ((match[1], match[2], match[3], match.start(3)) for match in _run(line, text, start))


def _reading(text: str, start: int, line: re.Pattern[str], title: str, factors: tuple[Factor, ...]) -> Reading:
    shape = [*_SHAPE.finditer(title)][-1:]
    n = square_order(text, start, *filter(None, shape[0].groups())) if shape else None
    count = shape and _COUNT.search(title, max(title.rfind("\n", 0, shape[0].start()), 0))
    if count and (listed := sum(1 for _ in _run(line, text, start))) != int(count[1]):
        raise fault(text, start, f"the heading promises {entries(int(count[1]))}, but {listed} follow")
    if first := line is _PRINTED and _PRINTED.match(text, start):
        items: Iterator[Item] = ((match[1], match[3], match[5], match.start(5)) for match in _run(line, text, start))
        is_scipy = "stored elements" in title or (first[2] and not first[4] and "\t" in first[0].strip())
        cells = grid(text, start, items, n, 0 if is_scipy else None, False)
    else:  # R lists one triangle only if the class of the matrix says that it is symmetric
        mirror = bool(re.search(r'class "\ws', title)) if "of class" in title else None
        cells = grid(text, start, _triplets(line, text, start), n, None, mirror)
    return scaled(evaluated(cells), text, factors)


def in_bare_triplets(text: str) -> Iterator[Found]:
    """Lines of three numbers, as MATLAB's spconvert reads them.

    With no heading, only their symmetry shows that they are no table of three columns. So both triangles are needed.
    """
    items = list(islice(_triplets(_TRIPLET, text, 0), MAX_ORDER**2 + 1))
    if len(items) < 4 or text[items[-1][3] + len(items[-1][2]) :].strip(" \t\n,;"):
        return
    n = None
    if items[0][0] == items[0][1] and items[0][2] == str(len(items) - 1) and items[0][0] not in ("0", "1"):
        n = square_order(text, 0, *items.pop(0)[:2])
    values = {(i, j): cell for i, j, cell, _ in items}
    if len(values) < len(items):
        return
    if n is not None or (
        any(i != j for i, j in values) and all(values.get((j, i)) == x for (i, j), x in values.items())
    ):
        yield Found(lambda: evaluated(grid(text, 0, items, n, None, None)))
    elif all(int(i[:20]) <= MAX_ORDER for pair in values for i in pair) and sum(i == j for i, j in values) > 1:
        advice = "if they are a row, a column and a value, put the line 'i j x' above them"
        raise fault(text, 0, f"found {len(items)} rows of 3 entries, but the matrix must be square: {advice}")
