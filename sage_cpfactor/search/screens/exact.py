"""Cheap exact tests that settle many matrices at once. All of them work over any real field."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

from ...algebra.fields import integer_approximations, quotient
from ...algebra.lattices import simpler_directions
from ...algebra.linear import kernel_basis, solve
from ...algebra.matrices import Point, Rows, dot, evaluate, integer_direction, principal, spread
from ...algebra.semidefinite import negative_vector
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Proof, Terms


def small_negative_vector(M: Rows, x: Sequence[Any], budget: Budget) -> Point:
    """An integer vector with M[v] < 0 like x, with a small support and small entries."""
    n = len(M)
    support = sorted((i for i in range(n) if x[i]), key=lambda i: -x[i] * x[i] * M[i][i])
    size = 1
    while size < len(support) and size <= 32:
        size += 1 + size // 4
        if (y := negative_vector(principal(M, support[:size]), False, budget)) is not None:
            x, support = spread(y, support, n), support[:size]
    for i in reversed(support if len(support) <= 12 else []):
        rest = [j for j in support if j != i]
        if (y := negative_vector(principal(M, rest), False, budget)) is not None:
            x, support = spread(y, rest, n), rest
    M = principal(M, support)
    return spread(simplest([x[i] for i in support], lambda v: evaluate(M, v) < 0, budget), support, n)


def simplest(x: Sequence[Any], accept: Callable[[Point], bool], budget: Budget) -> Point:
    """A short integer vector that passes a test which holds for all directions near that of x."""
    close = next(filter(accept, budget.metered(integer_approximations(x), len(x) ** 2 / 10)))
    return next(filter(accept, budget.metered(simpler_directions(close, budget), len(x) ** 2 / 10)))


def scaled_signs(d: Sequence[int], is_edge: Callable[[int, int], bool]) -> Rows:
    """diag(d) H diag(d), with H = -1 on the edges of a graph and 1 elsewhere.

    By the theorem of Motzkin and Straus, this is copositive if the graph has no triangle.
    """
    return [[-x * y if is_edge(i, j) else x * y for j, y in enumerate(d)] for i, x in enumerate(d)]


def not_doubly_nonnegative(Q: Rows, budget: Budget) -> Proof | None:
    """A negative entry, or a vector x with Q[x] < 0, which gives the witness x x^T."""
    n = len(Q)
    for i, row in enumerate(Q):
        budget.spend(n / 30)
        if min(row) < 0:
            j = next(j for j, x in enumerate(row) if x < 0)
            return Proof("negative entry", witness=[[int({a, b} == {i, j}) for b in range(n)] for a in range(n)])
    x = negative_vector(Q, False, budget)
    if x is None:
        return None
    v = small_negative_vector(Q, x, budget)
    return Proof("negative eigenvalue", witness=[[a * b for b in v] for a in v])


def _comparison(Q: Rows) -> Rows:
    return [[x if i == j else -x for j, x in enumerate(row)] for i, row in enumerate(Q)]


def triangle_free(block: Block, budget: Budget) -> Proof | None:
    """Without triangles, Q is completely positive only if its comparison matrix is semidefinite."""
    near = block.neighbours
    if any(not near[i].isdisjoint(near[j]) for i in range(block.n) for j in near[i]):
        return None
    M = _comparison(block.Q)
    x = negative_vector(M, False, budget)
    if x is None:
        return None
    d = [abs(y) for y in small_negative_vector(M, x, budget)]
    return Proof("triangle-free graph", witness=scaled_signs(d, lambda i, j: j in near[i]))


def dominant_terms(Q: Rows, d: Sequence[Any], budget: Budget) -> Terms:
    """One term for each edge and each diagonal entry, where d > 0 makes diag(d) Q diag(d) diagonally dominant."""
    n, terms = len(Q), []
    for i, row in enumerate(Q):
        budget.spend(n * (1 + sum(map(bool, row))) / 50)
        terms += [(quotient(row[j], d[i] * d[j]), spread((d[j], d[i]), (i, j), n)) for j in range(i) if row[j]]
        if slack := 2 * row[i] * d[i] - dot(row, d):
            terms.append((quotient(slack, d[i]), spread((1,), (i,), n)))
    return terms


def diagonally_dominant(block: Block, budget: Budget) -> Proof | None:
    """Q is diagonally dominant, after scaling, just when its comparison matrix is semidefinite.

    A positive matrix may also be a multiple of J plus a diagonally dominant one.
    """
    Q, n = block.Q, block.n
    floor = min(map(min, Q))
    if floor and all(2 * row[i] + (n - 2) * floor >= sum(row) for i, row in enumerate(Q)):
        rest = dominant_terms([[x - floor for x in row] for row in Q], [1] * n, budget)
        return Proof("diagonal dominance", [(quotient(floor, 1), (1,) * n), *rest])
    d = _dominating_scale(block, budget)
    return None if d is None else Proof("diagonal dominance", dominant_terms(Q, d, budget))


def _dominating_scale(block: Block, budget: Budget) -> Sequence[Any] | None:
    Q, n = block.Q, block.n

    def dominates(d: Sequence[Any]) -> bool:
        return min(d) > 0 and all(2 * row[i] * d[i] >= dot(row, d) for i, row in enumerate(Q))

    if dominates([1] * n):
        return [1] * n
    if block.rational and n > 8 and (block.scaling.matrix.sum() > 2.001 * n):
        return None
    M = _comparison(Q)
    if negative_vector(M, False, budget) is not None:
        return None
    d: Sequence[Any]
    if block.rational:
        kernel = kernel_basis(M, n, budget)
        d = kernel[0] if kernel else integer_direction(row[0] for row in solve(M, [[1] * n], budget) or [])
    else:
        d = field_solution(M, budget)
    return simplest(d, dominates, budget) if block.rational or dot(M[0], d) else d


def field_solution(M: Rows, budget: Budget) -> list[Any]:
    """A positive d with M d = 0 or M d = (1, ..., 1), for an irreducible M-matrix over a field."""
    n = len(M)
    rows = [[*row, M[0][0].parent().one()] for row in M]
    for k in range(n):
        if rows[k][k] == 0:  # only the last pivot can vanish
            return [-row[k] for row in rows[:k]] + [rows[0][0]]
        lead = [x / rows[k][k] for x in rows[k]]
        budget.spend(10 * n * n)
        rows = [lead if i == k else [x - row[k] * y for x, y in zip(row, lead)] for i, row in enumerate(rows)]
    return [row[n] for row in rows]


def elimination(block: Block, budget: Budget) -> Proof | None:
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
    return Proof("Cholesky elimination", terms)
