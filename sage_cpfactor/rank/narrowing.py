"""Narrow the bounds on the cp-rank, block by block, and keep at hand the best proof that has been checked."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile

from .._sage import AA, QQ, Matrix
from ..algebra.embeddings import in_number_field
from ..certificates.factorization import CPFactorization
from ..certificates.rank import CPRankProof
from ..certificates.rank_bounds import block_bounds
from ..checks import Flaw, rank
from ..checks.rank import Part
from ..errors import InvalidCertificate, Undecided
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from ..search.core.finding import Search, Terms
from ..search.core.schedule import Entry, fallible, in_turns
from ..search.screens import elimination
from . import separators
from .known import KnownBounds

_SEARCH_PER_CHECK = 3  # times the effort of a check goes into searching before the next. So checks take a quarter
# Positive factors settle most blocks in their first attempt, so the lower bounds wait about that long. Peeling is slow,
# and does better once the zeros of W are known, so it waits longer.
_LOWER_DELAY, _PEELING_DELAY = 1e4, 5e4
_POSITIVE_SHARE, _SEPARATOR_SHARE = 2, 1 / 4  # the one succeeds most often, and the other most seldom


def checked_blocks(A: Matrix, budget: Budget) -> list[tuple[list[int], Part]]:
    """The connected blocks of A, each with the lower bound that takes no search."""
    exact = in_number_field(A)
    blocks = list(block_bounds(exact, budget))
    _require(rank.flaw(exact, [part for _, part in blocks], budget))
    return blocks


def _require(flaw: Flaw) -> None:
    if flaw is not None:
        raise InvalidCertificate(flaw)


class Narrowing:
    """``proof`` is always valid, wherever a deadline ends the work."""

    def __init__(self, F: CPFactorization, blocks: list[tuple[list[int], Part]], seed: int, budget: Budget) -> None:
        """F and the parts for its ``blocks`` have been checked."""
        self.proof, self._budget = CPRankProof._unchecked(F, [part for _, part in blocks]), budget
        place = {i: k for k, (indices, _) in enumerate(blocks) for i in indices}
        terms: list[Terms] = [[] for _ in blocks]
        for c, v in zip(F._coefficients, F._points):
            first = next(i for i, x in enumerate(v) if x)  # each vector lies within one block
            terms[place[first]].append((c, v))
        self._blocks = [
            KnownBounds(F.matrix(), indices, own, part, seed, budget) for (indices, part), own in zip(blocks, terms)
        ]
        self._open = [known for known in self._blocks if known.lower < known.upper]

    def run(self, enough: int | None, effort: float) -> CPRankProof:
        """Until the bounds meet or settle whether ``enough`` terms suffice, or the time, effort or searches end."""
        A = self.proof.matrix()
        with suppress(Undecided):
            if A.base_ring() is QQ:
                with suppress(Undecided), self._budget.limited(effort, "a modest effort"):
                    self._narrow(enough)
                self._adopt()
            elif not self._is_settled(enough):
                self.proof = on_matrix(A, self._by_elimination, self._budget)
        return self.proof

    def _narrow(self, enough: int | None) -> None:
        budget, adopted, due = self._budget, self._bounds(), 0.0
        self._report()
        for _ in in_turns([Entry(_search(known, budget)) for known in self._open], budget):
            if self._is_settled(enough):
                return
            lower, upper = self._bounds()
            if enough is not None:
                for known in self._open:
                    known.enough = known.upper - (upper - enough)  # if it alone had to save all that is too many
            if adopted != (lower, upper) and budget.effort >= due:
                adopted, start = (lower, upper), budget.effort
                self._adopt()
                due = budget.effort + _SEARCH_PER_CHECK * (budget.effort - start)

    def _is_settled(self, enough: int | None) -> bool:
        lower, upper = self._bounds()
        return lower == upper or (enough is not None and not lower <= enough < upper)

    def _bounds(self) -> tuple[int, int]:
        return sum(known.lower for known in self._blocks), sum(known.upper for known in self._blocks)

    def _by_elimination(self) -> CPRankProof:
        for known in self._open:
            list(_eliminated(known, self._budget))
        self._adopt()
        return self.proof

    def _adopt(self) -> None:
        """Check whichever bound has improved."""
        (lower, upper), budget = self._bounds(), self._budget
        if lower > self.proof.bounds()[0]:
            parts = [part for known in self._blocks for part in known.parts]
            proof = CPRankProof._unchecked(self.proof.factorization(), parts)
            _require(proof._lower_flaw(budget))
            self.proof = proof
        if upper < self.proof.bounds()[1]:
            terms = [term for known in self._blocks for term in known.terms]
            F = CPFactorization._unchecked(self.proof.matrix(), terms, "few terms")._checked(budget)
            F = F._embedded() if F.matrix().base_ring() is AA else F
            self.proof = CPRankProof._unchecked(F, self.proof._parts)
        self._report()

    def _report(self) -> None:
        self._budget.report("cp-rank", "between {} and {}".format(*self.proof.bounds()))


def _eliminated(known: KnownBounds, budget: Budget) -> Iterator[None]:
    for finding in elimination.search(known.block, budget):
        known.offer(None if finding is None else finding.terms)
        yield None


def _search(known: KnownBounds, budget: Budget) -> Search:
    """All that is tried on one block, until its bounds meet."""

    def steps() -> Search:
        yield None  # so that the bounds are looked at before any work
        yield from _eliminated(known, budget)
        from . import exposing, patterned, positive  # which load NumPy

        entries = [
            Entry(fallible("positive factors", positive.search(known, budget), budget), share=_POSITIVE_SHARE),
            Entry(fallible("zeros", exposing.search(known, budget), budget), _LOWER_DELAY),
            Entry(separators.search(known, budget), _LOWER_DELAY, _SEPARATOR_SHARE),
            Entry(fallible("fewer terms", patterned.search(known, budget), budget), _PEELING_DELAY),
        ]
        yield from (None for _ in in_turns(entries, budget))

    return takewhile(lambda _: known.lower < known.upper, steps())
