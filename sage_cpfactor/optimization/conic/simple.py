"""Solutions in simple rationals near a point of the central path. They may be optimal, as no rounded one can be."""

from fractions import Fraction

import numpy as np

from ..._sage import QQ, Vector, vector
from ...algebra import highs, linear_programs
from ...algebra.floats import Array
from ...algebra.linear import kernel_basis
from ...algebra.matrices import Point, cleared, from_rows, primitive
from ...runtime.budget import Budget
from ...search.core.merging import merged_columns
from ..rationals import floats, minimize
from .pair import Pair, Slack, Sum, combination
from .path import Path
from .slacks import factorization, proved, seems_feasible
from .sums import images_of, named

_DENOMINATORS = (1, 12, 120, 2000)  # the largest ones of simple rationals, in turn
_SIMPLE_ENTRY = 30  # the largest entry of a simple vector
_CLUSTER = 0.02  # vectors of the pool within this angle stand for one
_NEAR = 0.002  # how far the entries of a simple vector may be from those of such a cluster, as a part of the largest
# Fractions with denominators up to d lie about 1/d^2 apart. If the gap is a larger part of that, chance puts one in it.
_CHANCE = 0.01


def simple_slack(path: Path, budget: Budget) -> Slack | None:
    """One that is about as good as the centre. Without an interior, that lies just outside, and is a little better."""
    y = path.y()
    for denominator in _DENOMINATORS:
        near = _nearest(y, denominator)
        if path.g @ (floats(near) - y) <= path.gap() and seems_feasible(path, near, 0):
            found = proved(path.pair, near, budget)
            return found if isinstance(found, Slack) else None
    return None


def simple_sum(path: Path, budget: Budget) -> Sum | None:
    """One that is as good as the centre, and has simple vectors, or else shows simple values."""
    return _on_simple_vectors(path, budget) or _at_simple_values(path, budget)


def sum_on_kernel(S: Slack, pair: Pair, budget: Budget) -> Sum | None:
    """For a relaxed pair: an X on a basis of the kernel of S, and on the numbers that are zero in it."""
    slack = pair.slack(S.y)
    vectors = kernel_basis(cleared(pair.matrix(slack))[0], pair.order, budget)
    numbers = [k for k, x in enumerate(slack[pair.entries :]) if not x]
    images = pair.values(pair.P, vectors, numbers, budget)
    count = images.nrows()
    signs = from_rows(linear_programs.signs(count, count), QQ, count + 1)
    found = minimize(vector(QQ, count), signs, images.stack(-pair.g).transpose(), budget)
    return pair.sum(vectors, numbers, found.primal) if found.status == linear_programs.OPTIMAL else None


def _nearest(values: Array, denominator: int) -> Vector:
    return vector(QQ, [Fraction(x).limit_denominator(denominator).as_integer_ratio() for x in values])


def _on_simple_vectors(path: Path, budget: Budget) -> Sum | None:
    """The best X on them, by a linear program."""
    pair, vectors = path.pair, _simple_vectors(path, budget)
    data = np.vstack([path.P, path.C])
    sizes = np.abs(data).max(axis=1, initial=0)
    sizes[sizes == 0] = 1
    images = images_of(data / sizes[:, None], np.array(vectors, dtype=float).reshape(len(vectors), pair.order), pair)
    target = path.g / sizes[:-1]
    scale = np.abs(target).max(initial=0) or 1

    program = highs.Program(target / scale)
    program.add_dense(images[:, :-1], images[:, -1])
    found = program.solve(budget)
    if found.status != linear_programs.OPTIMAL:
        return None
    value = found.primal @ images[:, -1] * sizes[-1] * scale
    if value + path.g @ path.y() > path.gap():
        return None

    chosen, numbers = named(sorted(found.columns), vectors)
    weights = combination(pair.values(pair.P, chosen, numbers, budget), pair.g, budget)
    if weights is None or any(x < 0 for x in weights):
        return None
    return pair.sum(chosen, numbers, weights.list())


def _simple_vectors(path: Path, budget: Budget) -> list[Point]:
    """Those of the pool, and those near the weighted mean of a cluster of its vectors."""
    vectors = [v for v in path.vectors if max(map(abs, v)) <= _SIMPLE_ENTRY]
    weights = path.weights()[path.pair.numbers :]
    if weights.size:
        factor = path.points.T * np.sqrt(weights / weights.max())
        for x in merged_columns(factor, _CLUSTER, budget).T:
            multiples = np.outer(np.arange(1, _SIMPLE_ENTRY + 1), x / x.max())
            errors = np.abs(multiples - np.rint(multiples)).max(axis=1) / multiples.max(axis=1)
            vectors += [primitive(v) for v in np.rint(multiples[errors < _NEAR][:1])]
    return [v for v in dict.fromkeys(vectors) if path.pair.allows(v)]


def _at_simple_values(path: Path, budget: Budget) -> Sum | None:
    """Where the values that are shown fix X, it is one matrix, which the searches for a factorization can take."""
    pair = path.pair
    equations = pair.P.stack(pair.shown)
    if equations.nrows() < len(pair.C) - pair.apart.sum() // 2:
        return None
    weights = np.roll(path.weights(), -pair.numbers)  # with the numbers last
    shown = weights @ images_of(floats(pair.shown), path.points, pair)
    least, gap = -path.g @ path.y(), path.gap()
    size = max(1, abs(least - float(pair.offset)))
    telling = [d for d in _DENOMINATORS if d * d * gap < _CHANCE * size]
    for values in dict.fromkeys(tuple(_nearest(shown, d)) for d in telling):
        X = combination(equations.transpose(), vector(QQ, [*pair.g, *values]), budget)
        if X is not None and abs(float(pair.C * X) - least) <= gap and (found := _factored(X, pair, budget)):
            return found
    return None


def _factored(X: Vector, pair: Pair, budget: Budget) -> Sum | None:
    """The linear form X as a sum, if it is in its cone."""
    weights = X[pair.entries :]
    if any(w < 0 for w in weights):
        return None
    terms = factorization(pair.matrix_of_form(X), budget)
    return None if terms is None else Sum(terms, weights)
