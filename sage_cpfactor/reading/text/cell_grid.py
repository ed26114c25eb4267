"""What every text form becomes: a square grid of cells that knows their places."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..limits import MAX_ORDER, ORDER_EXCEEDED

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
    """A full square of cells. ``spell`` rewrites one for the grammar of entries."""

    text: str
    cells: list[list[str]]
    offset: Callable[[int, int], int]
    spell: Callable[[str], str] = str


def check_order(text: str, rows: list[Row]) -> None:
    for k, row in enumerate(rows):
        if k >= MAX_ORDER or row.width > MAX_ORDER:
            raise fault(text, row.offset(text), ORDER_EXCEEDED)


def is_shaped(rows: list[Row]) -> bool:
    """Whether the rows make a square or a triangle."""
    n, widths = len(rows), [row.width for row in rows]
    return widths in ([n] * n, list(range(1, n + 1)), list(range(n, 0, -1)))


def folded(text: str, flat: Row, n: int, first: int = 0) -> Grid:
    """The grid of n^2 cells in a row, from the cell ``first`` on."""
    cells = [flat.cells[first + i * n : first + (i + 1) * n] for i in range(n)]
    return Grid(text, cells, lambda i, j: flat.offset(text, first + i * n + j))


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
        advice = "; if these are several, put a blank line between them" * (1 < widths[0] < n and n % widths[0] == 0)
        return fault(text, rows[0].offset(text), f"found {found}: the matrix must be square, or one triangle{advice}")
    usual = max(set(widths), key=lambda width: (widths.count(width), width == n, width == widths[0]))
    shapes = ([usual] * n, list(range(1, n + 1)), list(range(n, 0, -1)))
    shape = max(shapes, key=lambda shape: sum(a == b for a, b in zip(shape, widths)))
    i = next((i for i in range(n) if widths[i] != shape[i]), 0)
    message = f"this row has {entries(widths[i])}, but needs {shape[i]}: the matrix must be square, or one triangle"
    return fault(text, rows[i].offset(text), message)
