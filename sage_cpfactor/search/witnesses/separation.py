"""From a form that is copositive on a block's region to a witness, which is copositive on the whole orthant."""

from collections.abc import Sequence

import numpy as np

from ..._sage import ZZ
from ...algebra.floats import Array
from ...algebra.linear import bit_size, kernel_basis
from ...algebra.matrices import Point, Rows, cleared, from_coordinates, from_rows, pairs, principal
from ...checks.theorem import HIGHEST_ORDER
from ...copositive.violation import violating_vector
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.reductions import padded
from ..core.region import Region
from ..core.shrink import capped, pairing

_PENALTY_BITS = (0, 4, 8, 16, 32, 64, 128)  # by which the penalty outweighs W. The least that works is the shortest
_FEW = 12  # indices, on which copositivity is decided in about a millisecond
_RAISE_BITS = 8  # in what is added to a diagonal entry, so that rounding it down loses little


def extended(W: Rows, region: Region, budget: Budget) -> Rows | Point | None:
    """A witness that is made from W; or a point of the region where W is negative; or None.

    Adding positive entries where the block has zeros, or x x^T for x in its kernel, changes no value on the region,
    nor the value on the block. Enough of them make W copositive if it is strictly so on the region.
    """
    block = region.block
    if pairing(W, block.Q) >= 0:
        return None
    penalty = _kernel_form(block)
    # With so many more bits, the penalty is about as large as W.
    excess = max((W[i][i].bit_length() - row[i].bit_length() for i, row in enumerate(penalty) if row[i]), default=0)
    for bits in _PENALTY_BITS if block.kernel else (0,):
        up, down = max(0, excess + bits), max(0, -excess - bits)
        lifted = [[(w << down) + (p << up) for w, p in zip(*rows)] for rows in zip(W, penalty)]
        lifted = capped(lifted, block.Q)
        v = violating_vector(lifted, False, budget)
        if v is None:
            return lifted
        if region.holds(v):
            return v
    return None


def _kernel_form(block: Block) -> Rows:
    """The sum of x x^T over a basis of the kernel, each scaled to about the same length at unit diagonal."""
    if not block.kernel:
        return [[0] * block.n] * block.n
    sizes = [bit_size([[y << s for y, s in zip(x, block.scaling.shifts)]]) for x in block.kernel]
    K = from_rows([[y << (max(sizes) - size) for y in x] for x, size in zip(block.kernel, sizes)], ZZ)
    return cleared(K.transpose() * K)[0]


def on_few_indices(form: Array, block: Block, budget: Budget) -> Rows | None:
    """A witness from a small principal submatrix of a float form, if most of that lies on a few indices."""
    if block.n <= _FEW:
        return None
    heaviest = np.argsort(-np.abs(form * block.scaling.matrix).sum(axis=1), kind="stable")[:_FEW].tolist()
    if np.abs(form[np.ix_(heaviest, heaviest)]).sum() <= np.abs(form).sum() / 2:
        return None
    W = block.scaling.exact_form(form)
    for size in range(HIGHEST_ORDER + 1, _FEW + 1):  # a smaller submatrix of the block is completely positive
        indices = sorted(heaviest[:size])
        Q = principal(block.Q, indices)
        if (small := raised(principal(W, indices), Q)) is not None:
            small = capped(small, Q)
            if violating_vector(small, False, budget) is None:
                return padded(small, indices, block.n)
    return None


def raised(W: Rows, Q: Rows) -> Rows | None:
    """A multiple of W plus a diagonal that takes half of its negative value on Q; None if that is not negative."""
    n, value = len(Q), -pairing(W, Q)
    if value <= 0:
        return None
    heaviest = n * max(Q[i][i] for i in range(n))
    shift = max(0, _RAISE_BITS + heaviest.bit_length() - value.bit_length())
    rows = [[x << shift for x in row] for row in W]
    for i in range(n):
        rows[i][i] += (value << shift) // (2 * n * Q[i][i])
    return rows


def tangent(zeros: Sequence[Point], block: Block, budget: Budget) -> Rows | None:
    """The form that is stationary at all of these vectors and negative on the block, if they determine just one.

    For a block a hair outside the cone, this is the face that its nearest factorization lies on. Where the block is
    zero the form is free, so it is taken to be zero there, and ``extended`` raises it.
    """
    places = pairs(block.n)

    def slope(v: Point, i: int) -> list[int]:
        """The linear form W -> (Wv)_i."""
        return [v[b] if a == i else v[a] if b == i else 0 for a, b in places]

    equations = [slope(v, i) for v in zeros for i in range(block.n) if v[i]]
    equations += [[int(place == (a, b)) for place in places] for a, b in places if block.Q[a][b] == 0]
    forms = kernel_basis(equations, len(places), budget)
    if len(forms) != 1:
        return None
    W = from_coordinates(forms[0])
    return W if pairing(W, block.Q) < 0 else [[-x for x in row] for row in W]
