"""On one piece: look for low points, and try to prove that there are no others, until no new ones turn up.

Values are those of the objective times its sign, so they are always minimized.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..._sage import Infinity, Scalar, Vector
from ...certificates.optima.statements import bounds_so_far
from ...checks.optimum import Bound, Program
from ...copositive.programs import exact_effort, room_within, shortened
from ...runtime.budget import Budget
from ..rationals import FLOAT_FAILURES
from .cuts import Spread
from .far_constraints import Needed
from .minima import Minima, Zero
from .proving import Proving
from .reduction import Proof

_FIRST_STARTS, _LATER_STARTS = 48, 12  # on the whole, and on a piece. What they miss, a failed relaxation points to
_REACHES = np.repeat([1, 3, 9], 6)  # of the starts around such a failure, in its standard deviations
_FOLLOWED = 8  # of the points that any starts reach, at most, to the end. Each costs about as much as all starts
_TIE_PARTS = 100  # of the room for each slack. A proof absorbs values that differ by one of them
_TRIAL_DROP = 10  # resolutions. A trial at so much lower a bound fails sooner, and shows better where to cut


class Best:
    """What all pieces share: the best ``point`` z so far with its ``value``, and the gap that is allowed below that."""

    def __init__(self, program: Program, gap: Scalar, budget: Budget) -> None:
        self.gap, self.exact_effort = gap, exact_effort(gap, program.Q)
        self._sign, self._G, self._budget = program.sign(), program.G, budget
        self.point: Vector | None = None
        self.value: Scalar = Infinity
        self.loose: Bound | None = None  # a rough bound on the other side, which has been checked
        self.random = np.random.default_rng(0)

    def take(self, minima: Minima) -> None:
        if minima.value < self.value:
            z = minima.best * minima.slacks.Z
            if any(slack < 0 for slack in self._G * z):
                raise Needed
            self.point, self.value = z, minima.value
        proved = self.loose.value if self.loose else -self._sign * Infinity
        self._budget.report("optimum", bounds_so_far(*sorted([self._sign * self.value, proved])))

    def room(self) -> Scalar:
        return room_within(self.gap, self.value)


class Attempt:
    def __init__(self, minima: Minima, best: Best, budget: Budget) -> None:
        self._minima, self._best, self._budget = minima, best, budget
        self._proving = Proving(minima, budget)

    def run(self, known: list[Vector], is_whole: bool) -> Proof | Spread | None:
        """A proof; or else, if floats can tell, where to cut. ``known`` has some low points of the piece."""
        minima, slacks = self._minima, self._minima.slacks
        is_convex = is_whole and minima.is_nearly_convex()
        starts = 1 + self._best.random.standard_normal((_FIRST_STARTS if is_whole else _LATER_STARTS, slacks.m))
        points = known + minima.candidates(starts, 1 if is_convex else _FOLLOWED)
        if is_convex and (proof := self._within_gap(self._proving.by_tangent)):
            return proof
        self._polish(points)
        if slacks.m == slacks.r:
            return self._directly()

        while not (proof := self._by_relaxation()):
            earlier = len(minima.zeros)
            spread, points = self._probed()
            self._polish(points)
            if not self._ties(minima.zeros[earlier:]):
                return spread
        return proof

    def _directly(self) -> Proof:
        """Each violating vector is a lower point, and leads to a new zero."""
        while True:
            found = self._within_gap(partial(self._proving.directly, self._best.value))
            if isinstance(found, Proof):
                return found
            start = self._minima.slacks.scaled(found)
            self._polish([found, *self._minima.candidates(start[None], 1)], thoroughly=True)

    def _by_relaxation(self) -> Proof | None:
        """Floats need a margin. Where the piece has points about as low as the best, they need to know those."""
        minima, proving, best = self._minima, self._proving, self._best
        rays, room = minima.rays(), best.room()
        if room > minima.resolution and self._budget.effort > best.exact_effort:
            return proving.by_relaxation(shortened(best.value, room) - room, rays, 0)
        if minima.value > best.value + minima.resolution:
            return proving.by_relaxation(best.value, rays, 0)
        if not rays and not proving.is_promising(minima.value - _TRIAL_DROP * minima.resolution):
            return None

        self._polish(minima.neighbours([zero.y for zero in self._ties(minima.zeros)], best.random))
        ties = self._ties(minima.zeros)
        is_exact = all(zero.multipliers is not None and zero.value in (None, minima.value) for zero in ties)
        return proving.by_relaxation(minima.value, [zero.y for zero in ties], 0 if is_exact else best.room())

    def _probed(self) -> tuple[Spread | None, list[Vector]]:
        """Where the relaxation has failed, and the low points that local search finds there."""
        minima = self._minima
        with suppress(*FLOAT_FAILURES):
            spread = Spread(self._proving.relaxation.moments)
            moves = self._best.random.standard_normal((len(_REACHES), minima.slacks.m)) @ spread.moves.T
            starts = spread.origin + _REACHES[:, None] * moves
            return spread, minima.settled(spread.origin) + minima.candidates(starts, _FOLLOWED)
        return None, []

    def _polish(self, points: list[Vector], thoroughly: bool = False) -> None:
        """With a gap, this is given up where it takes long. Being ``thoroughly`` done, it takes turns with the rest."""
        minima = self._minima
        allowance = max(self._best.exact_effort, self._budget.effort if thoroughly else 0)
        for y in points:
            minima.polish(y, allowance)
        if minima.value <= minima.ceiling:
            minima.polish_best(allowance)
        self._best.take(minima)

    def _within_gap(self, prove: Callable[[Scalar], Any]) -> Any:
        """``prove`` takes the room that it may use. It gets none, unless it then fails or takes long."""
        found = self._budget.within(self._best.exact_effort, partial(prove, 0))
        self._best.take(self._minima)
        if found is None and self._best.gap:
            return prove(self._best.room())
        return found

    def _ties(self, zeros: list[Zero]) -> list[Zero]:
        """The flat rays, and the points that are as low as the best of the piece, up to a small part of the room."""
        limit = self._minima.value + self._best.room() / (_TIE_PARTS * self._minima.slacks.m)
        return [zero for zero in zeros if zero.value is None or zero.value <= limit]
