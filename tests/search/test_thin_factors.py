import random

import oracles
import pytest
from searches import assert_needs, check

from sage_cpfactor.search import thin_factors


def table(n, terms, largest, seed):
    rng = random.Random(seed)
    vectors = [[rng.randint(1, largest) * (rng.random() < 0.3) for _ in range(n)] for _ in range(terms)]
    return oracles.gram(vectors, [rng.randint(1, largest) for _ in vectors])


def test_a_matrix_that_it_alone_settles():
    assert_needs(thin_factors.search, table(50, 25, 1, 0), True)


@pytest.mark.parametrize("seed", range(3))
def test_weights_and_scales_do_not_hide_the_vectors(seed):
    assert len(check(oracles.disguised(random.Random(seed), table(40, 20, 9, seed)), True)) == 20
