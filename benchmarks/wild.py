"""Matrices such as users bring, which no test suite was built around. Each function takes an order and a generator."""

import random
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from math import exp
from typing import Any

from sage_cpfactor import is_completely_positive
from sage_cpfactor._sage import QQ, matrix

from .measure import duration, measure, table


def _entries(n: int, entry: Callable[[int, int], Any]) -> Any:
    return matrix(QQ, n, n, [entry(min(i, j), max(i, j)) for i in range(n) for j in range(n)])


def _gram(n: int, terms: int, entry: Callable[[], Any]) -> Any:
    F = matrix(QQ, n, terms, [entry() for _ in range(n * terms)])
    return F * F.transpose()


def _decimal(x: float, places: int) -> Any:
    return QQ((round(x * 10**places), 10**places))


def gaussian_kernel(n: int, rng: random.Random) -> Any:
    points = [[rng.random() for _ in range(4)] for _ in range(n)]
    return _entries(n, lambda i, j: _decimal(exp(-4 * sum((a - b) ** 2 for a, b in zip(points[i], points[j]))), 8))


def brownian_kernel(n: int, rng: random.Random) -> Any:
    times = [rng.randint(1, 10**4) for _ in range(n)]
    return _entries(n, lambda i, j: min(times[i], times[j]))


def autoregressive_correlations(n: int, rng: random.Random) -> Any:
    return _entries(n, lambda i, j: QQ("3/4") ** (j - i))


def sample_correlations(n: int, rng: random.Random) -> Any:
    A = _gram(n, 5 * n, lambda: rng.randint(-40, 100))
    return _entries(n, lambda i, j: _decimal(float(A[i, j]) / float(A[i, i] * A[j, j]) ** 0.5, 4))


def hilbert_moments(n: int, rng: random.Random) -> Any:
    return _entries(n, lambda i, j: QQ((1, i + j + 1)))


def dirichlet_moments(n: int, rng: random.Random) -> Any:
    a = [rng.randint(1, 50) for _ in range(n)]
    return _entries(n, lambda i, j: a[i] * (a[j] + (i == j)))


def greatest_common_divisors(n: int, rng: random.Random) -> Any:
    return _entries(n, lambda i, j: QQ(i + 1).gcd(j + 1))


def _graph(n: int, density: float, rng: random.Random) -> Any:
    edges = {(i, j) for j in range(n) for i in range(j) if rng.random() < density}
    return _entries(n, lambda i, j: int((i, j) in edges))


def shifted_adjacency(n: int, rng: random.Random) -> Any:
    """Just enough on the diagonal to make it semidefinite."""
    return _graph(n, 0.3, rng) + round(2 * (0.21 * n) ** 0.5 + 1)


def common_neighbours(n: int, rng: random.Random) -> Any:
    return _graph(n, 0.3, rng) ** 2


def co_occurrences(n: int, rng: random.Random) -> Any:
    return _gram(n, 3 * n, lambda: int(rng.random() < 0.15))


def topics(n: int, rng: random.Random) -> Any:
    """Singular with zeros, and with weights."""
    return _gram(n, n // 3, lambda: QQ((rng.randint(1, 99) * (rng.random() < 0.4), 100)))


def mixed_scales(n: int, rng: random.Random) -> Any:
    return _gram(n, 2 * n, lambda: rng.randint(0, 9) * 10 ** rng.choice([0, 0, 0, 3]))


def banded(n: int, rng: random.Random) -> Any:
    F = matrix(QQ, n, 2 * n, lambda i, k: rng.randint(1, 9) * (0 <= i - k // 2 < 5))
    return F * F.transpose()


FAMILIES = [
    gaussian_kernel,
    brownian_kernel,
    autoregressive_correlations,
    sample_correlations,
    hilbert_moments,
    dirichlet_moments,
    greatest_common_divisors,
    shifted_adjacency,
    common_neighbours,
    co_occurrences,
    topics,
    mixed_scales,
    banded,
]


def wild(options: Namespace) -> None:
    def cell(A: Any) -> str:
        call = partial(is_completely_positive, A, certificate=True, progress=False)
        run = measure(call, options.cap, lambda answer: "yes" if answer[0] else "no")
        return duration(run, options.cap) + (f", {run.facts}" if run.facts else "")

    def rows() -> Iterator[list[str]]:
        for family in FAMILIES:
            yield [family.__name__.replace("_", " "), *(cell(family(n, random.Random(n))) for n in (10, 30, 100))]

    table("Other families", ["family", "order 10", "order 30", "order 100"], rows())
