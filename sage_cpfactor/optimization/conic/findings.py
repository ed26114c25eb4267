"""Ever better exact solutions of the two programs of a pair; or any solution of one, or a ray of it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ..._sage import QQ, vector
from ...algebra.matrices import from_rows, spread
from ...runtime.budget import Budget
from ..rationals import FLOAT_FAILURES, independent
from .confining import Confined, exposing
from .pair import Pair, Slack, Sum
from .path import LENIENCY, Path
from .restricting import Forced, Restricted, Tangents, affine_basis, fixed_zeros, forced, tilts
from .simple import simple_slack, simple_sum, sum_on_kernel
from .slacks import TooLoose, inner_slack
from .sums import Spanning

_SHRINKING = 10  # each stage divides the barrier parameter by this
_STAGES = 16  # that is down to where floats end
_FINEST_GAP = 1e-7  # where a smaller one is asked for, exact solutions are tried from here on
_SIMPLE_EFFORT = 1.5e6  # what simple rationals may cost, beyond as much as the path did
_ROUGH_EFFORT = 2e6  # a search that takes longer proves rough bounds on its way, in case it does not end
_ROUGH_RATIO = 4  # it does so again when it has spent so many times as much, and with that part of its effort


class Goal(NamedTuple):
    gap: float  # relative, as the user's
    reach: float  # as for ``Path``
    slacks: bool = True  # whether those are wanted
    sums: bool = True
    inside: bool = False  # as for ``Confined``


def findings(pair: Pair, goal: Goal, budget: Budget) -> Iterator[Slack | Sum]:
    """They end when floats can do no more, or when one of the programs seems to be infeasible."""
    if pair.is_relaxed:  # its faces are not those of the copositive cone
        return _with_independent_rows(pair, goal, budget)
    if goal.sums and not pair.zeros and (D := exposing(pair, budget)) is not None:
        return _by_way_of(Confined(pair, D, budget, goal.inside), goal._replace(inside=True), budget)
    if goal.slacks:
        if vectors := fixed_zeros(pair, budget):
            return _by_way_of(Tangents(pair, vectors, budget), goal, budget)
        if restricted := forced(pair, budget):
            return _by_way_of(restricted, goal, budget)
    return _with_independent_rows(pair, goal, budget)


def _by_way_of(face: Confined | Tangents | Forced, goal: Goal, budget: Budget) -> Iterator[Slack | Sum]:
    for found in findings(face.pair, goal, budget):
        if lifted := face.slack(found) if isinstance(found, Slack) else face.sum(found):
            yield lifted


def _with_independent_rows(pair: Pair, goal: Goal, budget: Budget) -> Iterator[Slack | Sum]:
    m, rows = len(pair.g), independent(pair.P, budget)
    if len(rows) < m and len(independent(pair.P.augment(pair.g), budget)) > len(rows):
        return  # the equations for X contradict each other
    smaller = pair._replace(P=pair.P.matrix_from_rows(rows), g=vector(QQ, [pair.g[i] for i in rows]))
    with suppress(*FLOAT_FAILURES, FloatingPointError, TooLoose):
        for found in _along_the_path(smaller, goal, budget):
            if isinstance(found, Slack):
                found = found._replace(y=vector(QQ, spread(found.y, rows, m)))
            yield found


def _along_the_path(pair: Pair, goal: Goal, budget: Budget) -> Iterator[Slack | Sum]:
    if goal.sums and not pair.g:
        yield pair.sum([], [], [])
    start, patience = budget.effort, _ROUGH_EFFORT
    spanning = Spanning(pair, budget)
    path = Path(pair, spanning.lasting, goal.reach, budget)

    for _ in range(_STAGES):
        if path.is_pressed():
            return
        value, gap, spent = path.g @ path.y() + float(pair.offset), path.gap(), budget.effort - start
        size = max(1, abs(value) - gap)
        budget.report("central path", f"a gap of {gap / size:.1e}")

        if 2 * gap < max(goal.gap, _FINEST_GAP) * size:
            if goal.slacks and goal.sums:
                yield from budget.within(_SIMPLE_EFFORT + spent, partial(_simple, path, goal.reach, budget)) or []
            if goal.sums and (X := spanning.exact(path) or simple_sum(path, budget)):
                yield X
            room = min(goal.gap * size - gap, size) / 2
            if goal.slacks and (S := inner_slack(path, room if room > 0 else gap, budget)):
                yield S
        elif spent > patience:
            patience *= _ROUGH_RATIO
            if X := spanning.exact(path):
                yield X
            if S := budget.within(spent / _ROUGH_RATIO, partial(inner_slack, path, gap, budget)):
                yield S
        path.advance(_SHRINKING, LENIENCY)


def _simple(path: Path, reach: float, budget: Budget) -> list[Slack | Sum]:
    """Solutions in simple rationals. Given one, a solution of the other program with SX = 0 shows both optimal."""
    pair, S, X = path.pair, simple_slack(path, budget), simple_sum(path, budget)
    if S and X and not pair.slack(S.y) * X.form(pair.order, budget):
        return [S, X]
    if S and (partner := _sum_orthogonal_to(S, pair, reach, budget)):
        return [S, partner]
    if X and not pair.is_relaxed and (other := _slack_orthogonal_to(X, pair, reach, budget)):
        return [other, X]
    return [found for found in (S, X) if found]


def _sum_orthogonal_to(S: Slack, pair: Pair, reach: float, budget: Budget) -> Sum | None:
    if pair.is_relaxed:
        return sum_on_kernel(S, pair, budget)
    face = Confined(pair, pair.slack(S.y), budget)
    found = any_sum(face.pair, reach, budget)
    return found and face.sum(found)


def _slack_orthogonal_to(X: Sum, pair: Pair, reach: float, budget: Budget) -> Slack | None:
    """It vanishes at the vectors of X, so it has no slope within their supports."""
    vectors = [v for _, v in X.terms]
    slopes = [tilt.slope for tilt in tilts(pair, vectors, budget) if tilt.sign < 0]
    numbers = pair.values(pair.data, [], X.weights.support(), budget)
    Z = affine_basis(numbers.stack(from_rows(slopes, QQ, numbers.ncols())), budget)
    if Z is None:
        return None
    face = Restricted(pair, Z, budget)
    found = any_slack(Tangents(face.pair, vectors, budget).pair, reach, budget)
    return found and face.slack(found)


def any_sum(pair: Pair, reach: float, budget: Budget) -> Sum | None:
    """The trace stands in for the objective, so that the other program has interior points."""
    found = findings(pair._replace(C=pair.trace(), zeros=()), Goal(math.inf, reach, slacks=False), budget)
    return next((X for X in found if isinstance(X, Sum)), None)


def any_slack(pair: Pair, reach: float, budget: Budget) -> Slack | None:
    """Likewise, the objective becomes that of an X which is deep inside the cone."""
    X = vector(QQ, [1] * len(pair.C)) + pair.order * pair.trace()
    goals = [Goal(math.inf, reach, sums=False)]
    if pair.is_relaxed:  # it is not cut down to its face, so without an interior only a simple optimum can be exact
        goals.append(Goal(_FINEST_GAP, reach))
    found = (S for goal in goals for S in findings(pair._replace(g=pair.P * X), goal, budget))
    return next((S for S in found if isinstance(S, Slack)), None)


def sum_ray(pair: Pair, reach: float, budget: Budget) -> Sum | None:
    """An X with PX = 0 and CX < 0. Then no slack is copositive."""
    g = vector(QQ, [0] * len(pair.g) + [-1])
    return any_sum(pair._replace(P=pair.data, g=g), reach, budget)


def slack_ray(pair: Pair, reach: float, budget: Budget) -> Slack | None:
    """A y with yP copositive and g y < 0. Then there is no X."""
    if not pair.g:
        return None
    size = max(map(abs, pair.P.list())) or 1  # the path needs this number to be about as large as the others
    falling = size * from_rows([[*(-pair.g / max(map(abs, pair.g))), -1]])
    return any_slack(pair._replace(C=0 * pair.C).with_numbers(falling), reach, budget)
