"""Exact tests for positive (semi)definiteness."""

from typing import Any

from .._sage import ZZ
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from .embeddings import require_exact
from .linear import echelon_form
from .matrices import Rows, cleared, from_rows, principal, spread
from .pivoting import column_vector, first_table, pivot

_ELIMINATION_ORDER = 16  # above this, a float proposal that is checked exactly beats exact elimination


def negative_vector(Q: Rows, strict: bool, budget: Budget) -> list[Any] | None:
    """Return x of any signs with Q[x] < 0, or if ``strict`` x != 0 with Q[x] <= 0; None if there is none.

    EXAMPLES::

        >>> negative_vector([[1, 2], [2, 1]], False, Budget())
        [-2, 1]
        >>> negative_vector([[1, 1], [1, 1]], False, Budget()) is None
        True
    """
    require_exact(Q)
    n = len(Q)
    if n > _ELIMINATION_ORDER and isinstance(Q[0][0], int):
        for i, row in enumerate(Q):
            if row[i] < 0 or (row[i] == 0 and (strict or any(row))):
                pair = sorted({i, max(range(n), key=lambda j: abs(Q[i][j]))})
                return _on(pair, Q, strict, budget)
        live = [i for i in range(n) if Q[i][i]]
        if len(live) < n:
            return _on(live, Q, strict, budget)
        quick = n <= 100 and max(Q[i][i] for i in range(n)).bit_length() < 200
        settled, x = interruptible(lambda: _by_congruence(Q, strict, budget), budget, quick=quick)
        if settled:
            return x
    return _by_elimination(Q, strict, budget)


def _on(indices: list[int], Q: Rows, strict: bool, budget: Budget) -> list[Any] | None:
    x = negative_vector(principal(Q, indices), strict, budget)
    return None if x is None else list(spread(x, indices, len(Q)))


def _by_elimination(Q: Rows, strict: bool, budget: Budget) -> list[Any] | None:
    table = first_table(Q)
    while table.columns:
        for k, column in table.columns.items():
            if column[k] < 0 or (strict and column[k] == 0):
                return column_vector(table, k)
        lead = next((k for k, column in table.columns.items() if column[k] > 0), None)
        if lead is None:
            break
        table = pivot(table, lead, [j for j in table.columns if j != lead], budget.spend)
    # What is left of the Schur complement has a zero diagonal.
    for k, column in table.columns.items():
        for j in table.columns:
            if column[j] != 0:
                sign = 1 if column[j] < 0 else -1
                return [x + sign * y for x, y in zip(column_vector(table, k), column_vector(table, j))]
    return None


def _by_congruence(Q: Rows, strict: bool, budget: Budget) -> tuple[bool, list[int] | None]:
    """Round the eigenvectors to the rows of T. If T Q T^T is strictly diagonally dominant, Q is positive definite."""
    import numpy as np

    from .floats import balanced

    n = len(Q)
    try:
        scaled, shifts = balanced(Q, budget)
        values, vectors = np.linalg.eigh(scaled)
    except (OverflowError, np.linalg.LinAlgError):
        return False, None
    exact = from_rows(Q, ZZ)
    if abs(values[0]) < 1e-11:
        # A symmetric matrix is congruent to its principal submatrix on any row basis, padded with zeros.
        basis = echelon_form(Q, budget)[0]
        if strict or len(basis) == n:
            return False, None
        settled, x = _by_congruence(principal(Q, basis), strict, budget)
        return settled, None if x is None else list(spread(x, basis, n))
    columns = vectors[:, :1] if values[0] < 0 else vectors / np.sqrt(values)
    if not np.isfinite(columns).all():
        return False, None
    top = max(shifts)
    T = [[int(x) << (top - shift) for x, shift in zip(row, shifts)] for row in (columns.T * 2.0**50).tolist()]
    transform = from_rows(T, ZZ)
    product, _ = cleared(transform * exact * transform.transpose())
    if values[0] < 0:
        return product[0][0] < 0, T[0]
    return len(T) == n and all(2 * row[i] > sum(map(abs, row)) for i, row in enumerate(product)), None
