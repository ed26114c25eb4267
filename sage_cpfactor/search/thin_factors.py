"""For a singular block with as few terms as its rank, such as a table of co-occurrences. It can only say yes.

The vectors of such a factorization are orthogonal in the metric of the block's inverse. If they are rational, they
nearly always span the integer points of its range. So a reduced basis of those points holds them, up to sign.
"""

from .._sage import QQ
from ..runtime.budget import Budget
from .core.block import Block
from .core.finding import Search, Terms
from .core.schedule import patiently


def search(block: Block, budget: Budget) -> Search:
    if block.rank == block.n:
        return
    budget.report("thin factors", f"reducing a lattice of rank {block.rank}")
    L, G = yield from patiently(lambda: block.lattice, budget, block.setup_effort)
    terms: Terms = []
    for k, v in enumerate(L):
        # An axis that is orthogonal to all the others is a term of its own.
        is_orthogonal = G[k].count(0) == len(G) - 1
        if is_orthogonal and (min(v) >= 0 or max(v) <= 0):
            terms.append((QQ(G[k][k]), tuple(map(abs, v))))
    if terms:
        yield from block.completed("thin factor", terms, "auto")
