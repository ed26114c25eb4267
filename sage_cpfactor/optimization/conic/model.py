"""A matrix of affine entries, or the arrays of the standard form, as one exact program over a cone."""

from typing import Any

from ..._sage import MatrixBase
from ...algebra.matrices import coordinates, from_rows, frozen, pairs, zeros
from ...certificates.optima.conic import linear_objective
from ...checks.conic import COMPLETELY_POSITIVE, COPOSITIVE, ConicProgram
from ...checks.optimum import Program
from ...display import brief, plural
from ...reading.limits import require_cone_size, require_program_size
from .. import expressions, model
from ..data import Data


def from_polynomials(
    f: Any, cones: dict[str, Any], nonnegative: Any, zero: Any, over: Any, maximize: bool, data: Data
) -> ConicProgram:
    """The arguments are those of ``certified_minimum``. ``cones`` has the matrices that it was given, by keyword."""
    if len(cones) > 1:
        raise ValueError("give copositive or completely_positive, not both: a program can have only one of the cones")
    ((name, M),) = cones.items()
    cone = COPOSITIVE if name == "copositive" else COMPLETELY_POSITIVE
    rows = [model.items(row, f"row {i} of {name}") for i, row in enumerate(model.items(M, name))]
    require_cone_size(len(rows), cone == COPOSITIVE)
    if not rows or any(len(row) != len(rows) for row in rows):
        raise ValueError(f"{name} must be a square matrix, and not an empty one")
    linear = model.from_polynomials(f, nonnegative, zero, over, maximize, data, [x for row in rows for x in row])
    if linear.Q[:-1, :-1]:
        raise ValueError(f"the objective has degree 2, but with {name} it must be affine")
    places = {variable: k for k, variable in enumerate(linear.variables)}

    def entry(i: int, j: int) -> list[Any]:
        place = f"entry ({i}, {j}) of {name}"
        return model.affine_row(expressions.terms(rows[i][j], place, data), places, place)

    entries = [entry(i, j) for i, j in pairs(len(rows))]
    for (i, j), upper in zip(pairs(len(rows)), entries):
        if entry(j, i) != upper:
            raise ValueError(
                f"entry ({i}, {j}) of {name} is {brief(rows[i][j])} but entry ({j}, {i}) is {brief(rows[j][i])}: "
                "the matrix must be symmetric"
            )
    return ConicProgram(linear, cone, frozen(from_rows(entries).transpose()))


def from_standard_form(C: Any, A: Any, b: Any, data: Data) -> ConicProgram:
    """Maximize b y with C - sum y_i A_i copositive."""
    if isinstance(A, MatrixBase):
        raise TypeError("A must be a list of matrices: for a single one, write [A]")
    given, costs = model.items(A, "A"), data.vector(model.vector_items(b, "b"), "b")
    if len(costs) != len(given):
        raise ValueError(f"b has length {len(costs)}, but A has {plural(len(given), 'item')}")
    require_program_size(len(costs), 0)
    constant = data.symmetric_matrix(C, "C")
    require_cone_size(constant.nrows(), True)
    matrices = [-data.symmetric_matrix(M, f"A[{k}]") for k, M in enumerate(given)]
    for k, M in enumerate(matrices):
        if M.nrows() != constant.nrows():
            raise ValueError(f"A[{k}] has order {M.nrows()}, but C has order {constant.nrows()}")
    names, none = tuple(f"y{k}" for k in range(len(costs))), frozen(zeros(0, len(costs) + 1))
    linear = Program(names, True, linear_objective([*costs, 0]), none, none)
    return ConicProgram(linear, COPOSITIVE, frozen(from_rows([coordinates(M) for M in (*matrices, constant)])))
