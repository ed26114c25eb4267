"""Take off the entries that are nearly zero, one term for each, and factor the rest. It can only say yes.

Such an entry puts the block closer to the boundary than floats can see, whereas an exact zero is easy to respect.
"""

import numpy as np

from ..._sage import QQ
from ...algebra.matrices import spread
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Search, Terms

# What counts as tiny, at unit diagonal. Each term takes as much from the diagonal, which may put the rest outside the
# cone. Then fewer entries are taken off.
_BOUNDS = (1e-3, 1e-6, 1e-12)


def search(block: Block, budget: Budget) -> Search:
    shifts, tried = block.scaling.shifts, 0
    for bound in _BOUNDS:
        budget.spend(effort.arrays(block.n**2))
        terms: Terms = []
        for i, j in np.argwhere(np.triu(block.joined & (block.scaling.matrix < bound))).tolist():
            a, b = (1 << (shifts[k] - min(shifts[i], shifts[j])) for k in (i, j))  # about equal at unit diagonal
            terms.append((QQ((block.Q[i][j], a * b)), spread((a, b), (i, j), block.n)))
        if len(terms) not in (0, tried):
            tried = len(terms)
            yield from block.completed("tiny entries", terms)
