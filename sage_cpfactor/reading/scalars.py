"""One value of any numeric type as an exact real Sage number."""

import numbers
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from .._sage import AA, QQ, RLF, ZZ, MatrixBase, NumberFieldBase, QQbar, RealField, SageObject, Scalar, require_pari
from ..algebra.embeddings import embedded, has_real_order, roots
from ..display import brief
from .limits import MAX_DIGITS
from .numerals import is_numpy, rational, shortest_decimal

INTEGER, RATIONAL = type(ZZ.one()), type(QQ.one())
TOO_LARGE = ZZ(10) ** MAX_DIGITS


class Refused(Exception):
    """Why a value is no entry. The caller knows its place."""

    def __init__(self, reason: str, kind: type[Exception] = ValueError) -> None:
        self.reason, self.kind = reason, kind

    def at(self, place: str, value: Any) -> Exception:
        try:
            shown = brief(repr(value) if isinstance(value, str) else value)
        except ValueError:  # Python does not print long integers
            shown = "a very long number"
        return self.kind(f"{place}{self.reason.replace(' is {}', f' is {shown}', 1)}")


_NOT_FINITE = " is {}, which is not a finite number"
_NOT_A_NUMBER = " is {}, which is not a real number"
_NOT_REAL = " is {}, which is complex: only real numbers are accepted"
_NOT_ALGEBRAIC = " is {}, which is not an exact algebraic number: give a rational number in its place"


def converted(value: Any, limited: bool) -> tuple[Scalar, str, int]:
    """The exact number and, if it comes from a float, its shortest decimal and its precision in bits.

    A value that may be irrational is left to :func:`algebraic`, which can be slow: for that, the number is None.
    """
    if type(value) in (int, INTEGER, RATIONAL):
        x = QQ(value)
    elif isinstance(value, str | Decimal):
        return _numeral(str(value), limited), "", 0
    elif decimal := shortest_decimal(value):
        if not decimal[0][-1].isdigit():
            raise Refused(_NOT_FINITE)
        return _numeral(decimal[0], limited), *decimal
    elif is_numpy(value, "bool_") or _is_plain(value, numbers.Integral):
        x = QQ(int(value))
    elif _is_plain(value, numbers.Rational):
        x = QQ((int(value.numerator), int(value.denominator)))
    elif (simpler := _unwrapped(value)) is not value:
        return converted(simpler, limited)
    elif _is_sympy(value) or (isinstance(value, SageObject) and hasattr(value, "minpoly")):
        return None, "", 0
    elif "Infinity" in type(value).__name__:
        raise Refused(_NOT_FINITE)
    else:
        raise Refused(_NOT_A_NUMBER, TypeError)
    return _within_limit(x, limited), "", 0


def _within_limit(x: Scalar, limited: bool) -> Scalar:
    if limited and type(x) is RATIONAL and x.height() >= TOO_LARGE:
        raise Refused(f" has more than {MAX_DIGITS:,} digits, which is the limit")
    return x


def _is_sympy(value: Any) -> bool:
    return hasattr(value, "free_symbols") and hasattr(value, "evalf")


def _numeral(text: str, limited: bool) -> Scalar:
    try:
        return rational(text, MAX_DIGITS if limited else None)
    except ValueError as error:
        raise Refused(f": {error}") from None


def _is_plain(value: Any, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, SageObject) and not is_numpy(value, "timedelta64")


def is_polynomial(value: Any) -> bool:
    """Whether this is one of Sage's polynomials, in any number of variables, or a quotient of two."""
    return isinstance(value, SageObject) and (hasattr(value, "constant_coefficient") or _is_quotient(value))


def _is_quotient(value: Any) -> bool:
    return type(value).__name__.startswith("FractionFieldElement")


def _constant(polynomial: Any) -> Any:
    if _is_quotient(polynomial):
        return _constant(polynomial.numerator()) / _constant(polynomial.denominator())
    if not is_polynomial(polynomial):
        return polynomial
    if not polynomial.is_constant():
        raise Refused(f"{_NOT_A_NUMBER}: substitute numbers for its variables, as in A.subs(x=1)", TypeError)
    return _constant(polynomial.constant_coefficient())


def _unwrapped(value: Any) -> Any:
    """The plainer number that ``value`` holds, or else ``value`` itself."""
    name = type(value).__name__
    if is_polynomial(value):
        return _constant(value)
    if name.startswith("RealDoubleElement"):
        return float(value)
    if name == "mpfr":  # gmpy2
        return RealField(max(value.precision, 2))(str(value))
    if hasattr(value, "_mpf_") and name in ("Float", "mpf"):  # SymPy and mpmath
        sign, mantissa, exponent, length = map(int, value._mpf_)
        if exponent and not mantissa:
            raise Refused(_NOT_FINITE)
        x = RealField(max(value._prec if name == "Float" else value.context.prec, length, 2))(mantissa * (-1) ** sign)
        return x << exponent if exponent >= 0 else x >> -exponent
    if isinstance(value, complex) or is_numpy(value, "complexfloating"):
        if value.imag:
            raise Refused(_NOT_REAL)
        return value.real
    if name in ("ComplexNumber", "ComplexDoubleElement"):
        if value.imag():
            raise Refused(_NOT_REAL)
        return value.real()
    if isinstance(value, SageObject) and hasattr(value, "pyobject") and value.is_numeric():
        return value.pyobject()
    return value


def algebraic(value: Any, limited: bool) -> Scalar:
    """A Sage or SymPy value in ``QQ``, ``AA`` or a number field with the real order."""
    if _is_sympy(value):
        return algebraic(_from_sympy(value), limited)
    if isinstance(value, MatrixBase):
        raise Refused(_NOT_A_NUMBER, TypeError)
    value = _constant(value)
    ring = value.parent()
    if ring.characteristic():
        raise Refused(f" is {{}} in {ring}, which is not a real number: lift it to ZZ first", TypeError)
    require_pari()
    if hasattr(ring, "ring_generators") and hasattr(ring, "number_field"):  # an order
        ring = ring.number_field()
        value = ring(value)
    if isinstance(ring, NumberFieldBase) and value in QQ:
        return _within_limit(QQ(value), limited)
    try:
        if isinstance(ring, NumberFieldBase) and has_real_order(ring):
            return value
        z = embedded(value) if isinstance(ring, NumberFieldBase) else value if ring is AA else QQbar(value)
    except LookupError:
        raise Refused(
            " is {}, in a number field without a real embedding: say which real root its generator is, "
            "as in NumberField(x^3 - 2, 'a', embedding=1.26)"
        ) from None
    except (TypeError, ValueError, NotImplementedError, ArithmeticError):
        raise Refused(_NOT_ALGEBRAIC) from None
    if z.imag() != 0:
        raise Refused(_NOT_REAL)
    return _within_limit(QQ(z.real()), limited) if z.real() in QQ else z.real()


def is_quick(values: Iterable[Any]) -> bool:
    """Whether these values of :func:`algebraic` are sure to be soon converted: they lie in one small real field."""
    ring, *others = {x.parent() if isinstance(x, SageObject) else None for x in values}
    if others or not isinstance(ring, NumberFieldBase) or not ring.is_absolute() or ring.degree() > 12:
        return False
    embedding = ring.coerce_embedding()
    return embedding is not None and embedding.codomain() in (AA, RLF)


def _from_sympy(value: Any) -> Scalar:
    import sympy

    if value is sympy.nan or value.is_infinite:
        raise Refused(_NOT_FINITE)
    if value.free_symbols or value.has(sympy.Float):
        raise Refused(_NOT_ALGEBRAIC)
    try:
        coefficients = sympy.minimal_polynomial(value, polys=True).all_coeffs()
    except (sympy.polys.polyerrors.BasePolynomialError, NotImplementedError):
        raise Refused(_NOT_ALGEBRAIC) from None
    if not (value.is_real or sympy.im(value).equals(0)):
        raise Refused(_NOT_REAL)
    found = roots(QQ["x"]([QQ((int(c.p), int(c.q))) for c in reversed(coefficients)]))
    digits = 30
    while len(found) > 1:
        near = sympy.Rational(sympy.re(value.evalf(digits + 10, maxn=10 * digits)))
        centre = QQ((int(near.p), int(near.q)))
        found = [x for x in found if abs(x - centre) * ZZ(10) ** digits <= abs(centre)]
        digits *= 2
    if not found:
        raise Refused(_NOT_ALGEBRAIC)
    return found[0]
