"""The example matrices. They are kept here so that ``examples.<Tab>`` shows nothing else."""

import random
from collections.abc import Iterable, Sequence
from typing import Any

from .._sage import QQ, Matrix
from ..algebra.matrices import Point, from_rows, frozen, integer_direction
from ..reading.values import exact_number, symmetric_matrix
from ..runtime.options import count


def _circulant(row: Sequence[Any]) -> Matrix:
    return frozen(from_rows([[row[j - i] for j in range(len(row))] for i in range(len(row))]))


def _gram(vectors: Sequence[Sequence[int]], n: int) -> Matrix:
    V = from_rows(vectors, QQ, n)
    return frozen(V.transpose() * V)


def interior() -> Matrix:
    """The paper's matrix of order 6 in the interior of the cone (Section 5.1)."""
    return frozen(from_rows([[6 + i + j + min(i, j) for j in range(6)] for i in range(6)]))


def circulant() -> Matrix:
    """The paper's boundary matrix of order 5 (Section 5.2), which it takes from Groetzner and Dür."""
    return _circulant([8, 5, 1, 1, 5])


def ten_days() -> Matrix:
    """The matrix of order 5 and rank 3 that took the paper's authors ten days (Section 5.2; Groetzner and Dür)."""
    rows = [
        [41, 43, 80, 56, 50],
        [43, 62, 89, 78, 51],
        [80, 89, 162, 120, 93],
        [56, 78, 120, 104, 62],
        [50, 51, 93, 62, 65],
    ]
    return frozen(from_rows(rows))


def bipartite(n: int, m: int) -> Matrix:
    """[[n I_m, J], [J, m I_n]], of cp-rank nm: the paper's generalization of a family of Jarre and Schmallowsky."""
    n, m = count(n, "n"), count(m, "m")
    return _gram([[int(k in (i, m + j)) for k in range(m + n)] for i in range(m) for j in range(n)], m + n)


def not_cp() -> Matrix:
    """The paper's semidefinite nonnegative matrix that is not completely positive (Section 5.3), due to Nie."""
    return frozen(from_rows([[1, 1, 0, 0, 1], [1, 2, 1, 0, 0], [0, 1, 2, 1, 0], [0, 0, 1, 2, 1], [1, 0, 0, 1, 6]]))


def not_cp_witness() -> Matrix:
    """The copositive B that the paper prints for :func:`not_cp`, with <A,B> = -2/5."""
    rows = [
        "363/5 -2126/35 2879/70 608/21 -4519/210",
        "-2126/35 1787/35 -347/10 1025/42 253/14",
        "2879/70 -347/10 829/35 -1748/105 371/30",
        "608/21 1025/42 -1748/105 1237/105 -601/70",
        "-4519/210 253/14 371/30 -601/70 671/105",
    ]
    return symmetric_matrix([row.split() for row in rows])


def bomze_schachinger_ullrich() -> Matrix:
    """A matrix of order 7 and cp-rank 14, above the 12 that Drew, Johnson and Loewy had conjectured to be the most.

    From Bomze, Schachinger and Ullrich, Linear Algebra and its Applications 459 (2014).
    """
    return _circulant([163, 108, 27, 4, 4, 27, 108])


def horn(n: int = 5) -> Matrix:
    """Horn's copositive matrix, and its extension to odd orders n >= 5: -1 on the edges of a cycle, and 1 elsewhere.

    INPUT:

    - ``n`` -- (default: 5) the order
    """
    if count(n, "n") < 5 or n % 2 == 0:
        raise ValueError(f"a Horn matrix has an odd order of at least 5, not {n}")
    return _circulant([1, -1, *[1] * (n - 3), -1])


def _angles(tangents: Iterable[Any]) -> list[tuple[Any, Any]]:
    """The cosines and sines of five angles, from the tangents of their halves."""
    t = [exact_number(x, f"tangent {k}") for k, x in enumerate(tangents)]
    if len(t) != 5 or not all(x in QQ and 0 < x < 10**6 for x in t):
        raise ValueError("a Hildebrand matrix needs five positive rational tangents of half angles")
    # The product of the 1 + it has the sum of the half angles as its argument, which must stay below pi/2.
    real, imaginary = QQ.one(), QQ.zero()
    for x in t:
        real, imaginary = real - x * imaginary, imaginary + x * real
        if real <= 0:
            raise ValueError("the five angles of a Hildebrand matrix must add up to less than pi")
    return [((1 - x * x) / (1 + x * x), 2 * x / (1 + x * x)) for x in t]


def hildebrand(tangents: Iterable[Any] = ("1/4",) * 5) -> Matrix:
    """An extreme copositive matrix of order 5, from the tangents of the halves of five angles with a sum below pi.

    It has 1 on the diagonal, -cos(a_i) at (i, i+1), and cos(a_i + a_{i+1}) at (i, i+2), with indices modulo 5.
    From Hildebrand, "The extreme rays of the 5 x 5 copositive cone", Optimization Online, 2011.

    INPUT:

    - ``tangents`` -- (default: ``('1/4', '1/4', '1/4', '1/4', '1/4')``) five positive rationals
    """
    angles = _angles(tangents)
    rows = [[QQ.one()] * 5 for _ in range(5)]
    for i in range(5):
        (c, s), (next_c, next_s) = angles[i - 2], angles[i - 1]
        rows[i - 2][i - 1] = rows[i - 1][i - 2] = -c
        rows[i - 2][i] = rows[i][i - 2] = c * next_c - s * next_s
    return frozen(from_rows(rows))


def _generator(family: str, seed: int) -> random.Random:
    return random.Random(f"{family} {count(seed, 'seed')}")


def random_interior(n: int, *, seed: int = 0) -> Matrix:
    """The sum of v v^T over 2n random vectors with entries from 0 to 9. It is nearly always inside the cone.

    INPUT:

    - ``seed`` -- (default: 0) each seed gives another matrix
    """
    n, rng = count(n, "n"), _generator("interior", seed)
    return _gram([rng.choices(range(10), k=n) for _ in range(2 * n)], n)


def random_low_rank(n: int, rank: int, *, seed: int = 0) -> Matrix:
    """The sum of v v^T over ``rank`` random vectors with entries from 1 to 9, like :func:`ten_days`.

    INPUT:

    - ``seed`` -- (default: 0) each seed gives another matrix
    """
    n, rng = count(n, "n"), _generator("low rank", seed)
    return _gram([rng.choices(range(1, 10), k=n) for _ in range(count(rank, "rank"))], n)


def random_sparse(n: int, *, clique: int = 3, seed: int = 0) -> Matrix:
    """The sum of v v^T over 3n/2 random vectors that have ``clique`` entries from 1 to 4, and zeros elsewhere.

    INPUT:

    - ``clique`` -- (default: 3) the number of nonzero entries of a vector
    - ``seed`` -- (default: 0) each seed gives another matrix
    """
    n, rng = count(n, "n"), _generator("sparse", seed)
    size = min(n, count(clique, "clique"))
    entries = [{i: rng.randint(1, 4) for i in rng.sample(range(n), size)} for _ in range(3 * n // 2)]
    return _gram([[v.get(i, 0) for i in range(n)] for v in entries], n)


def _on_cycle(values: Point, start: int) -> list[int]:
    """The vector of order 5 that holds three values from ``start`` on, round the cycle."""
    return [(*values, 0, 0)[i - start] for i in range(5)]


def random_horn_face(*, seed: int = 0) -> Matrix:
    """A boundary matrix of order 5 and full rank: a sum over ten random zeros (a, a + b, b) of :func:`horn`.

    INPUT:

    - ``seed`` -- (default: 0) each seed gives another matrix
    """
    rng = _generator("Horn face", seed)
    ends = [rng.choices(range(1, 5), k=2) for _ in range(10)]
    return _gram([_on_cycle((a, a + b, b), k // 2) for k, (a, b) in enumerate(ends)], 5)


def random_hildebrand_face(*, seed: int = 0) -> Matrix:
    """A boundary matrix with one factorization only: the sum over the five zeros of a :func:`hildebrand` matrix.

    INPUT:

    - ``seed`` -- (default: 0) each seed gives another matrix
    """
    W = hildebrand([QQ((1, k)) for k in _generator("Hildebrand face", seed).choices(range(4, 9), k=5)])
    zeros = []
    for start in range(5):
        support = [(start + k) % 5 for k in range(3)]
        zero = W[support[0], support][0].cross_product(W[support[1], support][0])
        zeros.append(_on_cycle(integer_direction(map(abs, zero)), start))
    return _gram(zeros, 5)


def random_near_boundary(offset: Any, *, seed: int = 0) -> Matrix:
    """:func:`random_horn_face` plus ``offset`` times I + J: inside the cone if positive, outside if negative.

    INPUT:

    - ``seed`` -- (default: 0) each seed gives another matrix
    """
    step = exact_number(offset, "the offset")
    return frozen(random_horn_face(seed=seed) + step * _circulant([2, 1, 1, 1, 1]))


def random_not_cp(n: int, *, seed: int = 0) -> Matrix:
    """A positive definite matrix with positive entries, five of whose n >= 5 indices hold one just outside the cone.

    INPUT:

    - ``seed`` -- (default: 0) each seed gives another matrix
    """
    if count(n, "n") < 5:
        raise ValueError("up to order 4, every semidefinite nonnegative matrix is completely positive")
    rng = _generator("not CP", seed)
    rows = [[2 + (i == j) * rng.randint(4 * n, 8 * n) for j in range(n)] for i in range(n)]
    hidden = rng.sample(range(n), 5)
    for i, row in zip(hidden, 200 * random_near_boundary("-1/100", seed=seed)):
        for j, x in zip(hidden, row):
            rows[i][j] = x
    return frozen(from_rows(rows))
