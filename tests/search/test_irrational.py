from sage.rings.number_field.number_field import QuadraticField
from searches import assert_needs

from sage_cpfactor import examples
from sage_cpfactor.search import irrational

ROOT = QuadraticField(2).gen()


def test_a_matrix_that_only_the_inside_settles():
    A = examples.random_interior(14) + ROOT * examples.random_interior(14, seed=1)
    assert_needs(irrational.from_inside, A, True, 2e6)


def test_a_matrix_that_only_the_outside_settles():
    assert_needs(irrational.from_outside, examples.random_not_cp(21) + ROOT / 1000, False, 2e6)
