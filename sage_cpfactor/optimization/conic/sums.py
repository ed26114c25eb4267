"""From a point of the central path to an exact X, with few terms and short numbers."""

from collections.abc import Iterator

import numpy as np
import scipy.linalg

from ..._sage import QQ, Scalar, vector
from ...algebra import highs, linear_programs
from ...algebra.floats import Array
from ...algebra.matrices import Point
from ...runtime import effort
from ...runtime.budget import Budget
from ..rationals import floats, independent
from .pair import Pair, Sum, combination
from .path import Path, forms
from .slacks import DIGITS, decimal

_FINER = 10  # each weight is rounded so much more finely than their sum must be, as their errors add up


class Spanning:
    """Simple vectors and numbers that can correct any small error in PX, and in what is shown of X.

    They stay in the pool, so they have some weight at each centre. All other weights can then be rounded.
    The *image* of a vector or a number is what those rows, each divided by its size, make of it.
    """

    def __init__(self, pair: Pair, budget: Budget) -> None:
        self._pair, self._budget = pair, budget
        rows = pair.P.stack(pair.shown)
        self._rows = rows.matrix_from_rows(independent(rows, budget))
        rough = floats(self._rows)
        self._sizes = np.abs(rough).max(axis=1, initial=0)
        self._floats = rough / self._sizes[:, None]

        simple = pair.simple_vectors()
        points = np.array(simple, dtype=float).reshape(len(simple), pair.order)
        budget.spend(4 * effort.product(len(rough), len(simple), len(simple)))
        images = images_of(self._floats, points, pair).T
        order = scipy.linalg.qr(images, mode="r", pivoting=True)[1].tolist() if images.size else []
        chosen = sorted(order[: len(rough)])
        self._basis = images[:, chosen]
        self._vectors, self._numbers = named(chosen, simple)
        self._exact_basis = pair.values(self._rows, self._vectors, self._numbers, budget)

        # The way back from a pair with zeros takes a little weight from the unit vectors. In a relaxed pair that weight
        # makes the sum definite, so that floats can prove it semidefinite.
        needs_units = pair.zeros or pair.is_relaxed
        self.lasting = list(dict.fromkeys(self._vectors + (pair.units() if needs_units else [])))

    def exact(self, path: Path) -> Sum | None:
        """An X with few terms that is about as good as the centre."""
        pair, m = self._pair, len(self._pair.g)
        vectors = np.array(path.vectors, dtype=float).reshape(len(path.vectors), pair.order)
        images, target = images_of(self._floats, vectors, pair), path.g / self._sizes[:m]
        of_numbers, of_points = np.split(path.weights(), [pair.numbers])
        w = np.append(of_points / np.abs(vectors).sum(axis=1) ** 2, of_numbers)

        # Half the weight of the lasting ones is held in reserve. A vertex of the linear program gives the rest.
        numbers = [len(vectors) + k for k in self._numbers]
        basis, lasting = [*range(len(self._vectors)), *numbers], [*range(len(self.lasting)), *numbers]
        reserve = np.zeros(len(w))
        reserve[lasting] = w[lasting] / 2
        w = reserve + self._vertex(images[:, :m], target - reserve @ images[:, :m], w, path)

        others = sorted(set(np.flatnonzero(w > 0).tolist()) - set(basis))
        shown = (w @ images)[m:]
        for weights, values in self._roundings(images[others], w[others], target, shown, reserve[basis]):
            known = pair.sum(*named(others, path.vectors), weights)
            error = vector(QQ, [*pair.g, *values]) - self._rows * known.form(pair.order, self._budget)
            rest = combination(self._exact_basis, error, self._budget)
            if rest is not None and all(x >= 0 for x in rest):
                return known.plus(pair.sum(self._vectors, self._numbers, rest.list()))
        return None

    def _vertex(self, images: Array, target: Array, w: Array, path: Path) -> Array:
        """The best weights whose images add up to the target. HiGHS gets them as multiples of w, which are near 1."""
        multiples = np.zeros(len(w))
        if not len(target):
            return multiples
        weighted = images * w[:, None]
        Q, R = np.linalg.qr(weighted)
        costs = np.roll((path.s * path.w / path.mu)[path.walls :], -path.pair.numbers)  # with the numbers last
        program = highs.Program(np.linalg.solve(R.T, target))
        program.add_dense(Q, costs)
        found = program.solve(self._budget)
        if found.status == linear_programs.OPTIMAL:  # but only within its tolerance, and this is within rounding
            multiples[found.columns] = np.linalg.lstsq(weighted[found.columns].T, target, rcond=None)[0]
        return np.maximum(multiples, 0) * w

    def _roundings(
        self, images: Array, w: Array, target: Array, shown: Array, reserve: Array
    ) -> Iterator[tuple[list[Scalar], list[Scalar]]]:
        """Weights and shown values, the shortest first, whose errors the basis seems to make up from its reserve."""
        sizes, units = np.abs(images).max(axis=1, initial=0), self._sizes[len(target) :]
        scale = np.abs(np.append(target, shown)).max(initial=0) or 1
        factors = scipy.linalg.lu_factor(self._basis) if len(reserve) else None

        def on_basis(weights: Array, values: Array) -> Array:
            side = np.append(target, values) - weights @ images
            return scipy.linalg.lu_solve(factors, side) if factors else side

        unrounded = on_basis(w, shown)
        for digits in range(DIGITS):
            error = scale / 10.0**digits
            weights = [decimal(x, min(x, error / size / _FINER) if size else x) for x, size in zip(w, sizes)]
            values = [decimal(x * unit, error * unit) for x, unit in zip(shown, units)]
            rest = on_basis(floats(vector(QQ, weights)), floats(vector(QQ, values)) / units)
            if (rest > 0).all() and (np.abs(rest - unrounded) <= reserve).all():
                yield weights, values


def images_of(slacks: Array, vectors: Array, pair: Pair) -> Array:
    """As ``Pair.values``, in floats and with all the numbers."""
    return np.vstack([forms(vectors) @ slacks[:, : pair.entries].T, slacks[:, pair.entries :].T])


def named(places: list[int], vectors: list[Point]) -> tuple[list[Point], list[int]]:
    """The vectors and the numbers that stand at these places, in a list that has the vectors first."""
    return [vectors[k] for k in places if k < len(vectors)], [k - len(vectors) for k in places if k >= len(vectors)]
