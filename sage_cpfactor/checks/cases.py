"""The cases into which a proof of copositivity splits. ``docs/formats.md`` says why each rule is sound.

If B is not copositive, it has an *obstruction*: a smallest set S of indices on which it is not. A case stands for the
claim that there is none with chosen <= S <= chosen + live. B is positive definite on the chosen indices.
"""

from collections.abc import Sequence
from operator import floordiv, truediv
from typing import Any, NamedTuple

from gmpy2 import divexact, mpz

from ..algebra.matrices import Rows

_LONG_BITS = 300  # beyond this, GMP is quicker than Python's integers


class Case(NamedTuple):
    """For live j, let u be 1 at j, zero at the other live indices, and such that Bu is zero at the chosen ones.

    Column j of ``lifts`` is u on the chosen indices, and that of ``C`` is Bu on the live ones: the Schur complement.
    Both are multiplied by D > 0, which keeps integers integral.
    """

    chosen: list[int]
    live: list[int]
    lifts: Rows
    C: Rows
    D: Any
    origin: "Case | None" = None  # the case with nothing chosen that this one came from

    def within(self, places: Sequence[int]) -> "Case":
        """The case with only these live indices, which are given by their places in ``live``."""
        if len(places) == len(self.live):
            return self
        lifts = [[row[j] for j in places] for row in self.lifts]
        C = [[row[j] for j in places] for row in map(self.C.__getitem__, places)]
        return Case(self.chosen, [self.live[j] for j in places], lifts, C, self.D, self.origin)

    def without(self, k: int) -> "Case":
        return self.within([j for j in range(len(self.live)) if j != k])

    def choosing(self, k: int, others: Sequence[int]) -> "Case":
        """The case where place k is chosen and the ``others`` stay live. C_kk must be positive. Divisions are exact."""
        rest, p, D = self.within(others), self.C[k][k], self.D
        divide = truediv if hasattr(p, "parent") else floordiv
        if divide is floordiv and p.bit_length() > _LONG_BITS:
            p, divide = mpz(p), divexact
        lead = [self.C[k][j] for j in others]
        lower = [
            [divide(p * x - a * b, D) for x, b in zip(row[: i + 1], lead)]
            for i, (row, a) in enumerate(zip(rest.C, lead))
        ]
        C = [row + [later[i] for later in lower[i + 1 :]] for i, row in enumerate(lower)]
        lifts = [[divide(p * x - old[k] * b, D) for x, b in zip(row, lead)] for row, old in zip(rest.lifts, self.lifts)]
        return Case([*self.chosen, self.live[k]], rest.live, [*lifts, [-b for b in lead]], C, p, self.origin or self)

    def branches(self, k: int) -> tuple["Case", "Case"]:
        """Place k is in the obstruction, or is not. What clashes with it is left out, as ``reduced`` would do."""
        others = [j for j in range(len(self.live)) if j != k and not clash(self.C, k, j)]
        return self.choosing(k, others), self.without(k)

    def reduced(self) -> "Case":
        """Without the live indices that the signs of u and Bu rule out. If none is left, the claim is proved."""
        case = self
        while True:
            kept = [
                j
                for j, row in enumerate(case.C)
                if min(row) < 0 and (row[j] > 0 or all(lift[j] >= 0 for lift in case.lifts))
            ]
            if not kept or any(max(lift) <= 0 for lift in case.lifts):
                return case.within([])
            if len(kept) == len(case.live):
                return case
            case = case.within(kept)

    def whole(self) -> "Case":
        """The case with the same indices, in their order, and nothing chosen. Its claim implies this one."""
        indices, origin = {*self.chosen, *self.live}, self.origin or self
        return origin.within([j for j, index in enumerate(origin.live) if index in indices])

    def eliminating(self, k: int) -> "Case":
        """Nothing may be chosen, and C_kk must be positive. If its Schur complement is copositive, then so is C."""
        case = self.choosing(k, [j for j in range(len(self.live)) if j != k])
        return Case([], case.live, [], case.C, case.D)


def clash(C: Rows, i: int, j: int) -> bool:
    """Whether C is not strictly convex between i and j, so that no obstruction holds both."""
    return i != j and C[i][j] > 0 and C[i][i] > 0 and C[j][j] > 0 and C[i][j] ** 2 >= C[i][i] * C[j][j]
