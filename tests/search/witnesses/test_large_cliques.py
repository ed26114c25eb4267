import random

import oracles
from searches import assert_needs

from sage_cpfactor import is_completely_positive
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
