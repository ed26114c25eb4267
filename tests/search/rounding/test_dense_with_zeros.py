import oracles
import pytest
from searches import assert_needs, with_zeros

from sage_cpfactor import is_completely_positive
from sage_cpfactor.search.rounding import dense_with_zeros


def test_a_matrix_that_it_alone_settles():
    assert_needs(dense_with_zeros.search, with_zeros(24, 11, 24), True)


@pytest.mark.parametrize(("n", "zeros"), [(14, 3), (30, 1), (24, 11)])
@pytest.mark.parametrize("algorithm", ["auto", "interior"])
def test_dense_matrices_with_zero_entries(n, zeros, algorithm):
    verdict, proof = is_completely_positive(
        A := with_zeros(n, zeros, n), certificate=True, algorithm=algorithm, max_steps=20
    )
    oracles.assert_proves(A, proof, True)
    assert verdict and len(proof) <= n * (n + 1) // 2
