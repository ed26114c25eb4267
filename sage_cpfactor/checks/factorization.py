"""Is this a cp-factorization of A?"""

from collections.abc import Sequence
from functools import partial
from typing import Any

from gmpy2 import gcd, lcm, mpz

from .._sage import QQ, ZZ, Matrix, Scalar
from ..algebra.matrices import Rows, cleared, from_rows
from ..display import brief
from ..runtime.budget import Budget
from ..runtime.isolation import in_helper, interruptible
from . import Flaw


def flaw(
    A: Matrix, coefficients: Sequence[Scalar], vectors: Sequence[Sequence[Any]], ring: Any, budget: Budget
) -> Flaw:
    """The coefficients must be positive, the vectors nonnegative, and their c v v^T must add up to A."""
    for k, (c, v) in enumerate(zip(coefficients, vectors)):
        budget.spend()
        if not c > 0:
            return f"coefficient {k} is {brief(c)}, which is not positive"
        if len(v) != A.nrows():
            return f"vector {k} has length {len(v)}, but the matrix has order {A.nrows()}"
        if min(v, default=0) < 0:
            return f"vector {k} has a negative entry"
    total, denominator = weighted_sum(coefficients, vectors, A.nrows(), ring, budget)
    Q, scale = cleared(A)
    for i, (sums, row) in enumerate(budget.metered(zip(total, Q), len(Q) / 10)):
        for j in (j for j, (x, y) in enumerate(zip(sums, row)) if x * scale != y * denominator):
            found = brief(ring(sums[j]) / denominator)
            return f"the terms add up to {found} at entry ({i}, {j}), but the matrix has {brief(A[i, j])}"
    return None


def distance_flaw(M: Matrix, A: Matrix, tolerance: Scalar) -> Flaw:
    """Each entry of M must be within the tolerance of that of A."""
    for k, (x, y) in enumerate(zip(M.list(), A.list())):
        if abs(x - y) > tolerance:
            place = divmod(k, A.nrows())
            return f"the terms add up to {brief(x)} at entry {place}, which is not within the tolerance of {brief(y)}"
    return None


def weighted_sum(
    coefficients: Sequence[Scalar], vectors: Sequence[Sequence[Any]], n: int, ring: Any, budget: Budget
) -> tuple[Rows, int]:
    """The sum of c v v^T, exactly, as rows and their denominator.

    EXAMPLES::

        >>> weighted_sum([QQ(2), QQ("1/2")], [(1, 0), (1, 2)], 2, QQ, Budget())
        ([[5, 2], [2, 4]], 2)
    """
    weights, denominator = list(coefficients), 1
    if ring is QQ and coefficients:
        if _denominators_pile_up(coefficients) and all(set(map(type, v)) == {int} for v in vectors):
            return _running_sum(coefficients, vectors, n, budget)
        (weights,), denominator = cleared(from_rows([coefficients]))
    total = [[0] * n for _ in range(n)]
    dense: dict[int, list[Sequence[int]]] = {}
    for weight, v in budget.metered(zip(weights, vectors), n / 30):
        if ring is QQ and n - v.count(0) > 20 and set(map(type, v)) == {int}:
            dense.setdefault(weight, []).append(v)
            continue
        support = [(i, x) for i, x in enumerate(v) if x]
        for i, x in budget.metered(support, len(support) / 10):
            row, product = total[i], weight * x
            for j, y in support:
                row[j] += product * y
    # FLINT multiplies the long vectors. Where many have one weight, that stays outside, and its numbers stay short.
    others = [(weight, v) for weight, group in dense.items() if len(group) < n / 8 for v in group]
    products = [(weight, group, group) for weight, group in dense.items() if len(group) >= n / 8]
    products += [(1, [[weight * x for x in v] for weight, v in others], [v for _, v in others])] if others else []
    for weight, left, right in products:
        light = len(left) * n * n * (64 + max(map(max, left)).bit_length() + max(map(max, right)).bit_length()) < 2e9
        product = interruptible(partial(_product, left, right), budget, quick=light or in_helper())
        total = [[x + weight * y for x, y in zip(*rows)] for rows in budget.metered(zip(total, product), n / 10)]
    return total, denominator


def _denominators_pile_up(coefficients: Sequence[Scalar]) -> bool:
    denominators = {int(c.denominator()) for c in coefficients}
    common, most = mpz(1), 2000 + 3 * max(denominators).bit_length()
    return any((common := lcm(common, d)).bit_length() > most for d in denominators)


def _running_sum(
    coefficients: Sequence[Scalar], vectors: Sequence[Sequence[int]], n: int, budget: Budget
) -> tuple[Rows, int]:
    """One term at a time, in lowest terms. For the terms of an elimination, those stay as short as one term is."""
    total, denominator = [[mpz(0)] * (i + 1) for i in range(n)], mpz(1)
    for c, point in zip(coefficients, vectors):
        v, common = list(map(mpz, point)), lcm(denominator, int(c.denominator()))
        scale, weight = common // denominator, common // int(c.denominator()) * int(c.numerator())
        divisor, cost = common, n * (0.2 + (common.bit_length() / 3000) ** 1.5)
        for i, x in enumerate(budget.metered(v, cost)):
            x *= weight
            total[i] = [scale * t + x * y for t, y in zip(total[i], v)]
            divisor = gcd(divisor, *total[i])
        total, denominator = [[t // divisor for t in row] for row in budget.metered(total, cost)], common // divisor
    return [[int(total[max(i, j)][min(i, j)]) for j in range(n)] for i in range(n)], int(denominator)


def _product(left: Sequence[Sequence[int]], right: Sequence[Sequence[int]]) -> Rows:
    M = from_rows(left, ZZ)
    return cleared(M.transpose() * (M if right is left else from_rows(right, ZZ)))[0]
