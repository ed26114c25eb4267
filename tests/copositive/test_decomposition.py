"""Up to order 4 the cone is the copositive one, by Diananda's theorem. Each proof is also checked by Sage."""

import random

import oracles
import pytest

from benchmarks import families
from sage_cpfactor import examples, is_semidefinite_plus_nonnegative
from sage_cpfactor._sage import AA, QQ, matrix


def answer(B):
    B = matrix(B)
    verdict, proof = is_semidefinite_plus_nonnegative(B, certificate=True)
    P, N = proof if verdict else (proof, proof)
    assert P + N == B if verdict else (B * P).trace() < 0
    assert P.is_positive_semidefinite() and all(x >= 0 for x in N.list())
    assert is_semidefinite_plus_nonnegative(B) is verdict
    return verdict


def test_small_matrices_against_brute_force():
    rng, verdicts = random.Random(0), []
    for _ in range(100):
        n = rng.randint(1, 4)
        B = oracles.degenerate(rng, n) if rng.random() < 0.5 else oracles.on_the_boundary(rng, n)
        B[0][0] -= rng.choice([0, 0, 1])
        verdicts.append(answer(matrix(QQ, [[str(x) for x in row] for row in B])))
        assert verdicts[-1] is (oracles.simplex_minimum(B) >= 0)
    assert 10 < verdicts.count(False) < 90


@pytest.mark.parametrize("n", [5, 7, 15])
def test_horns_matrices_are_not(n):
    assert not answer(families.disguised(examples.horn(n), random.Random(n)))


def test_either_side_of_the_boundary():
    # Horn's matrix plus t I is in the cone from t = sqrt(5) - 2 = 0.2361 on, by Lovász's number of the pentagon.
    assert answer(examples.horn() + QQ("2362/10000")) and not answer(examples.horn() + QQ("2360/10000"))


def test_a_huge_entry_and_a_second_part():
    B = examples.horn().block_sum(matrix([[1, -1], [-1, 1]]))
    B[0, 6] = B[6, 0] = 10**400
    assert not answer(B)
    B[0, 2] = B[2, 0] = 10**400
    assert not answer(B)


def test_a_zero_at_a_larger_order():
    assert answer(families.semidefinite_plus_nonnegative(25, random.Random(0)))


@pytest.mark.parametrize("diagonal", [-1, 0, 1])
def test_a_large_matrix_that_is_not_even_copositive(diagonal):
    assert not answer(matrix(QQ, 210, 210, lambda i, j: diagonal if i == j else -1))


def test_irrational_entries():
    assert answer(examples.horn().change_ring(AA) + AA(2).sqrt() / 5)
    assert not answer(examples.horn().change_ring(AA) + AA(2).sqrt() / 7)
    assert answer(matrix(AA, [[2, -AA(2).sqrt()], [-AA(2).sqrt(), 1]]))


def test_order_zero():
    assert answer(matrix(QQ, 0, 0))
