"""Every answer is checked by the brute force in ``oracles``, on matrices whose verdict is known by construction."""

import random
from fractions import Fraction

import oracles
import pytest
from searches import check, shifted

from sage_cpfactor import Undecided, cp_factorization, examples, is_completely_positive
from sage_cpfactor.runtime.budget import Budget

TINY = Fraction(1, 10**30)


FAMILIES = {
    "interior": (lambda seed: examples.random_interior(12, seed=seed), True),
    "low rank": (lambda seed: examples.random_low_rank(12, 5, seed=seed), True),
    "sparse": (lambda seed: examples.random_sparse(12, seed=seed), True),
    "Horn face": (examples.random_horn_face, True),
    "Hildebrand face": (examples.random_hildebrand_face, True),
    "inside Horn": (lambda seed: examples.random_near_boundary(TINY, seed=seed), True),
    "outside Horn": (lambda seed: examples.random_near_boundary(-TINY, seed=seed), False),
    "inside Hildebrand": (lambda seed: shifted(examples.random_hildebrand_face(seed=seed), TINY), True),
    "outside Hildebrand": (lambda seed: shifted(examples.random_hildebrand_face(seed=seed), -TINY), False),
    "hidden": (lambda seed: examples.random_not_cp(14, seed=seed), False),
    "high cp-rank": (lambda seed: examples.bomze_schachinger_ullrich(), True),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", FAMILIES)
def test_families_in_disguise(name, seed):
    make, expected = FAMILIES[name]
    check(oracles.disguised(random.Random(seed), make(seed=seed)), expected)


def test_small_integer_matrices_agree_across_algorithms():
    rng, verdicts = random.Random(0), []
    for _ in range(60):
        n = rng.randint(3, 6)
        A = oracles.gram([[rng.choice([0, 0, 1, 2]) for _ in range(n)] for _ in range(rng.randint(2, n + 2))])
        i, j = rng.sample(range(n), 2)
        A[i][j] = A[j][i] = max(0, A[i][j] + rng.randint(-1, 1))
        verdicts.append(is_completely_positive(A))
        check(A, verdicts[-1])
        check(A, verdicts[-1], "projection")
    assert 10 < sum(verdicts) < 50


def test_a_search_that_would_not_fit_in_memory_leaves_the_others_running(monkeypatch):
    monkeypatch.setattr(Budget, "request", lambda self, size: bytearray(1 << 62))
    with pytest.raises(Undecided, match="projection: ended"):
        cp_factorization(examples.random_interior(8), algorithm="projection")
    with pytest.raises(Undecided, match="limit of 30 steps.*projection: ended"):
        cp_factorization(examples.bomze_schachinger_ullrich(), max_steps=30)


def test_interior_rounding_cannot_say_no():
    with pytest.raises(Undecided, match="can only say yes"):
        is_completely_positive([[1, 2], [2, 1]], algorithm="interior")
    with pytest.raises(Undecided, match="interior: attempt"):
        is_completely_positive(examples.random_not_cp(6), algorithm="interior", max_steps=3)


def test_a_hard_block_does_not_hide_a_bad_one():
    A = examples.random_hildebrand_face().block_sum(0 * examples.horn()).block_sum(examples.not_cp())
    witness = check(A, False)
    assert {i for i, _ in witness.matrix().nonzero_positions()} == set(range(10, 15))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("algorithm", ["auto", "projection"])
@pytest.mark.parametrize("name", ["interior", "Horn face", "outside Horn", "low rank", "sparse"])
def test_entries_across_eight_hundred_orders_of_magnitude(name, algorithm):
    make, expected = FAMILIES[name]
    A = oracles.rows_of(examples.random_interior(7) if name == "interior" else make(seed=0))
    d = [Fraction(10) ** (200, -200, 0, 77, -130)[i % 5] for i in range(len(A))]
    check([[x * s * t for x, t in zip(row, d)] for row, s in zip(A, d)], expected, algorithm)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(6))
def test_scales_that_no_rescaling_removes(seed):
    rng, n = random.Random(seed), 5 + seed % 3
    vectors = [[rng.randint(0, 3) * Fraction(10) ** rng.choice([-200, 0, 0, 200]) for _ in range(n)] for _ in range(n)]
    vectors += [[Fraction(10) ** 200 * (i == j) for j in range(n)] for i in range(n)] if seed % 2 else []
    A = oracles.gram(vectors + [[rng.randint(1, 9) * Fraction(10) ** 200 for _ in range(n)] for _ in range(n)])
    A[0][0] += Fraction(1, 10**400)
    check(A, True)


def test_theorems_answer_without_a_search():
    rng = random.Random(0)
    for A in (examples.random_interior(4), oracles.gram([[rng.randint(0, 10**9) for _ in range(9)] for _ in range(2)])):
        assert is_completely_positive(A, max_steps=0) is True


@pytest.mark.parametrize(
    ("example", "terms", "largest"), [(examples.interior, 6, 2), (examples.circulant, 10, 2), (examples.ten_days, 3, 8)]
)
def test_the_papers_matrices_get_certificates_no_larger_than_its_own(example, terms, largest):
    for seed in range(5):
        certificate = check(oracles.disguised(random.Random(seed), example(), 1), True)
        assert len(certificate) <= terms and max(map(max, certificate.vectors())) <= largest


def test_witnesses_are_small():
    witness = check(examples.random_not_cp(20), False).matrix()
    assert len({i for i, _ in witness.nonzero_positions()}) == 5 and max(witness.list()) == 1
    assert max(check(examples.not_cp(), False).matrix().list()) < 30


def test_cp_rank_bounds():
    for n, m in [(1, 1), (1, 4), (2, 2), (3, 3), (4, 5)]:
        assert cp_factorization(examples.bipartite(n, m)).cp_rank_bounds() == (n * m, n * m)
    assert cp_factorization(examples.ten_days()).cp_rank_bounds() == (3, 3)
    assert cp_factorization([[0]]).cp_rank_bounds() == (0, 0)
    for seed in range(20):  # these have a factorization with 15 terms
        assert cp_factorization(examples.random_sparse(10, seed=seed)).cp_rank_bounds()[0] <= 15


def test_the_same_seed_gives_the_same_certificate():
    for A in (examples.random_interior(12), examples.random_sparse(15), examples.random_horn_face(seed=1)):
        assert cp_factorization(A, seed=3) == cp_factorization(A, seed=3)
