"""The matrix of a case in floats, at unit diagonal."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...algebra.fields import magnitude, quotient, rounded
from ...algebra.floats import Array, UnitDiagonal
from ...algebra.matrices import Rows
from ...runtime.budget import Budget

_DIAGONAL_BITS = 100  # that an irrational diagonal entry keeps when it is rounded: far more than a float holds
_FLOAT_BITS = 60  # of an irrational vector on its way to floats, which hold 53
_LARGEST = 4  # at unit diagonal, above 1 is a clash and below -1 a violation: sizes beyond say no more
_WEIGHT_UNIT = 16  # a weight is this times the root of the diagonal, to five bits: more would lengthen exact levels
_ROUNDING_EFFORT = 20  # of one irrational number


class Scaled(UnitDiagonal):
    """C has a positive diagonal. ``rows`` is 2^``bits`` C: the same integers, or close ones if C is irrational.

    ``matrix`` has the floats, cut short where the size of an entry no longer matters. A vector x for them is the vector
    with the entries x_i / (mantissas[i] 2^shifts[i]) for C.

    The floats' standard simplex is irrational for C. So exact work uses the nearby simplex of the v with w.v = 1, where
    the integer ``weights`` w are about proportional to the roots of the diagonal.
    """

    def __init__(self, C: Rows, budget: Budget) -> None:
        self.C = C
        self.rational = not hasattr(C[0][0], "parent")  # then its entries are Python's integers, or gmpy2's
        if self.rational:
            self.bits = 0
            self.rows = C if type(C[0][0]) is int else [list(map(int, row)) for row in C]
        else:
            self.bits = max(0, _DIAGONAL_BITS - min(magnitude(row[i]) for i, row in enumerate(C)))
            self.rows = [[rounded(x, self.bits) for x in row] for row in budget.metered(C, _ROUNDING_EFFORT * len(C))]
        try:
            super().__init__(self.rows, budget)
        except OverflowError:
            super().__init__(_cut(self.rows), budget)
        self.matrix = np.clip(self.matrix, -_LARGEST, _LARGEST)
        self.weights = [int(m * _WEIGHT_UNIT + 0.5) << s for m, s in zip(self.mantissas, self.shifts)]

    def point(self, x: Array, bits: int) -> list[int]:
        """A nonnegative integer vector for C, in the direction of the float one to so many bits."""
        digits = np.rint(np.ldexp(x / self.mantissas / x.max(), bits)).tolist()
        # Dividing by 2^shift would leave the integers, so multiply all by the largest such power first.
        top = max(s for s, d in zip(self.shifts, digits) if d)
        return [int(d) << (top - s) if d else 0 for d, s in zip(digits, self.shifts)]

    def floats(self, v: Sequence[Any]) -> Array:
        """The other way: a nonzero vector for C, on the standard simplex of the floats."""
        if any(hasattr(x, "parent") for x in v):  # it is irrational
            v = [rounded(quotient(x, max(v)), _FLOAT_BITS + max(self.shifts)) for x in v]
        scaled = [int(x) << s for x, s in zip(v, self.shifts)]
        largest = max(map(abs, scaled))  # the entries themselves may be beyond the range of floats
        x = np.array([y / largest for y in scaled]) * self.mantissas
        return x / np.abs(x).sum()


def _cut(Q: Rows) -> Rows:
    """Q with entries that floats can hold at unit diagonal. What is cut is still beyond ``_LARGEST`` there."""
    # Each is about ``_LARGEST`` times the root of its diagonal entry.
    roots = [_LARGEST << row[i].bit_length() // 2 for i, row in enumerate(Q)]
    return [[max(-a * b, min(x, a * b)) for x, b in zip(row, roots)] for row, a in zip(Q, roots)]
