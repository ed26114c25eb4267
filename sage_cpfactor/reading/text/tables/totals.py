"""Margins: a row and a column that are labelled as totals. They are left out, once they are seen to be totals."""

import re
from collections.abc import Callable
from math import isclose

from ...._sage import QQ, Matrix
from ...arithmetic import Arithmetic
from ...digits import places_in
from ...entries import entry
from ..cell_grid import Row, fault
from ..cells import is_numeric, is_total
from ..decoding import replaced

_TWO_WORDS = re.compile(r"\b(?:grand|row|col(?:umn)?)( )(?:total|sum)s?\b", re.IGNORECASE)
_DECIMAL = re.compile(r"([-+]?\d{0,99}[.,]?\d{1,99}(?:[eE][-+]?\d\d?)?)(?: ?%)?")
_ONE = re.compile(r"0?1(?:[.,]0*)?|100(?:[.,]0*)? ?%")
_HINT = re.compile(r"tot|sum|marg|gesamt|mean|average|overall", re.IGNORECASE)
_DOUBT = "so they could be a margin or part of the matrix: remove them, or give them another label"


def in_one_word(text: str) -> str:
    """The text with labels such as ``Row Total`` in one piece, for tables that spaces separate."""
    return (
        replaced(_TWO_WORDS, text, lambda label: label[0].replace(" ", "_")) if "otal" in text or "um" in text else text
    )


def separated(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows without their margins, and each margin as a row of its numbers.

    A margin is the first or the last row or column. If only one side has labels, the other margin is where it faces.
    """
    numeric = [k for k, row in enumerate(rows) if len(row.cells) > 1 and is_numeric(row.cells[-1])]
    if len(numeric) < 2:
        return rows, []
    length = len(rows[numeric[-2]].cells)
    body = [k for k in numeric if len(rows[k].cells) == length]
    first, margin = rows[body[0]], min(rows[k].indent() for k in body)
    # The row may lack the total of the totals.
    ends = [k for k in (numeric[-1], body[0]) if length - len(rows[k].cells) in (0, 1)]
    line = next((k for k in ends if _is_margin(rows[k].cells[margin:])), None)
    heading, column = _column(rows, body[0], margin)
    inner = [k for k in body if k != line]
    if not inner or (line is None and not (column and _adds_up(first.cells, column))):
        return rows, []
    labelled = line is not None or not is_numeric(first.cells[margin])
    width = length - margin - labelled
    if width == len(body) and all(_ONE.fullmatch(rows[k].cells[i - width]) for i, k in enumerate(body)):
        return rows, []  # correlations, one of them with a total score
    if column is None and width == len(body):
        if body[0] and len(rows[body[0] - 1].cells) >= width and not is_numeric(rows[body[0] - 1].cells[-1]):
            return rows, []  # the column that faces the row has another label
        column = length - 1 if line == body[-1] else length - width
    elif not labelled and width == len(body):
        line = inner.pop(-1 if column == length - 1 else 0)

    def rest(row: Row, shift: int = 0) -> Row:
        return (
            row if column is None else row._replace(cells=row.cells[: column - shift] + row.cells[column - shift + 1 :])
        )

    margins = [] if line is None else [Row(rest(rows[line]).cells[-len(inner) :], rows[line].start)]
    if column is not None:
        start = first.start if heading is None else rows[heading].start
        margins.append(Row([rows[k].cells[column] for k in inner], start))
    kept = {k: rest(rows[k], length - len(rows[k].cells)) for k in [*inner, heading] if k is not None}
    return [kept.get(k, row) for k, row in enumerate(rows) if k != line], margins


def _is_margin(cells: list[str]) -> bool:
    return len(cells) > 1 and is_total(cells[0]) and all(map(is_numeric, cells[1:]))


def _adds_up(cells: list[str], j: int) -> bool:
    """Whether a cell is about the sum of the others, which tells a heading from a title with the word "total".

    The first cell may be a label. The exact test comes later.
    """
    numbers = [float(x[1].replace(",", ".")) if x else 0.0 for x in map(_DECIMAL.fullmatch, cells)]
    return any(isclose(2 * numbers[j], sum(numbers[k:]), rel_tol=0.02) for k in (0, 1))


def _column(rows: list[Row], first: int, margin: int) -> tuple[int | None, int | None]:
    """The heading that labels a column of totals, and where that column is in the rows, which start at ``first``."""
    length = len(rows[first].cells)
    for k in reversed(range(max(first - 2, 0), first)):
        shift = length - len(rows[k].cells)  # a heading may lack its corner
        for j in (length - 1, margin + 1) if shift in (0, 1) else ():
            if 0 <= j - shift < len(rows[k].cells) and is_total(rows[k].cells[j - shift]):
                return k, j
    return None, None


def check_last_row(text: str, A: Matrix, start: int, end: int) -> None:
    """Refuse a last row that adds up the others, if its label, between these offsets, hints at that."""
    n = A.nrows()
    if n > 2 and A.base_ring() is QQ and _HINT.search(text, start, end):
        sums = [sum(A[i].list()[:-1]) for i in range(n - 1)]
        if any(A[-1].list()[:-1] == [x / count for x in sums] for count in (1, n - 1)):
            raise fault(text, start, f"these numbers are the sums or the means of the columns, {_DOUBT}")


def check(text: str, A: Matrix, margins: list[Row], spell: Callable[[str], str]) -> None:
    """Refuse margins that are neither the sums nor the means of the rows, up to the rounding of their last digits."""
    n, arithmetic = A.nrows(), Arithmetic()
    sums = sorted(sum(row) for row in A) if margins and A.base_ring() is QQ else []
    for margin in margins:
        try:
            numerals = list(map(spell, margin.cells))
            given = sorted(QQ(entry(numeral, arithmetic).value) for numeral in numerals)
        except (ValueError, TypeError):
            numerals, given = [], []
        percentages = [x.removesuffix("e-2") for x, cell in zip(numerals, margin.cells) if cell.endswith("%")]
        places = min(places_in(percentages) + 2 if percentages else places_in(numerals), 13)
        slack = (n + 1) / QQ(2 * 10**places) if places else 0
        if len(given) != len(sums) or not any(
            all(abs(x - y / count) <= slack + abs(x) / 10**13 * bool(places) for x, y in zip(given, sums))
            for count in (1, n)
        ):
            message = f"the numbers that are labelled as totals here are not the sums of the rows, {_DOUBT}"
            raise fault(text, margin.start, message)
