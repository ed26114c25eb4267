"""Do these bounds hold for a linear program over one of the two cones? ``docs/formats.md`` has the argument.

As in ``optimum``, a point x is written z = (x, 1), a direction d as (d, 0), and an affine function is a row.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._sage import Infinity, Matrix, Scalar, Vector, vector
from ..algebra.embeddings import common_field
from ..algebra.matrices import coordinates, from_coordinates, from_rows, frozen, functional
from ..runtime.budget import Budget
from . import Flaw, copositivity, factorization
from .optimum import Program, is_finite

COPOSITIVE, COMPLETELY_POSITIVE = "copositive", "completely positive"
DUAL = {COPOSITIVE: COMPLETELY_POSITIVE, COMPLETELY_POSITIVE: COPOSITIVE}

Reason = Sequence[Any]  # why a matrix is in a cone: the steps of a proof of copositivity, or the terms (c, v) of a sum


class ConicProgram(NamedTuple):
    """The ``linear`` program, whose objective is affine, with the further constraint that M(z) is in the ``cone``.

    The rational ``pencil`` has a row for each entry of z, and takes z to the upper triangle of M(z).
    """

    linear: Program
    cone: str
    pencil: Matrix

    def objective(self) -> Vector:
        """The row c for which it is cz."""
        *halves, constant = self.linear.Q.row(-1)
        return vector([*(2 * x for x in halves), constant])

    def matrix(self, z: Sequence[Scalar]) -> Matrix:
        field = common_field(z)
        return frozen(from_rows(from_coordinates(vector(field, z) * self.pencil), field))

    def pairing(self, Y: Matrix) -> Vector:
        """The row of the affine function <Y, M(z)>."""
        return self.pencil * vector(Y.base_ring(), functional(Y))

    def between(self, u: Vector, v: Vector) -> Vector:
        """The row of the affine function u M(z) v."""
        return self.pairing((u.column() * v.row() + v.column() * u.row()) / 2)


class Feasible(NamedTuple):
    """A point or a direction, with the reason why M(z) is in the cone."""

    z: Vector
    reason: Reason


class Dual(NamedTuple):
    """Why no feasible point is better than ``value``, which is an infinity if there is none.

    Y is in the other cone for this ``reason``, and the ``weights`` w are for the rows of G and then of E. So
    <Y, M(z)> + w (Gz, Ez) is nonnegative at each feasible point. It must be sign (cz - value), or a negative constant.

    A copositive M(z) with M(z)[v] = 0 has u M(z) v >= 0, for nonnegative u and v. A ``tangent`` (u, v) adds that term.
    """

    value: Scalar
    Y: Matrix
    reason: Reason
    weights: Vector
    tangent: tuple[Vector, Vector] | None = None


class Evidence(NamedTuple):
    point: Feasible | None = None
    ray: Feasible | None = None
    dual: Dual | None = None


def bounds(program: ConicProgram, evidence: Evidence) -> tuple[Scalar, Scalar]:
    """The lower and the upper bound that the evidence gives."""
    (point, ray, dual), worst = evidence, program.linear.sign() * Infinity
    reached = worst if point is None else program.objective() * point.z if ray is None else -worst
    proved = -worst if dual is None else dual.value
    return (reached, proved) if program.linear.maximize else (proved, reached)


def flaw(program: ConicProgram, evidence: Evidence, budget: Budget) -> Flaw:
    point, ray, dual = evidence
    if point is not None and (found := _feasible_flaw(program, point, 1, budget)):
        return f"at the point, {found}"
    if ray is not None:
        if point is None:
            return "a ray needs a point to start from"
        if not program.linear.sign() * (program.objective() * ray.z) < 0:
            return "the objective does not improve along the ray"
        if found := _feasible_flaw(program, ray, 0, budget):
            return f"along the ray, {found}"
    if dual is not None and (found := _dual_flaw(program, dual, budget)):
        return f"in the proof of the bound, {found}"
    return None


def _feasible_flaw(program: ConicProgram, feasible: Feasible, last: int, budget: Budget) -> Flaw:
    z, linear = feasible.z, program.linear
    if z[-1] != last or any(slack < 0 for slack in linear.G * z) or any(linear.E * z):
        return "a linear constraint fails"
    return _membership_flaw(program.cone, program.matrix(z), feasible.reason, budget)


def _dual_flaw(program: ConicProgram, dual: Dual, budget: Budget) -> Flaw:
    linear, Y = program.linear, dual.Y
    constraints = linear.G.stack(linear.E)
    if len(dual.weights) != constraints.nrows() or any(w < 0 for w in dual.weights[: linear.G.nrows()]):
        return "each constraint needs a weight, and that of an inequality must not be negative"
    if not Y.is_symmetric() or len(coordinates(Y)) != program.pencil.ncols():
        return "the matrix is not a symmetric one of the right order"
    total = program.pairing(Y) + dual.weights * constraints
    if dual.tangent is not None:
        u, v = dual.tangent
        if program.cone != COPOSITIVE or any(x < 0 for x in (*u, *v)) or any(program.between(v, v)):
            return "a tangent needs a copositive M, and nonnegative vectors of which the second is a zero of all M"
        total = total + program.between(u, v)
    *slopes, constant = total
    if is_finite(dual.value):
        *wanted, start = linear.sign() * program.objective()
        if slopes != wanted or constant != start - linear.sign() * dual.value:
            return "the constraints do not add up to the objective less the bound"
    elif any(slopes) or not constant < 0:
        return "the constraints do not add up to a negative constant"
    return _membership_flaw(DUAL[program.cone], Y, dual.reason, budget)


def _membership_flaw(cone: str, M: Matrix, reason: Reason, budget: Budget) -> Flaw:
    if cone == COPOSITIVE:
        return copositivity.flaw(M, reason, 0, budget)
    coefficients, vectors = [c for c, _ in reason], [v for _, v in reason]
    field = common_field([*coefficients, *(x for v in vectors for x in v)], M.base_ring())
    return factorization.flaw(M, coefficients, vectors, field, budget)
