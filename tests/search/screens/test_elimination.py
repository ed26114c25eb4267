from fractions import Fraction

from searches import assert_needs, check

from sage_cpfactor import examples
from sage_cpfactor.search.screens import elimination


def test_rank_two():
    check(examples.random_low_rank(30, 2), True, method="Cholesky elimination")


def test_it_leaves_other_matrices_alone():
    assert "Cholesky elimination" not in check(examples.circulant(), True).method()


def test_a_matrix_that_it_alone_settles():
    assert_needs(elimination.search, [[Fraction(1, 2 ** abs(i - j)) for j in range(70)] for i in range(70)], True, 1e6)
