"""Numerals such as ``3/7`` and ``-1.5E-3`` as exact rationals, and the numerals that floats stand for.

Digits go through Sage's integers, because Python refuses to convert more than 4,300 of them.
"""

import re
import sys
from bisect import bisect_left
from typing import Any

from gmpy2 import mpq

from .._sage import QQ, ZZ, RealField, Scalar
from ..display import brief
from .limits import MAX_DIGITS

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?)([0-9]+))?")
# The usual numerals, which are far within the limit and which every version of gmpy2 reads alike.
_SHORT = re.compile(r"-?[0-9]{1,40}(?:/[1-9][0-9]{0,40}|(?:\.[0-9]{1,40})?(?:[eE][+-]?[0-9]{1,3})?)")
_SHORT_LINES = re.compile(rf"(?:{_SHORT.pattern}\n)*")
_SHORT_DIGITS = 1100
_TEN = ZZ(10)
_REAL = type(RealField(53).one())


def rational(text: str, max_digits: int | None = MAX_DIGITS) -> Scalar:
    """Return the element of ``QQ`` that ``text`` spells: an integer, a decimal, or a quotient of two.

    Neither side of a quotient may have more than ``max_digits`` digits once its exponent is written out. With
    ``None`` any number of digits may be spelled out, but an exponent still adds no more than ``MAX_DIGITS``.

    EXAMPLES::

        >>> rational("3/7"), rational("-1.5E-3")
        (3/7, -3/2000)
        >>> rational("1e999999999")
        Traceback (most recent call last):
        ValueError: '1e999999999' has more than 100,000 digits, which is the limit
    """
    if _SHORT.fullmatch(text) and (max_digits is None or max_digits > _SHORT_DIGITS):
        return QQ(mpq(text))
    above, slash, below = text.replace("\N{MINUS SIGN}", "-").partition("/")
    value = _decimal(above, text, max_digits)
    if not slash:
        return value
    divisor = _decimal(below, text, max_digits)
    if not divisor:
        raise ValueError(f"{brief(text)!r} divides by zero")
    return value / divisor


def short_rationals(numerals: list[str]) -> list[Any] | None:
    """The values as gmpy2's rationals if all numerals are of the usual kind, which is the fast way into a matrix."""
    joined = "\n".join(numerals) + "\n"
    return list(map(mpq, numerals)) if joined.count("\n") == len(numerals) and _SHORT_LINES.fullmatch(joined) else None


def significant_digits(decimal: str) -> int:
    """The number of digits from the first nonzero one to the last.

    EXAMPLES::

        >>> significant_digits("-0.01250e+17")
        3
    """
    return len(decimal.lower().partition("e")[0].replace(".", "").strip("+-0"))


def is_numpy(value: Any, kind: str) -> bool:
    """Whether ``value`` has this NumPy type. This does not load NumPy, which takes a tenth of a second."""
    return "numpy" in sys.modules and isinstance(value, getattr(sys.modules["numpy"], kind, ()))


def shortest_decimal(value: Any) -> tuple[str, int] | None:
    """For a binary float, the shortest decimal that rounds to it, and its precision."""
    if isinstance(value, float):
        return float.__repr__(value), 53
    if is_numpy(value, "floating"):
        import numpy as np

        return np.format_float_scientific(value, unique=True, trim="-"), np.finfo(value.dtype).nmant + 1
    if not isinstance(value, _REAL):
        return None
    bits = int(value.prec())
    if value.is_NaN() or value.is_infinity():
        return "nan", bits
    nearest = RealField(bits)
    lengths = range(2, bits // 3 + 4)
    first = bisect_left(lengths, True, key=lambda digits: nearest(nearest(value).str(digits=digits)) == value)
    return nearest(value).str(digits=lengths[first]).rstrip("."), bits


def looks_rounded(x: Scalar, numeral: str, bits: int) -> bool:
    """Whether a float uses all the digits that its precision guarantees, other than as an exact integer."""
    return significant_digits(numeral) >= int(bits * 0.30103) and not (x.denominator() == 1 and abs(x) < 2**bits)


def _decimal(part: str, text: str, max_digits: int | None) -> Scalar:
    match = _DECIMAL.fullmatch(part.strip())
    if match is None:
        raise ValueError(f"{brief(text)!r} is not a number such as 12, -3/7 or 1.5e-3")
    sign, whole, places, exponent_sign, exponent = match.groups("")
    digits = (whole + places).lstrip("0")
    limit = len(part) + MAX_DIGITS if max_digits is None else max_digits
    # Twenty digits of an exponent are already beyond any limit.
    shift = int(exponent_sign + (exponent.lstrip("0")[:20] or "0")) - len(places)
    if max(len(digits), len(digits) + shift, -shift) > limit:
        raise ValueError(f"{brief(text)!r} has more than {max_digits or MAX_DIGITS:,} digits, which is the limit")
    mantissa = ZZ(sign.strip("+") + (digits or "0"))
    return QQ(mantissa * _TEN**shift) if shift >= 0 else mantissa / _TEN**-shift
