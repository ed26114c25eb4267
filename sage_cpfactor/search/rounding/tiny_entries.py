"""Take off the entries that are nearly zero, one term for each, and factor the rest. It can only say yes.

Such an entry puts the block closer to the boundary than floats can see, whereas an exact zero is easy to respect.
"""

import numpy as np

from ..._sage import QQ
from ...algebra.matrices import spread
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Search, Terms


def search(block: Block, budget: Budget) -> Search:
    """If the rest is outside the cone, fewer entries are taken off."""
    Q, shifts, tried = block.Q, block.scaling.shifts, 0
    for bound in (1e-3, 1e-6, 1e-12):
        budget.spend(block.n**2 / 10)
        terms: Terms = []
        for i, j in np.argwhere(np.triu(block.scaling.matrix < bound)).tolist():
            if Q[i][j]:
                a, b = (1 << (shifts[k] - min(shifts[i], shifts[j])) for k in (i, j))
                terms.append((QQ((Q[i][j], a * b)), spread((a, b), (i, j), block.n)))
        if len(terms) in (0, tried):
            continue
        tried = len(terms)
        yield from block.completed("tiny entries", terms)
