"""On the boundary, the vectors of a block with zeros have no freedom, so floats find the very ones.

Those that turn out simple are taken off, and the rest of the block is a new and smaller problem. This can only say yes.
"""

from fractions import Fraction
from itertools import count, islice

import numpy as np

from ..._sage import QQ
from ...algebra.floats import Array
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Search, Terms
from ..core.polish import merged_rows
from ..core.region import Region
from ..core.schedule import patiently
from ..screens.doubly_nonnegative import not_doubly_nonnegative
from .reflections import MOST_CLIQUES, on_cliques, reflections


def search(block: Block, budget: Budget) -> Search:
    C, n = block.scaling.matrix, block.n
    if block.rank < n or np.count_nonzero(C) < n * n / 4:  # each iteration here is dense
        return
    cliques = yield from patiently(lambda: list(islice(block.maximal_cliques(), MOST_CLIQUES + 1)), budget, 1e6)
    region, root, rng = Region(block, budget), np.linalg.cholesky(C), np.random.default_rng(block.seed)
    wanted = on_cliques(C > 0, cliques, np.zeros(n), budget)
    for attempt in count():
        budget.report("rigid factors", f"attempt {attempt + 1}")
        budget.step()
        steps = reflections(root, wanted, int(n * (2.5, 1.6, 4)[attempt % 3]), rng, budget, rigid=True)
        for iteration, U in enumerate(islice(steps, 800 + 400 * attempt), 1):
            if iteration % 200 == 0 and (X := root @ U).min() > -0.01:
                terms = simple_terms(merged(wanted(X).T, C), 0.01, region)
                yield from peeled(terms, block, budget)
            if iteration % 10 == 0:
                yield None


def merged(X: Array, C: Array) -> Array:
    X = X[X.max(axis=1) > 1e-3]
    X = merged_rows(X, np.ones(len(X)), 0.1)
    for x in X:
        while not C[np.ix_(x > 0, x > 0)].all():
            x[np.argmin(np.where(x > 0, x, np.inf))] = 0
    return X


def simple_terms(X: Array, tolerance: float, region: Region) -> Terms:
    """The rows that are, within the tolerance, a short vector with a simple coefficient."""
    terms: Terms = []
    for x in X:
        for v in region.grid(x).approximation(x, tolerance):
            (image,), (exponent,) = region.block.scaling.images([v])
            weight = Fraction((x @ x) / (image @ image)) / Fraction(4) ** exponent
            simple = weight.limit_denominator(int((0.3 / tolerance) ** 0.5 / max(1, min(weight, 10**6)) ** 0.5) + 1)
            if abs(simple / weight - 1) < 2 * tolerance and max(v) < 0.2 / tolerance:
                terms.append((QQ((simple.numerator, simple.denominator)), v))
    return terms


def peeled(terms: Terms, block: Block, budget: Budget) -> Search:
    """Search the rest for a while."""
    while terms:
        rest, _ = block.less(terms)
        finding = not_doubly_nonnegative(rest, budget)
        if finding is None:
            break
        # Put back the terms that the witness blames.
        blamed = [i for i, row in enumerate(rest) if min(row) < 0] or [
            i for i, w in enumerate(finding.witness or []) if any(w)
        ]
        kept = [(c, v) for c, v in terms if not any(v[i] for i in blamed)]
        terms = kept if len(kept) < len(terms) else []
        yield None
    else:
        return
    allowance = budget.effort + 1e5 + 200 * block.n**2
    for finding in block.completed("rigid factor", terms, "auto"):
        yield finding
        if budget.effort > allowance:
            return
