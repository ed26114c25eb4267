"""Do these bounds hold for the optimum of this program? ``docs/formats.md`` has the argument.

A point x is written z = (x, 1), and a direction d as (d, 0). An affine function is a row g, whose value is g z.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .._sage import QQ, Infinity, Matrix, Scalar, Vector, vector
from ..algebra.matrices import from_rows, zeros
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


class Piece(NamedTuple):
    """Why no point of one piece of the feasible set is better than a value v. Its cuts are further rows of H.

    The ``weights`` combine the rows of H and then of E to zero. So each row of H that has a positive weight vanishes
    on the piece. If e is one of them the piece is empty, and nothing else is needed. Otherwise, for all z,

        sign (Q[z] - v (ez)^2) = S[s] + sum of c (h_i z)(h_j z) + sum of c (fz)^2 + (Zz).(Yz).

    Here s is Hz at the rows ``slacks``, the ``steps`` prove S copositive, and Z holds the rows that vanish.
    """

    weights: Vector
    slacks: Sequence[int] = ()
    S: Matrix = None
    steps: Sequence[Step] = ()
    products: Sequence[tuple[int, int, Scalar]] = ()  # each is (i, j, c)
    squares: Sequence[tuple[Scalar, Vector]] = ()  # each is (c, f)
    Y: Matrix = None


class Bound(NamedTuple):
    """Why no feasible point is better than ``value``, which is an infinity if there is none.

    ``cases`` is a tree, depth first. A row g cuts its case in two: first where gz >= 0, and then where gz <= 0.
    """

    value: Scalar
    cases: Sequence[Vector | Piece]


def is_finite(bound: Scalar) -> bool:
    return bool(-Infinity < bound < Infinity)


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


def _bound_flaw(program: Program, bound: Bound, budget: Budget) -> Flaw:
    open_cases = [program.slacks()]
    for number, case in enumerate(bound.cases, 1):
        if not open_cases:
            return "the cases go on after the feasible set is covered"
        H = open_cases.pop()
        budget.spend(H.nrows() * H.ncols())
        if not isinstance(case, Piece):
            open_cases += [H.stack(-case), H.stack(case)]
        elif found := _piece_flaw(program, H, bound.value, case, budget):
            return f"in case {number}, {found}"
    return "the cases end before the feasible set is covered" if open_cases else None


def _piece_flaw(program: Program, H: Matrix, value: Scalar, piece: Piece, budget: Budget) -> Flaw:
    m, constraints = H.nrows(), H.stack(program.E)
    if len(piece.weights) != constraints.nrows() or min(piece.weights[:m]) < 0:
        return "each constraint needs a weight, and that of an inequality must not be negative"
    if any(piece.weights * constraints):
        return "the weighted constraints do not add up to zero"
    if piece.weights[program.G.nrows()] > 0:
        return None
    if value not in QQ or piece.S is None:
        return "the constraints are not shown to contradict each other"
    if not all(0 <= i < m for i in [*piece.slacks, *(i for product in piece.products for i in product[:2])]):
        return "a slack is named that is not there"
    if any(c <= 0 for *_, c in piece.products) or any(c <= 0 for c, _ in piece.squares):
        return "a product or a square has a coefficient that is not positive"
    Z = vanishing(program, H, piece.weights)
    if Z.nrows() != piece.Y.nrows() or not piece.S.is_symmetric():
        return "there is not one multiplier for each constraint that vanishes, or the matrix is not symmetric"
    rest = remainder(program, H, value, piece, budget) - Z.transpose() * piece.Y
    if rest + rest.transpose():
        return "the objective, less the bound, is not the sum that the proof states"
    return copositivity.flaw(piece.S, piece.steps, 0, budget)


def vanishing(program: Program, H: Matrix, weights: Vector) -> Matrix:
    """Z: the rows of H that have a positive weight, and then those of E."""
    return H.matrix_from_rows([i for i in range(H.nrows()) if weights[i] > 0]).stack(program.E)


def remainder(program: Program, H: Matrix, value: Scalar, piece: Piece, budget: Budget) -> Matrix:
    """A matrix of the form that (Zz).(Yz) must be. It is not symmetric."""
    e, slacks = H.matrix_from_rows([program.G.nrows()]), H.matrix_from_rows(piece.slacks)
    rest = program.sign() * (program.Q - value * e.transpose() * e) - slacks.transpose() * piece.S * slacks
    rest -= H.transpose() * (coefficients(piece.products, H.nrows()) * H)
    for c, f in budget.metered(piece.squares, H.ncols() ** 2):
        rest -= c * f.column() * f.row()
    return rest


def coefficients(products: Sequence[tuple[int, int, Scalar]], order: int) -> Matrix:
    """A matrix of the form that is the sum of the c s_i s_j."""
    N = zeros(order, order)
    for i, j, c in products:
        N[i, j] += c
    return N
