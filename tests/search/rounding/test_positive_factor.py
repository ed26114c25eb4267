from fractions import Fraction

import pytest
from searches import assert_needs, check, shifted

from sage_cpfactor import examples
from sage_cpfactor.search.rounding import positive_factor

TINY = Fraction(1, 10**30)


def test_a_matrix_that_it_alone_settles():
    assert_needs(positive_factor.search, examples.random_interior(25), True)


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
