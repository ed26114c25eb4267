import random

import oracles
from searches import assert_needs

from sage_cpfactor._sage import QQ
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.search.core.block import Block
from sage_cpfactor.search.pipeline import Pipeline
from sage_cpfactor.search.rounding import rigid


def test_a_matrix_that_it_alone_settles():
    rng = random.Random(0)
    assert_needs(rigid.search, oracles.gram([[rng.random() < 0.1 for _ in range(60)] for _ in range(65)]), True, 3e6)


def test_the_effort_of_other_searches_does_not_count_against_a_rest():
    budget = Budget()
    block = Block([[3, 1, 0], [1, 3, 1], [0, 1, 3]], 0, Pipeline("auto", True, 0, budget)._subproblem, budget)
    findings = []
    for finding in rigid.completion([(QQ.one(), (1, 1, 0))], block, budget):
        findings.append(finding)
        budget.spend(1e6)
    assert len(findings) > 1 and findings[-1].method == "rigid factor"
