import random

import oracles
from searches import assert_needs

from sage_cpfactor.search.rounding import rigid


def test_a_matrix_that_it_alone_settles():
    rng = random.Random(0)
    assert_needs(rigid.search, oracles.gram([[rng.random() < 0.1 for _ in range(60)] for _ in range(65)]), True, 3e6)
