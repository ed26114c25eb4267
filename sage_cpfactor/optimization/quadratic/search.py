"""Lower the best point until a bound at its value, or within the gap of it, can be proved."""

from collections.abc import Generator
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice
from typing import Any

import numpy as np

from ..._sage import QQ, Infinity, Matrix, Scalar, Vector, vector
from ...algebra.floats import Array, nonnegative_fit, one_thread
from ...algebra.matrices import from_rows
from ...certificates.optima.optimum import Optimum
from ...checks.optimum import Bound, Program
from ...copositive.prover import TooLarge
from ...copositive.violation import steps_or_vector
from ...display import four_digits
from ...errors import Undecided
from ...runtime import effort
from ...runtime.budget import Budget
from ..cones import dyadic, floats, independent, interior
from . import multipliers, proving
from .forms import Forms
from .minima import Minima
from .proving import FLOAT_FAILURES
from .reduction import Proof, Reduction, Unbounded, direction_of, padded, point_of

_HEAD_START = 3e5  # the effort that the exact optimum gets before the gap is used
_EXACT_SHARE = 2  # and after that, how much it gets for each unit spent on the gap
_PENALTY = 2**16  # the first multiple of M. Leaves need a large one, and floats can still round them at this size
_MOST_PENALTY = 2**200
_FINE = 1e-4  # floats cannot use a smaller gap as a margin, in the scaled form
_SMALL = 12  # with so few slacks, branching is faster than floats
_PROBES = 12

Attempt = Generator[None, None, Proof | None]


def solve(program: Program, gap: Scalar, budget: Budget) -> Optimum:
    with one_thread(np.inf), np.errstate(all="ignore"):
        inside = interior(program.slacks(), program.E, budget)
        if not inside.point[-1]:
            empty = Bound(program.sign() * Infinity, inside.weights)
            return Optimum._unchecked(program, None, None, empty, "Farkas' lemma")._checked(budget)
        try:
            return Search(program, Reduction(program, inside, budget), budget).run(gap)
        except Unbounded as found:
            point, ray = point_of(found.start), direction_of(found.ray)
            return Optimum._unchecked(program, point, ray, None, "local search")._checked(budget)


class Search:
    def __init__(self, program: Program, reduction: Reduction, budget: Budget) -> None:
        self._program, self._reduction, self._budget = program, reduction, budget
        self._slacks, self._minima = reduction.slacks, Minima(reduction.R, reduction.slacks, budget)
        self._bound: Bound | None = None  # the best that has passed its check

    def run(self, gap: Scalar) -> Optimum:
        try:
            return self._optimum(self._reduction.bound(self._race(gap)))._checked(self._budget)
        except Undecided as error:
            error.best = self._optimum(None)._checked(Budget(progress=False))
            error.best._bound = self._bound
            raise

    def _optimum(self, bound: Bound | None) -> Optimum:
        point = point_of(self._minima.best * self._slacks.Z)
        return Optimum._unchecked(self._program, point, None, bound, "copositivity")

    def _race(self, gap: Scalar) -> Proof:
        """The searches for the exact optimum and for one within the gap take turns."""
        budget, starts = self._budget, self._minima.candidates()
        searches = {"exact": self._bounding(0, starts)} | ({"gap": self._bounding(gap, starts)} if gap else {})
        spent = {"exact": -_HEAD_START, "gap": 0.0}
        while searches:
            name = min(searches, key=lambda name: spent[name] / (_EXACT_SHARE if name == "exact" else 1))
            before = budget.effort
            self._report()
            try:
                next(searches[name])
            except StopIteration as end:
                if end.value is not None:
                    return end.value
                del searches[name]
            except TooLarge:
                del searches[name]
                if not searches:
                    raise
            spent[name] += budget.effort - before
        raise Undecided("no proof of this kind was found at the optimum itself: a positive gap needs less")

    def _report(self) -> None:
        sign = self._program.sign()
        ends = sign * self._minima.value, -sign * Infinity if self._bound is None else self._bound.value
        lower, upper = (four_digits(x) if x in QQ else str(x) for x in sorted(ends))
        self._budget.report("optimum", f"between {lower} and {upper}")

    def _room(self, gap: Scalar) -> Scalar:
        """How far below the best value a bound may be: a short number, and well within the gap."""
        allowed = gap * max(1, abs(self._minima.value)) / 2
        return QQ(10) ** (len(str(allowed.numerator())) - len(str(allowed.denominator())) - 1) if gap else QQ.zero()

    def _bounding(self, gap: Scalar, starts: list[Vector]) -> Attempt:
        """Start again whenever the minima change. Return None if the bound has no proof that this can find."""
        minima, penalty = self._minima, _PENALTY
        if gap and (proof := self._by_convexity(self._room(gap))):
            return proof
        while penalty < _MOST_PENALTY:
            for y in starts:
                yield from minima.polished(y, self._room(gap))
            if not any(zero.value == minima.value for zero in minima.zeros):
                yield from minima.polished(minima.best, self._room(gap))
            changes, attempt, starts = minima.changes, self._attempt(self._room(gap), penalty), []
            while minima.changes == changes:
                try:
                    hints = next(attempt)
                except StopIteration as end:
                    if not isinstance(end.value, list):
                        return end.value
                    for y in end.value:
                        yield from minima.polished(y, self._room(gap))
                    penalty *= _PENALTY if minima.changes == changes else 1
                    break
                for y in hints:
                    yield from minima.polished(y, self._room(gap))
                yield
        return None

    @cached_property
    def _height(self) -> Vector:
        return multipliers.height(self._slacks, self._budget)

    def _attempt(self, room: Scalar, penalty: int) -> Generator[list[Vector], None, Proof | list[Vector] | None]:
        """Yields points that may be lower. Returns a proof; or points near which the form is negative; or None."""
        minima, slacks, budget = self._minima, self._slacks, self._budget
        value = minima.value - room
        if proof := self._by_convexity(room):
            return proof
        forms = self._forms(room)
        if forms is None:
            return None
        failed: dict[tuple[int, ...], Array] = {}
        if slacks.m > _SMALL:
            excess = np.zeros((slacks.m, slacks.m))
            with suppress(*FLOAT_FAILURES):
                relaxation = forms.relaxation(list(range(slacks.m)))
                for N, least in islice(relaxation.candidates(), 3):
                    if (parts := forms.split(N, least)) and (proof := self._by_split(value, *parts)):
                        return proof
                excess = relaxation.excess
            failed[tuple(range(slacks.m))] = proving.blame(excess)
            yield self._probed(excess)
        S = forms.penalized(penalty)
        B = self._reduction.spread(S)
        outcome: Any
        if slacks.m == slacks.r:  # then there is no penalty, and the general prover knows more leaves
            hints = tuple({i: int(s) for i, s in zip(slacks.rows, slacks.T * zero.y) if s} for zero in minima.zeros)
            allowance = _HEAD_START
            while (outcome := budget.within(allowance, partial(steps_or_vector, B, 0, budget, hints))) is None:
                allowance *= 4
                yield []
            outcome = outcome if isinstance(outcome, list) else dict(enumerate(outcome))
        else:
            cases = proving.cases(B, slacks.rows, forms, failed, budget)
            while True:
                try:
                    excess = next(cases)
                except StopIteration as end:
                    outcome = end.value
                    break
                yield [] if excess is None else self._probed(excess)
        if isinstance(outcome, list):
            return Proof(value, S, None, outcome)
        s = vector(QQ, [int(outcome.get(i, 0)) for i in slacks.rows])
        y = slacks.near(vector(QQ, [s[i] for i in slacks.basis]), [i for i, x in enumerate(s) if not x], budget)
        return [y, *minima.candidates(slacks.scaled(y)[None])]

    def _probed(self, excess: Array) -> list[Vector]:
        minima = self._minima
        with suppress(*FLOAT_FAILURES):
            values, axes = np.linalg.eigh(excess)
            moves = np.random.default_rng(0).standard_normal((_PROBES, len(values))) * np.sqrt(np.abs(values)) @ axes.T
            moves /= np.abs(moves).max(axis=1, keepdims=True)
            starts = np.vstack([self._slacks.scaled(minima.best) + 2 * moves, np.abs(moves) * 2])
            return minima.candidates(starts)
        return []

    def _forms(self, room: Scalar) -> Forms | None:
        """With a coarse gap, only directions count as zeros. With a fine one, the points that nearly tie do too."""
        minima, slacks, budget = self._minima, self._slacks, self._budget
        rays = [zero._replace(value=minima.value) for zero in minima.zeros if not slacks.e * zero.y]
        points = sorted(
            (z for z in minima.zeros if slacks.e * z.y and z.value <= minima.value + room), key=lambda z: z.value
        )
        if room > _FINE * minima.scale * slacks.m:
            points = []
        zeros = rays + points
        if room:
            places = independent(from_rows([zero.y for zero in zeros], QQ, slacks.r), budget)
            zeros = rays + [zeros[a] for a in places if a >= len(rays)]
        Y = from_rows([zero.y for zero in zeros], QQ, slacks.r)
        slopes = multipliers.consistent(slacks, Y.rows(), [minima.above(z.value) * z.y for z in zeros], budget)
        if slopes is None:
            return None
        spare = slopes.new_matrix(slacks.m, slacks.m)
        if room and points:
            w = self._height
            heights = vector(QQ, [(z.value - minima.value + room) * (slacks.e * z.y) for z in zeros])
            slopes, spare = slopes + heights.column() * w.row(), room * w.column() * w.row()
        return Forms(minima, minima.value - room, Y, slopes, spare, budget)

    def _by_split(self, value: Scalar, S: Matrix, N: Matrix) -> Proof | None:
        """S should be semidefinite."""
        prove = partial(steps_or_vector, self._reduction.spread(S), 0, self._budget)
        allowance = 1e5 + 100 * effort.fractions(self._slacks.r**2, S.height().nbits())
        steps = self._budget.within(allowance, prove)
        return Proof(value, S, N, steps) if isinstance(steps, list) else None

    def _by_convexity(self, room: Scalar) -> Proof | None:
        """A convex function lies above its tangent. With some room, it need be convex only up to rounding."""
        minima, slacks = self._minima, self._slacks
        with suppress(*FLOAT_FAILURES):
            if not minima.is_nearly_convex():
                return None
            y, w = minima.best, self._height
            gradient = minima.above(minima.value) * y
            if room:
                tight = [i for i, s in enumerate(slacks.T * y) if not s]
                target = floats(gradient.pairwise_product(slacks.centre) / minima.scale)
                mu = vector(QQ, slacks.m)
                for i, x in zip(tight, nonnegative_fit(slacks.F[tight].T, target, self._budget) if tight else ()):
                    mu[i] = dyadic(x, 53) * minima.scale / slacks.unit[i]
            else:
                found = multipliers.consistent(slacks, [y], [gradient], self._budget)
                if found is None:
                    return None
                mu = found[0]
            N = mu.column() * w.row() + w.column() * mu.row() + room * w.column() * w.row()
            for i, x in enumerate(w):
                N[i, i] -= room * x * x
            value = minima.value - room
            rest = minima.above(value) - slacks.T.transpose() * N * slacks.T
            return self._by_split(value, padded(rest, slacks.basis, slacks.m), N)
        return None
