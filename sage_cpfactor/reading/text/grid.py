"""What every text form becomes: a square grid of numerals that knows their places, and then a matrix."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..._sage import QQ, Matrix, Scalar
from ..digits import places_in
from ..limits import MAX_ORDER, MAX_TOTAL_DIGITS, ORDER_EXCEEDED
from ..numerals import rational, short_rationals, significant_digits
from ..values import Rounding, average_noise, zero_matrix

_FLOAT_DIGITS = range(15, 22)  # from a spreadsheet's 15 digits to printf's longest usual formats
_FLOAT_BITS = 49  # what 15 digits hold
_LETTER = re.compile(r"(?![eEdD][+-]?\d)[^\W\d]|(?<![\d.])[eEdD]|\ufffd")
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)|n/?a|null|none|#n/a|#[a-z/0]+[!?]", re.IGNORECASE)
_FORMULA = re.compile(
    r"sqrt\d|(?:sqrt|cos|sin|tan|exp|log)[(\[{](?:[-\d]|pi)|\d\*?(?:pi|π)\b|\b(?:pi|π)[*/^]\d", re.IGNORECASE
)
_ELLIPSIS = re.compile(r"\.\.\.|[…⋯⋮⋱]|\\[clvd]?dots")


def position(text: str, offset: int) -> str:
    line, start = text.count("\n", 0, offset) + 1, text.rfind("\n", 0, offset)
    return f"line {line}, column {offset - start}"


def fault(text: str, offset: int, message: str) -> ValueError:
    return ValueError(f"{position(text, offset)}: {message}")


def refuse_ellipsis(text: str, start: int, end: int) -> None:
    if dots := _ELLIPSIS.search(text, start, end):
        advice = "the matrix is truncated; write it out in full, as numpy.savetxt does"
        raise fault(text, dots.start(), f"{dots[0]!r} stands for entries that are left out: {advice}")


def is_word(cell: str) -> bool:
    """Whether a cell could be a label, rather than a number, a faulty number or a missing one."""
    return bool(_LETTER.search(cell)) and not _NOT_FINITE.fullmatch(cell) and not _FORMULA.search(cell)


def entries(number: int) -> str:
    return f"{number} {'entry' if number == 1 else 'entries'}"


class Row(NamedTuple):
    """Cells that occur in the text in this order, from ``start`` on. The first ``skip`` are no entries.

    Offsets of cells are found again when a message needs one, which is much cheaper than keeping them all.
    """

    cells: list[str]
    start: int
    skip: int = 0

    @property
    def width(self) -> int:
        return len(self.cells) - self.skip

    def entries(self) -> list[str]:
        return self.cells[self.skip :]

    def without(self, count: int) -> "Row":
        return self._replace(skip=self.skip + count)

    def indent(self) -> int:
        """The number of empty cells before the first entry."""
        return next((j for j in range(self.width) if self.cells[self.skip + j]), 0)

    def offset(self, text: str, j: int = 0) -> int:
        found = after = self.start
        for cell in self.cells[: self.skip + j + 1]:
            found = max(text.find(cell, after), after)
            after = min(found + len(cell) + 1, len(text))
        return found


def trimmed(cells: list[str], start: int) -> Row:
    """The row without its trailing separators."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return Row(cells[:end], start)


class Grid(NamedTuple):
    """A full square of cells. ``spell`` rewrites one as a numeral for ``rational``."""

    text: str
    cells: list[list[str]]
    offset: Callable[[int, int], int]
    spell: Callable[[str], str] = str


def check_order(text: str, rows: list[Row]) -> None:
    for k, row in enumerate(rows):
        if k >= MAX_ORDER or row.width > MAX_ORDER:
            raise fault(text, row.offset(text), ORDER_EXCEEDED)


def squared(text: str, rows: list[Row], spell: Callable[[str], str] = str) -> Grid:
    """The grid of a square, or of a lower or upper triangle with its diagonal."""
    n = len(rows)
    check_order(text, rows)
    if n > 1 and all(row.width == n and row.indent() == i for i, row in enumerate(rows)):
        rows = [row.without(i) for i, row in enumerate(rows)]
    widths, given = [row.width for row in rows], [row.entries() for row in rows]
    lower, upper = list(range(1, n + 1)), list(range(n, 0, -1))
    if widths == [n] * n:
        return Grid(text, given, lambda i, j: rows[i].offset(text, j), spell)
    if widths == lower:
        cells = [given[i] + [given[j][i] for j in range(i + 1, n)] for i in range(n)]
        return Grid(text, cells, lambda i, j: rows[max(i, j)].offset(text, min(i, j)), spell)
    if widths == upper:
        cells = [[given[j][i - j] for j in range(i)] + given[i] for i in range(n)]
        return Grid(text, cells, lambda i, j: rows[min(i, j)].offset(text, abs(i - j)), spell)
    raise misshapen(text, rows)


def misshapen(text: str, rows: list[Row]) -> ValueError:
    """The error for the first row that departs from the closest shape."""
    n, widths = len(rows), [row.width for row in rows]
    if len(set(widths)) == 1:
        found = f"{n} row{'s' * (n != 1)} of {entries(widths[0])}"
        return fault(text, rows[0].offset(text), f"found {found}: the matrix must be square, or one triangle")
    usual = max(set(widths), key=lambda width: (widths.count(width), width == n, width == widths[0]))
    shapes = ([usual] * n, list(range(1, n + 1)), list(range(n, 0, -1)))
    shape = max(shapes, key=lambda shape: sum(a == b for a, b in zip(shape, widths)))
    i = next((i for i in range(n) if widths[i] != shape[i]), 0)
    message = f"this row has {entries(widths[i])}, but needs {shape[i]}: the matrix must be square, or one triangle"
    return fault(text, rows[i].offset(text), message)


class Reading(NamedTuple):
    """A symmetric matrix, and what is to be said about its floats."""

    matrix: Matrix
    rounding: Rounding | None
    averaged: bool
    places: int | None  # after the point, if it has decimals


class _Numbers:
    """The conversion of the cells of one grid, and what it learns about their size and their rounding."""

    def __init__(self, grid: Grid) -> None:
        self.rounding: Rounding | None = None
        self.places: int | None = None  # after the point, in the first row that has one
        self._grid = grid
        self._digits = 0.0

    def place(self, i: int, j: int) -> str:
        return f"the entry at {position(self._grid.text, self._grid.offset(i, j))}"

    def row(self, i: int, first: int) -> list[Scalar]:
        """The values in row i, from column ``first`` on."""
        cells = self._grid.cells[i][first:]
        try:
            numerals = cells if self._grid.spell is str else list(map(self._grid.spell, cells))
            values = short_rationals(numerals)
        except ValueError:
            values = None
        if values is None:
            values = [self._value(i, j) for j in range(first, first + len(cells))]
        if self.places is None and "." in "".join(numerals):
            self.places = places_in(numerals)
        if not self.rounding and max(map(len, numerals)) > _FLOAT_DIGITS[0] and "." in "".join(numerals):
            for k, numeral in enumerate(numerals):
                if len(numeral) > _FLOAT_DIGITS[0] and "." in numeral and significant_digits(numeral) in _FLOAT_DIGITS:
                    self.rounding = Rounding(self.place(i, first + k), cells[k], _FLOAT_BITS)
                    break
        return values

    def _value(self, i: int, j: int) -> Scalar:
        text, cell = self._grid.text, self._grid.cells[i][j]
        try:
            value = rational(self._grid.spell(cell))
        except ValueError as error:
            offset = self._grid.offset(i, j)
            refuse_ellipsis(text, offset, offset + len(cell))
            raise fault(text, offset, str(error) if cell else "an entry is missing") from None
        self._digits += 0.30103 * value.height().nbits()
        if self._digits > MAX_TOTAL_DIGITS:
            message = f"the entries have more than {MAX_TOTAL_DIGITS:,} digits in all, which is the limit"
            raise fault(text, self._grid.offset(i, j), message)
        return value


def evaluated(grid: Grid) -> Reading:
    """The matrix of a grid, or an error at the first cell that is no number or breaks the symmetry."""
    n, numbers = len(grid.cells), _Numbers(grid)
    A = zero_matrix(n)
    if all(tuple(row) == column for row, column in zip(grid.cells, zip(*grid.cells))):
        # Conversion is most of the cost, and the text is symmetric, so one triangle is enough.
        for i in range(n):
            A[i] = [QQ.zero()] * i + numbers.row(i, i)
        A += A.transpose()
        for i in range(n):
            A[i, i] /= 2
        return Reading(A, numbers.rounding, False, numbers.places)
    for i in range(n):
        A[i] = numbers.row(i, 0)
    averaged = average_noise(A, numbers.place, numbers.rounding, lambda i, j: "." in grid.spell(grid.cells[i][j]))
    return Reading(A, numbers.rounding, averaged, numbers.places)
