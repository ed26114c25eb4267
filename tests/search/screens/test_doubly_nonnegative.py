from searches import check

from sage_cpfactor import examples


def test_a_negative_entry():
    check([[1, 0, -1], [0, 1, 0], [-1, 0, 2]], False, method="negative entry")


def test_a_negative_eigenvalue():
    check([[1, 1, 0], [1, 1, 1], [0, 1, 1]], False, method="negative eigenvalue")


def test_it_leaves_other_matrices_alone():
    assert "negative eigenvalue" not in check(examples.not_cp(), False).method()
