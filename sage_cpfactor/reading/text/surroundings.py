"""What the words around a matrix say: its name, a factor, or something that may change its value."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import islice
from operator import mul
from typing import NamedTuple

from ..._sage import AA, QQ
from ...display import brief
from .. import limits
from ..arithmetic import Arithmetic
from ..digits import copy_mark
from ..entries import factor, is_factor
from ..found import Reading
from ..scalars import TOO_LARGE
from ..values import zero_matrix
from .cell_grid import fault
from .cells import SPARE

PROMPT = (
    r"(?:(?:sage:|\w{0,9}(?::\d+)?>{1,3}|\?(?= )|i\d+ :|\(%[io]\d+\)|%\d+ =|return\b"
    r"|(?:In|Out) ?\[\d+\](?://\w+Form)? ?(?::=|[:=]))[ \t]*)"
)
NAME = r"[^\W\d][\w.]{0,80}"
ASSIGNS = r"(?::?=(?!=)|<-)"

_END = r"[ \t,;]*$"  # a spreadsheet pads a line with separators
_NAMED = re.compile(rf"^[ \t]*(?:\$({NAME})|{PROMPT}?({NAME})[ \t]*(?::|{ASSIGNS}[^=\n]{{0,80}})){_END}", re.MULTILINE)
_FACTOR_LINE = re.compile(
    rf"""^[ \t]*(?:
        (?:{NAME}[ \t]*{ASSIGNS}[ \t]*)? (?P<times>[^=\s][^=\n]{{0,80}}?[*×·⋅])
      | {NAME}[ \t]*{ASSIGNS}[ \t]* (?P<worded>[^=\s][^=\n]{{0,80}}?)[ ](?:x|times)
      | {NAME}[ \t]*{ASSIGNS}[ \t]* (?P<sign>[-+])
      | Common[ ]scale[ ]factor(?:[ ]is|[ ]?[:=])?[ \t]* (?P<common>\S{{1,80}})
      | (?P<after>(?:[*/×÷·⋅]|x(?=[ ]?10\^))[^=\n]{{1,80}}?)
    ){_END}""",
    re.MULTILINE | re.VERBOSE,
)
_ASSIGNED = re.compile(
    rf"({NAME})(?:[\^(][^\s=]{{1,9}}|[^\w=]{{0,2}}) ?(?:{ASSIGNS}|≈)[ \t]*([^=]{{1,200}}?)[ \t,;:]*\Z"
)
_DANGLING = re.compile(r"(?:[^-+*/ ]|\A) ?[-+*/×·(]\Z")
# Names that a number above a table is likely to have, when it is no factor.
PARAMETER = re.compile(
    r"[nNkKrdtp]|[α-ω]|alpha|beta|gamma|delta|eps(?:ilon)?|lambda|mu|rho|tau|theta"
    r"|tol(?:erance)?|det(?:erminant)?|trace|rank"
)
_MATRIX_NAME = re.compile(r"[A-ZΑ-Ωamq](?:_?\d+|_\w+)?|(?i:.*(?:mat(?:rix)?|cov|corr?|sigma|gram|ans)\d*)")
_SYMBOLIC = re.compile(r"-?(?:\(?\d+ ?/ ?\S+|\\frac\S+|\d*[a-zα-ω]|\\[a-z]+)")  # such as 1/n
_NUMBER = r"[-+($]*(?:\.?\d|√|sqrt|\\[dt]?frac|\\sqrt|[¼-¾⅐-⅞])"
_TEN_TO = r"10[ ]?(?:\^|\*\*|[⁻⁰¹²³⁴-⁹])"
_POWER = rf"(?:{_TEN_TO}|1(?:\.0*)?[ed][-+]?\d)"
# Words that the matrix completes, as in "A is one sixth of".
_LEADS_UP = (
    r"(?:[\d}] +times|(?:/\d+|frac\S+|half|third|quarter|(?:one|a)[ -]\w+th|negative|inverse) +of|\b(?:minus|twice))"
    r"(?: the \w+(?: matrix| table)?)?[ :,;]*$"
)
_HINTS = (
    # x 10^-3, but not the number 2.5 x 10^-3; x 1000, but not the size 100 x 100 or the label x100
    rf"(?<![\w*])(?<!\.\d )(?<![=<>:] \d )(?:[x×*·]|\\times) ?{_TEN_TO}",
    r"(?<![\w*])(?<!\d )(?:x |[×*·] ?|\\times ?)(?:1(?:\.0*)?e[-+]?\d|1[,. ]?00+\b|0?\.0*1\b|1/\d)",
    rf"[(\[] ?(?:[x×*/÷] ?{_NUMBER}[^\s)\]]*|10\^\S+|1e[-+]?\d+) ?[)\]]",
    rf"(?<!\d )(?<!\\)\b(?:times|(?:factor|units|multiples) of|(?:scal\w+|common|overall) (?:factor|denominator))"
    rf" +{_NUMBER}",
    r"\b(?:multipl|divid|scal|rescal)\w+ (?:\w+ ){0,3}(?:by|with|through) +(?:a factor (?:of )?)?"
    rf"(?:{_NUMBER}|(?:a |one )?(?:two|ten|hundred|thousand|million)\b)",
    # Covariances in 10^-3, cov/1000, 1000 x cov
    rf"(?:^|[a-z]{{3}}, |\bin |\bunits?:? )\$?{_POWER}(?!\d* s(?:ec\w*)?\b)|^x{_POWER}|^e[-+]\d+$",
    r"[a-z]{3}(?:[*/]| x)100+\)?$|^100+ ?[x×*] [a-z]",
    rf"\b(?:entries|values|numbers|all) (?:[x/÷]|over) ?{_NUMBER}[^\s,]*[ .,;)]*$",
    rf"\b(?:scal(?:e|ing)|(?:pre)?fa[ck]tor|multiplier|denominator|divisor|^exponent)"
    rf"(?: ?(?:is |[:=,;\t]+)\s*{_NUMBER}| \d+[./e^][-+]?\d+$)",
    _LEADS_UP,
    r"^(?-i:[A-Z]): -?\d+/\d+$",
)
_SCALING = re.compile("|".join(_HINTS), re.IGNORECASE)
_OPERATION = re.compile(
    r"\W*(?:times|over(?= \d| GF)|squared|cubed|inver(?!tible)\w+|mod(?:ulo)?|plus|minus|divided|multiplied|scaled)\b"
)
_SYMBOL = r"(?:[A-ZΑ-Ω]|\\[A-Z][a-z]+|\\\w+\{[A-Z]\}|Cov|Sigma)(?:_?\d+|_\w|_\{\w+\})?"
_MULTIPLE = re.compile(
    rf"(?:-|-?(?:[\d.]*\d(?:[/^e]\{{?-?\d+\}}?)?|\(\d+/\d+\)|\\[dt]?frac[\d{{}}]+) *(?:[*·×]|\\cdot|\\times)? *)"
    rf"{_SYMBOL}|{_SYMBOL} ?[*/] ?\d[\d.^e]*"
)
_LINE = re.compile(r"\S.*")


class Factor(NamedTuple):
    """The texts on the two sides of a matrix, and where they are."""

    before: str
    after: str
    start: int
    end: int = 0


def name_in(text: str, start: int, end: int) -> str:
    """The name that the last line such as ``A =`` gives."""
    named = [x for x in _NAMED.finditer(text, start, end) if x[1] or not x[0].rstrip(" \t,;")[-1].isdigit()]
    return named[-1][1] or named[-1][2] if named else ""


def factor_lines(text: str, start: int, end: int) -> Iterator[Factor]:
    """The lines that are clearly a factor, such as ``1.0e+03 *``, ``A = -`` or ``/ 6``."""
    for line in islice(_FACTOR_LINE.finditer(text, start, end), 2 * limits.MAX_ORDER):
        before = line["times"] or line["worded"] or line["sign"] or line["common"] or ""
        if is_factor(before, line["after"] or ""):
            yield Factor(before, line["after"] or "", *line.span())


def check_remarks(text: str, start: int, end: int, order: int | None = None, *, in_code: bool = False) -> None:
    """Refuse words that may give a factor.

    With an ``order``, they lead up to a matrix without a name. ``in_code``, an assignment is to some other variable.
    """
    lines = list(islice(_LINE.finditer(text, start, end), 2 * SPARE))
    named = order is None
    for line in reversed(lines):
        words = line[0][-300:].rstrip(" \t,;").strip('"')
        assigned = _ASSIGNED.search(words) if any(sign in words for sign in ("=", "<-", "≈")) else None
        if assigned and in_code:
            continue
        if words.endswith("=") and not in_code:
            check_left_side(text, line.start(), words[:-1])
        if assigned and not named and _DANGLING.search(assigned[2]):
            advice = "work any operation into the entries"
            raise fault(text, line.start(), f"{brief(words)!r} is not a number times the matrix: {advice}")
        if _SCALING.search(words) or (assigned and not named and _may_be_factor(assigned[1], assigned[2], order)):
            raise _doubt(text, line.start(), words)
        named = named or words.endswith("=")


def _doubt(text: str, at: int, words: str) -> ValueError:
    advice = "write a factor as in '1/6 *' just before the matrix, and make a remark a comment"
    return fault(text, at, f"{brief(words)!r} could be a factor of the matrix, or a remark: {advice}")


def check_left_side(text: str, at: int, words: str) -> None:
    """Refuse an equation such as ``-A = ...``, which gives two matrices that could be meant."""
    if _MULTIPLE.fullmatch(words := words.strip(" \t\n&:")):
        advice = "move the factor to the right side, or remove it"
        raise fault(text, at, f"either {brief(words)!r} could be meant, or the matrix without that factor: {advice}")


def check_lead(text: str, at: int, words: str) -> None:
    """Refuse a sentence that the matrix completes, if it ends in a factor or an operation."""
    assigned = not words.endswith(tuple(",;:")) and _ASSIGNED.search(words)
    is_open = assigned and (_DANGLING.search(assigned[2]) or _may_be_factor(assigned[1], assigned[2], 0))
    is_bare = re.search(r"\d", words) and not re.fullmatch(r"[-(\[ ]*[\d.]+[)\]]?", words) and is_factor(words)
    if is_open or is_bare or re.search(_LEADS_UP, words):
        raise _doubt(text, at, assigned[0] if assigned else words)


def check_sentence(text: str, start: int, end: int) -> None:
    """Refuse words directly after a matrix that go on to change it."""
    if _OPERATION.match(text, start, end):
        words = brief(text[start:end].strip())
        raise fault(text, start, f"{words!r} may change the value of the matrix: work it into the entries")
    check_remarks(text, start, end)


def _may_be_factor(name: str, value: str, order: int | None) -> bool:
    if PARAMETER.fullmatch(name) or value in (f"{order}×{order}", name in ("m", "size", "order") and str(order)):
        return False
    if _MATRIX_NAME.fullmatch(name):
        return is_factor(value) or bool(_SYMBOLIC.fullmatch(value))
    return is_factor(value) and not re.fullmatch(r"[\d.]+", value)


def scaled(reading: Reading, text: str, factors: Sequence[Factor]) -> Reading:
    """The matrix times the factors."""
    for before, after, start, _ in factors:
        A, arithmetic = reading.matrix, Arithmetic()
        try:
            c = factor(before, after, arithmetic)
            # An element of AA takes the room of a thousand digits.
            arithmetic.spend(reading.digits + A.nrows() ** 2 / 2 * (0.30103 * c.size if c.is_rational else 1000))
        except ValueError as error:
            raise fault(text, start, str(error)) from None
        if c.is_rational and A.base_ring() is QQ:
            B = A * c.value
            if B.height() >= TOO_LARGE:
                most = f"{limits.MAX_DIGITS:,}"
                raise fault(text, start, f"with this factor an entry has more than {most} digits, which is the limit")
            copy_mark(A, B, c.value)
        else:
            B = zero_matrix(A.nrows(), AA)
            times = cache(partial(mul, c.value)) if A.base_ring() is QQ else partial(mul, c.value)
            for i in range(A.nrows()):
                for j in range(i + 1):
                    B[i, j] = B[j, i] = times(A[i, j])
        reading = reading._replace(matrix=B, digits=arithmetic.digits)
    return reading
