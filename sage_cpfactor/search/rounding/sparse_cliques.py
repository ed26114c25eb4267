"""Exact rounding of a numerical factorization, for a block with zero entries. It can only say yes.

Floats fit Q - eps E for ever smaller eps, where E is diagonally dominant on the graph of Q. If they reach it, the
rounded factor leaves a remainder close to eps E, which factors exactly. If not, then Q is on the boundary, at least
where the residual stays. There the vectors have no freedom and converge with eps, so those that turn out simple are
taken off, and the rest of Q is a new and smaller problem.
"""

from fractions import Fraction
from itertools import count, islice

import numpy as np

from ..._sage import QQ
from ...algebra.floats import Array
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search, Terms
from ..core.polish import merged_rows
from ..core.region import Region
from ..core.schedule import patiently
from ..screens.doubly_nonnegative import not_doubly_nonnegative
from .face import Face
from .newton import Descent

_MOST_PAIRS = 3e7  # of unknowns that share an equation, which bounds the size of Newton's systems


def search(block: Block, budget: Budget) -> Search:
    C = block.scaling.matrix
    equations = (np.count_nonzero(C) + block.n) // 2
    cliques = yield from patiently(lambda: list(islice(block.maximal_cliques(), equations + 1)), budget, 1e6)
    if len(cliques) > equations:
        return
    face = yield from patiently(lambda: Face(block, budget), budget, 1e6)
    E = face.slack / (largest := max(face.slack.max(), (face.slack[C > 0] / C[C > 0]).max() / 5))
    region = yield from patiently(lambda: Region(block, budget), budget, 1e5 + block.n**3)
    rng = np.random.default_rng(block.seed)
    for attempt in count():
        copies = 2 + attempt + equations // sum(map(len, cliques))
        if copies * sum(len(clique) ** 3 for clique in cliques) > _MOST_PAIRS:
            return
        X = np.zeros((copies * len(cliques), block.n))
        for row, clique in zip(X, cliques * copies):
            row[clique] = 0.1 + rng.random(len(clique))
        descent = Descent(C, X / np.linalg.norm(X, axis=0), budget)
        for epsilon in (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)[: 4 + attempt]:
            budget.report("interior", f"attempt {attempt + 1}, within {epsilon:.0e}")
            budget.step()
            residual = yield from descent.towards(C - epsilon * E, epsilon * E[E > 0].min() / 8)
            if face.fits(descent.factor().T, epsilon / largest):
                terms = face.rounded(descent.factor().T, epsilon / largest)
                yield None if terms is None else Finding("interior", terms)
            elif epsilon < 5e-3:
                # With its parallel rows merged, a rigid factor has a regular Jacobian, and converges fast.
                final = Descent(C, _merged(descent.factor(), C), budget)
                error = np.abs((yield from final.towards(C, 1e-12))).max()
                X = _merged(final.factor(), C)
                rigid = X[X @ (np.diag(residual) > epsilon / 1000) > 0]
                terms = _simple_terms(rigid, min(0.01, max(1e-8, 3 * error**0.5)), region)
                yield from _peeled(terms, block, budget)


def _merged(X: Array, C: Array) -> Array:
    X = X[X.max(axis=1) > 1e-3]
    X = merged_rows(X, np.ones(len(X)), 0.1)
    for x in X:
        while not C[np.ix_(x > 0, x > 0)].all():
            x[np.argmin(np.where(x > 0, x, np.inf))] = 0
    return X


def _simple_terms(X: Array, tolerance: float, region: Region) -> Terms:
    """The rows that are, within the tolerance, a short vector with a simple coefficient."""
    terms: Terms = []
    for x in X:
        for v in region.approximation(x, tolerance):
            (image,), (exponent,) = region.block.scaling.images([v])
            weight = Fraction((x @ x) / (image @ image)) / Fraction(4) ** exponent
            simple = weight.limit_denominator(int((0.3 / tolerance) ** 0.5 / max(1, min(weight, 10**6)) ** 0.5) + 1)
            if abs(simple / weight - 1) < 2 * tolerance and max(v) < 0.2 / tolerance:
                terms.append((QQ((simple.numerator, simple.denominator)), v))
    return terms


def _peeled(terms: Terms, block: Block, budget: Budget) -> Search:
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
    for finding in block.completed("interior", terms, "auto"):
        yield finding
        if budget.effort > allowance:
            return
