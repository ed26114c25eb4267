"""Real algebraic numbers in terms of rationals, so that the polyhedral work can stay rational."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

from .._sage import AA, QQ, ZZ, RealIntervalField, Scalar
from .embeddings import primitive_element
from .matrices import Point, Rows, cleared, dot, from_rows


def floor_quotient(a: Any, b: Any) -> int:
    """The floor of a/b, for integers or for elements of a real field."""
    if hasattr(a, "parent") or hasattr(b, "parent"):
        return int((a / b).floor())
    return int(a // b)


def quotient(a: Any, b: Any) -> Scalar:
    """a/b as a Sage number, also for Python integers."""
    return a / b if hasattr(a, "parent") or hasattr(b, "parent") else QQ((a, b))


def rounded(x: Scalar, bits: int) -> int:
    """An integer within 1 of x * 2^bits."""
    if x.parent() in (ZZ, QQ):
        return int((x * ZZ(2) ** bits).round())
    precision = max(bits, 0) + 64
    while True:
        interval = RealIntervalField(precision)(x) * ZZ(2) ** bits
        if interval.absolute_diameter() < 0.5:
            return int(interval.center().round())
        precision *= 2


def magnitude(x: Scalar) -> int:
    """About the binary logarithm of a positive number."""
    bits = 0
    while rounded(x, bits) < 16:
        bits = 2 * bits + 8
    return rounded(x, bits).bit_length() - bits


def integer_approximations(x: Sequence[Any]) -> Iterator[Point]:
    """Integer vectors whose directions converge to that of the nonzero real algebraic vector x."""
    if all(isinstance(y, int) for y in x):
        yield from repeat(tuple(x))
    largest = max(map(abs, x))
    unit = [quotient(y, largest) for y in x]
    bits = 0
    while True:
        yield tuple(rounded(y, bits) for y in unit)
        bits += 1 + bits // 4


class RationalParts:
    """A real algebraic vector a, written as the sum of ``basis[k] * parts[k]`` with integer vectors ``parts[k]``.

    The basis is linearly independent over the rationals. So a rational linear equation holds for a exactly when it
    holds for every part, and hence for every approximation that combines the parts.

    EXAMPLES::

        >>> root = AA(2).sqrt()
        >>> RationalParts([root, 1 + root]).is_rational()
        False
        >>> RationalParts([QQ("1/2"), QQ(3)]).parts
        [[1, 6]]
    """

    def __init__(self, entries: Sequence[Scalar]) -> None:
        ring = entries[0].parent() if entries else QQ
        if ring in (ZZ, QQ):
            basis, rows = [QQ.one()], [list(entries)]
        else:
            if ring is AA:
                _, generator, columns = primitive_element(entries)
            else:
                generator, columns = ring.gen(), [x.list() for x in entries]
            rows = [list(row) for row in zip(*columns)]
            basis = [generator**k for k in range(len(rows))]
        self.parts: Rows
        self.parts, denominator = cleared(from_rows(rows))
        self.basis = [x / denominator for x in basis]

    def is_rational(self) -> bool:
        return len(self.basis) == 1

    def combine(self, weights: Sequence[Any]) -> Scalar:
        """The number that has these rational coordinates in the basis."""
        return sum((x * w for x, w in zip(self.basis, weights) if w), self.basis[0].parent().zero())

    def dot(self, form: Sequence[int]) -> Scalar:
        """The value of an integer linear form at a."""
        return self.combine([dot(form, part) for part in self.parts])

    def approximations(self) -> Iterator[Point]:
        """Integer vectors whose directions converge to that of a. The first is exact if a is rational."""
        bits = 64
        while True:
            weights = [1, *(rounded(x / self.basis[0], bits) for x in self.basis[1:])]
            if not self.is_rational():
                weights[0] <<= bits
            yield tuple(dot(weights, column) for column in zip(*self.parts))
            bits *= 2
