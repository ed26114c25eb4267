"""One expression, taken apart from the outside in: a factor, a call, a list of matrices or of rows, and the cells."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby, islice, repeat
from math import isqrt
from typing import NamedTuple

from ...._sage import QQ
from ....display import brief
from ... import limits
from ...found import Found, Reading
from .. import listings
from ..cell_grid import Row, entries, fault, is_shaped, refuse_ellipsis, squared, trimmed
from ..cells import between_commas, between_spaces, is_word
from ..conversion import evaluated
from ..surroundings import Factor, scaled
from ..tables.several import one_in_cells
from . import calls
from .brackets import LIST, Brackets, Span

_CALLEE = re.compile(r"(?:[^\W\d][\w.:]*(?:\{(?:\w|\{\w+\})+\})?(?:(?<=[mM]atrix) *)?)?\Z")
_LIST_MAKER = re.compile(calls.LIST_MAKERS)
_WRAPPER = re.compile(calls.WRAPPERS)
_TAKES_SHAPE = re.compile(r"(?i:reshape)|[aA]rray|Partition")
_CONTINUATION = re.compile(r"\.\.\.[ \t]*\n")
_MATLAB_ROW = re.compile(r"[^;\s][^;\n]*")
_PLACE = re.compile(r"\s*[({] *(\d+), *(\d+)[)}]\s*(->|[=:])\s*")  # of an entry of a sparse matrix
_LONE = re.compile(r"\(([^()\[\]{},;]*)\)\s*")
_SUBDIVISION = re.compile(r"[-+]*\+[-+]*|-+")


class Value(NamedTuple):
    """A list of entries between ``start`` and ``end``, or with ``rows`` a matrix, or with an ``order`` a sparse one."""

    start: int
    end: int
    rows: list[Row] | None = None
    order: int | None = None  # 0 if it is not declared
    name: str = ""
    factors: tuple[Factor, ...] = ()
    whole: bool = False  # whether a type makes the entries integers
    indices: tuple[Span, Span] | None = None  # the lists of the rows and the columns of a sparse one

    @property
    def is_list(self) -> bool:
        return self.rows is None and self.order is None


class Expressions:
    """The expressions of one text."""

    def __init__(self, text: str) -> None:
        self.text, self.brackets = text, Brackets(text)
        self._cells = 0

    def values(self, start: int, end: int, depth: int = 0) -> list[Value]:
        """The matrices, or the one list of entries, that the text between these offsets stands for."""
        text = self.text
        if depth > 2 * limits.MAX_DEPTH:
            raise fault(text, start, limits.DEPTH_EXCEEDED)
        pair = self.brackets.holding_list(start, end)
        if pair is None:
            refuse_ellipsis(text, start, end)
            raise fault(text, start, f"expected a row of numbers in brackets, not {brief(text[start:end].strip())!r}")
        opening, closing = pair
        callee = _CALLEE.search(text, max(start, opening - 60), opening)
        assert callee
        values = self._contents(callee[0].strip(), callee.start(), opening, closing, depth)
        return self.adjusted(values, text[start : callee.start()], start, closing + 1, end)

    def adjusted(self, values: list[Value], before: str, start: int, at: int, end: int) -> list[Value]:
        """The values with the factor ``before`` them at ``start``, and the methods and the factor from ``at`` on."""
        while method := calls.METHOD.match(self.text, at, end):
            if method["shape"]:
                values = self._sized(values, calls.sizes_in(method["shape"]), False)
            at = method.end()
        before, after = before.strip(), self.text[at:end].strip()
        after = after if after.strip(")] \n") else ""  # the rest of a call that was copied in part
        if re.match(r"// *\d", after) and not re.fullmatch(r"[^\]]\]", self.text[at - 2 : at]):  # which is Julia's
            raise fault(self.text, at, f"{brief(after)!r} may change the matrix by rounding it down: write /")
        refuse_ellipsis(self.text, at, end)
        refuse_ellipsis(self.text, start, start + len(before))
        factors = (Factor(before, after, start if before else self.text.find(after, at)),) if before or after else ()
        return [value._replace(factors=value.factors + factors) for value in values]

    def _contents(self, callee: str, at: int, opening: int, closing: int, depth: int) -> list[Value]:
        text, start = self.text, opening + 1
        if callee == "matrix" and text[opening] != "(":  # Macaulay2 needs no round brackets
            callee = ""
        if not callee or _LIST_MAKER.fullmatch(callee):
            values = self._list(start, closing, text[opening] == "(" and not callee, depth)
            whole = False
        elif _WRAPPER.fullmatch(callee):
            values, whole = self._call(callee, start, closing, depth)
        else:
            advice = "text is not run as a program, so give the entries of the result"
            raise fault(text, at, f"the function {brief(callee)!r} may change the matrix: {advice}")
        return [value._replace(whole=True) for value in values] if whole or calls.makes_integers(callee) else values

    def _items(self, start: int, end: int) -> list[Span]:
        items = list(islice(self.brackets.items(start, end), limits.MAX_MATRICES + 1))
        if len(items) > limits.MAX_MATRICES:
            is_stack = self.text.count("[", *items[0]) > 1 or ";" in self.text[slice(*items[0])]
            raise fault(self.text, start, limits.COUNT_EXCEEDED if is_stack else limits.ORDER_EXCEEDED)
        return items

    def _list(self, start: int, end: int, is_round: bool, depth: int) -> list[Value]:
        text = self.text
        if _PLACE.match(text, start, end):
            return [Value(start, end, order=0)]
        if not LIST.search(text, start, end):
            return [Value(start, end, self._matlab_rows(start, end) if text.find(";", start, end) >= 0 else None)]
        values = []
        for first, last in self._items(start, end):
            keyword = calls.KEYWORD.match(text, first, last)
            if lone := _LONE.fullmatch(text, first, last):  # the short row of a triangle of tuples
                values.append(Value(*lone.span(1)))
                continue
            inner = self.values(keyword.end() if keyword else first, last, depth + 1)
            values += [value._replace(name=keyword[1] or keyword[2]) for value in inner] if keyword else inner
        # Round brackets around one list only group it, unless a comma makes them a tuple.
        return values if is_round and len(values) == 1 and text[start:end].rstrip()[-1] != "," else self.stacked(values)

    def _call(self, callee: str, start: int, end: int, depth: int) -> tuple[list[Value], bool]:
        text, data, others = self.text, [], []
        for first, last in self._items(start, end):
            keyword = calls.KEYWORD.match(text, first, last)
            if keyword and keyword[2] in ("data", "entries"):
                data.append((keyword.end(), last))
            elif keyword or not LIST.search(text, first, last) or (data and _TAKES_SHAPE.search(callee)):
                others.append((first, last))
            else:
                data.append((first, last))
        if callee == "sparse" and len(data) == 3:
            return self._sized(
                [Value(*data[2], order=0, indices=(data[0], data[1]))], calls.options(text, others).sizes, False
            ), False
        if not data or (len(data) > 1 and not callee.endswith("atrix")):
            raise fault(text, start, f"expected one list of entries in {brief(callee)!r}: write the matrix out in full")
        sizes, whole = calls.options(text, others)
        values = [value for span in data for value in self.values(*span, depth + 1)]
        values = self.stacked(values) if len(data) > 1 else values  # Maxima takes the rows one by one
        if callee == "SymmetricMatrix" and values[0].is_list:
            values = [self._packed(values[0])]
        return self._sized(values, sizes, callee in ("structure", "array")), whole

    def _packed(self, value: Value) -> Value:
        """Magma lists the lower triangle, row by row."""
        flat = self.row(value.start, value.end, limits.MAX_ORDER**2).cells
        if (n := isqrt(2 * len(flat))) * (n + 1) != 2 * len(flat):
            raise fault(self.text, value.start, f"found {entries(len(flat))}, which do not fill a triangle")
        return value._replace(rows=self._cut(flat, value.start, range(1, n + 1)))

    def _cut(self, flat: list[str], at: int, widths: Iterable[int]) -> list[Row]:
        """Rows of these widths, from the cells that start at this offset."""
        rows, cells = [], iter(flat)
        for width in widths:
            rows.append(Row(list(islice(cells, width)), at))
            at = rows[-1].offset(self.text, width - 1) + len(rows[-1].cells[-1])
        return rows

    def stacked(self, values: list[Value]) -> list[Value]:
        """Lists of entries as the rows of a matrix. Matrices stay as they are."""
        text = self.text
        if not any(value.is_list for value in values):
            return values
        if odd := next((value for value in values if not value.is_list or value.factors), None):
            raise fault(text, odd.start, "this is nested deeper than the rows beside it, or has a factor of its own")
        calls.check_labels(text, values[0].start, [[value.name for value in values]])
        rows = [
            self.row(value.start, value.end)
            for value in values
            if not _SUBDIVISION.fullmatch(text, value.start, value.end)
        ]
        rows = [row for row in rows if row.cells] or rows
        whole = any(value.whole for value in values)
        return [Value(values[0].start, values[-1].end, part, whole=whole) for part in self._divided(rows)]

    def _divided(self, rows: list[Row]) -> list[list[Row]]:
        """Sage prints the matrices of a list side by side."""
        n = rows[0].width if rows else 0
        if (
            is_shaped(rows)
            or n < 2
            or len(rows) % n
            or "," in self.text[rows[0].start : rows[1].start].partition("]")[0]
        ):
            return [rows]
        breaks = [0]
        for row, following in zip(rows, rows[1:]):
            breaks.append(breaks[-1] + self.text.count("\n", row.start, following.start))
        lines = [[row for row, _ in line] for _, line in groupby(zip(rows, breaks), key=lambda pair: pair[1])]
        bands = [lines[k : k + n] for k in range(0, len(lines), n)]
        if any(len(band) != n or len(set(map(len, band))) > 1 for band in bands) or len(lines[0]) == 1:
            return [rows]
        return [list(part) for band in bands for part in zip(*band)]

    def row(self, start: int, end: int, most: int = limits.MAX_ORDER, body: str | None = None) -> Row:
        body = self.text[start:end] if body is None else body
        if "..." in body:
            refuse_ellipsis(self.text, start, end)
        if "|" in body:  # a subdivision, in Sage
            body = body.replace("|", " ")
        if "\\\n" in body:  # GAP breaks long numbers
            body = body.replace("\\\n", "")
        cells = between_commas(body, most) if "," in body else []
        row = trimmed(cells if len(cells) > 1 else between_spaces(body, most), start)
        self._cells += row.width
        if row.width > most or self._cells > limits.MAX_TOTAL_ENTRIES:
            raise fault(self.text, start, limits.ORDER_EXCEEDED)
        return row

    def _matlab_rows(self, start: int, end: int) -> list[Row]:
        """The rows in a single pair of brackets, which end at semicolons and line ends."""
        body = _CONTINUATION.sub(lambda match: " " * len(match[0]), self.text[start:end], limits.MAX_ORDER**2)
        lines = list(islice(_MATLAB_ROW.finditer(body), limits.MAX_ORDER + 1))
        if len(lines) > limits.MAX_ORDER:
            raise fault(self.text, start + lines[-1].start(), limits.ORDER_EXCEEDED)
        return [self.row(start + line.start(), start + line.end(), body=line[0]) for line in lines]

    def _sized(self, values: list[Value], sizes: list[int], may_stack: bool) -> list[Value]:
        """The matrices of a declared size, whose entries may be given in one list."""
        if not sizes:
            return values
        text, value, n = self.text, values[0], sizes[0]
        layers = sizes[2] if may_stack and len(sizes) == 3 else 1
        if max(sizes[:2]) > limits.MAX_ORDER:
            raise fault(text, value.start, limits.ORDER_EXCEEDED)
        if value.order is not None:
            return [value._replace(order=listings.square_order(text, value.start, n, sizes[-1]))]
        rows = value.rows or [self.row(value.start, value.end, limits.MAX_ORDER**2)]
        is_square = len(values) == 1 and sizes in ([n], [n, n], [n, n, layers])
        if is_square and layers == 1 and len(rows) == n and is_shaped(rows):
            return [value._replace(rows=rows)]
        flat = [cell for row in rows for cell in row.cells]
        if not is_square or len(flat) != n * n * layers or not flat or min(sizes) < 0:
            size = " by ".join(map(str, sizes * 2 if len(sizes) == 1 else sizes))
            message = f"found {entries(len(flat))} for a size of {size}: the matrix must be square and full"
            raise fault(text, value.start - 1, message)
        rows = self._cut(flat, value.start, [n] * (n * layers))
        return [value._replace(rows=rows[k : k + n]) for k in range(0, len(rows), n)]

    def found(self, value: Value) -> Found:
        """A value that has a name and is a vector is not meant as a matrix."""
        if value.is_list:
            value = value._replace(rows=self._matlab_rows(value.start, value.end))
        rows = value.rows
        is_vector = rows is not None and (len(rows) < 2 or all(row.width == 1 for row in rows))
        return Found(partial(self._reading, value), value.name, is_vector and bool(value.name))

    def _reading(self, value: Value) -> Reading:
        text = self.text
        if value.order is not None:
            first = _PLACE.match(text, value.start)
            base = 0 if first and first[3] == ":" else 1
            grid = listings.grid(text, value.start, self._places(value), value.order or None, base, False)
        elif not value.rows or not any(row.cells for row in value.rows):
            raise fault(text, value.start - 1, "the matrix has no entries")
        elif any(cell[:1] in ('"', "'") and is_word(cell) for cell in value.rows[0].cells):  # a table, with its heading
            cells = [list(map(_spelled, row.cells)) for row in value.rows]
            return scaled(one_in_cells(text, value.rows, cells), text, value.factors)
        elif _lost_an_entry(text, value.rows):
            raise fault(text, value.start, "the spaces around a sign leave it open where the entries end: add commas")
        else:
            grid = squared(text, value.rows, _spelled)
        reading = evaluated(grid)
        if value.whole and (reading.matrix.base_ring() is not QQ or reading.matrix.denominator() != 1):
            raise fault(text, value.start, "the type of this matrix would make integers of entries that are none")
        return scaled(reading, text, value.factors)

    def _places(self, value: Value) -> Iterator[listings.Item]:
        if value.indices:  # MATLAB and Julia give three lists
            inner = [self.brackets.holding_list(*span) or span for span in (*value.indices, (value.start, value.end))]
            i, j, x = (self.row(opening + 1, closing, limits.MAX_ORDER**2).cells for opening, closing in inner)
            around = "".join(
                self.text[a:b] + self.text[c + 1 : d] for (a, d), (b, c) in zip((*value.indices, value[:2]), inner)
            )
            if not len(i) == len(j) == len(x) or around.strip() or not all(map(str.isdecimal, i + j)):
                raise fault(
                    self.text, value.start, "expected three plain lists of one length: rows, columns and values"
                )
            yield from zip(i, j, x, repeat(value.start))
            return
        for start, end in self.brackets.items(value.start, value.end):
            if not (place := _PLACE.match(self.text, start, end)):
                shown = brief(self.text[start:end].strip())
                raise fault(self.text, start, f"expected the row, the column and the value of an entry, not {shown!r}")
            yield place[1], place[2], self.text[place.end() : end].strip(), place.end()


def _lost_an_entry(text: str, rows: list[Row]) -> bool:
    """Whether ``[2 - 1; -1 2]`` would pass for a triangle."""
    is_square = all(row.width == len(rows) for row in rows)
    return (
        not is_square
        and text.find(",", rows[0].start, rows[-1].start) < 0
        and any(" " in x for row in rows for x in row.cells)
    )


def _spelled(cell: str) -> str:
    """A string of JSON without its quotes and its escapes."""
    if cell[:1] in ('"', "'") and cell.endswith(cell[0]):
        return cell[1:-1].replace("\\/", "/").replace("\\u2212", "-").replace("\\u221a", "√")
    return cell
