import pytest

from sage_cpfactor import examples
from sage_cpfactor._sage import AA, QQ, matrix
from sage_cpfactor.checks import theorem
from sage_cpfactor.runtime.budget import Budget


@pytest.mark.parametrize(
    "A, blocks, flaw",
    [
        (examples.random_interior(4), [[0, 1, 2, 3]], None),
        (examples.random_low_rank(9, 2), [list(range(9))], None),
        (matrix(AA, [[2, AA(2).sqrt()], [AA(2).sqrt(), 1]]), [[0, 1]], None),
        (examples.random_low_rank(9, 3), [list(range(9))], "rank at most 2"),
        (examples.not_cp(), [list(range(5))], "order at most 4"),
        (matrix(QQ, [[1, 2], [2, 1]]), [[0, 1]], "not semidefinite"),
        (matrix(QQ, [[0, 1], [1, 0]]), [[0, 1]], "not semidefinite"),
        (matrix(QQ, [[1, -1], [-1, 1]]), [[0, 1]], "negative entry"),
        (matrix(QQ, [[1, 1], [1, 1]]), [[0, 1], [1]], "repeat"),
        (matrix(QQ, [[1, 1], [1, 1]]), [[1, -1]], "out of range"),
    ],
)
def test_the_premises(A, blocks, flaw):
    found = theorem.flaw(A, blocks, Budget())
    assert found is None if flaw is None else flaw in found


def test_the_rest_keeps_all_that_lies_outside_the_blocks():
    assert theorem.rest(matrix(QQ, 3, 3, range(1, 10)), [[0, 2]]) == matrix([[0, 2, 0], [4, 5, 6], [0, 8, 0]])
