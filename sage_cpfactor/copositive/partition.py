"""The copositive minimum by simplicial partition and a Fincke-Pohst search: the paper's Section 3.4."""

from collections.abc import Iterator
from itertools import combinations
from math import prod

from .._sage import QQ, ZZ
from ..algebra.matrices import Point, Rows, cleared, dot, evaluate, from_rows, primitive, require_integers
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from .supports import ALL


def search(Q: Rows, bound: int, goal: int, budget: Budget) -> tuple[int, list[Point]]:
    """The nonzero integer v >= 0 with Q[v] <= ``bound``: ``ALL``, or those at the ``MINIMUM``, with the final bound.

    Q must be integral and strictly copositive.

    EXAMPLES::

        >>> search([[6, -3], [-3, 2]], 2, ALL, Budget())
        (2, [(0, 1), (1, 1), (1, 2)])
    """
    require_integers(Q)
    found: set[Point] = set()
    for generators, gram in simplicial_partition(Q, budget):
        limit = [min(bound, *(row[i] for i, row in enumerate(gram))) if goal != ALL else bound]
        for v in lattice_points(generators, gram, limit, budget):
            if goal != ALL and (value := evaluate(Q, v)) < bound:
                bound = limit[0] = value
                found = set()
            found.add(v)
    return bound, sorted(found)


def simplicial_partition(Q: Rows, budget: Budget) -> Iterator[tuple[list[Point], Rows]]:
    """Cut the orthant into simplicial cones on whose generators v_i^T Q v_j >= 0, after Bundfuss and Dür.

    Yield the generators of each cone, with the matrix of those products.
    """
    n = len(Q)
    # Cutting at negative products is fast, but only cutting longest edges is known to end. It takes over in depth.
    deep = 4 * n * (8 + max(abs(x) for row in Q for x in row).bit_length())
    stack = [([tuple(int(i == j) for j in range(n)) for i in range(n)], Q, 0)]
    while stack:
        budget.spend(n * n)
        generators, gram, depth = stack.pop()
        negative = [(i, j) for i, j in combinations(range(n), 2) if gram[i][j] < 0]
        if not negative:
            yield generators, gram
            continue
        i, j, a, b = _widest_angle(gram, negative) if depth < deep else _longest_edge(generators)
        middle = primitive(a * x + b * y for x, y in zip(generators[i], generators[j]))
        image = [dot(row, middle) for row in Q]
        for replaced in (i, j):
            half = [middle if k == replaced else v for k, v in enumerate(generators)]
            products = [dot(v, image) for v in half]
            rows = [[*row[:replaced], x, *row[replaced + 1 :]] for row, x in zip(gram, products)]
            rows[replaced] = products
            stack.append((half, rows, depth + 1))


def _widest_angle(gram: Rows, negative: list[tuple[int, int]]) -> tuple[int, int, int, int]:
    """The edge with the most negative cosine, and weights for a cut that makes one half of it nearly orthogonal."""
    i, j = max(negative, key=lambda e: QQ((gram[e[0]][e[1]] ** 2, gram[e[0]][e[0]] * gram[e[1]][e[1]])))
    return i, j, max(1, -gram[i][j] // gram[i][i]), max(1, -gram[i][j] // gram[j][j])


def _longest_edge(generators: list[Point]) -> tuple[int, int, int, int]:
    """The longest edge on the standard simplex, and the weights of its midpoint."""
    points = [[QQ((x, sum(v))) for x in v] for v in generators]
    edges = combinations(range(len(points)), 2)
    i, j = max(edges, key=lambda e: sum((x - y) ** 2 for x, y in zip(points[e[0]], points[e[1]])))
    return i, j, sum(generators[j]), sum(generators[i])


def lattice_points(generators: list[Point], gram: Rows, limit: list[int], budget: Budget) -> Iterator[Point]:
    """The nonzero integer points v of a cone of the partition with Q[v] <= ``limit[0]``, which may drop meanwhile.

    With the generators as the columns of V, and its Hermite normal form W = UV, the point V alpha is integral just
    when W alpha is. W is triangular, so the alpha_k can be chosen from the last to the first. They are kept as the
    integers a = alpha det W. Since no product in ``gram`` is negative, the value only grows with each of them.
    """
    n = len(generators)
    V = list(zip(*generators))
    quick = n * max(map(max, V)).bit_length() < 2000
    W = interruptible(lambda: cleared(from_rows(V, ZZ).hermite_form(algorithm="flint"))[0], budget, quick=quick)
    determinant = prod(W[k][k] for k in range(n))
    a = [0] * n

    def choose(k: int, value: int) -> Iterator[Point]:
        offset, slope = dot(W[k][k + 1 :], a[k + 1 :]), dot(gram[k][k + 1 :], a[k + 1 :])
        a[k] = (-offset) % determinant // W[k][k]  # the least alpha_k >= 0 that makes entry k of W alpha an integer
        while (total := value + a[k] * (2 * slope + gram[k][k] * a[k])) <= limit[0] * determinant**2:
            budget.spend(n)
            if k > 0:
                yield from choose(k - 1, total)
            elif any(a):
                yield tuple(dot(row, a) // determinant for row in V)
            a[k] += determinant // W[k][k]

    return choose(n - 1, 0)
