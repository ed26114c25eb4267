import random
from fractions import Fraction

import oracles
import pytest
from searches import assert_needs, check, shifted, with_zeros

from sage_cpfactor import examples, is_completely_positive
from sage_cpfactor._sage import matrix
from sage_cpfactor.search.core.block import Block
from sage_cpfactor.search.rounding import interior

TINY = Fraction(1, 10**30)


def test_a_matrix_that_it_alone_settles():
    assert_needs(interior.search, examples.random_interior(25), True)


@pytest.mark.parametrize(
    "A",
    [
        examples.ten_days(),
        examples.random_interior(4),
        examples.random_interior(25),
        examples.random_low_rank(16, 6),
        shifted(examples.random_low_rank(8, 3), TINY),
        examples.random_sparse(30, clique=4) + 1,
    ],
)
def test_interior_rounding_alone(A):
    check(A, True, "interior", "interior")


@pytest.mark.parametrize("digits", [7, 8, 9, 10])
def test_a_nearly_singular_matrix_needs_no_lattice_while_floats_see_its_room(monkeypatch, digits):
    monkeypatch.delattr(Block, "lattice")
    rng = random.Random(digits)
    A = matrix(oracles.gram([[rng.randint(1, 999) for _ in range(24)] for _ in range(12)]))
    check(A + A[0, 0] / 10**digits, True, "interior", "interior")


def test_a_matrix_with_zeros_that_it_alone_settles():
    assert_needs(interior.search, with_zeros(24, 11, 24), True)


@pytest.mark.parametrize(("n", "zeros"), [(14, 3), (30, 1), (24, 11)])
@pytest.mark.parametrize("algorithm", ["auto", "interior"])
def test_dense_matrices_with_zero_entries(n, zeros, algorithm):
    verdict, proof = is_completely_positive(
        A := with_zeros(n, zeros, n), certificate=True, algorithm=algorithm, max_steps=20
    )
    oracles.assert_proves(A, proof, True)
    assert verdict and len(proof) <= n * (n + 1) // 2


@pytest.mark.parametrize("digits", [0, 40])
def test_at_most_six_terms_for_each_index(digits):
    A = examples.random_interior(40) * 10**digits + 1
    assert len(check(A, True, method="interior")) <= 6 * 40


def test_a_dense_matrix_with_a_few_scattered_zeros():
    rng = random.Random(0)
    A = oracles.gram([[rng.randint(1, 9) * (rng.random() < 0.17) for _ in range(50)] for _ in range(150)])
    assert any(0 in row for row in A) and is_completely_positive(A, max_steps=3)
