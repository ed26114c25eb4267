"""The copositive minimum by simplicial partition and a Fincke-Pohst search: the paper's Section 3.4."""

from collections.abc import Iterator
from itertools import combinations
from math import prod

from .._sage import QQ, ZZ, Scalar
from ..algebra.matrices import Point, Rows, cleared, dot, evaluate, from_rows, primitive, require_integers
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from .supports import ALL

# Cutting at negative products is fast, but only cutting longest edges is known to end. So that takes over at a depth
# that the fast cuts should seldom reach: so many cuts for each index and each bit of the entries, and some bits more.
_CUTS_PER_BIT, _SPARE_BITS = 4, 8
_QUICK_BITS = 2000  # in a generator, up to which a Hermite normal form is too quick to need a child process

Cut = tuple[int, int, int, int]  # two generators i and j, and the weights a and b of the new one between them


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
        limit = [bound]  # in a list, so that it can be lowered while the cone is searched
        if goal != ALL:  # the generators are integer points too
            limit[0] = min(bound, *(row[i] for i, row in enumerate(gram)))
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
    bits = max(abs(x) for row in Q for x in row).bit_length()
    deep = _CUTS_PER_BIT * n * (bits + _SPARE_BITS)
    unit_vectors = [tuple(int(i == j) for j in range(n)) for i in range(n)]
    stack = [(unit_vectors, Q, 0)]
    while stack:
        budget.spend(n * n)  # a few passes over the matrix
        generators, gram, depth = stack.pop()
        negative = [(i, j) for i, j in combinations(range(n), 2) if gram[i][j] < 0]
        if not negative:
            yield generators, gram
            continue
        i, j, a, b = _widest_angle(gram, negative) if depth < deep else _longest_edge(generators)
        middle = primitive(a * x + b * y for x, y in zip(generators[i], generators[j]))
        image = [dot(row, middle) for row in Q]
        for replaced in (i, j):  # by the middle, in the generators and in a row and a column of their products
            half = [middle if k == replaced else v for k, v in enumerate(generators)]
            products = [dot(v, image) for v in half]
            rows = [[*row[:replaced], x, *row[replaced + 1 :]] for row, x in zip(gram, products)]
            rows[replaced] = products
            stack.append((half, rows, depth + 1))


def _widest_angle(gram: Rows, negative: list[tuple[int, int]]) -> Cut:
    """The edge with the most negative cosine, and weights for a cut that makes one half of it nearly orthogonal."""

    def squared_cosine(edge: tuple[int, int]) -> Scalar:
        i, j = edge
        return QQ((gram[i][j] ** 2, gram[i][i] * gram[j][j]))

    i, j = max(negative, key=squared_cosine)
    a = max(1, -gram[i][j] // gram[i][i])
    b = max(1, -gram[i][j] // gram[j][j])
    return i, j, a, b


def _longest_edge(generators: list[Point]) -> Cut:
    """The longest edge on the standard simplex, and the weights of its midpoint."""
    points = [[QQ((x, sum(v))) for x in v] for v in generators]

    def squared_length(edge: tuple[int, int]) -> Scalar:
        i, j = edge
        return sum((x - y) ** 2 for x, y in zip(points[i], points[j]))

    i, j = max(combinations(range(len(points)), 2), key=squared_length)
    return i, j, sum(generators[j]), sum(generators[i])


def lattice_points(generators: list[Point], gram: Rows, limit: list[int], budget: Budget) -> Iterator[Point]:
    """The nonzero integer points v of a cone of the partition with Q[v] <= ``limit[0]``, which may drop meanwhile.

    With the generators as the columns of V, and its Hermite normal form W = UV, the point V alpha is integral just
    when W alpha is. W is triangular, so the alpha_k can be chosen from the last to the first. They are kept as the
    integers a = alpha det W. Since no product in ``gram`` is negative, the value only grows with each of them.
    """
    n = len(generators)
    V = list(zip(*generators))
    quick = n * max(map(max, V)).bit_length() < _QUICK_BITS
    W = interruptible(lambda: cleared(from_rows(V, ZZ).hermite_form(algorithm="flint"))[0], budget, quick=quick)
    determinant = prod(W[k][k] for k in range(n))
    a = [0] * n

    def choose(k: int, value: int) -> Iterator[Point]:
        """The points whose a is fixed after k. ``value`` is that of ``gram`` on those entries."""
        offset = dot(W[k][k + 1 :], a[k + 1 :])
        slope = dot(gram[k][k + 1 :], a[k + 1 :])
        a[k] = (-offset) % determinant // W[k][k]  # the least alpha_k >= 0 that makes entry k of W alpha an integer
        while (total := value + a[k] * (2 * slope + gram[k][k] * a[k])) <= limit[0] * determinant**2:
            budget.spend(n)
            if k > 0:
                yield from choose(k - 1, total)
            elif any(a):
                yield tuple(dot(row, a) // determinant for row in V)
            a[k] += determinant // W[k][k]  # the next such alpha_k

    return choose(n - 1, 0)
