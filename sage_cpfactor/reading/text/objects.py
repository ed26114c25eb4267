"""A JSON object that holds a matrix beside other things. A bare JSON array is read as a literal."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ...display import brief
from ..limits import MAX_JSON_DEPTH, MAX_ORDER, ORDER_EXCEEDED
from .decoding import blank
from .grid import Grid, Row, fault, squared

_START = re.compile(r'\s*\{\s*"(?:[^"\\\n]|\\.){0,1000}"\s*:')
_STRING = re.compile(r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?')
_BRACKET = re.compile(r"[\[\]{}]")
_TRAILING_COMMA = re.compile(r",(?=\s*[\]}])")


class _Members(list[tuple[str, Any]]):
    """An object as a list of its members, since a dictionary would hide a repeated name."""


def recognizes(text: str) -> bool:
    return bool(_START.match(text))


def grid(text: str) -> Grid:
    arrays = _arrays(text)
    try:
        # Numbers stay text, so that none passes through a float.
        document = json.loads(
            _TRAILING_COMMA.sub(" ", text),
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=_Members,
        )
    except json.JSONDecodeError as error:
        raise fault(text, error.pos, f"this is not valid JSON ({error.msg})") from None
    # The arrays of the document come in the order of their opening brackets.
    starts = {id(array): start for (_, array), start in zip(_named_arrays("", document), arrays)}
    found = [(name, array) for name, array in _named_arrays("", document) if _is_table(array)]
    found = [(name, array) for name, array in found if name.lower() == "matrix"] or found
    if not found:
        raise fault(text, text.index("{"), 'this JSON object holds no list of rows, as in {"matrix": [[2, 1], [1, 2]]}')
    if len(found) > 1:
        names = " or ".join(repr(brief(name)) for name, _ in found[:2])
        raise fault(text, starts[id(found[1][1])], f'the matrix could be {names}: call just one of them "matrix"')
    rows = [Row([x if type(x) is str else _shown(x) for x in row], starts[id(row)] + 1) for row in found[0][1]]
    return squared(text, rows)


def _arrays(text: str) -> list[int]:
    """The offsets of all arrays. This checks the size and the depth, before the recursive parser runs."""
    bare = _STRING.sub(blank, text)
    if bare.count(",") > 2 * MAX_ORDER**2:
        raise fault(text, 0, ORDER_EXCEEDED)
    depth, offsets = 0, []
    for bracket in _BRACKET.finditer(bare):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > MAX_JSON_DEPTH:
            raise fault(text, bracket.start(), f"this is nested more than {MAX_JSON_DEPTH} deep, which is the limit")
        if bracket[0] == "[":
            offsets.append(bracket.start())
    return offsets


def _named_arrays(name: str, value: Any) -> Iterator[tuple[str, list[Any]]]:
    """Every array in ``value``, with the name of the member that it is part of."""
    if isinstance(value, _Members):
        for key, member in value:
            yield from _named_arrays(key, member)
    elif isinstance(value, list):
        yield name, value
        for item in value:
            if isinstance(item, list):
                yield from _named_arrays(name, item)


def _is_table(array: list[Any]) -> bool:
    return bool(array) and all(type(row) is list for row in array)


def _shown(value: Any) -> str:
    """How a value that is no number starts in the text."""
    return "{" if isinstance(value, _Members) else "[" if isinstance(value, list) else json.dumps(value)
