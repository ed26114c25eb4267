"""Matrices in brackets: JSON arrays, the literals of mathematical systems, and what Sage and NumPy print."""

import re
from typing import NamedTuple

from ...display import brief
from ..limits import MAX_ORDER, ORDER_EXCEEDED
from .decoding import blank
from .grid import Grid, Row, entries, fault, refuse_ellipsis, squared, trimmed
from .layout import is_title

# Only calls that leave the value alone are known: inv([...]) must not be read as its argument.
_START = re.compile(
    r"""
    ^[ \t]* (?: (?: sage: | gap> | >>>? | (?:In|Out)[ ]?\[\d+\](?://MatrixForm)?[ ]?(?::=|[:=]) | return ) [ \t]* )?
    (?: [^\W\d][\w.]{0,80} [ \t]* (?: :?= | <- ) [ \t]* )?
    (?: (?: (?:\w{1,10}\.)? (?: (?:Immutable)?[Mm]atrix | (?:as)?array | tensor | Mat | sym ) \( | MatrixForm\[ ) \s*
        (?: (?: QQ | ZZ | RR | RDF | AA | SR | Rationals(?:\(\))? ) \s*,\s* )?
        (?: (?P<height>\d{1,9}) \s*,\s* (?: (?P<width>\d{1,9}) \s*,\s* )? )?
    )?
    (?P<open>[\[{(]) (?! ,\d+\] | \d+,\][ ] )           # R prints labels such as [,1] and [1,]
    (?! \d+[\])]?[ ][^\W\d]{2} )                        # nor is [2 rows x 2 columns] or (1) Title a matrix
    (?= \s* (?: [\[\]{}(] | ["']?[+-]?\.?\d | Fraction | Rational | np\. | QQ\( ) )
    """,
    re.VERBOSE | re.MULTILINE,
)
_END = re.compile(
    r"(?:,\s*(?:dtype|sparse|immutable)\s*=\s*[\w.'\"<]+\s*|,\s*(?=\))|[)\];]\s*|//\s*MatrixForm\s*){0,9}"
)
_CALL = re.compile(
    r"""(?:Fraction|Rational|mpq|Decimal|Integer|QQ|ZZ|np\.(?:float|int)\d\d)\(
        [ ]?["']?([-+\d./eE]+)["']?(?:,[ ]*(-?\d+))?[ ]?\)""",
    re.VERBOSE,
)
_SUBDIVISION = re.compile(r"^[ \t]*\[[-+]*\][ \t]*$|\|", re.MULTILINE)
_CONTINUATION = re.compile(r"\.\.\.[ \t]*\n")
_BRACKET = re.compile(r"[\[\]{}()]")
_MATLAB_ROW = re.compile(r"[^;\s][^;\n]*")
_STRAY = re.compile(r"[^\s,;]")
_PRECISION = re.compile(r"`+[\d.]*")
_CLOSING = {"[": "]", "{": "}", "(": ")"}


class _Group(NamedTuple):
    """What lies between two matching brackets."""

    start: int
    end: int
    inner: list["_Group"]


def recognizes(text: str) -> bool:
    return any(bracket in text for bracket in _CLOSING) and bool(_START.search(text))


def grid(text: str) -> Grid:
    head = next(_START.finditer(text))
    _check_titles(text, head.start())
    start = head.start("open")
    if "(" in text:
        text = text[:start] + _CALL.sub(_without_call, text[start:])
    groups, end = _groups(text, start)
    tail = _END.match(text, len(text) - len(text[end:].lstrip()))
    if tail and tail.end() < len(text):
        refuse_ellipsis(text, start, len(text))
        extra = brief(text[tail.end() :].partition("\n")[0])
        raise fault(text, tail.end(), f"{extra!r} follows the matrix: give one matrix alone, as text is not evaluated")

    if len(groups) > 1:  # as Sage prints it, with a pair of brackets for each row
        text = _SUBDIVISION.sub(blank, text)
        rows = [row for group in groups if (row := _row(text, group.start, group.end)).cells]
    elif groups[0].inner:
        rows = _nested_rows(text, groups[0])
    else:
        rows = _matlab_rows(text, groups[0])
    if head["height"]:
        rows = _sized(text, head, rows)
    if not rows:
        raise fault(text, start, "the matrix has no entries")
    return squared(text, rows, _numeral)


def _check_titles(text: str, end: int) -> None:
    for line in re.compile(r"\S.*").finditer(text, 0, end):
        decoration = not line[0].strip("-=* ") and len(line[0]) >= 3
        words = line[0].split(None, 50)
        if not decoration and (not is_title(words) or re.search(r"[\[{(]\s*[\[{]|(?<!\*)[*+(\\]\s*$", line[0][:1000])):
            raise fault(text, line.start(), f"{brief(line[0])!r} comes before the matrix, but is not a title")


def _without_call(call: re.Match[str]) -> str:
    return (f"{call[1]}/{call[2]}" if call[2] else call[1]).ljust(len(call[0]))


def _groups(text: str, start: int) -> tuple[list[_Group], int]:
    """The bracketed list at ``start``, or the run of plain ones that begins there, and the offset after it."""
    groups: list[_Group] = []
    opened: list[tuple[int, list[_Group]]] = []
    end = start
    for bracket in _BRACKET.finditer(text, start):
        at = bracket.start()
        if not opened and groups and (bracket[0] != text[start] or groups[0].inner or text[end:at].strip(" \t\n,")):
            break
        if bracket[0] in _CLOSING:
            if len(opened) == 2 or (opened and groups):
                raise fault(text, at, "this is nested deeper than a matrix needs: entries must be plain numbers")
            opened.append((at, []))
            continue
        first, inner = opened.pop()
        if bracket[0] != _CLOSING[text[first]]:
            raise fault(text, at, f"expected {_CLOSING[text[first]]!r}, not {bracket[0]!r}")
        siblings = opened[-1][1] if opened else groups
        siblings.append(_Group(first + 1, at, inner))
        if len(siblings) > (MAX_ORDER if opened else 2 * MAX_ORDER + 1):  # subdivisions are lines too
            raise fault(text, first, ORDER_EXCEEDED)
        end = at + 1
    if opened:
        raise fault(text, opened[-1][0], f"this {text[opened[-1][0]]!r} is never closed")
    return groups, end


def _nested_rows(text: str, outer: _Group) -> list[Row]:
    rows = [_row(text, group.start, group.end) for group in outer.inner]
    starts = [outer.start, *(group.end + 1 for group in outer.inner)]
    for start, end in zip(starts, [*(group.start - 1 for group in outer.inner), outer.end]):
        if stray := _STRAY.search(text, start, end):
            refuse_ellipsis(text, start, end)
            found = brief(text[stray.start() : end].strip())
            raise fault(text, stray.start(), f"expected a row of plain numbers in brackets, not {found!r}")
    return rows


def _matlab_rows(text: str, group: _Group) -> list[Row]:
    """The rows in a single pair of brackets, which end at semicolons and line ends."""
    joined = _CONTINUATION.sub(lambda match: " " * len(match[0]), text)
    rows: list[Row] = []
    for line in _MATLAB_ROW.finditer(joined, group.start, group.end):
        rows.append(_row(joined, *line.span(), MAX_ORDER if rows else MAX_ORDER**2))
        if len(rows) > MAX_ORDER:
            raise fault(text, line.start(), ORDER_EXCEEDED)
    return rows


def _row(text: str, start: int, end: int, most: int = MAX_ORDER) -> Row:
    body = text[start:end]
    if "..." in body:
        refuse_ellipsis(text, start, end)
    if "," not in body:
        return Row(body.split(None, most), start)
    return trimmed([cell.strip() for cell in body.split(",", most)], start)


def _sized(text: str, head: re.Match[str], rows: list[Row]) -> list[Row]:
    """The rows of Sage's ``matrix(n, n, [...])``, whose list may be flat."""
    n, start = int(head["height"]), head.start("open")
    if n > MAX_ORDER:
        raise fault(text, head.start("height"), ORDER_EXCEEDED)
    flat = Row([cell for row in rows for cell in row.cells], start)
    if int(head["width"] or n) != n or flat.width != n * n:
        size = f"{n} by {head['width'] or n}"
        raise fault(
            text, start, f"found {entries(flat.width)} for a size of {size}: the matrix must be square and full"
        )
    if len(rows) == n:
        return rows
    rows = []
    for i in range(n):
        rows.append(Row(flat.cells[i * n : (i + 1) * n], start))
        start = rows[-1].offset(text, n - 1) + len(rows[-1].cells[-1])
    return rows


def _numeral(cell: str) -> str:
    if cell[-1:].isdigit() and not ("*" in cell or "`" in cell or "/" in cell or "\\" in cell):
        return cell
    if cell[:1] in ("'", '"') and cell.endswith(cell[0]):
        cell = cell[1:-1].replace("\\/", "/").replace("\\u2212", "-")
    # GAP breaks long numbers with a backslash, Julia divides with //, and Mathematica writes 1.5`20*^-3.
    return _PRECISION.sub("", cell).replace("\\\n", "").replace("//", "/").replace("*^", "e")
