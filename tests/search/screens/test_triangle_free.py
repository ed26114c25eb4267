from fractions import Fraction

from searches import check, cycle

from sage_cpfactor import examples


def test_an_odd_cycle():
    check(cycle(9, Fraction(19, 10)), False, method="triangle-free graph")


def test_it_leaves_other_matrices_alone():
    assert "triangle-free graph" not in check(examples.random_not_cp(6), False).method()
