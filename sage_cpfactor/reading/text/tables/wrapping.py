"""Columns that were wrapped to fit a screen, put side by side again.

MATLAB and Octave say which columns each block holds. R and pandas repeat the labels of the rows.
"""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from ...limits import MAX_LINES, MAX_ORDER
from ..cell_grid import fault
from ..cells import SPARE, is_label

_COLUMNS = re.compile(r"^[ \t]*Columns? (\d{1,9})(?: (?:through|to|and) (\d{1,9}))?:?[ \t]*$", re.MULTILINE)
_LINE = re.compile(r"^[ \t]*\S.*", re.MULTILINE)
_LABEL = re.compile(r"\s*\S+")
_MOST_BETWEEN = 2  # lines of headings between two blocks
_WIDEST = 1000  # characters on a screen

_Span = tuple[int, int]


class _Joined(NamedTuple):
    """The lines that take the place of the text from ``start`` to ``end``. Each is made of spans of that text."""

    start: int
    end: int
    lines: list[list[_Span]]


class _Block(NamedTuple):
    """Lines of equally many words, and those between them and the block before."""

    above: list[re.Match[str]]
    rows: list[re.Match[str]]
    width: int  # without the label


def unwrapped(text: str) -> tuple[str, Callable[[int, int], int]] | None:
    """The text with its columns side by side, and the offset that a line and a column of it came from."""
    joined = list(_numbered(text)) if "Column" in text else []
    if not joined and not (joined := list(_labelled(text))):
        return None
    lines: list[list[_Span]] = []
    at = 0
    for start, end, rows in [*joined, _Joined(len(text), len(text), [])]:
        lines += [[line.span()] for line in re.compile("^.*", re.MULTILINE).finditer(text, at, start)] + rows
        at = end + 1

    def offset(line: int, column: int) -> int:
        for start, end in lines[min(line, len(lines)) - 1]:
            if column <= end - start + 1:
                break
            column -= end - start + 1
        return min(start + column - 1, end)

    return "\n".join(" ".join(text[start:end] for start, end in line) for line in lines), offset


def _numbered(text: str) -> Iterator[_Joined]:
    marks = list(islice(_COLUMNS.finditer(text), MAX_LINES // 100))
    firsts = [k for k, mark in enumerate(marks) if mark[1] == "1" and mark[2]]
    for k, following in zip(firsts, [*firsts[1:], len(marks)]):
        group, columns = marks[k:following], 0
        blocks: list[list[_Span]] = []
        if len(group) == 1 and not re.compile(r"\s*[-\d]").match(text, group[0].end()):
            continue
        for mark, stop in zip(group, [*(mark.start() for mark in group[1:]), len(text)]):
            if int(mark[1]) != columns + 1:
                raise fault(text, mark.start(), f"column {columns + 1} should come next: some columns are missing")
            columns = int(mark[2] or mark[1])
            most = MAX_ORDER + 1 if mark is not group[-1] else len(blocks[0]) if blocks else columns
            lines = islice(_LINE.finditer(text, mark.end(), stop), min(most, MAX_ORDER + 1))
            blocks.append([line.span() for line in lines])
            if not blocks[-1] or len(blocks[-1]) != len(blocks[0]):
                message = f"these columns have {len(blocks[-1])} rows, but the first have {len(blocks[0])}"
                raise fault(text, mark.start(), message)
            for start, end in blocks[-1]:
                if len(text[start:end].split(None, MAX_ORDER)) != columns + 1 - int(mark[1]):
                    raise fault(text, start, f"this row does not hold just the columns {mark[1]} to {columns}")
        yield _Joined(group[0].start(), blocks[-1][-1][1], [list(pieces) for pieces in zip(*blocks)])


def _words(line: re.Match[str]) -> list[str]:
    return line[0].rstrip(" \\").split()


def _blocks(text: str) -> Iterator[_Block]:
    above: list[re.Match[str]] = []
    rows: list[re.Match[str]] = []
    width = 0
    for line in _LINE.finditer(text):
        if len(line[0]) > _WIDEST or len(rows) > MAX_ORDER + 2 or len(above) > SPARE:
            return
        words = _words(line)
        if rows and (len(words) != width + 1 or line.start() > rows[-1].end() + 1):
            is_block = len(rows) > 1 and width > 0
            if is_block:
                yield _Block(above, rows, width)
            above, rows = [] if is_block else above + rows, []
        elif len(rows) > 1 and line[0][0] == " " and is_label(words[-1]):  # a heading with as many words as a row
            yield _Block(above, rows, width)
            above, rows = [], []
        rows.append(line)
        width = len(words) - 1
    if len(rows) > 1:
        yield _Block(above, rows, width)


def _labelled(text: str) -> Iterator[_Joined]:
    group: list[_Block] = []
    labels: list[str] = []
    for block in _blocks(text):
        own = [line[0].split(None, 1)[0] for line in block.rows]
        missing = len(labels) - sum(block.width for block in group)
        if own == labels and 0 < block.width <= missing and len(block.above) <= _MOST_BETWEEN:
            group.append(block)
            continue
        yield from _side_by_side(group, labels)
        group, labels = [block], own
    yield from _side_by_side(group, labels)


def _heading(block: _Block) -> re.Match[str] | None:
    """The indented line with a label for each column."""
    lines = block.above[-_MOST_BETWEEN:]
    return next((line for line in lines if len(_words(line)) == block.width and line[0][0] in " \t"), None)


def _side_by_side(group: list[_Block], labels: list[str]) -> Iterator[_Joined]:
    if len(group) < 2:
        return
    heading = list(filter(None, map(_heading, group)))
    if len(heading) < len(group) and not all(map(is_label, labels)):
        return

    def span(line: re.Match[str], labelled: bool) -> _Span:
        label = _LABEL.match(line[0])
        return line.start() + (0 if labelled or not label else label.end()), line.start() + len(line[0].rstrip(" \\"))

    rows = [[span(line, k == 0) for k, line in enumerate(pieces)] for pieces in zip(*(block.rows for block in group))]
    if len(heading) == len(group):
        yield _Joined(heading[0].start(), group[-1].rows[-1].end(), [[span(line, True) for line in heading], *rows])
    elif not heading or group[0].rows[0][0].split()[-1][-1].isalpha():
        yield _Joined(group[0].rows[0].start(), group[-1].rows[-1].end(), rows)
