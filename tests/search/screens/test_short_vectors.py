from searches import check

from sage_cpfactor import examples


def test_a_few_small_vectors():
    check(examples.random_low_rank(20, 7), True, method="short vectors")


def test_it_leaves_other_matrices_alone():
    assert "short vectors" not in check(examples.random_interior(20), True).method()
