"""Lagrange multipliers: the mu >= 0 with T^T mu = gradient, that are zero where the slacks of a point are not."""

from collections.abc import Sequence

from ..._sage import QQ, Matrix, Vector, vector
from ...algebra.matrices import components, from_rows, spread
from ...runtime.budget import Budget
from ..cones import Slacks, combinations, identity, independent, interior, kernel


def _tight(slacks: Slacks, y: Vector) -> list[int]:
    return [i for i, s in enumerate(slacks.T * y) if not s]


def _central(equations: Matrix, budget: Budget) -> Vector | None:
    """An x >= 0 with ``equations`` (x, 1) = 0 that is far from all bounds that it can avoid. None if there is none."""
    solutions = kernel(equations, budget)
    if solutions.nrows() == 1:
        (z,) = solutions.rows()
        return z[:-1] / z[-1] if z[-1] and min(z / z[-1]) >= 0 else None
    H = identity(equations.ncols())
    inside = interior(H, equations, budget)
    if not inside.point[-1]:
        return None
    choices = Slacks(H, inside.span, inside.point, budget)
    return (choices.centre * choices.Z)[:-1]


def way_down(slacks: Slacks, gradient: Vector, y: Vector, budget: Budget) -> Vector | None:
    """A feasible direction at y against the gradient. By Farkas' lemma, there is none just if y has multipliers."""
    equations = slacks.T.matrix_from_rows(_tight(slacks, y)).stack(-gradient).transpose()
    count = equations.ncols()
    if any(z[-1] > 0 and min(z) >= 0 for z in kernel(equations, budget).rows()):
        return None
    inside = interior(identity(count), equations, budget)
    return None if inside.point[-1] else -inside.weights[count:]


def consistent(slacks: Slacks, points: Sequence[Vector], gradients: Sequence[Vector], budget: Budget) -> Matrix | None:
    """Multipliers for each point, as rows, that depend linearly on the point. None if there are none.

    The gradients must do so themselves.
    """
    Y, m = from_rows(list(points), QQ, slacks.r), slacks.m
    basis = independent(Y, budget)
    weights = combinations(Y.matrix_from_rows(basis), Y, budget)
    tight = [_tight(slacks, y) for y in points]
    found = [vector(QQ, m)] * len(points)
    for group in _dependent_groups(weights, basis):
        unknowns = [(a, i) for a in group for i in tight[a]]
        equations = []
        for a in group:
            if a in basis:
                for column, side in zip(slacks.T.columns(), gradients[a]):
                    equations.append([column[i] if b == a else 0 for b, i in unknowns] + [-side])
            else:
                shares = dict(zip(basis, weights[a])) | {a: -1}
                for k in range(m):
                    equations.append([shares.get(b, 0) if i == k else 0 for b, i in unknowns] + [0])
        if (x := _central(from_rows(equations), budget)) is None:
            return None
        values = iter(x)
        for a in group:
            found[a] = vector(QQ, spread([next(values) for _ in tight[a]], tight[a], m))
    return from_rows(found, QQ, m)


def _dependent_groups(weights: Matrix, basis: list[int]) -> list[list[int]]:
    neighbours: list[list[int]] = [[] for _ in range(weights.nrows())]
    for a, k in weights.nonzero_positions():
        neighbours[a].append(basis[k])
        neighbours[basis[k]].append(a)
    return components(neighbours)


def height(slacks: Slacks, budget: Budget) -> Vector:
    """Weights w >= 0 with T^T w = e. They are positive at each slack that is bounded."""
    w = _central(slacks.T.stack(-slacks.e).transpose(), budget)
    assert w is not None, "e follows from the slacks"
    return w
