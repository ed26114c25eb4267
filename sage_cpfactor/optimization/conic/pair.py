"""The two dual programs in the form in which they are solved.

Minimize g y over the y for which the slack S = C + yP is copositive. Minimize C X over the completely positive X with
PX = g. Since g y + C X = S X, which is nonnegative, each solution of one bounds the other.

S holds the upper triangle of a matrix, and then some numbers that must be nonnegative. X is a linear form on those.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra.embeddings import common_field
from ...algebra.floats import Array
from ...algebra.linear import solve
from ...algebra.matrices import Point, cleared, from_coordinates, from_rows, functional, pairs, zeros
from ...checks.copositivity import Step
from ...checks.factorization import weighted_sum
from ...runtime.budget import Budget


class Slack(NamedTuple):
    """A solution y, with the steps that prove its matrix copositive."""

    y: Vector
    steps: list[Step]


class Sum(NamedTuple):
    """A solution X: the sum of c v v^T over the ``terms``, and the ``weights`` of the nonnegative numbers."""

    terms: list[tuple[Scalar, Point]]
    weights: Vector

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

    def slack(self, y: Vector) -> Vector:
        return self.C + y * self.P

    def matrix(self, S: Vector) -> Matrix:
        """Where indices are apart it is so large that the least values, if negative, are on sets without such two."""
        rows = from_coordinates(S.list()[: self.entries])
        large = 2 * max(map(abs, S[: self.entries]), default=0) or 1
        for i, j in np.argwhere(self.apart).tolist():
            rows[i][j] = large
        return from_rows(rows)

    def forms(self, vectors: Sequence[Point], numbers: Sequence[int] = ()) -> Matrix:
        """As rows, the X that are v v^T for one of the vectors, and then those that pick one of these numbers."""
        places = [(i, j, 1 if i == j else 2) for i, j in pairs(self.order)]
        rows = [[v[i] * v[j] * times for i, j, times in places] + [0] * self.numbers for v in vectors]
        rows += [[0] * self.entries + list(unit(k, self.numbers)) for k in numbers]
        return from_rows(rows, QQ, len(self.C))

    def sum(self, vectors: Sequence[Point], numbers: Sequence[int], weights: Sequence[Scalar]) -> Sum:
        """The X that has these weights on the ``forms``."""
        of_numbers = dict(zip(numbers, weights[len(vectors) :]))
        terms = [(c, v) for c, v in zip(weights, vectors) if c]
        return Sum(terms, vector(QQ, [of_numbers.get(k, 0) for k in range(self.numbers)]))

    def units(self) -> list[Point]:
        return [unit(i, self.order) for i in range(self.order)]

    def simple_vectors(self) -> list[Point]:
        """Those with one or two ones. Their v v^T span all X."""
        places = [(i, j) for i, j in pairs(self.order) if i < j and not self.apart[i, j]]
        return self.units() + [tuple(int(k in place) for k in range(self.order)) for place in places]

    def trace(self) -> Vector:
        """The identity matrix, and ones for the numbers: a slack that is deep inside the cone."""
        return vector(QQ, [int(i == j) for i, j in pairs(self.order)] + [1] * self.numbers)

    def with_numbers(self, columns: Matrix) -> "Pair":
        """With more numbers in the slack. Each column holds the coefficients of y in one, and then its constant."""
        C, shown = (
            vector(QQ, [*self.C, *columns.row(-1)]),
            self.shown.augment(zeros(self.shown.nrows(), columns.ncols())),
        )
        return self._replace(P=self.P.augment(columns[:-1]), C=C, shown=shown)


def unit(i: int, length: int) -> Point:
    return (0,) * i + (1,) + (0,) * (length - i - 1)


def combination(rows: Matrix, target: Vector, budget: Budget) -> Vector | None:
    """Weights that combine the rows to the target, if there are any."""
    if not (rows.nrows() and rows.ncols()):
        return None if target else vector(QQ, rows.nrows())
    (integral, scale), ((side,), other) = cleared(rows), cleared(target.row())
    weights = solve(integral, [side], budget)
    return None if weights is None else vector(QQ, [w for (w,) in weights]) * scale / other
