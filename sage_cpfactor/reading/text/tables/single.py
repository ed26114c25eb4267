"""One table. Every plausible separator, layout and decimal mark is tried, and they must agree."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ...._sage import AA, QQ
from ....display import brief
from ...found import Reading
from ...limits import MAX_ORDER, ORDER_EXCEEDED
from ..cell_grid import Grid, Row, fault, folded, position, refuse_ellipsis, squared, trimmed
from ..cells import SPARE, between_commas, between_spaces, is_word
from ..conversion import evaluated
from ..decoding import replaced
from ..surroundings import ASSIGNS, NAME, Factor, check_remarks, factor_lines, scaled
from . import labels, totals
from .layout import blocks
from .marks import decimal_marks, with_decimal_point

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", "&": "ampersands", ",": "commas", " ": "spaces"}
_SAMPLE = 20  # lines, and cells in each, that show the separator
# A line that is neither empty of cells nor a horizontal rule.
LINE = re.compile(r"^(?![ \t,;\"]*$)(?!(?=[-=+|:_* \t]*$).*(?:--|==|__|\*\*\*|\|:?-)).+", re.MULTILINE)
# A quoted label that runs over lines. It holds nothing like an entry, so a stray quote cannot make it swallow a row.
_WRAPPED = re.compile(r'(?<![^,;\t\n])"(?:(?![,;\t\n][ +.-]*\d)[^"]){1,500}"(?:(?=[,;\t])|$)', re.MULTILINE)
_COMMENT_LINE = re.compile(r"^[ \t]*[#%].*", re.MULTILINE)
_NUMBER = re.compile(r"[+-]?(?:\d+|\d{1,3}(?:[ ',.]\d{3})+|(?=[.,]\d))(?:[.,]\d+|\.)?(?:[eEdD][+-]?\d+)?(?:/\d+)?")
_FORMULA = re.compile(r"[-+]?(?:[-+*/^.()\d√]|[sS]qrt[(\[]|\])+(?<=[\d)\]])|[.·⋅*]")
_LEAD = re.compile(
    rf"^[ \t]*{NAME}[ \t]*{ASSIGNS}(?=[ \t]*(?:\||[-+.\d/]+[ \t]+[-+.\d][-+.\d/eE \t;]*$))", re.MULTILINE
)
_OPERATOR = re.compile(" [-+*/] ")
_BAR = re.compile(r" *(?:[^\W\d]\S* +)?\| ")
_POWER_OF_TEN = re.compile(r"10 ?[\^⁻]")
_OPENS_WITH_NAME = re.compile(rf"\s*{NAME} ?=.*[-+*/] *\n")
_WIDE = re.compile(" {2,}")
_SIZE = re.compile(r"\s*([0-9]{1,30})[ \t]+\1[ \t]*\n")

_Lines = list[tuple[str, int]]  # each with its offset


class _Candidate(NamedTuple):
    """A way to read a table, with the words that describe it."""

    description: list[str]
    grid: Grid
    margins: list[Row]


def reading(text: str, commented: str, separator: str | None = None) -> Reading:
    """The one matrix that the table can mean, times its factor.

    ``commented`` is the same text, before its comments were blanked. The ``separator`` is found unless it is given.
    """
    factors = _factors(text)
    for _, _, start, end in factors:
        text = text[:start] + " " * (end - start) + text[end:]
    if "=" in text and len(leads := list(islice(_LEAD.finditer(text), 2))) == 1:  # a name beside one of the rows
        text = text[: leads[0].start()] + " " * len(leads[0][0]) + text[leads[0].end() :]
    try:
        grid, result = _unscaled(totals.in_one_word(text), commented, separator)
    except ValueError:
        if _OPENS_WITH_NAME.match(text):  # a line such as A = c * is then the cause
            check_remarks(text, 0, text.find("\n", text.index("=")), 0)
        raise
    _check_frame(text, grid, result, factors)
    return scaled(result, text, factors)


def _check_frame(text: str, grid: Grid, result: Reading, factors: list[Factor]) -> None:
    """Refuse a table whose titles, footnotes or labels say that its numbers are not yet the matrix."""
    n = len(grid.cells)
    top = text.rfind("\n", 0, grid.offset(0, 0)) + 1
    bottom = text.find("\n", grid.offset(n - 1, n - 1)) + 1 or len(text)
    for before, after, start, _ in factors:
        if start >= top and (before or start < bottom):
            raise fault(text, start, f"the factor {brief(before or after)!r} has no matrix that it could multiply")
    totals.check_last_row(text, result.matrix, text.rfind("\n", 0, bottom - 1) + 1, bottom)
    # What a heading says of units, in brackets, is about its variables.
    heading = text.rfind("\n", 0, max(top - 1, 0)) + 1
    is_heading = n > 1 and any(len([*filter(None, text[heading:top].strip().split(s))]) >= n for s in ",;\t|")
    check_remarks(text, 0, heading if is_heading else top, n)
    if is_heading and _POWER_OF_TEN.search(re.sub(r"\([^()]*\)", "", text[heading:top])):
        check_remarks(text, heading, top)
    elif is_heading and len(names := re.split(r"[,;\t|]", text[heading:top].strip("| \n"))) == n + 1:
        corner = text.index(names[0], heading)  # which is about the whole table
        check_remarks(text, corner, corner + len(names[0]))
    check_remarks(text, bottom, len(text))


def _factors(text: str) -> list[Factor]:
    """The lines with a factor. In a matrix of order 2, ``4 *`` or ``* 5`` is rather a row."""
    factors = list(islice(factor_lines(text, 0, len(text)), 3))
    if len(factors) > 2:
        raise fault(text, factors[2].start, "this is a third factor: give one before the matrix, or one after it")
    rows = islice(re.finditer(r"^[ \t]*(?:[-+.\d]|\* ).*", text, re.MULTILINE), 3)
    return [] if factors and sum(1 for _ in rows) == 2 and _is_starred(text, factors[0]) else factors


def _is_starred(text: str, factor: Factor) -> bool:
    words = text[factor.start : factor.end].split()
    return len(words) == 2 and "*" in words


def _unscaled(text: str, commented: str, separator: str | None) -> tuple[Grid, Reading]:
    """If there is no matrix, the error is that of the likeliest reading."""
    size = _SIZE.match(text)
    if size and (stream := _streamed(text, size)):
        return stream, evaluated(stream)
    lines = [(line[0], line.start()) for line in islice(LINE.finditer(_unwrapped(text)), MAX_ORDER + SPARE)]
    if not lines:
        raise fault(text, len(text), "there is no matrix: the text is empty, or all comments")
    if len(lines) == MAX_ORDER + SPARE:
        raise fault(text, lines[MAX_ORDER][1], ORDER_EXCEEDED)

    comments = [(line[0], line.start()) for line in islice(_COMMENT_LINE.finditer(commented), SPARE)]
    comments = [(line, start) for line, start in comments if not text.startswith(line, start)]  # not in a sheet
    errors: list[ValueError] = []
    if found := _agreed(_by_position(text, lines, comments, separator, errors), errors):
        return found
    refuse_ellipsis(text, lines[len(lines) // 2][1], lines[-1][1])
    label_errors: list[ValueError] = []
    if found := _agreed(_by_labels(text, lines, separator, label_errors), label_errors):
        return found
    if separator is None and (found := _agreed(_with_spaces(text, lines), [])):
        return found
    raise (label_errors or errors)[0]


def _unwrapped(text: str) -> str:
    """The text with each quoted label on one line, and every offset as it was."""

    def joined(label: re.Match[str]) -> str:
        in_table = {text[label.start() - 1 : label.start()], text[label.end() : label.end() + 1]} & set(",;\t")
        return label[0].replace("\n", " ") if in_table and is_word(label[0]) else label[0]

    return replaced(_WRAPPED, text, joined) if '"' in text else text


def _agreed(candidates: Iterator[_Candidate], errors: list[ValueError]) -> tuple[Grid, Reading] | None:
    """The matrix of all the candidates that have one. Why the others have none is added to ``errors``."""
    found: list[tuple[list[str], Grid, Reading]] = []
    for description, grid, margins in candidates:
        try:
            result = evaluated(grid)
            totals.check(grid.text, result.matrix, margins, grid.spell)
        except ValueError as error:
            errors.append(error)
            continue
        if found and _difference(found[0][2], result):
            raise _ambiguity(found[0], (description, grid, result))
        found.append((description, grid, result))
    return found[0][1:] if found else None


def _difference(one: Reading, other: Reading) -> tuple[int, int] | None:
    """A place where two matrices differ. Irrational ones are compared as floats, since an exact test can take long."""
    A, B = one.matrix, other.matrix
    if A.nrows() != B.nrows():
        return 0, 0
    key = float if AA in (A.base_ring(), B.base_ring()) else QQ
    places = ((i, j) for i in range(A.nrows()) for j in range(A.nrows()))
    return None if key is QQ and A == B else next((at for at in places if key(A[at]) != key(B[at])), None)


def _streamed(text: str, size: re.Match[str]) -> Grid | None:
    """After the line ``n n``, the authors' program reads n^2 numbers: they may be all on one line, or one on each."""
    n = int(size[1])
    if not 1 < n <= MAX_ORDER or text.count("\n", size.end(), len(text.rstrip())) not in (0, n * n - 1):
        return None
    cells = text[size.end() :].split(None, n * n)
    if len(cells) != n * n:
        return None
    return folded(text, Row(cells, size.end()), n)._replace(spell=with_decimal_point)


def _by_position(
    text: str, lines: _Lines, comments: _Lines, given: str | None, errors: list[ValueError]
) -> Iterator[_Candidate]:
    """The distinct readings, likeliest first. Why others are impossible is added to ``errors``."""
    one_line = len(lines) == 1 and ";" in lines[0][0].strip("; ")
    if one_line:  # as in MATLAB, semicolons then end the rows
        parts = islice(re.finditer(r"[^;\s][^;]*", lines[0][0]), MAX_ORDER + 1)
        lines = [(part[0], lines[0][1] + part.start()) for part in parts] or lines
    separators = [given] if given else _separators(lines)
    seen = []
    for separator in separators:
        # Beside tabs, white space alone would let an empty cell shift the others into a triangle.
        triangles = not one_line and not (separator == " " and separators[0] == "\t")
        try:
            asides = [trimmed(_split(line, separator, MAX_ORDER + SPARE), start) for line, start in comments]
            rows, margins = totals.separated(_rows(text, lines, separator))
            for layout, block in blocks(text, rows, asides, separator == " ", triangles):
                grid = squared(text, block)
                if grid.cells not in seen:
                    seen.append(grid.cells)
                    for mark, spell in decimal_marks(grid, separator):
                        description = [f"separated by {_SEPARATORS[separator]}", layout, mark]
                        yield _Candidate(description, grid._replace(spell=spell), margins)
        except ValueError as error:
            errors.append(error)


def _by_labels(text: str, lines: _Lines, given: str | None, errors: list[ValueError]) -> Iterator[_Candidate]:
    """Cells between spaces need not line up with their heading, so they are only ever read by position."""
    separator = given or _separators(lines)[0]
    try:
        rows, margins = totals.separated(_rows(text, lines, separator)) if separator != " " else ([], [])
        if grid := labels.grid(text, rows) or labels.beside_remarks(text, rows):
            for mark, spell in decimal_marks(grid, separator):
                yield _Candidate([mark], grid._replace(spell=spell), margins)
    except ValueError as error:
        errors.append(error)


def _with_spaces(text: str, lines: _Lines) -> Iterator[_Candidate]:
    """Rows with spaces inside their cells: around operators, or anywhere if two spaces separate the cells.

    A dash may also stand for an entry, so only a full square will do.
    """
    splitters: list[Callable[[str], list[str]]] = [between_spaces] * bool(_OPERATOR.search(text))
    if sum("  " in line.strip() for line, _ in lines) > 1:
        splitters.append(lambda line: _WIDE.split(line, MAX_ORDER + SPARE))
    for split in splitters:
        rows, margins = totals.separated(
            [Row(cells, at) for line, at in lines if any(cells := split(line.strip(" |")))]
        )
        with suppress(ValueError):
            for layout, block in blocks(text, rows, [], True, False) if len(rows) > 1 else ():
                if len(block) > 1:
                    yield _Candidate([layout], squared(text, block, with_decimal_point), margins)


def _separators(lines: _Lines) -> list[str]:
    """Those that split a sample of the lines into more numbers than debris, best first. There is at least one."""
    sample = [line for line, _ in lines[:: len(lines) // _SAMPLE + 1]]
    scores = {}
    for separator in _SEPARATORS:
        if separator == " " or any(separator in line for line in sample):
            scores[separator] = 0
            for line in sample:
                for cell in _split(line, separator, _SAMPLE)[:_SAMPLE]:
                    cell = cell.strip('"').removesuffix("%").rstrip()[:100]
                    is_entry = _NUMBER.fullmatch(cell) or _FORMULA.fullmatch(cell)
                    scores[separator] += 1 if is_entry else -bool(cell and not is_word(cell))
    ranked = sorted(scores, key=lambda separator: -scores[separator])
    return [separator for separator in ranked if scores[separator] > 0] or ranked[:1]


def _split(line: str, separator: str, most: int) -> list[str]:
    if separator == " ":
        # Stata puts a bar after the label, and Macaulay2 one at each end.
        if line.count("|") == 1 and _BAR.match(line):
            line = line.replace("|", " ")
        return (line.strip(" |") if line.count("|") == 2 else line).rstrip(" \t;,").split(None, most)
    if separator == "," and ("Rational(" in line or "Fraction(" in line):
        return between_commas(line, most)
    return [cell.strip() for cell in line.rstrip(" ;" if separator == "," else " ").split(separator, most)]


def _rows(text: str, lines: _Lines, separator: str) -> list[Row]:
    rows = [row for line, start in lines if (row := _row(text, line, start, separator)).cells]
    if not rows:
        raise fault(text, lines[0][1], "there is no matrix: all cells are empty")
    if all(row.width == rows[0].width for row in rows) and len(rows) > 1 and "" in rows[0].cells:
        used = [j for j, cell in enumerate(rows[0].cells) if cell or any(row.cells[j] for row in rows)]
        return [Row([row.cells[j] for j in used], row.start) for row in rows]  # a sheet may have an empty column
    return rows


def _row(text: str, line: str, start: int, separator: str) -> Row:
    most = MAX_ORDER + SPARE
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


def _ambiguity(*readings: tuple[list[str], Grid, Reading]) -> ValueError:
    (first, grid, one), (second, _, other) = readings
    names = [", ".join(part for part in a if part not in b) for a, b in ((first, second), (second, first))]
    A, B = one.matrix, other.matrix
    if A.nrows() != B.nrows():
        place = position(grid.text, min(reading[1].offset(0, 0) for reading in readings))
        advice = "write the full square with no size line, or put the rows in brackets"
        return ValueError(f"{place}: this could be read as {names[0]}, or as {names[1]}: {advice}")
    i, j = _difference(one, other) or (0, 0)
    return fault(
        grid.text,
        grid.offset(i, j),
        f"{brief(grid.cells[i][j])!r} could be {brief(A[i, j])} ({names[0]}) or {brief(B[i, j])} ({names[1]}): "
        "write it without a thousands separator, or add a zero after its last decimal",
    )
