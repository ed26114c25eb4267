"""One LaTeX matrix environment, with whatever text is around it."""

import re
from itertools import islice

from ..limits import MAX_ORDER, ORDER_EXCEEDED
from .decoding import blank
from .grid import Grid, fault, position, squared, trimmed

_BEGIN = re.compile(r"\\begin\s*\{([pbBvV]?(?:small)?matrix\*?|array|tabular)\}")
_OPTIONS = re.compile(r"\s*\[[a-z]\]")
_COLUMNS = re.compile(r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}")
_COMMENT = re.compile(r"%(?<!\\%).*")
_ROW_END = re.compile(r"\\(?:\\\*?(?:\[[^\]\n]{0,20}\])?|cr\b)")
_DECORATION = re.compile(
    r"\\(?:(?<!\\\\)[,;:! ]|q?quad\b|hline\b|(?:top|mid|bottom)rule\b|(?:display|text|script)style\b"
    r"|(?:[hv]?phantom|cline|hspace)\{[^{}]{0,20}\})|~"
)
_STYLED = re.compile(r"(?:\\(?:mathbf|mathrm|textbf|boldsymbol|bm|num|text))?\{([^{}]*)\}")
_FRACTION = re.compile(r"([+-]?)\s*\\(?:[dtcs]|nice)?frac\s*(?:\{([^{}]*)\}|(\d))\s*(?:\{([^{}]*)\}|(\d))")
_POWER = re.compile(r"(?:([+-]?[\d.]+)\s*\\(?:times|cdot)\s*|([+-]?))10\^(?:\{\s*([+-]?\d+)\s*\}|(\d))")
_DECIMAL_COMMA = re.compile(r"\{,\}(?!\d{3}(?!\d))")  # 1{,}000 could also be a thousand
_FENCE = r"(?:\\(?:left|right|[bB]igg?[lr]?)\s*(?:\\?[()\[\]{}|.])|[()\[\]])"
# What may stand next to the matrix. Anything else, such as a factor or an exponent, would change its value.
_BEFORE = re.compile(
    r"(?:\A|[=:$]|\\[\[(]|\\coloneqq|\\(?:begin|label)\{[^{}]*\}|^[^\\\n]*[^\W\d]{2}[^\\\n*+^]*\n)"
    rf"[\s&{{]*(?:{_FENCE}\s*)?\Z",
    re.MULTILINE,
)
_AFTER = re.compile(
    rf"\s*(?:{_FENCE}\s*)?(?:\}}\s*)?"
    r"(?:\Z|[$.,;]|\\[\])\\]|\\(?:end|label|tag|in|nonumber|notag|text|caption)\b|(?<=\s)[^\W\d]{2})"
)
_CONTEXT = 300


def recognizes(text: str) -> bool:
    return "\\begin" in text and bool(_BEGIN.search(_COMMENT.sub(blank, text)))


def grid(text: str) -> Grid:
    text = _DECORATION.sub(blank, _COMMENT.sub(blank, text))
    begin, *others = islice(_BEGIN.finditer(text), 2)
    if others:
        first = position(text, begin.start())
        raise fault(text, others[0].start(), f"a second matrix begins here, after the one at {first}: keep only one")
    end = re.compile(rf"\\end\s*\{{{re.escape(begin[1])}\}}").search(text, begin.end())
    if end is None:
        raise fault(text, begin.start(), f"this {begin[1]} has no \\end{{{begin[1]}}}")
    advice = "text is not evaluated, so work any factor or operation into the entries"
    if not _BEFORE.search(text[: begin.start()].rstrip(" ")[-_CONTEXT:]):
        raise fault(text, begin.start(), f"something before the matrix may change its value: {advice}")
    if not _AFTER.match(text[end.end() :].rstrip()[:_CONTEXT]):
        raise fault(text, end.end(), f"something after the matrix may change its value: {advice}")

    start = begin.end()
    for argument in (_OPTIONS, _COLUMNS) if begin[1] in ("array", "tabular") else (_OPTIONS,):
        if match := argument.match(text, start, start + 20 * MAX_ORDER):
            start = match.end()
    rows = []
    breaks = [match.span() for match in islice(_ROW_END.finditer(text, start, end.start()), 2 * MAX_ORDER + 2)]
    if len(breaks) > 2 * MAX_ORDER + 1:
        raise fault(text, breaks[-1][0], ORDER_EXCEEDED)
    for stop, following in [*breaks, end.span()]:
        row = trimmed([cell.strip() for cell in text[start:stop].split("&", MAX_ORDER)], start)
        if row.cells:
            rows.append(row)
        start = following
    if not rows:
        raise fault(text, begin.start(), "the matrix has no entries")
    return squared(text, rows, _numeral)


def _numeral(cell: str) -> str:
    if "{,}" in cell:
        cell = _DECIMAL_COMMA.sub(".", cell)
    if cell[-1:].isdigit() and cell[0].isdigit() and "^" not in cell:
        return cell
    cell = cell.strip("$ ")
    if styled := _STYLED.fullmatch(cell):
        cell = styled[1].strip()
    if fraction := _FRACTION.fullmatch(cell):
        sign, above, below = fraction[1], (fraction[2] or fraction[3] or "").strip(), fraction[4] or fraction[5]
        if sign == "-":
            above = above[1:] if above.startswith("-") else "-" + above
        return f"{above}/{below or ''}"
    if power := _POWER.fullmatch(cell):
        return f"{power[1] or power[2] + '1'}e{power[3] or power[4]}"
    return cell[0] + cell[1:].lstrip() if cell.startswith(("-", "+")) else cell
