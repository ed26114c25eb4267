"""A program over a cone as a pair of dual programs, and the solutions of that pair as evidence about the program."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._sage import QQ, Infinity, Matrix, Scalar, Vector, vector
from ...algebra.floats import one_thread
from ...algebra.matrices import from_rows, pairs, zeros
from ...certificates.optima.conic import ConicOptimum
from ...checks import conic
from ...checks.conic import COPOSITIVE, ConicProgram, Dual, Evidence, Feasible, Reason
from ...checks.optimum import is_finite
from ...display import four_digits
from ...errors import InvalidCertificate, Undecided
from ...runtime.budget import Budget
from ...search.core.shrink import few_terms
from ..rationals import combinations, independent, kernel, power_of_two, rescaled
from . import findings
from .findings import Goal
from .pair import Pair, Slack, Sum, unit
from .restricting import affine_basis
from .threshold import Tangent, exact_threshold

_REACHES = (1e4, 1e7, 1e10)  # how far out a solution is looked for, in turn, with data of size 1


def solve(program: ConicProgram, gap: Scalar, budget: Budget) -> ConicOptimum:
    best = Best(program, budget)
    try:
        with one_thread(np.inf), np.errstate(all="ignore"):
            for evidence in _evidence(program, gap, best, budget):
                best.take(evidence)
                if best.is_within(gap):
                    return best.optimum()
        raise budget.undecided(
            "the reach of the method: the program may have a duality gap, or an optimum that is not attained, or need "
            "more digits than floats have"
        )
    except Undecided as error:
        error.best = best.optimum() if any(best.evidence) else None
        raise


class Best:
    """The best evidence so far. Each part is checked as it comes, so all of it holds whenever the time ends."""

    def __init__(self, program: ConicProgram, budget: Budget) -> None:
        self._program, self._budget, self.evidence = program, budget, Evidence()

    def take(self, new: Evidence) -> None:
        joined = Evidence._make(part or old for part, old in zip(new, self.evidence))
        (low, high), (lower, upper) = (conic.bounds(self._program, e) for e in (self.evidence, joined))
        if lower >= low and upper <= high and (lower, upper) != (low, high):
            if flaw := conic.flaw(self._program, new, self._budget):
                raise InvalidCertificate(flaw)
            self.evidence = joined
            ends = (four_digits(x) if is_finite(x) else x for x in (lower, upper))
            self._budget.report("optimum", "between {} and {}".format(*ends))

    def is_within(self, gap: Scalar) -> bool:
        lower, upper = conic.bounds(self._program, self.evidence)
        if not (is_finite(lower) and is_finite(upper)):
            return bool(lower == upper)
        return bool(upper - lower <= gap * max(1, abs(lower), abs(upper)))

    def optimum(self) -> ConicOptimum:
        return ConicOptimum._of(self._program, self.evidence, "conic duality")


def _evidence(program: ConicProgram, gap: Scalar, best: Best, budget: Budget) -> Iterator[Evidence]:
    """Each is a point, a point with a ray, or a dual."""
    Z = affine_basis(program.linear.E, budget)
    if Z is None:
        yield _contradiction(program, budget)
        return
    form = (OverCopositive if program.cone == COPOSITIVE else OverCompletelyPositive)(program, Z, budget)
    if program.cone == COPOSITIVE and Z.nrows() == 2 and not gap:
        for found in exact_threshold(form.pair, budget):
            if not isinstance(found, Tangent):
                yield form.evidence(found)
            elif not program.between(found.v, found.v):  # with equations, v may be a zero only where they hold
                yield form.without_matrix(found)
    for reach in _REACHES:
        if not any(form.costs[:-1]):
            yield form.without_matrix()
        elif form.line is None:
            yield from map(form.evidence, findings.findings(form.pair, Goal(float(gap), reach), budget))
        if best.evidence.point is None:
            if point := form.any_point(reach):
                yield Evidence(point)
            elif dual := form.infeasibility(reach):
                yield Evidence(dual=dual)
        if best.evidence.point and not best.evidence.dual and (ray := form.line or form.ray(reach)):
            yield Evidence(best.evidence.point, ray)


def _contradiction(program: ConicProgram, budget: Budget) -> Evidence:
    """The equations alone add up to -1 = 0."""
    linear = program.linear
    e = from_rows([[0] * len(linear.variables) + [1]])
    weights = vector(QQ, [0] * linear.G.nrows() + combinations(linear.E, -e, budget).list())
    return Evidence(dual=Dual(linear.sign() * Infinity, 0 * program.matrix(e.row(0)), [], weights))


class Form:
    """A program in the variables y, with z = (y, 1) Z, for which its equations hold. Its ``costs`` are minimized.

    ``data`` takes (y, 1) to the upper triangle of M(z) and the inequalities, which are scaled to the size of M.
    """

    pair: Pair
    line: Feasible | None = None  # a ray that changes nothing but the objective, if the pair cannot express that

    def __init__(self, program: ConicProgram, Z: Matrix, budget: Budget) -> None:
        self._program, self._Z, self._budget = program, Z, budget
        self.order = program.matrix(Z.row(0)).nrows()
        self.costs = program.linear.sign() * (Z * program.objective())
        entries, numbers = Z * program.pencil, Z * program.linear.G.transpose()
        size = max(map(abs, entries.list()), default=0) or QQ.one()
        self._scales = vector(QQ, [power_of_two(size / (max(map(abs, g)) or size)) for g in numbers.columns()])
        self.data = entries.augment(rescaled([], numbers, self._scales))
        self._apart = np.zeros((self.order, self.order), dtype=bool)

    def feasible(self, y: Vector, last: int, reason: Reason) -> Feasible:
        return Feasible(vector([*y, last]) * self._Z, reason)

    def dual(self, Y: Matrix, reason: Reason, weights: Vector, is_ray: bool = False, tangent: Any = None) -> Dual:
        """With the weights of the equations, and the bound that all this gives."""
        program, linear = self._program, self._program.linear
        weights = weights.pairwise_product(self._scales)
        rest = (0 if is_ray else linear.sign()) * program.objective() - program.pairing(Y) - weights * linear.G
        if tangent:
            rest = rest - program.between(*tangent)
        rows = linear.E.stack(from_rows([[0] * len(linear.variables) + [1]]))
        *more, least = rows.solve_left(rest)
        value = linear.sign() * (Infinity if is_ray else least)
        return Dual(value, Y, reason, vector(rest.base_ring(), [*weights, *more]), tangent)

    def without_matrix(self, tangent: Any = None) -> Evidence:
        """The bound that needs no Y, and no inequality."""
        return Evidence(dual=self.dual(zeros(self.order, self.order), [], 0 * self._scales, tangent=tangent))

    def evidence(self, found: Any) -> Evidence:
        raise NotImplementedError

    def any_point(self, reach: float) -> Feasible | None:
        raise NotImplementedError

    def infeasibility(self, reach: float) -> Dual | None:
        raise NotImplementedError

    def ray(self, reach: float) -> Feasible | None:
        raise NotImplementedError


class OverCopositive(Form):
    """The slack is M(z), and X gives the bound."""

    def __init__(self, program: ConicProgram, Z: Matrix, budget: Budget) -> None:
        super().__init__(program, Z, budget)
        self.pair = Pair(
            self.data[:-1], self.data.row(-1), self.costs[:-1], self.costs[-1], self._apart, self.data[-1:]
        )

    def _dual(self, X: Sum, is_ray: bool) -> Dual:
        terms = few_terms(X.terms, self.order, self._budget)
        return self.dual(X.matrix(self.order, self._budget), terms, X.weights, is_ray)

    def evidence(self, found: Any) -> Evidence:
        if isinstance(found, Slack):
            return Evidence(self.feasible(found.y, 1, found.steps))
        return Evidence(dual=self._dual(found, False))

    def any_point(self, reach: float) -> Feasible | None:
        found = findings.any_slack(self.pair, reach, self._budget)
        return found and self.feasible(found.y, 1, found.steps)

    def infeasibility(self, reach: float) -> Dual | None:
        found = findings.sum_ray(self.pair, reach, self._budget)
        return found and self._dual(found, True)

    def ray(self, reach: float) -> Feasible | None:
        found = findings.slack_ray(self.pair, reach, self._budget)
        return found and self.feasible(found.y, 0, found.steps)


class OverCompletelyPositive(Form):
    """X is M(z), the rows of P are the equations that all M(z) satisfy, and the slack gives the bound."""

    def __init__(self, program: ConicProgram, Z: Matrix, budget: Budget) -> None:
        super().__init__(program, Z, budget)
        forms = rescaled([], self.data, [1 if i == j else 2 for i, j in pairs(self.order)])
        moves, self._start = forms[:-1], forms.row(-1)
        rows = independent(moves, budget)
        identity = from_rows([unit(k, len(rows)) for k in range(len(rows))], QQ, len(rows))
        self._reading = zeros(moves.nrows(), moves.ncols())  # takes X less the start to a y that gives it
        for i, row in zip(rows, combinations(moves.matrix_from_rows(rows).transpose(), identity, budget).rows()):
            self._reading[i] = row
        P, C = kernel(moves, budget), self.costs[:-1] * self._reading
        self.pair = Pair(P, C, P * self._start, C * self._start - self.costs[-1], self._apart, self._reading)
        for d in kernel(moves.transpose(), budget).rows():
            if slope := d * self.costs[:-1]:
                self.line = self.feasible(-slope.sign() * d, 0, [])

    def _feasible(self, X: Sum, last: int) -> Feasible:
        y = self._reading * (X.form(self.order, self._budget) - last * self._start)
        return self.feasible(y, last, few_terms(X.terms, self.order, self._budget))

    def _dual(self, found: Slack, is_ray: bool) -> Dual:
        S = found.y * self.pair.P if is_ray else self.pair.slack(found.y)
        return self.dual(self.pair.matrix(S), found.steps, S[self.pair.entries :], is_ray)

    def evidence(self, found: Any) -> Evidence:
        return (
            Evidence(dual=self._dual(found, False)) if isinstance(found, Slack) else Evidence(self._feasible(found, 1))
        )

    def any_point(self, reach: float) -> Feasible | None:
        found = findings.any_sum(self.pair, reach, self._budget)
        return found and self._feasible(found, 1)

    def infeasibility(self, reach: float) -> Dual | None:
        found = findings.slack_ray(self.pair, reach, self._budget)
        return found and self._dual(found, True)

    def ray(self, reach: float) -> Feasible | None:
        found = findings.sum_ray(self.pair, reach, self._budget)
        return found and self._feasible(found, 0)
