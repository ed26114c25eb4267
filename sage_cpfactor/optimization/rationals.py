"""Linear algebra on Sage's rational matrices, and the way between them and floats.

Importing this module imports NumPy.
"""

import math

import numpy as np

from .._sage import QQ, Matrix, Scalar, Vector
from ..algebra import linear_programs
from ..algebra.floats import Array
from ..algebra.linear import echelon_form, kernel_basis, solve
from ..algebra.matrices import cleared, from_rows, zeros
from ..runtime.budget import Budget

FLOAT_FAILURES = (np.linalg.LinAlgError, OverflowError, ValueError)  # the last is for NaN

_HUGE = 1e100  # floats are cut off here, so that their products stay finite
_RANK = 1e-9  # a singular value that is a smaller part of the largest is taken to be zero


def kernel(M: Matrix, budget: Budget) -> Matrix:
    """A basis of the z with Mz = 0, as rows. Each ends at an index where the others are zero."""
    return from_rows(kernel_basis(cleared(M)[0], M.ncols(), budget), QQ, M.ncols())


def independent(M: Matrix, budget: Budget) -> list[int]:
    """The places of the rows that do not depend on earlier ones."""
    return list(echelon_form(cleared(M.transpose())[0], budget, M.nrows())[0])


def combinations(rows: Matrix, targets: Matrix, budget: Budget) -> Matrix:
    """An X with X ``rows`` = ``targets``. There must be one."""
    integral, _ = cleared(rows.stack(targets))
    weights = solve(integral[: rows.nrows()], integral[rows.nrows() :], budget) if rows.nrows() else []
    assert weights is not None, "the targets are in the span of the rows"
    return from_rows(weights, QQ, targets.nrows()).transpose()


def dual_rows(M: Matrix, budget: Budget) -> Matrix:
    """A D of the same shape with M D^T M = M. Its rows are zero where those of M depend on earlier ones."""
    D, places = zeros(*M.dimensions()), independent(M, budget)
    identity = zeros(len(places), len(places)) + 1
    for i, row in zip(places, combinations(M.matrix_from_rows(places).transpose(), identity, budget).rows()):
        D[i] = row
    return D


def minimize(objective: Vector, nonnegative: Matrix, zero: Matrix, budget: Budget) -> linear_programs.Solution:
    """A linear program with rational data. One factor clears them all, so the multipliers are those of these rows."""
    (integral, *forms), _ = cleared(from_rows([[*objective, 0]]).stack(nonnegative).stack(zero))
    return linear_programs.minimize(integral[:-1], forms[: nonnegative.nrows()], forms[nonnegative.nrows() :], budget)


def floats(M: Matrix | Vector) -> Array:
    entries = np.clip(np.array(list(map(float, M.list()))), -_HUGE, _HUGE)
    return entries.reshape(M.dimensions()) if hasattr(M, "dimensions") else entries


def null_space(M: Array) -> Array:
    """An orthonormal basis of the x with Mx = 0, as columns."""
    if not M.size:
        return np.eye(M.shape[1])
    _, values, axes = np.linalg.svd(M)
    return axes[np.count_nonzero(values > _RANK * values[0]) :].T


def dyadic(x: float, bits: int) -> Scalar:
    """A float to so many significant bits, as a rational. What is not finite becomes 0."""
    mantissa, exponent = math.frexp(x if math.isfinite(x) else 0.0)
    return QQ(round(math.ldexp(mantissa, bits))) << (exponent - bits)


def power_of_two(x: Scalar) -> Scalar:
    """The one nearest to a positive rational."""
    square = x * x
    return QQ(2) ** ((square.numerator().nbits() - square.denominator().nbits() + 1) // 2)


def rescaled(left: Vector, M: Matrix, right: Vector) -> Matrix:
    """M with its rows and its columns multiplied by these numbers."""
    M = M.__copy__()
    for i, x in enumerate(left):
        M.rescale_row(i, x)
    for j, x in enumerate(right):
        M.rescale_col(j, x)
    return M
