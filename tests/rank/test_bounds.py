"""cp_rank_bounds and terms=, against published cp-ranks, planted factors, and the standalone verifier."""

import pickle
import random
import warnings
from concurrent.futures import ThreadPoolExecutor

import oracles
import planted
import pytest
import searches
from sage.rings.number_field.number_field import QuadraticField

import cpfactor_verify
from sage_cpfactor import (
    CPFactorization,
    NotCompletelyPositive,
    RoundedInputWarning,
    Undecided,
    cp_factorization,
    cp_rank_bounds,
    examples,
    load_certificate,
)
from sage_cpfactor._sage import AA
from sage_cpfactor.rank.narrowing import Narrowing, checked_blocks
from sage_cpfactor.runtime.budget import Budget

# Four pages on a spine of two indices that are not joined. Each page has rank 2, and takes three terms.
PAGES = [[1, 0, 1, 2], [0, 1, 3, 1], [0, 0, 1, 1]]
BOOK = oracles.gram([[*v[:2], *[0] * (2 * k), *v[2:], *[0] * (6 - 2 * k)] for k in range(4) for v in PAGES])


def structured(n):
    """Lai and Yoshise's, whose cp-rank is n."""
    return [[n - 1 if i == j == 0 else 1 + (i == j) for j in range(n)] for i in range(n)]


def thin(n, rank, seed):
    rng = random.Random(seed)
    return oracles.gram([[rng.randint(1, 9) * (rng.random() < 0.6) for _ in range(n)] for _ in range(rank)])


KNOWN = {
    "empty": ([], 0, set()),
    "zero": ([[0, 0], [0, 0]], 0, set()),
    "order 2": ([[2, 1], [1, 2]], 2, {"rank"}),
    "order 2, long": ([[10**60 + 1, 10**30], [10**30, 7]], 2, {"rank"}),
    "rank 2": (oracles.gram([[1, 5, 0, 1000], [3, 1, 77, 2], [4, 6, 77, 1002]]), 2, {"rank"}),
    "structured": (structured(12), 12, {"rank"}),
    "interior": (examples.random_interior(16), 16, {"rank"}),
    "interior, scaled": (
        oracles.disguised(random.Random(0), oracles.rows_of(examples.random_interior(12)), 10**30),
        12,
        {"rank"},
    ),
    "interior, singular": (
        oracles.gram([[*v, v[0] + v[1], 2 * v[2] + v[3]] for v in oracles.rows_of(examples.random_interior(13))]),
        13,
        {"rank"},
    ),
    "one zero": (searches.with_zeros(12, 1, 0), 12, {"rank"}),
    "thin": (thin(20, 9, 0), 9, {"rank"}),
    "bipartite": (examples.bipartite(3, 4), 12, {"edges"}),
    "book": (BOOK, 12, {"schur"}),
    "counterexample": (examples.bomze_schachinger_ullrich(), 14, {"zeros"}),
    "counterexample, disguised": (
        oracles.disguised(random.Random(1), oracles.rows_of(examples.bomze_schachinger_ullrich()), 1000),
        14,
        {"zeros"},
    ),
    "blocks": (
        examples.bipartite(2, 3)
        .block_sum(examples.bomze_schachinger_ullrich())
        .block_sum(examples.random_interior(10)),
        30,
        {"edges", "zeros", "rank"},
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_known_cp_rank(name, tmp_path):
    A, known, rules = KNOWN[name]
    bounds, proof = cp_rank_bounds(A, certificate=True)
    assert bounds == proof.bounds() == (known, known) and len(proof.factorization()) == known
    assert {part["rule"] for part in proof._parts} == rules
    oracles.assert_proves(A, proof.factorization(), True)
    proof.save(path := tmp_path / "proof.json")
    assert cpfactor_verify.flaw(path.read_bytes()) is None
    assert load_certificate(path) == proof == pickle.loads(pickle.dumps(proof)) and proof.verify()
    assert f"cp-rank {known}" in repr(proof) and f"least {known}" in proof.to_latex() and proof._repr_latex_()


def test_a_cycle_needs_square_roots_for_its_cp_rank():
    assert cp_rank_bounds(searches.cycle(5, 3)) == cp_rank_bounds(examples.circulant()) == (5, 6)
    assert len(cp_factorization(examples.circulant())) == 10


def test_no_lower_bound_exceeds_a_planted_one_and_mutants_are_refused():
    tally = planted.run(120)
    assert all(tally[rule] for rule in ("rank", "schur", "edges", "zeros")) and tally["refused"] > 100


@pytest.mark.parametrize("root", [AA(2).sqrt(), QuadraticField(2, "s").gen()], ids=["AA", "field"])
def test_irrational_entries(root, tmp_path):
    u, v = [1, root, 3, 0], [root, 1, 1, 5]
    for A in ([[3, root], [root, 3]], [[u[i] * u[j] + v[i] * v[j] for j in range(4)] for i in range(4)]):
        bounds, proof = cp_rank_bounds(A, certificate=True)
        proof.save(path := tmp_path / "proof.json")
        assert bounds == (2, 2) and load_certificate(path) == proof and len(cp_factorization(A, terms=2)) == 2


def test_terms():
    A = examples.random_interior(12)
    default = cp_factorization(A)
    assert cp_factorization(A, terms=len(default)) == default
    for most in (12, 13, 24):
        F = cp_factorization(A, terms=most)
        oracles.assert_proves(A, F, True)
        assert len(F) <= most < len(default)


@pytest.mark.parametrize(
    ("A", "most", "words"),
    [
        ([[1]], 0, "rank 1"),
        (examples.random_interior(12), 11, "at least 12"),
        (examples.bipartite(3, 3), 8, "9 edges"),
        (examples.bomze_schachinger_ullrich(), 12, "copositive"),
    ],
)
def test_too_few_terms(A, most, words):
    with pytest.raises(ValueError, match=words) as raised:
        cp_factorization(A, terms=most)
    assert not isinstance(raised.value, NotCompletelyPositive)


def test_terms_within_a_tolerance():
    rng = random.Random(0)
    A = [[round(x, 9) for x in row] for row in oracles.gram([[rng.random() for _ in range(8)] for _ in range(3)])]
    F = cp_factorization([list(map(float, row)) for row in A], terms=3, tolerance=1e-7)
    assert len(F) == 3 and F.verify() and F.tolerance()
    with pytest.raises(Undecided, match="for 2 terms"):
        cp_factorization(examples.random_interior(5), terms=2, tolerance=1e-7)
    for options in ({"tolerance": 1e-20}, {"tolerance": 1e-6, "algorithm": "simplex"}):  # where floats do not help
        assert len(cp_factorization([[2, 1], [1, 2]], terms=2, **options)) == 2
    assert len(cp_factorization([[1]], terms=0, tolerance=2)) == 0


def test_a_rank_that_rounding_has_raised_gets_a_warning():
    with pytest.warns(RoundedInputWarning, match="terms=m, tolerance=1e-6"):
        assert cp_rank_bounds([[1, 0.333333], [0.333333, 0.111111]]) == (2, 2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [cp_rank_bounds([[1, 0.5], [0.5, x]]) for x in (0.25, 0.75)] == [(1, 1), (2, 2)]


def test_rank_2_is_exact_at_a_large_order():
    assert cp_rank_bounds([[1 + i * j for j in range(400)] for i in range(400)]) == (2, 2)


def test_errors():
    for call in (cp_rank_bounds, lambda A: cp_factorization(A, terms=1), lambda A: cp_factorization(A, terms=9)):
        with pytest.raises(NotCompletelyPositive) as raised:
            call(examples.not_cp())
        assert raised.value.witness.verify()
    for terms, error in ((-1, ValueError), (2.0, TypeError), (True, TypeError)):
        with pytest.raises(error, match="terms"):
            cp_factorization([[1]], terms=terms)
    with pytest.raises(Undecided):
        cp_rank_bounds(examples.random_interior(30), timeout=0)
    with pytest.raises(Undecided, match="timeout"):
        cp_factorization(searches.cycle(5, 3), terms=5, timeout=0.3)


def test_at_any_limit_the_best_proof_so_far_is_returned():
    F, seen = cp_factorization(examples.bomze_schachinger_ullrich().block_sum(examples.random_interior(12))), set()
    for effort in (0, 1e3, 1e4, 5e4, 1e5, 2e5, 1e7):
        budget = Budget()
        narrowing = Narrowing(F, checked_blocks(F.matrix(), budget), 0, budget)
        with budget.limited(effort, "a deadline"):
            proof = narrowing.run(None, float("inf"))
        assert proof.verify()
        seen.add(proof.bounds())
    assert {(19, len(F)), (26, 26)} <= seen


def test_in_a_thread():
    with ThreadPoolExecutor(1) as pool:
        found = pool.map(cp_rank_bounds, [BOOK, examples.bomze_schachinger_ullrich(), structured(9), thin(9, 4, 0)])
        assert list(found) == [(12, 12), (14, 14), (9, 9), (4, 4)]


def test_long_sums_are_checked_in_lowest_terms():
    F = cp_factorization(A := examples.random_interior(24), terms=24)
    coefficients, vectors = F.coefficients(), F.vectors()
    assert CPFactorization(A, coefficients[::-1], vectors[::-1]).verify()
    with pytest.raises(ValueError, match="add up"):
        CPFactorization(A, [coefficients[0], *coefficients[2:], coefficients[1]], vectors)
