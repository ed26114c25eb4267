"""Where one program of a pair has no interior point, a smaller pair in which it may, and the way back from that."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from ..._sage import QQ, Matrix, Vector, vector
from ...algebra import linear_programs
from ...algebra.matrices import (
    Point,
    cleared,
    coordinates,
    evaluate,
    from_coordinates,
    from_rows,
    integer_direction,
    pairs,
    spread,
    zeros,
)
from ...copositive.violation import holds, minimal_zeros
from ...runtime.budget import Budget
from ...search.core.cliques import MOST_LISTED, maximal_cliques
from ..cones import combinations, kernel, minimize, power_of_two
from .pair import Pair, Slack, Sum, combination, unit
from .rounding import proved

_LIFTS = 40  # how often the multiple of an exposing slack is raised, at least fourfold
_SAMPLES = 3  # so many random matrices of a linear space share no kernel but that of all, as a rule
_GUESS_EFFORT = 1e5  # to see whether one constraint is copositive


class Confined:
    """The pair whose X are those with DX = 0, for a copositive D. Their vectors are zeros of D.

    Each zero is a sum of minimal ones that D joins in pairs, so these become the indices.
    """

    def __init__(self, pair: Pair, D: Vector, budget: Budget) -> None:
        self._outer, self._D, self._budget = pair, D, budget
        rows, _ = cleared(pair.matrix(D))
        rays = sorted(map(integer_direction, minimal_zeros(rows, budget)), reverse=True)
        self._R = R = from_rows(rays, QQ, pair.order)
        self._numbers = [k for k, x in enumerate(D[pair.entries :]) if not x]
        joined = R * from_rows(rows) * R.transpose()
        supports = np.array([list(map(bool, ray)) for ray in rays], dtype=bool).reshape(len(rays), pair.order)
        apart = np.array(list(map(bool, joined.list())), dtype=bool).reshape(len(rays), len(rays))
        apart |= supports @ pair.apart @ supports.T

        def seen(S: Vector) -> list[Vector]:
            budget.spend(len(S) + apart.size)
            M = R * from_rows(from_coordinates(S.list()[: pair.entries])) * R.transpose()
            entries = [0 if apart[place] else x for place, x in zip(pairs(len(rays)), coordinates(M))]
            return entries + [S[pair.entries + k] for k in self._numbers]

        C = vector(QQ, seen(pair.C))
        P, shown = (from_rows(list(map(seen, M.rows())), QQ, len(C)) for M in (pair.P, pair.shown))
        self.pair = Pair(P, C, pair.g, pair.offset, apart, shown)

    def sum(self, X: Sum) -> Sum:
        terms = [(c, tuple(map(int, vector(QQ, v) * self._R))) for c, v in X.terms]
        return Sum(terms, vector(QQ, spread(X.weights, self._numbers, self._outer.numbers)))

    def slack(self, found: Slack) -> Slack | None:
        """Add a multiple of D, which must cost nothing. If S is positive at the zeros of D, a large one will do."""
        pair, D = self._outer, self._D
        d, S = combination(pair.P, D, self._budget), pair.slack(found.y)
        assert d is not None
        times = max([0, *(-s / x for s, x in zip(S[pair.entries :], D[pair.entries :]) if x)])
        for _ in range(_LIFTS):
            v = proved(pair, found.y + times * d, self._budget)
            if v is None or isinstance(v, Slack):
                return v
            value, rise = (evaluate(pair.matrix(M).rows(), v) for M in (S + times * D, D))
            if not rise:
                return None
            times = 4 * power_of_two(times - value / rise)
        return None


def exposing(pair: Pair, budget: Budget) -> Vector | None:
    """A nonzero copositive D = yP with g y = 0, so that all X have DX = 0. Only the usual kinds are looked for."""
    equations = pair.P.augment(pair.g)
    for D in _suspects(pair, equations, budget):
        if D and combination(equations, vector(QQ, [*D, 0]), budget) is not None:
            return D
    # The nonnegative D with the largest sum, up to 1.
    total, signs = pair.P * vector(QQ, [1] * len(pair.C)), pair.P.transpose().augment(vector(QQ, len(pair.C)))
    found = minimize(-total, signs.stack(vector(QQ, [*-total, 1])), from_rows([[*pair.g, 0]]), budget)
    return vector(QQ, found.primal) * pair.P or None


def _suspects(pair: Pair, equations: Matrix, budget: Budget) -> Iterator[Vector]:
    """Copositive matrices: for the entries of X that are fixed at 0, for its kernels, and among the constraints."""
    n, size, echelon = pair.order, len(pair.C), equations.echelon_form(algorithm="flint")
    pivots = [j for j in echelon.pivots() if j < size]
    free = sorted(set(range(size)) - set(pivots))
    moving = echelon[: len(pivots)].matrix_from_columns(free)
    fixed = {j: echelon[i, size] for i, j in enumerate(pivots) if not moving.row(i)}
    yield vector(QQ, [int(fixed.get(j) == 0) for j in range(size)])

    def sample(values: Sequence[int]) -> Matrix:
        X = dict(zip(free, values)) | dict(
            zip(pivots, echelon.column(size)[: len(pivots)] - moving * vector(QQ, values))
        )
        return from_rows(from_coordinates([QQ(X[k]) / (1 if i == j else 2) for k, (i, j) in enumerate(pairs(n))]))

    random = np.random.default_rng(0)
    samples = [sample(random.integers(1, 1000, len(free)).tolist()) for _ in range(_SAMPLES)]
    known = {place for k, place in enumerate(pairs(n)) if k in fixed or pair.apart[place]}
    solid = {i for i in range(n) if (i, i) in known}
    neighbours = [{j for j in solid - {i} if i in solid and (min(i, j), max(i, j)) in known} for i in range(n)]
    blocks = [list(range(n)), *(c for c in islice(maximal_cliques(neighbours, budget), MOST_LISTED) if len(c) > 1)]
    for block in blocks:
        rows = [row for X in samples for row in X[block, block].rows()]
        K = kernel(from_rows(rows, QQ, len(block)), budget)
        if K.nrows():
            K = from_rows([spread(u, block, n) for u in K.rows()])
            entries = [0 if pair.apart[place] else x for place, x in zip(pairs(n), coordinates(K.transpose() * K))]
            D = vector(QQ, entries + [0] * pair.numbers)
            if not pair.apart.any() or holds(cleared(pair.matrix(D))[0], False, budget):
                yield D

    for row in (row for row, cost in zip(pair.P.rows(), pair.g) if not cost):
        for D in (row, -row):
            M = pair.matrix(D)
            is_plausible = all(x >= 0 for x in [*D[pair.entries :], *M.diagonal()])
            if is_plausible and budget.within(_GUESS_EFFORT, partial(holds, cleared(M)[0], False, budget)):
                yield D


class Restricted:
    """The pair whose y are those at which some ``vectors`` and ``numbers`` have no slack. It may have none.

    The way back for X needs ``weights``, which are positive and combine those slacks to zero.
    """

    def __init__(self, pair: Pair, vectors: list[Point], numbers: list[int], weights: Vector, budget: Budget) -> None:
        self._outer, self._vectors, self._numbers, self._weights, self._budget = pair, vectors, numbers, weights, budget
        data = pair.P.stack(pair.C)
        self._tight = pair.forms(vectors, numbers) * data.transpose()
        self._Z = affine_basis(self._tight, budget)
        self.pair = None
        if self._Z is not None:
            data, costs = self._Z * data, self._Z * vector(QQ, [*pair.g, pair.offset])
            self.pair = pair._replace(P=data[:-1], C=data.row(-1), g=costs[:-1], offset=costs[-1])

    def slack(self, found: Slack) -> Slack:
        return found._replace(y=(vector(QQ, [*found.y, 1]) * self._Z)[:-1])

    def sum(self, X: Sum) -> Sum:
        pair = self._outer
        rest = pair.g - pair.P * X.form(pair.order, self._budget)
        more = combinations(self._tight[:, :-1], rest.row(), self._budget).row(0)
        more += max(0, *(-x / w for x, w in zip(more, self._weights))) * self._weights
        added = pair.sum(self._vectors, self._numbers, more.list())
        return Sum(X.terms + added.terms, X.weights + added.weights)


def affine_basis(equations: Matrix, budget: Budget) -> Matrix | None:
    """The Z for which the solutions (x, 1) of these equations are the (y, 1) Z. None if there are none."""
    Z = kernel(equations, budget)
    if not (Z.nrows() and Z[-1, -1]):
        return None
    return from_rows([row / row[max(row.support())] for row in Z.rows()])


def forced(pair: Pair, budget: Budget) -> Restricted | None:
    """The restriction to where the slacks of some simple vectors and numbers vanish, if they force each other to."""
    vectors = pair.simple_vectors() if pair.order <= _MOST_PAIRED else pair.units()
    slacks = pair.forms(vectors, range(pair.numbers)) * pair.P.stack(pair.C).transpose()
    live = [k for k, row in enumerate(slacks.rows()) if row]
    # Raise all slacks by a share t of their size, up to t = 1. If t = 0 is best, the dual has the weights.
    rows = [[*slacks[k, :-1].list(), -max(map(abs, slacks.row(k))), slacks[k, -1]] for k in live]
    width = len(pair.g) + 2
    best = minimize(
        -vector(QQ, unit(width - 2, width - 1)),
        from_rows([*rows, [0] * (width - 2) + [-1, 1]]),
        zeros(0, width),
        budget,
    )
    if best.status != linear_programs.OPTIMAL or best.primal[-1] != 0:
        return None
    tight = {k: w for k, w in zip(live, best.dual) if w}
    numbers = [k - len(vectors) for k in tight if k >= len(vectors)]
    return Restricted(
        pair, [vectors[k] for k in tight if k < len(vectors)], numbers, vector(QQ, tight.values()), budget
    )


_MOST_PAIRED = 12  # the order up to which all pairs of indices are looked at


class Tangents:
    """The pair with the linear constraints that follow from S[v] = 0 for all y, at some vectors v >= 0.

    A copositive S then has (Sv)_j >= 0, with equality where v_j > 0. The form of that number is the limit of those
    of the vectors v + e u for small e, where u is a unit vector or its negative.
    """

    def __init__(self, pair: Pair, vectors: Sequence[Point]) -> None:
        self._outer, n = pair, pair.order
        moves = [(v, j, 1) for v in vectors for j in range(n) if not pair.apart[j, np.flatnonzero(v)].any()]
        moves += [(v, j, -1) for v in vectors for j in range(n) if v[j]]
        place = {ij: k for k, (i, j) in enumerate(pairs(n)) for ij in ((i, j), (j, i))}
        data = pair.P.stack(pair.C).columns()
        slopes: list[Vector] = [
            2 * sign * sum(x * data[place[i, j]] for i, x in enumerate(v) if x) for v, j, sign in moves
        ]
        self._moves = [move for move, slope in zip(moves, slopes) if slope]
        self._is_flat = [not data[place[j, j]] for j in range(n)]
        columns = from_rows([slope for slope in slopes if slope], QQ, len(pair.g) + 1).transpose()
        self.pair = pair.with_numbers(columns)._replace(zeros=(*pair.zeros, *vectors))

    def slack(self, found: Slack) -> Slack:
        return found

    def sum(self, X: Sum) -> Sum | None:
        """The vector Nv + u with the weight w/N has the form wanted, and w/N of the form of u too much."""
        pair, terms = self._outer, dict[Point, Vector]()
        for c, v in X.terms:
            terms[v] = terms.get(v, 0) + c
        for (v, j, sign), w in zip(self._moves, X.weights[pair.numbers :]):
            u, N = unit(j, pair.order), 1
            if w and not self._is_flat[j]:
                if not terms.get(u):
                    return None
                N = 10 ** len(str((2 * w / terms[u]).ceil()))
                terms[u] -= w / N
            tilted = tuple(N * a + sign * b for a, b in zip(v, u))
            terms[tilted] = terms.get(tilted, 0) + w / N
        return Sum([(c, v) for v, c in terms.items() if c and any(v)], X.weights[: pair.numbers])


def fixed_zeros(pair: Pair, budget: Budget) -> list[Point]:
    """New vectors v >= 0 with S[v] = 0 for all y: simple ones, and those in the kernel of a fixed block or of all S."""
    n, data = pair.order, pair.P.stack(pair.C)
    columns = dict(zip(pairs(n), data.columns()))
    found = [unit(i, n) for i in range(n) if not columns[i, i]]
    solid = {i for i in range(n) if columns[i, i] and not columns[i, i][:-1]}
    is_fixed = {place for place, column in columns.items() if not (column[:-1] or pair.apart[place])}
    neighbours = [{j for j in solid - {i} if i in solid and (min(i, j), max(i, j)) in is_fixed} for i in range(n)]
    C = pair.matrix(pair.C)
    blocks = [(c, C[c, c]) for c in islice(maximal_cliques(neighbours, budget), MOST_LISTED) if len(c) > 1]
    weights = np.random.default_rng(0).integers(1, 1000, (_SAMPLES, data.nrows())).tolist()
    K = from_rows(
        [row for S in (from_rows(weights) * data).rows() for row in from_coordinates(S.list()[: pair.entries])]
    )
    if kernel(K, budget).nrows():
        blocks.append((list(range(n)), K.transpose() * K))
    for block, M in blocks:
        rows, _ = cleared(M)
        if holds(rows, False, budget):
            found += [spread(integer_direction(v), block, n) for v in minimal_zeros(rows, budget)]
    found += [
        tuple(int(k in (i, j)) for k in range(n))
        for i, j in pairs(n)
        if columns[i, j] and not columns[i, i] + 2 * columns[i, j] + columns[j, j]
    ]
    new = [
        v
        for v in dict.fromkeys(found)
        if v not in pair.zeros and not pair.apart[np.ix_(*[np.flatnonzero(v)] * 2)].any()
    ]
    return [v for v, values in zip(new, (pair.forms(new) * data.transpose()).rows()) if not values]
