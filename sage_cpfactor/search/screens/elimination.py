"""Cholesky elimination, for as long as it stays nonnegative."""

from itertools import combinations

from ...algebra.fields import quotient
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding


def screen(block: Block, budget: Budget) -> Finding | None:
    """A Cholesky factorization whose Schur complements stay nonnegative, which has as few terms as there can be.

    This greedy choice of pivots succeeds up to order 3, at rank 2, and on trees.
    """
    Q, terms, live, last = block.Q, [], list(range(block.n)), 1
    while live := [i for i in live if Q[i][i] != 0]:
        for k in live:
            lead = Q[k]
            near = [i for i in live if i != k and lead[i] != 0]
            budget.spend(len(live) / 5)
            if all(lead[k] * Q[i][j] >= lead[i] * lead[j] for i, j in combinations(near, 2)):
                break
        else:
            return None
        terms.append((quotient(1, last * lead[k]), tuple(lead)))
        budget.spend(block.n**2 / 5)
        if block.rational:
            Q = [[(lead[k] * x - y * z) // last for x, z in zip(row, lead)] for row, y in zip(Q, lead)]
            last = lead[k]
        else:
            Q = [[x - y * z / lead[k] for x, z in zip(row, lead)] for row, y in zip(Q, lead)]
    return Finding("Cholesky elimination", terms)
