"""Excel's ``.xlsx`` files. openpyxl gives the cells of each sheet, which are then read as any other table is."""

import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from ..found import Found, refused, within
from ..limits import MAX_ORDER, MAX_TOTAL_ENTRIES, ORDER_EXCEEDED
from ..text.cells import SPARE, is_numeric
from ..text.tables.several import in_cells
from .archives import intact, stored

_LAST_ROW = 1 << 20  # of any sheet
_LOOSE_TAGS = 400_000  # in a part, other than those of its rows and cells


def sheets(parts: dict[str, bytes]) -> Iterator[Found]:
    for name, data in parts.items():
        _check(name, data)
    with intact("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which play no part
        tables = _tables(parts, values=False)
        has_formulas = any(cell == "=" for rows in tables.values() for row in rows for cell in row)
        values = _tables(parts, values=True) if has_formulas else tables
    for title, rows in values.items():
        if not any(map(any, rows)):
            continue
        # A sheet of notes may hold a date or a page number, but not rows of numbers.
        minor = not any(sum(map(_is_number, row)) > 1 for row in tables[title])
        try:
            if values is not tables:
                _check_formulas(tables[title], rows)
            found = in_cells(rows, _reference)
            yield from within(title, [item._replace(minor=item.minor or minor) for item in found])
        except ValueError as error:
            yield refused(error, title, minor)


def _is_number(cell: str) -> bool:
    return cell == "=" or is_numeric(cell)


def _check(name: str, data: bytes) -> None:
    """An XML parser needs far more memory than its text, and openpyxl frees only what it knows as rows."""
    if b"<!ENTITY" in data:
        raise ValueError("this workbook defines XML entities, which no spreadsheet does")
    if data[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] not in (b"<", b""):  # a picture
        return
    rows = cells = 0
    if "worksheets/" in name:
        rows, cells = data.count(b"row>"), data.count(b"<c ") + data.count(b":c ") + data.count(b"<c>")
    if rows > _LAST_ROW or cells > min(rows * (MAX_ORDER + SPARE), (MAX_ORDER + 100) ** 2):
        raise ValueError(ORDER_EXCEEDED)
    if data.count(b"<") > 8 * cells + 2 * rows + _LOOSE_TAGS:
        raise ValueError(f"this workbook has more than {_LOOSE_TAGS:,} tags beside its cells, which is the limit")
    at = 0
    while rows and 0 <= at < len(data) - 8 * _LOOSE_TAGS:
        if (at := data.rfind(b"row>", at + 1, at + 8 * _LOOSE_TAGS)) < 0:
            raise ValueError(ORDER_EXCEEDED)


def _tables(parts: dict[str, bytes], values: bool) -> dict[str, list[list[str]]]:
    """The cells of each sheet as text. A formula is its stored result if ``values``, and otherwise ``=``."""
    import openpyxl

    tables: dict[str, list[list[str]]] = {}
    room = MAX_TOTAL_ENTRIES
    with closing(openpyxl.load_workbook(stored(parts), read_only=True, data_only=values, keep_links=False)) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # a declared size may be anything
            rows = tables[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                room -= len(row) + 4
                if room < 0 or len(rows) > _LAST_ROW:
                    raise ValueError(f"the sheets have more than {MAX_TOTAL_ENTRIES:,} cells, which is the limit")
                rows.append([_text(value, values) for value in row])
    return tables


def _text(value: Any, values: bool) -> str:
    if value is None:
        return ""
    is_formula = type(value).__name__.endswith("Formula") or (isinstance(value, str) and value.startswith("="))
    return "=" if is_formula and not values else str(value).removesuffix(" 00:00:00")


def _check_formulas(formulas: list[list[str]], values: list[list[str]]) -> None:
    for i, (written, computed) in enumerate(zip(formulas, values)):
        for j, cell in enumerate(written):
            if cell == "=" and not computed[j]:
                advice = "open the workbook in a spreadsheet program, and save it"
                raise ValueError(f"{_reference(i, j)}: the result of this formula is not stored: {advice}")


def _reference(i: int, j: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"cell {get_column_letter(j + 1)}{i + 1}"
