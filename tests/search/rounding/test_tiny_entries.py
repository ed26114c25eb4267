from fractions import Fraction

import pytest
from searches import assert_needs, check

from sage_cpfactor.search.rounding import tiny_entries


def nearly_zero(n, digits):
    A = [[3 if i == j else int(i // 2 != j // 2 or i > 5) for j in range(n)] for i in range(n)]
    A[0][1] = A[1][0] = Fraction(1, 10**digits)
    return A


def test_a_matrix_that_it_alone_settles():
    assert_needs(tiny_entries.search, nearly_zero(16, 16), True, 2e6)


@pytest.mark.parametrize(("n", "digits"), [(8, 30), (16, 400)])
def test_an_entry_that_is_nearly_zero(n, digits):
    check(nearly_zero(n, digits), True)
