"""Cholesky elimination, for as long as it stays nonnegative."""

from gmpy2 import gcd, mpz

from ..._sage import QQ
from ...algebra.matrices import Rows
from ...algebra.pivoting import eliminated
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search, Terms


def screen(block: Block, budget: Budget) -> Finding | None:
    return next(filter(None, search(block, budget)), None)


def search(block: Block, budget: Budget) -> Search:
    """A Cholesky factorization whose Schur complements stay nonnegative, which has as few terms as there can be.

    This greedy choice of pivots succeeds up to order 3, at rank 2, on trees, and on totally positive matrices.
    """
    n, live = block.n, list(range(block.n))
    terms: Terms = []
    # Row i of what is left is scales[i] times rows[i]. So integer rows stay integral, and can be kept in lowest terms.
    rows = [list(map(mpz, row)) if block.rational else row for row in budget.metered(block.Q, effort.entries(n))]
    scales = [QQ.one()] * n
    while live := [i for i in live if rows[i][i] != 0]:
        for k in live:
            budget.spend(2 * effort.entries(len(live)))
            near = [i for i in live if i != k and rows[k][i] != 0]
            if _stays_nonnegative(rows, k, near, budget):
                break
            yield None
        else:
            return
        lead = rows[k]
        pivot = int(lead[k]) if block.rational else lead[k]
        terms.append((scales[k] / pivot, tuple(map(int, lead)) if block.rational else tuple(lead)))
        live.remove(k)
        for i in budget.metered(near, 2 * _cost(n, pivot)):
            if block.rational:
                row = eliminated(rows[i], lead, lead[k], rows[i][k], 1)
                content = gcd(*row) or 1
                rows[i], scales[i] = [x // content for x in row], scales[i] * int(content) / pivot
            else:
                rows[i] = eliminated(rows[i], lead, pivot, rows[i][k], pivot)
        yield None
    yield Finding("Cholesky elimination", terms)


def _stays_nonnegative(rows: Rows, k: int, near: list[int], budget: Budget) -> bool:
    """Whether the Schur complement of index k does. It changes only among the indices ``near`` k."""
    lead = rows[k]
    for count, i in enumerate(budget.metered(near, _cost(len(near), lead[k]) / 2), 1):
        row = rows[i]
        if any(lead[k] * row[j] < row[k] * lead[j] for j in near[count:]):
            return False
    return True


def _cost(count: int, pivot: object) -> float:
    bits = pivot.bit_length() if hasattr(pivot, "bit_length") else 0
    return 2 * effort.entries(count, bits)
