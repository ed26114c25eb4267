"""Witnesses for a block that is singular and has zeros, at least nearly, as extreme doubly nonnegative matrices do.

Let W be the projector on the near kernel, plus ones at the near zeros. It is copositive, and nearly orthogonal to the
block. If no nonnegative vector lies both in the range and on a clique, its minimum on the simplex is positive. Then
W - mu J is a witness for any mu that is below that minimum, and not tiny.
"""

from collections.abc import Generator
from functools import partial
from math import ceil, log2

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import Rows, principal
from ...copositive.descent import low_points, settled
from ...copositive.violation import violating_vector
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.reductions import padded
from ..core.schedule import patiently
from ..core.shrink import needed_indices, pairing

# What counts as near zero, for an eigenvalue or an entry at unit diagonal: in doubles, and in data of a few digits.
_NEAR = (1e-5, 1e-3, 3e-2)
_SHARE = 0.5  # of the least value that floats find, for mu. A larger mu needs fewer indices, but has a longer proof
_STARTS = 8  # of the low points, that are followed to the end
_LEAST_MINIMUM = 1e-7  # a smaller one is a zero of W, up to the floats' error


def search(block: Block, budget: Budget) -> Search:
    C = block.scaling.matrix
    if block.smallest_eigenvalue > max(_NEAR):
        return
    budget.spend(effort.eigenvalues(block.n))
    values, vectors = np.linalg.eigh(C)
    tried = set()
    for near in _NEAR:
        kernel, zeros = vectors[:, values < near], near > C
        if kernel.size and (sizes := (kernel.size, zeros.sum())) not in tried:
            tried.add(sizes)
            budget.report("near kernel", f"of dimension {kernel.shape[1]}, with {zeros.sum() // 2} near zeros")
            # No entry of a projector exceeds 1, so this only raises it. The two indices then clash.
            W = yield from _lowered(np.where(zeros, 1, kernel @ kernel.T), block, budget)
            yield None if W is None else Finding("near kernel", witness=W)


def _lowered(W: Array, block: Block, budget: Budget) -> Generator[None, None, Rows | None]:
    """W - mu J as an exact witness, on as few indices as it needs."""
    C, n = block.scaling.matrix, block.n
    needed = max(_LEAST_MINIMUM, (W * C).sum() / C.sum())  # from this mu on, it separates

    def least_value() -> float:
        return min(settled(W, x, budget)[0] for x in low_points(W, budget)[:_STARTS])

    mu = _SHARE * (yield from patiently(least_value, budget))
    while mu > 2 * needed:
        # Rounding then moves each entry by a small part of mu, and so each value on the simplex too.
        exact = block.scaling.exact_form(W - mu, bits=ceil(-log2(mu)) + 6)
        indices = needed_indices(exact, block.Q)
        small = principal(exact, indices)
        if pairing(small, principal(block.Q, indices)) >= 0:
            return None
        if (yield from patiently(partial(violating_vector, small, False, budget), budget)) is None:
            return padded(small, indices, n)
        mu *= _SHARE  # floats have missed a lower point
    return None
