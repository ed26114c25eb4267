"""Lower bounds from the zeros of a copositive W with <W,A> = 0, which exposes the face of A.

Such a W has (Wv)_i = 0 wherever a vector v of a factorization is positive. Among the solutions of these equations,
cutting planes look for one in the middle of the copositive ones, since that has the fewest zeros.
"""

from collections.abc import Generator, Iterator, Sequence
from functools import partial
from math import isqrt, lcm

import numpy as np

from .._sage import ZZ
from ..algebra.floats import Array, direction
from ..algebra.highs import Program
from ..algebra.lattices import reduction, saturation
from ..algebra.linear import kernel_basis
from ..algebra.matrices import Point, Rows, cleared, dot, from_rows, pairs, primitive
from ..checks.rank import minimal_zeros
from ..copositive import tree
from ..copositive.backend import fastest
from ..copositive.violation import violating_vector
from ..runtime.budget import Budget
from ..search.core.block import Block
from ..search.core.schedule import patiently
from .forms import separate_forms
from .standing import Standing

_MOST_ENTRIES = 400  # of the block, that are not zero
_MOST_ROUNDS = 300

Places = Sequence[tuple[int, int]]


def search(standing: Standing, budget: Budget) -> Iterator[None]:
    block = standing.block
    places = [(i, j) for i, j in pairs(block.n) if block.Q[i][j]] if block.n < _MOST_ENTRIES else []
    if not 0 < len(places) <= _MOST_ENTRIES:
        return
    budget.report("zeros", "looking for a copositive matrix that exposes the face")
    W = yield from _central(block, places, [v for _, v in standing.on_block(first=True)], budget)
    if W is None:
        return
    standing.exposing = W
    e = [lcm(*standing.scales) // d for d in standing.scales]
    W = [[x * s * t for x, t in zip(row, e)] for row, s in zip(W, e)]
    steps = yield from patiently(partial(_branches, W, budget), budget)
    zeros = yield from patiently(partial(minimal_zeros, from_rows(W), steps, budget), budget)
    budget.report("zeros", f"{len(zeros)} minimal ones")
    forms = yield from separate_forms(cleared(standing.matrix)[0], W, zeros, budget)
    if len(forms) > standing.lower:
        witness = [[str(ZZ(x)) for x in row] for row in W]
        standing.parts = [
            {"rule": "zeros", "indices": standing.indices, "witness": witness, "proof": steps, "forms": forms}
        ]


def _branches(W: Rows, budget: Budget) -> list[int]:
    steps: list[int] = []
    fastest(tree).grow([], list(range(len(W))), [], W, 1, tree.VIOLATION, steps, budget.spend)
    return steps


def _product(u: Sequence[int], v: Sequence[int], places: Places) -> Point:
    """The linear form W -> u^T W v."""
    return primitive(u[i] * v[j] + (u[j] * v[i] if i != j else 0) for i, j in places)


def _central(block: Block, places: Places, vectors: list[Point], budget: Budget) -> Generator[None, None, Rows | None]:
    n, axes = block.n, [[int(i == j) for j in range(block.n)] for i in range(block.n)]
    equations, cuts = set(), {_product(axis, axis, places) for axis in axes}
    for v in budget.metered(vectors, n * len(places) / 5):
        support = {i for i, x in enumerate(v) if x}
        equations |= {_product(axes[i], v, places) for i in support}
        cuts |= {_product(axes[i], v, places) for i in range(n) if support <= block.neighbours[i]}
        yield None
    E = np.array([direction(row) for row in sorted(equations)])
    if np.linalg.eigvalsh(E.T @ E)[0] > 1e-9:  # only W = 0 is left, as floats see much sooner
        return None
    basis = yield from patiently(partial(kernel_basis, sorted(equations), len(places), budget), budget, 1e6)
    rounds = iter(range(_MOST_ROUNDS))
    while basis:
        basis = yield from patiently(partial(_short, basis, budget), budget, 1e6)
        rows = sorted(
            {primitive(dot(cut, b) for b in basis) for cut in budget.metered(cuts, len(places) * len(basis) / 15)}
        )
        rows = [row for row in rows if any(row)]
        for _ in rounds:
            if (centre := _centre(rows, len(basis), budget)) is None:
                return None
            y, tight = centre
            if tight:
                break
            W = _completed(block, places, primitive(dot(y, column) for column in zip(*basis)))
            x = yield from patiently(partial(violating_vector, W, False, budget), budget)
            if x is None:
                return W
            if any(x[i] and x[j] and not block.Q[i][j] for i, j in pairs(n)):
                return None
            cuts.add(cut := _product(x, x, places))
            rows.append(primitive(dot(cut, b) for b in basis))
            yield None
        else:
            return None
        basis = [primitive(dot(y, column) for column in zip(*basis)) for y in kernel_basis(tight, len(basis), budget)]
    return None


def _short(basis: list[Point], budget: Budget) -> list[Point]:
    rows = saturation(basis, budget)
    return list(map(tuple, cleared(reduction(rows, budget) * from_rows(rows, ZZ))[0]))


def _centre(rows: list[Point], dimension: int, budget: Budget) -> tuple[list[int], list[Point]] | None:
    """A short y far inside the cone where the forms are nonnegative, or else forms that vanish on all of that cone.

    The program is the dual of that for Chebyshev's centre: the point of the forms' convex hull that is nearest to 0.
    """
    if not rows:
        return [1] * dimension, []
    G: Array = np.array([direction(row) for row in rows])
    G /= np.linalg.norm(G, axis=1, keepdims=True)
    program, slack = Program(np.eye(dimension + 1)[-1]), np.eye(dimension, dimension + 1)
    program.add_dense(np.column_stack([G, np.ones(len(G))]), np.zeros(len(G)))
    program.add_dense(np.vstack([slack, -slack]), np.ones(2 * dimension))
    solution = program.solve(budget)
    if solution.status != "optimal":
        return None
    y = -solution.dual[:dimension]
    margin = (G @ y).min()
    if margin < 1e-8:
        return [], [row for row, weight in zip(rows, solution.primal) if weight > 1e-7]
    scale = next(t for t in 1.5 ** np.arange(80) if (G @ np.rint(t * y)).min() > t * margin / 2)
    return [int(x) for x in np.rint(scale * y)], []


def _completed(block: Block, places: Places, entries: Point) -> Rows:
    """Where the block is zero, W is free. There it is so large that none of its zeros holds both indices."""
    known = dict(zip(places, entries))
    return [
        [known.get((min(i, j), max(i, j)), isqrt(abs(known[i, i] * known[j, j])) + 1) for j in range(block.n)]
        for i in range(block.n)
    ]
