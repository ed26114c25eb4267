"""How precise is a matrix that was written with decimals?"""

from collections.abc import Iterable

from .._sage import QQ, ZZ, Matrix, Scalar

_MARK = "sage_cpfactor: written with decimals"
_SAMPLE = 50  # rows and columns


def mark_decimal(A: Matrix, places: int = 0, bits: int = 53) -> None:
    """Note that A was written with decimals: with so many ``places`` after the point, or as floats of so many ``bits``.

    The note is on the matrix itself, so that it is still there when a parsed matrix comes back as an argument.
    """
    A._get_cache()[_MARK] = places, bits


def copy_mark(A: Matrix, copy: Matrix, factor: Scalar = 1) -> None:
    """Pass the note on to ``factor`` times A. A power of ten moves the point, and any other factor hides it."""
    if is_decimal(A) and factor:
        (places, bits), shift = A._get_cache()[_MARK], QQ(factor).valuation(5)
        mark_decimal(copy, max(places - shift, 0) if places and abs(factor) == QQ(10) ** shift else 0, bits)


def places_in(numerals: Iterable[str]) -> int:
    """The most digits after a point, trailing zeros included, among those without an exponent."""
    return max((len(tail) for x in numerals if (tail := x.partition(".")[2]).isdigit()), default=0)


def is_decimal(A: Matrix) -> bool:
    return _MARK in A._get_cache()


def last_digit(A: Matrix) -> Scalar | None:
    """The unit of the last digit of the largest entries; None unless the matrix was written with decimals.

    Trailing zeros may be lost, so each entry is taken to have as many digits as the longest, or as its floats hold.

    EXAMPLES::

        >>> from sage_cpfactor import parse_matrix
        >>> [last_digit(parse_matrix(text)) for text in ("[1.0000 0.6667; 0.6667 0.4444]", "1/4")]
        [1/10000, None]
    """
    if A.base_ring() is not QQ or not is_decimal(A):
        return None
    (written, bits), numbers = A._get_cache()[_MARK], []
    for x in filter(None, map(abs, A[:_SAMPLE, :_SAMPLE].list())):
        places = max(x.denominator().valuation(2), x.denominator().valuation(5))
        if (whole := x * ZZ(10) ** places) in ZZ:
            digits = len(str(whole).rstrip("0"))
            numbers.append((places - len(str(whole)) + digits, digits, len(str(whole)) - places))
    if not numbers:
        return None
    places, digits, exponent = map(max, zip(*numbers))
    if places <= 0 and exponent <= 6:  # these are plain integers
        return None
    if written > max(places, 0):
        places, digits = written, digits + written - places
    # The last place, unless the entries differ so much in size that they cannot all reach it.
    return QQ(10) ** max(-places, exponent - min(digits + 1, int((bits - 1) * 0.30103)))
