"""How the cells of a table spell numbers, beyond the grammar of entries: decimal marks, thousands and percentages.

Some cells that the grammar would accept mean something else in a table, and are refused.
"""

import re
from collections.abc import Callable, Iterator

from ....display import brief
from ..cell_grid import Grid

_POINT = re.compile(r"[+-]?[1-9]\d{0,2}([ ',])\d{3}(?:\1\d{3})*(?:\.\d*)?")
_COMMA = re.compile(r"[+-]?[1-9]\d{0,2}([ '.])\d{3}(?:\1\d{3})*(?:,\d*)?(?: ?%)?")
_PADDED = re.compile(r"-?0\d+\.\d+(?:[eE][+-]?\d+)?")
_PERCENTAGE = re.compile(r"([+-]?[\d.,' ]*[\d.])[ \\]*%")
_PLAIN = re.compile(r"[+-]?[\d.]+(?:[eE][+-]?\d+|/\d+)?")
_SUSPECT = re.compile(r"[, '(%*⁰¹²³⁴-⁹]|[\d.][-+]|/\d+/")
_DECIMAL = r"[\d.]+(?:[eEdD][+-]?\d+)?"
_LOOKALIKES = {
    re.compile(r"[+-]?(?!10[⁰¹²³⁴-⁹])[\d.]+[⁰¹²³⁴-⁹]+"): "could be a power, or carry the mark of a footnote: write ^",
    re.compile(r"\d+([-/])\d+\1\d+"): "looks like a date, which a spreadsheet may have made of a fraction",
    re.compile(r"\(\s*[\d.,]+\s*\)"): "could be positive, or negative as in accounting: write it without brackets",
    re.compile(rf"(?!\d+[-+](?:0\.0\d*|\d[eE]-\d+)\Z)[+-]?{_DECIMAL}(?:[-+]{_DECIMAL})+"): (
        "could be a sum, a range, or numbers that have run together: write one number"
    ),
}


def decimal_marks(grid: Grid, separator: str) -> Iterator[tuple[str, Callable[[str], str]]]:
    """The conventions that the cells may follow. 1,234 and, between semicolons, 1.234 can follow both."""
    joined = "\n".join(map("\n".join, grid.cells))
    commas = "," in joined
    # A lone 1,5 is more likely a row that lacks its matrix than a matrix of order 1.
    if commas and (len(grid.cells) > 1 or separator != " "):
        yield "with decimal commas", _with_decimal_comma
    yield "with decimal points", with_decimal_point if _SUSPECT.search(joined) else str
    if not commas and separator == ";" and "." in joined:
        yield "with points between thousands", _with_decimal_comma


def padded(numeral: str) -> str:
    """A decimal with a further leading zero. No thousands are written so, and every convention reads it alike."""
    return re.sub(r"\A-?(?=\d+\.)", r"\g<0>0", numeral)


def with_decimal_point(cell: str) -> str:
    if _PLAIN.fullmatch(cell):
        return cell
    if grouped := _POINT.fullmatch(cell):
        return cell.replace(grouped[1], "")
    if percentage := _PERCENTAGE.fullmatch(cell):
        return f"{with_decimal_point(percentage[1])}e-2"
    if len(cell) > 4 and cell.startswith("**") and cell.endswith("**") and cell.strip("*"):  # bold, in Markdown
        return with_decimal_point(cell.strip("*"))
    for pattern, doubt in _LOOKALIKES.items():
        if len(cell) < 1000 and pattern.fullmatch(cell):
            raise ValueError(f"{brief(cell)!r} {doubt}")
    return cell


def _with_decimal_comma(cell: str) -> str:
    if _PADDED.fullmatch(cell):
        return cell
    if grouped := _COMMA.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    elif "." in cell:
        raise ValueError(f"{brief(cell)!r} has a decimal point, but other entries have a decimal comma")
    if cell.count(",") > 1:
        raise ValueError(f"{brief(cell)!r} is not a number such as 12, -3/7 or 1.5e-3")
    return with_decimal_point(cell if "al(" in cell or "on(" in cell else cell.replace(",", "."))
