"""Factor a matrix that is close to a multiple of its ``model``: ones on the edges of a graph, and a large diagonal.

Diagonal dominance alone would take a term for each edge. Here three terms clear a whole *star*: the entries of a row
on a clique of its later neighbours. Their leading entries are p, about its root, and 1, and their other entries are the
digits of the row in that mixed base. So a matrix without zeros takes 4n terms, whose entries are about as long as the
square roots of its own.
"""

from math import gcd, isqrt

import numpy as np

from ..._sage import QQ
from ...algebra.floats import Array
from ...algebra.matrices import Rows, spread
from ...runtime import effort
from ...runtime.budget import Budget
from ..core import cliques
from ..core.finding import Terms

LEEWAY = 1 / 4  # by how much an entry may differ from that of the model

_TERMS_PER_STAR = 3  # so only a larger clique is worth being a star
# Let the entries off the diagonal be at most e, with at most d in a row. Then p^2 is 3de. The first term of a star has
# digits up to e/p, and so takes up to e/(3d) from each later entry: d stars take a third of it.
_LEAD_SQUARED = 3
# Its other terms have digits up to the root of p, and take about 2p. So d stars take 2d sqrt(3de), which is a sixth of
# e once e is 400 d^3.
_LEAST_ENTRY = 400
# The diagonal of the model pays 3d for each star and 1 for each single edge, each raised for the leeway.
_DIAGONAL_PER_STAR, _DIAGONAL_PER_SINGLE = 4, 1.5
_DIAGONAL_SPARE = 2  # for its own leeway, and for what the stars of earlier rows take
_MACHINE_BITS = 61  # integers this long can be added in NumPy's own type
_MACHINE_SHIFT = 20  # an entry of a vector has half as many bits, so it can still be shifted this far

Stars = list[list[Array]]  # for each row, disjoint cliques of its later neighbours


def stars(joined: Array, budget: Budget) -> Stars:
    n = len(joined)
    found: Stars = [[] for _ in range(n)]
    left = np.tril(joined, -1)  # column k holds the later neighbours of k that have not been tried
    earliest_first = np.arange(n, 0, -1)[:, None]
    while len(rows := np.flatnonzero(left.sum(axis=0) > _TERMS_PER_STAR)):
        masks = cliques.greedy(joined, left[:, rows] * earliest_first, budget)
        left[:, rows] &= ~masks
        for k, mask in zip(budget.metered(rows, effort.arrays(n, passes=2)), masks.T):
            if mask.sum() > _TERMS_PER_STAR:
                found[k].append(np.flatnonzero(mask))
    return found


def model(joined: Array, all_stars: Stars) -> Array:
    """A matrix whose entries are within the ``LEEWAY`` of those of this one, or of a multiple, can be factored here."""
    singles = np.triu(joined, 1)
    for k, own in enumerate(all_stars):
        for star in own:
            singles[k, star] = False
    degree = joined.sum(axis=1).max()
    for_singles = _DIAGONAL_PER_SINGLE * (singles | singles.T).sum(axis=1)
    for_stars = _DIAGONAL_PER_STAR * degree * np.array([len(own) for own in all_stars])
    return joined + np.diag(_DIAGONAL_SPARE + for_singles + for_stars)


def factor(R: Rows, shifts: list[int], all_stars: Stars, budget: Budget) -> Terms | None:
    """The terms of the integer matrix R, which is close to the model once entry (i, j) is divided by 2^(s_i + s_j)."""
    n, top, low = len(R), max(shifts), min(shifts)
    metered = budget.metered(R, effort.entries(n))
    rows = [[x << (2 * top - s - t) for x, t in zip(row, shifts)] for row, s in zip(metered, shifts)]

    # M is that matrix in lowest terms, times a boost that makes its entries large enough for the stars.
    content = gcd(*(gcd(*row) for row in rows))
    degree = max(n - row.count(0) for row in rows)
    largest = max(max(row[i + 1 :], default=0) for i, row in enumerate(rows)) // content
    boost = 1 + _LEAST_ENTRY * degree**3 // max(1, largest) if any(all_stars) else 1
    is_short = (max(row[i] for i, row in enumerate(rows)) // content * boost).bit_length() <= _MACHINE_BITS
    M = (np.array(rows, dtype=object) // content * boost).astype(np.int64 if is_short else object)

    V = _clear_stars(M, all_stars, isqrt(_LEAD_SQUARED * degree * largest * boost), budget)
    if V is None:
        return None
    singles = [(i, j, int(M[i, j])) for i, j in np.argwhere(np.triu(M, 1)).tolist()]
    diagonal = M.diagonal().tolist()
    for i, j, x in singles:
        diagonal[i] -= x
        diagonal[j] -= x
    if min(diagonal) < 0:
        return None

    unit, steps = QQ((content, boost << (2 * (top - low)))), [1 << (s - low) for s in shifts]
    stretched = V * np.array(steps, V.dtype if top - low <= _MACHINE_SHIFT else object)
    terms: Terms = [(unit, tuple(v)) for v in stretched.tolist()]
    terms += [(unit * x, spread((steps[i], steps[j]), (i, j), n)) for i, j, x in singles]
    return terms + [(unit * x, spread([steps[i]], [i], n)) for i, x in enumerate(diagonal) if x]


def _clear_stars(M: Array, all_stars: Stars, p: int, budget: Budget) -> Array | None:
    """The vectors that clear the stars, as rows. They are taken off M's upper triangle, unless it turns negative."""
    n, count = len(M), 0
    V = np.zeros((_TERMS_PER_STAR * sum(map(len, all_stars)), n), dtype=M.dtype, order="F")  # it is read by columns
    for k, own in enumerate(all_stars):
        size = count * (n - k)
        budget.spend(30 + (effort.entries(size) / 2 if M.dtype == object else effort.arrays(size, passes=1)))
        row = M[k]
        row[k:] -= V[:count, k] @ V[:count, k:]
        if row[k:].min() < 0:
            return None
        for star in own:
            for lead in (p, isqrt(p), 1):
                V[count, k], V[count, star] = lead, row[star] // lead
                row[star] %= lead
                row[k] -= lead * lead
                count += 1
    return V
