"""Cut the feasible set into pieces, until each has a proof that it holds nothing below the best point.

Values are those of the objective times its sign, so they are always minimized.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..._sage import QQ, Infinity, Scalar, Vector, vector
from ...algebra.floats import one_thread
from ...algebra.matrices import integer_direction
from ...certificates.optima.optimum import Optimum
from ...checks.copositivity import MOST_NUMBERS, size
from ...checks.optimum import Bound, Piece, Program
from ...copositive.programs import exact_effort, room_within, shortened
from ...display import four_digits
from ...errors import Undecided
from ...runtime.budget import Budget
from ..cones import FLOAT_FAILURES, interior
from . import cuts
from .cuts import Case, Spread
from .minima import Minima, Zero
from .proving import Proving
from .reduction import Proof, Reduction, Unbounded

_LOOSE_EFFORT = 1e6  # a search that takes longer proves a rough bound on its way, in case it does not end
_LOOSE_STEPS = 9  # each is three times as far below the best value, from the resolution to well past the scale
_FIRST_STARTS, _LATER_STARTS = 48, 12  # of local search. What it misses, a failed relaxation points to
_FOLLOWED = 8  # of the points that those reach, at most, to the end
_TIE_PARTS = 100  # of the room for each slack. A proof absorbs values that differ by one of them
_TRIAL_DROP = 10  # resolutions. A trial at so much lower a bound fails sooner, and shows better where to cut
_FEW_COORDINATES = 4  # so small a piece is soon untangled
_CUTS_PER_COORDINATE = 4  # if so many have not helped, the trouble is at one point, and more will not


def solve(program: Program, gap: Scalar, budget: Budget) -> Optimum:
    search = Search(program, gap, budget)
    try:
        with one_thread(np.inf), np.errstate(all="ignore"):
            return search.optimum(search.bound())._checked(budget)
    except Unbounded as found:
        point, ray = found.start[:-1] / found.start[-1], vector(QQ, integer_direction(found.ray[:-1]))
        return Optimum._unchecked(program, point, ray, None, "local search")._checked(budget)
    except Undecided as error:
        error.best = search.so_far()
        raise


class Search:
    def __init__(self, program: Program, gap: Scalar, budget: Budget) -> None:
        self._program, self._gap, self._budget = program, gap, budget
        self._exact_effort = exact_effort(gap, program.Q)
        self._minima: Minima | None = None  # those of the piece in hand
        self._best: Vector | None = None
        self._value: Scalar = Infinity
        self._zeros: list[Vector] = []  # the local minima of pieces that were cut, for their parts
        self._loose: Bound | None = None
        self._random = np.random.default_rng(0)

    def optimum(self, bound: Bound | None) -> Optimum:
        if self._best is None:
            return Optimum._unchecked(self._program, None, None, bound, "Farkas' lemma")
        return Optimum._unchecked(self._program, self._best[:-1], None, bound, "copositivity")

    def so_far(self) -> Optimum | None:
        """There is no time left to check a bound, but the loose one was checked when it was made."""
        self._note()
        if self._best is None:
            return None
        self.optimum(None)._checked(Budget(progress=False))
        return self.optimum(self._loose)

    def _note(self) -> None:
        """Keep the best point of the piece in hand, if it is the best of all."""
        if (minima := self._minima) and minima.value < self._value:
            self._best, self._value = minima.best * minima.slacks.Z, minima.value
        sign = self._program.sign()
        ends = sorted([sign * self._value, self._loose.value if self._loose else -sign * Infinity])
        self._budget.report("optimum", "between {} and {}".format(*(four_digits(x) if x in QQ else x for x in ends)))

    def bound(self) -> Bound:
        program, budget, H = self._program, self._budget, self._program.slacks()
        open_cases = [Case(H, list(range(H.nrows())), interior(H, program.E, budget))]
        cases: list[tuple[Vector | Piece, Scalar]] = []  # each with what it proves
        loosely, numbers = None, 0
        while open_cases:
            budget.report("pieces", f"{len(open_cases)} open")
            case = open_cases.pop()
            if not case.inside.point[-1]:
                cases.append((Piece(case.inside.weights), Infinity))
                continue
            reduction = Reduction(program, case.H, case.rows, case.inside, budget)
            self._minima = minima = Minima(reduction.R, reduction.slacks, self._value, budget)
            proving = Proving(minima, budget)
            proof = self._proof(case, minima, proving, is_whole=not cases)
            if isinstance(proof, Proof):
                cases.append((reduction.piece(proof), proof.value))
                numbers += 3 * len(proof.products) + proof.S.nrows() ** 2 + size(proof.steps)
                if numbers > MOST_NUMBERS:
                    raise budget.undecided(f"the limit of {MOST_NUMBERS:,} numbers in a proof")
                continue
            self._zeros += [z for zero in minima.zeros if (z := zero.y * minima.slacks.Z) not in self._zeros]
            parts = self._parts(case, minima, proof)
            if len(parts) == 2:
                cases.append((parts[0].H[-1], Infinity))
            open_cases += reversed(parts)
            if len(cases) == 1:
                loosely = partial(self._prove_loosely, reduction, minima)
            if loosely and budget.effort > _LOOSE_EFFORT:
                loosely()
                loosely = None
        return self._joined(cases)

    def _joined(self, cases: list[tuple[Vector | Piece, Scalar]]) -> Bound:
        """A piece that proves more than the least bound adds the difference, as the product of e with itself."""
        least, e = min(value for _, value in cases), self._program.G.nrows()
        joined = [
            case._replace(products=[*case.products, (e, e, value - least)]) if least < value < Infinity else case
            for case, value in cases
        ]
        return Bound(self._program.sign() * least, joined)

    def _parts(self, case: Case, minima: Minima, spread: Spread | None) -> list[Case]:
        slacks, depth = minima.slacks, case.H.nrows() - self._program.G.nrows()
        if spread and case.dependency is None and _FEW_COORDINATES < slacks.r > depth / _CUTS_PER_COORDINATE:
            with suppress(*FLOAT_FAILURES):
                return cuts.across(case, minima, spread, self._program.E, self._budget)
        return cuts.untangling(case, slacks, self._program.E, self._budget)

    def _prove_loosely(self, reduction: Reduction, whole: Minima) -> None:
        """A bound on the whole, with no cuts."""
        proving = Proving(whole, self._budget)
        rays = [zero.y for zero in whole.zeros if zero.value is None]
        for k in range(1, 1 + _LOOSE_STEPS):
            if proof := proving.by_relaxation(self._value - 3**k * whole.resolution, rays, 0):
                bound = self._joined([(reduction.piece(proof), proof.value)])
                self._loose = self.optimum(bound)._checked(self._budget)._bound
                return

    def _proof(self, case: Case, minima: Minima, proving: Proving, is_whole: bool) -> Proof | Spread | None:
        """Search the piece for low points, and try to prove that there are no others, until no new ones turn up."""
        slacks, is_convex = minima.slacks, is_whole and minima.is_nearly_convex()
        starts = 1 + self._random.standard_normal((_FIRST_STARTS if is_whole else _LATER_STARTS, slacks.m))
        points = [slacks.coordinates(z) for z in self._zeros if min(case.H * z) >= 0]
        points += minima.candidates(starts, 1 if is_convex else _FOLLOWED)
        if is_convex and (proof := self._within_gap(proving.by_tangent)):
            return proof
        self._polish(minima, points)
        while slacks.m == slacks.r:
            found = self._within_gap(partial(proving.directly, self._value))
            if isinstance(found, Proof):
                return found
            self._polish(minima, [found, *minima.candidates(slacks.scaled(found)[None], 1)], thoroughly=True)
        while True:
            if proof := self._by_relaxation(minima, proving):
                return proof
            known, (spread, points) = len(minima.zeros), self._probed(minima, proving)
            self._polish(minima, points)
            if not set(map(id, self._ties(minima))) - set(map(id, minima.zeros[:known])):
                return spread

    def _polish(self, minima: Minima, points: list[Vector], thoroughly: bool = False) -> None:
        """With a gap, this is given up where it takes long. Being ``thoroughly`` done, it takes turns with the rest."""
        allowance = max(self._exact_effort, self._budget.effort if thoroughly else 0)
        for y in points:
            minima.polish(y, allowance)
        if minima.value <= minima.ceiling:
            minima.polish_best(allowance)
        self._note()

    def _room(self) -> Scalar:
        return room_within(self._gap, self._value)

    def _within_gap(self, prove: Callable[[Scalar], Any]) -> Any:
        """``prove`` takes the room that it may use. It gets none, unless it then fails or takes long."""
        found = self._budget.within(self._exact_effort, partial(prove, 0))
        self._note()
        return prove(self._room()) if found is None and self._gap else found

    def _ties(self, minima: Minima) -> list[Zero]:
        """The flat rays, and the points that are as low as the best of the piece, up to a small part of the room."""
        limit = minima.value + self._room() / (_TIE_PARTS * minima.slacks.m)
        return [zero for zero in minima.zeros if zero.value is None or zero.value <= limit]

    def _by_relaxation(self, minima: Minima, proving: Proving) -> Proof | None:
        """Floats need a margin. Where the piece has points about as low as the best, they need to know those."""
        rays, room = [zero.y for zero in minima.zeros if zero.value is None], self._room()
        if room > minima.resolution and self._budget.effort > self._exact_effort:
            return proving.by_relaxation(shortened(self._value, room) - room, rays, 0)
        if minima.value > self._value + minima.resolution:
            return proving.by_relaxation(self._value, rays, 0)
        if not rays and not proving.is_promising(minima.value - _TRIAL_DROP * minima.resolution):
            return None
        self._polish(minima, minima.neighbours([zero.y for zero in self._ties(minima)], self._random))
        ties = self._ties(minima)
        is_exact = all(zero.multipliers is not None and zero.value in (None, minima.value) for zero in ties)
        return proving.by_relaxation(minima.value, [zero.y for zero in ties], 0 if is_exact else self._room())

    def _probed(self, minima: Minima, proving: Proving) -> tuple[Spread | None, list[Vector]]:
        """Where the relaxation has failed, and the low points that local search finds there."""
        with suppress(*FLOAT_FAILURES):
            spread = Spread(proving.relaxation.moments, proving.relaxation.zeros)
            starts = spread.origin + self._random.standard_normal((_LATER_STARTS, minima.slacks.m)) @ spread.moves.T
            return spread, minima.settled(spread.origin) + minima.candidates(starts, _FOLLOWED)
        return None, []
