"""From a piece of a program to a quadratic form on a cone without lines; and from a proof about that, back again."""

from collections.abc import Iterable
from typing import NamedTuple

from ..._sage import Matrix, Scalar, Vector
from ...algebra.matrices import zeros
from ...checks import optimum
from ...checks.copositivity import Step
from ...checks.optimum import Piece, Program
from ...runtime import effort
from ...runtime.budget import Budget
from ..rationals import dual_rows, independent, kernel
from .feasible_set import Interior, Slacks


class Unbounded(Exception):
    """Ends a search. The objective falls without end from the ``start`` along the ``ray``."""

    def __init__(self, start: Vector, ray: Vector) -> None:
        self.start, self.ray = start, ray


class Proof(NamedTuple):
    """R[y] - value (ey)^2 is S[y] plus the ``products`` c s_i s_j of slacks. The ``steps`` prove S copositive."""

    value: Scalar
    S: Matrix
    steps: list[Step]
    products: list[tuple[int, int, Scalar]]


class Reduction:
    """Minimize R[y] over the y of the cone ``slacks`` that have ey = 1. It is where these ``rows`` of H are >= 0.

    Along the lines of the cone, the objective is minimized by completing squares. That may raise ``Unbounded``.
    """

    def __init__(self, program: Program, H: Matrix, rows: Iterable[int], inside: Interior, budget: Budget) -> None:
        self._program, self.H, self.inside, self._budget = program, H, inside, budget
        self._squares: list[tuple[Scalar, Vector]] = []
        Q, lines = program.sign() * program.Q, kernel(H.stack(program.E), budget)
        basis = lines.stack(inside.span)
        if lines.nrows():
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
        self.slacks = Slacks(H, rows, basis, inside.point, budget)
        self.R = self.slacks.Z * Q * self.slacks.Z.transpose()

    def piece(self, proof: Proof) -> Piece:
        """The proof in the terms of the program."""
        program, rows, budget = self._program, self.slacks.rows, self._budget
        products = [(rows[i], rows[j], c) for i, j, c in proof.products]
        Z = optimum.vanishing(program, self.H, self.inside.weights)
        Y, basis = zeros(*Z.dimensions()), [rows[k] for k in self.slacks.basis]
        piece = Piece(self.inside.weights, basis, proof.S, proof.steps, products, self._squares, Y)
        if not Z:
            return piece
        # The rest vanishes on the kernel of Z, onto which I - D^T Z projects. Multiply that out.
        rest = optimum.remainder(program, self.H, program.sign() * proof.value, piece, budget)
        D = dual_rows(Z, budget)
        both = D * (rest + rest.transpose())
        return piece._replace(Y=both - both * D.transpose() * Z / 2)


def _nudged(z: Vector, direction: Vector, H: Matrix) -> Vector:
    """A point on that side of z, at which the slacks that are positive at z still are."""
    fastest = max(abs(change / s) for change, s in zip(H * direction, H * z) if s)
    return z + direction / (2 * fastest or 1)
