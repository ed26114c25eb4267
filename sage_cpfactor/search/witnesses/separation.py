"""From a form that is copositive on a block's region to a witness, which is copositive on the whole orthant."""

from collections.abc import Sequence

from ..._sage import ZZ
from ...algebra.linear import bit_size, kernel_basis
from ...algebra.matrices import Point, Rows, cleared, from_coordinates, from_rows, pairs, principal
from ...copositive.violation import violating_vector
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.reductions import padded
from ..core.region import Region
from ..core.shrink import capped, pairing


def extended(W: Rows, region: Region, budget: Budget) -> Rows | Point | None:
    """A witness that agrees with W on the region; or a point of the region where W is negative; or None.

    Adding positive entries where the block has zeros, or x x^T for x in its kernel, changes no value on the region,
    nor the value on the block. Enough of them make W copositive if it is strictly so on the region.
    """
    block = region.block
    if pairing(W, block.Q) >= 0:
        return None
    penalty = _kernel_form(block)
    excess = max(
        (W[i][i].bit_length() - penalty[i][i].bit_length() for i in range(block.n) if penalty[i][i]), default=0
    )
    for bits in (0, 4, 8, 16, 32, 64, 128) if block.kernel else (0,):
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


def on_few_indices(W: Rows, heaviest: Sequence[int], block: Block, budget: Budget) -> Rows | None:
    """A witness from a small principal submatrix of W, raised along the diagonal by half of what it can afford."""
    for size in range(5, min(block.n, 13)):
        indices = sorted(heaviest[:size])
        Q = principal(block.Q, indices)
        small = raised(principal(W, indices), Q)
        if small is not None and violating_vector(small := capped(small, Q), False, budget) is None:
            return padded(small, indices, block.n)
    return None


def raised(W: Rows, Q: Rows) -> Rows | None:
    """A multiple of W plus a positive diagonal, still negative on Q; None if W is not negative on Q."""
    n, value = len(Q), -pairing(W, Q)
    if value <= 0:
        return None
    shift = max(0, 8 + (n * max(Q[i][i] for i in range(n))).bit_length() - value.bit_length())
    rows = [[x << shift for x in row] for row in W]
    for i in range(n):
        rows[i][i] += (value << shift) // (2 * n * Q[i][i])
    return rows


def tangent(zeros: Sequence[Point], block: Block, budget: Budget) -> Rows | None:
    """The form that is stationary at all of these vectors and negative on the block, if they determine just one.

    For a block a hair outside the cone, this is the face that its nearest factorization lies on.
    """
    places = pairs(block.n)
    equations = [[v[a + b - i] if i in (a, b) else 0 for a, b in places] for v in zeros for i in range(block.n) if v[i]]
    equations += [[int(place == (a, b)) for place in places] for a, b in places if block.Q[a][b] == 0]
    forms = kernel_basis(equations, len(places), budget)
    if len(forms) != 1:
        return None
    W = from_coordinates(forms[0])
    return W if pairing(W, block.Q) < 0 else [[-x for x in row] for row in W]
