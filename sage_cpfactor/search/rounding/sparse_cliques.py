"""Exact rounding of a numerical factorization, for a block with zero entries. It can only say yes.

Floats fit Q - eps E for ever smaller eps, where E is diagonally dominant on the graph of Q. If they reach it, the
rounded factor leaves a remainder close to eps E, which factors exactly. If not, then Q is on the boundary, at least
where the residual stays. There the vectors converge with eps, and ``rigid`` takes off the simple ones.
"""

import numpy as np

from ...algebra.floats import Array
from ...runtime.budget import Budget
from ..core import cliques
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.fit import BRISK, PATIENT, Fit
from ..core.region import Region, region_of
from . import rigid
from .face import FLOAT_LEEWAY, face_of
from .reflections import attempts

_MOST_WORK = 3e7  # in one step of the fit, which diagonalizes a matrix for each column, in the cube of its clique
_EPSILONS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)  # each fit starts from the one before
_FIRST_STAGES = 4  # of those. Each later attempt goes one further
_MOST_TAKEN = 5  # times eps, of any entry: so the first stage leaves half of each
_SETTLED = 5e-3  # from this eps down, the columns are close enough to their limits to be told apart
_STUCK = 1e-3  # times eps. An index whose diagonal keeps a larger residual is on the boundary
_EXACT = 1e-12  # the error of a fit that has converged
_LEAST_ERROR = 1e-17  # floats cannot know a smaller one, though they may report 0
_SAFETY = 3  # on the error of a factor, whose order of size is all that is known
_LEAST_START = 0.1  # for the random entries of a start, since an entry near zero is slow to grow


def search(block: Block, budget: Budget) -> Search:
    C = block.scaling.matrix
    equations = (int(block.joined.sum()) + block.n) // 2
    listed = yield from cliques.listed(block, budget, most=equations)
    if len(listed) > equations:
        return
    face = yield from face_of(block, budget)
    region = yield from region_of(block, budget)
    visible = C > 0  # a tiny entry may be zero in floats
    unit = 1 / max(face.slack.max(), (face.slack[visible] / C[visible]).max() / _MOST_TAKEN)
    E = unit * face.slack
    for attempt in attempts("sparse interior", block.seed, budget):
        # Each clique gets so many columns that the unknowns outnumber the equations, and one more with each attempt.
        enough = 1 + equations // sum(map(len, listed))
        copies = enough + 1 + attempt.number
        if copies * sum(len(clique) ** 3 for clique in listed) > _MOST_WORK:
            return
        X = _start(listed * copies, block.n, attempt.rng)
        allowed = X > 0
        for epsilon in _EPSILONS[: _FIRST_STAGES + attempt.number]:
            target = C - epsilon * E
            X, _ = yield from Fit(target, allowed, budget).run(X, FLOAT_LEEWAY * epsilon * E[E > 0].min(), PATIENT)
            if face.fits(X, epsilon * unit):
                terms = face.terms(X, epsilon * unit)
                yield None if terms is None else Finding("interior", terms)
            elif epsilon < _SETTLED:
                stuck = (X * X).sum(axis=1) - target.diagonal() > _STUCK * epsilon
                yield from _on_the_boundary(X, stuck, region, budget)


def _start(supports: cliques.Cliques, n: int, rng: np.random.Generator) -> Array:
    """A random factor with these supports, and the unit diagonal."""
    X = np.zeros((n, len(supports)))
    for column, support in zip(X.T, supports):
        column[support] = _LEAST_START + rng.random(len(support))
    return X / np.linalg.norm(X, axis=1, keepdims=True)


def _on_the_boundary(X: Array, stuck: Array, region: Region, budget: Budget) -> Search:
    """Take off the simple vectors that meet a ``stuck`` index, and search the rest."""
    block = region.block
    # With its copies merged, a rigid factor has a regular Jacobian, and converges fast.
    X = rigid.distinct_columns(X, block, budget)
    X, error = yield from Fit(block.scaling.matrix, X > 0, budget).run(X, _EXACT, BRISK)
    X = rigid.distinct_columns(X, block, budget)
    # On the boundary, a factor has only half as many right digits as its product.
    factor_error = min(rigid.ROUGH, _SAFETY * max(error, _LEAST_ERROR) ** 0.5)
    terms = rigid.simple_terms(X[:, stuck @ X > 0], factor_error, region)
    yield from rigid.completion(terms, block, budget)
