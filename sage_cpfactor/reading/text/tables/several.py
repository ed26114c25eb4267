"""The tables in a text or a sheet. It is one table if it can be, and is otherwise divided at blank lines and titles."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

from ...found import Found, Reading, relocated
from ...limits import COUNT_EXCEEDED, MAX_MATRICES, MAX_ORDER
from ..cell_grid import Row, fault, position
from ..cells import SPARE, Numeral, census, is_numeric
from ..conversion import Asymmetric
from ..decoding import blank, normalized
from ..surroundings import PROMPT, factor_lines, name_in
from . import single, wrapping
from .marks import padded

_CELL = re.compile(r'\[\d*,\d*\]|[^\s,;|&"]+')
COUNT = re.compile(r"\s*([0-9]{1,5})[ \t,;]*\n(?P<blank>[ \t,;]*\n)?")
_SAMPLE = 200  # characters at the end of a line


class _Section(NamedTuple):
    """A run of rows, with its titles and its footnotes."""

    start: int
    end: int
    is_vector: bool


def found(text: str, commented: str, separator: str | None = None) -> list[Found]:
    """``commented`` is the same text, before its comments were blanked. The ``separator`` is found unless given."""
    if separator is None and (joined := wrapping.unwrapped(text)):
        wide, offset = joined
        return relocated(partial(_tables, wide, wide, None), lambda line, column: position(text, offset(line, column)))
    return _tables(text, commented, separator)


def in_part(text: str, start: int, end: int) -> list[Found]:
    """The tables in a part of a text."""
    part = text[start:end]
    return relocated(partial(found, part, part), partial(_shifted, text, start))


def in_cells(rows: list[list[str]], place: Callable[[int, int], str]) -> list[Found]:
    """The tables in cells that are separated already. ``place`` says where a row and a column, from 0, are."""
    if any(("," in cell or ";" in cell) and is_numeric(cell) for row in rows for cell in row):
        rows = [[padded(cell) if isinstance(cell, Numeral) else cell for cell in row] for row in rows]
    lines = ["\t".join(" ".join(cell.replace('"', "").split()) for cell in row).rstrip("\t") for row in rows]

    def cell(line: int, column: int) -> str:
        return place(line - 1, lines[min(line, len(lines)) - 1].count("\t", 0, column - 1))

    def find() -> list[Found]:
        text = normalized("\n".join(lines))
        return found(text, text, "\t" if "\t" in text else None)  # one column may hold whole rows

    return relocated(find, cell)


def one_in_cells(text: str, rows: list[Row], cells: list[list[str]]) -> Reading:
    """The one table in rows of a text whose ``cells`` are separated already."""
    first, *others = in_cells(cells, lambda i, j: position(text, rows[min(i, len(rows) - 1)].offset(text, j)))
    if others:
        raise fault(text, rows[0].start, "this table holds several matrices: give each a table of its own")
    return first.read()


def _shifted(text: str, start: int, line: int, column: int) -> str:
    """The place in a text of one in its part from ``start`` on."""
    indent = start - text.rfind("\n", 0, start) - 1 if line == 1 else 0
    return f"line {text.count(chr(10), 0, start) + line}, column {column + indent}"


def _tables(text: str, commented: str, separator: str | None) -> list[Found]:
    """A first line that is no part of the first table may give the number of tables."""
    count = COUNT.match(text)
    if not count or (count[1] == "1" and not count["blank"]):  # which may start a faulty triangle
        return _divided(text, commented, separator)
    try:
        tables = _divided(text, commented, separator)
    except ValueError:
        if rest := _after_count(count, commented, separator):
            return rest
        raise
    return tables if _is_matrix(tables[0]) else _after_count(count, commented, separator) or tables


def _after_count(count: re.Match[str], commented: str, separator: str | None) -> list[Found]:
    """The tables after a line with their number; nothing if there are more or fewer."""
    with suppress(ValueError):
        tables = _divided(blank(count) + count.string[count.end() :], commented, separator)
        if len(tables) == int(count[1]) and _is_matrix(tables[0]):
            return tables
    return []


def _divided(text: str, commented: str, separator: str | None) -> list[Found]:
    try:
        reading = single.reading(text, commented, separator)
        return [Found(lambda: reading, name_in(text, 0, min(len(text), 10_000)))]
    except ValueError:
        sections = list(islice(_sections(text), MAX_MATRICES + 1))
        tables = [_table(text, commented, separator, section) for section in sections]
        # Otherwise this is rather one faulty table with blank lines in it.
        if len(tables) < 2 or not any(map(_is_matrix, islice((table for table in tables if not table.minor), 2))):
            raise
    if len(tables) > MAX_MATRICES:
        raise fault(text, sections[-1].start, COUNT_EXCEEDED)
    return tables


def _table(text: str, commented: str, separator: str | None, section: _Section) -> Found:
    start, end, is_vector = section

    def read() -> Reading:
        whole = Found(partial(single.reading, text[start:end], commented[start:end], separator))
        return relocated(lambda: [whole], partial(_shifted, text, start))[0].read()

    name = name_in(text, start, min(end, start + 10_000))
    return Found(read, name, minor=is_vector and bool(name))


def _is_matrix(table: Found) -> bool:
    """Whether a table has several rows, and the right shape."""
    try:
        return bool(table.read().matrix.nrows() > 1)
    except ValueError as error:
        return isinstance(error, Asymmetric)


def _width(line: str) -> int:
    """About how many numbers end a row; 0 for a line that is no row."""
    cells = _CELL.findall(line[-_SAMPLE:])
    width = next((k for k, cell in enumerate(reversed(cells)) if not is_numeric(cell)), len(cells))
    is_factor = width != 2 and len(line) < _SAMPLE and any(factor_lines(line, 0, len(line)))
    if is_factor or (width < 2 and census(cells)[0]):
        return 0
    return width


def _sections(text: str) -> Iterator[_Section]:
    """A run of rows ends at a blank line, at words, or at a line with the size of the next table.

    Words after it are its footnotes if a blank line follows them, and none comes before them.
    """
    start = end = last = 0  # of the section; the end of its last row; and the end of the last line
    cut, is_final = 0, False  # where the section ends if another one follows
    widths: list[int] = []
    words = 0
    named = False
    for line in single.LINE.finditer(text):
        width, spaced = _width(line[0]), text.count("\n", last, line.start()) > 1
        names = not width and bool(name_in(line[0][:_SAMPLE], 0, _SAMPLE) or re.match(PROMPT, line[0]))
        if widths and not is_final and (spaced or names):
            cut, is_final = last, True
        sized = len(widths) > 2 and width in (1, 2) and width < widths[-1] == widths[-2] and _is_size(line[0])
        if width and widths and (words or is_final or sized) and (len(widths) > 1 or named):
            yield _Section(start, cut, _is_vector(text, widths, end, cut))
            start, widths = cut + 1, []
        if width:
            widths.append(width)
            end = cut = line.end()
            is_final, words, named = False, 0, False
        else:
            words, named = words + 1, named or names
        last = line.end()
        if max(len(widths), words) > MAX_ORDER + SPARE:
            break
    if widths:
        yield _Section(start, len(text), _is_vector(text, widths, end, len(text)))


def _is_vector(text: str, widths: list[int], end: int, cut: int) -> bool:
    """Whether there is one row or one column. What follows it could be a faulty row."""
    return (len(widths) == 1 or max(widths) == 1) and not re.compile(r"\d").search(text, end, cut)


def _is_size(line: str) -> bool:
    cells = _CELL.findall(line)
    return cells[0].isdecimal() and len(set(cells)) == 1
