"""Bases of integer lattices, by FLINT's Hermite form and fplll. PARI is avoided: it crashes outside the main thread."""

from collections.abc import Iterator, Sequence

from gmpy2 import isqrt, mpz

from .._sage import QQ, ZZ, Matrix
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from .linear import Forms, bit_size
from .matrices import Point, Rows, cleared, from_rows, primitive
from .pivoting import first_table, pivot


def _effort(rows: Forms) -> float:
    return 500 + len(rows) ** 3 * len(rows[0]) * (1 + bit_size(rows) / 100) ** 2 / 30


def saturation(rows: Forms, budget: Budget) -> Rows:
    """A basis of all integer points in the span of some independent integer rows.

    EXAMPLES::

        >>> saturation([[2, 4, 6]], Budget())
        [[1, 2, 3]]
    """

    def compute() -> Rows:
        M = from_rows(rows, ZZ)
        hermite = M.transpose().hermite_form(algorithm="flint")[: len(rows)].transpose()
        return cleared(hermite.change_ring(QQ).inverse() * M)[0]

    budget.spend(_effort(rows) / 10)
    return interruptible(compute, budget, quick=_effort(rows) < 1e5)


def reduction(rows: Forms, budget: Budget) -> Matrix:
    """The unimodular U for which U * rows is LLL-reduced."""

    def compute() -> Matrix:
        from fpylll.util import ReductionError

        try:
            return from_rows(rows, ZZ).LLL(transformation=True)[1]
        except ReductionError:  # its floats gave out, and an unreduced basis is still a basis
            return from_rows([[int(i == j) for j in range(len(rows))] for i in range(len(rows))], ZZ)

    budget.spend(_effort(rows))
    return interruptible(compute, budget, quick=_effort(rows) < 5e4)


def gram_reduction(G: Rows, budget: Budget) -> Matrix:
    """A unimodular U for which U G U^T is nearly LLL-reduced, from a rounded Cholesky factor of G."""
    r = len(G)
    table, columns = first_table([list(map(mpz, row)) for row in G]), []
    for k in range(r):
        columns.append((table.columns[k], table.determinant, table.columns[k][k]))
        table = pivot(table, k, range(k + 1, r), budget.spend)
    sizes = [after.bit_length() - before.bit_length() for _, before, after in columns]
    bits = max(0, 40 + max(sizes) // 2 - min(sizes))
    factor = [[0] * r for _ in range(r)]
    for k, (column, before, after) in enumerate(columns):
        guard = bits + 2 * max(sizes) + 64
        root = isqrt((before * after) << (2 * guard))
        for i in range(k, r):
            factor[i][k] = int((column[i] << (bits + guard)) // root)
    return reduction(factor, budget)


def nearby_direction(x: Sequence[int], bits: int, budget: Budget) -> Point:
    """A short integer vector that is parallel to the long one x to about ``bits`` bits, where there is one.

    EXAMPLES::

        >>> nearby_direction([3 * 10**9 + 1, 7 * 10**9, 11 * 10**9 - 2], 25, Budget())
        (3, 7, 11)
    """
    top = max(range(len(x)), key=lambda i: abs(x[i]))
    # Row `top` stands for that entry of the answer, and the others for the multiples that its ratios are rounded to.
    rows = [[(i == j) << (bits + 20) for j in range(len(x))] for i in range(len(x))]
    rows[top] = [1 << 20 if j == top else -(y << (bits + 20)) // x[top] for j, y in enumerate(x)]
    v = next(row for row in cleared(reduction(rows, budget))[0] if row[top])
    return primitive(v if (v[top] > 0) == (x[top] > 0) else [-y for y in v])


def simpler_directions(x: Sequence[int], budget: Budget) -> Iterator[Point]:
    """Ever longer integer vectors whose directions approach that of x, and at last x itself."""
    largest = max(map(abs, x))
    for k in range(1, min(largest, 17)):
        yield primitive((2 * k * y + largest) // (2 * largest) for y in x)
    bits = 6
    while bits < largest.bit_length():
        if len(x) <= 8 and bits < 500:
            yield nearby_direction(x, bits + bits // 2, budget)
        yield primitive(((y << (bits + 1)) + largest) // (2 * largest) for y in x)
        bits += bits // 3
    yield primitive(x)
