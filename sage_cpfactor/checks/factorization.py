"""Is this a cp-factorization of A?"""

from collections.abc import Sequence
from typing import Any

from .._sage import QQ, ZZ, Matrix, Scalar
from ..algebra.matrices import cleared, from_rows
from ..display import brief
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from . import Flaw


def flaw(
    A: Matrix, coefficients: Sequence[Scalar], vectors: Sequence[Sequence[Any]], ring: Any, budget: Budget
) -> Flaw:
    """The coefficients must be positive, the vectors nonnegative, and their c v v^T must add up to A."""
    for k, (c, v) in enumerate(zip(coefficients, vectors)):
        budget.spend()
        if not c > 0:
            return f"coefficient {k} is {brief(c)}, which is not positive"
        if min(v, default=0) < 0:
            return f"vector {k} has a negative entry"
    total = weighted_sum(coefficients, vectors, A.nrows(), ring, budget)
    if total == A:
        return None
    i, j = min((total - A).nonzero_positions())
    return f"the terms add up to {brief(total[i, j])} at entry ({i}, {j}), but the matrix has {brief(A[i, j])}"


def weighted_sum(
    coefficients: Sequence[Scalar], vectors: Sequence[Sequence[Any]], n: int, ring: Any, budget: Budget
) -> Matrix:
    """The sum of c v v^T, exactly.

    EXAMPLES::

        >>> weighted_sum([QQ(2), QQ("1/2")], [(1, 0), (1, 2)], 2, QQ, Budget())
        [5/2   1]
        [  1   2]
    """
    weights, denominator = list(coefficients), 1
    if ring is QQ and coefficients:
        (weights,), denominator = cleared(from_rows([coefficients]))
    total = [[0] * n for _ in range(n)]
    dense = []
    for weight, v in zip(weights, vectors):
        support = [(i, x) for i, x in enumerate(v) if x]
        if len(support) > 20 and ring is QQ:
            dense.append((weight, v))
            continue
        for i, x in support:
            budget.spend(len(support) / 10)
            row, product = total[i], weight * x
            for j, y in support:
                row[j] += product * y
    result = from_rows(total, ring)
    if dense:
        result += interruptible(lambda: _by_product(dense), budget, quick=_is_light(dense, n))
    return result / denominator if denominator != 1 else result


def _is_light(terms: list[tuple[Any, Sequence[Any]]], n: int) -> bool:
    bits = max(int(weight * max(v) ** 2).bit_length() for weight, v in terms)
    return len(terms) * n * n * (64 + bits) < 2e9


def _by_product(terms: list[tuple[Any, Sequence[Any]]]) -> Matrix:
    ring = ZZ if all(type(x) is int for _, v in terms for x in v) else QQ
    weighted = from_rows([[weight * x for x in v] for weight, v in terms], ring)
    return weighted.transpose() * from_rows([v for _, v in terms], ring)
