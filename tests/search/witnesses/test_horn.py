import random
from fractions import Fraction

import oracles
from searches import assert_needs, check

from sage_cpfactor import examples
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.search.core.block import Block
from sage_cpfactor.search.witnesses import horn

TINY = Fraction(1, 10**30)


def test_a_matrix_that_it_alone_settles():
    # Three near copies of each index have heavier entries than the cycle's, which hides it from other searches.
    B = oracles.rows_of(examples.random_near_boundary(-TINY))
    A = [[B[i % 5][j % 5] * (1 + Fraction(i == j > 4, 10)) for j in range(20)] for i in range(20)]
    assert_needs(horn.search, A, False, 3e5)


def test_a_hair_outside():
    check(examples.random_near_boundary(-TINY), False, method="Horn witness")


def test_floats_rule_out_no_cycle_that_has_a_witness():
    rng, found = random.Random(0), 0
    for _ in range(25):
        B = oracles.rows_of(examples.random_near_boundary(Fraction(rng.randint(-9, 3), 10), seed=rng.randrange(99)))
        copied = [*range(5), rng.randrange(5), rng.randrange(5)]
        Q = [[int(10 * B[i][j]) + (a == b > 4) for b, j in enumerate(copied)] for a, i in enumerate(copied)]
        block = Block(Q, 0, None, budget := Budget())
        if block.smallest_eigenvalue > 0:
            suspects = {frozenset(cycle) for batch in horn._suspects(block.scaling.matrix, budget) for cycle in batch}
            true = {frozenset(cycle) for cycle in horn._all_cycles(7) if horn._witness(block, cycle, budget)}
            assert true <= suspects
            found += len(true)
    assert found > 10
