"""Make a float factor with zeros exact, one column at a time, without adding a column.

A column is rounded and taken off exactly, and the others are fitted to what is left. Where they cannot be, the column
had less freedom than it seemed, and another is tried. Two things fix a coefficient: an entry that no other column
covers must become zero, and a column outside the span of the others must lower the rank.
"""

from collections.abc import Generator, Iterator
from fractions import Fraction
from itertools import count
from math import gcd

import numpy as np

from .._sage import QQ, Scalar
from ..algebra.floats import Array, UnitDiagonal
from ..algebra.linear import bit_size, kernel_basis, solve
from ..algebra.matrices import Point, Rows, dot, primitive, spread
from ..runtime.budget import Budget
from ..search.core.block import Block
from ..search.core.finding import Terms
from ..search.core.grid import Grid
from .fitting import fitted

_DISTANCES = (0.2, 0.03, 3e-3, 2e-4, 1e-5)  # from a column to its rounding: the shortest that will do is taken
_MOST_BITS = 20_000


def peeled(block: Block, X: Array, rng: np.random.Generator, budget: Budget) -> Generator[None, None, Terms | None]:
    rest, terms = _Rest(block.Q, QQ.one(), block.scaling, budget), []
    while X.shape[1]:
        if bit_size(rest.Q) > _MOST_BITS:
            return None
        for c, v, others, rank in rest.proposals(X, rng):
            after = rest.less(c, v)
            fit = None if after is None else fitted(after.floats(), rank, others, others > 0, budget)
            if after is not None and fit is not None and (fit >= others / 10).all():
                break
            yield None
        else:
            return None
        terms.append((c, v))
        rest, X = after, fit
    return None if any(map(any, rest.Q)) else terms


class _Rest:
    """What is left of the block: ``unit`` times the integer matrix Q. Floats keep the scaling of the whole block."""

    def __init__(self, Q: Rows, unit: Scalar, scaling: UnitDiagonal, budget: Budget) -> None:
        self.Q, self._unit, self._scaling, self._budget = Q, unit, scaling, budget

    def less(self, c: Scalar, v: Point) -> "_Rest | None":
        """None if an entry becomes negative."""
        ratio, n = c / self._unit, len(v)
        above, below = int(ratio.numerator()), int(ratio.denominator())
        self._budget.spend(30 + n * n * (0.4 + (below.bit_length() / 600) ** 2))
        entries = [below * q - above * x * y for row, x in zip(self.Q, v) for q, y in zip(row, v)]
        if min(entries) < 0:
            return None
        content = gcd(*entries) or 1
        Q = [[x // content for x in entries[i * n : (i + 1) * n]] for i in range(n)]
        return _Rest(Q, self._unit * content / below, self._scaling, self._budget)

    def floats(self) -> Array:
        above, below, shifts = int(self._unit.numerator()), int(self._unit.denominator()), self._scaling.shifts
        rows = [[x and x * above / (below << (s + t)) for x, t in zip(row, shifts)] for row, s in zip(self.Q, shifts)]
        return np.array(rows) / np.outer(self._scaling.mantissas, self._scaling.mantissas)

    def proposals(self, X: Array, rng: np.random.Generator) -> Iterator[tuple[Scalar, Point, Array, int]]:
        """Terms near columns of X, those with the least freedom first. With each, the others and their rank."""
        n, used = len(X), (X > 0).astype(int)
        kernel = kernel_basis(self.Q, n, self._budget)
        rank = n - len(kernel)
        independent = (np.linalg.svd(X, full_matrices=False)[2][:rank] ** 2).sum(axis=0) > 1 - 1e-9
        alone = used @ used.T == 1
        own = ((alone @ used) * used).sum(axis=0)
        for a in np.lexsort((rng.random(len(own)), ~independent, -own, -(alone.diagonal() @ used > 0).astype(int))):
            x, support = X[:, a], np.flatnonzero(X[:, a]).tolist()
            entries = [(i, j) for i in support for j in support if alone[i, j]]
            grid = Grid([*kernel, *self._ratios(entries)], support, self._scaling, self._budget)
            tried = set()
            for distance in (*_DISTANCES, 0):
                for v in grid.approximation(x, distance) if distance else grid.recognized(x, 36):
                    c = self._coefficient(x, v, entries, independent[a], distance or 1e-9)
                    if c is not None and (c, v) not in tried:
                        tried.add((c, v))
                        yield c, v, np.delete(X, a, axis=1), rank - int(independent[a])

    def _ratios(self, entries: list[tuple[int, int]]) -> Iterator[Point]:
        """Where one term makes two entries of a row, they give the ratio of two entries of its vector."""
        for (i, j), (k, m) in zip(entries, entries[1:]):
            if i == k:
                yield primitive(spread([self.Q[i][m], -self.Q[i][j]], [j, m], len(self.Q)))

    def _coefficient(
        self, x: Array, v: Point, entries: list[tuple[int, int]], lowers_rank: bool, precision: float
    ) -> Scalar | None:
        for i, j in entries:
            return self._unit * self.Q[i][j] / (v[i] * v[j]) if v[i] and v[j] else None
        if lowers_rank:
            value = dot(v, (y for (y,) in solve(self.Q, [v], self._budget) or ()))
            return self._unit / value if value > 0 else None
        (image,), (exponent,) = self._scaling.images([v])
        weight = Fraction((x @ image / (image @ image)) ** 2) / Fraction(4) ** exponent
        simple = (weight.limit_denominator(2**k) for k in count(max(0, 2 * exponent - 4)))
        return next(QQ((c.numerator, c.denominator)) for c in simple if abs(c / weight - 1) < precision)
