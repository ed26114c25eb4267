"""The statements of a text that give a matrix: a prompt, a name, and an expression or a run of printed rows."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ....display import brief
from ...found import Found, counted, refused, within
from ...limits import MAX_DIGITS
from ..cell_grid import fault
from ..decoding import blank, replaced
from ..gaps import Gap, gap
from ..surroundings import ASSIGNS, NAME, PROMPT, Factor, check_remarks, check_sentence
from ..tables import several
from . import calls, printed
from .brackets import LIST, Span
from .expressions import Expressions, Value

# The member of a container, as in store["a"], store[["a"]], store[:a], store{1}, store(1).a, store$a or store[k].
_KEY = re.compile(
    r"""[\[{(]\[?(?:"([^"\n]{1,80})"|'([^'\n]{1,80})'|(\d{1,9})|:([^\W\d]\w*))\]?[\]})]|[$.](\w+)"""
    r"|[\[{]\[?([^\W\d]\w{0,80})\]?[\]}]"
)
_POSITION = re.compile(r"[\[{(]+\w+[\]})]+")  # a key that is a number, or a variable that may hold one
_TARGET = (
    rf"(?:(?:const|let|var|static|double|float|int|local|global) ){{0,3}}(?P<name>{NAME})"
    rf"(?:(?:\[\d*\]){{2}}|\(:, ?:, ?\d+\)|: ?[\w.]+|(?P<keys>(?!\.)(?:{_KEY.pattern}){{1,4}}))?"
)
_HEAD = re.compile(rf"[ \t]*{PROMPT}?(?:{_TARGET}[ \t]*(?:{ASSIGNS}|:(?= *matrix\())[ \t]*|=(?=\{{))?")
# R prints labels such as [,1] and [1,]. Nor is [2 rows x 2 columns] or (1) Title a matrix.
_OPENING = re.compile(
    rf"""[\[{{(] (?! ,\d+\] | \d+,\][ ] ) (?! \d+[\])]?[ ](?!sqrt)[^\W\d]{{2}} )
    (?= \s* (?: ["']?\w+["']?[ ]?[:=][ ]? (?=[\[{{]|\w+\() )? (?: [\[\]{{}}(] | {calls.WRAPPERS}\( | c\(
        | ["']?[+-]?(?:\.?\d|[sS]qrt|√|\\\w*frac|[¼-¾]) | Fraction | Rational | np\. | QQ\( ) )""",
    re.VERBOSE,
)
# All that may lead up to the first list of a literal.
_KNOWN = re.compile(
    rf"(?:{calls.WRAPPERS}|{calls.LIST_MAKERS}|{calls.RINGS}|sqrt|Sqrt|Rational|Fraction|\\?frac)(?![\w.])"
    r"|\w+ ?=|[\d.]+(?:[eE][-+]?\d+)?|[-+*/^×·⋅√¼-¾⅐-⅞()\s,]"
)
# What is a matrix wherever it stands: a list of lists, rows between semicolons, R's list, or a list as an argument.
_CLEAR = re.compile(r"\[\s*\[|\{\s*\{|\[[^\[\]\n;]{1,999};|\bc\(\s*[-\d]|\(\s*\[\s*$", re.MULTILINE)
_PROSE = re.compile(
    rf"(?:[^(]|\([^()]*\))*(?:\b(?P<name>{NAME}) ?{ASSIGNS}|:|\b(?:is|be|matrix|[cC]onsider|and) )[ \t]*"
)
_ANY_OPENING = re.compile(r"[\[{(]")
_SEPARATORS = re.compile(r"[,;]*")
_STOP = re.compile(r"[\[{(]|[;,\n]|[.:$](?=\s|\Z)|(?<=\s)(?!sqrt|[xX] ?10)(?=[^\W\d]{2})")
_NUMBERING = re.compile(r"(?:\d+\.?|\(\d+\))(?=\s*[\[{])")
_BESIDE = re.compile(r"[^\s,].*")
_ANGLES = re.compile(r"<(?<![\w<]<)\s*<?\s*-?\d[^<>=]*(?:>\s*[|,]\s*<[^<>=]*){0,9999}>\s*>?")
_STRING = re.compile(r"""(?<=matrix\()(["'])([-\d][^"'\n]*)\1""")
_SQUARE = str.maketrans("<>|", "[],")
_REACH = 300  # characters from the start of a statement to its first list
_MOST_LINES = 10_000  # with brackets but no literal, after which the rest of a text is taken for tables
_MOST_REFUSALS = 100


class _Head(NamedTuple):
    """Where a statement starts, where its expression does, and its name."""

    start: int
    expression: int
    name: str
    keys: tuple[str, ...] = ()  # the name of a container, and the way from there to the member that is set
    is_inside: bool = False  # whether that is set by position, or further inside. A vector may then be a row


def _head(match: re.Match[str]) -> _Head:
    name, keys = match["name"] or "", ["".join(key) for key in _KEY.findall(match["keys"] or "")]
    is_inside = len(keys) > 1 or bool(_POSITION.fullmatch(match["keys"] or ""))
    return _Head(match.start(), match.end(), ".".join([name, *keys]), (name, *keys) if keys else (), is_inside)


def found(text: str) -> Iterator[Found]:
    """If a line starts as a literal does. A first line just before one may give their number."""
    if count := several.COUNT.match(text):
        rest = _Statements(blank(count) + text[count.end() :])
        if rest.opens_with_one() and len(matrices := counted(rest.found(loosely=False))) == int(count[1]):
            return iter(matrices)
    return _Statements(text).found(loosely=False)


def in_prose(text: str) -> Iterator[Found]:
    """If a literal is in the middle of a sentence, or inside a function that is not known."""
    return _Statements(text).found(loosely=True)


class _Statements:
    def __init__(self, text: str) -> None:
        if ":= <" in text or re.match(r"\s*<", text):  # Maple's brackets
            text = replaced(_ANGLES, text, lambda match: match[0].translate(_SQUARE))
        if "matrix('" in text or 'matrix("' in text:  # NumPy takes MATLAB's rows in a string
            text = replaced(_STRING, text, lambda match: f"[{match[2]}]")
        if "/)" in text:  # Fortran's brackets
            text = text.replace("(/", "[ ").replace("/)", " ]") if text.count("(/") == text.count("/)") else text
        if text.count("(") == text.count(")") + 1 and text.rstrip().endswith("]]"):  # a call that was copied in part
            text += ")"
        self._text, self._expressions = text, Expressions(text)

    def opens_with_one(self) -> bool:
        head = self._next(0, loosely=False)
        return head is not None and not self._text[: head.start].strip()

    def found(self, loosely: bool) -> Iterator[Found]:
        text, at, refusals = self._text, 0, 0
        names: set[str] = set()
        if not self._next(0, loosely):
            return
        while head := self._next(at, loosely=True):
            rows = printed.run(self._expressions.brackets, head.expression)
            end = self._end(rows[-1][1] + 1 if rows else head.expression, seen=bool(rows))
            before = gap(text, at, head.start, named=bool(head.name))
            yield from before.tables
            names.update(table.name for table in before.tables if not table.minor)
            try:
                if at and text[head.expression] in "+-" and not (head.name or before.name):
                    raise fault(text, head.expression, "this matrix is part of a sum, which is not worked out")
                matrices = self._matrices(head, before, rows, end)
                is_row = head.is_inside and all(matrix.minor for matrix in matrices)
                if head.keys and (is_row or head.keys[0] in names):
                    raise fault(text, head.start, "this assignment may change a matrix: text is not run as a program")
                names.update(matrix.name for matrix in matrices if not matrix.minor)
                yield from matrices
            except ValueError as error:
                if (refusals := refusals + 1) > _MOST_REFUSALS:
                    raise
                yield refused(error, head.name or before.name)
            at = self._sentence_end(end)
        yield from gap(text, at, len(text), last=True).tables

    def _next(self, at: int, loosely: bool) -> _Head | None:
        text = self._text
        for _ in range(_MOST_LINES):
            if not (bracket := _ANY_OPENING.search(text, at)):
                break
            line = max(at, text.rfind("\n", at, bracket.start()) + 1)
            at = text.find("\n", bracket.start()) + 1 or len(text)
            head = _HEAD.match(text, next(_SEPARATORS.finditer(text, line)).end(), at)
            assert head
            if self._is_literal(head.end(), at):
                return _head(head)
            # A call may open on one line, and have its list on the next.
            reach = at + _REACH if text[max(line, at - _REACH) : at].rstrip().endswith("(") else at
            if loosely and (clear := _CLEAR.search(text, head.end(), min(reach, line + 5 * _REACH))):
                if head["name"] or not (prose := _PROSE.match(text, head.end(), min(clear.start(), at))):
                    return _head(head)
                check_remarks(text, line, prose.end())
                return _Head(head.start(), prose.end(), prose["name"] or "")
        return None

    def _is_literal(self, start: int, line_end: int) -> bool:
        """Whether nothing but known functions and a factor lead up to a list of numbers."""
        text = self._text
        if printed.LONE.match(text, start):
            return True
        bracket = _ANY_OPENING.search(text, start, start + _REACH)
        first = bracket and LIST.search(
            text, bracket.start(), min(max(line_end, start + _REACH), start + 3 * MAX_DIGITS)
        )
        if not first or first.start() > start + _REACH or not _OPENING.match(text, first.start()):
            return False
        lead = text[start : first.start()]
        if _KNOWN.sub("", lead):
            return False
        is_call = lead.count("(") > lead.count(")")
        return is_call or (first.start() < line_end and not re.search("[,=]", re.sub(r"\(.*\)", "", lead)))

    def _end(self, at: int, seen: bool) -> int:
        """The end of the expression that goes on from here. It cannot end before a list was ``seen``."""
        text = self._text
        while stop := _STOP.search(text, at):
            if stop[0] in ("[", "{", "("):
                at = self._expressions.brackets.closing(stop.start()) + 1
                seen = seen or bool(LIST.search(text, stop.start(), at))
            elif seen and not text[at : stop.start()].rstrip().endswith(("*", "/", "+", "-")):
                return stop.start()
            else:
                at = stop.start() + 1
        return len(text)

    def _sentence_end(self, end: int) -> int:
        """Pass over the words that follow an expression on its line, unless they lead to another."""
        text = self._text
        if not text[end : end + 1].isalpha():
            return end + 1 if text[end : end + 1] in (".", ":", "$") else end
        stop = text.find("\n", end) + 1 or len(text)
        check_sentence(text, end, stop)
        return end if _CLEAR.search(text, end, stop) else stop

    def _matrices(self, head: _Head, before: Gap, rows: list[Span], end: int) -> list[Found]:
        text, start, name = self._text, head.expression, head.name or before.name
        if not head.name and (numbering := _NUMBERING.match(text, start)):
            advice = "put * after it, or remove it"
            raise fault(text, start, f"{brief(numbering[0])!r} could be a factor, or a number in a list: {advice}")
        if len(rows) > 1 or printed.LONE.match(text, start):
            values, name = self._printed(start, rows, end, name)
        else:
            values = self._expressions.values(start, end)
        values = [value._replace(factors=value.factors + before.factors) for value in values]
        if len(values) == 1:
            return [self._expressions.found(values[0]._replace(name=values[0].name or name))]
        matrices = list(map(self._expressions.found, values))
        return matrices if all(value.name for value in values) else within(name, matrices)

    def _printed(self, start: int, rows: list[Span], end: int, name: str) -> tuple[list[Value], str]:
        """The matrices in a run of rows, and their name. That and a factor may stand beside any row."""
        text, after = self._text, rows[-1][1] + 1
        factor = text[start : rows[0][0]]
        rights: tuple[Factor, ...] = ()
        for (_, closing), (opening, _) in pairwise(rows):
            if right := printed.RIGHT_FACTOR.match(text, closing + 1, opening):
                rights += (Factor("", right[0], right.start()),)
            elif (left := _BESIDE.search(text, closing + 1, opening)) and (head := _HEAD.match(text, *left.span())):
                name, factor, start = head["name"] or name, f"{factor} {text[head.end() : opening]}", left.start()
        values = [x._replace(factors=x.factors + rights) for x in printed.matrices(self._expressions, rows)]
        if len(values) > 1 and (rights or (factor + text[after:end]).strip()):
            raise fault(text, start, "it is not clear which of these matrices the factor belongs to")
        return self._expressions.adjusted(values, factor, start, after, end), name
