"""MATLAB's ``.mat`` files, up to version 7. SciPy reads them, once their sizes and types are known to be true."""

import io
import struct
from collections.abc import Iterator
from inspect import signature
from math import prod
from typing import Any

from ..found import Found, counted, refused, within
from ..limits import COUNT_EXCEEDED, DEPTH_EXCEEDED, MAX_DEPTH, MAX_MATRICES, MAX_ORDER, ORDER_EXCEEDED, Exceeded
from .archives import Allowance, intact
from .arrays import checked, in_array

_HEADER = 128
_ORDERS = {b"IM": "<", b"MI": ">"}
_INT8, _INT32, _UINT32, _MATRIX, _COMPRESSED = 1, 5, 6, 14, 15  # types of elements
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _SPARSE, _LAST_NUMERIC = 1, 2, 5, 15  # classes of arrays
_OLD_SIZES = (8, 4, 4, 2, 2, 1)  # of a number in version 4, by the tens of its type


def recognizes(data: bytes) -> bool:
    return _is_new(data) or _old_length(data, 0) is not None


def _is_new(data: bytes) -> bool:
    return data[124:_HEADER] in (b"\0\1IM", b"\1\0MI")


def _old_length(data: bytes, at: int) -> int | None:
    """The length of the variable of version 4 that starts here, if one does."""
    if len(data) < at + 20:
        return None
    is_big_endian = data[at : at + 2] == b"\0\0" != data[at + 2 : at + 4]  # its type then has 1000 added
    kind, rows, columns, imaginary, name = struct.unpack_from(">5I" if is_big_endian else "<5I", data, at)
    kind -= 1000 if is_big_endian else 0
    if not 0 <= kind < 60 or kind % 10 > 2 or imaginary > 1 or not 1 < name < 100:
        return None
    length = 20 + name + rows * columns * _OLD_SIZES[kind // 10] * (1 + imaginary)
    return length if at + length <= len(data) and max(rows, columns) <= len(data) else None


def variables(data: bytes, allowance: Allowance) -> Iterator[Found]:
    with intact("MATLAB file"):
        for name, value in values(data, allowance):
            if value is None:
                yield refused("this variable is an object, such as a table: save its numbers", minor=True)
            else:
                yield from within(name, _in_value(value))


def values(data: bytes, allowance: Allowance) -> Iterator[tuple[str, Any]]:
    """The name and the array of each variable. An object has an empty name, and None."""
    import scipy.io

    # Unless told not to, SciPy 1.15 converts a sparse matrix before its indices can be checked, and may crash.
    options = {"spmatrix": False} if "spmatrix" in signature(scipy.io.loadmat).parameters else {}
    with intact("MATLAB file"):
        for file in _new_files(data, allowance) if _is_new(data) else _old_files(data):
            if file is None:
                yield "", None
                continue
            for name, value in scipy.io.loadmat(io.BytesIO(file), **options).items():
                if not name.startswith("__"):
                    yield name, value


def _in_value(value: Any) -> list[Found]:
    if hasattr(value, "tocsr"):
        return in_array(checked(value), 2)
    if value.dtype.names:
        items = [(name, item) for name in value.dtype.names for item in value[name].ravel("F")]
    elif value.dtype.hasobject:
        items = [(str(k), item) for k, item in enumerate(value.ravel("F"), 1)]
    else:
        return in_array(value, 2)
    return counted(found for name, item in items if item is not None for found in within(name, _in_value(item)))


def _old_files(data: bytes) -> Iterator[bytes | None]:
    at = 0
    while at < len(data):
        if (length := _old_length(data, at)) is None:
            raise EOFError("a variable has no valid header")
        yield data[at : at + length]
        at += length


def _new_files(data: bytes, allowance: Allowance) -> Iterator[bytes | None]:
    """A file without compression for each variable, or None for an object."""
    order, parts = _ORDERS[data[126:_HEADER]], [MAX_MATRICES * 10]
    for kind, body in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            kind, body = next(_elements(memoryview(allowance.inflated(body)), order))
        if kind != _MATRIX:
            raise OSError("an element is no variable")
        plain = _without_objects(body, order, parts)
        yield None if plain is None else data[:_HEADER] + _element(_MATRIX, plain, order)


def _element(kind: int, body: bytes | memoryview, order: str) -> bytes:
    return b"".join((struct.pack(f"{order}2I", kind, len(body)), body, bytes(-len(body) % 8)))


def _empty_cell(order: str) -> bytes:
    flags, shape, name = (_UINT32, struct.pack(f"{order}2I", _CELL, 0)), (_INT32, bytes(8)), (_INT8, b"")
    return b"".join(_element(*element, order) for element in (flags, shape, name))


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, Any]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, at)
        start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # a short element, which shares its eight bytes with its tag
            kind, size, start, end = kind & 0xFFFF, min(kind >> 16, 4), at + 4, at + 8
        if start + size > len(data):
            raise EOFError("an element is longer than its file")
        yield kind, data[start : start + size]
        at = end


def _without_objects(body: memoryview, order: str, parts: list[int], depth: int = 0) -> bytes | memoryview | None:
    """The array with an empty cell array for each object in it, or None if it is an object itself.

    Raise if it claims more than it holds: SciPy would believe that.
    ``parts`` holds the number of elements that the file may still have.
    """
    if depth > MAX_DEPTH:
        raise Exceeded(DEPTH_EXCEEDED)
    elements = []
    for element in _elements(body, order):
        elements.append(element)
        parts[0] -= 1
        if parts[0] < 0:
            raise Exceeded(COUNT_EXCEEDED)
    if not elements:
        return body
    flags, _ = struct.unpack(f"{order}2I", elements[0][1])
    kind = flags & 0xFF
    if kind == 3 or kind > _LAST_NUMERIC:
        return None
    shape = struct.unpack(f"{order}{min(len(elements[1][1]) // 4, 32)}I", elements[1][1])
    if kind != _SPARSE and prod(shape) > len(body):
        raise Exceeded(ORDER_EXCEEDED) if min(shape) > MAX_ORDER else EOFError("an array is smaller than its shape")
    own = {_CELL: 3, _STRUCT: 5, _SPARSE: 6 + bool(flags & 0x800)}.get(kind, 4 + bool(flags & 0x800))
    types = [element[0] for element in elements]
    if len(types) < own or not set(types[:own]) <= _PLAIN_TYPES or not set(types[own:]) <= {_MATRIX}:
        raise OSError("an array has elements of the wrong type")
    if kind == _STRUCT:
        fields = len(elements[4][1]) // struct.unpack(f"{order}I", elements[3][1])[0]
        if prod(shape) * fields != len(elements) - own:
            raise EOFError("a structure lacks some fields")
    plain = [_without_objects(inner, order, parts, depth + 1) for _, inner in elements[own:]]
    members = [(_MATRIX, _empty_cell(order) if inner is None else inner) for inner in plain]
    return b"".join(_element(*element, order) for element in elements[:own] + members) if members else body
