"""A block with zeros may leave its vectors no freedom, and then floats find the very ones.

Those that turn out simple are taken off, and the rest of the block is a new and smaller problem. This can only say yes.
"""

from fractions import Fraction

import numpy as np

from ..._sage import QQ
from ...algebra.floats import Array
from ...runtime.budget import Budget
from ..core import cliques
from ..core.block import Block
from ..core.finding import Search, Terms
from ..core.merging import merged_columns
from ..core.region import Region
from ..screens.doubly_nonnegative import not_doubly_nonnegative
from .reflections import MILD, attempts

# Columns for each index, by attempt: a middling number, few, and many. Spare ones only make copies, which are merged.
_WIDTHS = (2.5, 1.6, 4)
_STRIDE, _STRIDES_PER_LOOK = 10, 20  # rounds between two pauses, and pauses between two of the costly looks
ROUGH = 0.01  # the error of a factor from which its short vectors can be read off
_RADIUS = 0.1  # columns this close are taken for copies of one vector. Very short vectors are further apart
_NEGLIGIBLE = 1e-3  # a column with no larger entry is a spare one
# With an error of e, chance would explain entries of about 1/e, or a denominator of about 1/sqrt(e). A simple term
# stays within these shares of them, the second rounded up. At the rough error, that is below 20, and up to 6.
_SHORT_ENTRY, _SHORT_DENOMINATOR = 0.2, 0.55
_REST_EFFORT, _REST_EFFORT_PER_ENTRY = 1e5, 200  # a right guess leaves a rest that is soon factored


def search(block: Block, budget: Budget) -> Search:
    if block.rank < block.n or block.is_sparse:
        return
    listed = yield from cliques.listed(block, budget)
    on_cliques = cliques.projection(block.joined, listed, budget)
    region, root = Region(block, budget), np.linalg.cholesky(block.scaling.matrix)

    def wanted(Z: Array) -> Array:
        return on_cliques(np.maximum(Z, 0))

    for attempt in attempts("rigid factors", block.seed, budget):
        width = int(block.n * attempt.pick(_WIDTHS))
        for strides, U in enumerate(attempt.reflections(root, wanted, width, MILD, _STRIDE), 1):
            if strides % _STRIDES_PER_LOOK == 0 and (X := root @ U).min() > -ROUGH:
                terms = simple_terms(distinct_columns(wanted(X), block, budget), ROUGH, region)
                yield from completion(terms, block, budget)
            yield None


def distinct_columns(X: Array, block: Block, budget: Budget) -> Array:
    """The factor with the copies of each vector merged. Each column lies on a clique."""
    X = merged_columns(X[:, X.max(axis=0) > _NEGLIGIBLE], _RADIUS, budget)
    return X * cliques.greedy(block.joined, X, budget)


def simple_terms(X: Array, error: float, region: Region) -> Terms:
    """The columns that are, within this error, a short vector with a simple coefficient."""
    terms: Terms = []
    for x in X.T:
        for v in region.grid(x).approximation(x, error):
            (image,), (exponent,) = region.block.scaling.images([v])
            weight = Fraction((x @ x) / (image @ image)) / Fraction(4) ** exponent
            # The error is relative. It counts as that of a weight of at least 1, and is capped to stay a float.
            absolute_error = min(1, Fraction(error) * max(1, weight))
            longest = int(_SHORT_DENOMINATOR / absolute_error**0.5) + 1
            simple = weight.limit_denominator(longest)
            if abs(simple / weight - 1) < 2 * error and max(v) < _SHORT_ENTRY / error:  # a weight is a square
                terms.append((QQ((simple.numerator, simple.denominator)), v))
    return terms


def completion(terms: Terms, block: Block, budget: Budget) -> Search:
    """Take off those of the terms that leave a doubly nonnegative rest, and search that for a while."""
    while terms and (blamed := _blamed(terms, block, budget)):
        kept = [(c, v) for c, v in terms if not any(v[i] for i in blamed)]
        if len(kept) == len(terms):  # then the block itself is at fault, and floats let it through its screen
            return
        terms = kept
        yield None
    if not terms:
        return
    allowance, start = _REST_EFFORT + _REST_EFFORT_PER_ENTRY * block.n**2, budget.effort
    # The rest is on the boundary as a rule, so it needs all the searches, whichever the caller has asked for.
    for finding in block.completed("rigid factor", terms, "auto"):
        allowance -= budget.effort - start
        yield finding
        if allowance < 0:
            return
        start = budget.effort  # what other searches have spent meanwhile does not count


def _blamed(terms: Terms, block: Block, budget: Budget) -> list[int]:
    """The indices at which the block less these terms fails to be doubly nonnegative."""
    rest, _ = block.less(terms)
    if negative := [i for i, row in enumerate(rest) if min(row) < 0]:
        return negative
    finding = not_doubly_nonnegative(rest, budget)
    return [] if finding is None else [i for i, row in enumerate(finding.witness or []) if any(row)]
