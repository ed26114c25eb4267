"""What Octave's ``save`` writes as text: for each variable, comments with its name, type and size, and its numbers."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import chain, islice, pairwise
from math import prod

from ...display import brief
from ..found import Found, Reading
from ..limits import MAX_TOTAL_ENTRIES
from . import listings
from .cell_grid import Row, fault, folded
from .conversion import evaluated
from .decoding import without_comments

_VARIABLE = re.compile(
    r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n((?:[#%] (?:nnz|rows|columns|ndims): .*\n){0,4})", re.MULTILINE
)
_SIZE = re.compile(r"(\w+): (\d{1,18})\b")
_REAL = re.compile(r"(?:(?:float|u?int\d+|sparse) )?(?:(?:bool |diagonal )?matrix|scalar)")
_SHAPE = re.compile(r" *\d{1,18}(?: +\d{1,18}){1,8} *\n")
_WORD = re.compile(r"\S+")


def found(text: str) -> Iterator[Found]:
    if " type: " not in text or not any(variable[3] for variable in _VARIABLE.finditer(text)):
        return
    for variable, following in pairwise(chain(_VARIABLE.finditer(text), [None])):
        assert variable
        name, kind = variable[1].replace("<cell-element>", "").strip(), variable[2].strip()
        start, end = variable.end(), following.start() if following else len(text)
        sizes = {key: int(value) for key, value in _SIZE.findall(variable[3])}
        shape = [sizes.get("rows", 1), sizes.get("columns", 1)]
        if "ndims" in sizes and (line := _SHAPE.match(text, start, end)):
            shape, start = list(map(int, line[0].split())), line.end()
        minor = "matrix" not in kind or not shape[0] == shape[1] > 1
        flat = cache(partial(_flat, text, start, end, max(prod(shape), 3 * sizes.get("nnz", 0))))
        layers = 1 if minor else max(prod(shape[2:]), 1)
        for k in range(layers):
            read = partial(_reading, text, start, flat, kind, shape, sizes.get("nnz", 0), k)
            yield Found(read, f"{name}.{k + 1}" if layers > 1 else name, minor)


def _flat(text: str, start: int, end: int, most: int) -> Row:
    return Row(without_comments(text[start:end]).split(None, min(most, MAX_TOTAL_ENTRIES)), start)


def _reading(text: str, start: int, flat: Callable[[], Row], kind: str, shape: list[int], nnz: int, k: int) -> Reading:
    """Layer k of a variable."""
    if not _REAL.fullmatch(kind):
        raise fault(text, start, f"a variable of the type {brief(kind)!r} is not read: save it as a full real matrix")
    n, cells = listings.square_order(text, start, *shape[:2]), flat().cells
    expected = 3 * nnz if "sparse" in kind else n if "diagonal" in kind else prod(shape)
    if len(cells) != expected or not prod(shape):
        found = "more" if len(cells) > expected else len(cells)
        raise fault(text, start, f"the comments above promise {expected} numbers, but {found} follow")
    if "sparse" in kind:
        offsets = (word.start() for word in islice(_WORD.finditer(text, start), 2, None, 3))
        items = zip(cells[::3], cells[1::3], cells[2::3], offsets)
    elif "diagonal" in kind:
        indices = [str(i + 1) for i in range(n)]
        items = zip(indices, indices, cells, (word.start() for word in _WORD.finditer(text, start)))
    else:
        return evaluated(folded(text, flat(), n, k * n * n))
    return evaluated(listings.grid(text, start, items, n, 1, False))
