"""JSON objects, which hold matrices beside other things, or are tables as pandas writes them.

A bare JSON array of numbers is read as a literal.
"""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ...display import brief
from ..found import Found, Reading, counted, within
from ..limits import DEPTH_EXCEEDED, MAX_DEPTH, MAX_MATRICES, MAX_ORDER, ORDER_EXCEEDED
from . import listings
from .cell_grid import Row, entries, fault, folded, position, squared
from .cells import Numeral, is_word
from .conversion import evaluated
from .decoding import replaced
from .tables.several import in_cells

_START = re.compile(r"""\s*(?:\[\s*)?\{\s*"(?:[^"\\\n]|\\.){0,1000}"\s*:""")
_PYTHON = re.compile(
    r"\s*(?:\{(?:'[^'\n]*'|\d+): \{|\[\{)(?:'[^'\n]*'|\d+): [-\d]"
)  # the same table, as Python prints it
_BARE_KEY = re.compile(r"(?<=[{ ])(\d+): ")
# Up to the next bracket outside a string, in runs of bounded length.
_TO_BRACKET = re.compile(r'(?:[^"\[\]{}]+|"[^"\\\n]*(?:\\.[^"\\\n]*)*"?){0,1000}([\[\]{}]?)')
_TRAILING_COMMA = re.compile(r",(?=\s*[\]}])")
_SEPARATOR = re.compile(r"[\s,]*")
_FACTORS = ("scale", "factor", "scale_factor", "multiplier", "denominator")
_MOST_PARTS = 50 * MAX_MATRICES  # arrays and objects


class _Members(list[tuple[str, Any]]):
    """An object as a list of its members, since a dictionary would hide a repeated name."""


def found(text: str) -> Iterator[Found]:
    if _PYTHON.match(text) and '"' not in text:
        text = _BARE_KEY.sub(r'"\1":', text.replace("'", '"'))
    if not _START.match(text):
        return
    offsets, at = iter(_openings(text)), len(text) - len(text.lstrip())
    # Numbers stay text, so that none passes through a float. Decimals are bytes, which tells them from strings.
    decoder = json.JSONDecoder(parse_float=str.encode, parse_int=str, parse_constant=str, object_pairs_hook=_Members)
    source, documents = replaced(_TRAILING_COMMA, text), []
    while at < len(text):  # there may be one on each line
        try:
            document, at = decoder.raw_decode(source, at)
        except json.JSONDecodeError as error:
            raise fault(text, error.pos, f"this is not valid JSON ({error.msg})") from None
        if not isinstance(document, list):
            raise fault(text, at - 1, "this is not valid JSON (Extra data)")
        documents.append(document)
        at = next(_SEPARATOR.finditer(source, at)).end()
    # The parts of a document come in the order of their opening brackets.
    finder = _Finder(text, {id(part): next(offsets) for document in documents for part in _parts(document)})
    finder.starts[id(documents)] = 0
    matrices = finder.found(documents[0] if len(documents) == 1 else documents)
    if not matrices:
        raise fault(text, text.index("{"), 'this JSON object holds no list of rows, as in {"matrix": [[2, 1], [1, 2]]}')
    yield from matrices


def _openings(text: str) -> list[int]:
    """The offsets of all arrays and objects. This checks the size and the depth, before the recursive parser runs."""
    if text.count(",") > 3 * MAX_ORDER**2:  # one after each entry, and some within strings
        raise fault(text, 0, ORDER_EXCEEDED)
    depth, offsets = 0, []
    for bracket, at in ((run[1], run.start(1)) for run in _TO_BRACKET.finditer(text) if run[1]):
        depth += 1 if bracket in "[{" else -1
        if depth > MAX_DEPTH:
            raise fault(text, at, DEPTH_EXCEEDED)
        if depth < 0:
            break
        if bracket in "[{":
            offsets.append(at)
            if len(offsets) > _MOST_PARTS:
                raise fault(text, at, f"there are more than {_MOST_PARTS:,} lists, which is the limit")
    return offsets


def _values(part: list[Any]) -> list[Any]:
    return [value for _, value in part] if isinstance(part, _Members) else part


def _parts(part: list[Any]) -> Iterator[list[Any]]:
    yield part
    for value in _values(part):
        if isinstance(value, list):
            yield from _parts(value)


def _is_flat(part: Any, kind: type = list) -> bool:
    return isinstance(part, list) and type(part) is kind and not any(isinstance(x, list) for x in _values(part))


def _cell(value: Any) -> str:
    """A number's text, or how a value that is no number starts."""
    if isinstance(value, bytes):
        return Numeral(value.decode())
    if isinstance(value, str):
        return value.replace("\N{MINUS SIGN}", "-").replace("\0", "?")
    return "{" if isinstance(value, _Members) else "[" if isinstance(value, list) else json.dumps(value)


def _label(value: Any) -> str:
    """A key as a word, since in a table a number may be taken for an entry."""
    return _cell(value) if is_word(_cell(value)) else f"key {_cell(value)}"


class _Finder:
    """The rules for the parts of a document. Each gives the matrices in a part, or None if it does not apply."""

    def __init__(self, text: str, starts: dict[int, int]) -> None:
        self._text, self.starts = text, starts
        self._meant: set[Callable[[], Reading]] = set()  # those that are called "matrix"

    def found(self, document: list[Any]) -> list[Found]:
        """The lists of rows. Other objects are taken for tables only if there is none: they are often settings."""
        return self._in(document, False) or self._in(document, True)

    def _in(self, part: Any, guess: bool) -> list[Found]:
        if not isinstance(part, list) or not part:
            return []
        if not isinstance(part, _Members):
            found = self._rows(part) or (guess and self._records(part))
            return found or counted(x for item in part for x in self._in(item, guess))
        members = {key.lower(): value for key, value in part}
        found = None if "matrix" in members else self._split(part, members)
        if guess:
            found = self._coordinates(part, members) or self._shaped(part, members) or self._columns(part)
        if not found:
            nested = [(key, value) for key, value in part if isinstance(value, list)]
            inner = [(key, self._in(value, guess)) for key, value in nested if not (guess and key == "schema")]
            self._meant.update(x.read for key, matrices in inner if key.lower() == "matrix" for x in matrices)
            found = counted(x for key, matrices in inner for x in within(key, matrices))
            found = [x for x in found if x.read in self._meant] or found
        if found and (key := next((key for key in _FACTORS if self._is_number(members.get(key))), None)):
            message = f"the member {key!r} could multiply or divide the matrix: work it into the entries, or rename it"
            raise fault(self._text, self.starts[id(part)], message)
        title = members.get("name")
        return [found[0]._replace(name=title)] if len(found) == 1 and isinstance(title, str) else found

    def _is_number(self, value: Any) -> bool:
        return isinstance(value, str | bytes) and not is_word(_cell(value)) and _cell(value) not in ("", "1", "1.0")

    def _row(self, part: list[Any]) -> Row:
        return Row(list(map(_cell, part)), self.starts[id(part)] + 1)

    def _rows(self, part: list[Any]) -> list[Found] | None:
        """A list of rows."""
        if not all(type(row) is list for row in part) or any(row and all(type(x) is list for x in row) for row in part):
            return None
        minor = (len(part) == 1) != all(len(row) <= 1 for row in part)  # a vector
        return [Found(lambda: evaluated(squared(self._text, list(map(self._row, part)))), minor=minor)]

    def _table(self, part: list[Any], columns: list[Any], labels: list[Any], rows: list[list[Any]]) -> list[Found]:
        def place(i: int, j: int) -> str:
            where = position(self._text, self.starts[id(part)])
            if 0 < i <= len(rows) and 0 < j <= len(columns):
                return f"{where} (row {i}, column {brief(_cell(columns[j - 1]))!r})"
            return where

        def read() -> Reading:
            names = list(map(_label, labels)) or [""] * len(rows)
            cells = [["", *map(_label, columns)], *([name, *map(_cell, row)] for name, row in zip(names, rows))]
            tables = in_cells(cells, place)
            if len(tables) > 1 or len(names) != len(rows):
                raise ValueError(f"{place(0, 0)}: this table is not one matrix")
            return tables[0].read()

        return [Found(read, minor=len(rows) < 2 or abs(len(rows) - len(columns)) > 2)]

    def _aligned(self, records: list[Any]) -> tuple[list[str], list[list[Any]]] | None:
        """The keys of objects that all have the same, and their values in that order."""
        keys = [key for key, _ in records[0]]
        if not keys or len(set(keys)) < len(keys) or any(sorted(key for key, _ in x) != sorted(keys) for x in records):
            return None
        return keys, [list(map(dict(record).get, keys)) for record in records]

    def _records(self, part: list[Any]) -> list[Found] | None:
        """A list of rows, each an object with the labels of the columns."""
        if not all(_is_flat(record, _Members) for record in part) or not (aligned := self._aligned(part)):
            return None
        keys, rows = aligned
        if len(keys) == len(rows) + 1:  # the first member is the row's label
            return self._table(part, keys[1:], [row[0] for row in rows], [row[1:] for row in rows])
        return self._table(part, keys, [], rows)

    def _columns(self, part: list[Any]) -> list[Found] | None:
        """An object of columns, each a list or an object with the labels of the rows."""
        keys, columns = [key for key, _ in part], _values(part)
        if all(_is_flat(column) and len(column) == len(columns) for column in columns):
            return self._table(part, keys, [], columns)
        if all(_is_flat(column, _Members) for column in columns) and (aligned := self._aligned(columns)):
            return self._table(part, aligned[0], keys, aligned[1])
        return None

    def _split(self, part: list[Any], members: dict[str, Any]) -> list[Found] | None:
        """Rows under ``data``, with their labels under ``index`` and ``columns``."""
        columns, index, data = (members.get(key) for key in ("columns", "index", "data"))
        if _is_flat(columns) and _is_flat(index or []) and type(data) is list and all(map(_is_flat, data)):
            is_heading = data and len(members["columns"]) == len(data[-1])
            return self._table(part, members["columns"], index or [], data) if is_heading else None
        return None

    def _order(self, part: list[Any], members: dict[str, Any]) -> int | None:
        shape = members.get("shape") or members.get("size") or members.get("dim") or members.get("dims")
        sizes = (
            shape
            if type(shape) is list
            else [members.get("rows", shape), members.get("cols", members.get("columns", shape))]
        )
        if len(sizes) == 2 and all(isinstance(size, str) and size.isdecimal() for size in sizes):
            return listings.square_order(self._text, self.starts[id(part)], *sizes)
        return None

    def _coordinates(self, part: list[Any], members: dict[str, Any]) -> list[Found] | None:
        """A sparse listing, as three lists."""
        for keys in (("row", "col", "data"), ("row", "col", "value"), ("rows", "cols", "values"), ("i", "j", "x")):
            lists = [members.get(key) for key in keys]
            if all(map(_is_flat, lists)) and len({len(members[key]) for key in keys}) == 1:
                start = self.starts[id(members[keys[2]])]
                items = [(_cell(i), _cell(j), _cell(x), start) for i, j, x in zip(*(members[key] for key in keys))]
                if all(i.isdecimal() and j.isdecimal() for i, j, _, _ in items):
                    grid = partial(listings.grid, self._text, start, items, self._order(part, members), None, None)
                    return [Found(lambda: evaluated(grid()))]  # noqa: B023
        return None

    def _shaped(self, part: list[Any], members: dict[str, Any]) -> list[Found] | None:
        """One list of all entries, beside the shape."""
        data: Any = members.get("data", members.get("entries", members.get("values")))
        if not _is_flat(data) or not (n := self._order(part, members)):
            return None
        flat = self._row(data)
        if flat.width != n * n:
            raise fault(self._text, flat.start, f"found {entries(flat.width)} for a size of {n} by {n}")
        return [Found(lambda: evaluated(folded(self._text, flat, n)))]
