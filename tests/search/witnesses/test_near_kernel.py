from math import cos, pi

from searches import assert_needs

from sage_cpfactor import is_completely_positive
from sage_cpfactor.search.witnesses import near_kernel


def circulant(n, frequencies):
    """In floats: doubly nonnegative, of low rank, and with a cycle of zeros."""
    waves = [sum(cos(2 * pi * f * k / n) for f in frequencies) for k in range(n // 2 + 1)]
    return [[waves[min(abs(i - j), n - abs(i - j))] - min(waves) for j in range(n)] for i in range(n)]


def test_a_matrix_that_it_alone_settles():
    A = circulant(17, (1, 2, 3, 6))
    definite = [[round(10**8 * x) + 1 + 34 * (i == j) for j, x in enumerate(row)] for i, row in enumerate(A)]
    assert_needs(near_kernel.search, definite, False, 1.2e6)


def test_rounded_data_within_a_tolerance():
    A = [[f"{x:.7f}" for x in row] for row in circulant(13, (1, 3, 5))]
    verdict, witness = is_completely_positive(A, tolerance=1e-7, certificate=True)
    assert not verdict and witness.verify()
