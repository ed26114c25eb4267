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
from ...algebra.linear_programs import OPTIMAL
from ...algebra.matrices import dot, pairs, rank_one_coordinates
from ...algebra.membership import weights_on
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.shrink import printed_size

# This is a screen, so it gives up on whatever would take more than a tenth of a second.
_EFFORT = 1e5
_HIGHEST_RANK = 16  # the linear program has an equation for each entry of a matrix of that order
_HIGHEST_FULL_RANK = 8  # a larger definite block nearly always has too many short vectors
_MOST_BITS = 40  # of an entry, so that floats hold the lattice exactly
_MOST_POINTS = 20000  # in the ellipsoid, going by its volume. The true number may be twice that
_MOST_VECTORS = 400  # of those points that can take part, which are the columns of the program
_BOUNDS = (1, 2)  # on Q^+[v]. The first admits the terms with a coefficient of at least 1, and the second 1/2
_ROUNDOFF = 1e-9  # keeps the points that lie on the ellipsoid itself


def search(block: Block, budget: Budget) -> Search:
    yield budget.within(_EFFORT, lambda: _screen(block, budget))


def _screen(block: Block, budget: Budget) -> Finding | None:
    r = block.rank
    if r > (_HIGHEST_FULL_RANK if r == block.n else _HIGHEST_RANK) or bit_size(block.Q) > _MOST_BITS:
        return None
    L, G = block.lattice
    cholesky = np.linalg.cholesky(np.array(G, dtype=float))
    volume = pi ** (r / 2) / gamma(r / 2 + 1) * np.diag(cholesky).prod()
    for bound in _BOUNDS:
        points = _ellipsoid(cholesky, bound, budget) if volume * bound ** (r / 2) < _MOST_POINTS else None
        if points is None:
            return None
        V = points @ np.array(L, dtype=float)
        on_clique = ~((V != 0) @ ~block.joined & (V != 0)).any(axis=1)
        is_primitive = np.gcd.reduce(points, axis=1) == 1
        points = points[(V.min(axis=1) >= 0) & on_clique & is_primitive]
        if len(points) > _MOST_VECTORS:
            return None
        if len(points) >= r and (finding := _factor(points, cholesky, block, budget)):
            return finding
    return None


def _ellipsoid(cholesky: Array, bound: float, budget: Budget) -> Array | None:
    """The integer y with G^-1[y] <= bound, for G = F F^T. They are F z with |z|^2 <= bound, found entry by entry."""
    points, z = np.zeros((1, 0), dtype=int), np.zeros((1, 0))
    for k, row in enumerate(cholesky):
        # For each point so far, entry k ranges over an interval.
        centre = z @ row[:k]
        reach = row[k] * np.sqrt(np.maximum(0, bound + _ROUNDOFF - (z * z).sum(axis=1)))
        low = np.ceil(centre - reach).astype(int)
        counts = np.maximum(0, np.floor(centre + reach).astype(int) - low + 1)
        if counts.sum() > 2 * _MOST_POINTS:
            return None
        budget.spend(effort.arrays(10 * counts.sum(), passes=20))
        parent = np.repeat(np.arange(len(points)), counts)
        among_siblings = np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
        y = low[parent] + among_siblings
        points = np.column_stack([points[parent], y])
        z = np.column_stack([z[parent], (y - centre[parent]) / row[k]])
    return points


def _factor(points: Array, cholesky: Array, block: Block, budget: Budget) -> Finding | None:
    """The y y^T must combine to G, and so the z z^T to the identity, which is the better scaled program."""
    L, G = block.lattice
    z = np.linalg.solve(cholesky, points.T).T
    rows, columns = np.triu_indices(len(G))
    lengths = ((points @ np.array(L, dtype=float)) ** 2).sum(axis=1)
    target = RationalParts([QQ(G[i][j]) for i, j in pairs(len(G))])
    found = []
    # One cost favours small entries, and the other few terms.
    for costs in ((lengths / lengths.max()) ** 2, np.ones(len(z))):
        program = Program((rows == columns).astype(float))
        program.add_dense(z[:, rows] * z[:, columns], costs)
        solution = program.solve(budget)
        if solution.status != OPTIMAL:
            return None
        used = points[solution.columns].tolist()
        weights = weights_on([rank_one_coordinates(y) for y in used], range(len(used)), target, budget)
        if weights is not None:
            found.append([(c, tuple(dot(used[j], column) for column in zip(*L))) for j, c in weights.items()])
            if len(weights) == len(G):  # none has fewer
                break
    found = [terms for terms in found if all(min(v) >= 0 for _, v in terms)]
    return Finding("short vectors", min(found, key=printed_size)) if found else None
