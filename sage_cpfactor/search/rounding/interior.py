"""For a block inside the face of its zeros or of its rank: reflect, and round. It can only say yes."""

from functools import partial

import numpy as np

from ...algebra.floats import Array
from ...runtime.budget import Budget
from ...runtime.isolation import in_helper, interruptible
from ..core import cliques
from ..core.block import Block
from ..core.finding import Finding, Search, Terms
from .face import Face, face_of
from .reflections import BOLD, attempts

# The attempts cycle through these. Early ones give short certificates, and later ones reach closer to the boundary.
_WIDTHS = (1.5, 2, 3)  # columns for each unit of rank
_EPSILONS = (0.1, 0.01, 1e-3, 1e-5)  # the share of the room around the block that is set aside for the remainder
_FLOORS = (0.2, 0.04, 5e-3, 5e-4)  # how far the factor is pushed into the orthant, as a share of the most possible

_FLOOR_REACHED = 1 / 8  # of the floor. That much of a margin already survives the rounding
_SINGULAR = 1e-10  # a least eigenvalue below this leaves a block with zeros no room that floats can see
_STRIDE = 10  # rounds between two looks at a factor with zeros, which converges slowly. A positive one is soon there
_BYTES_PER_ENTRY = 100  # of the factor: a round holds about a dozen arrays of its size
_UNPOLLED_ORDER, _UNPOLLED_BITS = 40, 1000  # beyond these, the exact work runs in a child, which a deadline can end


def search(block: Block, budget: Budget) -> Search:
    if not block.is_positive and (block.is_sparse or block.smallest_eigenvalue < _SINGULAR):
        return
    face = yield from face_of(block, budget)
    listed = yield from cliques.listed(block, budget)
    on_cliques = cliques.projection(block.joined, listed, budget)
    rank, room, extra = len(face.matrix), face.room(), _extra_columns(block, listed)
    # A row of the factor can keep away from zero only if the block has no zero in that row.
    highest_floors = block.joined.all(axis=1)[:, None] * block.scaling.matrix[block.joined].min()
    for attempt in attempts("interior", block.seed, budget):
        passes = 1 + attempt.number // len(_WIDTHS)  # each adds a column, so that no width is out of reach for ever
        copies = 1 + attempt.number // 2  # zeros are the likeliest cause of a failure, so their columns grow fast
        width = int(rank * attempt.pick(_WIDTHS)) + passes + copies * extra
        budget.request(_BYTES_PER_ENTRY * width * max(block.n, len(listed)))
        epsilon = room * attempt.pick(_EPSILONS)
        floors = highest_floors * attempt.pick(_FLOORS) / np.sqrt(width)
        root = np.linalg.cholesky(face.matrix - epsilon * face.slack)
        lifted = face.lifted(root)

        def wanted(Z: Array, floors: Array = floors) -> Array:
            return on_cliques(np.maximum(Z, floors))

        for U in attempt.reflections(lifted, wanted, width, BOLD, stride=1 if block.is_positive else _STRIDE):
            X = lifted @ U
            if not block.is_positive or X.min() > _FLOOR_REACHED * floors.min():
                Y = root @ U if face.L is not None else on_cliques(np.maximum(X, 0))
                if face.fits(Y, epsilon):
                    terms = _terms(block, face, Y, epsilon, budget)
                    yield None if terms is None else Finding("interior", terms)
                    break
            yield None


def _extra_columns(block: Block, listed: cliques.Cliques) -> int:
    """With zeros, a column covers only its clique. So it takes about one for each clique, or enough for all entries."""
    if block.is_positive:
        return 0
    largest = max(map(len, listed))
    for_entries = int(block.joined.sum()) // (2 * largest)  # a column has `largest` unknowns for those equations
    spare = block.n // 2  # since some columns settle on the same clique
    return min(len(listed), for_entries) + spare


def _terms(block: Block, face: Face, Y: Array, epsilon: float, budget: Budget) -> Terms | None:
    is_small = block.n <= _UNPOLLED_ORDER and 2 * max(block.scaling.shifts) < _UNPOLLED_BITS
    return interruptible(partial(face.terms, Y, epsilon), budget, quick=is_small or in_helper())
