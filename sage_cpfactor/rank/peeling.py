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
from typing import NamedTuple

import numpy as np

from .._sage import QQ, Scalar
from ..algebra.floats import Array, UnitDiagonal
from ..algebra.linear import bit_size, kernel_basis, solve
from ..algebra.matrices import Point, Rows, dot, primitive, principal, spread
from ..runtime import effort
from ..runtime.budget import Budget
from ..search.core.block import Block
from ..search.core.finding import Terms
from ..search.core.grid import Grid
from .solving import Equations

# From a column to its rounding. The first that will do is taken, as it has the shortest numbers.
_EXACTLY = 1e-9  # the last resort, which is to recognize the column itself
_DISTANCES = (0.2, 0.03, 3e-3, 2e-4, 1e-5, _EXACTLY)
# A distance that has failed for one column mostly fails for the next. So the tries start at the last one that worked.
_FINEST_START = _DISTANCES[2]  # but at none below this, or one hard column would lengthen all later ones
_COARSER = 20  # times a distance reaches the one before it in that list
_COARSER_PERIOD = 3  # terms, after which that coarser start gets a new chance. Each chance costs a fit that may fail
_SMALL_ORDER = 12  # below this a fit is so cheap that every term gets the chance
_RECOGNIZED_BITS = 26  # a column is recognized from half of its digits
_AGREEMENT = 1e-11  # and the vector must then fit the other half too
_MOST_BITS = 8000  # in what is left. Each term lengthens it, and from here on the rest would take too long
# By how much the entries of two halves differ, try by try. Wide splits round shorter, so they get two random tries.
_SPLIT_WIDTHS = (0.3, 0.3, 0.1, 0.1, 0.03, 0.01)
_DISTINCT = 1e-4  # two halves that end closer than this have run together again
_IN_SPAN = 1 - 1e-9  # a column with a leverage of 1 lies outside the span of the others


class _Proposal(NamedTuple):
    c: Scalar
    v: Point
    others: Array  # the factor without the column that this term stands for
    rank: int  # of those
    distance: float


def peeled(
    block: Block, W: Rows | None, X: Array, most: int, rng: np.random.Generator, budget: Budget
) -> Generator[None, None, Terms | None]:
    """At ``most`` this many terms of the block, from its factor X. They are zeros of W, if that is known."""
    rest, terms = _Rest(block.Q, QQ.one(), W, block.scaling, budget), Terms()
    coarsest = _DISTANCES[0]
    while X.shape[1]:
        if bit_size(rest.Q) > _MOST_BITS or len(terms) + X.shape[1] > most:
            return None
        for proposal in rest.proposals(X, coarsest, rng):
            if (taken := rest.taking(proposal)) is not None:
                rest, X = taken
                terms.append((proposal.c, proposal.v))
                is_bold = len(terms) % _COARSER_PERIOD == 0 or block.n < _SMALL_ORDER
                coarsest = max(_FINEST_START, proposal.distance * (_COARSER if is_bold else 1))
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

    def taking(self, proposal: _Proposal) -> tuple["_Rest", Array] | None:
        """What is left after this term, with its factor.

        None if an entry of the other columns shrinks by half: it is then on its way to zero, and hard to round later.
        """
        others = proposal.others
        rest = self._less(proposal.c, proposal.v, covered=others @ others.T > 0)
        if rest is None:
            return None
        X = rest._equations(proposal.rank).solution(others, others > 0)
        return (rest, X) if X is not None and (others / 2 <= X).all() else None

    def _less(self, c: Scalar, v: Point, covered: Array) -> "_Rest | None":
        """None unless that is positive at the ``covered`` entries, and zero elsewhere."""
        ratio, n = c / self._unit, len(v)
        above, below = int(ratio.numerator()), int(ratio.denominator())
        self._budget.spend(30 + effort.fractions(n * n, 2 * below.bit_length()))
        entries = [below * q - above * x * y for row, x in zip(self.Q, v) for q, y in zip(row, v)]
        if min(entries) < 0 or list(map(bool, entries)) != covered.ravel().tolist():
            return None
        content = gcd(*entries) or 1
        Q = [[x // content for x in entries[i * n : (i + 1) * n]] for i in range(n)]
        return _Rest(Q, self._unit * content / below, self._W, self._scaling, self._budget)

    def _equations(self, rank: int) -> Equations:
        self._budget.spend(effort.fractions(len(self.Q) ** 2))
        above, below, shifts = int(self._unit.numerator()), int(self._unit.denominator()), self._scaling.shifts
        rows = [[x and x * above / (below << (s + t)) for x, t in zip(row, shifts)] for row, s in zip(self.Q, shifts)]
        C = np.array(rows) / np.outer(self._scaling.mantissas, self._scaling.mantissas)
        return Equations(C, rank, None if self._W is None else self._scaling.float_form(self._W), self._budget)

    @cached_property
    def _kernel(self) -> list[Point]:
        basis = kernel_basis(principal(self.Q, self._live), len(self._live), self._budget)
        return [spread(v, self._live, len(self.Q)) for v in basis]

    @property
    def _rank(self) -> int:
        return len(self._live) - len(self._kernel)

    def with_a_split(self, X: Array, rng: np.random.Generator) -> Array | None:
        """A factor that has two different columns in the place of one."""
        for width in _SPLIT_WIDTHS:
            # A large support has the most freedom. The noise lets one that is smaller by 1 win at times.
            a = int(np.argmax(np.count_nonzero(X, axis=0) + 2 * rng.random(X.shape[1])))
            turn = rng.uniform(-width, width, len(X))
            halves = [X[:, a] * (1 + sign * turn) / np.sqrt(2) for sign in (1, -1)]
            trial = np.column_stack([np.delete(X, a, axis=1), *halves])
            found = self._equations(self._rank).solution(trial, trial > 0)
            if found is not None:
                keeps_pattern = (found >= trial / 10).all()  # no entry has lost a digit on its way to zero
                if keeps_pattern and np.abs(found[:, -1] - found[:, -2]).max() > _DISTINCT:
                    return found
        return None

    def proposals(self, X: Array, coarsest: float, rng: np.random.Generator) -> Iterator[_Proposal]:
        """Terms near columns of X, those with the least freedom first."""
        used = (X > 0).astype(int)
        leverages = (np.linalg.svd(X, full_matrices=False)[2][: self._rank] ** 2).sum(axis=0)
        independent, alone = leverages > _IN_SPAN, used @ used.T == 1
        freedoms = cache(lambda: self._equations(self._rank).freedoms(X, rng))
        for a in _order(used, independent, rng):
            x, support = X[:, a], np.flatnonzero(X[:, a]).tolist()
            own = [(i, j) for i in support for j in support if alone[i, j]]  # the entries that only x covers
            slopes = [self._W[i] for i in support] if self._W else []
            grid = Grid([*self._kernel, *self._ratios(own), *slopes], support, self._scaling, self._budget)
            has_fixed_coefficient = bool(own or independent[a])
            # Rounding moves x along each axis of the grid. But its length follows by itself, if its coefficient does.
            needed = grid.dimension - has_fixed_coefficient
            # A column with too little freedom can still be a simple one.
            is_free = needed == 0 or freedoms()[a] >= needed
            others, rank, tried = np.delete(X, a, axis=1), self._rank - int(independent[a]), set()
            for v, distance in self._roundings(x, grid, coarsest if is_free else _EXACTLY):
                if v in tried and has_fixed_coefficient:
                    continue
                tried.add(v)
                if (c := self._coefficient(x, v, own, independent[a], distance)) > 0:
                    yield _Proposal(c, v, others, rank, distance)

    def _roundings(self, x: Array, grid: Grid, coarsest: float) -> Iterator[tuple[Point, float]]:
        for distance in _DISTANCES[:-1]:
            if distance <= coarsest:
                yield from ((v, distance) for v in grid.approximation(x, distance))
        for v in grid.recognized(x, _RECOGNIZED_BITS):
            (image,), _ = self._scaling.images([v])
            if np.abs(x / x.sum() - image / image.sum()).max() < _AGREEMENT:
                yield v, _EXACTLY

    def _ratios(self, entries: list[tuple[int, int]]) -> Iterator[Point]:
        """Where one term makes two entries of a row, they give the ratio of two entries of its vector."""
        for (i, j), (k, m) in zip(entries, entries[1:]):
            if i == k:
                yield primitive(spread([self.Q[i][m], -self.Q[i][j]], [j, m], len(self.Q)))

    def _coefficient(self, x: Array, v: Point, own: list[tuple[int, int]], lowers_rank: bool, error: float) -> Scalar:
        """The one that clears the ``own`` entries or lowers the rank, or else a simple one. Zero if there is none."""
        if own:
            i, j = own[0]
            return self._unit * self.Q[i][j] / (v[i] * v[j]) if v[i] and v[j] else 0
        if lowers_rank:  # by Wedderburn's formula, it is 1/Q^+[v]
            u = [v[i] for i in self._live]
            solution = solve(principal(self.Q, self._live), [u], self._budget) or []
            value = dot(u, (y for (y,) in solution))
            return self._unit / value if value > 0 else 0
        (image,), (exponent,) = self._scaling.images([v])
        weight = Fraction((x @ image / (image @ image)) ** 2) / Fraction(4) ** exponent
        first_bits = max(0, 2 * (exponent - 2))  # the weight is about 4^-exponent: far fewer bits would round it to 0
        simple = (weight.limit_denominator(2**bits) for bits in count(first_bits))
        return next(QQ((c.numerator, c.denominator)) for c in simple if abs(c / weight - 1) < error)


def _order(used: Array, independent: Array, rng: np.random.Generator) -> Array:
    """The columns, the most constrained first, since the others can then give way to their rounding.

    First come those that have an index to themselves; then those with the largest share of entries to themselves; and
    then those that share the most entries with just one other column.
    """
    covers = used @ used.T  # for each entry, how many columns add to it

    def entries_covered(times: int) -> Array:
        return (((covers == times) @ used) * used).sum(axis=0)

    has_own_index = (covers.diagonal() == 1) @ used > 0
    own_share = entries_covered(1) / used.sum(axis=0) ** 2
    shared = np.where(own_share > 0, 0, entries_covered(2))
    ties = rng.random(len(shared))
    return np.lexsort((ties, ~independent, -shared, -own_share, ~has_own_index))  # the last key counts most
