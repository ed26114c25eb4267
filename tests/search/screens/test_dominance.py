from searches import check, cycle

from sage_cpfactor import examples


def test_an_odd_cycle():
    check(cycle(9, 2), True, method="diagonal dominance")


def test_it_leaves_other_matrices_alone():
    assert "diagonal dominance" not in check(examples.ten_days(), True).method()
