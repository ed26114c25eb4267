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


def screen(block: Block, constructive: bool, budget: Budget) -> Finding | None:
    """Unless the caller wants a ``constructive`` answer, a theorem will do."""
    n = block.n
    if not constructive and (n <= theorem.HIGHEST_ORDER or block.rank <= theorem.HIGHEST_RANK):
        return Finding("theorem", [], by_theorem=(list(range(n)),))
    if n == 2 and (block.rational or block.rank == 2):
        return Finding("Farey path", order_two.factorization(block.Q, budget))
    return triangle_free.screen(block, budget) or min(
        _factorizations(block, budget),
        key=lambda finding: printed_size(few_terms(finding.terms or [], n, budget)),
        default=None,
    )


def _factorizations(block: Block, budget: Budget) -> Iterator[Finding]:
    n = block.n
    found = [dominance.screen(block, budget)]
    if block.rational:
        found.append(budget.within(1e4 + min(30 * n * n, 5e4), lambda: elimination.screen(block, budget)))
    elif block.rank < n:  # its vectors are irrational, so it is not used where integer ones exist
        found.append(elimination.screen(block, budget))
    # At a low rank, a few more milliseconds go into a smaller certificate.
    if block.rational and (not any(found) or (2 < n <= 20 and 1 < block.rank <= 6)):
        from . import short_vectors  # which loads NumPy

        found += fallible("short vectors", short_vectors.search(block, budget), budget)
    return filter(None, found)
