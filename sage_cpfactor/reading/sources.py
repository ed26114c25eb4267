"""The matrices in a text or a file."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from .._sage import QQ, Matrix
from ..algebra.matrices import frozen
from ..display import brief
from ..errors import warn_caller
from ..runtime.signals import shield_in_thread
from . import limits
from .binary.archives import Allowance
from .binary.signatures import in_bytes
from .found import Found, Reading
from .text.decoding import normalized
from .text.recognition import in_text
from .values import RoundedInputWarning

_SHOWN = 6  # names in a message


def parse_matrix(text: str) -> Matrix:
    r"""Return the symmetric matrix that ``text`` holds.

    INPUT:

    - ``text`` -- plain rows, CSV, JSON, Matrix Market, LaTeX, or a literal or the printed output of a
      mathematical system. One triangle is enough.

    OUTPUT: an immutable Sage matrix over ``QQ``, or over ``AA`` if an entry is irrational. A ``ValueError`` gives
    the line and column of a fault, or names both readings of an ambiguous text.

    EXAMPLES::

        >>> parse_matrix("2; 0,5\n0,5; 1")
        [  2 1/2]
        [1/2   1]
        >>> parse_matrix(r"\frac12 \begin{pmatrix} 4 & 1 \\ & 2 \end{pmatrix}")
        [  2 1/2]
        [1/2   1]
    """
    with shield_in_thread():
        return _of_text(text).one("parse_matrices reads them all")


def parse_matrices(text: str) -> list[Matrix]:
    r"""Return the list of the matrices that ``text`` holds, in any form that :func:`parse_matrix` reads.

    EXAMPLES::

        >>> [A.list() for A in parse_matrices("A = [2 1; 1 2]\nB = [3 1; 1 3]")]
        [[2, 1, 1, 2], [3, 1, 1, 3]]
    """
    with shield_in_thread():
        return _of_text(text).all()


def read_matrix(path: str | os.PathLike[str], name: str | int | None = None) -> Matrix:
    """Return the matrix in the file at ``path``.

    INPUT:

    - ``path`` -- text in any form that :func:`parse_matrix` reads; a file of NumPy, MATLAB or Excel; or one of these
      in gzip or zip. The form and the encoding are detected, and the file's extension plays no part.
    - ``name`` -- (default: ``None``) which of several matrices: the name of its variable or sheet, or its position,
      counting from 1

    A ``ValueError`` starts with the path.
    """
    if name is not None and not isinstance(name, str) and not hasattr(name, "__index__"):
        raise TypeError(f"name must be a string or a position, not {type(name).__name__}")
    with shield_in_thread():
        contents = of_file(path)
        if name is None:
            return contents.one("choose one with name=, or read them all with read_matrices")
        return contents.named(name)


def read_matrices(path: str | os.PathLike[str]) -> list[Matrix]:
    """Return the list of the matrices in the file at ``path``, in any form that :func:`read_matrix` reads."""
    with shield_in_thread():
        return of_file(path).all()


class Contents:
    """The matrices of a text or a file. Each has one of the ``names``: its own if that is unique, or its position."""

    def __init__(self, find: Callable[[], list[Found]], path: str = "") -> None:
        self._path = path
        self._warned: set[bool] = set()
        with self._errors(""):
            self._everything = find()
        self._found = [item for item in self._everything if not item.minor] or self._everything
        uses = Counter(item.name for item in self._found)
        self.names = [x.name if x.name and uses[x.name] == 1 else str(k) for k, x in enumerate(self._found, 1)]
        if len(set(self.names)) < len(self.names):
            self.names = [str(k + 1) for k in range(len(self.names))]

    @contextmanager
    def _errors(self, name: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            where = (self._path, name and f"matrix {brief(name)}")
            raise ValueError(": ".join([*filter(None, where), str(error)])) from None

    def _reading(self, k: int) -> Reading:
        with self._errors(self.names[k] if len(self.names) > 1 else ""):
            return self._found[k].read()

    def _readings(self) -> Iterator[Reading]:
        entries = digits = 0.0
        for k in range(len(self.names)):
            reading = self._reading(k)
            entries, digits = entries + reading.matrix.nrows() ** 2, digits + reading.digits
            with self._errors(""):
                if entries > limits.MAX_TOTAL_ENTRIES:
                    most = f"{limits.MAX_TOTAL_ENTRIES:,}"
                    raise ValueError(f"the matrices have more than {most} entries in all, which is the limit")
                if digits > limits.MAX_TOTAL_DIGITS:
                    raise ValueError(limits.DIGITS_EXCEEDED)
            yield reading

    def _accepted(self, reading: Reading) -> Matrix:
        """The matrix. There is one warning of rounding, and one more if only a later matrix was averaged."""
        if reading.warning and not {True, reading.averaged} & self._warned:
            self._warned.add(reading.averaged)
            warn_caller(reading.warning(), RoundedInputWarning)
        return frozen(reading.matrix)

    def at(self, k: int) -> Matrix:
        return self._accepted(self._reading(k))

    def all(self) -> list[Matrix]:
        return list(map(self._accepted, self._readings()))

    def one(self, advice: str) -> Matrix:
        """The only matrix. A transcript may show it twice, as the input and as the output."""
        readings = self._readings()
        first = next(readings)
        if any(other.matrix.base_ring() is not QQ or other.matrix != first.matrix for other in readings):
            with self._errors(""):
                raise ValueError(f"there are {len(self.names)} matrices, {self._listed()}: {advice}")
        return self._accepted(first)

    def named(self, name: Any) -> Matrix:
        if not isinstance(name, str) and 1 <= name <= len(self.names):
            return self.at(int(name) - 1)
        if name in self.names:
            return self.at(self.names.index(name))
        matches = [item for item in self._everything if item.name == name]
        with self._errors(""):
            if len(matches) != 1:
                count = f"{len(matches)} matrices are" if matches else "no matrix is"
                raise ValueError(f"{count} called {brief(name)!r}: choose from {self._listed()}")
            return self._accepted(matches[0].read())

    def _listed(self) -> str:
        return ", ".join(repr(brief(name)) for name in self.names[:_SHOWN]) + ", ..." * (len(self.names) > _SHOWN)


def _of_text(text: str) -> Contents:
    if not isinstance(text, str):
        raise TypeError(f"expected text, not {type(text).__name__}: use read_matrix for a file")
    if len(text) > limits.MAX_FILE_BYTES:
        raise ValueError(limits.SIZE_EXCEEDED)
    return Contents(lambda: in_text(normalized(text)))


def of_file(path: str | os.PathLike[str]) -> Contents:
    with open(os.path.expanduser(path), "rb") as file:
        if os.fstat(file.fileno()).st_size > limits.MAX_FILE_BYTES:
            raise ValueError(f"{os.fspath(path)}: {limits.SIZE_EXCEEDED}")
        return of_stream(file, os.fspath(path))


def of_stream(binary_file: BinaryIO, path: str = "") -> Contents:
    """The matrices in a stream of bytes, of which little more than the limit is ever read."""
    return Contents(lambda: in_bytes(Allowance().read(binary_file, limits.SIZE_EXCEEDED)), path)
