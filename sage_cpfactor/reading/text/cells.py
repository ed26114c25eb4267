"""Where the cells of a row end, and which of them are words."""

import re

from ..limits import MAX_DIGITS, MAX_ORDER

SPARE = 1000  # lines and cells beyond the largest order, for titles, labels and trailing separators
DOTS = frozenset((".", "·", "⋅", r"\cdot"))  # for zeros
STARS = frozenset(("*", "•", r"\ast", r"\star", r"\bullet"))  # for the entries that symmetry gives

_LETTER = re.compile(r"(?![eEdD][+-]?\d)[^\W\d¼-¾⅐-⅞]|(?<![\d.])[eEdD]|\ufffd")
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)|n/?a|null|none|#n/a|#[a-z/0]+[!?]", re.IGNORECASE)
_FORMULA = re.compile(
    r"sqrt\d|(?:sqrt|cbrt|cos|sin|tan|exp|log|fraction|rational)[(\[{]+(?:[-\d]|pi)|\d\*?(?:pi|π)\b|\b(?:pi|π)[*/^]\d"
    r"|\A[^a-z]*(?:(?:\\(?:[dtcs]?frac|nicefrac|sqrt|times|cdot|over)|x(?=\s*10\^))[^a-z]*)+\Z"
    r"|\A[-+\d.×·^/]+[⁰¹²³⁴-⁹⁻]+\Z",
    re.IGNORECASE,
)
_R_LABEL = re.compile(r"\[\d*,\d*\]")
_TOTAL = re.compile(
    r"(?:(?:grand|row|col(?:umn)?)[ ._]?)?(?:total[se]?|totaal|totalt|totaux|sum[sa]?|summ[ae]|somm[ae]|all"
    r"|margin(?:al)?s?|(?:ins)?gesamt(?:ergebnis|summe)?|total g[eé]n[eé]ral|razem|celkem|итого|всего|сумма"
    r"|合計|合计|総計|总计|計|합계|[σ∑]|\\sum|\\sigma)(?: ?\([^()]*\))?[:.]?"
)
_PIECE = re.compile(r"[()\[\]{}]|[^\s,()\[\]{}]+|\s+|,")
_SPACED_OPERATOR = re.compile(r"[-+*/^×]\s|\s[*/^]|\sE[+-]?\d|[(\[{]")
_LONGEST = 4 * MAX_DIGITS  # cell that is taken apart
_OPERATORS = ("+", "-", "*", "/", "^", "×", "//")
_EXPONENT = re.compile(r"E[+-]?\d+")


class Numeral(str):
    """A cell that its file stores as a number. Its point is a decimal point, whatever the cells of text use."""

    __slots__ = ()  # a file holds millions


def is_word(cell: str) -> bool:
    """Whether a cell could be a label, rather than a number, a faulty number or a missing one."""
    cell = cell if len(cell) < 1000 or not _LETTER.search(cell) else cell[:1000]
    return bool(_LETTER.search(cell)) and not (_NOT_FINITE.fullmatch(cell) or _FORMULA.search(cell) or cell in STARS)


def is_label(cell: str) -> bool:
    return is_word(cell) or bool(_R_LABEL.fullmatch(cell))


def is_numeric(cell: str) -> bool:
    return (any(map(str.isnumeric, cell)) or cell in DOTS or cell in STARS) and not is_label(cell)


def plain_label(cell: str) -> str:
    """A label without its emphasis and its capitals."""
    return cell.strip("*_`'\"{} ").casefold()


def is_total(cell: str) -> bool:
    """Whether a label is that of a margin. A small sigma is rather the name of a variable."""
    return bool(_TOTAL.fullmatch(plain_label(cell))) and cell.strip("*_`'\"{} ") not in ("σ", r"\sigma")


def census(cells: list[str]) -> tuple[int, int]:
    """How many cells are words, and how many are numbers or attempts at one."""
    words = [is_label(cell) for cell in cells if any(map(str.isalnum, cell))]
    dots = sum(cell in DOTS for cell in cells) if sum(words) == 1 else 0
    return sum(words), len(words) - sum(words) + dots * (dots > 1)


def is_title(cells: list[str]) -> bool:
    """Whether these are words, rather than a row with one faulty entry, or a factor for what follows."""
    words, numbers = census(cells)
    return words >= min(max(numbers, 1), 2) and cells[-1] != "*"


def between_commas(body: str, most: int = MAX_ORDER) -> list[str]:
    """The cells, which commas inside brackets do not separate. As for ``str.split``, there are at most ``most`` + 1."""
    if "(" not in body and "[" not in body:
        return [cell.strip() for cell in body.split(",", most)]
    return _outside_brackets(body, most, True)


def between_spaces(body: str, most: int = MAX_ORDER) -> list[str]:
    """The same for white space, where an operator with spaces on both sides joins its operands, as in MATLAB.

    EXAMPLES::

        >>> between_spaces("1 -2  1 - 1/100  (1 + sqrt(5))/2  2.0 E-5")
        ['1', '-2', '1 - 1/100', '(1 + sqrt(5))/2', '2.0 E-5']
    """
    if not _SPACED_OPERATOR.search(body):
        return body.split(None, most)
    words = _outside_brackets(body, 4 * most, False)
    cells: list[list[str]] = []
    for k, word in enumerate(words):
        last = cells[-1][-1] if cells else "*"
        stars = last == "*" and (not cells or len(cells[-1]) == 1)
        opens = word.startswith(_OPERATORS[2:]) or word in _OPERATORS
        if not stars and (
            (last.endswith(_OPERATORS) and (len(cells[-1]) > 1 or last not in _OPERATORS))
            or (opens and (word not in _OPERATORS or words[k + 1 : k + 2] not in ([], ["*"])))
            or (_EXPONENT.fullmatch(word) and "." in last)
        ):
            cells[-1].append(word)
        else:
            cells.append([word])
    return [" ".join(cell) for cell in cells]


def _outside_brackets(body: str, most: int, commas: bool) -> list[str]:
    cells: list[str] = []
    start = depth = 0
    for piece in _PIECE.finditer(body):
        if piece.start() - start > _LONGEST:  # the grammar will say what is wrong with it
            break
        sign = piece[0][0]
        depth += (sign in "([{") - (sign in ")]}")
        if depth <= 0 and (sign == "," if commas else sign.isspace()):
            cells.append(body[start : piece.start()].strip())
            start = piece.end()
            if len(cells) > most:
                return cells
    cells.append(body[start:].strip())
    return cells if commas else list(filter(None, cells))
