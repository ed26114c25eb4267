"""Witnesses for a block that is singular and has zeros, at least nearly, as extreme doubly nonnegative matrices do.

Let W be the projector on the near kernel, plus ones at the near zeros. It is copositive, and nearly orthogonal to the
block. If no nonnegative vector lies both in the range and on a clique, its minimum on the simplex is positive. Then
W - mu J is a witness for any mu that is below that minimum, and not tiny.
"""

from functools import partial
from math import ceil, log2

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import Rows, principal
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
_LEAST_MU = 1e-7  # far above the error of the eigenvectors
_GUARD_BITS = 5  # by which the rounding of W is finer than mu, so that it changes no value on the simplex by much
_PROOF_EFFORT = 3e6  # enough up to about order 25. A W that is no witness mostly shows that at once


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
            W = _lowered(np.where(zeros, 1, kernel @ kernel.T), block)
            yield (yield from patiently(partial(_finding, W, block, budget), budget, _PROOF_EFFORT))


def _lowered(W: Array, block: Block) -> Rows:
    """W - mu J, with twice the mu from which it separates. Local search misses too many minima to aim any higher."""
    C = block.scaling.matrix
    mu = _LEAST_MU + 2 * abs((W * C).sum()) / C.sum()
    return block.scaling.exact_form(W - mu, bits=ceil(-log2(mu)) + _GUARD_BITS)


def _finding(W: Rows, block: Block, budget: Budget) -> Finding | None:
    budget.spend(3 * effort.entries(block.n**2))
    if pairing(W, block.Q) >= 0:
        return None
    indices = needed_indices(W, block.Q)
    small = principal(W, indices)
    is_copositive = violating_vector(small, False, budget) is None
    return Finding("near kernel", witness=padded(small, indices, block.n)) if is_copositive else None
