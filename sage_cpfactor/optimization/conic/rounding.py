"""From a point of the central path to exact solutions of the two programs, with short numbers."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import scipy.linalg

from ..._sage import QQ, Scalar, Vector, vector
from ...algebra import highs, linear_programs
from ...algebra.floats import Array
from ...algebra.matrices import Point, primitive
from ...copositive.violation import steps_or_vector
from ...runtime import effort
from ...runtime.budget import Budget
from ...search.core.merging import merged_columns
from ..cones import floats, independent
from .pair import Pair, Slack, Sum, combination
from .path import NOISE, Path

_DIGITS = 17  # beyond which a float has no more to give
_DENOMINATORS = (1, 12, 120, 2000)  # the largest ones of simple rationals, in turn
_SIMPLE_ENTRY = 30  # the largest entry of a simple vector
_CLUSTER = 0.02  # vectors within this angle stand for one, and a simple one must be a tenth as close to their mean


def _decimal(x: float, error: float) -> Scalar:
    """The float as a decimal with no more digits than this error asks for."""
    step = QQ(10) ** math.floor(math.log10(error))
    return round(x / float(step)) * step


def _simple(x: float, denominator: int) -> Scalar:
    return QQ(Fraction(x).limit_denominator(denominator).as_integer_ratio())


def proved(pair: Pair, y: Vector, budget: Budget) -> Slack | Point | None:
    """The solution y; or a vector that its matrix violates; or None if one of its numbers is negative."""
    S = pair.slack(y)
    if any(x < 0 for x in S[pair.entries :]):
        return None
    found = steps_or_vector(pair.matrix(S), 0, budget)
    return Slack(y, found) if isinstance(found, list) else found


def _seems_feasible(path: Path, y: Vector, floor: Array) -> bool:
    """Whether floats see no violation, and the slacks of the pool are at least the ``floor``."""
    moves = floats(y)
    S, noise = path.C + moves @ path.P, NOISE * (np.abs(path.C) + np.abs(moves) @ np.abs(path.P)).max(initial=0)
    return bool((path.on_pool(S) >= floor - noise).all()) and not path.violations(S, noise)


def simple_point(path: Path) -> Vector | None:
    """Simple rationals that seem to be at least as good as the centre. They may be optimal."""
    y = path.y()
    for denominator in _DENOMINATORS:
        near = vector(QQ, [_simple(x, denominator) for x in y])
        if path.g @ (floats(near) - y) <= 0 and _seems_feasible(path, near, 0):
            return near
    return None


def inner_point(path: Path, room: float) -> Vector | None:
    """Decimals that seem feasible with a margin, and whose value is above that of the centre by at most ``room``."""
    y = path.y()
    for deep in path.centres:
        if (path.on_pool(path.C + deep @ path.P) >= -NOISE * path.unit).all():
            y = y + (deep - y) * (room / 2 / max(room, path.g @ (deep - y)))
            break
    floor = np.maximum(path.on_pool(path.C + y @ path.P) / 2, 0)
    sizes = np.abs(path.P).max(axis=1, initial=0)
    for digits in range(-2, _DIGITS):
        near = vector(QQ, [_decimal(x, path.unit / size / 10.0**digits) for x, size in zip(y, sizes)])
        if path.g @ (floats(near) - y) <= room / 2 and _seems_feasible(path, near, floor):
            return near
    return None


class Spanning:
    """Simple vectors and numbers that can correct any small error in PX, and in what is shown of X.

    They stay in the pool, so they have some weight at each centre. All other weights can then be rounded.
    """

    def __init__(self, pair: Pair, budget: Budget) -> None:
        self._pair, self._budget = pair, budget
        rows = pair.P.stack(pair.shown)
        self._rows = rows.matrix_from_rows(independent(rows, budget))
        self._floats = floats(self._rows)
        self._floats /= (sizes := np.abs(self._floats).max(axis=1, initial=0))[:, None]
        self._sizes, simple = sizes, pair.simple_vectors()
        i, j = np.triu_indices(pair.order)
        points = np.array(simple, dtype=float).reshape(len(simple), pair.order)
        budget.spend(4 * effort.product(len(sizes), len(simple), len(simple)))
        images = self._floats[:, : pair.entries] @ (points[:, i] * points[:, j] * np.where(i == j, 1, 2)).T
        images = np.hstack([images, self._floats[:, pair.entries :]])
        chosen = sorted(scipy.linalg.qr(images, mode="r", pivoting=True)[1][: len(sizes)].tolist())
        self._vectors = [simple[k] for k in chosen if k < len(simple)]
        self._numbers = [k - len(simple) for k in chosen if k >= len(simple)]
        self._images = pair.forms(self._vectors, self._numbers) * self._rows.transpose()
        self._basis = images[:, chosen]
        # The way back from a pair with zeros takes a little weight from the unit vectors.
        self.lasting = list(dict.fromkeys(self._vectors + (pair.units() if pair.zeros else [])))

    def exact(self, path: Path) -> Sum | None:
        """An X with few terms that is about as good as the centre."""
        pair, m = self._pair, len(self._pair.g)
        lengths = np.array([1] * pair.numbers + [float(sum(v)) ** 2 for v in path.vectors])
        images, w = (path.on_pool(self._floats) * lengths).T, path.weights() / lengths
        basis = [pair.numbers + k for k in range(len(self._vectors))] + self._numbers
        kept = np.zeros(len(w))
        kept[basis] = w[basis] / 2
        kept[pair.numbers :][: len(self.lasting)] = w[pair.numbers :][: len(self.lasting)] / 2
        target = path.g / self._sizes[:m]
        w = kept + self._vertex(images[:, :m], target - kept @ images[:, :m], w, path)
        others = [k for k in np.flatnonzero(w > 0).tolist() if k not in set(basis)]
        numbers = [k for k in others if k < pair.numbers]
        others = others[len(numbers) :] + numbers
        vectors = [path.vectors[k - pair.numbers] for k in others if k >= pair.numbers]
        for weights, shown in self._roundings(images[others], w[others], (w @ images)[m:], kept[basis], target):
            known = pair.sum(vectors, numbers, weights).form(pair.order, self._budget)
            rest = combination(self._images, vector(QQ, [*pair.g, *shown]) - self._rows * known, self._budget)
            if rest is not None and all(x >= 0 for x in rest):
                first, second = pair.sum(vectors, numbers, weights), pair.sum(self._vectors, self._numbers, rest.list())
                return Sum(first.terms + second.terms, first.weights + second.weights)
        return None

    def _vertex(self, images: Array, target: Array, w: Array, path: Path) -> Array:
        """The best weights whose images add up to the target. Measured in those of the centre, they are near 1."""
        if not len(target):
            return np.zeros(len(w))
        Q, R = np.linalg.qr(images * w[:, None])
        program = highs.Program(np.linalg.solve(R.T, target))
        program.add_dense(Q, (path.s * path.w / path.mu)[path.walls :])
        found = program.solve(self._budget)
        if found.status != linear_programs.OPTIMAL:
            return np.zeros(len(w))
        vertex = np.zeros(len(w))  # HiGHS is within its tolerance, and this is within rounding
        vertex[found.columns] = np.linalg.lstsq((images * w[:, None])[found.columns].T, target, rcond=None)[0]
        return np.maximum(vertex, 0) * w

    def _roundings(
        self, images: Array, w: Array, shown: Array, reserve: Array, target: Array
    ) -> Iterator[tuple[list[Scalar], list[Scalar]]]:
        """The shortest weights and shown values for which the spanning vectors seem to keep some of their reserve."""
        sizes, scale = np.abs(images).max(axis=1, initial=0), np.abs(np.append(target, shown)).max(initial=0) or 1
        factors, units = scipy.linalg.lu_factor(self._basis) if len(reserve) else None, self._sizes[len(target) :]

        def correction(weights: Array, values: Array) -> Array:
            side = np.append(target, values) - weights @ images
            return scipy.linalg.lu_solve(factors, side) if factors else side

        exact = correction(w, shown)
        for digits in range(_DIGITS):
            error = scale / 10.0**digits
            weights = [_decimal(x, min(x, error / size / 10) if size else x) for x, size in zip(w, sizes)]
            values = [_decimal(x * unit, error * unit) for x, unit in zip(shown, units)]
            rest = correction(floats(vector(QQ, weights)), floats(vector(QQ, values)) / units)
            if (rest > 0).all() and (np.abs(rest - exact) <= reserve).all():
                yield weights, values


def simple_sum(path: Path, budget: Budget) -> Sum | None:
    """The best X on simple vectors near the heavy ones of the pool, if floats see one as good as the centre."""
    pair, weights = path.pair, path.weights()[path.pair.numbers :]
    vectors = [v for v in path.vectors if max(v) <= _SIMPLE_ENTRY]
    if weights.size:
        X = path.points.T * np.sqrt(weights / weights.max())
        for x in merged_columns(X, _CLUSTER, budget).T:
            grid = np.outer(np.arange(1, _SIMPLE_ENTRY + 1), x / x.max())
            errors = np.abs(grid - np.rint(grid)).max(axis=1) / grid.max(axis=1)
            vectors += [primitive(v) for v in np.rint(grid[errors < _CLUSTER / 10][:1])]
    vectors = [v for v in dict.fromkeys(vectors) if path.is_allowed(v)]
    points = np.array(vectors, dtype=float).reshape(len(vectors), pair.order)
    data = np.vstack([path.P, path.C])
    images = np.vstack([path.forms(points) @ data[:, : pair.entries].T, data[:, pair.entries :].T])
    sizes = np.abs(data).max(axis=1, initial=0)
    sizes[sizes == 0] = 1
    scale = np.abs(path.g / sizes[:-1]).max(initial=0) or 1
    program = highs.Program(path.g / sizes[:-1] / scale)
    program.add_dense(images[:, :-1] / sizes[:-1], images[:, -1] / sizes[-1])
    found = program.solve(budget)
    if found.status != linear_programs.OPTIMAL or found.primal @ images[:, -1] * scale + path.g @ path.y() > path.gap():
        return None
    chosen = [vectors[k] for k in found.columns if k < len(vectors)]
    numbers = [k - len(vectors) for k in found.columns if k >= len(vectors)]
    exact = combination(pair.forms(chosen, numbers) * pair.P.transpose(), pair.g, budget)
    return None if exact is None or any(x < 0 for x in exact) else pair.sum(chosen, numbers, exact.list())
