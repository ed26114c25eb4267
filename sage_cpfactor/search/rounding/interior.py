"""For a block inside the face of its zeros or of its rank: reflect, and round. It can only say yes."""

from functools import partial
from itertools import count, islice

import numpy as np

from ...runtime.budget import Budget
from ...runtime.isolation import in_helper, interruptible
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.schedule import patiently
from .face import Face
from .reflections import MOST_CLIQUES, on_cliques, reflections


def search(block: Block, budget: Budget) -> Search:
    n, edges = block.n, np.count_nonzero(block.scaling.matrix)
    # A sparse graph takes many vectors, and each iteration here is dense.
    if not block.is_positive and (edges < n * n / 4 or block.smallest_eigenvalue < 1e-10):
        return
    face = yield from patiently(lambda: Face(block, budget), budget, 1e5 + n**3)
    cliques = [list(range(n))]
    if not block.is_positive:
        cliques = yield from patiently(lambda: list(islice(block.maximal_cliques(), MOST_CLIQUES + 1)), budget, 1e6)
    r, joined = len(face.matrix), np.ones((n, n), dtype=bool) if block.is_positive else face.joined
    extra = 0 if block.is_positive else r // 2 + min(len(cliques), edges // (2 * len(max(cliques, key=len))))
    whitened = np.linalg.solve(cholesky := np.linalg.cholesky(face.matrix), np.linalg.solve(cholesky, face.slack).T)
    most = 1 / np.linalg.eigvalsh(whitened)[-1]  # the largest eps for which G - eps E is semidefinite
    if face.lift is None:
        most = min(most, (face.matrix / face.slack)[face.joined].min())
    least = block.scaling.matrix[joined].min()  # no margin on the factor can be larger
    rng = np.random.default_rng(block.seed)
    for attempt in count():
        budget.report("interior", f"attempt {attempt + 1}")
        budget.step()
        width = int(r * (1.5, 2, 3)[attempt % 3]) + 1 + attempt // 3 + extra * (1 + attempt // 2)
        budget.request(100 * width * max(n, len(cliques)))
        epsilon = most * (0.1, 0.01, 1e-3, 1e-5)[attempt % 4]
        floors = joined.all(axis=1) * least * (0.2, 0.04, 0.005, 0.0005)[attempt % 4] / np.sqrt(width)
        root = np.linalg.cholesky(face.matrix - epsilon * face.slack)
        lifted = root if face.lift is None else face.lift @ root
        kept = on_cliques(joined, cliques, 0 * floors, budget)
        steps = reflections(lifted, on_cliques(joined, cliques, floors, budget), width, rng, budget)
        for iteration, U in enumerate(islice(steps, 400 * (2 + attempt)), 1):
            if iteration % (1 if block.is_positive else 10) == 0:
                X = lifted @ U
                Y = kept(X) if face.lift is None else root @ U
                if (not block.is_positive or X.min() > floors[0] / 8) and face.fits(Y, epsilon):
                    quick = n <= 40 and max(block.scaling.shifts) < 500
                    terms = interruptible(partial(face.rounded, Y, epsilon), budget, quick=quick or in_helper())
                    budget.spend(2000 + 5 * n**2)
                    yield None if terms is None else Finding("interior", terms)
                    break
            if iteration % 10 == 0:
                yield None
