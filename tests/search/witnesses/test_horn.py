from fractions import Fraction

import oracles
from searches import assert_needs, check

from sage_cpfactor import examples
from sage_cpfactor.search.witnesses import horn

TINY = Fraction(1, 10**30)


def test_a_matrix_that_it_alone_settles():
    # Three near copies of each index have heavier entries than the cycle's, which hides it from other searches.
    B = oracles.rows_of(examples.random_near_boundary(-TINY))
    A = [[B[i % 5][j % 5] * (1 + Fraction(i == j > 4, 10)) for j in range(20)] for i in range(20)]
    assert_needs(horn.search, A, False, 3e5)


def test_a_hair_outside():
    check(examples.random_near_boundary(-TINY), False, method="Horn witness")
