import oracles
import pytest
from searches import assert_needs, check

from sage_cpfactor import examples
from sage_cpfactor.search.projection import column_generation


def test_a_matrix_that_it_alone_settles():
    assert_needs(column_generation.search, examples.bomze_schachinger_ullrich(), True)


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        (examples.ten_days(), True),
        (examples.interior(), True),
        (examples.random_sparse(30), True),
        (examples.not_cp(), False),
        (examples.random_not_cp(8), False),
        # Singular, so that the witness has to be extended from the range to the whole orthant.
        (oracles.gram([[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 1, 1, 0], [1, 0, 0, 0, 1]], [1, 1, 1, 1]), True),
        (oracles.gram([[1, 1, 0, 0, 1], [0, 1, 1, 0, -1], [0, 0, 1, 1, 1], [0, 0, 0, 1, 0]]), False),
    ],
)
def test_projection_alone(A, expected):
    check(A, expected, "projection", "projection")
