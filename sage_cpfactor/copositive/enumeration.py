"""Short vectors by the support table, in coordinates that suit it.

The table's search takes time in proportion to how far the sublevel set {v >= 0 : Q[v] <= bound} reaches. Where that
set has a long thin spike, the orthant is cut into unimodular cones, in whose own coordinates the spike is shorter.
"""

from math import inf
from operator import itemgetter
from typing import Any

from ..algebra.embeddings import require_exact
from ..algebra.fields import floor_quotient
from ..algebra.matrices import Point, Rows, dot, evaluate, principal
from ..algebra.semidefinite import negative_vector
from ..runtime.budget import Budget
from . import supports
from .backend import fastest
from .supports import BELOW, Impatient
from .violation import violating_vector

# The search for a spike may try each of a cone's 2^n supports. So the table first gets this much effort for each.
_PATIENCE = 100
_PATIENCE_ORDER = 30  # there the patience is over a day. It grows no further, since the kernel holds it in a float
_SPIKE = 200  # how far a spike reaches, in two coordinates at once. A shorter one is searched sooner than it is cut
_TABLES_ORDER = 13  # above this, the 2^n tables of a positive definite matrix cost more than they prune

# The Gram matrix of a cone's generators, and those generators. None stands for the unit vectors.
Cone = tuple[Rows, Rows | None]


def search(Q: Rows, bound: Any, goal: int, budget: Budget) -> tuple[Any, list[Point]]:
    """As ``supports.enumerate_vectors``, with the vectors sorted. Q must be strictly copositive.

    EXAMPLES::

        >>> from sage_cpfactor.copositive.supports import ALL
        >>> search([[2, -1], [-1, 2]], 2, ALL, Budget())
        (2, [(0, 1), (1, 0), (1, 1)])
    """
    require_exact(Q)
    n = len(Q)
    found: set[Point] = set()
    patience = _PATIENCE * 2 ** min(n, _PATIENCE_ORDER)
    cones: list[Cone] = _reduced_quadrants(Q, budget) if n == 2 else [(Q, None)]
    while cones:
        gram, generators = cones.pop()
        try:
            least, points = _search_cone(gram, bound, goal, patience, budget)
        except Impatient:
            spike = _spike(gram, bound, budget)
            if spike is not None:
                cones += _halves(gram, generators, *spike)
                continue
            least, points = _search_cone(gram, bound, goal, inf, budget)
        if generators is not None:
            points = [_in_the_orthant(v, generators) for v in points]
        if least < bound:  # what was found so far is no longer short enough
            bound, found = least, set()
            if goal == BELOW:
                return evaluate(Q, points[0]), points
        found.update(points)
    return bound, sorted(found)


def _in_the_orthant(v: Point, generators: Rows) -> Point:
    """The vector with the coordinates v in a cone. Only ``_reduced_quadrants`` needs the absolute values."""
    return tuple(abs(dot(v, column)) for column in zip(*generators))


def _search_cone(Q: Rows, bound: Any, goal: int, patience: float, budget: Budget) -> tuple[Any, list[Point]]:
    """Run the support table on one cone, in the best order of its coordinates."""
    n = len(Q)
    # The last coordinate is fixed first, so it should be the one with the fewest values.
    order = sorted(range(n), key=lambda i: Q[i][i])
    relaxed = n > _TABLES_ORDER and negative_vector(Q, True, budget) is None  # so Q is positive definite
    backend = fastest(supports, Q[0][0])
    least, points = backend.enumerate_vectors(principal(Q, order), bound, goal, relaxed, patience, budget.spend)
    if n <= 1:  # there is one order, and itemgetter would not give tuples
        return least, points
    in_first_order = itemgetter(*(order.index(i) for i in range(n)))
    return least, list(map(in_first_order, points))


def _spike(Q: Rows, bound: Any, budget: Budget) -> tuple[int, int] | None:
    """The two longest coordinates of a spike: a vector within the bound whose products u_i u_j are large."""
    n = len(Q)
    level = min(bound, *(Q[i][i] for i in range(n)))  # no higher than a unit vector, so a large bound makes no spike
    # The probe is negative at u just if Q[u] <= level for a multiple with 2 sum u_i u_j > _SPIKE^2, over all i < j.
    probe = [[x * _SPIKE**2 - (level if i != j else 0) for j, x in enumerate(row)] for i, row in enumerate(Q)]
    u = violating_vector(probe, False, budget)
    if u is None:
        return None
    i, j, *_ = sorted(range(n), key=lambda i: -u[i])
    return i, j


def _halves(Q: Rows, generators: Rows | None, i: int, j: int) -> list[Cone]:
    """Cut a cone where x_i = x_j. The half with the spike, where x_i >= x_j, comes last."""
    n = len(Q)
    generators = generators or [[int(a == b) for b in range(n)] for a in range(n)]
    halves: list[Cone] = []
    for replaced in (i, j):  # by the sum of the two generators
        basis = list(generators)
        basis[replaced] = [a + b for a, b in zip(generators[i], generators[j])]
        gram = [list(row) for row in Q]
        gram[replaced] = [a + b for a, b in zip(Q[i], Q[j])]
        for row in gram:
            row[replaced] = row[i] + row[j]
        halves.append((gram, basis))
    return halves


def _reduced_quadrants(Q: Rows, budget: Budget) -> list[Cone]:
    """At order 2, Lagrange's reduction makes all the cuts at once.

    With a negative entry Q is positive definite, and no vector is shorter than its absolute value. So the absolute
    values of the short vectors in a half plane are the short vectors in the orthant.
    """
    (a, b), (_, c) = Q
    if b >= 0:
        return [(Q, None)]
    u, v = [1, 0], [0, 1]  # a basis, with Q[u] = a, u^T Q v = b and Q[v] = c
    while True:
        budget.spend(1)
        q = floor_quotient(2 * b + a, 2 * a)  # the integer nearest to b/a, which makes v - qu shortest
        v = [y - q * x for x, y in zip(u, v)]
        c += q * (q * a - 2 * b)
        b -= q * a
        if a <= c:
            minus_v = [-y for y in v]
            return [([[a, b], [b, c]], [u, v]), ([[a, -b], [-b, c]], [u, minus_v])]
        u, v = v, u
        a, c = c, a
