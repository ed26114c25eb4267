"""The two dual programs in the form in which they are solved.

Minimize g y over the y for which the slack S = C + yP is copositive. Minimize C X over the completely positive X with
PX = g. Since g y + C X = S X, which is nonnegative, each solution of one bounds the other.

S holds the upper triangle of a matrix, and then some numbers that must be nonnegative. X is a linear form on those.
"""

from collections.abc import Container, Sequence
from itertools import islice
from operator import mul
from typing import NamedTuple

import numpy as np

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra.embeddings import common_field
from ...algebra.floats import Array
from ...algebra.linear import solve
from ...algebra.matrices import (
    Point,
    cleared,
    from_coordinates,
    from_rows,
    functional,
    multiplicities,
    pairs,
    rank_one_coordinates,
    spread,
    zeros,
)
from ...checks.conic import Reason
from ...checks.factorization import weighted_sum
from ...runtime import effort
from ...runtime.budget import Budget
from ...search.core.cliques import MOST_LISTED, maximal_cliques

_SAMPLES = 3  # so many random matrices of a linear space share no kernel but that of all, as a rule
_SAMPLE_RANGE = 1000  # of their coefficients, which makes an exception to that rule rare


class Slack(NamedTuple):
    """A solution y, with the steps that prove its matrix copositive; or in a relaxed pair, with its terms."""

    y: Vector
    reason: Reason


class Sum(NamedTuple):
    """A solution X: the sum of c v v^T over the ``terms``, and the ``weights`` of the nonnegative numbers."""

    terms: list[tuple[Scalar, Point]]
    weights: Vector

    def plus(self, other: "Sum") -> "Sum":
        return Sum(self.terms + other.terms, self.weights + other.weights)

    def matrix(self, order: int, budget: Budget) -> Matrix:
        coefficients, vectors = [c for c, _ in self.terms], [v for _, v in self.terms]
        field = common_field([*coefficients, *(x for v in vectors for x in v)])
        total, denominator = weighted_sum(coefficients, vectors, order, field, budget)
        return from_rows(total, field) / denominator

    def form(self, order: int, budget: Budget) -> Vector:
        return vector(QQ, [*functional(self.matrix(order, budget)), *self.weights])


class Pair(NamedTuple):
    P: Matrix
    C: Vector
    g: Vector
    offset: Scalar  # g y plus this is the user's objective, up to its sign
    apart: Array  # which two indices no vector of X may hold together. There P and C are zero, and S may be anything
    shown: Matrix  # linear functions of X that the user will see, and that should have short values
    zeros: tuple[Point, ...] = ()  # vectors at which all slacks vanish, and whose consequences are among the numbers
    is_relaxed: bool = False  # then the vectors of X may have any signs, and so the slack must be semidefinite

    @property
    def order(self) -> int:
        return len(self.apart)

    @property
    def entries(self) -> int:
        """How many places of S the matrix takes."""
        return len(pairs(self.order))

    @property
    def numbers(self) -> int:
        return len(self.C) - self.entries

    @property
    def data(self) -> Matrix:
        """It takes (y, 1) to the slack."""
        return self.P.stack(self.C)

    def slack(self, y: Vector) -> Vector:
        return self.C + y * self.P

    def plain_matrix(self, S: Vector) -> Matrix:
        return from_rows(from_coordinates(S.list()[: self.entries]))

    def matrix_of_form(self, X: Vector) -> Matrix:
        """The form counts each entry off the diagonal twice."""
        return self.plain_matrix(vector(QQ, [x / times for x, times in zip(X, multiplicities(self.order))]))

    def matrix(self, S: Vector) -> Matrix:
        """Where indices are apart it is so large that the least values, if negative, are on sets without such two."""
        M = self.plain_matrix(S)
        large = 2 * max(map(abs, S[: self.entries]), default=0) or 1
        for i, j in np.argwhere(self.apart).tolist():
            M[i, j] = large
        return M

    def entries_of(self, M: Matrix) -> list[Scalar]:
        """The upper triangle, with zeros where indices are apart."""
        return [0 if self.apart[place] else M[place] for place in pairs(self.order)]

    def allows(self, v: Point) -> bool:
        """Whether this may be a vector of X."""
        support = [i for i, x in enumerate(v) if x]
        has_its_signs = self.is_relaxed or min(v) >= 0
        return bool(support) and has_its_signs and not self.apart[np.ix_(support, support)].any()

    def values(self, rows: Matrix, vectors: Sequence[Point], numbers: Sequence[int], budget: Budget) -> Matrix:
        """The ``rows`` are slacks. Row k of the result has their values at vector k; the numbers come after those."""
        budget.spend(effort.fractions((len(vectors) + rows.nrows()) * len(self.C)))
        times = multiplicities(self.order)
        forms = from_rows([list(map(mul, rank_one_coordinates(v), times)) for v in vectors], QQ, self.entries)
        columns = rows.transpose()
        return (forms * columns[: self.entries]).stack(columns.matrix_from_rows([self.entries + k for k in numbers]))

    def sum(self, vectors: Sequence[Point], numbers: Sequence[int], weights: Sequence[Scalar]) -> Sum:
        """The X that has these weights, first on the vectors and then on the numbers."""
        terms = [(c, v) for c, v in zip(weights, vectors) if c]
        return Sum(terms, vector(QQ, spread(weights[len(vectors) :], numbers, self.numbers)))

    def units(self) -> list[Point]:
        return [unit(i, self.order) for i in range(self.order)]

    def simple_vectors(self) -> list[Point]:
        """Those with one or two ones. Their v v^T span all X."""
        places = [(i, j) for i, j in pairs(self.order) if i < j and not self.apart[i, j]]
        return self.units() + [spread([1, 1], place, self.order) for place in places]

    def trace(self) -> Vector:
        """The identity matrix, and ones for the numbers: a slack that is deep inside the cone."""
        return vector(QQ, [int(i == j) for i, j in pairs(self.order)] + [1] * self.numbers)

    def with_numbers(self, functions: Matrix) -> "Pair":
        """With more numbers in the slack. Each is a row, which holds the coefficients of y and then a constant."""
        data = self.data.augment(functions.transpose())
        shown = self.shown.augment(zeros(self.shown.nrows(), functions.nrows()))
        return self._replace(P=data[:-1], C=data.row(-1), shown=shown)

    def blocks(self, places: Container[tuple[int, int]], budget: Budget) -> list[list[int]]:
        """The largest sets of two or more indices whose entries are all among these places."""
        solid = {i for i in range(self.order) if (i, i) in places}
        neighbours = [
            {j for j in solid - {i} if (min(i, j), max(i, j)) in places} if i in solid else set()
            for i in range(self.order)
        ]
        return [block for block in islice(maximal_cliques(neighbours, budget), MOST_LISTED) if len(block) > 1]


def unit(i: int, length: int) -> Point:
    return spread([1], [i], length)


def samples(dimension: int) -> list[Vector]:
    """The coefficients of some random points of a linear space."""
    coefficients = np.random.default_rng(0).integers(1, _SAMPLE_RANGE, (_SAMPLES, dimension))
    return [vector(QQ, row) for row in coefficients.tolist()]


def combination(rows: Matrix, target: Vector, budget: Budget) -> Vector | None:
    """Weights that combine the rows to the target, if there are any."""
    if not (rows.nrows() and rows.ncols()):
        return None if target else vector(QQ, rows.nrows())
    integral, scale = cleared(rows)
    side, target_scale = cleared(target.row())
    weights = solve(integral, side, budget)
    return None if weights is None else vector(QQ, [w for (w,) in weights]) * scale / target_scale
