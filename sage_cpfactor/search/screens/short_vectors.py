"""Factor a block on its shortest vectors, which gives the certificates that a person would have found.

If Q - v v^T is semidefinite, then v lies in the range and Q^+[v] <= 1. When Q is the Gram matrix of a few small
integer vectors, there are few such v, and a linear program picks a factorization from them.
"""

from math import gamma, pi

import numpy as np

from ..._sage import QQ
from ...algebra.fields import RationalParts
from ...algebra.floats import Array
from ...algebra.highs import Program
from ...algebra.linear import bit_size
from ...algebra.matrices import dot, pairs, rank_one_coordinates
from ...algebra.membership import weights_on
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.shrink import printed_size

_MOST_POINTS = 20000
_MOST_VECTORS = 400


def search(block: Block, budget: Budget) -> Search:
    yield budget.within(1e5, lambda: _screen(block, budget))


def _screen(block: Block, budget: Budget) -> Finding | None:
    r = block.rank
    if r > 16 or bit_size(block.Q) > 40 or (r == block.n > 8):
        return None
    L, G = block.lattice
    cholesky = np.linalg.cholesky(np.array(G, dtype=float))
    volume = pi ** (r / 2) / gamma(r / 2 + 1) * np.diag(cholesky).prod()
    for bound in (1, 2):
        points = _ellipsoid(cholesky, bound, budget) if volume * bound ** (r / 2) < _MOST_POINTS else None
        if points is None:
            return None
        V = points @ np.array(L, dtype=float)
        on_clique = ((V != 0) @ (np.array(block.Q) == 0) & (V != 0)).sum(axis=1) == 0
        points = points[(V.min(axis=1) >= 0) & on_clique & (np.gcd.reduce(points, axis=1) == 1)]
        if len(points) > _MOST_VECTORS:
            return None
        if len(points) >= r and (finding := _factor(points, cholesky, block, budget)):
            return finding
    return None


def _ellipsoid(cholesky: Array, bound: float, budget: Budget) -> Array | None:
    """The integer y with G^-1[y] <= bound, for G = F F^T: they are F z with |z|^2 <= bound, entry by entry."""
    points, z = np.zeros((1, 0), dtype=int), np.zeros((1, 0))
    for k, row in enumerate(cholesky):
        centre, reach = z @ row[:k], row[k] * np.sqrt(np.maximum(0, bound + 1e-9 - (z * z).sum(axis=1)))
        low = np.ceil(centre - reach).astype(int)
        counts = np.maximum(0, np.floor(centre + reach).astype(int) - low + 1)
        if counts.sum() > 2 * _MOST_POINTS:
            return None
        budget.spend(40 + counts.sum() / 5)
        parent = np.repeat(np.arange(len(points)), counts)
        y = low[parent] + np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
        points, z = np.column_stack([points[parent], y]), np.column_stack([z[parent], (y - centre[parent]) / row[k]])
    return points


def _factor(points: Array, cholesky: Array, block: Block, budget: Budget) -> Finding | None:
    L, G = block.lattice
    z = np.linalg.solve(cholesky, points.T).T
    rows, columns = np.triu_indices(len(G))
    lengths = ((points @ np.array(L, dtype=float)) ** 2).sum(axis=1)
    target = RationalParts([QQ(G[i][j]) for i, j in pairs(len(G))])
    exact, found = points.tolist(), []
    # One cost favours small entries, and the other few terms.
    for costs in ((lengths / lengths.max()) ** 2, np.ones(len(z))):
        program = Program((rows == columns).astype(float))
        program.add_dense(z[:, rows] * z[:, columns], costs)
        solution = program.solve(budget)
        if solution.status != "optimal":
            return None
        used = [exact[j] for j in solution.columns]
        weights = weights_on([rank_one_coordinates(y) for y in used], range(len(used)), target, budget)
        if weights is not None:
            found.append([(c, tuple(dot(used[j], column) for column in zip(*L))) for j, c in weights.items()])
            if len(weights) == len(G):
                break
    found = [terms for terms in found if all(min(v) >= 0 for _, v in terms)]
    return Finding("short vectors", min(found, key=printed_size)) if found else None
