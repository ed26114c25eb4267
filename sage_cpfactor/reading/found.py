"""What every form of text or file gives: a list of named matrices, each of which is converted only on demand."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeVar

from .._sage import Matrix
from .limits import COUNT_EXCEEDED, MAX_MATRICES, Exceeded

_T = TypeVar("_T")
_PLACE = re.compile(r"line (\d+), column (\d+)")


class Reading(NamedTuple):
    """A symmetric matrix. The ``warning`` about its floats is worded on demand, as it has to count lines."""

    matrix: Matrix
    warning: Callable[[], str] | None = None
    averaged: bool = False
    digits: float = 0


class Found(NamedTuple):
    """Something that may be a matrix. One that is ``minor``, such as a vector, is passed over if there are others."""

    read: Callable[[], Reading]
    name: str = ""
    minor: bool = False


def refused(error: ValueError | str, name: str = "", minor: bool = False) -> Found:
    """Something that cannot be read, which need not keep the others in its file from being read."""

    def read() -> Reading:
        raise ValueError(str(error))

    return Found(read, name, minor)


def counted(found: Iterable[Found]) -> list[Found]:
    first = list(islice(found, MAX_MATRICES + 1))
    if len(first) > MAX_MATRICES:
        raise Exceeded(COUNT_EXCEEDED)
    return first


def relocated(find: Callable[[], list[Found]], place: Callable[[int, int], str]) -> list[Found]:
    """What is found in a text that was made from the user's. ``place`` says where a line and a column came from."""

    def moved(message: object) -> str:
        return _PLACE.sub(lambda match: place(int(match[1]), int(match[2])), str(message))

    def moving(call: Callable[[], _T]) -> _T:
        try:
            return call()
        except ValueError as error:
            error.args = (moved(error),)  # so that it keeps its type
            raise

    def read(found: Found) -> Reading:
        reading = moving(found.read)
        warning = reading.warning
        return reading._replace(warning=lambda: moved(warning())) if warning else reading

    return [found._replace(read=partial(read, found)) for found in moving(find)]


def within(name: str, found: list[Found]) -> list[Found]:
    """The contents of a part of a file, such as a sheet or a variable, named after that part."""
    if len(found) == 1:
        return [found[0]._replace(name=name)]
    return [item._replace(name=f"{name}.{item.name or k}" if name else item.name) for k, item in enumerate(found, 1)]
