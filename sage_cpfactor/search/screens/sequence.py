"""The screens for one block, in the order in which they run."""

from collections.abc import Iterator

from ...checks import theorem
from ...runtime.budget import Budget
from ...voronoi import order_two
from ..core.block import Block
from ..core.finding import Finding
from ..core.schedule import fallible
from ..core.shrink import few_terms, printed_size
from . import dominance, elimination, triangle_free

# As a screen, elimination gets about what the first attempt of a search costs. A longer one goes on among the searches.
_ELIMINATION_EFFORT, _EFFORT_PER_ENTRY, _MOST_EFFORT = 1e4, 30, 6e4
# People read a factorization of so low an order and rank, so a few more milliseconds go into a shorter one.
_READABLE_ORDER, _READABLE_RANK = 20, 6


def screen(block: Block, constructive: bool, budget: Budget) -> Finding | None:
    """Unless the caller wants a ``constructive`` answer, a theorem will do."""
    n = block.n
    if not constructive and (n <= theorem.HIGHEST_ORDER or block.rank <= theorem.HIGHEST_RANK):
        return Finding("theorem", [], by_theorem=(list(range(n)),))
    if n == 2 and (block.rational or block.rank == 2):
        return Finding("Farey path", order_two.factorization(block.Q, budget))
    if (witness := triangle_free.screen(block, budget)) is not None:
        return witness
    found = _factorizations(block, budget)
    return min(found, key=lambda finding: printed_size(few_terms(finding.terms or [], n, budget)), default=None)


def _is_readable(block: Block) -> bool:
    return 2 < block.n <= _READABLE_ORDER and 1 < block.rank <= _READABLE_RANK


def _factorizations(block: Block, budget: Budget) -> Iterator[Finding]:
    n = block.n
    found = [dominance.screen(block, budget)]
    if block.rational:
        allowed = min(_ELIMINATION_EFFORT + _EFFORT_PER_ENTRY * n * n, _MOST_EFFORT)
        found.append(budget.within(allowed, lambda: elimination.screen(block, budget)))
    elif block.rank < n:  # its vectors are irrational. At full rank, the searches mostly find integer ones
        found.append(elimination.screen(block, budget))
    if block.rational and (not any(found) or _is_readable(block)):
        from . import short_vectors  # which loads NumPy

        found += fallible("short vectors", short_vectors.search(block, budget), budget)
    return filter(None, found)
