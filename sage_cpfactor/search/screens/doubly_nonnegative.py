"""A matrix with a negative entry or a negative eigenvalue is not completely positive."""

from collections.abc import Sequence
from typing import Any

from ...algebra.matrices import Point, Rows, evaluate, principal, spread
from ...algebra.semidefinite import negative_vector
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.finding import Finding
from ..core.shrink import simplest

_EXACT_ORDER = 60  # up to here, the exact test of definiteness costs little beside the search that follows
_CLEAR_MARGIN = 1e-8  # for the least eigenvalue at unit diagonal: far above the error of floats at any order allowed
# A short witness is worth a few milliseconds, which these two limits keep to.
_LARGEST_PREFIX = 32  # the heaviest indices are tried alone, in growing numbers, until those exceed this
_LARGEST_PRUNED = 12  # from a support up to this size, each index is then left out in turn


def small_negative_vector(M: Rows, x: Sequence[Any], budget: Budget) -> Point:
    """An integer vector with M[v] < 0 like x, with a small support and small entries."""
    n = len(M)
    support = sorted((i for i in range(n) if x[i]), key=lambda i: -x[i] * x[i] * M[i][i])  # the heaviest first
    size = 1
    while size < len(support) and size <= _LARGEST_PREFIX:
        size += 1 + size // 4  # a try costs size^3, so with such steps all cost about twice the last
        if (y := negative_vector(principal(M, support[:size]), strict=False, budget=budget)) is not None:
            support = support[:size]
            x = spread(y, support, n)
            break
    if len(support) <= _LARGEST_PRUNED:
        for i in reversed(support):
            rest = [j for j in support if j != i]
            if (y := negative_vector(principal(M, rest), strict=False, budget=budget)) is not None:
                x, support = spread(y, rest, n), rest
    M = principal(M, support)
    return spread(simplest([x[i] for i in support], lambda v: evaluate(M, v) < 0, budget), support, n)


def not_doubly_nonnegative(Q: Rows, budget: Budget) -> Finding | None:
    """A negative entry, or a vector x with Q[x] < 0, which gives the witness x x^T."""
    n = len(Q)
    for i, row in enumerate(Q):
        budget.spend(effort.entries(n) / 3)  # comparing is cheaper than multiplying
        if min(row) < 0:
            j = next(j for j, x in enumerate(row) if x < 0)
            return Finding("negative entry", witness=[[int({a, b} == {i, j}) for b in range(n)] for a in range(n)])
    x = None if _is_clearly_definite(Q, budget) else negative_vector(Q, strict=False, budget=budget)
    if x is None:
        return None
    v = small_negative_vector(Q, x, budget)
    return Finding("negative eigenvalue", witness=[[a * b for b in v] for a in v])


def _is_clearly_definite(Q: Rows, budget: Budget) -> bool:
    """But for its zero rows, and by floats, which spares it the exact test. A wrong yes could only cost a witness."""
    is_rational = bool(Q) and isinstance(Q[0][0], int)  # only integers are made floats here
    if len(Q) <= _EXACT_ORDER or not is_rational:
        return False
    used = [i for i, row in enumerate(Q) if any(row)]
    Q = Q if len(used) == len(Q) else principal(Q, used)
    import numpy as np  # only now, as a small matrix is decided sooner than NumPy loads

    from ...algebra.floats import balanced

    try:
        factor = np.linalg.cholesky(balanced(Q, budget)[0] - _CLEAR_MARGIN * np.eye(len(Q)))
    except (OverflowError, np.linalg.LinAlgError):
        return False
    return bool(np.isfinite(factor).all())  # after an overflow, LAPACK goes on with NaN and reports success
