"""Which method runs when. A new search needs its own file, and one entry here."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from .._sage import QQ
from ..algebra.matrices import Rows, cleared, from_rows
from ..runtime.budget import Budget
from ..voronoi import order_two
from . import irrational, walk
from .core.block import Block
from .core.finding import Proof, Search
from .core.reductions import by_blocks, descaled, rescaled
from .core.schedule import Entry, first_proof
from .core.shrink import few_terms, printed_size
from .screens import exact

_MODULES = {
    "horn": ".witnesses.horn",
    "faint": ".rounding.tiny_entries",
    "short": ".screens.short_vectors",
    "masked": ".rounding.dense_with_zeros",
    "patterned": ".rounding.sparse_cliques",
    "interior": ".rounding.positive_factor",
    "projection": ".projection.column_generation",
}
_PRINTABLE_ORDER = 6  # up to here, a few more milliseconds go into a smaller certificate
_FEW_EDGES = 100  # up to here, the projection often ends soon, and with a far shorter proof than rounding
_LARGE_ORDER = 50  # from here on, the linear programs of the projection are the slowest way


@dataclass(frozen=True)
class Portfolio:
    """The methods that ``algorithm`` names. Unless the caller wants a ``constructive`` proof, a theorem will do."""

    algorithm: str
    constructive: bool
    seed: int
    budget: Budget

    def search(self, Q: Rows) -> Search:
        """Search for a proof about any symmetric Q."""
        self.budget.report("screens", f"order {len(Q)}")
        if (witness := exact.not_doubly_nonnegative(Q, self.budget)) is not None:
            return iter([witness])
        self.budget.report("screens", "doubly nonnegative")
        return by_blocks(Q, self._on_block, self.budget)

    def _subproblem(self, Q: Rows) -> Search:
        return replace(self, constructive=True).search(Q)

    def _on_block(self, Q: Rows) -> Search:
        d, c = [1] * len(Q), QQ.one()
        if not isinstance(Q[0][0], int) and all(x / Q[0][0] in QQ for row in Q for x in row):
            multiple, (Q, denominator) = Q[0][0], cleared(from_rows([[QQ(x / Q[0][0]) for x in row] for row in Q]))
            c = multiple / denominator
        if isinstance(Q[0][0], int) and len(Q) > 2:
            Q, d, content = descaled(Q, self.budget)
            c *= content
        block = Block(Q, self.budget)
        for proof in self._automatic(block) if self.algorithm == "auto" else self._named(self.algorithm, block):
            yield proof and rescaled(proof, d, c)

    def _named(self, name: str, block: Block) -> Search:
        """The projection or the interior rounding."""
        if not block.rational:
            sides = (-1,) if name == "interior" else (-1, 1)
            searches = [irrational.search(block, side, self._subproblem, self.budget) for side in sides]
            return first_proof([Entry(search) for search in searches], self.budget)
        if name == "interior" and not block.is_positive:
            return first_proof([Entry(self._seeded("masked", block)), Entry(self._patterned(block))], self.budget)
        return self._seeded(name, block)

    def _seeded(self, name: str, block: Block) -> Search:
        return self._in_floats(name, lambda module: module.search(block, self.seed, self.budget))

    def _patterned(self, block: Block) -> Search:
        rest = replace(self, algorithm="auto")._subproblem
        return self._in_floats("patterned", lambda module: module.search(block, self.seed, rest, self.budget))

    def _in_floats(self, name: str, start: Callable[[Any], Search]) -> Search:
        """The search of a module that brings NumPy, and so is imported on first use.

        An overflow, a failed solver or a lack of memory ends the search quietly, as if it had found nothing.
        """
        import numpy as np

        from ..algebra.floats import one_thread

        search = None
        while True:
            try:
                with np.errstate(all="ignore"), one_thread(self.budget):
                    search = search or start(import_module(_MODULES[name], __package__))
                    proof = next(search)
            except StopIteration:
                return
            except MemoryError as error:
                self.budget.report(name, f"ended for lack of memory. {error}".strip())
                return
            except (ArithmeticError, ValueError):  # NumPy's LinAlgError is a ValueError
                self.budget.report(name, "ended by the limits of floating point")
                return
            yield proof

    def _automatic(self, block: Block) -> Search:
        n, budget = block.n, self.budget
        if not self.constructive and (n <= 4 or block.rank <= 2):
            yield Proof("doubly nonnegative, of order at most 4 or rank at most 2")
        if n == 2 and (block.rational or block.rank == 2):
            yield Proof("Farey path", order_two.factorization(block.Q, budget))
        yield exact.triangle_free(block, budget)
        if found := list(self._quick_factorizations(block)):
            yield min(found, key=lambda proof: printed_size(few_terms(proof.terms or [], n, budget)))
        horn = self._in_floats("horn", lambda module: module.search(block, budget))
        faint = self._in_floats("faint", lambda module: module.search(block, self._subproblem, budget))
        projection, interior = self._named("projection", block), self._named("interior", block)
        if not block.rational:
            entries = [Entry(horn), Entry(walk.search(block, budget)), Entry(projection, delay=2e4)]
            entries.append(Entry((exact.elimination(b, budget) for b in [block]), delay=1e6))
        elif n <= _PRINTABLE_ORDER:  # the walk's certificates are the smallest, and the rounding's the largest
            entries = [
                Entry(horn, share=100),
                Entry(walk.search(block, budget), delay=5e3, share=1 / 3),
                Entry(projection, delay=3e4),
                Entry(interior, delay=6e4, share=1 / 3),
                Entry(faint, delay=2e5, share=1 / 3),
            ]
        else:
            entries = [
                Entry(horn),
                *([Entry(interior)] if block.is_positive else self._roundings_with_zeros(block)),
                Entry(projection, delay=1e4 + 30 * n * n, share=1 / 4 if n > _LARGE_ORDER else 1),
                Entry(walk.search(block, budget), delay=1e5, share=1 / 10),
                Entry(faint, delay=1e5),
            ]
        yield from first_proof(entries, budget)

    def _roundings_with_zeros(self, block: Block) -> list[Entry]:
        masked = self._seeded("masked", block)
        newton_step = 2 * sum(len(near) ** 2 for near in block.neighbours)  # about its cost, and it cannot pause
        return [
            Entry(masked, delay=2e5) if sum(map(len, block.neighbours)) <= 2 * _FEW_EDGES else Entry(masked, share=4),
            Entry(self._patterned(block), delay=newton_step if block.n > _LARGE_ORDER else 3e5),
        ]

    def _quick_factorizations(self, block: Block) -> Iterator[Proof]:
        n, budget = block.n, self.budget
        found = [exact.diagonally_dominant(block, budget)]
        if block.rational:
            found.append(budget.within(1e4 + 30 * n * n, lambda: exact.elimination(block, budget)))
        elif block.rank < n:  # its vectors are irrational, so where integer ones may exist it waits for its turn
            found.append(exact.elimination(block, budget))
        if block.rational and (not any(found) or (2 < n <= 20 and 1 < block.rank <= _PRINTABLE_ORDER)):
            short = self._in_floats("short", lambda m: iter([budget.within(1e5, lambda: m.screen(block, budget))]))
            found += short
        return filter(None, found)
