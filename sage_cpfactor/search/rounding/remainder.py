"""Factor a matrix that is close to a multiple of its ``model``: ones on the edges of a graph, and a large diagonal.

Diagonal dominance alone would take a term for each edge. Here three terms clear a whole *star*: the entries of a row
on a clique of its later neighbours. So a matrix without zeros takes 4n terms, whose entries are about as long as the
square roots of its own.
"""

from math import gcd, isqrt

import numpy as np

from ..._sage import QQ
from ...algebra.floats import Array
from ...algebra.matrices import Rows, spread
from ...runtime.budget import Budget
from ..core.finding import Terms

Stars = list[list[Array]]  # for each row, disjoint cliques of more than three of its later neighbours


def stars(joined: Array, budget: Budget) -> Stars:
    n, everyones = len(joined), joined.all(axis=1)
    found: Stars = []
    for k in range(n):
        budget.spend(10 + n / 100)
        left = joined[k] & (np.arange(n) > k)
        found.append([])
        while left.sum() > 3:
            clique = left.copy()
            for j in np.flatnonzero(left & ~everyones):
                if clique[j]:
                    budget.spend(2)
                    clique &= joined[j]
            left &= ~clique
            found[k] += [np.flatnonzero(clique)] * int(clique.sum() > 3)
    return found


def model(joined: Array, cliques: Stars) -> Array:
    """A matrix whose entries are within a quarter of those of this one, or of a multiple, can be factored here."""
    singles = np.triu(joined, 1)
    for k, own in enumerate(cliques):
        for clique in own:
            singles[k, clique] = False
    degree = joined.sum(axis=1).max()
    return joined + np.diag(
        2 + 1.5 * (singles | singles.T).sum(axis=1) + 4 * degree * np.array(list(map(len, cliques)))
    )


def factor(R: Rows, shifts: list[int], cliques: Stars, budget: Budget) -> Terms | None:
    """The terms of the integer matrix R, which is close to the model once entry (i, j) is divided by 2^(s_i + s_j)."""
    n, top, low = len(R), max(shifts), min(shifts)
    rows = [[x << (2 * top - s - t) for x, t in zip(row, shifts)] for row, s in zip(budget.metered(R, n / 10), shifts)]
    content, degree = gcd(*(gcd(*row) for row in rows)), max(n - row.count(0) for row in rows)
    largest = max(max(row[i + 1 :], default=0) for i, row in enumerate(rows)) // content
    # The small parts of a row must take little from the later entries, for which these must be large enough.
    boost = 1 + 400 * degree**3 // max(1, largest) if any(cliques) else 1
    p = isqrt(3 * degree * largest * boost)
    kind = np.int64 if max(row[i] for i, row in enumerate(rows)) // content * boost < 2**61 else object
    M = (np.array(rows, dtype=object) // content * boost).astype(kind)
    V, count = np.zeros((3 * sum(map(len, cliques)), n), dtype=kind, order="F"), 0  # read by columns
    diagonal, singles = [], []
    for k, own in enumerate(cliques):
        budget.spend(30 + count * (n - k) * (0.001 if kind is np.int64 else 0.05))
        row = np.zeros(n, dtype=kind)
        row[k:] = M[k, k:] - V[:count, k] @ V[:count, k:]
        if row.min() < 0:
            return None
        for clique in own:
            for lead in (p, isqrt(p), 1):
                V[count, k], V[count, clique] = lead, row[clique] // lead
                row[clique], row[k], count = row[clique] % lead, row[k] - lead * lead, count + 1
        diagonal.append(int(row[k]))
        singles += [(k, j, int(row[j])) for j in np.flatnonzero(row).tolist() if j > k]
    for i, j, x in singles:
        diagonal[i], diagonal[j] = diagonal[i] - x, diagonal[j] - x
    if min(diagonal) < 0:
        return None
    unit, steps = QQ((content, boost << (2 * (top - low)))), [1 << (s - low) for s in shifts]
    terms: Terms = [(unit, tuple(v)) for v in (V * np.array(steps, kind if top - low <= 20 else object)).tolist()]
    terms += [(unit * x, spread((steps[i], steps[j]), (i, j), n)) for i, j, x in singles]
    return terms + [(unit * x, spread([steps[i]], [i], n)) for i, x in enumerate(diagonal) if x]
