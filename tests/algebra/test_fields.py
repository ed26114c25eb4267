"""Entries from real number fields and from AA."""

import random

import oracles
import pytest
from sage.rings.number_field.number_field import NumberField, QuadraticField

from sage_cpfactor import (
    NeighbourWalker,
    Undecided,
    copositive_minimum,
    cp_factorization,
    examples,
    is_completely_positive,
    is_copositive,
    short_vectors,
)
from sage_cpfactor._sage import AA, QQ, ZZ, matrix

x = QQ["x"].gen()
ROOTS = [QuadraticField(2).gen(), AA(2).sqrt(), NumberField(x**3 - 3, "c", embedding=AA(3).nth_root(3)).gen()]
each_field = pytest.mark.parametrize("root", ROOTS, ids=["quadratic", "AA", "cubic"])


def assert_factors(A, factorization, integral=True):
    terms = list(zip(factorization.coefficients(), factorization.vectors()))
    assert sum(c * v.outer_product(v) for c, v in terms) == matrix(A)
    assert all(c > 0 and min(v) >= 0 and (v.base_ring() is ZZ) is integral for c, v in terms)


@each_field
def test_copositivity(root):
    assert is_copositive([[root**2, -root], [-root, 1]])
    assert is_copositive([[root**2, -root], [-root, 1]], strict=True, certificate=True) == (False, None)
    B = matrix([[root**2, -root], [-root, 1 - QQ(10) ** -20]])
    verdict, v = is_copositive(B, certificate=True)
    assert not verdict and v.base_ring() is ZZ and min(v) >= 0 and v * B * v < 0


@each_field
def test_an_integer_zero_among_irrational_ones(root):
    form = matrix([[1, -root, root - 1]])
    verdict, v = is_copositive(form.transpose() * form, strict=True, certificate=True)
    assert not verdict and tuple(v) == (1, 1, 1)


@each_field
def test_minimum_against_brute_force(root):
    rng = random.Random(0)
    for _ in range(6):
        B = matrix(oracles.gram([[rng.randint(-1, 1) + root * rng.randint(-1, 1) for _ in range(3)]])) + root / 2
        box = [(i, j, k) for i in range(5) for j in range(5) for k in range(5)][1:]
        values = [oracles.value(B, v) for v in box]
        least, vectors = copositive_minimum(B)
        assert (least, oracles.tuples(vectors)) == (min(values), [v for v, y in zip(box, values) if y == min(values)])
        assert oracles.tuples(short_vectors(B, 4)) == [v for v, y in zip(box, values) if y <= 4]


@each_field
def test_the_walk_keeps_its_vectors_integral(root):
    vectors = oracles.tuples(cp_factorization(examples.circulant()).vectors())
    A = oracles.gram(vectors, [1 + k * root for k in range(10)])  # on the boundary
    for algorithm in ("simplex", "auto"):
        assert_factors(A, cp_factorization(A, algorithm=algorithm))


@each_field
def test_the_walk_never_reaches_an_irrational_ray_but_auto_does(root):
    A = [[root**2, root], [root, 1]]
    with pytest.raises(Undecided, match="30 steps"):
        NeighbourWalker(A).run(max_steps=30)
    assert_factors(A, cp_factorization(A), integral=False)
    A = oracles.gram([[1, root, 0, 2, root + 1, 5], [root, 0, 3, 1, 1, root]])
    assert_factors(A, cp_factorization(A), integral=False)


@each_field
@pytest.mark.parametrize("algorithm", ["auto", "projection"])
def test_either_side_of_the_boundary(root, algorithm):
    step = root * QQ(10) ** -6
    inside, outside = examples.random_near_boundary(step), examples.random_near_boundary(-step)
    assert_factors(inside, cp_factorization(inside, algorithm=algorithm, timeout=120))
    verdict, witness = is_completely_positive(outside, certificate=True, algorithm=algorithm)
    assert not verdict and (witness.matrix() * outside).trace() < 0
    assert oracles.simplex_minimum(oracles.rows_of(witness.matrix())) >= 0


@each_field
def test_larger_orders(root):
    A = examples.random_interior(10) + root * examples.random_interior(10, seed=1)
    assert_factors(A, cp_factorization(A))
    assert_factors(root * examples.ten_days(), cp_factorization(root * examples.ten_days()))
    assert not is_completely_positive(examples.random_not_cp(8) + root / 100)
    assert not is_completely_positive([[1, root], [root, 1]])


def test_a_field_without_a_real_embedding_is_refused():
    a = NumberField(x**2 - 2, "a").gen()
    with pytest.raises((TypeError, ValueError), match="embedding="):
        is_completely_positive([[2, a], [a, 2]])
