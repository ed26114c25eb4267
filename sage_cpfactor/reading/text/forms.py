"""Matrices from text, in a form that is recognized by its content. Text is matched, and never evaluated."""

import os
from typing import BinaryIO

from ..._sage import Matrix
from ...algebra.matrices import frozen
from ...runtime.signals import shield_in_thread
from ..digits import mark_decimal
from ..limits import MAX_FILE_BYTES
from ..values import warn_of_rounding
from . import latex, literals, market, objects, tables
from .decoding import decodings, normalized, without_comments
from .grid import Reading, evaluated

_TOO_LARGE = f"the input is larger than {MAX_FILE_BYTES // 10**6} MB, which is the limit"


def parse_matrix(text: str) -> Matrix:
    r"""Return the symmetric rational matrix that ``text`` holds.

    INPUT:

    - ``text`` -- plain rows, CSV, JSON, Matrix Market, LaTeX, or a literal or the printed output of a
      mathematical system. One triangle is enough.

    OUTPUT: an immutable Sage matrix over ``QQ``. A ``ValueError`` gives the line and column of a fault, or names
    both readings of an ambiguous text.

    EXAMPLES::

        >>> parse_matrix("2; 0,5\n0,5; 1")
        [  2 1/2]
        [1/2   1]
        >>> parse_matrix(r"\begin{pmatrix} 2 & \frac12 \\ & 1 \end{pmatrix}")
        [  2 1/2]
        [1/2   1]
    """
    if not isinstance(text, str):
        raise TypeError(f"expected text, not {type(text).__name__}: use read_matrix for a file")
    if len(text) > MAX_FILE_BYTES:
        raise ValueError(_TOO_LARGE)
    with shield_in_thread():
        return _accepted(_reading(normalized(text)))


def read_matrix(path: str | os.PathLike[str]) -> Matrix:
    """Return the matrix in the file at ``path``, in any form that :func:`parse_matrix` reads.

    The encoding is detected, and the file's extension plays no part. A ``ValueError`` starts with the path.
    """
    with open(os.path.expanduser(path), "rb") as file, shield_in_thread():
        try:
            if os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
                raise ValueError(_TOO_LARGE)
            return matrix_from_stream(file)
        except ValueError as error:
            raise ValueError(f"{os.fspath(path)}: {error}") from None


def matrix_from_stream(binary_file: BinaryIO) -> Matrix:
    """The matrix in a stream of bytes, of which little more than the limit is ever read."""
    data = bytearray()
    while chunk := binary_file.read(1 << 20):
        data += chunk
        if len(data) > MAX_FILE_BYTES:
            raise ValueError(_TOO_LARGE)
    readings, errors = {}, []
    for encoding, text in decodings(data):
        try:
            readings[encoding] = _reading(text)
        except ValueError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    (first, reading), *others = readings.items()
    for second, other in others:
        if other.matrix != reading.matrix:
            raise ValueError(f"the code pages {first} and {second} give different matrices: save the file as UTF-8")
    return _accepted(reading)


def _accepted(reading: Reading) -> Matrix:
    if reading.rounding:
        warn_of_rounding(reading.rounding, reading.averaged)
    if reading.places is not None:
        mark_decimal(reading.matrix, reading.places)
    return frozen(reading.matrix)


def _reading(text: str) -> Reading:
    if market.recognizes(text):
        return evaluated(market.grid(text))
    if latex.recognizes(text):
        return evaluated(latex.grid(text))
    commented, text = text, without_comments(text)
    if objects.recognizes(text):
        return evaluated(objects.grid(text))
    if literals.recognizes(text):
        return evaluated(literals.grid(text))
    return tables.reading(text, commented)
