"""Matrix Market files, in the array and the coordinate layout."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, pairwise

from ..found import Found, Reading
from . import listings
from .cell_grid import Row, entries, fault
from .conversion import evaluated

_BANNER = re.compile(r"^[ \t]*%%?MatrixMarket[ \t]+(matrix\b.*)", re.IGNORECASE | re.MULTILINE)
_LINE = re.compile(r"^[ \t]*([^%#\s][^%#\n]*)", re.MULTILINE)
_WORDS = (
    ("matrix",),
    ("array", "coordinate"),
    ("real", "double", "integer", "unsigned-integer", "rational", "pattern"),
    ("general", "symmetric", "hermitian"),
)


def found(text: str) -> Iterator[Found]:
    for banner, following in pairwise(chain(_BANNER.finditer(text), [None])) if "%" in text else ():
        if banner:
            yield Found(partial(_reading, text, banner, following.start() if following else len(text)))


def _reading(text: str, banner: re.Match[str], end: int) -> Reading:
    words = Row(banner[1].split(None, 4), banner.start(1))
    for k, known in enumerate(_WORDS):
        if k >= words.width or words.cells[k].lower() not in known:
            raise fault(text, words.offset(text, k), f"the Matrix Market banner must say {' or '.join(known)} here")
    _, layout, field, symmetry = (word.lower() for word in words.cells[:4])
    sparse, symmetric = layout == "coordinate", symmetry != "general"
    lines = _LINE.finditer(text, banner.end(), end)
    size = next(lines, None)
    if size is None:
        raise fault(text, end, "the line with the size of the matrix is missing")
    start, sizes = size.start(1), size[1].split(None, 3)
    if len(sizes) != 2 + sparse or not all(re.fullmatch("[0-9]{1,30}", word) for word in sizes):
        raise fault(text, start, f"expected the numbers of rows, columns{', entries' * sparse}")
    n = listings.square_order(text, start, *sizes[:2])
    expected = int(sizes[2]) if sparse else n * (n + 1) // 2 if symmetric else n * n
    width = 2 * sparse + (field != "pattern")

    def items() -> Iterator[listings.Item]:
        indices, count = [str(i + 1) for i in range(n)], 0
        places = ((i, j) for k, j in enumerate(indices) for i in indices[k * symmetric :])
        for count, line in enumerate(lines, 1):
            cells = line[1].split(None, width)
            if count > expected:
                raise fault(text, line.start(1), f"the size line promises {entries(expected)}, and this is one more")
            if len(cells) != width:
                message = f"every line of this Matrix Market file must hold {width} of its numbers"
                raise fault(text, line.start(1), message)
            i, j = cells[:2] if sparse else next(places)
            cell = "1" if field == "pattern" else cells[-1]
            yield i, j, cell, line.start(1) + max(line[1].rfind(cell), 0)
        if count < expected:
            raise fault(text, start, f"the size line promises {entries(expected)}, but the file has {count}")

    return evaluated(listings.grid(text, start, items(), n, 1, symmetric))
