"""Correct a rounded N exactly, so that the form which it leaves vanishes at the known zeros."""

from collections.abc import Iterator

import numpy as np

from ..._sage import Matrix, Scalar, Vector
from ...algebra.floats import Array
from ...algebra.linear import solve_sparse
from ...algebra.matrices import from_rows
from ...runtime import effort
from ...runtime.budget import Budget
from ..rationals import floats
from .feasible_set import Slacks

_DEPENDENT = 1e-9  # a column that keeps a smaller part of the longest one's length depends on those chosen
_COLUMN_EFFORT = 10  # of one entry of N, for each zero

Place = tuple[int, int]


def vanishing_at(
    zeros: list[Vector], form: Matrix, N: Matrix, rough: Array, slacks: Slacks, budget: Budget
) -> Matrix | None:
    """N, changed a little and still nonnegative, so that (form - T^T N T) y = 0 for the independent ``zeros`` y.

    ``rough`` is N in the units of the floats, where its entries can be compared.
    """
    T, Y = slacks.T, from_rows(zeros)
    X = Y * T.transpose()
    errors = Y * form - X * N * T
    target = {(a, k): x for a, row in enumerate(errors.rows()) for k, x in enumerate(row)}
    rows, points = [row.dict() for row in T.rows()], [s.dict() for s in X.rows()]

    def effect(i: int, j: int) -> dict[Place, Scalar]:
        """What raising the entries (i, j) and (j, i) by 1 takes from the errors."""
        column: dict[Place, Scalar] = {}
        for a, s in enumerate(points):
            for own, other in {(i, j), (j, i)}:
                if other in s:
                    for k, t in rows[own].items():
                        column[a, k] = column.get((a, k), 0) + t * s[other]
        return {key: x for key, x in column.items() if x}

    sizes = np.where(floats(N) > 0, rough, 0)
    for places in _places(np.array([slacks.scaled(y) for y in zeros]), sizes, budget):
        columns = [effect(*place) for place in budget.metered(places, _COLUMN_EFFORT * len(zeros))]
        changes = solve_sparse(columns, target, budget)
        if changes is not None and all(N[place] + x >= 0 for place, x in zip(places, changes)):
            for (i, j), x in zip(places, changes):
                N[i, j] = N[j, i] = N[i, j] + x
            return N
    return None


def _places(X: Array, sizes: Array, budget: Budget) -> Iterator[list[Place]]:
    """The entries to change: first a few large ones in each row, and then all that are positive and have an effect.

    Row j of N acts on the zeros, which are the rows of X, through the columns of X. So it needs a basis of those.
    """
    columns = sizes[:, :, None] * X.T  # for each row, the effect of doubling each of its entries
    rows, chosen = np.arange(len(sizes)), np.zeros(sizes.shape, dtype=bool)
    least = _DEPENDENT * np.linalg.norm(columns, axis=2).max(axis=1)
    for _ in range(len(X)):  # Gram and Schmidt's method, the longest column first
        budget.spend(effort.arrays(columns.size))
        lengths = np.linalg.norm(columns, axis=2)
        longest = lengths.argmax(axis=1)
        is_new = lengths[rows, longest] > least
        chosen[rows[is_new], longest[is_new]] = True
        axes = columns[rows, longest] / np.where(is_new, lengths[rows, longest], np.inf)[:, None]
        columns -= (columns @ axes[:, :, None]) * axes[:, None, :]

    for mask in (chosen, (sizes > 0) & X.any(axis=0)):
        yield [(i, j) for i, j in np.argwhere(np.tril(mask | mask.T)).tolist()]
