"""Make a float factor with zeros exact, one column at a time.

A column is rounded and taken off exactly, and the others are fitted to what is left. Two things fix its coefficient:
an entry that no other column covers must become zero, and a column outside the span of the others must lower the
rank. Where no column is free enough to be rounded, as on a cycle, the factor is irrational, and one is split in two.
"""

from collections.abc import Generator, Iterator
from fractions import Fraction
from functools import cache, cached_property
from itertools import count
from math import gcd

import numpy as np

from .._sage import QQ, Scalar
from ..algebra.floats import Array, UnitDiagonal
from ..algebra.linear import bit_size, kernel_basis, solve
from ..algebra.matrices import Point, Rows, dot, primitive, principal, spread
from ..runtime.budget import Budget
from ..search.core.block import Block
from ..search.core.finding import Terms
from ..search.core.grid import Grid
from .fitting import Equations, form_in_floats

_DISTANCES = (0.2, 0.03, 3e-3, 2e-4, 1e-5, 1e-9)  # from a column to its rounding: the shortest that will do is taken
_MOST_BITS = 8000

_Proposal = tuple[Scalar, Point, Array, int, float]  # a term, the other columns, their rank, and the distance


def peeled(
    block: Block, W: Rows | None, X: Array, most: int, rng: np.random.Generator, budget: Budget
) -> Generator[None, None, Terms | None]:
    """At ``most`` this many terms of the block, from its factor X. They are zeros of W, if that is known."""
    rest, terms = _Rest(block.Q, QQ.one(), W, block.scaling, budget), Terms()
    coarsest = _DISTANCES[0]
    while X.shape[1]:
        if bit_size(rest.Q) > _MOST_BITS or len(terms) + X.shape[1] > most:
            return None
        for c, v, others, rank, distance in rest.proposals(X, coarsest, rng):
            after = rest.less(c, v, others)
            fit = None if after is None else after.equations(rank).fitted(others, others > 0)
            if after is not None and fit is not None and (fit >= others / 2).all():
                terms.append((c, v))
                rest, X, coarsest = after, fit, max(3e-3, distance * (20 if len(terms) % 3 == 0 or len(X) < 12 else 1))
                break
            yield None
        else:
            if (X := rest.with_a_split(X, rng)) is None:
                return None
        yield None
    return None if any(map(any, rest.Q)) else terms


class _Rest:
    """What is left of the block: ``unit`` times the integer matrix Q. Floats keep the scaling of the whole block."""

    def __init__(self, Q: Rows, unit: Scalar, W: Rows | None, scaling: UnitDiagonal, budget: Budget) -> None:
        self.Q, self._unit, self._W, self._scaling, self._budget = Q, unit, W, scaling, budget
        self._live = [i for i, row in enumerate(Q) if row[i]]

    def less(self, c: Scalar, v: Point, others: Array) -> "_Rest | None":
        """None unless that is positive where the other columns meet, and zero elsewhere."""
        ratio, n = c / self._unit, len(v)
        above, below = int(ratio.numerator()), int(ratio.denominator())
        self._budget.spend(30 + n * n * (0.4 + (below.bit_length() / 600) ** 2))
        entries = [below * q - above * x * y for row, x in zip(self.Q, v) for q, y in zip(row, v)]
        if min(entries) < 0 or list(map(bool, entries)) != (others @ others.T > 0).ravel().tolist():
            return None
        content = gcd(*entries) or 1
        Q = [[x // content for x in entries[i * n : (i + 1) * n]] for i in range(n)]
        return _Rest(Q, self._unit * content / below, self._W, self._scaling, self._budget)

    def equations(self, rank: int) -> Equations:
        self._budget.spend(len(self.Q) ** 2 / 3)
        above, below, shifts = int(self._unit.numerator()), int(self._unit.denominator()), self._scaling.shifts
        rows = [[x and x * above / (below << (s + t)) for x, t in zip(row, shifts)] for row, s in zip(self.Q, shifts)]
        C = np.array(rows) / np.outer(self._scaling.mantissas, self._scaling.mantissas)
        return Equations(C, rank, form_in_floats(self._W, self._scaling), self._budget)

    @cached_property
    def _kernel(self) -> list[Point]:
        basis = kernel_basis(principal(self.Q, self._live), len(self._live), self._budget)
        return [spread(v, self._live, len(self.Q)) for v in basis]

    def with_a_split(self, X: Array, rng: np.random.Generator) -> Array | None:
        """A factor that has two different columns in the place of one."""
        for width in (0.3, 0.3, 0.1, 0.1, 0.03, 0.01):
            a = int(np.argmax(np.count_nonzero(X, axis=0) + rng.random(X.shape[1]) * 2))
            turn = rng.uniform(-width, width, len(X))
            trial = np.column_stack([np.delete(X, a, axis=1), *(X[:, a] * (1 + s * turn) / 2**0.5 for s in (1, -1))])
            fit = self.equations(len(self._live) - len(self._kernel)).fitted(trial, trial > 0)
            if fit is not None and (fit >= trial / 10).all() and np.abs(fit[:, -1] - fit[:, -2]).max() > 1e-4:
                return fit
        return None

    def proposals(self, X: Array, coarsest: float, rng: np.random.Generator) -> Iterator[_Proposal]:
        """Terms near columns of X, those with the least freedom first."""
        rank, used = len(self._live) - len(self._kernel), (X > 0).astype(int)
        independent = (np.linalg.svd(X, full_matrices=False)[2][:rank] ** 2).sum(axis=0) > 1 - 1e-9
        alone = used @ used.T == 1
        freedom = cache(lambda: self.equations(rank).freedoms(X, rng))
        for a in _order(used, independent, rng):
            x, support = X[:, a], np.flatnonzero(X[:, a]).tolist()
            entries = [(i, j) for i in support for j in support if alone[i, j]]
            slopes = [self._W[i] for i in support] if self._W else []
            grid = Grid([*self._kernel, *self._ratios(entries), *slopes], support, self._scaling, self._budget)
            needed, tried = grid.dimension - bool(entries or independent[a]), set()
            # A column with too little freedom can still be a simple one.
            is_free = not needed or freedom()[a] >= needed
            for distance in (d for d in _DISTANCES if d <= (coarsest if is_free else 1e-9)):
                for v in grid.approximation(x, distance) if distance > 1e-9 else grid.recognized(x, 26):
                    image = self._scaling.images([v])[0][0]
                    if (v in tried and (entries or independent[a])) or (distance <= 1e-9 and not _agree(x, image)):
                        continue
                    tried.add(v)
                    if (c := self._coefficient(x, v, entries, independent[a], distance)) > 0:
                        yield c, v, np.delete(X, a, axis=1), rank - int(independent[a]), distance

    def _ratios(self, entries: list[tuple[int, int]]) -> Iterator[Point]:
        """Where one term makes two entries of a row, they give the ratio of two entries of its vector."""
        for (i, j), (k, m) in zip(entries, entries[1:]):
            if i == k:
                yield primitive(spread([self.Q[i][m], -self.Q[i][j]], [j, m], len(self.Q)))

    def _coefficient(
        self, x: Array, v: Point, entries: list[tuple[int, int]], lowers_rank: bool, precision: float
    ) -> Scalar:
        """Zero if there is none."""
        for i, j in entries:
            return self._unit * self.Q[i][j] / (v[i] * v[j]) if v[i] and v[j] else 0
        if lowers_rank:
            u = [v[i] for i in self._live]
            value = dot(u, (y for (y,) in solve(principal(self.Q, self._live), [u], self._budget) or ()))
            return self._unit / value if value > 0 else 0
        (image,), (exponent,) = self._scaling.images([v])
        weight = Fraction((x @ image / (image @ image)) ** 2) / Fraction(4) ** exponent
        simple = (weight.limit_denominator(2**k) for k in count(max(0, 2 * exponent - 4)))
        return next(QQ((c.numerator, c.denominator)) for c in simple if abs(c / weight - 1) < precision)


def _order(used: Array, independent: Array, rng: np.random.Generator) -> Array:
    """First the columns that have an index to themselves, then entries, and then those that share entries with one."""
    covers = used @ used.T
    own, shared = ((((covers == k) @ used) * used).sum(axis=0) for k in (1, 2))
    merit = np.where(own > 0, 1e3 * own / used.sum(axis=0) ** 2, shared)
    return np.lexsort((rng.random(len(own)), ~independent, -merit, (covers.diagonal() == 1) @ used == 0))


def _agree(x: Array, y: Array) -> bool:
    """Whether two directions are the same: far closer than the length of the integer one explains."""
    return bool(np.abs(x / x.sum() - y / y.sum()).max() < 1e-11)
