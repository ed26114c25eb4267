"""Seeded integer matrices on or near the boundary of the copositive cone, and quadratic programs."""

import random
from itertools import combinations
from math import cos, pi
from typing import Any

from sage_cpfactor import standard_quadratic_minimum
from sage_cpfactor._sage import QQ, matrix, vector
from sage_cpfactor.algebra.linear import kernel_basis
from sage_cpfactor.algebra.matrices import cleared
from sage_cpfactor.runtime.budget import Budget


def disguised(B: Any, rng: random.Random) -> Any:
    """Permuted, and with its indices scaled."""
    order = rng.sample(range(B.nrows()), B.nrows())
    D = matrix.diagonal([rng.randint(1, 4) for _ in order], sparse=False)
    return D * B[order, order] * D


def outside(B: Any) -> Any:
    """A boundary matrix moved just out of the cone."""
    return 10**6 * B - 1


def _symmetric(n: int, entry: Any) -> Any:
    M = matrix(QQ, n, n)
    for i in range(n):
        for j in range(i + 1):
            M[i, j] = M[j, i] = entry(i, j)
    return M


def random_graph(n: int, density: float, rng: random.Random) -> Any:
    """The adjacency matrix."""
    return _symmetric(n, lambda i, j: int(i != j and rng.random() < density))


def hamming_graph(length: int, distance: int) -> Any:
    """Binary words, joined where they are at least this far apart."""
    return _symmetric(2**length, lambda i, j: int((i ^ j).bit_count() >= distance))


def johnson_graph(length: int, weight: int, distance: int) -> Any:
    """The same among the words of one weight."""
    words = [set(word) for word in combinations(range(length), weight)]
    return _symmetric(len(words), lambda i, j: int(len(words[i] ^ words[j]) >= distance))


def clique_matrix(graph: Any) -> Any:
    """Motzkin and Straus's: -1 on the edges, and one less than the clique number elsewhere."""
    value, _ = standard_quadratic_minimum(graph.apply_map(lambda x: 1 - x), progress=False)
    return graph.apply_map(lambda x: -1 if x else 1 / value - 1)


def noisy(B: Any, rng: random.Random) -> Any:
    """With its positive entries off the diagonal raised a little, and disguised."""
    return disguised(B + _symmetric(B.nrows(), lambda i, j: rng.randint(0, 3) * (i != j and B[i, j] > 0)), rng)


def _definite(n: int, rng: random.Random) -> Any:
    F = matrix(QQ, n, n + 2, [rng.randint(-3, 3) for _ in range(n * (n + 2))])
    return F * F.transpose() + 1


def _with_zero(R: Any, support: int, rng: random.Random) -> Any:
    """R after a projection along a random x >= 0 on the first indices, which becomes a zero."""
    x = vector(QQ, [rng.randint(1, 9) * (i < support) for i in range(R.nrows())])
    T = sum(x) - x.outer_product(vector(QQ, [1] * len(x)))
    return T.transpose() * R * T


def semidefinite_plus_nonnegative(n: int, rng: random.Random) -> Any:
    P = _with_zero(_definite(n, rng), n // 2, rng)
    return disguised(P + _symmetric(n, lambda i, j: rng.randint(0, int(P[0, 0]) // 3) * (i > j and i >= n // 2)), rng)


def hidden_horn(n: int, rng: random.Random) -> Any:
    """Not semidefinite plus nonnegative: a Horn matrix is mixed into every entry."""
    horn = _symmetric(5, lambda i, j: 80 * (-1 if i - j in (1, 4) else 1) + (i == j)) * (n // 4)
    R = _definite(n // 2, rng).block_sum(_definite(n - n // 2 - 5, rng)).block_sum(horn)
    return disguised(_with_zero(R, n // 2, rng), rng)


def hildebrand_circulant(n: int, rng: random.Random) -> Any:
    """For odd n, a dense circulant whose zeros have n - 2 consecutive indices: Hildebrand's, at rational cosines.

    Any n - 2 consecutive indices hold a semidefinite Toeplitz matrix, with (n - 3)/2 frequencies and their negatives.
    """
    shift, waves = rng.uniform(0.2, 0.5), []
    for j in range(1, (n - 1) // 2):
        waves.append(wave := [QQ(1), QQ((round(-(10**4) * cos((2 * j - 1 - shift) * pi / n)), 10**4))])
        while len(wave) < n:
            wave.append(2 * wave[1] * wave[-1] - wave[-2])
    (weights,) = kernel_basis(
        cleared(matrix(QQ, [[wave[k] - wave[n - k] for wave in waves] for k in range(3, (n + 1) // 2)]))[0],
        len(waves),
        Budget(),
    )
    B = _symmetric(n, lambda i, j: sum(w * wave[min(i - j, n - i + j)] for w, wave in zip(weights, waves)))
    B /= B[0, 0]
    return B * B.denominator()


def nowak(n: int, density: float, rng: random.Random) -> Any:
    """Nowak's random quadratic program, which is strictly convex along about that share of the simplex's edges."""
    d = [rng.randint(0, 200) for _ in range(n)]
    return _symmetric(
        n, lambda i, j: d[i] + d[j] + (i != j) * rng.randint(1, 2000) * (-1 if rng.random() < density else 1)
    )
