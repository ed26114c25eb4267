"""How precise is a matrix that was written with decimals?"""

from .._sage import QQ, ZZ, Matrix, Scalar

_MARK = "sage_cpfactor: written with decimals"
_SAMPLE = 50  # rows and columns


def mark_decimal(A: Matrix) -> None:
    """Note it on the matrix itself, so that it is still known when a parsed matrix comes back as an argument."""
    A._get_cache()[_MARK] = True


def is_decimal(A: Matrix) -> bool:
    return _MARK in A._get_cache()


def last_digit(A: Matrix) -> Scalar | None:
    """The unit of the last digit of the largest entries; None unless the matrix was written with decimals.

    Trailing zeros are lost, so all entries are taken to have as many digits as the longest, up to the 15 of a double.

    EXAMPLES::

        >>> from sage_cpfactor import parse_matrix
        >>> [last_digit(parse_matrix(text)) for text in ("[1.0000 0.6667; 0.6667 0.4444]", "1/4")]
        [1/10000, None]
    """
    if A.base_ring() is not QQ or not is_decimal(A):
        return None
    places, digits, largest = 0, 0, QQ.zero()
    for x in filter(None, map(abs, A[:_SAMPLE, :_SAMPLE].list())):
        own = max(x.denominator().valuation(2), x.denominator().valuation(5))
        if (whole := x * ZZ(10) ** own) in ZZ:
            places, digits = max(places, own), max(digits, len(str(whole).rstrip("0")))
            largest = max(largest, x)
    if not places:
        return None
    # The digits after the point, unless the entries differ so much in size that they cannot all have that many.
    exponent = (largest * ZZ(10) ** places).floor().ndigits() - places
    return QQ(10) ** max(-places, exponent - min(digits + 1, 15))
