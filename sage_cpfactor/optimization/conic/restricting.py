"""Where no slack is inside its cone: a pair with the linear constraints that this implies, and the way back from it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra import linear_programs
from ...algebra.matrices import Point, cleared, from_rows, integer_direction, pairs, spread, zeros
from ...copositive.violation import holds, minimal_zeros
from ...runtime import effort
from ...runtime.budget import Budget
from ..rationals import combinations, kernel, minimize
from .pair import Pair, Slack, Sum, samples, unit

_MOST_PAIRED = 12  # up to this order, slacks that force each other to vanish are sought at all pairs of indices


def affine_basis(equations: Matrix, budget: Budget) -> Matrix | None:
    """The Z for which the solutions (x, 1) of these equations are the (y, 1) Z. None if there are none."""
    Z = kernel(equations, budget)
    if not (Z.nrows() and Z[-1, -1]):
        return None
    return from_rows([row / row[max(row.support())] for row in Z.rows()])


class Restricted:
    """The pair whose y are the first entries of the (y', 1) Z."""

    def __init__(self, pair: Pair, Z: Matrix, budget: Budget) -> None:
        self._Z = Z
        budget.spend(effort.fractions(10 * Z.ncols() * len(pair.C)))
        data, costs = Z * pair.data, Z * vector(QQ, [*pair.g, pair.offset])
        self.pair = pair._replace(P=data[:-1], C=data.row(-1), g=costs[:-1], offset=costs[-1])

    def slack(self, found: Slack) -> Slack:
        return found._replace(y=(vector(QQ, [*found.y, 1]) * self._Z)[:-1])


class Forced(Restricted):
    """The restriction to where some vectors and numbers have no slack. Positive ``weights`` combine those to zero."""

    def __init__(self, pair: Pair, vectors: list[Point], numbers: list[int], weights: Vector, budget: Budget) -> None:
        self._outer, self._budget = pair, budget
        self._vectors, self._numbers, self._weights = vectors, numbers, weights
        self._tight = pair.values(pair.data, vectors, numbers, budget)
        Z = affine_basis(self._tight, budget)
        assert Z is not None, "the linear program that gave the weights has a point"
        super().__init__(pair, Z, budget)

    def sum(self, X: Sum) -> Sum:
        """The tight ones make up for the equations that were lost. Enough of the weights makes that nonnegative."""
        pair = self._outer
        rest = pair.g - pair.P * X.form(pair.order, self._budget)
        more = combinations(self._tight[:, :-1], rest.row(), self._budget).row(0)
        more += max(0, *(-x / w for x, w in zip(more, self._weights))) * self._weights
        return X.plus(pair.sum(self._vectors, self._numbers, more.list()))


def forced(pair: Pair, budget: Budget) -> Forced | None:
    """The restriction that holds if the slacks of some simple vectors and numbers force each other to vanish."""
    vectors = pair.simple_vectors() if pair.order <= _MOST_PAIRED else pair.units()
    slacks = pair.values(pair.data, vectors, range(pair.numbers), budget)
    live = {k: row.list() for k, row in enumerate(slacks.rows()) if row}

    # Ask for all slacks to be a share t of their size, up to t = 1. If t = 0 is best, the dual has the weights.
    m = len(pair.g)
    budget.spend(effort.fractions(5 * len(live) * m))
    shares = [[*row[:m], -max(map(abs, row)), row[m]] for row in live.values()]
    constraints = from_rows([*shares, [0] * m + [-1, 1]])
    best = minimize(-vector(QQ, unit(m, m + 1)), constraints, zeros(0, m + 2), budget)
    if best.status != linear_programs.OPTIMAL or best.primal[m] != 0:
        return None

    weights = {k: w for k, w in zip(live, best.dual) if w}
    tight = [vectors[k] for k in weights if k < len(vectors)]
    numbers = [k - len(vectors) for k in weights if k >= len(vectors)]
    return Forced(pair, tight, numbers, vector(QQ, list(weights.values())), budget)


class Tilt(NamedTuple):
    """A small change of v, by ``sign`` times the unit vector j. The slack changes at the rate ``slope`` (y, 1)."""

    v: Point
    j: int
    sign: int
    slope: Vector


def tilts(pair: Pair, vectors: Sequence[Point], budget: Budget) -> list[Tilt]:
    """Those that lead to vectors which X may have, and that change some slack."""
    V = from_rows(vectors, QQ, pair.order)
    cost = effort.fractions(3 * pair.order * (pair.order + len(vectors)))
    gradients = [(2 * V * pair.plain_matrix(S)).list() for S in budget.metered(pair.data.rows(), cost)]
    slopes = iter(from_rows(gradients).columns())
    found = []
    for v in vectors:
        is_barred = pair.apart[np.flatnonzero(v)].any(axis=0)
        for j, slope in zip(range(pair.order), slopes):
            if slope and not is_barred[j]:
                found += [Tilt(v, j, sign, sign * slope) for sign in ((1, -1) if v[j] else (1,))]
    return found


class Tangents:
    """The pair with the linear constraints that follow from S[v] = 0 for all y, at some vectors v >= 0.

    Since v is then a minimum of a copositive S, no tilt of it has a negative slope.
    """

    def __init__(self, pair: Pair, vectors: Sequence[Point], budget: Budget) -> None:
        self._outer, self._budget, self._tilts = pair, budget, tilts(pair, vectors, budget)
        slopes = from_rows([tilt.slope for tilt in self._tilts], QQ, len(pair.g) + 1)
        self.pair = pair.with_numbers(slopes)._replace(zeros=(*pair.zeros, *vectors))

    def slack(self, found: Slack) -> Slack:
        return found

    def sum(self, X: Sum) -> Sum | None:
        """A slope along u with the weight w is the form of Nv + u with the weight w/N, less w/N of the form of u."""
        pair, terms = self._outer, dict[Point, Scalar]()
        diagonal = pair.values(pair.data, pair.units(), [], self._budget)
        for c, v in X.terms:
            terms[v] = terms.get(v, 0) + c
        for (v, j, sign, _), w in zip(self._tilts, X.weights[pair.numbers :]):
            u, N = unit(j, pair.order), 1
            if w and diagonal.row(j):  # otherwise the form of u is zero for all slacks
                if not terms.get(u):
                    return None
                N = 10 ** (2 * w / terms[u]).ceil().ndigits()  # which takes less than half of the weight of u
                terms[u] -= w / N
            tilted = tuple(int(N) * a + sign * b for a, b in zip(v, u))
            terms[tilted] = terms.get(tilted, 0) + w / N
        return Sum([(c, v) for v, c in terms.items() if c and any(v)], X.weights[: pair.numbers])


def fixed_zeros(pair: Pair, budget: Budget) -> list[Point]:
    """New vectors v >= 0 with S[v] = 0 for all y: simple ones, and those in the kernel of a fixed block or of all S."""
    n, data = pair.order, pair.data
    budget.spend(effort.fractions(5 * data.nrows() * data.ncols()))
    entry = dict(zip(pairs(n), data.columns()))
    found = [unit(i, n) for i in range(n) if not entry[i, i]]

    fixed = {place for place, column in entry.items() if not (any(column.list()[:-1]) or pair.apart[place])}
    fixed -= {(i, i) for i in range(n) if not entry[i, i]}
    C = pair.matrix(pair.C)
    blocks = [(block, C[block, block]) for block in pair.blocks(fixed, budget)]
    K = from_rows([row for z in samples(data.nrows()) for row in pair.plain_matrix(z * data).rows()], QQ, n)
    if kernel(K, budget).nrows():
        blocks.append((list(range(n)), K.transpose() * K))
    for block, M in blocks:
        rows, _ = cleared(M)
        if holds(rows, False, budget):
            found += [spread(integer_direction(v), block, n) for v in minimal_zeros(rows, budget)]

    for i, j in pairs(n):
        if entry[i, j] and not entry[i, i] + 2 * entry[i, j] + entry[j, j]:
            found.append(spread([1, 1], (i, j), n))
    new = [v for v in dict.fromkeys(found) if v not in pair.zeros and pair.allows(v)]
    return [v for v, values in zip(new, pair.values(data, new, [], budget).rows()) if not values]
