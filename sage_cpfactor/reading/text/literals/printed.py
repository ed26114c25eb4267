"""Rows that a system prints one under another, each in its own brackets, as Sage, PARI, SymPy and Maple do."""

import re

from ...limits import MAX_MATRICES, ORDER_EXCEEDED
from ..cell_grid import Row, fault, is_shaped
from .brackets import LIST, Brackets, Span
from .expressions import Expressions, Value

LONE = re.compile(r"\(+[-+\d./]+\)+(?=[ \t;]*\n\s*\(|[\s;]*\Z)")  # a row of one entry, in round brackets
_NEXT = re.compile(r"(?:[ \t,]*\n\s*?(?<=\n)(?P<left>(?:[^\[({\n]{1,80}\n)?[^\[({\n]{0,80})|[ \t,]*)(?=[\[({])")
RIGHT_FACTOR = re.compile(r"[ \t]*([*/×·]|x(?= ?10))[^\[\n]{1,40}(?=\n)")
_MOST_ROWS = 20 * MAX_MATRICES


def run(brackets: Brackets, start: int) -> list[Span]:
    """The brackets of the rows from here on; nothing if what starts here is no row."""
    text = brackets.text
    pair = (start, brackets.closing(start)) if LONE.match(text, start) else brackets.holding_list(start, len(text))
    if not pair or text[start : pair[0]][-1:].isalnum():
        return []
    rows: list[Span] = []
    is_named = False  # a factor to the right of that row is one of the whole matrix
    while text.find(";", *pair) < 0 and not LIST.search(text, pair[0] + 1, pair[1]):
        rows.append(pair)
        if len(rows) > _MOST_ROWS:
            raise fault(text, pair[0], ORDER_EXCEEDED)
        right = is_named and RIGHT_FACTOR.match(text, pair[1] + 1)
        following = _NEXT.match(text, right.end() if right else pair[1] + 1)
        if not following or text[following.end()] != text[pair[0]] or not _goes_on(text, following["left"], rows[0][0]):
            break
        pair = following.end(), brackets.closing(following.end())
        is_named = "=" in (following["left"] or "")
    return rows


def _goes_on(text: str, left: str | None, first: int) -> bool:
    """Whether nothing is left of the next row, or only a name and a factor at half the height of the matrix."""
    if not left or left.isspace():
        return True
    margin = text[text.rfind("\n", 0, first) + 1 : first]
    above, _, beside = left.rpartition("\n")
    return margin.isspace() and len(beside) == len(margin) >= len(above.rstrip())


def matrices(expressions: Expressions, rows: list[Span]) -> list[Value]:
    """One matrix, or else squares with a blank line after each, or one in each pair of brackets."""
    text, lists = expressions.text, [Value(opening + 1, closing) for opening, closing in rows]
    values = expressions.stacked(lists)
    if len(values) > 1 or is_shaped(values[0].rows or []):
        return values
    if all(text.find("\n", *row) >= 0 for row in rows):
        return lists
    return [Value(part[0].start, part[-1].start, part) for part in _squares(text, values[0].rows or [])] or values


def _squares(text: str, rows: list[Row]) -> list[list[Row]]:
    def lines(k: int) -> int:
        return text.count("\n", rows[k - 1].start, rows[k].start)

    squares, k = [], 0
    while k < len(rows):
        n = rows[k].width
        if n < 2 or [row.width for row in rows[k : k + n]] != [n] * n or (k and lines(k) <= lines(k + 1)):
            return []
        squares.append(rows[k : k + n])
        k += n
    return squares
