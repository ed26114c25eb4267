"""From a program to a quadratic form on a cone without lines; and from a proof about that, back to the program."""

from typing import NamedTuple

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra.matrices import integer_direction
from ...checks import optimum
from ...checks.copositivity import Step
from ...checks.optimum import Bound, Program
from ...runtime import effort
from ...runtime.budget import Budget
from ..cones import Interior, Slacks, combinations, identity, independent, kernel


class Unbounded(Exception):
    """Ends a search. The objective falls without end from the ``start`` along the ``ray``."""

    def __init__(self, start: Vector, ray: Vector) -> None:
        self.start, self.ray = start, ray


class Proof(NamedTuple):
    """R - value e e^T is T^T (S + N) T, where N >= 0, and the ``steps`` prove ``Reduction.spread`` of S copositive."""

    value: Scalar
    S: Matrix
    N: Matrix | None
    steps: list[Step]


class Reduction:
    """Minimize R[y] over the y of the cone ``slacks`` that have ey = 1. The program must be feasible.

    Along the lines of its feasible set, the objective is minimized by completing squares. That may raise ``Unbounded``.
    """

    def __init__(self, program: Program, inside: Interior, budget: Budget) -> None:
        self._program, self._weights, self._budget = program, inside.weights, budget
        self._squares: list[tuple[Scalar, Vector]] = []
        Q, H = program.sign() * program.Q, program.slacks()
        lines = kernel(H.stack(program.E), budget)
        basis = lines.stack(inside.span)
        basis = basis.matrix_from_rows(independent(basis, budget))
        for _ in range(lines.nrows()):
            budget.spend(effort.fractions(3 * basis.nrows() * basis.ncols(), basis.height().nbits()))
            d, basis = basis[0], basis[1:]
            f = Q * d
            curvature, slopes = f * d, basis * f
            if curvature > 0:
                self._squares.append((1 / curvature, f))
                basis -= slopes.column() * (d / curvature).row()
            elif curvature < 0 or slopes:
                z = inside.point
                if not curvature and not f * z:  # then the slope is not zero at a point nearby
                    z = _nudged(z, basis[slopes.support()[0]], H)
                raise Unbounded(z, -d if f * z > 0 else d)
        self.slacks = Slacks(H, basis, inside.point, budget)
        self.R = self.slacks.Z * Q * self.slacks.Z.transpose()

    def spread(self, M: Matrix) -> Matrix:
        """A form in the slacks, as one in all rows of H."""
        return padded(M, self.slacks.rows, self._program.G.nrows() + 1)

    def bound(self, proof: Proof) -> Bound:
        """The proof in the terms of the program."""
        program, budget = self._program, self._budget
        S, N = self.spread(proof.S), None if proof.N is None else self.spread(proof.N)
        bound = Bound(program.sign() * proof.value, self._weights, S, N, proof.steps, tuple(self._squares))
        # The rest is zero on the kernel of Z. So all of it involves the rows of Z, and an inverse of those sorts it.
        rest, Z = optimum.remainder(program, bound, budget), optimum.vanishing(program, self._weights)
        rows = independent(Z, budget)
        basis = Z.matrix_from_rows(rows)
        inverse = combinations(basis.transpose(), identity(len(rows)), budget)
        half = inverse * rest
        Y = Z.new_matrix()
        for i, row in zip(rows, (half - half * inverse.transpose() * basis / 2).rows()):
            Y[i] = row
        return bound._replace(Y=Y)


def _nudged(z: Vector, direction: Vector, H: Matrix) -> Vector:
    """A point on that side of z, at which the slacks that are positive at z still are."""
    return z + direction / (1 + max(abs(change / s) for change, s in zip(H * direction, H * z) if s))


def padded(M: Matrix, places: list[int], order: int) -> Matrix:
    """The matrix of this order that holds M in these rows and columns, and zeros elsewhere."""
    bordered = M.new_matrix(M.nrows() + 1, M.nrows() + 1)
    bordered.set_block(0, 0, M)
    source = dict(zip(places, range(M.nrows())))
    indices = [source.get(i, M.nrows()) for i in range(order)]
    return bordered.matrix_from_rows_and_columns(indices, indices)


def point_of(z: Vector) -> Vector:
    return z[:-1] / z[-1]


def direction_of(z: Vector) -> Vector:
    return vector(QQ, integer_direction(z[:-1]))
