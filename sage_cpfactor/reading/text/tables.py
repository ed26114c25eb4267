"""Plain rows, CSV and TSV. Every plausible separator, layout and decimal mark is tried, and they must agree."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import islice

from ...display import brief
from ..limits import MAX_ORDER, ORDER_EXCEEDED
from . import labels
from .grid import Grid, Reading, Row, evaluated, fault, is_word, position, refuse_ellipsis, squared, trimmed
from .layout import blocks

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", "&": "ampersands", ",": "commas", " ": "spaces"}
_SPARE = 1000  # lines and cells beyond the largest order, for titles, labels and trailing separators
_SAMPLE = 20  # lines, and cells in each, that show the separator
# A line that is neither empty of cells nor a horizontal rule.
_LINE = re.compile(r"^(?![ \t,;\"]*$)(?!(?=[-=+|:_* \t]*$).*(?:--|==|__|\*\*\*|\|:?-)).+", re.MULTILINE)
# A quoted label that runs over lines. It holds nothing like an entry, so a stray quote cannot make it swallow a row.
_WRAPPED = re.compile(r'(?<![^,;\t\n])"(?:(?![,;\t\n][ +.-]*\d)[^"]){1,500}"(?:(?=[,;\t])|$)', re.MULTILINE)
_COMMENT_LINE = re.compile(r"^[ \t]*[#%].*", re.MULTILINE)
_NUMBER = re.compile(r"[+-]?(?:\d+|\d{1,3}(?:[ ',.]\d{3})+|(?=[.,]\d))(?:[.,]\d+|\.)?(?:[eEdD][+-]?\d+)?(?:/\d+)?")
_POINT = re.compile(r"[+-]?[1-9]\d{0,2}([ ',])\d{3}(?:\1\d{3})*(?:\.\d*)?")
_COMMA = re.compile(r"[+-]?[1-9]\d{0,2}([ '.])\d{3}(?:\1\d{3})*(?:,\d*)?")
_FORTRAN = re.compile(r"[+-]?[\d.]+[dD][+-]\d+")
_SIZE = re.compile(r"\s*([0-9]{1,30})[ \t]+\1[ \t]*\n")

_Candidates = Iterator[tuple[list[str], Grid]]  # each with the words that describe it


def reading(text: str, commented: str) -> Reading:
    """The one matrix that the table can mean. If there is none, the error is that of the likeliest reading.

    ``commented`` is the same text, before its comments were blanked.
    """
    size = _SIZE.match(text)
    if size and (stream := _streamed(text, size)):
        return evaluated(stream)
    lines = [(line[0], line.start()) for line in islice(_LINE.finditer(_unwrapped(text)), MAX_ORDER + _SPARE)]
    if not lines:
        raise fault(text, len(text), "there is no matrix: the text is empty, or all comments")
    if len(lines) == MAX_ORDER + _SPARE:
        raise fault(text, lines[MAX_ORDER][1], ORDER_EXCEEDED)

    comments = [(line[0], line.start()) for line in islice(_COMMENT_LINE.finditer(commented), _SPARE)]
    errors: list[ValueError] = []
    if found := _agreed(_by_position(text, lines, comments, errors), errors):
        return found
    refuse_ellipsis(text, lines[len(lines) // 2][1], lines[-1][1])
    label_errors: list[ValueError] = []
    if found := _agreed(_by_labels(text, lines, label_errors), label_errors):
        return found
    raise (label_errors or errors)[0]


def _unwrapped(text: str) -> str:
    """The text with each quoted label on one line, and every offset as it was."""

    def joined(label: re.Match[str]) -> str:
        in_table = {text[label.start() - 1 : label.start()], text[label.end() : label.end() + 1]} & set(",;\t")
        return label[0].replace("\n", " ") if in_table and is_word(label[0]) else label[0]

    return _WRAPPED.sub(joined, text) if '"' in text else text


def _agreed(grids: _Candidates, errors: list[ValueError]) -> Reading | None:
    """The matrix of all the grids that have one. Why the others have none is added to ``errors``."""
    found: list[tuple[list[str], Grid, Reading]] = []
    for description, grid in grids:
        try:
            result = evaluated(grid)
        except ValueError as error:
            errors.append(error)
            continue
        if found and found[0][2].matrix != result.matrix:
            raise _ambiguity(found[0], (description, grid, result))
        found.append((description, grid, result))
    return found[0][2] if found else None


def _streamed(text: str, size: re.Match[str]) -> Grid | None:
    """After the line ``n n``, the authors' program reads n^2 numbers: they may be all on one line, or one on each."""
    n = int(size[1])
    if not 1 < n <= MAX_ORDER or text.count("\n", size.end(), len(text.rstrip())) not in (0, n * n - 1):
        return None
    cells = text[size.end() :].split(None, n * n)
    if len(cells) != n * n:
        return None
    flat = Row(cells, size.end())
    return Grid(text, [cells[i * n : (i + 1) * n] for i in range(n)], lambda i, j: flat.offset(text, i * n + j))


def _by_position(
    text: str, lines: list[tuple[str, int]], comments: list[tuple[str, int]], errors: list[ValueError]
) -> _Candidates:
    """The distinct readings, likeliest first. Why others are impossible is added to ``errors``."""
    one_line = len(lines) == 1 and ";" in lines[0][0].strip("; ")
    if one_line:  # as in MATLAB, semicolons then end the rows
        parts = islice(re.finditer(r"[^;\s][^;]*", lines[0][0]), MAX_ORDER + 1)
        lines = [(part[0], lines[0][1] + part.start()) for part in parts] or lines
    separators = _separators(lines)
    seen = []
    for separator in separators:
        # Beside tabs, white space alone would let an empty cell shift the others into a triangle.
        triangles = not one_line and not (separator == " " and separators[0] == "\t")
        try:
            asides = [trimmed(_split(line, separator, MAX_ORDER + _SPARE), start) for line, start in comments]
            for layout, block in blocks(text, _rows(text, lines, separator), asides, separator == " ", triangles):
                grid = squared(text, block)
                if grid.cells not in seen:
                    seen.append(grid.cells)
                    for mark, spell in _decimal_marks(grid, separator):
                        yield [f"separated by {_SEPARATORS[separator]}", layout, mark], grid._replace(spell=spell)
        except ValueError as error:
            errors.append(error)


def _by_labels(text: str, lines: list[tuple[str, int]], errors: list[ValueError]) -> _Candidates:
    """Cells between spaces need not line up with their heading, so they are only ever read by position."""
    separator = _separators(lines)[0]
    try:
        if separator != " " and (grid := labels.grid(text, _rows(text, lines, separator))):
            for mark, spell in _decimal_marks(grid, separator):
                yield [mark], grid._replace(spell=spell)
    except ValueError as error:
        errors.append(error)


def _separators(lines: list[tuple[str, int]]) -> list[str]:
    """Those that split a sample of the lines into more numbers than debris, best first. There is at least one."""
    sample = [line for line, _ in lines[:: len(lines) // _SAMPLE + 1]]
    scores = {}
    for separator in _SEPARATORS:
        if separator == " " or any(separator in line for line in sample):
            scores[separator] = 0
            for line in sample:
                for cell in _split(line, separator, _SAMPLE)[:_SAMPLE]:
                    cell = cell.strip('"')[:100]
                    scores[separator] += 1 if _NUMBER.fullmatch(cell) else -bool(cell and not is_word(cell))
    ranked = sorted(scores, key=lambda separator: -scores[separator])
    return [separator for separator in ranked if scores[separator] > 0] or ranked[:1]


def _split(line: str, separator: str, most: int) -> list[str]:
    if separator == " ":
        return line.rstrip(" \t;,").split(None, most)
    return [cell.strip() for cell in line.rstrip(" ;" if separator == "," else " ").split(separator, most)]


def _rows(text: str, lines: list[tuple[str, int]], separator: str) -> list[Row]:
    rows = [row for line, start in lines if (row := _row(text, line, start, separator)).cells]
    if not rows:
        raise fault(text, lines[0][1], "there is no matrix: all cells are empty")
    return rows


def _row(text: str, line: str, start: int, separator: str) -> Row:
    most = MAX_ORDER + _SPARE
    cells = _split(line, separator, most)
    # A quote that is never closed would swallow the row, which could then pass for a title.
    if '"' in line and line.count('"') % 2 == 0 and (len(cells) <= most or len(cells[-1]) < 1000 * most):
        source = line.strip().replace("\t", " ") if separator == " " else line
        try:
            cells = [cell.strip() for cell in next(csv.reader([source], delimiter=separator, skipinitialspace=True))]
        except csv.Error as error:
            raise fault(text, start, f"this is not valid CSV ({error})") from None
    row = trimmed(cells, start)
    if row.width > most:
        raise fault(text, start, ORDER_EXCEEDED)
    return row


def _decimal_marks(grid: Grid, separator: str) -> Iterator[tuple[str, Callable[[str], str]]]:
    """The conventions that the cells may follow. 1,234 and, between semicolons, 1.234 can follow both."""
    joined = "".join(map("".join, grid.cells))
    commas = "," in joined
    # A lone 1,5 is more likely a row that lacks its matrix than a matrix of order 1.
    if commas and (len(grid.cells) > 1 or separator != " "):
        yield "with decimal commas", _with_decimal_comma
    yield "with decimal points", _with_decimal_point if any(mark in joined for mark in ", 'dD") else str
    if not commas and separator == ";" and "." in joined:
        yield "with points between thousands", _with_decimal_comma


def _with_decimal_point(cell: str) -> str:
    if ("," in cell or " " in cell or "'" in cell) and (grouped := _POINT.fullmatch(cell)):
        return cell.replace(grouped[1], "")
    return cell.upper().replace("D", "E") if ("D" in cell or "d" in cell) and _FORTRAN.fullmatch(cell) else cell


def _with_decimal_comma(cell: str) -> str:
    if grouped := _COMMA.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    elif "." in cell:
        raise ValueError(f"{brief(cell)!r} has a decimal point, but other entries have a decimal comma")
    return cell.replace(",", ".") if cell.count(",") == 1 else cell


def _ambiguity(*readings: tuple[list[str], Grid, Reading]) -> ValueError:
    (first, grid, one), (second, _, other) = readings
    names = [", ".join(part for part in a if part not in b) for a, b in ((first, second), (second, first))]
    A, B = one.matrix, other.matrix
    if A.nrows() != B.nrows():
        place = position(grid.text, min(reading[1].offset(0, 0) for reading in readings))
        advice = "write the full square with no size line, or put the rows in brackets"
        return ValueError(f"{place}: this could be read as {names[0]}, or as {names[1]}: {advice}")
    i, j = next((i, j) for i in range(A.nrows()) for j in range(A.nrows()) if A[i, j] != B[i, j])
    return fault(
        grid.text,
        grid.offset(i, j),
        f"{brief(grid.cells[i][j])!r} could be {brief(A[i, j])} ({names[0]}) or {brief(B[i, j])} ({names[1]}): "
        "write it without a thousands separator, or add a zero after its last decimal",
    )
