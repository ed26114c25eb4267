"""Matrix Market files, in the array and the coordinate layout."""

import re
from collections.abc import Iterator

from ..limits import MAX_ORDER, ORDER_EXCEEDED
from .grid import Grid, Row, entries, fault

_BANNER = re.compile(r"^[ \t]*%%?MatrixMarket[ \t]+(matrix\b.*)", re.IGNORECASE | re.MULTILINE)
_LINE = re.compile(r"^[ \t]*([^%#\s][^%#\n]*)", re.MULTILINE)
_WORDS = (
    ("matrix",),
    ("array", "coordinate"),
    ("real", "double", "integer", "rational", "pattern"),
    ("general", "symmetric"),
)


def recognizes(text: str) -> bool:
    return "%" in text and bool(_BANNER.search(text))


def grid(text: str) -> Grid:
    banner = next(_BANNER.finditer(text))
    words = Row(banner[1].split(None, 4), banner.start(1))
    for k, known in enumerate(_WORDS):
        if k >= words.width or words.cells[k].lower() not in known:
            raise fault(text, words.offset(text, k), f"the Matrix Market banner must say {' or '.join(known)} here")
    _, layout, field, symmetry = (word.lower() for word in words.cells[:4])
    sparse, symmetric = layout == "coordinate", symmetry == "symmetric"
    lines = _LINE.finditer(text, banner.end())
    size = next(lines, None)
    if size is None:
        raise fault(text, len(text), "the line with the size of the matrix is missing")
    n, expected = _size(text, size, sparse, symmetric)

    cells, offsets = [["0"] * n for _ in range(n)], [[0] * n for _ in range(n)]
    indices = {str(i + 1): i for i in range(n)}
    places = _by_columns(n, symmetric)
    width = 2 * sparse + (field != "pattern")
    found = 0
    for found, line in enumerate(lines, 1):
        words_of_line, start = line[1].split(None, width), line.start(1)
        if found > expected:
            raise fault(text, start, f"the size line promises {entries(expected)}, and this is one more")
        if len(words_of_line) != width:
            raise fault(text, start, f"every line of this Matrix Market file must hold {width} of its numbers")
        if sparse:
            i, j = indices.get(words_of_line[0].lstrip("0"), -1), indices.get(words_of_line[1].lstrip("0"), -1)
            if i < 0 or j < 0:
                raise fault(text, start, f"the row and the column must be integers from 1 to {n}")
        else:
            i, j = next(places)
        if offsets[i][j]:
            raise fault(text, start, f"row {i + 1}, column {j + 1} is given twice: the values could add up or replace")
        cell = "1" if field == "pattern" else words_of_line[-1]
        cells[i][j], offsets[i][j] = cell, start + max(line[1].rfind(cell), 0)
        if symmetric:
            cells[j][i], offsets[j][i] = cell, offsets[i][j]
    if found < expected:
        raise fault(text, size.start(1), f"the size line promises {entries(expected)}, but the file has {found}")
    return Grid(text, cells, lambda i, j: offsets[i][j] or size.start(1), _numeral)


def _size(text: str, line: re.Match[str], sparse: bool, symmetric: bool) -> tuple[int, int]:
    """The order, and the number of entries that follow."""
    words = line[1].split(None, 3)
    if len(words) != 2 + sparse or not all(re.fullmatch("[0-9]{1,30}", word) for word in words):
        raise fault(text, line.start(1), f"expected the numbers of rows, columns{', entries' * sparse}")
    n, width = int(words[0]), int(words[1])
    if max(n, width) > MAX_ORDER:
        raise fault(text, line.start(1), ORDER_EXCEEDED)
    if n != width:
        raise fault(text, line.start(1), f"there are {n} rows and {width} columns: the matrix must be square")
    return n, int(words[2]) if sparse else n * (n + 1) // 2 if symmetric else n * n


def _by_columns(n: int, symmetric: bool) -> Iterator[tuple[int, int]]:
    return ((i, j) for j in range(n) for i in range(j if symmetric else 0, n))


def _numeral(cell: str) -> str:
    """Fortran writes the exponent of a double with D."""
    return cell.replace("D", "E")
