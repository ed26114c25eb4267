"""Exact arithmetic with rationals and real roots, each step of which is refused before it can take long.

Sage decides that an algebraic number is zero in a number field, which can take hours to find. Here a number of degree
D and size s is zero if it is below 2^(-Ds), since the norm of its numerator would otherwise lie between 0 and 1.
"""

from typing import NamedTuple

from .._sage import AA, QQ, ZZ, RealField, RealIntervalField, Scalar, require_pari
from . import limits

_DIGITS_PER_BIT = 0.30103


class Impossible(ValueError):
    """Why an expression has no value here, as the end of a sentence that starts with the expression."""


class Number(NamedTuple):
    """An element of ``QQ`` or ``AA``: a quotient of algebraic integers whose conjugates have at most ``size`` bits."""

    value: Scalar
    size: int
    is_irrational: bool = False  # whether that is known without a test

    @property
    def is_rational(self) -> bool:
        return self.value.parent() is QQ


class Arithmetic:
    """The operations for one matrix, with a count of the digits that they make and of the roots that they take."""

    def __init__(self) -> None:
        self.digits = 0.0
        self._degree = 1
        self._square_roots = {ZZ.one(): AA.one()}  # of all products of some integers, none of them a square
        self._other_roots: dict[tuple[str, int], Scalar] = {}

    def rational(self, x: Scalar) -> Number:
        size = x.height().nbits()
        self.spend(size * _DIGITS_PER_BIT)
        return Number(x, size)

    def spend(self, digits: float) -> None:
        self.digits += digits
        if self.digits > limits.MAX_TOTAL_DIGITS:
            raise ValueError(limits.DIGITS_EXCEEDED)

    def _result(self, x: Scalar, size: int, is_irrational: bool = False) -> Number:
        number = self.rational(x) if x.parent() is QQ else Number(x, size, is_irrational)
        _check(number.size - 1, number.is_rational)
        return number

    def negative(self, a: Number) -> Number:
        return a._replace(value=-a.value)

    def sum(self, a: Number, b: Number) -> Number:
        return self._result(a.value + b.value, a.size + b.size + 1, _stays_irrational(a, b))

    def product(self, a: Number, b: Number) -> Number:
        return self._result(a.value * b.value, a.size + b.size, _stays_irrational(a, b))

    def quotient(self, a: Number, b: Number) -> Number:
        if not self.sign(b):
            raise Impossible("divides by zero")
        return self._result(a.value / b.value, a.size + b.size, _stays_irrational(a, b))

    def power(self, a: Number, exponent: Number, spelling: str) -> Number:
        """``spelling`` is the text of a, by which a root that was taken before is known."""
        if not exponent.is_rational:
            raise Impossible("has an irrational exponent, so it is not an algebraic number")
        p, q = exponent.value.numerator(), exponent.value.denominator()
        if q > 1 and self.sign(a) < 0:
            raise Impossible("is a fractional power of a negative number, so it is not real")
        if p <= 0 and not self.sign(a):
            raise Impossible("divides by zero")
        a = self.root(a, q, spelling)
        if a.is_rational and a.value.height() == 1:
            return self.rational(a.value ** (p if abs(p) < 2 else 2 + p % 2))
        _check(abs(p) * (a.size - a.is_rational), a.is_rational)
        return self._result(a.value**p, int(abs(p)) * a.size)

    def root(self, a: Number, index: Scalar, spelling: str) -> Number:
        """The real root, which is not negative if the index is even."""
        if (not isinstance(index, int) and (index.parent() is AA or index not in ZZ)) or index < 1:
            raise Impossible("has a root whose index is not a positive integer")
        if index == 1:
            return a
        if index > limits.MAX_DEGREE:
            raise Impossible(f"has a root of an index above {limits.MAX_DEGREE}, which is the limit")
        index, sign = int(index), self.sign(a)
        if sign < 0 and index % 2 == 0:
            raise Impossible("is the root of a negative number, so it is not real")
        if not sign:
            return self.rational(QQ.zero())
        if a.is_rational and a.value.is_nth_power(index):
            return self.rational(a.value.nth_root(index))
        _check(a.size, False)
        require_pari()
        if a.is_rational and index == 2:
            return Number(self._square_root(a.value), a.size, True)
        key = str(a.value) if a.is_rational else "".join(spelling.split()), index
        if key not in self._other_roots:
            self._extend(index)
            self._other_roots[key] = AA(a.value).nth_root(index)
        return Number(self._other_roots[key], a.size, a.is_rational or a.is_irrational)

    def _square_root(self, x: Scalar) -> Scalar:
        """As a rational multiple of a known root if there is one, so that the degree is counted rightly."""
        m = x.numerator() * x.denominator()
        known = next((k for k in self._square_roots if (m * k).is_square()), None)
        if known is None:
            self._extend(2)
            self._square_roots |= {k * m: AA(k * m).sqrt() for k in self._square_roots}
            known = m
        return self._square_roots[known] * ((m * known).isqrt() / (known * x.denominator()))

    def _extend(self, index: int) -> None:
        if self._degree * index > limits.MAX_DEGREE:
            raise Impossible(
                f"has one root too many: the roots of a matrix may generate a field of degree {limits.MAX_DEGREE}, "
                "which is the limit. Give decimals, and a tolerance"
            )
        self._degree *= index

    def sign(self, a: Number) -> int:
        if a.is_rational:
            return int(a.value.sign())
        bits, enough = 64, self._degree * a.size + 2
        while (interval := a.value.interval_diameter(RealField(53).one() >> bits)).contains_zero():
            if bits >= enough:
                return 0
            bits = min(4 * bits, enough)
            self.spend(bits * limits.MAX_OPERATIONS)
        return 1 if interval > 0 else -1

    def equal(self, a: Number, b: Number) -> bool:
        return not self.sign(Number(a.value - b.value, a.size + b.size + 1))

    def simplified(self, a: Number) -> Number:
        """A rational with a short denominator, such as sqrt(2)^2, as an element of ``QQ``."""
        if a.is_rational or a.is_irrational:
            return a
        if not self.sign(a):
            return self.rational(QQ.zero())
        guess = self.rational(RealIntervalField(128)(a.value).simplest_rational())
        return guess if guess.size < 50 and self.equal(a, guess) else a


def _stays_irrational(a: Number, b: Number) -> bool:
    """Whether one is irrational, and the other a rational that is not zero."""
    return any(x.is_irrational and y.is_rational and y.value != 0 for x, y in ((a, b), (b, a)))


def _check(bits: Scalar, rational: bool) -> None:
    most = limits.MAX_DIGITS if rational else limits.MAX_IRRATIONAL_DIGITS
    if bits > int(most / _DIGITS_PER_BIT):
        raise Impossible(f"has more than {most:,} digits, which is the limit{'' if rational else ' beside a root'}")
