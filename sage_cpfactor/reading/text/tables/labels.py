"""What the labels of a table say: whether its entries can be read by position, and if not, where they belong."""

from collections import Counter

from ....display import brief
from ...limits import MAX_ORDER, ORDER_EXCEEDED
from ..cell_grid import Grid, Row, fault
from ..cells import is_numeric, is_word, plain_label
from ..surroundings import check_remarks

_HEADING_LINES = 5  # how far above the first entries a heading may be


def _cell(row: Row, j: int) -> str:
    return row.cells[j] if j < len(row.cells) else ""


def _respelled(columns: list[str], rows: list[str]) -> bool:
    """Whether each column has its row's label, or else both have labels that occur only on their own side."""
    shared = set(columns) & set(rows)
    return len(columns) == len(rows) and all(a == b or (a and shared.isdisjoint((a, b))) for a, b in zip(columns, rows))


def contradiction(text: str, others: list[Row], labels: list[str], spaced: bool, triangle: bool) -> ValueError | None:
    """Why a line outside a block with these row labels shows that it is not the matrix, or not in its order."""
    names, n = list(map(plain_label, labels)), len(labels)
    known, starts = set(names), Counter(plain_label(row.entries()[0]) for row in others)
    for row in others:
        cells = list(map(plain_label, row.entries()))
        if triangle and sum(map(is_numeric, cells)) == n + 1 and all(map(is_numeric, cells[-n - 1 :])):
            return fault(text, row.offset(text), "this could be a remark, or a further row: rename or remove it")
        shared = sum(cell in known for cell in cells)
        if spaced:
            is_heading = 2 * shared + (text[row.start] in " \t") > len(cells)
        else:  # a sentence may list the labels between commas
            is_heading = shared > 0 and (len(cells) > n or cells[0].count(" ") < 2 or cells[0] in known)
        # The corner of a triangle's heading may be the label of a first row that has no entry.
        corners = int(not (triangle and cells[0] and starts[cells[0]] > 1))
        agrees = cells[-n:] == names or (not triangle and _respelled(cells[-n:], names))
        if is_heading and (not agrees or len(cells) > n + corners):
            if cells[-n:] != names and sorted(cells[-n:]) == sorted(names):
                return fault(text, row.offset(text), "the columns are labelled in another order than the rows")
            advice = "a triangle must include the diagonal" if triangle else "each row needs its column"
            return fault(text, row.offset(text), f"these labels are not those of the {n} rows of numbers: {advice}")
    return None


def grid(text: str, rows: list[Row]) -> Grid | None:
    """The entries in the order of the rows, from columns in any order and beside remarks.

    None unless most rows, all full, are named in a heading. No number and no label may be left over, since it could
    belong to a row or a column that was lost.
    """
    numeric = [k for k, row in enumerate(rows) if any(map(is_numeric, row.cells))]
    if not numeric:
        return None
    above, body, below = rows[: numeric[0]], rows[numeric[0] : numeric[-1] + 1], rows[numeric[-1] + 1 :]
    if len({sum(map(is_numeric, row.cells)) for row in body}) > 1 or not (found := _heading(above, body)):
        return None
    if len(body) > MAX_ORDER:
        raise fault(text, body[MAX_ORDER].offset(text), ORDER_EXCEEDED)
    heading, key = found
    names = list(map(plain_label, heading.cells))
    for row in above + below:
        if row is not heading and (label := _cell(row, key)) and plain_label(label) in names[:key] + names[key + 1 :]:
            raise fault(text, row.offset(text, key), f"the row {brief(label)!r} has no numbers")
    places: dict[str, int] = {}
    for row in body:
        label = _cell(row, key)
        if not label or (name := plain_label(label)) not in names:
            raise fault(text, row.offset(text, key), f"the row {brief(label)!r} has no column with that label")
        if name in places or names.count(name) > 1:
            raise fault(text, row.offset(text, key), f"the label {brief(label)!r} is used twice")
        places[name] = names.index(name)
    order = list(places.values())
    for j in range(max(len(row.cells) for row in [heading, *body])):
        label = brief(_cell(heading, j))
        if label and not any(_cell(row, j) for row in body):
            raise fault(text, heading.offset(text, j), f"the column {label!r} is empty")
        for row in body if j not in order else []:
            if is_numeric(_cell(row, j)):
                raise fault(text, row.offset(text, j), f"the column {label!r} has numbers, but no row with that label")
            if j != key and (remark := _cell(row, j)):
                check_remarks(text, at := row.offset(text, j), at + len(remark))
    return _in_order(text, body, order)


def beside_remarks(text: str, rows: list[Row]) -> Grid | None:
    """The square of numbers under a heading, if the other columns hold text that names no variable."""
    heading, *body = rows or [Row([], 0)]
    if len(body) < 2 or not all(map(is_word, heading.cells)) or any(len(row.cells) > heading.width for row in body):
        return None
    if len(body) > MAX_ORDER:
        raise fault(text, body[MAX_ORDER].offset(text), ORDER_EXCEEDED)
    order = [j for j in range(heading.width) if any(is_numeric(_cell(row, j)) for row in body)]
    others = sorted(set(range(heading.width)) - set(order))
    remarks = [(row, j) for row in body for j in others if _cell(row, j)]
    names = set(map(plain_label, heading.cells))
    is_text = all(is_word(row.cells[j]) and plain_label(row.cells[j]) not in names for row, j in remarks)
    has_empty_column = len({j for _, j in remarks}) < len(others)  # which may have lost its numbers
    if len(order) != len(body) or has_empty_column or not is_text:
        return None
    for row, j in remarks:
        check_remarks(text, at := row.offset(text, j), at + len(row.cells[j]))
    return _in_order(text, body, order)


def _in_order(text: str, body: list[Row], order: list[int]) -> Grid:
    return Grid(text, [[_cell(row, j) for j in order] for row in body], lambda i, j: body[i].offset(text, order[j]))


def _heading(above: list[Row], body: list[Row]) -> tuple[Row, int] | None:
    """The line that names most rows, and the column that holds their names."""
    keys = [j for j, cell in enumerate(body[0].cells) if is_word(cell)][:_HEADING_LINES]
    for heading in reversed(above[-_HEADING_LINES:]):
        names = {plain_label(cell) for cell in heading.cells if is_word(cell)}
        for key in keys:
            labels = [plain_label(_cell(row, key)) for row in body]
            # A heading without a corner does not line up with its columns.
            if (
                2 * sum(label in names for label in labels) > max(len(body), 2)
                and plain_label(_cell(heading, key)) not in labels
            ):
                return heading, key
    return None
