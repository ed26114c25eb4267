"""The matrices in a piece of LaTeX, with whatever text is around them."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from ..found import Found, Reading
from ..limits import MAX_ORDER, ORDER_EXCEEDED
from .cell_grid import Grid, Row, fault, squared, trimmed
from .cells import is_word
from .conversion import evaluated
from .decoding import blank, replaced
from .surroundings import Factor, check_lead, check_left_side, check_remarks, check_sentence, scaled
from .tables.several import one_in_cells

_BEGIN = re.compile(
    r"\\begin\s*\{([pbBvV]?(?:small|Nice)?[mM]atrix\*?|array|tabular|longtable)\}|\\(?:[pb]|k?border)?matrix\s*\{"
)
_OPTIONS = re.compile(r"\s*\[[a-z]\]")
_COLUMNS = re.compile(r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}")
_BRACE = re.compile("[{}]")
_COMMENT = re.compile(r"%(?:(?<!\\%)|(?<=[^\\]\\\\%)).*")  # not \%, but \\% at the end of a row
_ROW_END = re.compile(r"\\(?:\\\*?(?:\[[^\]\n]{0,20}\])?|(?:cr|tabularnewline)(?![a-zA-Z]))")
_DECORATION = re.compile(
    r"\\(?:\\|[,;:! ]|(?:q?quad|h(?:dash)?line|(?:top|mid|bottom)rule|(?:display|text|script)style|hfill?|centering"
    r"|nonumber|notag|small|tiny|(?:footnote|script)size)(?![a-zA-Z])|noalign\{\\\w+skip\}|text\{ *\}"
    r"|(?:[hv]?phantom|cline|cmidrule(?:\(\w*\))?|hspace|(?:setlength|renewcommand)\{?\\\w+\}?)\{[^{}]{0,20}\})|~"
)
_STYLE = re.compile(
    r"\\(?:math(?:bf|rm|it|sf)|text(?:bf|it|rm)?|boldsymbol|bm|bf|num|mbox|boxed|underline"
    r"|left|right|[bB]igg?[lr]?)(?![a-zA-Z])|\$"
    r"|\\(?:text|cell)?color\{\w+\}|\\multicolumn\{1\}\{[^{}]*\}"
)
_DECIMAL_COMMA = re.compile(r"\{,\}(?!\d{3}(?!\d))")  # 1{,}000 could also be a thousand
_FRACTION = re.compile(r"(-?)\\frac\{(\d+)\}\{([1-9]\d*)\}")
_SIZED = r"\\[bB]igg?[lr]?\s*"
_LEFT = rf"(?:\\left\s*(?:\\?[(\[\]{{|.]|\\lbrack)|{_SIZED}\\?[(\[{{|]|(?<!\\)[(\[]|\\begin\{{[pb]matrix\}})"
_RIGHT = rf"(?:\\right\s*(?:\\?[)\[\]}}|.]|\\rbrack)|{_SIZED}\\?[)\]}}|]|[)\]]|\\end\{{[pb]matrix\}})"
_OPENING = re.compile(rf"[\s&{{]*(?:{_LEFT}[\s{{]*)?\Z")
_TRANSPOSED = r"\^\s*(?:T|\\top|\{[^{}]{0,8}(?:T|\\top)\s*\})"
_CLOSING = re.compile(rf"\s*(?:(?:\}}\s*)?{_RIGHT}\s*)?(?:\}}\s*)?(?:{_TRANSPOSED})?")
_ABOUT_ENTRIES = re.compile(r"\b(?:entries|values|units of)\b[^.\n]*", re.IGNORECASE)
_CAPTION = re.compile(r"\\caption\{.*")
# A formula starts after one of these, and ends before one of those. All that is between must be a factor.
_STARTS = re.compile(
    r":=|[=:$]|\\[\[(]|\\(?:coloneqq|approx|equiv|item|noindent)\b|\\(?:begin|label)\{[^{}]*\}(?:\[[\w!]*\])?"
    r"|\\caption\{(?:[^{}]|\{[^{}]*\})*\}"
    r"|,\s|\\(?:text|mbox)\{[^{}]*\b(?:and|or|is|be|with|where|matrix|[lL]et)\s*\}"
    r"|(?P<prose>^[^\\\n]*[^\W\d]{2}[^\\\n*+^]*\n|\b(?:matrix|is|be|and)\s)",
    re.MULTILINE,
)
_ENDS = re.compile(
    r"\Z|[$,;=]|\.(?!\d)|\\[\])\\]|&|(?<=\s)\(\d+(?:\.\d+)?\)\s*?(?:[$\n]|\\\]|\Z)|\n\s*\n(?!\s*[-+*/^])"
    r"|\\(?:end|label|tag|in|notin|text|caption|succeq|succ|geq?)\b|(?P<prose>(?<=\s)(?!sqrt)[^\W\d]{2})"
    r"|(?<=\s)(?=\\?[^\W\d]+(?:_\S+)?\s*&?=)"
)
_NAME = re.compile(r"([^\W\d]\w*)\}?(?:(_)\{?(\w+)\}?)?\s*&?\s*(?::?=|\\coloneqq)\Z")
# These open or close a formula or a box, but a sentence or a product may go on across them.
_DELIMITER = r"(?:\$|\\[\[\]()]|\\(?:begin|end|label)\{[^{}]*\}|\\(?:text|mbox)\{|\\\w+box(?:\{[^{}]*\}){1,2}\{)"
_DELIMITERS = re.compile(rf"(?:{_DELIMITER}|[\s,}}])*")
_SEQUEL = re.compile(
    r"(?:[/^×]|(?<!\n)\*|\\(?:cdot|times)(?![a-zA-Z]))[\s{($-]*(?:\d|\\[dt]?frac|\\sqrt)|(?<!\n)[-+] ?\d*I(?![a-zA-Z])"
)
_NUMBERING = re.compile(r"\d+\.|\(\d+\)")
_GOES_ON = re.compile(r"[\s&\\]*(?:[-+*/]|\\(?:cdot|times)\b)")
_OPERATOR = re.compile(r"[-+*]|\\(?:cdot|.?times|oplus)")
_BREAK = re.compile(r"quad|\\\\|\n\s*\n|[,;]")
_TABLES = ("array", "tabular", "longtable")
_NOT_ALONE = "this matrix is part of a sum or a product, which is not worked out"
_CONTEXT = 300


def found(text: str) -> Iterator[Found]:
    if "\\" not in text or not _BEGIN.search(text):
        return
    spaced = replaced(_COMMENT, text)
    text = replaced(_DECORATION, spaced, lambda match: match[0] if match[0] == "\\\\" else blank(match))
    previous, begin = 0, _first(text, 0)
    while begin:
        end = _end(text, begin)
        following = _first(text, end.end())
        stop = following.start() if following else len(text)
        lead = text[max(previous, begin.start() - _CONTEXT) : begin.start()]
        name = _NAME.search(lead[: lead.rfind("=") + 1] or lead.rstrip())
        read = partial(_reading, text, spaced, previous, begin, end, stop)
        is_vector = not (
            text.find("&", begin.end(), end.start()) >= 0 and _ROW_END.search(text, begin.end(), end.start())
        )
        yield Found(read, "".join(name.groups("")) if name else "", minor=is_vector and bool(name))
        previous, begin = end.end(), following


def _first(text: str, start: int) -> re.Match[str] | None:
    """The next environment. One that holds nothing but another is only a pair of brackets."""
    begin = _BEGIN.search(text, start)
    inner = begin and _BEGIN.search(text, begin.end(), begin.end() + _CONTEXT)
    return inner if begin and inner and not text[begin.end() : inner.start()].strip() else begin


def _end(text: str, begin: re.Match[str]) -> re.Match[str]:
    if begin[1]:
        if end := re.compile(rf"\\end\s*\{{{re.escape(begin[1])}\}}").search(text, begin.end()):
            return end
        raise fault(text, begin.start(), f"this {begin[1]} has no \\end{{{begin[1]}}}")
    depth = 1
    for brace in _BRACE.finditer(text, begin.end()):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return brace
    raise fault(text, begin.end() - 1, "this '{' is never closed")


def _reading(text: str, spaced: str, previous: int, begin: re.Match[str], end: re.Match[str], stop: int) -> Reading:
    """The matrix between ``begin`` and ``end``. Its neighbours end at ``previous``, and start at ``stop``."""
    before, after = _before(text, spaced, previous, begin.start()), _after(text, spaced, end.end(), stop)
    factors = [Factor(before, after, begin.start() if before else end.end())] if before or after else []
    rows = _rows(text, begin, end.start())
    if (begin[1] in _TABLES or "border" in begin[0]) and _has_labels(rows):
        cells = [[_plain(cell) for cell in row.cells] for row in rows]
        return scaled(one_in_cells(text, rows, cells), text, factors)
    return scaled(evaluated(_with_zeros(text, rows) or squared(text, rows, _plain)), text, factors)


def _with_zeros(text: str, rows: list[Row]) -> Grid | None:
    """A band or a block matrix with its zeros left blank. Unlike those of a triangle, its blanks face each other."""
    n = len(rows)
    if n > MAX_ORDER or all(row.width == n and all(row.cells) for row in rows) or any(row.width > n for row in rows):
        return None
    cells = [row.cells + [""] * (n - row.width) for row in rows]
    if not all(cells[i][i] and all(bool(cells[i][j]) == bool(cells[j][i]) for j in range(i)) for i in range(n)):
        return None
    return Grid(text, [[cell or "0" for cell in row] for row in cells], lambda i, j: rows[i].offset(text, j), _plain)


def _has_labels(rows: list[Row]) -> bool:
    return not rows[0].cells[0] or any(is_word(_plain(cell)) for cell in [*rows[0].cells, rows[-1].cells[0]])


def _before(text: str, spaced: str, previous: int, start: int) -> str:
    """The part of the formula before the matrix."""
    at = max(previous, previous + len(text[previous:start].rstrip()) - _CONTEXT)
    lead = text[at:start].rstrip()
    lead = lead[: next(_OPENING.finditer(lead)).start()]
    # Prose ends where the white space before the matrix holds a line end.
    starts = list(_STARTS.finditer(lead + ("\n" if "\n" in text[at + len(lead) : start] else " ")))
    if starts:
        last = starts[-1]
        if last["prose"]:
            check_remarks(text, at + lead.rfind("\n", 0, last.start()) + 1, min(at + last.end(), start), 0)
        elif re.search(r"(?<!\$)\$[^$=]*\d[^$=]*\$\s*\$\Z|(?<![\w-])-\$\Z", lead):
            raise fault(text, start, "what is before this formula could be a factor: put both in one formula")
        elif caption := _CAPTION.search(lead) or _ABOUT_ENTRIES.search(lead):
            check_remarks(text, at + caption.start(), at + caption.end())
        if last[0].endswith("="):
            left = starts[-2].end() if len(starts) > 1 else 0
            if len(starts) == 1 or not starts[-2][0].endswith("="):
                check_left_side(text, at + left, lead[left : last.start()])
        elif re.fullmatch(_DELIMITER, last[0]):
            sentence = re.split(r"\.(?!\d)|\n\s*\n", re.sub(_DELIMITER, " ", lead[: last.end()]))[-1]
            check_lead(text, start, " ".join(re.sub(r"\\(?:cdot|times)\s*$", "*", sentence).split()))
        lead = lead[last.end() :]
    elif previous:
        if not _are_apart(spaced[previous:start]):
            raise fault(text, start, _NOT_ALONE)
        lead = lead[next(_CLOSING.finditer(lead)).end() :].rpartition("\\\\")[2].strip(",;& \n")
    if _NUMBERING.fullmatch(lead.strip()) and not (starts and starts[-1][0].endswith("=")):
        advice = "put \\cdot after it, or remove it"
        raise fault(text, start, f"{lead.strip()!r} could be a factor, or the number of an example: {advice}")
    return _plain(lead.strip("& \n"))


def _are_apart(between: str) -> bool:
    """Whether two matrices have a wide space or a break between them, and no operator."""
    return bool(_BREAK.search(between)) and not _OPERATOR.search(between)


def _after(text: str, spaced: str, start: int, stop: int) -> str:
    """The part of the formula after the matrix."""
    at = next(_CLOSING.finditer(text, start, stop)).end()
    end = next(_ENDS.finditer(text, start + len(text[start:at].rstrip()), stop))
    after = text[at : max(at, end.start())].strip()
    if caption := _CAPTION.match(text, end.start(), stop):
        check_remarks(text, *caption.span())
    elif end["prose"]:
        check_sentence(text, end.start(), min(stop, end.start() + _CONTEXT, text.find("\n", end.start()) + 1 or stop))
    elif end[0] in ("\\\\", "&") and _GOES_ON.match(text, end.start(), stop):
        raise fault(text, start, _NOT_ALONE)
    elif end.start() == stop < len(text):  # what is here belongs to the next matrix
        if not _are_apart(spaced[start:stop]) or after.startswith(("/", "^")):
            raise fault(text, start, _NOT_ALONE)
        return ""
    else:
        _check_sequel(text, end.start(), min(stop, end.start() + _CONTEXT))
    return _plain(after)


def _check_sequel(text: str, start: int, stop: int) -> None:
    """Refuse a sentence that goes on to change the matrix, after its formula has ended."""
    at = next(_DELIMITERS.finditer(text, start, stop)).end()
    if re.search(r"\n\s*\n", text[start:at]):
        return
    if _SEQUEL.match(text, at, stop):
        raise fault(text, at, "this could be a factor or a term that changes the matrix: put both in one formula")
    end = at + len(re.split(r"\.(?!\d)|\n|\\begin", text[at:stop])[0])
    check_sentence(text, at, end if _ABOUT_ENTRIES.search(text, at, end) else min(end, at + len("multiplied by ")))


def _rows(text: str, begin: re.Match[str], end: int) -> list[Row]:
    start = begin.end()
    for argument in (_OPTIONS, _COLUMNS) if begin[1] in _TABLES else (_OPTIONS,):
        if match := argument.match(text, start, start + 20 * MAX_ORDER):
            start = match.end()
    breaks = [match.span() for match in islice(_ROW_END.finditer(text, start, end), 2 * MAX_ORDER + 2)]
    if len(breaks) > 2 * MAX_ORDER + 1:
        raise fault(text, breaks[-1][0], ORDER_EXCEEDED)
    rows = []
    for stop, following in [*breaks, (end, end)]:
        row = trimmed([cell.strip() for cell in text[start:stop].split("&", MAX_ORDER + 2)], start)
        if row.cells:
            rows.append(row)
        start = following
    if not rows:
        raise fault(text, begin.start(), "the matrix has no entries")
    return rows


def _plain(cell: str) -> str:
    """A cell without its fonts and its dollars."""
    if cell.startswith("--") and cell[2:3].isdigit():  # a dash for a minus
        cell = cell[1:]
    if "\\" not in cell and "$" not in cell and "{" not in cell:
        return cell
    if fraction := _FRACTION.fullmatch(cell):  # the commonest case, at speed
        return f"{fraction[1]}{fraction[2]}/{fraction[3]}"
    return _STYLE.sub("", _DECIMAL_COMMA.sub(".", cell)).strip()
