"""Where the matrix lies in a table that may also have a title, a size line, labels and a footnote.

A faulty row must never pass for one of those, since what is left of a triangle is again a triangle. So the block of
entries is found from its last row upwards, and every line outside it has to be accounted for.
"""

import re
from collections.abc import Iterator

from ....display import brief
from ...entries import is_factor
from ...limits import MAX_ORDER, ORDER_EXCEEDED
from ..cell_grid import Row, check_order, entries, fault, misshapen
from ..cells import DOTS, STARS, census, is_label, is_title, is_word
from ..surroundings import PARAMETER
from .labels import contradiction

_STATISTIC = re.compile(r"means?|average|avg|mittelwert|moyenne|median?|s\.?d|std|st\w*d\W* ?dev\w*", re.IGNORECASE)


def _is_footnote(row: Row) -> bool:
    words, numbers = census(row.cells)
    first = row.entries()[row.indent()]
    if row.cells[1:2] == ["="] and row.width == 3 and PARAMETER.fullmatch(first):
        return True
    return words + (": " in first) > numbers and (is_label(first) or first.startswith(("[", "(", "*")))


def _is_size(row: Row, n: int) -> bool:
    return row.entries() in ([str(n)] * 2, [str(n)] * (n > 1))


def _counts(labels: list[str], starts: tuple[int, ...] | None = None) -> bool:
    """Whether the labels are consecutive integers, from one of ``starts`` if those are given."""
    if not labels or not re.fullmatch("[0-9]{1,9}", labels[0]):
        return False
    first = int(labels[0])
    return (starts is None or first in starts) and labels == [str(first + k) for k in range(len(labels))]


def blocks(
    text: str, rows: list[Row], comments: list[Row], spaced: bool, triangles: bool
) -> list[tuple[str, list[Row]]]:
    """Every way to find a matrix in the rows, each with a description. Raise if there is none.

    ``spaced`` says that white space separates the cells, so that none is empty. The ``comments`` may be rows or a
    heading after all, since a label can start with # or %.
    """
    margin = min(row.indent() for row in rows)
    rows = [row.without(margin) for row in rows]
    end = len(rows)
    while end and _is_footnote(rows[end - 1]):
        end -= 1
    if not end:
        raise fault(text, rows[0].offset(text), f"expected rows of numbers, not {brief(rows[0].entries()[-1])!r}")
    found, doubts = [], []
    for labelled in (True, False):
        body = [row.without(labelled) for row in rows[:end]]
        for shape, n in _shapes(body):
            if shape != "a square" and not triangles:
                continue
            above, block = rows[: end - n], body[end - n :]
            if end < len(rows) and (n == 1 or (shape == "a lower triangle" and _continues(rows[end], n + labelled))):
                continue
            labels = [row.entries()[0] for row in rows[end - n : end]]
            if not labelled and all(map(is_label, labels)):
                continue
            if not labelled and not labels[0] and n > 2 and block[0].entries() == labels:
                message = "these could be labels or entries: put a letter in each label"
                doubts.append(fault(text, block[0].offset(text, 1), message))
                continue
            frame = _frame(text, above, labels if labelled else None, n, shape, spaced)
            if frame is None and labelled and shape == "a square" and _is_index(labels, rows[end - n : end]):
                frame = _frame(text, above, None, n, "a square", True)
            if frame is None:
                continue
            heading = above[-1] if above else Row([], block[0].start)
            if shape != "a square" and _lacks_diagonal(text, heading, block, labels if labelled else [], spaced):
                advice = "it must include the diagonal, and no other row or column such as the means"
                message = f"these labels do not fit a triangle of order {n}: {advice}"
                doubts.append(fault(text, heading.offset(text), message))
                continue
            others, is_named = above + rows[end:] + comments, labelled and any(map(is_word, labels))
            if is_named and (doubt := contradiction(text, others, labels, spaced, shape != "a square")):
                doubts.append(doubt)
            else:
                found.append((f"{shape} of order {n}{frame}", block))
    if not found:
        raise doubts[0] if doubts else _diagnosis(text, rows[:end])
    return found


def _lacks_diagonal(text: str, heading: Row, block: list[Row], labels: list[str], spaced: bool) -> bool:
    """Whether the labels show that a triangle has no diagonal. With a column of means, it still has the right shape."""
    cells, n = [cell.strip("(.)") for cell in heading.entries()], len(block)
    indent = heading.offset(text) - heading.start
    if spaced and labels and heading.entries()[1:] == labels:  # the first word is no corner if it is above entries
        return indent > text.index(labels[0], block[0].start) - block[0].start + len(labels[0])
    columns = cells[1:] if labels and len(cells) > n else cells
    if not spaced and len(columns) == n + 1 and all(map(is_label, columns)):
        return True
    # If the columns are numbered, all of them must be.
    numbers = [cell for cell in columns if cell.isdecimal()]
    is_run = _counts(numbers, (1, 2)) and " ".join(numbers) in " ".join(columns)
    if labels and is_run and len(numbers) >= max(n - 1, 2) and not len(columns) == len(numbers) == n:
        return True
    if len(cells) < n or (spaced and not indent and not (labels and numbers == columns[1:])):  # a title
        columns = []
    # A variable that is called "mean" has both a row and a column. Without row labels, M is rather a variable.
    statistics = [label for label in columns + labels if _STATISTIC.fullmatch(label)]
    return len(statistics) == 1 or (bool(labels) and "M" in columns and "M" not in labels)


def _is_index(labels: list[str], rows: list[Row]) -> bool:
    """Whether the rows are numbered from 0 or 1, with no heading. A symmetric matrix that lost its last row is not."""
    cells = [row.entries() for row in rows] if _counts(labels, (0, 1)) else []
    return any(cells[i][j] != cells[j][i] for i in range(len(cells)) for j in range(i))


def _shapes(rows: list[Row]) -> Iterator[tuple[str, int]]:
    """The shapes that end in the last row, with their orders."""
    widths = [row.width for row in reversed(rows)]
    n = widths[0]
    if n and widths[:n] == [n] * n:
        aligned = n > 1 and all(rows[-n + i].indent() == i for i in range(n))
        yield "an aligned upper triangle" if aligned else "a square", n
    if n > 1 and widths[:n] == list(range(n, 0, -1)):
        yield "a lower triangle", n
    if n == 1:
        height = next((k for k, width in enumerate(widths) if width != k + 1), len(widths))
        # The top line may be a title or a size line that happens to have the next width.
        yield from (("an upper triangle", k) for k in (height, height - 1) if k > 1 and census(rows[-k].entries())[1])


def _continues(row: Row, width: int) -> bool:
    """Whether a line beside a triangle, whose longest row has this width, could be a further row."""
    return row.width == width + 1


def _frame(text: str, above: list[Row], labels: list[str] | None, n: int, shape: str, spaced: bool) -> str | None:
    """Describe the lines above a block of order n and its row labels, or return ``None`` if they could be data."""
    if labels and len(above) > 1 and above[-1].width == 1 and above[-2].entries()[-n:] == labels:
        above = above[:-1] if is_label(above[-1].cells[-1]) else above  # pandas gives the name of the index a line
    heading = above[-1].entries() if above else []
    columns = heading[-n:] if len(heading) in (n, n + 1) else []
    description = ""
    if labels is not None and not _are_labels(text, labels, above, spaced):
        return None
    if labels is not None:
        description = " with row labels"
        if len(heading) == n + 1 and columns == labels and census(heading[:1])[1]:
            return None  # with a number in the corner, these are rather entries that cannot be read
        if columns != labels and sorted(columns) == sorted(labels):
            raise fault(text, above[-1].offset(text), "the columns are labelled in another order than the rows")
        # A line that starts with a name from a heading further up is a row, although its entries are 1, 2, ...
        named_above = len(heading) > n > 1 and heading[0] and any(heading[0] in row.cells for row in above[:-1])
        if columns == labels or (_counts(columns, (0, 1)) and not named_above):
            above = above[:-1]
    elif above and not spaced and n > 1 and len(heading) == n and _counts(heading, (0,)):
        description, above = " under the column labels 0, 1, ...", above[:-1]
    sizes = [row for row in above if _is_size(row, n)]
    titles = [row for row in above if not _is_size(row, n)]
    if len(sizes) > 1 or not all(is_title(row.cells) for row in titles):
        return None
    description += " after a line with its size" * len(sizes)
    if titles and n == 1 and labels is None and re.search(r"\d", "".join(titles[-1].cells)):
        return None
    if titles and shape == "an upper triangle" and census(titles[-1].cells)[1]:
        return None if _continues(titles[-1], n + (labels is not None)) else description
    return description


def _are_labels(text: str, labels: list[str], above: list[Row], spaced: bool) -> bool:
    """Whether the first cells of the rows are their labels. Numbers are so only under a heading that shows it."""
    n = len(labels)
    if n > 1 and all(map(is_label, labels)):
        return True
    if not above:
        return False
    heading = above[-1].entries()
    if len(heading) not in (n, n + 1):
        return False
    columns, corner = heading[-n:], heading[:-n]
    # A numeric heading without a corner is indented. Otherwise it is a first row that lacks an entry.
    open_corner = corner == [""] or (spaced and not corner and text[above[-1].start] in " \t")
    if n == 1:
        return open_corner and ((is_label(labels[0]) and is_label(columns[0])) or columns == labels == ["0"])
    if all(map(is_label, columns)):
        return open_corner or _counts(labels, (0, 1)) or columns == labels
    if columns == labels and (open_corner or (bool(corner) and is_label(corner[0]))):
        return _counts(labels) or any(map(is_label, labels))
    return False


def _ends_in_words(row: Row) -> bool:
    words, numbers = census(row.cells)
    return words >= numbers and (is_label(row.cells[-1]) or row.cells[-1] in ("=", ":"))


def _diagnosis(text: str, rows: list[Row]) -> ValueError:
    """Why there is no matrix in the rows, read from the top as a person would."""
    first = next((k for k, row in enumerate(rows) if not _ends_in_words(row)), 0)
    if first and census(rows[first - 1].cells)[1] and "=" not in rows[first - 1].cells:
        first -= 1
    rows = rows[first:]
    if 2 * sum(is_label(row.entries()[0]) for row in rows) > max(len(rows), 2):
        rows = [row.without(1) for row in rows]
    for row in rows:
        for j, cell in enumerate(row.entries()):
            if is_label(cell) or (cell and not any(map(str.isnumeric, cell)) and cell not in DOTS | STARS):
                return fault(text, row.offset(text, j), f"{brief(cell)!r} is not a number such as 12, -3/7 or 1.5e-3")
    head = rows[0].entries()
    if len(rows) > 2 and len(head) == 1 and is_factor(head[0]) and all(row.width == len(rows) - 1 for row in rows[1:]):
        message = f"{brief(head[0])!r} is not the order of the matrix below it: if it is a factor, put * after it"
        return fault(text, rows[0].offset(text), message)
    sized = len(rows) > 1 and len(head) == 2 and head[0] == head[1] and re.fullmatch("[0-9]{1,9}", head[0])
    if sized and rows[1].width > 2 and int(head[0]) > MAX_ORDER:
        return fault(text, rows[0].offset(text), ORDER_EXCEEDED)
    check_order(text, rows)
    if sized and int(head[0]) == rows[1].width != 2:
        if len(rows) - 1 != rows[1].width:
            promise = f"{head[0]} rows of {entries(rows[1].width)}"
            return fault(text, rows[0].offset(text), f"the size line promises {promise}, but {len(rows) - 1} follow")
        rows = rows[1:]
    if all(row.width == len(rows) for row in rows):
        return fault(text, rows[0].offset(text), "the lines around these rows are neither titles nor labels")
    return misshapen(text, rows)
