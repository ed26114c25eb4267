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
from .standing import Standing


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
            terms[place[next(i for i, x in enumerate(v) if x)]].append((c, v))
        self._standings = [
            Standing(F.matrix(), indices, own, part, seed, budget) for (indices, part), own in zip(blocks, terms)
        ]
        self._open = [standing for standing in self._standings if standing.lower < standing.upper]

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
        budget, known, due = self._budget, self._bounds(), 0.0
        self._adopt()
        for _ in in_turns([Entry(_search(standing, budget)) for standing in self._open], budget):
            if self._is_settled(enough):
                return
            bounds = self._bounds()
            for standing in self._open if enough is not None else ():
                standing.enough = standing.upper - (bounds[1] - (enough or 0))
            if known != bounds and budget.effort >= due:  # checks take at most a quarter of the effort
                known, start = bounds, budget.effort
                self._adopt()
                due = budget.effort + 3 * (budget.effort - start)

    def _is_settled(self, enough: int | None) -> bool:
        lower, upper = self._bounds()
        return lower == upper or (enough is not None and not lower <= enough < upper)

    def _bounds(self) -> tuple[int, int]:
        return sum(standing.lower for standing in self._standings), sum(standing.upper for standing in self._standings)

    def _by_elimination(self) -> CPRankProof:
        for standing in self._open:
            list(_eliminated(standing, self._budget))
        self._adopt()
        return self.proof

    def _adopt(self) -> None:
        """Check whichever bound has improved."""
        (lower, upper), budget = self._bounds(), self._budget
        if lower > self.proof.bounds()[0]:
            parts = [part for standing in self._standings for part in standing.parts]
            proof = CPRankProof._unchecked(self.proof.factorization(), parts)
            _require(proof._lower_flaw(budget))
            self.proof = proof
        if upper < self.proof.bounds()[1]:
            terms = [term for standing in self._standings for term in standing.terms]
            F = CPFactorization._unchecked(self.proof.matrix(), terms, "few terms")._checked(budget)
            F = F._embedded() if F.matrix().base_ring() is AA else F
            self.proof = CPRankProof._unchecked(F, self.proof._parts)
        budget.report("cp-rank", "between {} and {}".format(*self.proof.bounds()))


def _eliminated(standing: Standing, budget: Budget) -> Iterator[None]:
    for finding in elimination.search(standing.block, budget):
        standing.offer(None if finding is None else finding.terms)
        yield None


def _search(standing: Standing, budget: Budget) -> Search:
    """All that is tried on one block, until its bounds meet."""

    def steps() -> Search:
        yield None
        yield from _eliminated(standing, budget)
        from . import exposing, patterned, positive  # which load NumPy

        entries = [
            Entry(fallible("positive factors", positive.search(standing, budget), budget), share=2),
            Entry(fallible("zeros", exposing.search(standing, budget), budget), delay=1e4),
            Entry(separators.search(standing, budget), delay=1e4, share=1 / 4),
            Entry(fallible("fewer terms", patterned.search(standing, budget), budget), delay=5e4),
        ]
        yield from (None for _ in in_turns(entries, budget))

    return takewhile(lambda _: standing.lower < standing.upper, steps())
