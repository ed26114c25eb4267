"""How to cut a piece in two, if it has no proof as a whole."""

from typing import NamedTuple

import numpy as np

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra.floats import Array
from ...runtime.budget import Budget
from .feasible_set import Interior, Slacks, interior
from .local_search import feasible
from .minima import Minima

_TOWARDS_CENTRE = 0.5  # a cut passes so far on the way from the mean to the centre, but within one deviation
_THINNEST = 0.05  # the least part of the known width that either side gets
_INSIDE = 0.99  # a point is drawn this much towards the centre, to stay inside when it is rounded
_CUT_BITS = 10  # of the coefficients of a cut. Its direction is rough anyway, and they enter the proof

Dependency = dict[int, Scalar]  # weights that combine some rows of H to zero


class Case(NamedTuple):
    """A piece that is still open: where these ``rows`` of H are nonnegative. The other rows follow from them."""

    H: Matrix
    rows: list[int]
    inside: Interior
    dependency: Dependency | None = None  # the one that is being untangled


class Spread:
    """Where the points lie that a failed relaxation has in mind: around an ``origin``, by the columns of ``moves``."""

    def __init__(self, moments: Array) -> None:
        moments = moments / moments.mean()
        mean = moments.mean(axis=1)
        variances, axes = np.linalg.eigh(moments - np.outer(mean, mean))
        self.origin = feasible(mean[None])[0]
        self.moves = axes * np.sqrt(np.maximum(variances, 0))


def across(case: Case, minima: Minima, spread: Spread, E: Matrix, budget: Budget) -> list[Case]:
    """The two sides of a cut across the direction in which the relaxation gains most from being spread out."""
    slacks, C = minima.slacks, minima.form(min(minima.value, minima.ceiling))
    _, axes = np.linalg.eigh(spread.moves.T @ C @ spread.moves)
    move = spread.moves @ axes[:, 0]
    normal = -C @ move

    # Some feasible points, the centre first, and their heights over the origin.
    inner = (1 + spread.origin) / 2
    ends = [inner + u / (-u / inner).max() for u in (move, -move)]
    points = 1 + _INSIDE * (np.array([np.ones(slacks.m), spread.origin, *ends]) - 1)
    heights = (points - spread.origin) @ normal

    deviation, thinnest = np.linalg.norm(normal @ spread.moves), _THINNEST * np.ptp(heights)
    height = np.clip(_TOWARDS_CENTRE * heights[0], -deviation, deviation)
    height = np.clip(height, heights.min() + thinnest, heights.max() - thinnest)
    cut = slacks.function(normal - (normal @ spread.origin + height) / slacks.m, _CUT_BITS)

    sides = []
    for sign in (1, -1):
        has_centre = sign * (heights[0] - height) > thinnest
        point = points[0 if has_centre else (sign * heights).argmax()]
        sides.append(_side(case, slacks, sign * cut, slacks.point(point) * slacks.Z, E, budget))
    return sides


def _side(case: Case, slacks: Slacks, cut: Vector, z: Vector, E: Matrix, budget: Budget) -> Case:
    """Where the cut is nonnegative. If z is inside that, as floats think, it spares a linear program."""
    H, new = case.H.stack(cut), case.H.nrows()
    rows, values = [*slacks.rows, new], H * z
    if not all(values[i] > 0 for i in rows):
        return Case(H, rows, interior(H, E, budget))
    weights = case.inside.weights.list()
    weights.insert(new, 0)
    return Case(H, rows, Interior(z, vector(QQ, weights), case.inside.span))


def untangling(case: Case, slacks: Slacks, E: Matrix, budget: Budget) -> list[Case]:
    """One or two cases that are a step nearer to having independent slacks, and so to a proof that needs no floats.

    Take a positive and a negative term of a dependency, and ask which is larger. Their difference then stands for the
    larger one, so the dependency loses a term. Once a term is alone with its sign, its row follows from the others.
    """
    d = case.dependency
    if d is None or not set(d) <= set(slacks.rows):
        d = _shortest_dependency(slacks)
    positive, negative = [i for i in d if d[i] > 0], [i for i in d if d[i] < 0]
    fewer = min(positive, negative, key=len)
    if len(fewer) == 1:
        return [Case(case.H, [i for i in slacks.rows if i not in fewer], case.inside)]

    i, j, new = positive[0], negative[0], case.H.nrows()
    others, sides = {k: x for k, x in d.items() if k not in (i, j)}, []
    for sign, larger in ((1, i), (-1, j)):
        H = case.H.stack(sign * (d[i] * case.H[i] + d[j] * case.H[j]))
        rows = [k for k in [*slacks.rows, new] if k != larger]
        sides.append(Case(H, rows, interior(H, E, budget), others | {new: QQ(sign)}))
    return sides


def _shortest_dependency(slacks: Slacks) -> Dependency:
    """Among those that write one slack in the coordinates."""
    k = min(set(range(slacks.m)) - set(slacks.basis), key=lambda k: slacks.T[k].hamming_weight())
    return {slacks.rows[k]: QQ.one()} | {slacks.rows[b]: -x for b, x in zip(slacks.basis, slacks.T[k]) if x}
