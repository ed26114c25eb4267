"""Cholesky elimination, for as long as it stays nonnegative."""

from gmpy2 import mpq

from ..._sage import QQ
from ...algebra.matrices import integer_direction
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search


def screen(block: Block, budget: Budget) -> Finding | None:
    return next(filter(None, search(block, budget)), None)


def search(block: Block, budget: Budget) -> Search:
    """A Cholesky factorization whose Schur complements stay nonnegative, which has as few terms as there can be.

    This greedy choice of pivots succeeds up to order 3, at rank 2, on trees, and on totally positive matrices.
    """
    n, terms, live = block.n, [], list(range(block.n))
    Q = [list(map(mpq, row)) for row in budget.metered(block.Q, n / 2)] if block.rational else list(block.Q)
    while live := [i for i in live if Q[i][i] != 0]:
        for k in live:
            lead = Q[k]
            near = [i for i in live if i != k and lead[i] != 0]
            cost = 0.3 + (lead[k].numerator.bit_length() / 200 if block.rational else 0)
            budget.spend(len(live) / 5)
            rows = budget.metered(range(len(near)), len(near) * cost / 2)
            if all(lead[k] * Q[near[a]][j] >= lead[near[a]] * lead[j] for a in rows for j in near[a + 1 :]):
                break
            yield None
        else:
            return
        if block.rational:
            v = integer_direction(map(QQ, lead))
            terms.append((QQ(lead[k]) / v[k] ** 2, v))
        else:
            terms.append((1 / lead[k], tuple(lead)))
        for i in budget.metered([k, *near], n / 20 + len(near) * cost):
            ratio = lead[i] / lead[k]
            Q[i] = [x - ratio * z if z else x for x, z in zip(Q[i], lead)]
        yield None
    yield Finding("Cholesky elimination", terms)
