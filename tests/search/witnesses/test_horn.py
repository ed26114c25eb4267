from fractions import Fraction

from searches import assert_needs, check

from sage_cpfactor import examples
from sage_cpfactor.search.witnesses import horn

TINY = Fraction(1, 10**30)


def test_a_matrix_that_it_alone_settles():
    assert_needs(horn.search, examples.random_not_cp(30), False)


def test_a_hair_outside():
    check(examples.random_near_boundary(-TINY), False, method="Horn witness")
