"""Gather evidence about a program over a cone, until its bounds are within the gap."""

from collections.abc import Iterator

import numpy as np

from ..._sage import QQ, Infinity, Matrix, Scalar, vector
from ...algebra.floats import one_thread
from ...algebra.matrices import from_rows
from ...certificates.optima.conic import ConicOptimum
from ...certificates.optima.statements import bounds_so_far
from ...checks import conic
from ...checks.conic import COPOSITIVE, ConicProgram, Dual, Evidence
from ...checks.optimum import is_finite
from ...display import four_digits
from ...errors import InvalidCertificate, Undecided
from ...runtime.budget import Budget
from ..rationals import combinations
from .findings import Goal, findings
from .restricting import affine_basis
from .threshold import Tangent, exact_threshold
from .translation import OverCompletelyPositive, OverCopositive, Relaxation, Translation

_REACHES = (1e4, 1e7, 1e10)  # how far out a solution is looked for, in turn, with data of size 1
_QUICK_PAIR = 40  # with so few y the exact pair takes about a second, and more often finds equal bounds


def solve(program: ConicProgram, gap: Scalar, budget: Budget) -> ConicOptimum:
    best = Best(program, budget)
    try:
        with one_thread(np.inf), np.errstate(all="ignore"):
            for evidence in _evidence(program, gap, best, budget):
                best.take(evidence)
                if best.is_within(gap):
                    return best.optimum()
        raise Undecided(best.shortfall())
    except Undecided as error:
        error.best = best.optimum() if any(best.evidence) else None
        raise


class Best:
    """The best evidence so far. Each part is checked as it comes, so all of it holds whenever the time ends."""

    def __init__(self, program: ConicProgram, budget: Budget) -> None:
        self._program, self._budget, self.evidence = program, budget, Evidence()

    def take(self, new: Evidence) -> None:
        joined = Evidence._make(part or old for part, old in zip(new, self.evidence))
        low, high = conic.bounds(self._program, self.evidence)
        lower, upper = conic.bounds(self._program, joined)
        if lower >= low and upper <= high and (lower, upper) != (low, high):
            if flaw := conic.flaw(self._program, new, self._budget):
                raise InvalidCertificate(flaw)
            self.evidence = joined
            self._budget.report("optimum", bounds_so_far(lower, upper))

    def is_within(self, gap: Scalar) -> bool:
        return bool(self._gap() <= gap)

    def _gap(self) -> Scalar:
        lower, upper = conic.bounds(self._program, self.evidence)
        if not (is_finite(lower) and is_finite(upper)):
            return 0 if lower == upper else Infinity
        return (upper - lower) / max(1, abs(lower), abs(upper))

    def shortfall(self) -> str:
        """The message for a search that has nothing left to try."""
        if is_finite(self._gap()):
            reached = f"the bounds in .best have a gap of {four_digits(self._gap())}, and the method gets no closer"
            causes = "be irrational, or not attained, or need more digits than floats have; or there is a duality gap"
            return f"{reached}. The optimum may {causes}"
        causes = "be infeasible but only just, or unbounded along no ray, or have a duality gap or no interior point"
        return f"the method finds no proof for one of the bounds. The program may {causes}"

    def optimum(self) -> ConicOptimum:
        return ConicOptimum._of(self._program, self.evidence, "conic duality")


def _evidence(program: ConicProgram, gap: Scalar, best: Best, budget: Budget) -> Iterator[Evidence]:
    """Each is a point, a point with a ray, or a dual."""
    Z = affine_basis(program.linear.E, budget)
    if Z is None:
        yield _contradiction(program, budget)
        return
    if program.cone == COPOSITIVE:
        form: Translation = OverCopositive(program, Z, budget)
        if not gap:
            yield from _at_the_threshold(program, form, budget)
    else:
        if _has_few_variables(program, Z):
            yield from _by_path(Relaxation(program, Z, budget), _REACHES[0], gap, best, budget)
        form = OverCompletelyPositive(program, Z, budget)
    for reach in _REACHES:
        yield from _by_path(form, reach, gap, best, budget)


def _has_few_variables(program: ConicProgram, Z: Matrix) -> bool:
    """The relaxation has a y for each free variable, and the exact pair has one for each other entry of M."""
    free = Z.nrows() - 1
    return program.pencil.ncols() - free > max(free, _QUICK_PAIR)


def _at_the_threshold(program: ConicProgram, form: Translation, budget: Budget) -> Iterator[Evidence]:
    for found in exact_threshold(form.pair, budget):
        if not isinstance(found, Tangent):
            yield form.evidence(found)
        elif not program.between(found.v, found.v):  # with equations, v may be a zero only where they hold
            yield form.without_matrix(found)


def _by_path(form: Translation, reach: float, gap: Scalar, best: Best, budget: Budget) -> Iterator[Evidence]:
    """The optimum; and if that is not found, whether the program is feasible, and whether it is bounded."""
    if not form.costs[:-1]:  # the objective is constant
        yield form.without_matrix()
    elif form.line is None:
        yield from map(form.evidence, findings(form.pair, Goal(float(gap), reach), budget))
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
