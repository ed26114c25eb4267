"""What lies between the literals or the listings of a text. Every line of it has to be accounted for."""

import re
from collections import deque
from itertools import islice
from typing import NamedTuple

from ...display import brief
from ..found import Found
from .cell_grid import fault, refuse_ellipsis
from .cells import SPARE, is_title
from .surroundings import ASSIGNS, NAME, PROMPT, Factor, check_remarks, factor_lines, name_in
from .tables import several

_LINE = re.compile(r"[^\s,;].*")
_RULE = re.compile(r"[-=*_ ]{3,}|[.:]\s*")
_UNFINISHED = re.compile(r"[\[{(]\s*[\[{]|(?<!\*)[*+(\\]\s*$")
_CODE = re.compile(r"=|<-|\w[(\[]|\A(?![(\[]\w|[<$*]\w)\W|\A\w+ ?[-+*/^.'] ?\w*;?\Z")
# Lines of a program that look at a matrix, or are about something else.
_LOOKS = r"(?:print(?:ln)?|show|disp(?:lay)?|pprint|Display|Print|MatrixForm|is_?\w+|cp_\w+|eig\w*|rank|det|size)"
_HARMLESS = re.compile(
    rf"{PROMPT}?(?:\w+|{_LOOKS}[(\[]\w+(?:\[['\"]?\w+['\"]?\])?[)\]]"
    rf"|{NAME} ?{ASSIGNS}|[a-z]\w* ?{ASSIGNS} ?[-\d./eE]+"
    r"|(?:row|col|dim)names\(\w+\) <- .*|Compressed Column Sparse .*|.* with \d+ stored .*)?[ \t;]*"
)
_BEFORE = "comes before the matrix, but is neither a title nor a factor such as '1/6 *'"
_AFTER = "follows the matrix, and may change it: text is not run as a program"


class Gap(NamedTuple):
    """The ``tables`` in a gap, as a transcript has them, and what the rest says about the matrix that follows."""

    tables: list[Found]
    name: str
    factors: tuple[Factor, ...]


def gap(text: str, start: int, end: int, *, last: bool = False, named: bool = False) -> Gap:
    """Account for the text before a matrix that may be ``named`` on its own line, or after the ``last`` one."""
    lines = () if last or named else factor_lines(text, start, end)
    factors = [factor for factor in deque(lines, 2) if factor.before]
    rows: list[re.Match[str]] = []
    for line in _LINE.finditer(text, start, end):
        if not _RULE.fullmatch(line[0]) and not is_title(line[0].split(None, 50)[:50]) and re.search(r"\d", line[0]):
            rows = [*rows[:2], line] if not any(f.start <= line.start() < f.end for f in factors) else rows
    tables = []
    if len(rows) > 1:
        tables = several.in_part(text, start, rows[-1].end())
        start, factors = rows[-1].end(), [factor for factor in factors if factor.start > rows[-1].end()]
    for count, line in enumerate(islice(_LINE.finditer(text, start, end), SPARE + 1)):
        words = line[0][:1000].rstrip()
        if count == SPARE:
            raise fault(text, line.start(), f"there are more than {SPARE:,} lines of other text, which is the limit")
        if _RULE.fullmatch(words) or (_HARMLESS.fullmatch(words) and not words.isdigit()):
            continue
        if any(factor.start <= line.start() < factor.end for factor in factors):
            continue
        title = is_title(words.split(None, 50)) and not _UNFINISHED.search(words)
        if not title or (start and _CODE.search(words)):
            refuse_ellipsis(text, line.start(), line.end())
            raise fault(text, line.start(), f"{brief(words)!r} {_AFTER if start else _BEFORE}")
    check_remarks(text, factors[-1].end if factors else start, end, None if named or last else 0, in_code=named)
    check_remarks(text, start, factors[0].start if factors else start)
    return Gap(tables, name_in(text, start, end), tuple(factors))
