"""Lower bounds from the zeros of a copositive W with <W,A> = 0, which exposes the face of A.

Such a W has (Wv)_i = 0 wherever a vector v of a factorization is positive. Among the solutions of these equations,
cutting planes look for one in the middle of the copositive ones, since that has the fewest zeros.
"""

from collections.abc import Generator, Iterator, Sequence
from functools import partial
from math import isqrt, lcm
from typing import NamedTuple

import numpy as np

from .._sage import ZZ
from ..algebra.floats import Array, direction
from ..algebra.highs import Program
from ..algebra.lattices import reduction, saturation
from ..algebra.linear import kernel_basis
from ..algebra.linear_programs import OPTIMAL
from ..algebra.matrices import Point, Rows, cleared, dot, from_coordinates, from_rows, pairs, primitive
from ..checks.cases import Case
from ..checks.rank import minimal_zeros
from ..copositive import tree
from ..copositive.backend import fastest
from ..copositive.violation import violating_vector
from ..runtime import effort
from ..runtime.budget import Budget
from ..search.core.block import Block
from ..search.core.schedule import patiently
from .counting import separate_forms
from .known import KnownBounds

_MOST_ENTRIES = 400  # on and above the diagonal, that are not zero. W has an unknown for each, in exact linear algebra
_MOST_CUTS = 300  # a few dozen are usual where there is a W
_LINEAR_EFFORT = 1e6  # nearly always enough for that linear algebra
_CLEARLY_DEFINITE = 1e-9  # a larger eigenvalue of a matrix with entries of about 1 is no error of floats
_NO_MARGIN, _NO_WEIGHT = 1e-8, 1e-7  # smaller ones are within a small multiple of the tolerance of HiGHS
_SCALES = 1.5 ** np.arange(80)  # at which the centre is rounded: the smallest that works, up to what floats hold

Places = Sequence[tuple[int, int]]


def search(known: KnownBounds, budget: Budget) -> Iterator[None]:
    block = known.block
    if block.n + block.edges > _MOST_ENTRIES:
        return
    budget.report("zeros", "looking for a copositive matrix that exposes the face")
    W = yield from _central(block, [v for _, v in known.on_block(first=True)], budget)
    if W is None:
        return
    known.exposing = W
    e = [lcm(*known.scales) // d for d in known.scales]
    W = [[x * s * t for x, t in zip(row, e)] for row, s in zip(W, e)]  # for the user's matrix
    steps = yield from patiently(partial(_branches, W, budget), budget)
    zeros = yield from patiently(partial(minimal_zeros, from_rows(W), steps, budget), budget)
    budget.report("zeros", f"{len(zeros)} minimal ones")
    forms = yield from separate_forms(cleared(known.matrix)[0], W, zeros, budget)
    if len(forms) > known.lower:
        witness = [[str(ZZ(x)) for x in row] for row in W]
        known.parts = [{"rule": "zeros", "indices": known.indices, "witness": witness, "proof": steps, "forms": forms}]


def _branches(W: Rows, budget: Budget) -> list[int]:
    """A proof that W is copositive which only branches. Each minimal zero shows in one of its cases: see ``tree``."""
    steps: list[int] = []
    first = Case(chosen=[], live=list(range(len(W))), lifts=[], C=W, D=1)
    fastest(tree).grow(first.chosen, first.live, first.lifts, first.C, first.D, tree.VIOLATION, steps, budget.spend)
    return steps


def _product(u: Sequence[int], v: Sequence[int], places: Places) -> Point:
    """The linear form W -> u^T W v."""
    return primitive(u[i] * v[j] + (u[j] * v[i] if i != j else 0) for i, j in places)


def _conditions(
    block: Block, places: Places, vectors: list[Point], budget: Budget
) -> Generator[None, None, tuple[list[Point], set[Point]]]:
    """The forms that vanish at W, and some that are nonnegative there: its diagonal, and its slopes at the vectors."""
    n = block.n
    axes = [[int(i == j) for j in range(n)] for i in range(n)]
    equations, cuts = set(), {_product(axis, axis, places) for axis in axes}
    for v in budget.metered(vectors, 2 * effort.entries(n * len(places))):
        support = {i for i, x in enumerate(v) if x}
        equations |= {_product(axes[i], v, places) for i in support}
        cuts |= {_product(axes[i], v, places) for i in range(n) if support <= block.neighbours[i]}
        yield None
    return sorted(equations), cuts


def _central(block: Block, vectors: list[Point], budget: Budget) -> Generator[None, None, Rows | None]:
    """W is sought by its entries at the nonzero places of the block, and those by their weights y on a basis."""
    places = [(i, j) for i, j in pairs(block.n) if block.Q[i][j]]
    equations, cuts = yield from _conditions(block, places, vectors, budget)
    E = np.array([direction(row) for row in equations])
    if np.linalg.eigvalsh(E.T @ E)[0] > _CLEARLY_DEFINITE:  # only W = 0 is left, as floats see much sooner
        return None
    basis = yield from patiently(partial(kernel_basis, equations, len(places), budget), budget, _LINEAR_EFFORT)
    cuts_left = _MOST_CUTS
    while basis:
        basis = yield from patiently(partial(_short, basis, budget), budget, _LINEAR_EFFORT)
        on_basis = {_on(basis, cut) for cut in budget.metered(cuts, effort.entries(len(places) * len(basis)))}
        rows = sorted(filter(any, on_basis))
        while (centre := _centre(rows, len(basis), budget)) is not None and not centre.tight and cuts_left:
            W = _completed(block, places, _combination(centre.y, basis))
            x = yield from patiently(partial(violating_vector, W, False, budget), budget)
            if x is None:
                return W
            # W[x] then holds an entry that is no unknown, so W[x] >= 0 cannot be made a cut.
            if any(x[i] and x[j] and not block.Q[i][j] for i, j in pairs(block.n)):
                return None
            cut = _product(x, x, places)
            cuts.add(cut)
            rows.append(_on(basis, cut))
            cuts_left -= 1
            yield None
        if centre is None or not centre.tight:
            return None
        basis = [_combination(y, basis) for y in kernel_basis(centre.tight, len(basis), budget)]
    return None


def _on(basis: list[Point], form: Point) -> Point:
    return primitive(dot(form, b) for b in basis)


def _combination(y: Sequence[int], basis: list[Point]) -> Point:
    return primitive(dot(y, column) for column in zip(*basis))


def _short(basis: list[Point], budget: Budget) -> list[Point]:
    rows = saturation(basis, budget)
    return list(map(tuple, cleared(reduction(rows, budget) * from_rows(rows, ZZ))[0]))


class _Centre(NamedTuple):
    y: list[int]  # a short point far inside the cone where some forms are nonnegative
    tight: list[Point]  # or, if that has no interior, forms that vanish on all of it


def _centre(rows: list[Point], dimension: int, budget: Budget) -> _Centre | None:
    """The program is dual to that for Chebyshev's centre: it finds the point of the forms' convex hull nearest 0."""
    if not rows:
        return _Centre([1] * dimension, [])
    G: Array = np.array([direction(row) for row in rows])
    G /= np.linalg.norm(G, axis=1, keepdims=True)
    # The weights of the forms add up to 1, in the last equation. The slacks in the others measure the distance.
    program, slack = Program(np.eye(dimension + 1)[-1]), np.eye(dimension, dimension + 1)
    program.add_dense(np.column_stack([G, np.ones(len(G))]), np.zeros(len(G)))
    program.add_dense(np.vstack([slack, -slack]), np.ones(2 * dimension))
    solution = program.solve(budget)
    if solution.status != OPTIMAL:
        return None
    y = -solution.dual[:dimension]
    margin = (G @ y).min()
    if margin < _NO_MARGIN:
        return _Centre([], [row for row, weight in zip(rows, solution.primal) if weight > _NO_WEIGHT])
    for scale in _SCALES:
        if (G @ np.rint(scale * y)).min() > scale * margin / 2:
            return _Centre([int(x) for x in np.rint(scale * y)], [])
    return None


def _completed(block: Block, places: Places, entries: Point) -> Rows:
    """Where the block is zero, W is free. There it is so large that none of its zeros holds both indices."""
    given = dict(zip(places, entries))

    def entry(i: int, j: int) -> int:
        return given[i, j] if (i, j) in given else isqrt(abs(given[i, i] * given[j, j])) + 1

    return from_coordinates([entry(i, j) for i, j in pairs(block.n)])
