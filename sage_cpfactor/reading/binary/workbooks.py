"""Excel's ``.xlsx`` files. openpyxl gives the cells of each sheet, which are then read as any other table is."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

from ..found import Found, refused, within
from ..limits import MAX_ORDER, MAX_TOTAL_ENTRIES, ORDER_EXCEEDED, Exceeded
from ..text.cells import SPARE, Numeral, is_numeric
from ..text.tables.several import in_cells
from .archives import intact, stored

_LAST_ROW = 1 << 20  # of any sheet
_LOOSE_TAGS = 400_000  # in a part, other than those of its rows and cells
_FORMULA, _UNKNOWN = "\0formula", "\0unknown"  # which no cell holds, since XML has no such character
_RECALCULATE = re.compile(rb'fullCalcOnLoad="[1t]|calcCompleted="[0f]|calcMode="manual" calcOnSave="[0f]')
_NEWLY_WRITTEN = b'calcId="124519"'  # by XlsxWriter or openpyxl, which never keep an old result


def sheets(parts: dict[str, bytes]) -> Iterator[Found]:
    for name, data in parts.items():
        _check(name, data)
    with intact("workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which play no part
        tables = _tables(parts, _text, results=False)
        has_formulas = any(_FORMULA in row for rows in tables.values() for row in rows)
        results = _tables(parts, _result_reader(parts), results=True) if has_formulas else tables
    for title, rows in tables.items():
        if not any(map(any, rows)):
            continue
        # A sheet of notes may hold a date or a page number, but not rows of numbers.
        minor = not any(sum(cell == _FORMULA or is_numeric(cell) for cell in row) > 1 for row in rows)
        try:
            _fill_in(rows, results[title])
            if any(map(any, rows)):
                found = in_cells(rows, _reference)
                yield from within(title, [item._replace(minor=item.minor or minor) for item in found])
        except ValueError as error:
            yield refused(error, title, minor)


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
        raise Exceeded(ORDER_EXCEEDED)
    if data.count(b"<") > 8 * cells + 2 * rows + _LOOSE_TAGS:
        raise Exceeded(f"this workbook has more than {_LOOSE_TAGS:,} tags beside its cells, which is the limit")
    at = 0
    while rows and 0 <= at < len(data) - 8 * _LOOSE_TAGS:
        if (at := data.rfind(b"row>", at + 1, at + 8 * _LOOSE_TAGS)) < 0:
            raise Exceeded(ORDER_EXCEEDED)


def _tables(parts: dict[str, bytes], text: Callable[[Any], str], results: bool) -> dict[str, list[list[str]]]:
    """The ``text`` of the cells of each sheet. With ``results``, openpyxl puts those in the place of the formulas."""
    import openpyxl

    tables: dict[str, list[list[str]]] = {}
    room = MAX_TOTAL_ENTRIES
    with closing(openpyxl.load_workbook(stored(parts), read_only=True, data_only=results, keep_links=False)) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # a declared size may be anything
            rows = tables[sheet.title] = []
            for row in sheet.iter_rows():
                room -= len(row) + 4
                if room < 0 or len(rows) > _LAST_ROW:
                    raise Exceeded(f"the sheets have more than {MAX_TOTAL_ENTRIES:,} cells, which is the limit")
                rows.append(list(map(text, row)))
    return tables


def _text(cell: Any) -> str:
    if cell.data_type == "f":
        return _FORMULA
    if isinstance(cell.value, float):
        return Numeral(cell.value)
    return "" if cell.value is None else str(cell.value).removesuffix(" 00:00:00")


def _result_reader(parts: dict[str, bytes]) -> Callable[[Any], str]:
    """What gives the stored result of a formula, or ``_UNKNOWN``.

    In a workbook that asks to be recalculated, a result is out of date, or is a zero that only holds its place.
    """
    settings = parts.get("xl/workbook.xml", b"")
    is_calculated = not _RECALCULATE.search(settings)
    # For a formula that fills several cells, XlsxWriter can be given only the first result.
    is_given = _NEWLY_WRITTEN in settings and not any(b'<f t="array"' in data for data in parts.values())

    def result(cell: Any) -> str:
        is_stored = cell.value is not None or cell.data_type == "str"  # which is the type of an empty text
        return _text(cell) if (is_calculated and is_stored) or (is_given and cell.value) else _UNKNOWN

    return result


def _fill_in(rows: list[list[str]], results: list[list[str]]) -> None:
    """Put each result in the place of its formula."""
    for i, row in enumerate(rows):
        for j in (j for j, cell in enumerate(row) if cell == _FORMULA):
            row[j] = results[i][j]
            if row[j] == _UNKNOWN:
                cause = "the result of this formula is not stored, or awaits recalculation"
                raise ValueError(f"{_reference(i, j)}: {cause}: recalculate it in a spreadsheet program, and save it")


def _reference(i: int, j: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"cell {get_column_letter(j + 1)}{i + 1}"
