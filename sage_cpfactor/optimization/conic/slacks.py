"""From a point of the central path to an exact y with short numbers, whose slack is proved copositive."""

import math

import numpy as np

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra.floats import Array
from ...algebra.matrices import Point, cleared
from ...copositive.violation import steps_or_vector
from ...runtime.budget import Budget
from ...search.core.finding import Terms
from ...search.pipeline import Pipeline
from ..rationals import floats
from .pair import Pair, Slack
from .path import NOISE, Path

DIGITS = 17  # beyond which a float has no more to give

_FEWEST_DIGITS = -2  # a variable that hardly matters may be rounded to a hundred times its unit
_REFUTATIONS = 30  # how often a proof may fail at one centre, each time with a vector that descent had missed
# Enough for most matrices on the boundary up to order 10, and for several attempts at a large one inside the cone.
_FACTORING_EFFORT, _EFFORT_PER_ENTRY = 1e6, 1e3


class TooLoose(Exception):
    """A slack of a relaxed pair has no factorization that is soon found. Nor will one nearer the end of the path."""


def decimal(x: float, error: float) -> Scalar:
    """The float as a decimal with no more digits than this error asks for."""
    step = QQ(10) ** math.floor(math.log10(error))
    return round(x / float(step)) * step


def proved(pair: Pair, y: Vector, budget: Budget) -> Slack | Point | None:
    """The solution y; or a vector that its matrix violates; or None if it fails in another way."""
    S = pair.slack(y)
    if any(x < 0 for x in S[pair.entries :]):
        return None
    if pair.is_relaxed:
        terms = factorization(pair.matrix(S), budget)
        return None if terms is None else Slack(y, terms)
    found = steps_or_vector(pair.matrix(S), 0, budget)
    return Slack(y, found) if isinstance(found, list) else found


def factorization(M: Matrix, budget: Budget) -> Terms | None:
    """Its terms, if the searches of ``cp_factorization`` soon find them."""
    Q, denominator = cleared(M)
    search = filter(None, Pipeline("auto", True, 0, budget).search(Q))
    finding = budget.within(_FACTORING_EFFORT + _EFFORT_PER_ENTRY * len(Q) ** 2, lambda: next(search, None))
    if finding is None or finding.terms is None:
        return None
    return [(c / denominator, v) for c, v in finding.terms]


def inner_slack(path: Path, room: float, budget: Budget) -> Slack | None:
    """One whose value is above that of the centre by at most ``room``."""
    for _ in range(_REFUTATIONS):
        path.advance(1, 0)
        y = _inner_point(path, room)
        if y is None:
            break
        found = proved(path.pair, y, budget)
        if found is None and path.pair.is_relaxed:
            raise TooLoose
        if found is None or isinstance(found, Slack):
            return found
        if not path.add([found]):
            break
    return None


def _inner_point(path: Path, room: float) -> Vector | None:
    """Decimals that seem feasible with a margin. Half the room goes to moving inward, and half to rounding."""
    y = path.y()
    for deep in path.centres:
        if (path.on_pool(path.C + deep @ path.P) >= -NOISE * path.unit).all():
            loss = max(room, path.g @ (deep - y))
            y = y + (deep - y) * (room / 2 / loss)
            break

    floor = np.maximum(path.on_pool(path.C + y @ path.P) / 2, 0)
    units = path.unit / np.abs(path.P).max(axis=1, initial=0)
    for digits in range(_FEWEST_DIGITS, DIGITS):
        near = vector(QQ, [decimal(x, unit / 10.0**digits) for x, unit in zip(y, units)])
        if path.g @ (floats(near) - y) <= room / 2 and seems_feasible(path, near, floor):
            return near
    return None


def seems_feasible(path: Path, y: Vector, floor: Array) -> bool:
    """Whether the slacks of the pool are at least the ``floor``, and descent finds no violation."""
    moves = floats(y)
    S = path.C + moves @ path.P
    noise = NOISE * (np.abs(path.C) + np.abs(moves) @ np.abs(path.P)).max(initial=0)
    return bool((path.on_pool(S) >= floor - noise).all()) and not path.violations(S, noise)
