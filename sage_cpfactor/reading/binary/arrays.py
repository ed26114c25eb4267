"""NumPy's ``.npy`` files, SciPy's sparse ``.npz`` files, and the matrices in an array."""

import io
from functools import partial
from math import prod
from typing import Any

from ..found import Found, Reading, refused
from ..limits import COUNT_EXCEEDED, MAX_MATRICES, MAX_ORDER, ORDER_EXCEEDED, Exceeded
from ..values import symmetric_matrix
from .archives import intact, stored

MAGIC = b"\x93NUMPY"
_PICKLED = "this array holds Python objects, and unpickling them could run code: save it as numbers or as strings"


def _reading(array: Any) -> Reading:
    notes: list[tuple[str, bool]] = []
    try:
        A = symmetric_matrix(array, warn=lambda note, averaged: notes.append((note, averaged)))
    except TypeError as error:
        raise ValueError(str(error)) from None
    if not notes:
        return Reading(A)
    note, averaged = notes[0]
    return Reading(A, lambda: note, averaged=averaged)


def _is_square(shape: tuple[int, ...]) -> bool:
    return len(shape) == 2 and shape[0] == shape[1] > 1


def in_array(array: Any, stack_axis: int) -> list[Found]:
    """A dense or sparse array, or a stack of them. Its axis is ``stack_axis`` unless the shape shows another."""
    shape = array.shape
    if len(shape) == 3:
        for axis in (stack_axis, 2 - stack_axis):
            if _is_square(shape[:axis] + shape[axis + 1 :]):
                if shape[axis] > MAX_MATRICES:
                    raise Exceeded(COUNT_EXCEEDED)
                return [Found(partial(_reading, array[..., k] if axis else array[k])) for k in range(shape[axis])]
    if not prod(shape):
        return [refused("the matrix has no entries", minor=True)]
    return [Found(partial(_reading, array), minor=not _is_square(shape))]


def array_in(data: bytes) -> Any:
    """The array in a ``.npy`` file, as a view of its bytes; None if it is pickled."""
    import numpy as np

    file = io.BytesIO(data)
    with intact("NumPy file"):
        old = np.lib.format.read_magic(file) == (1, 0)
        if not old and int.from_bytes(data[8:12], "little") > 1 << 16:
            raise OSError("its header is too long")
        read_header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = read_header(file)
        if dtype.hasobject:
            return None
        if min(shape, default=0) < 0 or prod(shape) * max(dtype.itemsize, 1) > len(data) - file.tell():
            raise Exceeded(ORDER_EXCEEDED) if _is_square(shape) and shape[0] > MAX_ORDER else EOFError("too few bytes")
        if dtype.kind == "U" and np.frombuffer(data, f"{dtype.str[0]}u4", offset=file.tell()).max(initial=0) >> 20:
            raise OSError("its strings are not Unicode")
        return np.frombuffer(data, dtype, prod(shape), file.tell()).reshape(shape, order="F" if fortran else "C")


def in_npy(data: bytes) -> list[Found]:
    array = array_in(data)
    if array is None:  # a matrix of fractions must not be passed over, though a dictionary of settings may
        return [refused(_PICKLED, minor=b"'shape': ()" in data[:200])]
    return in_array(array, 0)


def sparse_reading(parts: dict[str, bytes]) -> Reading:
    """The matrix that ``scipy.sparse.save_npz`` wrote."""
    import scipy.sparse

    arrays = {name: array_in(data) for name, data in parts.items()}
    if any(array is None for array in arrays.values()):
        raise ValueError(_PICKLED)
    with intact("sparse matrix"):
        if arrays["shape.npy"].max() > MAX_ORDER:
            raise Exceeded(ORDER_EXCEEDED)
        matrix = checked(scipy.sparse.load_npz(stored(parts)))
    return _reading(matrix)


def checked(sparse: Any) -> Any:
    """SciPy's compiled code trusts the indices of a sparse matrix."""
    if hasattr(sparse, "check_format"):
        sparse.check_format(full_check=True)
    return sparse
