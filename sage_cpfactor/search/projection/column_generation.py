"""Column generation: a factorization or a witness.

Project the block on the cone of a pool of integer vectors. If nothing is left over, solve exactly on the vectors in
use. Otherwise the residual is a form W that separates the block from the pool: either W is nearly copositive, and
gives a witness, or the points where it is negative are rounded and join the pool.
"""

from collections.abc import Generator, Sequence
from itertools import combinations_with_replacement, count

import numpy as np

from ..._sage import QQ
from ...algebra.fields import RationalParts
from ...algebra.linear import echelon_form, kernel_basis, solve_sparse
from ...algebra.matrices import Point, Rows, dot, primitive, spread
from ...algebra.membership import Weights, locate
from ...runtime.budget import Budget
from ..core import polish
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.region import Region
from ..core.schedule import patiently
from ..witnesses import separation
from .fitting import Fit, Pool, new_pool
from .pricing import Pricing

_NEGLIGIBLE = 1e-11  # an error below this is the floats' own
_MOST_EXACT_ROWS = 120


def search(block: Block, budget: Budget) -> Search:
    budget.report("projection", "listing the cliques and the range")
    region = yield from patiently(lambda: Region(block, budget), budget, 1e5 + block.n**3)
    if not region.generators:  # no vector at all can take part
        negative = [[-(i == j) for j in range(block.n)] for i in range(block.n)]
        W = yield from patiently(lambda: separation.extended(negative, region, budget), budget)
        yield Finding("projection", witness=W) if isinstance(W, list) else None
        return
    pool = new_pool(region, budget)
    budget.request(24 * pool.dimension**2)
    pricing, rng = Pricing(region, budget), np.random.default_rng(block.seed)
    yield from _start(pool, region, budget)
    polished = 1.0
    for rounds in count(1):
        budget.step()
        fit = pool.fit()
        if fit is None:
            if rounds % 8 == 0:
                return
            continue
        budget.report("projection", f"{rounds} rounds, {len(pool.vectors)} vectors, distance {fit.error:.0e}")
        added = 0
        if fit.error < 1e-7:
            yield _solved(fit, pool, block, budget)
        if fit.error > _NEGLIGIBLE:
            points, values = pricing.negative_points(fit.W, rng)
            added = pool.add([v for x in points[: pool.dimension] for v in region.roundings(x, fit.W)])
            added += yield from _separate(fit, values[0] if len(values) else 0, pool, region, rounds, budget)
        if fit.error < polished / 10 or not added:
            polished = fit.error
            added += _polish(fit, pool, region, budget)
        if not added:
            added = yield from _exactly(fit, pool, region, budget)
        if not added and pricing.is_exhaustive:
            return
        yield None


def _start(pool: Pool, region: Region, budget: Budget) -> Search:
    """The generators, their sums in pairs, and the rank one matrices that fit the triangles of a sparse block."""
    block, generators = region.block, region.generators
    pool.add(generators)
    i, j = (indices[: 3 * pool.dimension] for indices in np.nonzero(np.triu(region.compatible, 1)))
    for start in range(0, len(i), 500):
        sums = zip(i[start : start + 500], j[start : start + 500])
        pool.add([primitive(x + y for x, y in zip(generators[a], generators[b])) for a, b in sums])
        yield None
    Q, near = block.Q, block.neighbours
    for a, b in ((i, j) for i in range(block.n) for j in near[i] if i < j):
        budget.spend(1 + len(near[a]) / 30)
        if len(third := near[a] & near[b]) == 1:
            (c,) = third
            v = spread(primitive([Q[a][b] * Q[a][c], Q[a][b] * Q[b][c], Q[a][c] * Q[b][c]]), (a, b, c), block.n)
            pool.add([v] if region.holds(v) else [])


def _solved(fit: Fit, pool: Pool, block: Block, budget: Budget) -> Finding | None:
    """The exact weights on the vectors in use, if they are nonnegative."""
    indices = block.pivots if block.is_positive else range(block.n)  # a vector of the range is known from these
    target = {(i, j): block.Q[i][j] for i, j in combinations_with_replacement(indices, 2) if block.Q[i][j]}
    vectors = [pool.vectors[j] for j in sorted(fit.weights, key=lambda j: -fit.weights[j])]
    columns = [
        {(i, j): v[i] * v[j] for i, j in combinations_with_replacement([i for i in indices if v[i]], 2)}
        for v in vectors
    ]
    weights = solve_sparse(columns, target, budget)
    if weights is None or min(weights) < 0:
        return None
    return Finding("projection", [(c, v) for c, v in zip(weights, vectors) if c])


def _offer(W: Rows | None, pool: Pool, region: Region, effort: float, budget: Budget) -> Generator[Finding, None, int]:
    """Yield the witness that W extends to; or add the vector that refutes it, and say whether that was new."""
    outcome = W and budget.within(effort, lambda: separation.extended(W, region, budget))
    if isinstance(outcome, list):
        yield Finding("projection", witness=outcome)
    return pool.add([outcome]) if isinstance(outcome, tuple) else 0


def _separate(
    fit: Fit, least: float, pool: Pool, region: Region, rounds: int, budget: Budget
) -> Generator[Finding, None, int]:
    """W - mu J is copositive for the least value mu of W. Go halfway on to where it stops separating, for slack."""
    block, effort = region.block, 2e4 * rounds**1.5
    C = block.scaling.matrix
    affordable = -(fit.W * C).sum() / C.sum()
    if block.n > 8:
        heaviest = np.argsort(-np.abs(fit.W * C).sum(axis=1), kind="stable")[:12].tolist()
        if np.abs(fit.W[np.ix_(heaviest, heaviest)]).sum() > np.abs(fit.W).sum() / 2 and block.n > 12:
            W = separation.on_few_indices(block.scaling.form(fit.W), heaviest, block, budget)
            if W is not None:
                yield Finding("projection", witness=W)
    if affordable <= -2 * least:
        return 0
    return (yield from _offer(block.scaling.form(fit.W + (affordable - 2 * least) / 3), pool, region, effort, budget))


def _polish(fit: Fit, pool: Pool, region: Region, budget: Budget) -> int:
    used = [j for j, weight in fit.weights.items() if weight > 0]
    if not used or not _NEGLIGIBLE < fit.error < 1e-3 or pool.dimension > _MOST_EXACT_ROWS:
        return 0
    weights = np.array([fit.weights[j] for j in used])
    radius = min(0.2, 10 * max(fit.error, 1e-12) ** 0.4)
    return pool.add(
        polish.recovered_vectors(
            region, region.on_simplex([pool.vectors[j] for j in used]), weights, fit.W, radius, budget
        )
    )


def _exactly(fit: Fit, pool: Pool, region: Region, budget: Budget) -> Generator[Finding | None, None, int]:
    """One round in exact arithmetic, for a block that is closer to the boundary than floats can tell."""
    block = region.block
    if pool.dimension > _MOST_EXACT_ROWS:
        return 0
    heavy = [pool.vectors[j] for j, weight in fit.weights.items() if weight > 1e-6]
    if block.n <= 12:
        yield from _offer(separation.tangent(heavy, block, budget), pool, region, 1e5, budget)
    outcome = yield from patiently(lambda: _located(pool.vectors, block, budget), budget, 3e5)
    if isinstance(outcome, Finding):
        yield outcome
        return 0
    added = yield from _offer(outcome, pool, region, 1e6, budget)
    return added + (yield from _offer(separation.raised(outcome, block.Q), pool, region, 1e6, budget))


def _located(vectors: Sequence[Point], block: Block, budget: Budget) -> Finding | Rows:
    """A factorization on these vectors, or a form that is nonnegative on them and negative on the block."""
    places = [(i, j) for i, j in combinations_with_replacement(block.pivots, 2) if block.Q[i][j]]
    columns = [[v[i] * v[j] for i, j in places] for v in vectors]
    target = [block.Q[i][j] for i, j in places]
    kept: Sequence[int] = echelon_form([*columns, target], budget)[0]
    columns, target = [[column[k] for k in kept] for column in columns], [target[k] for k in kept]
    normals = kernel_basis(columns, len(kept), budget)
    answer: Weights | Point
    if normals:
        answer = normals[0] if dot(normals[0], target) < 0 else tuple(-x for x in normals[0])
    else:
        answer = locate(columns, RationalParts([QQ(x) for x in target]), budget)
    if isinstance(answer, dict):
        return Finding("projection", [(c, vectors[j]) for j, c in answer.items()])
    W = [[0] * block.n for _ in range(block.n)]
    for k, x in zip(kept, answer):
        i, j = places[k]
        W[i][j] += x
        W[j][i] += x
    return W
