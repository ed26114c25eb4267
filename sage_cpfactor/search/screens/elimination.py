"""Cholesky elimination, for as long as it stays nonnegative."""

from math import gcd
from operator import floordiv, truediv

from ...algebra.fields import quotient
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding, Search


def screen(block: Block, budget: Budget) -> Finding | None:
    return next(filter(None, search(block, budget)), None)


def search(block: Block, budget: Budget) -> Search:
    """A Cholesky factorization whose Schur complements stay nonnegative, which has as few terms as there can be.

    This greedy choice of pivots succeeds up to order 3, at rank 2, on trees, and on totally positive matrices.
    """
    Q, terms, live, last = block.Q, [], list(range(block.n)), 1
    divide = floordiv if block.rational else truediv
    while live := [i for i in live if Q[i][i] != 0]:
        cost = 0.1 + (Q[live[0]][live[0]].bit_length() / 1000) ** 1.5 if block.rational else 0.2
        for k in live:
            lead = Q[k]
            near = [i for i in live if i != k and lead[i] != 0]
            budget.spend(len(live) / 5)
            rows = budget.metered(range(len(near)), len(near) * cost)
            if all(lead[k] * Q[near[a]][j] >= lead[near[a]] * lead[j] for a in rows for j in near[a + 1 :]):
                break
            yield None
        else:
            return
        content = gcd(*lead) if block.rational else 1
        terms.append((quotient(content**2, last * lead[k]), tuple(divide(x, content) for x in lead)))
        Q, p = list(Q), lead[k]
        for i in budget.metered(live, 2 * len(live) * cost):
            Q[i] = [divide(p * x - lead[i] * z, last) if x else x for x, z in zip(Q[i], lead)]
        last = p
        yield None
    yield Finding("Cholesky elimination", terms)
