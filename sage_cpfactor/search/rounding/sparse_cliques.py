"""Exact rounding of a numerical factorization, for a block with zero entries. It can only say yes.

Floats fit Q - eps E for ever smaller eps, where E is diagonally dominant on the graph of Q. If they reach it, the
rounded factor leaves a remainder close to eps E, which factors exactly. If not, then Q is on the boundary, at least
where the residual stays. There the vectors converge with eps, and ``rigid`` takes off the simple ones.
"""

from itertools import count, islice

import numpy as np

from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.region import Region
from ..core.schedule import patiently
from .face import Face
from .newton import Descent
from .rigid import merged, peeled, simple_terms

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
                final = Descent(C, merged(descent.factor(), C), budget)
                error = np.abs((yield from final.towards(C, 1e-12))).max()
                X = merged(final.factor(), C)
                rigid = X[X @ (np.diag(residual) > epsilon / 1000) > 0]
                terms = simple_terms(rigid, min(0.01, max(1e-8, 3 * error**0.5)), region)
                yield from peeled(terms, block, budget)
