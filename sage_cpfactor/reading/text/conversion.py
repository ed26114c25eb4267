"""From a grid of cells to a symmetric matrix."""

import re
from functools import cache

from ..._sage import AA, QQ, Matrix, Scalar
from ...display import brief
from ..arithmetic import Arithmetic, Number
from ..digits import mark_decimal, places_in
from ..entries import entry
from ..found import Reading
from ..numerals import short_rationals, significant_digits
from ..values import Rounding, average_noise, rounding_note, zero_matrix
from .cell_grid import Grid, fault, position, refuse_ellipsis
from .cells import DOTS, STARS

_FLOAT_DIGITS = range(15, 22)  # from a spreadsheet's 15 digits to printf's longest usual formats
_FLOAT_BITS = 49  # what 15 digits hold
_DECIMAL = re.compile(r"(?<![\d`])\d*\.\d*(?:[`\d.]*(?:[eEdD]|\*\^| E|\s*\\?(?:times|cdot|[×x]))[+-]?\d*)?")
_LONG = re.compile(r"[\d.]{16}")
_LARGE_EXPONENT = re.compile(r"[eE][+-]?[1-9]\d\d")
_OMITTED = STARS | {"", "-", "--", "\N{EM DASH}", "NA", "NaN", "nan"}
_SYMMETRIC = re.compile(r"(?:\\\w+\{)?sym[a-z]*\.?\}?", re.IGNORECASE)
_MOST_KNOWN = 100_000  # spellings whose values are kept


class Asymmetric(ValueError):
    """The cells are a square of numbers, but two that face each other differ."""


class _Numbers:
    """The conversion of the cells of one grid, and what it learns about their size and their rounding."""

    def __init__(self, grid: Grid) -> None:
        self.printed_float: tuple[int, int] | None = None  # the place of a float that was probably rounded
        self.places: int | None = None  # after the point, in the first row that has one
        self.irrational: dict[tuple[int, int], Number] = {}
        self.arithmetic = Arithmetic()
        self._grid = grid
        self._known: dict[str, Number] = {}

    def place(self, i: int, j: int) -> str:
        return f"the entry at {position(self._grid.text, self._grid.offset(i, j))}"

    def row(self, i: int, first: int) -> list[Scalar]:
        """The values in row i from column ``first`` on, with zeros for the irrational ones."""
        cells = self._grid.cells[i][first:]
        try:
            numerals = cells if self._grid.spell is str else list(map(self._grid.spell, cells))
        except ValueError:
            numerals = [""]
        joined = "\n".join(numerals)
        values = None if _LARGE_EXPONENT.search(joined) else short_rationals(numerals)
        if values is None:
            values = [self._value(i, j) for j in range(first, first + len(cells))]
        if self.places is None and "." in joined and (decimals := [x for x in _DECIMAL.findall(joined) if x != "."]):
            self.places = places_in(decimals)
        if not self.printed_float and "." in joined and _LONG.search(joined):
            self.printed_float = next(((i, j) for j, x in enumerate(numerals, first) if _is_printed_float(x)), None)
        return values

    def _value(self, i: int, j: int) -> Scalar:
        text, cell = self._grid.text, self._grid.cells[i][j]
        if cell in DOTS and len(self._grid.cells) > 1:
            return QQ.zero()
        try:
            if number := self._known.get(cell):
                self.arithmetic.spend(0.30103 * number.size)
            else:
                number = entry(self._grid.spell(cell), self.arithmetic)
                if len(self._known) < _MOST_KNOWN:
                    self._known[cell] = number
        except ValueError as error:
            offset = self._grid.offset(i, j)
            refuse_ellipsis(text, offset, offset + len(cell))
            message = str(error) if cell else "an entry is missing"
            if cell in STARS:
                message = (
                    f"{cell!r} is not a number: stars may stand only for all the entries on one side of the diagonal"
                )
            raise fault(text, offset, message) from None
        if number.is_rational:
            return number.value
        self.irrational[i, j] = number
        return QQ.zero()

    def check_irrational_symmetry(self) -> None:
        for (i, j), a in self.irrational.items():
            b = self.irrational.get((j, i))
            if a is not b and not (b and self.arithmetic.equal(a, b)):
                shown = [f"{self.place(k, m)} is {brief(self._grid.cells[k][m])}" for k, m in ((i, j), (j, i))]
                raise Asymmetric(f"{shown[0]} but {shown[1]}: the matrix must be symmetric")

    def with_irrational(self, A: Matrix) -> Matrix:
        B, convert = zero_matrix(A.nrows(), AA), cache(AA)
        for i, row in enumerate(A):
            B[i] = list(map(convert, row))
        for (i, j), a in self.irrational.items():
            B[i, j] = B[j, i] = a.value
        return B


def _is_printed_float(cell: str) -> bool:
    decimals = (re.split(r"[^\d.]", x)[0] for x in _DECIMAL.findall(cell)) if len(cell) > _FLOAT_DIGITS[0] else ()
    return any(significant_digits(x) in _FLOAT_DIGITS for x in decimals)


def _completed(grid: Grid) -> Grid:
    """The grid with the entries that stars or dashes stand for, if those fill one side of the diagonal."""
    cells, n = grid.cells, len(grid.cells)

    def is_omitted(cell: str) -> bool:
        return cell in (_OMITTED if n > 2 else STARS) or bool(_SYMMETRIC.fullmatch(cell))  # one dash may be anything

    if n > 1 and all(is_omitted(cell) for i, row in enumerate(cells) for cell in row[i + 1 :]):
        full = [cells[i][: i + 1] + [cells[j][i] for j in range(i + 1, n)] for i in range(n)]
        return grid._replace(cells=full, offset=lambda i, j: grid.offset(max(i, j), min(i, j)))
    if n > 1 and all(is_omitted(cell) for i, row in enumerate(cells) for cell in row[:i]):
        full = [[cells[j][i] for j in range(i)] + cells[i][i:] for i in range(n)]
        return grid._replace(cells=full, offset=lambda i, j: grid.offset(min(i, j), max(i, j)))
    return grid


def evaluated(grid: Grid) -> Reading:
    """The matrix of a grid, or an error at the first cell that is no number or breaks the symmetry."""
    grid = _completed(grid)
    n, numbers, averaged = len(grid.cells), _Numbers(grid), False
    A = zero_matrix(n)
    mirrored = all(tuple(row) == column for row, column in zip(grid.cells, zip(*grid.cells)))
    for i in range(n):
        # Conversion is most of the cost, so one triangle is enough if the text is symmetric.
        A[i] = [QQ.zero()] * i + numbers.row(i, i) if mirrored else numbers.row(i, 0)
    if mirrored:
        A += A.transpose()
        for i in range(n):
            A[i, i] /= 2
    else:
        numbers.check_irrational_symmetry()
        rounding = Rounding("", "", _FLOAT_BITS) if numbers.printed_float else None
        try:
            averaged = average_noise(A, numbers.place, rounding, lambda i, j: "." in grid.spell(grid.cells[i][j]))
        except ValueError as error:
            raise Asymmetric(error) from None
    if numbers.irrational:
        A = numbers.with_irrational(A)
    if numbers.places is not None:
        mark_decimal(A, numbers.places)
    if not numbers.printed_float:
        return Reading(A, digits=numbers.arithmetic.digits)
    i, j = numbers.printed_float
    text, offset, cell = grid.text, grid.offset(i, j), grid.cells[i][j]
    return Reading(
        A,
        lambda: rounding_note(Rounding(f"the entry at {position(text, offset)}", cell, _FLOAT_BITS), averaged),
        averaged,
        numbers.arithmetic.digits,
    )
