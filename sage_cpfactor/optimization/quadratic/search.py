"""Cut the feasible set into pieces, until each has a proof that it holds nothing below the best point.

Values are those of the objective times its sign, so they are always minimized.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..._sage import QQ, Infinity, Scalar, Vector, vector
from ...algebra.floats import one_thread
from ...algebra.matrices import integer_direction
from ...certificates.optima.optimum import Optimum
from ...checks.copositivity import MOST_NUMBERS, size
from ...checks.optimum import Bound, Piece, Program
from ...errors import InvalidCertificate, Undecided
from ...runtime.budget import Budget
from ..rationals import FLOAT_FAILURES
from . import cuts
from .attempt import Attempt, Best
from .cuts import Case, Spread
from .far_constraints import Needed, nearer_rows, with_all_rows
from .feasible_set import interior
from .minima import Minima
from .proving import Proving
from .reduction import Proof, Reduction, Unbounded

_LOOSE_EFFORT = 1e6  # a search that takes longer proves a rough bound on its way, in case it does not end
_LOOSE_DROPS = [3**k for k in range(1, 10)]  # below the best value, in resolutions. The last is well past the scale
_FEW_COORDINATES = 4  # so small a piece is soon untangled
_CUTS_PER_COORDINATE = 4  # if so many have not helped, the trouble is at one point, and more will not

Settled = tuple[Vector | Piece, Scalar]  # a cut or a piece of the proof, and the bound that it gives


def solve(program: Program, gap: Scalar, budget: Budget) -> Optimum:
    for rows in nearer_rows(program):
        with suppress(Needed, Unbounded):
            return Search(program, rows, gap, budget).run()
    try:
        return Search(program, range(program.G.nrows()), gap, budget).run()
    except Unbounded as found:
        point, ray = found.start[:-1] / found.start[-1], vector(QQ, integer_direction(found.ray[:-1]))
        return Optimum._unchecked(program, point, ray, None, "local search")._checked(budget)


class Search:
    """It knows only these ``rows`` of the inequalities of the ``stated`` program, but answers about that."""

    def __init__(self, stated: Program, rows: Sequence[int], gap: Scalar, budget: Budget) -> None:
        self._stated, self._rows, self._budget, self._best = stated, rows, budget, Best(stated, gap, budget)
        self._program = stated._replace(G=stated.G.matrix_from_rows(rows))
        self._minima: Minima | None = None  # those of the piece in hand
        self._whole: tuple[Reduction, Minima] | None = None  # once it has been cut, and until it has a loose bound
        self._zeros: list[Vector] = []  # the local minima of pieces that were cut, for their parts
        self._numbers = 0  # in the proof so far

    def run(self) -> Optimum:
        try:
            with one_thread(np.inf), np.errstate(all="ignore"):
                return self._optimum(self._bound())._checked(self._budget)
        except Undecided as error:
            error.best = self._so_far()
            raise

    def _optimum(self, bound: Bound | None) -> Optimum:
        bound = bound and with_all_rows(bound, self._rows, self._stated.G.nrows())
        if self._best.point is None:
            return Optimum._unchecked(self._stated, None, None, bound, "Farkas' lemma")
        return Optimum._unchecked(self._stated, self._best.point[:-1], None, bound, "copositivity")

    def _so_far(self) -> Optimum | None:
        """There is no time left to check a bound, but the loose one was checked when it was made."""
        with suppress(Needed):
            if self._minima is not None:
                self._best.take(self._minima)
        if self._best.point is None:
            return None
        self._optimum(None)._checked(Budget(progress=False))
        return self._optimum(self._best.loose)

    def _bound(self) -> Bound:
        H = self._program.slacks()
        open_cases = [Case(H, list(range(H.nrows())), interior(H, self._program.E, self._budget))]
        settled: list[Settled] = []
        while open_cases:
            self._budget.report("pieces", f"{len(open_cases)} open")
            case = open_cases.pop()
            outcome = self._settle(case, is_whole=case.H is H and len(case.rows) == H.nrows())
            if not isinstance(outcome, list):
                settled.append(outcome)
                continue
            if len(outcome) == 2:  # a single part is the same piece, with fewer rows
                settled.append((outcome[0].H[-1], Infinity))
            open_cases += reversed(outcome)
            if self._whole and self._budget.effort > _LOOSE_EFFORT:
                self._prove_loosely(*self._whole)
                self._whole = None
        return self._joined(settled)

    def _settle(self, case: Case, is_whole: bool) -> Settled | list[Case]:
        """The proof for a piece, or else its parts."""
        budget = self._budget
        if not case.inside.point[-1]:
            return Piece(case.inside.weights), Infinity
        reduction = Reduction(self._program, case.H, case.rows, case.inside, budget)
        slacks = reduction.slacks
        self._minima = minima = Minima(reduction.R, slacks, self._best.value, budget)
        known = [slacks.coordinates(z) for z in self._zeros if min(case.H * z) >= 0]
        found = Attempt(minima, self._best, budget).run(known, is_whole)

        if isinstance(found, Proof):
            self._numbers += 3 * len(found.products) + found.S.nrows() ** 2 + size(found.steps)
            if self._numbers > MOST_NUMBERS:
                raise budget.undecided(f"the limit of {MOST_NUMBERS:,} numbers in a proof")
            return reduction.piece(found), found.value

        self._zeros += [z for zero in minima.zeros if (z := zero.y * slacks.Z) not in self._zeros]
        if is_whole:
            self._whole = reduction, minima
        return self._parts(case, minima, found)

    def _parts(self, case: Case, minima: Minima, spread: Spread | None) -> list[Case]:
        slacks, depth = minima.slacks, case.H.nrows() - self._program.G.nrows()
        is_worth_a_cut = slacks.r > _FEW_COORDINATES and depth < _CUTS_PER_COORDINATE * slacks.r
        if spread and is_worth_a_cut and case.dependency is None:
            with suppress(*FLOAT_FAILURES):
                return cuts.across(case, minima, spread, self._program.E, self._budget)
        return cuts.untangling(case, slacks, self._program.E, self._budget)

    def _joined(self, settled: list[Settled]) -> Bound:
        """A piece that proves more than the least bound adds the difference, as the product of e with itself."""
        least, e = min(value for _, value in settled), self._program.G.nrows()
        cases = [
            case._replace(products=[*case.products, (e, e, value - least)]) if least < value < Infinity else case
            for case, value in settled
        ]
        return Bound(self._program.sign() * least, cases)

    def _prove_loosely(self, reduction: Reduction, minima: Minima) -> None:
        """A bound on the whole, with no cuts."""
        proving = Proving(minima, self._budget)
        for drop in _LOOSE_DROPS:
            if proof := proving.by_relaxation(self._best.value - drop * minima.resolution, minima.rays(), 0):
                bound = self._joined([(reduction.piece(proof), proof.value)])
                if flaw := self._optimum(bound)._flaw(self._budget):
                    raise InvalidCertificate(flaw)
                self._best.loose = bound
                return
