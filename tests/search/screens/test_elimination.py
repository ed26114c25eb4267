from searches import check

from sage_cpfactor import examples


def test_rank_two():
    check(examples.random_low_rank(30, 2), True, method="Cholesky elimination")


def test_it_leaves_other_matrices_alone():
    assert "Cholesky elimination" not in check(examples.circulant(), True).method()
