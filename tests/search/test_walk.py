import oracles
from sage.rings.number_field.number_field import QuadraticField
from searches import assert_needs

from sage_cpfactor import cp_factorization, examples
from sage_cpfactor.search import walk


def test_a_matrix_that_it_alone_settles():
    root, vectors = QuadraticField(2).gen(), oracles.tuples(cp_factorization(examples.circulant()).vectors())
    assert_needs(walk.search, oracles.gram(vectors, [1 + k * root for k in range(10)]), True)
