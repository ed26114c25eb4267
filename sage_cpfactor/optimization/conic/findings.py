"""Ever better exact solutions of the two programs of a pair; or any solution of one, or a ray of it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from ..._sage import QQ, vector
from ...algebra.matrices import from_rows, spread
from ...runtime.budget import Budget
from ..cones import FLOAT_FAILURES, independent
from . import faces, rounding
from .pair import Pair, Slack, Sum
from .path import Path

_STAGES = 16  # each divides the barrier parameter by ten, down to where floats end
_REFUTATIONS = 30  # how often a proof may fail at one stage, each time with a vector that descent had missed
_LENIENCY = 0.3  # the part of the gap that violations may be worth, until a slack is to be proved
_FINEST_GAP = 1e-7  # where a smaller one is asked for, simple rationals are tried from here on
_SIMPLE_EFFORT = 5e5  # what it may cost to show that they are optimal, beyond twice the cost so far
_ROUGH_EFFORT = 2e6  # a search that takes longer proves rough bounds on its way, in case it does not end


class Goal(NamedTuple):
    gap: float  # relative, as the user's
    reach: float  # as for ``Path``
    kinds: tuple[type, ...] = (Slack, Sum)  # the solutions that are wanted


def findings(pair: Pair, goal: Goal, budget: Budget) -> Iterator[Slack | Sum]:
    """They end when floats can do no more, or when one of the programs seems to be infeasible."""
    if Sum in goal.kinds and not pair.zeros and (D := faces.exposing(pair, budget)) is not None:
        return _by_way_of(faces.Confined(pair, D, budget), goal, budget)
    if Slack in goal.kinds:
        if vectors := faces.fixed_zeros(pair, budget):
            return _by_way_of(faces.Tangents(pair, vectors), goal, budget)
        if restricted := faces.forced(pair, budget):
            return _by_way_of(restricted, goal, budget)
    return _with_independent_rows(pair, goal, budget)


def _by_way_of(face: Any, goal: Goal, budget: Budget) -> Iterator[Slack | Sum]:
    for found in findings(face.pair, goal, budget):
        if lifted := face.slack(found) if isinstance(found, Slack) else face.sum(found):
            yield lifted


def _with_independent_rows(pair: Pair, goal: Goal, budget: Budget) -> Iterator[Slack | Sum]:
    rows = independent(pair.P, budget)
    if len(rows) < len(pair.g) and len(independent(pair.P.augment(pair.g), budget)) > len(rows):
        return
    smaller = pair._replace(P=pair.P.matrix_from_rows(rows), g=vector(QQ, [pair.g[i] for i in rows]))
    with suppress(*FLOAT_FAILURES, FloatingPointError):
        for found in _along_the_path(smaller, goal, budget):
            yield (
                found._replace(y=vector(QQ, spread(found.y, rows, len(pair.g)))) if isinstance(found, Slack) else found
            )


def _along_the_path(pair: Pair, goal: Goal, budget: Budget) -> Iterator[Slack | Sum]:
    if not pair.g and Sum in goal.kinds:
        yield pair.sum([], [], [])
    spanning = rounding.Spanning(pair, budget)
    path, start, patience = Path(pair, spanning.lasting, goal.reach, budget), budget.effort, _ROUGH_EFFORT
    path.advance(1, 0)
    for _ in range(_STAGES):
        if path.is_pressed():
            return
        value = path.g @ path.y() + float(pair.offset)
        size, spent = max(1, abs(value) - path.gap()), budget.effort - start
        budget.report("central path", f"a gap of {path.gap() / size:.1e}")
        room = goal.gap * size - path.gap()
        if len(goal.kinds) == 2 and path.gap() < max(goal.gap, _FINEST_GAP) * size / 2:
            yield from budget.within(_SIMPLE_EFFORT + 2 * spent, partial(_simple, path, goal, budget)) or []
        if room > path.gap() or (goal.gap < _FINEST_GAP and path.gap() < _FINEST_GAP * size):
            if Sum in goal.kinds and (X := spanning.exact(path)):
                yield X
            if Slack in goal.kinds and (
                S := _inner_slack(path, min(room, size) / 2 if room > 0 else path.gap(), budget)
            ):
                yield S
        elif spent > patience:
            patience *= 4
            rough = spanning.exact(path), budget.within(spent / 4, partial(_inner_slack, path, path.gap(), budget))
            yield from filter(None, rough)
        path.advance(10, _LENIENCY)


def _inner_slack(path: Path, room: float, budget: Budget) -> Slack | None:
    for _ in range(_REFUTATIONS):
        path.advance(1, 0)
        y = rounding.inner_point(path, room)
        found = None if y is None else rounding.proved(path.pair, y, budget)
        if found is None or isinstance(found, Slack):
            return found
        if not path.add([found]):
            break
    return None


def _simple(path: Path, goal: Goal, budget: Budget) -> list[Slack | Sum]:
    """Solutions in simple rationals. Given one, a solution of the other program with SX = 0 shows both optimal."""
    pair = path.pair
    y, X = rounding.simple_point(path), rounding.simple_sum(path, budget)
    S = None if y is None else rounding.proved(pair, y, budget)
    found: list[Any] = [S if isinstance(S, Slack) else None, X]
    if found[0] and X and not pair.slack(y) * X.form(pair.order, budget):
        return found
    if found[0]:
        face = faces.Confined(pair, pair.slack(y), budget)
        if partner := any_sum(face.pair, goal.reach, budget):
            return [found[0], face.sum(partner)]
    if X:
        vectors = [v for _, v in X.terms]
        tight = faces.Restricted(pair, vectors, X.weights.support(), None, budget)
        if tight.pair and (other := any_slack(faces.Tangents(tight.pair, vectors).pair, goal.reach, budget)):
            return [tight.slack(other), X]
    return list(filter(None, found))


def any_sum(pair: Pair, reach: float, budget: Budget) -> Sum | None:
    """The trace stands in for the objective, so that the other program has interior points."""
    found: Any = findings(pair._replace(C=pair.trace(), zeros=()), Goal(math.inf, reach, (Sum,)), budget)
    return next(found, None)


def any_slack(pair: Pair, reach: float, budget: Budget) -> Slack | None:
    """Likewise, the objective becomes that of an X which is deep inside the cone."""
    X = vector(QQ, [1] * len(pair.C)) + pair.order * pair.trace()
    found: Any = findings(pair._replace(g=pair.P * X), Goal(math.inf, reach, (Slack,)), budget)
    return next(found, None)


def sum_ray(pair: Pair, reach: float, budget: Budget) -> Sum | None:
    """An X with PX = 0 and CX < 0. Then no slack is copositive."""
    g = vector(QQ, [0] * len(pair.g) + [-1])
    return any_sum(pair._replace(P=pair.P.stack(pair.C), g=g), reach, budget)


def slack_ray(pair: Pair, reach: float, budget: Budget) -> Slack | None:
    """A y with yP copositive and g y < 0. Then there is no X."""
    if not pair.g:
        return None
    falling = from_rows([[*(-pair.g / max(map(abs, pair.g))), -1]]).transpose()
    return any_slack(pair._replace(C=0 * pair.C).with_numbers(falling), reach, budget)
