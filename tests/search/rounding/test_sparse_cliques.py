from searches import assert_needs, check

from sage_cpfactor import examples
from sage_cpfactor.search.rounding import sparse_cliques


def test_a_matrix_that_it_alone_settles():
    assert_needs(sparse_cliques.search, examples.random_sparse(100, clique=4), True, 1e7)


def test_by_name():
    check(examples.random_sparse(40), True, "interior")
