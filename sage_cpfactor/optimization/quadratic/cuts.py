"""How to cut a piece in two, if it has no proof as a whole."""

from typing import NamedTuple

import numpy as np

from ..._sage import QQ, Matrix, Scalar, vector
from ...algebra.floats import Array
from ...algebra.matrices import integer_direction
from ...runtime.budget import Budget
from ..cones import Interior, Slacks, interior, power_of_two
from .minima import Minima

_TOWARDS_THE_FAULT = 0.5  # how far from the centre a cut passes, on the way to where the relaxation fails
_CUT_BITS = 10

Dependency = dict[int, Scalar]  # weights that combine some rows of H to zero


class Case(NamedTuple):
    """A piece that is still open: where these ``rows`` of H are nonnegative. The other rows follow from them."""

    H: Matrix
    rows: list[int]
    inside: Interior
    dependency: Dependency | None = None  # the one that is being untangled


def across(case: Case, minima: Minima, excess: Array, fault: Array | None, E: Matrix, budget: Budget) -> list[Case]:
    """The two sides of a cut across the direction in which the relaxation gains most from being spread out.

    The ``excess`` holds the second moments of that spread, around the point ``fault`` if one is given.
    """
    slacks, ones = minima.slacks, np.ones(minima.slacks.m)
    mean = excess @ ones / (excess @ ones).mean() if fault is None else fault
    centring = np.eye(slacks.m) - np.outer(mean, ones) / slacks.m
    variances, axes = np.linalg.eigh(centring @ excess @ centring.T)
    moves, C = axes * np.sqrt(np.abs(variances)), minima.form(min(minima.value, minima.ceiling))
    move = moves @ np.linalg.eigh(moves.T @ C @ moves)[1][:, 0]
    through = ones + _TOWARDS_THE_FAULT * (mean - ones) / max(1, 1 - mean.min())
    normal = -C @ move
    normal = slacks.F.T @ (normal - normal @ through / slacks.m)

    units = [power_of_two(unit) for unit in slacks.centre]
    normal = normal * [float(a / b) for a, b in zip(units, slacks.centre)]
    digits = np.rint(np.ldexp(normal / np.abs(normal).max(), _CUT_BITS))
    cut = slacks.function(vector(QQ, [int(x) / unit for x, unit in zip(digits, units)]))
    cut = vector(QQ, integer_direction(cut))
    step = slacks.V @ (slacks.V.T @ (np.linalg.pinv(slacks.F).T @ normal))
    step = step / np.abs(step / through).max() / 2
    sides = []
    for sign in (1, -1):
        H, z = case.H.stack(sign * cut), slacks.point(through + sign * step) * slacks.Z
        rows = [*slacks.rows, case.H.nrows()]
        if min(H.matrix_from_rows(rows) * z) > 0:
            weights = case.inside.weights.list()
            weights.insert(case.H.nrows(), 0)
            sides.append(Case(H, rows, Interior(z, vector(QQ, weights), case.inside.span)))
        else:
            sides.append(Case(H, rows, interior(H, E, budget)))
    return sides


def untangling(case: Case, slacks: Slacks, E: Matrix, budget: Budget) -> list[Case]:
    """One or two cases that are a step nearer to having independent slacks, and so to a proof that needs no floats.

    Take a positive and a negative term of a dependency, and ask which is larger. Their difference then stands for the
    larger one, so the dependency loses a term. Once a term is alone with its sign, its row follows from the others.
    """
    d = case.dependency
    if d is None or not set(d) <= set(slacks.rows):
        k = min(set(range(slacks.m)) - set(slacks.basis), key=lambda k: slacks.T[k].hamming_weight())
        d = {slacks.rows[k]: QQ.one()} | {slacks.rows[b]: -x for b, x in zip(slacks.basis, slacks.T[k]) if x}
    positive, negative = [i for i in d if d[i] > 0], [i for i in d if d[i] < 0]
    if len(alone := min(positive, negative, key=len)) == 1:
        return [Case(case.H, [i for i in slacks.rows if i not in alone], case.inside)]
    i, j, new = positive[0], negative[0], case.H.nrows()
    others, sides = {k: x for k, x in d.items() if k not in (i, j)}, []
    for sign, larger in ((1, i), (-1, j)):
        H = case.H.stack(sign * (d[i] * case.H[i] + d[j] * case.H[j]))
        rows = [k for k in [*slacks.rows, new] if k != larger]
        sides.append(Case(H, rows, interior(H, E, budget), others | {new: QQ(sign)}))
    return sides
