"""The matrix of a case in floats, at unit diagonal."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...algebra.fields import magnitude, quotient, rounded
from ...algebra.floats import Array, UnitDiagonal
from ...algebra.matrices import Rows
from ...runtime.budget import Budget


class Scaled(UnitDiagonal):
    """C has a positive diagonal. ``rows`` is 2^``bits`` C: the same integers, or close ones if C is irrational.

    Far off the diagonal the floats are cut short, where the size of an entry no longer matters.
    """

    def __init__(self, C: Rows, budget: Budget) -> None:
        self.C, self.rational, self.bits = C, not hasattr(C[0][0], "parent"), 0
        if self.rational:
            self.rows = C if type(C[0][0]) is int else [list(map(int, row)) for row in C]
        else:
            self.bits = max(0, 100 - min(magnitude(row[i]) for i, row in enumerate(C)))
            self.rows = [[rounded(x, self.bits) for x in row] for row in budget.metered(C, 20 * len(C))]
        try:
            super().__init__(self.rows, budget)
        except OverflowError:
            roots = [1 << (row[i].bit_length() // 2 + 2) for i, row in enumerate(self.rows)]
            cut = [[max(-a * b, min(x, a * b)) for x, b in zip(row, roots)] for row, a in zip(self.rows, roots)]
            super().__init__(cut, budget)
        self.matrix = np.clip(self.matrix, -4, 4)
        # The standard simplex of the floats is close to that where these weights give the sum 1.
        self.weights = [int(m * 16 + 0.5) << s for m, s in zip(self.mantissas, self.shifts)]

    def point(self, x: Array, bits: int) -> list[int]:
        """A nonnegative integer vector for C, in the direction of the float one to so many bits."""
        digits = np.rint(np.ldexp(x / self.mantissas / x.max(), bits)).tolist()
        top = max(s for s, d in zip(self.shifts, digits) if d)
        return [int(d) << (top - s) if d else 0 for d, s in zip(digits, self.shifts)]

    def floats(self, v: Sequence[Any]) -> Array:
        """The other way: a nonzero vector for C, on the standard simplex of the floats."""
        if any(hasattr(x, "parent") for x in v):
            v = [rounded(quotient(x, max(v)), 60 + max(self.shifts)) for x in v]
        scaled = [int(x) << s for x, s in zip(v, self.shifts)]
        largest = max(map(abs, scaled))
        x = np.array([y / largest for y in scaled]) * self.mantissas
        return x / np.abs(x).sum()
