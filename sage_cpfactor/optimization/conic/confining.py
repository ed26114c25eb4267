"""Where no X is inside its cone: the smaller pair to which a slack confines them all, and the way back from that."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._sage import QQ, Matrix, Vector, vector
from ...algebra.matrices import cleared, evaluate, from_rows, integer_direction, pairs, spread
from ...copositive.violation import holds, minimal_zeros
from ...runtime import effort
from ...runtime.budget import Budget
from ..rationals import kernel, minimize, power_of_two
from .pair import Pair, Slack, Sum, combination, samples
from .slacks import proved

_LIFTS = 40  # how often the multiple of D is raised. That reaches beyond any ratio that floats could have produced
_OVERSHOOT = 4  # times the multiple that the last violating vector asks for, so that few proofs fail
_GUESS_EFFORT = 1e5  # to see whether one constraint is copositive


class Confined:
    """The pair whose X are those with DX = 0, for a copositive D. Their vectors are zeros of D.

    Each zero is a sum of minimal ones that D joins in pairs. So these, the rows of R, become the indices. A slack
    that must go back through a further such pair needs to be ``inside`` its cone, where it can be.
    """

    def __init__(self, pair: Pair, D: Vector, budget: Budget, inside: bool = False) -> None:
        self._outer, self._D, self._budget, self._inside = pair, D, budget, inside
        B = pair.matrix(D)
        rays = sorted(map(integer_direction, minimal_zeros(cleared(B)[0], budget)), reverse=True)
        self._R = R = from_rows(rays, QQ, pair.order)
        self._numbers = [k for k, x in enumerate(D[pair.entries :]) if not x]

        supports = _is_nonzero(R)
        apart = _is_nonzero(R * B * R.transpose()) | (supports @ pair.apart @ supports.T)
        inner = pair._replace(apart=apart, zeros=())

        def seen(S: Vector) -> list[Vector]:
            budget.spend(effort.fractions(3 * (len(S) + apart.size)))
            M = R * pair.plain_matrix(S) * R.transpose()
            return inner.entries_of(M) + [S[pair.entries + k] for k in self._numbers]

        C = vector(QQ, seen(pair.C))
        P, shown = (from_rows(list(map(seen, M.rows())), QQ, len(C)) for M in (pair.P, pair.shown))
        self.pair = inner._replace(P=P, C=C, shown=shown)

    def sum(self, X: Sum) -> Sum:
        terms = [(c, tuple(map(int, vector(QQ, v) * self._R))) for c, v in X.terms]
        return Sum(terms, vector(QQ, spread(X.weights, self._numbers, self._outer.numbers)))

    def slack(self, found: Slack) -> Slack | None:
        """Add a multiple of D, which must cost nothing. If S is positive at the zeros of D, a large one will do."""
        pair, D = self._outer, self._D
        d, S = combination(pair.P, D, self._budget), pair.slack(found.y)
        assert d is not None, "D is a direction of the slack"
        times = max([0, *(-s / x for s, x in zip(S[pair.entries :], D[pair.entries :]) if x)]) + self._inside
        for _ in range(_LIFTS):
            v = proved(pair, found.y + times * d, self._budget)
            if v is None or isinstance(v, Slack):
                return v
            value = evaluate(pair.matrix(S + times * D).rows(), v)
            rise = evaluate(pair.matrix(D).rows(), v)
            if not rise:
                return None
            times = _OVERSHOOT * power_of_two(times - value / rise)
        return None


def _is_nonzero(M: Matrix) -> np.ndarray:
    return np.array(list(map(bool, M.list())), dtype=bool).reshape(M.dimensions())


def exposing(pair: Pair, budget: Budget) -> Vector | None:
    """A nonzero copositive D = yP with g y = 0, so that all X have DX = 0. Only the usual kinds are looked for."""
    equations = pair.P.augment(pair.g)
    for D in _suspects(pair, equations, budget):
        if D and combination(equations, vector(QQ, [*D, 0]), budget) is not None:
            return D

    # The nonnegative D with the largest sum, up to 1.
    total = pair.P * vector(QQ, [1] * len(pair.C))
    signs = pair.P.transpose().augment(vector(QQ, len(pair.C)))
    found = minimize(-total, signs.stack(vector(QQ, [*-total, 1])), from_rows([[*pair.g, 0]]), budget)
    return vector(QQ, found.primal) * pair.P or None


def _suspects(pair: Pair, equations: Matrix, budget: Budget) -> Iterator[Vector]:
    """Copositive matrices: for the entries of X that are fixed at 0, for its kernels, and among the constraints."""
    fixed, matrices = _solutions(pair, equations, budget)
    yield vector(QQ, [int(fixed.get(k) == 0) for k in range(len(pair.C))])

    known = {place for k, place in enumerate(pairs(pair.order)) if k in fixed or pair.apart[place]}
    for block in [list(range(pair.order)), *pair.blocks(known, budget)]:
        rows = [row for X in matrices for row in X[block, block].rows()]
        if basis := kernel(from_rows(rows, QQ, len(block)), budget).rows():
            K = from_rows([spread(u, block, pair.order) for u in basis])
            D = vector(QQ, pair.entries_of(K.transpose() * K) + [0] * pair.numbers)
            if not pair.apart.any() or holds(cleared(pair.matrix(D))[0], False, budget):
                yield D

    for row in (row for row, cost in zip(pair.P.rows(), pair.g) if not cost):
        for D in (row, -row):
            M = pair.matrix(D)
            is_plausible = all(x >= 0 for x in [*D[pair.entries :], *M.diagonal()])
            if is_plausible and budget.within(_GUESS_EFFORT, partial(holds, cleared(M)[0], False, budget)):
                yield D


def _solutions(pair: Pair, equations: Matrix, budget: Budget) -> tuple[dict[int, Vector], list[Matrix]]:
    """Of the X that solve the equations, in a cone or not: the places that are fixed, and some random matrices."""
    size = len(pair.C)
    budget.spend(effort.fractions(10 * equations.nrows() * size))
    echelon = equations.echelon_form(algorithm="flint")
    pivots = [k for k in echelon.pivots() if k < size]
    free = sorted(set(range(size)) - set(pivots))
    sides, moving = echelon.column(size)[: len(pivots)], echelon[: len(pivots)].matrix_from_columns(free)
    fixed = {k: side for k, side, row in zip(pivots, sides, moving.rows()) if not row}

    def solution(values: Vector) -> Matrix:
        return pair.matrix_of_form(spread([*values, *(sides - moving * values)], free + pivots, size))

    return fixed, list(map(solution, samples(len(free))))
