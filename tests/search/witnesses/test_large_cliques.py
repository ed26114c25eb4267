import random

import oracles
import pytest
from searches import assert_needs

from sage_cpfactor import is_completely_positive
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.search.core.block import Block
from sage_cpfactor.search.witnesses import large_cliques


def paley(q, diagonal):
    """Definite with positive entries, but too heavy on a graph whose cliques are small."""
    squares = {x * x % q for x in range(1, q)}
    rows = [[diagonal if i == j else 100 if (i - j) % q in squares else 1 for j in range(q)] for i in range(q)]
    return oracles.disguised(random.Random(q), rows)


def test_a_matrix_that_it_alone_settles():
    assert_needs(large_cliques.search, paley(29, 330), False)


def test_the_same_graph_with_a_heavy_diagonal_has_no_witness():
    assert is_completely_positive(paley(13, 900))


@pytest.mark.parametrize("seed", range(8))
def test_a_long_cycle_of_uneven_entries(seed):
    """It is a sum over zeros of the cycle's Horn matrix, moved a little outside."""
    rng, n = random.Random(seed), 25
    weights = [(k, rng.randint(1, 4), rng.randint(1, 4)) for k in [*range(n)] * 2]
    A = oracles.gram([[([a, a + b, b] + [0] * n)[(i - k) % n] for i in range(n)] for k, a, b in weights])
    Q = [[10**7 * x + 1 - n * (i == j) for j, x in enumerate(row)] for i, row in enumerate(A)]
    assert any(large_cliques.search(Block(Q, 0, None, budget := Budget()), budget))
