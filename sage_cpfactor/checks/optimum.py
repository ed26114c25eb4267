"""Do these bounds hold for the optimum of this program? ``docs/formats.md`` has the argument.

A point x is written z = (x, 1), and a direction d as (d, 0). An affine function is a row g, whose value is g z.
"""

from typing import NamedTuple

from .._sage import QQ, Infinity, Matrix, Scalar, Vector, vector
from ..algebra.matrices import from_rows
from ..runtime.budget import Budget
from . import Flaw, copositivity
from .copositivity import Step


class Program(NamedTuple):
    """Minimize or maximize Q[z] over the z = (x, 1) with Gz >= 0 and Ez = 0. All is rational, and Q is symmetric."""

    variables: tuple[str, ...]
    maximize: bool
    Q: Matrix
    G: Matrix
    E: Matrix

    def sign(self) -> int:
        """The objective times this is minimized."""
        return -1 if self.maximize else 1

    def slacks(self) -> Matrix:
        """H, which is G and one more row e, which picks the 1 of z."""
        return self.G.stack(from_rows([[0] * len(self.variables) + [1]]))

    def value(self, x: Vector) -> Scalar:
        z = vector(QQ, [*x, 1])
        return z * self.Q * z


class Bound(NamedTuple):
    """Why no feasible point is better than ``value``.

    The ``weights`` combine the rows of H and then of E to zero. So each row of H that has a positive weight vanishes
    at every feasible point. If e is one of them there is no such point, and nothing else is needed. Otherwise

        sign (Q - value e e^T) = H^T (S + N) H + sum of c f f^T + Z^T Y + Y^T Z,

    where Z holds the rows that vanish, N is nonnegative or left out, and the ``steps`` prove S copositive.
    """

    value: Scalar  # an infinity if there is no feasible point
    weights: Vector
    S: Matrix = None
    N: Matrix = None
    steps: list[Step] = []  # noqa: RUF012  (never changed)
    squares: tuple[tuple[Scalar, Vector], ...] = ()
    Y: Matrix = None


def bounds(program: Program, x: Vector | None, d: Vector | None, bound: Bound | None) -> tuple[Scalar, Scalar]:
    """The lower and the upper bound that a point x, a ray d and a ``bound`` give, as far as these are there."""
    worst = program.sign() * Infinity
    reached = worst if x is None else program.value(x) if d is None else -worst
    proved = -worst if bound is None else bound.value
    return (reached, proved) if program.maximize else (proved, reached)


def flaw(program: Program, x: Vector | None, d: Vector | None, bound: Bound | None, budget: Budget) -> Flaw:
    if x is not None and not _satisfies(program, vector(QQ, [*x, 1])):
        return "the point is not feasible"
    if d is not None and (found := _ray_flaw(program, x, d)):
        return found
    return None if bound is None else _bound_flaw(program, bound, budget)


def _satisfies(program: Program, z: Vector) -> bool:
    return all(slack >= 0 for slack in program.G * z) and not any(program.E * z)


def _ray_flaw(program: Program, x: Vector | None, d: Vector) -> Flaw:
    """At x + t d, the objective has grown by 2 t slope + t^2 curvature."""
    if x is None:
        return "a ray needs a point to start from"
    z, direction = vector(QQ, [*x, 1]), vector(QQ, [*d, 0])
    if not _satisfies(program, direction):
        return "the ray leaves the feasible set"
    image = program.sign() * (program.Q * direction)
    curvature, slope = image * direction, image * z
    if not (curvature < 0 or (curvature == 0 and slope < 0)):
        return "the objective does not improve without end along the ray"
    return None


def vanishing(program: Program, weights: Vector) -> Matrix:
    """Z: the rows of H that have a positive weight, and then those of E."""
    H = program.slacks()
    return H.matrix_from_rows([i for i in range(H.nrows()) if weights[i] > 0]).stack(program.E)


def remainder(program: Program, bound: Bound, budget: Budget) -> Matrix:
    """What Z^T Y + Y^T Z must be."""
    H = program.slacks()
    e, form = H[-1:], bound.S if bound.N is None else bound.S + bound.N
    rest = program.sign() * (program.Q - bound.value * e.transpose() * e) - H.transpose() * form * H
    for c, f in budget.metered(bound.squares, H.ncols() ** 2):
        rest -= c * f.column() * f.row()
    return rest


def _bound_flaw(program: Program, bound: Bound, budget: Budget) -> Flaw:
    H = program.slacks()
    of_slacks = bound.weights[: H.nrows()]
    if min(of_slacks) < 0 or any(bound.weights * H.stack(program.E)):
        return "the weights do not combine the constraints to zero, or an inequality has a negative one"
    if of_slacks[-1] > 0:
        return None
    if bound.value not in QQ:
        return "the weights do not show that the constraints contradict each other"
    if not bound.S.is_symmetric():
        return "the copositive matrix is not symmetric"
    if any(c <= 0 for c, _ in bound.squares) or (bound.N is not None and min(bound.N.list()) < 0):
        return "a square has a coefficient that is not positive, or a product has a negative one"
    Z = vanishing(program, bound.weights)
    if Z.nrows() != bound.Y.nrows():
        return "there is not one multiplier for each constraint that vanishes"
    product = Z.transpose() * bound.Y
    if remainder(program, bound, budget) != product + product.transpose():
        return "the objective, less the bound, is not the sum that the proof states"
    return copositivity.flaw(bound.S, bound.steps, 0, budget)
