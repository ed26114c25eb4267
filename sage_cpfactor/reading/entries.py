r"""The one grammar of entries and factors, for every form of text. It is parsed here, and never given to ``eval``.

    sum      = product {("+" | "-") product}
    product  = signed {("*" | "/" | nothing) signed}
    signed   = {"+" | "-"} power ["//" signed]
    power    = atom ["^" {"+" | "-"} atom]
    atom     = numeral | bracketed sum | function "(" sum ["," sum] ")" | "√" atom | "\sqrt" a | "\frac" a a

What two systems or two readers would take differently, such as ``2^3^2``, ``1/2√3`` or ``1.23(4)``, is refused.
"""

import re
import unicodedata
from collections.abc import Callable

from .._sage import QQ
from ..display import brief
from .arithmetic import Arithmetic, Impossible, Number
from .limits import MAX_NESTING, MAX_OPERATIONS
from .numerals import rational

_MATRIX = "\0"  # stands for the matrix beside a factor, since no text holds a control character
_SPACE = re.compile(r"\s*")
# Fortran's 1.5d+01, Julia's 1.5f0, PARI's 1.5 E-3, Mathematica's 1.5`20*^-3, R's 3L and Python's 1_000.
_NUMERAL = re.compile(
    r"((?=\.?[0-9])[0-9]*(?:_[0-9]{3}){0,99}(?:\.(?!\.|sqrt)[0-9]*)?)(?:`+[0-9.]*)?"
    r"(?:(?:[eEdD]|(?<=\.[0-9])f|f(?=-|0\b)|\*\^| E)([+-]?[0-9]+))?L?"
)
_SIGN = re.compile("[+-](?![+-])")  # 1+-0.1 is an error bound, and --1 is a dash in TeX
_TIMES = re.compile(r"\.?\*(?!\*)|[×·⋅∙]|\\(?:cdot|times|ast)(?![a-zA-Z])|[xX](?=\s*10\s*[\^⁻⁰¹²³⁴-⁹])")
_OVER = re.compile(r"\.?/(?!/)|÷|\\div(?![a-zA-Z])")
_RATIO = re.compile("//")
_TEX_OVER = re.compile(r"\\over(?![a-zA-Z])")
_RAISE = re.compile(r"\.?\^|\*\*")
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_VULGAR = re.compile("[¼-¾⅐-⅞]")
_OPEN = re.compile(r"""[({"']""")
_CLOSE = {"(": ")", "{": "}", "[": "]", '"': '"', "'": "'"}
_FRACTION = re.compile(r"\\(?:[dtcs]|nice)?frac")
_ROOT = re.compile(r"[√∛]|\\surd|sqrt(?=\s*[0-9])")
_TEX_ROOT = re.compile(r"\\sqrt")
_INDEX = re.compile(r"\[")
_DIGIT = re.compile("[0-9]")
_COMMA = re.compile(",")
_METHOD = re.compile(r"\.sqrt\(\)")
_CALL = re.compile(r"(?:(?:np|numpy|math|sp|sym|sympy|mp|fractions|decimal|gmpy2)\.)?([A-Za-z]\w{0,20})([(\[{])")
_HAS_ROOT = re.compile(r"sqrt|cbrt|root|surd|[√∛]|\^\s*[({]\s*-?1\s*/", re.IGNORECASE)
_PLAIN_CALLS = re.compile(
    r"QQ|ZZ|AA|QQbar|SR|S|sym|Integer|Decimal|Fraction|Rational|mp[qz]|big|Big(?:Int|Float)|float\d*|u?int\d+"
)
_QUOTIENT_CALLS = ("Fraction", "Rational", "mpq", "frac")
_ROOT_CALLS = {"sqrt": 2, "cbrt": 3, "cuberoot": 3, "root": None, "nthroot": None, "surd": None}
_CAUSES = {
    r"\A[+-]?(?:nan|inf(?:inity)?|na|n/a|null|none|missing|#.*)\Z": "the value is missing, or is not finite",
    r"(?<![a-z])pi(?![a-z])|π|(?<![a-z])(?:exp|log|ln|cos|sin|tan)\b": "the only functions are roots",
    r"[\d.][ *]?(?:[ij]|im)\Z": "complex entries are not accepted",
    r"\A\*{3,}\Z": "Fortran prints stars for a number that is too wide for its field",
    r"\d\?": "Sage has printed an approximation, so pass the matrix itself",
    r"\A[+-]?\d+\s*(?:\d+/\d+|\\[dt]?frac.*|[¼-¾⅐-⅞])\Z": "put + or * between the whole number and the fraction",
}


def entry(text: str, arithmetic: Arithmetic) -> Number:
    r"""The number that ``text`` spells.

    EXAMPLES::

        >>> [entry(text, Arithmetic()).value for text in ("1 - 1/100", "1.5d+01", r"\frac{\sqrt3}{2}")]
        [99/100, 15, 0.866025403784439?]
        >>> entry("9^9^9", Arithmetic())
        Traceback (most recent call last):
        ValueError: '9^9^9' has more than 100,000 digits, which is the limit
    """
    return _Parser(text, text, arithmetic).whole(_Parser.sum)


def factor(before: str, after: str, arithmetic: Arithmetic) -> Number:
    """The number by which these texts multiply a matrix that stands between them.

    EXAMPLES::

        >>> factor("-2 *", "/ 6", Arithmetic()).value
        -1/3
    """
    shown = " ".join(f"{before} [...] {after}".split())
    return _Parser(f"{before}{_MATRIX}{after}", shown, arithmetic).whole(_Parser.product)


def is_factor(before: str, after: str = "") -> bool:
    try:
        factor(before, after, Arithmetic())
    except ValueError:
        return False
    return True


class _Unreadable(Exception):
    """The text does not follow the grammar."""


class _Parser:
    def __init__(self, text: str, shown: str, arithmetic: Arithmetic) -> None:
        self._text, self._shown, self._do = text, shown, arithmetic
        self._at = self._depth = self._operations = 0
        self._tower = False  # whether an exponent was itself a power without brackets

    def whole(self, rule: Callable[["_Parser"], Number]) -> Number:
        try:
            value = rule(self)
            if self._next():
                raise _Unreadable
            return self._do.simplified(value)
        except Impossible as error:
            raise ValueError(f"{brief(self._shown)!r} {error}") from None
        except _Unreadable:
            raise ValueError(self._complaint()) from None

    def _complaint(self) -> str:
        shown = brief(self._shown)
        if _MATRIX in self._text:
            return f"{shown!r} is not a number times the matrix: work any other operation into the entries"
        causes = (f": {cause}" for sign, cause in _CAUSES.items() if re.search(sign, shown, re.IGNORECASE))
        return f"{shown!r} is not a number such as 12, -3/7 or 1.5e-3{next(causes, '')}"

    def _next(self) -> str:
        """The next character after any white space, which is passed over."""
        if self._text[self._at : self._at + 1].isspace():
            self._take(_SPACE, False)
        return self._text[self._at : self._at + 1]

    def _take(self, token: re.Pattern[str], skip: bool = True) -> re.Match[str] | None:
        if skip and not self._next():
            return None
        if match := token.match(self._text, self._at):
            self._at = match.end()
        return match

    def _count(self) -> None:
        self._operations += 1
        if self._operations > MAX_OPERATIONS:
            raise Impossible(f"has more than {MAX_OPERATIONS} operations, which is the limit")

    def sum(self) -> Number:
        value = self.product()
        while self._next() in ("+", "-"):
            value = self._do.sum(value, self.product())
        return self._do.quotient(value, self.sum()) if self._take(_TEX_OVER) else value

    def product(self) -> Number:
        value, divided = self._signed(), False
        while (following := self._next()) not in ("", "+", "-", ")", "}", "]", ",", '"', "'"):
            start = self._at
            if self._take(_TIMES):
                value, divided = self._do.product(value, self._signed()), False
            elif self._take(_OVER) or (_MATRIX in self._text[:start] and self._take(_RATIO)):
                value, divided = self._do.quotient(value, self._signed()), True
                if _MATRIX in self._text[start : self._at]:
                    raise _Unreadable
            elif _TEX_OVER.match(self._text, start):
                break
            else:
                if following.isdigit():
                    raise _Unreadable
                value = self._do.product(value, self._signed())
                # Without a sign of multiplication, a rational could be a mixed number or an error bound.
                if following != _MATRIX and (
                    _MATRIX in self._text[:start] or not _HAS_ROOT.search(self._text, start, self._at)
                ):
                    raise _Unreadable
                if divided and following != _MATRIX and not self._text[start - 1].isspace():
                    raise Impossible("does not show where its denominator ends: add brackets")
        return value

    def _signs(self) -> bool:
        """Whether the signs that come next make a minus."""
        negative = False
        while sign := self._take(_SIGN):
            self._count()
            negative ^= sign[0] == "-"
        return negative

    def _signed(self) -> Number:
        negative = self._signs()
        if self._next() == _MATRIX and not self._depth:
            self._at += 1
            value = self._do.rational(QQ.one())
        else:
            value = self._power()
            if self._take(_RATIO):  # in Julia it binds more tightly than /
                value = self._do.quotient(value, self._inner(_Parser._signed))
        return self._do.negative(value) if negative else value

    def _power(self, is_exponent: bool = False) -> Number:
        start = self._at
        value = self._atom()
        if self._take(_METHOD):
            value = self._do.root(value, 2, self._text[start : self._at])
        spelling = self._text[start : self._at]
        if raised := self._take(_SUPERSCRIPT):
            exponent = self._do.rational(rational(unicodedata.normalize("NFKC", raised[0])))
        elif self._take(_RAISE):
            negative, exponent = self._signs(), self._inner(lambda self: self._power(True))
            exponent = self._do.negative(exponent) if negative else exponent
        else:
            return value
        value = self._do.power(value, exponent, spelling)
        if is_exponent:
            self._tower = True
        elif self._tower:
            raise Impossible("is read from the left by some systems, and from the right by others: add brackets")
        return value

    def _inner(self, rule: Callable[["_Parser"], Number]) -> Number:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise Impossible(f"is nested more than {MAX_NESTING} deep, which is the limit")
        value = rule(self)
        self._depth -= 1
        return value

    def _close(self, opening: str) -> None:
        if self._next() != _CLOSE[opening]:
            raise _Unreadable
        self._at += 1

    def _bracketed(self, opening: str) -> Number:
        value = self._inner(_Parser.sum)
        self._close(opening)
        return value

    def _argument(self) -> Number:
        """In TeX, an argument without braces is one digit."""
        if digit := self._take(_DIGIT):
            return self._do.rational(QQ(digit[0]))
        return self._inner(_Parser._atom)

    def _atom(self) -> Number:
        self._count()
        start = self._at
        if numeral := self._take(_NUMERAL):
            return self._do.rational(rational(numeral[1].replace("_", "") + (f"e{numeral[2]}" if numeral[2] else "")))
        if self._take(_FRACTION):
            return self._do.quotient(self._argument(), self._argument())
        if opening := self._take(_OPEN):
            return self._bracketed(opening[0])
        if self._take(_TEX_ROOT):
            index = self._bracketed("[").value if self._take(_INDEX) else 2
            return self._do.root(self._argument(), index, self._text[start : self._at])
        if sign := self._take(_ROOT):
            return self._do.root(self._inner(_Parser._atom), 2 + (sign[0] == "∛"), self._text[start : self._at])
        if vulgar := self._take(_VULGAR):
            return self._do.rational(rational(unicodedata.normalize("NFKC", vulgar[0]).replace("\u2044", "/")))
        if call := self._take(_CALL):
            return self._call(call[1], call[2], start)
        raise _Unreadable

    def _call(self, name: str, opening: str, start: int) -> Number:
        if name.lower() not in _ROOT_CALLS and name not in _QUOTIENT_CALLS and not _PLAIN_CALLS.fullmatch(name):
            raise _Unreadable
        value = self._inner(_Parser.sum)
        second = self._inner(_Parser.sum) if self._take(_COMMA) else None
        self._close(opening)
        if name.lower() in _ROOT_CALLS:
            index = _ROOT_CALLS[name.lower()]
            if (index is None) == (second is None):
                raise _Unreadable
            return self._do.root(value, second.value if second else index, self._text[start : self._at])
        if second and name not in _QUOTIENT_CALLS:
            raise _Unreadable
        if re.search("int|zz|mpz", name.lower()) and not (value.is_rational and value.value.is_integer()):
            raise Impossible("makes an integer of a number that is none")
        return self._do.quotient(value, second) if second else value
