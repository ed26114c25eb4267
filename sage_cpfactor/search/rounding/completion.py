"""From a float factor of Q - E to an exact one of Q, for a block with zeros and a small E on the same graph."""

from collections.abc import Sequence
from math import floor, log2

import numpy as np

from ..._sage import QQ
from ...algebra.floats import Array
from ...algebra.matrices import Rows, cleared, from_rows, spread
from ...checks.factorization import weighted_sum
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Terms
from ..screens.dominance import dominant_terms

Star = tuple[int, list[int]]  # an index, and a clique of its neighbours


def rest_of(terms: Terms, block: Block, budget: Budget) -> tuple[Rows, int]:
    """The block less these terms, with its denominator."""
    coefficients, vectors = zip(*terms)
    return cleared(from_rows(block.Q) - weighted_sum(coefficients, vectors, block.n, QQ, budget))


def completed(
    X: Array, slack: float, block: Block, budget: Budget, stars: Sequence[Star] = (), lead: float = 0
) -> Finding | None:
    """Round the rows of X finely enough to keep most of ``slack``, and factor what is left by diagonal dominance.

    That takes a term for each edge. But first one term clears all the edges of a star, at the price of ``lead`` on
    the diagonal at its centre. No edge of a star may lie within the clique of another.
    """
    shifts = block.scaling.shifts
    bits = int(np.log2(8 * X.sum(axis=0).max() / slack)) + 1
    terms: Terms = [(QQ(4) ** -bits, tuple(v)) for v in block.scaling.rounded(X, bits) if any(v)]
    rest, denominator = rest_of(terms, block, budget)
    for i, clique in budget.metered(stars, block.n / 10):
        power = 1 << max(0, (block.Q[i][i] * denominator).bit_length() + floor(log2(lead)) - 1)
        v = spread([power, *(rest[i][j] for j in clique)], [i, *clique], block.n)
        terms.append((QQ((1, power * denominator)), v))
    if stars:
        rest, denominator = rest_of(terms, block, budget)
    terms += [(c / denominator, v) for c, v in dominant_terms(rest, [1 << (max(shifts) - s) for s in shifts], budget)]
    return Finding("interior", terms) if all(c > 0 and min(v) >= 0 for c, v in terms) else None
