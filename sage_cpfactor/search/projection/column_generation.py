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
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search
from ..core.region import Region, region_of
from ..core.schedule import patiently
from ..witnesses import separation
from .pool import BATCH, Pool, Projection, new_pool
from .pricing import Pricing
from .recovery import recovered_vectors

# Distances from the block to the cone of the pool, in floats.
_NEAR = 1e-3  # from here on, the vectors in use form clusters around the true ones
_MAYBE_ZERO = 1e-7  # well above the tolerance of the solvers: from here on, an exact solution is worth a try
_NEGLIGIBLE = 1e-11  # below this, the residual is the floats' own, and its form means nothing

_MOST_FAILURES = 8  # of the solver in a row. It starts afresh after each, which mostly helps at once
_BYTES_PER_ENTRY = 24  # of a square matrix on the equations: the solvers hold about three
_PAIRS_PER_EQUATION = 3  # sums of two generators in the first pool: enough to span, and no burden
_MOST_EXACT_EQUATIONS = 120  # beyond this, exact linear algebra on the pool costs more than many rounds in floats
_HEAVY = 1e-6  # a vector with a smaller weight is in use only through the floats' error
_TANGENT_ORDER = 12  # the tangent form has an unknown for each entry, and is solved for exactly

# The effort for one try at a witness. That in the rounds grows with their number, so that a long proof gets its turn.
_ROUND_EFFORT, _ROUND_GROWTH = 2e4, 1.5
_TANGENT_EFFORT = 1e5  # that form is only a guess
_LAST_EFFORT = 1e6  # a form from the exact linear program is the last hope, so it gets more
_LOCATING_EFFORT = 3e5  # for the first try at that linear program, which cannot pause

Adding = Generator[Finding | None, None, int]  # a part of the search that returns how many vectors it has added


def search(block: Block, budget: Budget) -> Search:
    budget.report("projection", "listing the cliques and the range")
    region = yield from region_of(block, budget)
    if not region.generators:  # no vector at all can take part, so any form is copositive on the region
        negative = [[-int(i == j) for j in range(block.n)] for i in range(block.n)]
        W = yield from patiently(lambda: separation.extended(negative, region, budget), budget)
        yield Finding("projection", witness=W) if isinstance(W, list) else None
        return
    pool = new_pool(region, budget)
    budget.request(_BYTES_PER_ENTRY * pool.dimension**2)
    pricing, rng = Pricing(region, budget), np.random.default_rng(block.seed)
    yield from _fill(pool, region, budget)
    recovered_at, failures = 1.0, 0
    for rounds in count(1):
        budget.step()
        found = pool.project()
        failures = failures + 1 if found is None else 0
        if failures == _MOST_FAILURES:
            return
        if found is None:
            continue
        budget.report("projection", f"{rounds} rounds, {len(pool.vectors)} vectors, distance {found.error:.0e}")
        added = 0
        if found.error < _MAYBE_ZERO:
            yield _solved(found, pool, block, budget)
        if found.error > _NEGLIGIBLE:
            points, values = pricing.negative_points(found.W, rng)
            added = pool.add([v for x in points[: pool.dimension] for v in region.roundings(x, found.W)])
            added += yield from _separate(found, values.min(initial=0), pool, region, rounds, budget)
        if found.error < recovered_at / 10 or not added:  # once for each digit gained, and when stuck
            recovered_at = found.error
            added += _recover(found, pool, region, budget)
        if not added:
            added = yield from _exact_round(found, pool, region, budget)
        if not added and pricing.is_exhaustive:
            return
        yield None


def _fill(pool: Pool, region: Region, budget: Budget) -> Search:
    """The generators, their sums in pairs, and the rank one matrices that fit the triangles of a sparse block."""
    block, generators = region.block, region.generators
    pool.add(generators)
    pairs = np.argwhere(np.triu(region.compatible, 1))[: _PAIRS_PER_EQUATION * pool.dimension]
    for start in range(0, len(pairs), BATCH):
        batch = pairs[start : start + BATCH]
        pool.add([primitive(x + y for x, y in zip(generators[a], generators[b])) for a, b in batch])
        yield None
    Q, near, fitting = block.Q, block.neighbours, []
    for a, b in ((i, j) for i in range(block.n) for j in near[i] if i < j):
        budget.spend(1 + effort.entries(len(near[a])) / 3)
        if len(third := near[a] & near[b]) == 1:
            (c,) = third
            entries = primitive([Q[a][b] * Q[a][c], Q[a][b] * Q[b][c], Q[a][c] * Q[b][c]])
            fitting.append(spread(entries, (a, b, c), block.n))
    pool.add([v for v in fitting if region.holds(v)])


def _solved(found: Projection, pool: Pool, block: Block, budget: Budget) -> Finding | None:
    """The exact weights on the vectors in use, if they are nonnegative."""
    indices = block.pivots if block.is_positive else range(block.n)  # a vector of the range is known from these
    target = {(i, j): block.Q[i][j] for i, j in combinations_with_replacement(indices, 2) if block.Q[i][j]}
    vectors = [pool.vectors[j] for j in sorted(found.weights, key=lambda j: -found.weights[j])]
    supports = ([i for i in indices if v[i]] for v in vectors)
    columns = [{(i, j): v[i] * v[j] for i, j in combinations_with_replacement(S, 2)} for v, S in zip(vectors, supports)]
    weights = solve_sparse(columns, target, budget)
    if weights is None or min(weights) < 0:
        return None
    return Finding("projection", [(c, v) for c, v in zip(weights, vectors) if c])


def _offer(W: Rows | None, pool: Pool, region: Region, allowed: float, budget: Budget) -> Adding:
    """Yield the witness that W extends to, within the ``allowed`` effort; or add the vector that refutes it."""
    outcome = None if W is None else budget.within(allowed, lambda: separation.extended(W, region, budget))
    if isinstance(outcome, list):
        yield Finding("projection", witness=outcome)
    return pool.add([outcome]) if isinstance(outcome, tuple) else 0


def _separate(found: Projection, least: float, pool: Pool, region: Region, rounds: int, budget: Budget) -> Adding:
    """W + t J is copositive from t = -least on, where that is its ``least`` value, and separates up to a larger t."""
    block = region.block
    if (W := separation.on_few_indices(found.W, block, budget)) is not None:
        yield Finding("projection", witness=W)
    C = block.scaling.matrix
    needed, affordable = -least, -(found.W * C).sum() / C.sum()
    if affordable <= 2 * needed:  # floats may have missed the least value, so it takes this much room
        return 0
    t = (2 * needed + affordable) / 3  # a third of the way, which leaves slack on both sides
    allowed = _ROUND_EFFORT * rounds**_ROUND_GROWTH
    return (yield from _offer(block.scaling.exact_form(found.W + t), pool, region, allowed, budget))


def _recover(found: Projection, pool: Pool, region: Region, budget: Budget) -> int:
    used = [j for j, weight in found.weights.items() if weight > 0]
    if not used or not _NEGLIGIBLE < found.error < _NEAR or pool.dimension > _MOST_EXACT_EQUATIONS:
        return 0
    X = region.on_simplex([pool.vectors[j] for j in used]).T * np.sqrt([found.weights[j] for j in used])
    return pool.add(recovered_vectors(region, X, found.W, found.error, budget))


def _exact_round(found: Projection, pool: Pool, region: Region, budget: Budget) -> Adding:
    """For a block that is closer to the boundary than floats can tell."""
    block = region.block
    if pool.dimension > _MOST_EXACT_EQUATIONS:
        return 0
    if block.n <= _TANGENT_ORDER:
        heavy = [pool.vectors[j] for j, weight in found.weights.items() if weight > _HEAVY]
        yield from _offer(separation.tangent(heavy, block, budget), pool, region, _TANGENT_EFFORT, budget)
    outcome = yield from patiently(lambda: _located(pool.vectors, block, budget), budget, _LOCATING_EFFORT)
    if isinstance(outcome, Finding):
        yield outcome
        return 0
    added = 0
    for W in (outcome, separation.raised(outcome, block.Q)):
        added += yield from _offer(W, pool, region, _LAST_EFFORT, budget)
    return added


def _located(vectors: Sequence[Point], block: Block, budget: Budget) -> Finding | Rows:
    """A factorization on these vectors, or a form that is nonnegative on them and negative on the block."""
    places = [(i, j) for i, j in combinations_with_replacement(block.pivots, 2) if block.Q[i][j]]
    columns = [[v[i] * v[j] for i, j in places] for v in vectors]
    target = [block.Q[i][j] for i, j in places]
    kept: Sequence[int] = echelon_form([*columns, target], budget)[0]  # the other equations follow from these
    columns, target = [[column[k] for k in kept] for column in columns], [target[k] for k in kept]
    answer: Weights | Point
    if normals := kernel_basis(columns, len(kept), budget):  # the block is not even in their span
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
