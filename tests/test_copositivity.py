"""Proofs, minima on the simplex and minimal zeros, against brute force and on large matrices with known answers."""

import json
import pickle
import random
from contextlib import nullcontext
from fractions import Fraction
from unittest.mock import Mock

import oracles
import pytest
from mutations import by_leaves
from sage.rings.number_field.number_field import QuadraticField

import cpfactor_verify
from benchmarks import families
from sage_cpfactor import (
    InvalidCertificate,
    NotCopositive,
    SeparatingWitness,
    Undecided,
    copositivity_proof,
    examples,
    is_completely_positive,
    is_copositive,
    load_certificate,
    minimal_zeros,
    standard_quadratic_minimum,
)
from sage_cpfactor._sage import AA, QQ, ZZ, latex, matrix
from sage_cpfactor.checks import copositivity as checks
from sage_cpfactor.copositive import backend
from sage_cpfactor.copositive.prover import TooLarge
from sage_cpfactor.copositive.violation import checked_violation
from sage_cpfactor.runtime.budget import Budget

each_way = pytest.mark.parametrize("way", [nullcontext, by_leaves], ids=["as it comes", "by leaves"])


def travels(proof):
    return cpfactor_verify.check(json.loads(json.dumps(proof._document())))


@each_way
def test_small_matrices_against_brute_force(way):
    rng = random.Random(0)
    for _ in range(60):
        n, step = rng.randint(1, 7), rng.choice([0, 0, Fraction(1, 10), Fraction(1, 10**25), Fraction(-1, 10**25)])
        B = oracles.on_the_boundary(rng, n) if n > 2 else oracles.degenerate(rng, n)
        B = [[x + step * (i == j) for j, x in enumerate(row)] for i, row in enumerate(B)]
        least = oracles.simplex_minimum(B)
        with way():
            value, x, proof = standard_quadratic_minimum(B, certificate=True)
            assert oracles.rows_of([[value]]) == [[least]] and standard_quadratic_minimum(B)[0] == value
            assert min(x) >= 0 and sum(x) == 1 and oracles.value(B, oracles.rows_of([x])[0]) == least
            assert oracles.rows_of(proof.matrix()) == [[y - least for y in row] for row in B] and travels(proof)
            for strict in (False, True):
                assert is_copositive(B, strict=strict) is (least > 0 if strict else least >= 0)
                try:
                    assert travels(copositivity_proof(B, strict=strict)) == "strictly " * strict + "copositive"
                    assert least > 0 if strict else least >= 0
                except NotCopositive as error:
                    (v,) = oracles.tuples([error.vector])
                    assert min(v) >= 0 and any(v) and (oracles.value(B, v) < 0 or strict and not oracles.value(B, v))
            if least >= 0:
                zeros = minimal_zeros(B)
                assert sorted(tuple(v.support()) for v in zeros) == oracles.minimal_zeros(B) and zeros == sorted(zeros)
                assert all(oracles.value(B, v) == 0 <= min(v) for v in oracles.tuples(zeros))


LARGE = {
    "cliques": lambda rng: families.noisy(families.clique_matrix(families.random_graph(60, 0.6, rng)), rng),
    "semidefinite plus nonnegative": lambda rng: families.semidefinite_plus_nonnegative(40, rng),
    "hidden Horn": lambda rng: families.hidden_horn(40, rng),
    "circulant": lambda rng: families.disguised(families.hildebrand_circulant(13, rng), rng),
    "Horn": lambda rng: families.disguised(examples.horn(41), rng),
    "singular": lambda rng: families._with_zero(families._definite(30, rng), 30, rng),
}


@pytest.mark.parametrize("name", LARGE)
def test_large_matrices_on_the_boundary_and_on_either_side(name):
    B = LARGE[name](random.Random(0))
    assert travels(copositivity_proof(B)) and not is_copositive(B, strict=True)
    assert is_copositive(B, certificate=True) == (True, None)
    assert travels(copositivity_proof(B.apply_map(lambda x: 10**9 * x + 1), strict=True)) == "strictly copositive"
    verdict, v = is_copositive(C := families.outside(B), certificate=True)
    assert not verdict and min(v) >= 0 > v * C * v
    assert standard_quadratic_minimum(B.apply_map(lambda x: x + QQ("5/7")))[0] == QQ("5/7")


def test_the_twins_give_a_proof_too(monkeypatch):
    B = LARGE["cliques"](random.Random(1))
    proof = copositivity_proof(B)
    monkeypatch.setattr(backend, "kernel", None)
    assert travels(copositivity_proof(B)) and proof.method() == "colouring"


def test_zeros_of_large_matrices():
    assert len(minimal_zeros(examples.horn(31))) == 31
    assert len(minimal_zeros(families.clique_matrix(families.johnson_graph(6, 2, 4)))) == 15  # the perfect matchings
    assert len(minimal_zeros(families.hildebrand_circulant(11, random.Random(0)))) == 11
    (zero,) = minimal_zeros(B := families.semidefinite_plus_nonnegative(24, random.Random(0)))
    assert zero * B * zero == 0 and zero.hamming_weight() == 12 and zero.base_ring() is ZZ
    with pytest.raises(NotCopositive):
        minimal_zeros([[1, -2], [-2, 1]])


@each_way
@pytest.mark.parametrize("root", [QuadraticField(2).gen(), AA(3).nth_root(3)], ids=["quadratic", "AA"])
def test_number_fields(root, way, tmp_path):
    D = matrix.diagonal([root, 1, 1, root + 1, 2], sparse=False)
    B, tiny = D * examples.horn() * D, QQ(10) ** -30
    with way():
        for proof in (copositivity_proof(B), copositivity_proof(B + QQ("1/9"), strict=True)):
            proof.save(tmp_path / "proof.json")
            assert load_certificate(tmp_path / "proof.json") == proof == pickle.loads(pickle.dumps(proof))
        zeros = minimal_zeros(B)
        assert len(zeros) == 5 and all(v * B * v == 0 for v in zeros) and [0, 1, 1, 0, 0] in map(list, zeros)
        value, x, proof = standard_quadratic_minimum(B - tiny, certificate=True)
        assert value == x * (B - tiny) * x < 0 and sum(x) == 1 and proof.verify()
        with pytest.raises(NotCopositive) as caught:
            copositivity_proof([[root**2, -root], [-root, 1]], strict=True)
    assert list(caught.value.vector) == [1 / root, 1]


def test_a_proof_is_a_certificate_like_the_others(tmp_path):
    proof = copositivity_proof(examples.horn())
    proof.save(tmp_path / "proof.json")
    loaded = load_certificate(tmp_path / "proof.json")
    assert loaded == proof and hash(loaded) == hash(proof) and loaded.matrix() == examples.horn()
    assert not proof.is_strict() and "COP" in str(latex(proof)) and "is copositive" in proof.to_latex()
    assert copositivity_proof([], strict=True).verify()
    proof._A = examples.horn() - 1
    assert proof.verify() is False


def test_a_witness_carries_its_proof(tmp_path):
    small = is_completely_positive(examples.not_cp(), certificate=True)[1]
    W = families.outside(LARGE["cliques"](random.Random(2))) + 1
    zero = standard_quadratic_minimum(W)[1]
    large = SeparatingWitness(zero.outer_product(zero) - QQ(10) ** -9, W)
    for witness, version in ((small, 1), (large, 2)):
        assert witness.proof().matrix() == witness.matrix() and witness.proof().verify()
        witness.save(path := tmp_path / "witness.json")
        document = json.loads(path.read_text())
        assert document["version"] == version and travels(witness) == "not completely positive"
        path.write_text(json.dumps(document | {"proof": []}))
        with pytest.raises(ValueError, match="ends before"):
            load_certificate(path)


def test_a_proof_that_is_too_large_to_keep(monkeypatch):
    monkeypatch.setattr("sage_cpfactor.copositive.prover.MOST_NUMBERS", 2)
    with pytest.raises(Undecided, match="too large to keep"):
        copositivity_proof(examples.horn(9))
    assert is_copositive(examples.horn(11))
    witness = SeparatingWitness(-examples.horn(9).parent().one(), examples.horn(9))
    assert witness.verify() and travels(witness)
    with pytest.raises(Undecided, match="too large to keep"):
        witness.proof()
    monkeypatch.setattr("sage_cpfactor.copositive.prover.Prover.search", lambda self, first: [])
    monkeypatch.setattr("sage_cpfactor.certificates.witness.steps_or_vector", Mock(side_effect=TooLarge))
    with pytest.raises(InvalidCertificate, match="ends before"):  # what is not kept is still checked
        SeparatingWitness([[1, 1], [1, 1]], [[1, -2], [-2, 1]])


def test_no_turn_of_the_search_cuts_the_check_of_a_colouring_short(monkeypatch):
    """The check of a large colouring takes more effort than the search may spend on finding it."""
    check, finished = checks._cliques, []

    def costly(case, step, budget):
        budget.spend(1e9)
        finished.append(check(case, step, budget))

    monkeypatch.setattr(checks, "_cliques", costly)
    B = matrix(QQ, 5, 5, lambda i, j: 2 if i == j else 3 if i // 2 == j // 2 else -1)
    with by_leaves():
        assert checked_violation(B, Budget()) is None and finished


def laplacian(n):
    return matrix(QQ, n, n, lambda i, j: 2 - (i in (0, n - 1)) if i == j else -(abs(i - j) == 1))


def test_a_semidefinite_band_takes_one_step():
    assert "1 step " in repr(copositivity_proof(laplacian(60)))
    assert [list(v) for v in minimal_zeros(laplacian(60))] == [[1] * 60]


def test_an_irrational_multiple_keeps_its_integer_zero():
    verdict, v = is_copositive(QuadraticField(2).gen() * laplacian(30), strict=True, certificate=True)
    assert not verdict and list(v) == [1] * 30
