"""Every answer is checked by the brute force in ``oracles``, on matrices whose verdict is known by construction."""

import random
from fractions import Fraction

import oracles
import pytest

from sage_cpfactor import Undecided, cp_factorization, examples, is_completely_positive
from sage_cpfactor.runtime.budget import Budget

TINY = Fraction(1, 10**30)


def check(A, expected, algorithm="auto", method=None, **options):
    verdict, certificate = is_completely_positive(A, certificate=True, algorithm=algorithm, max_steps=5000, **options)
    assert verdict is expected
    oracles.assert_proves(A, certificate, expected)
    assert method is None or certificate.method() == method
    return certificate


def shifted(A, step):
    return [[x + step * (1 + (i == j)) for j, x in enumerate(row)] for i, row in enumerate(oracles.rows_of(A))]


def cycle(n, diagonal):
    return [[diagonal if i == j else int((i - j) % n in (1, n - 1)) for j in range(n)] for i in range(n)]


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


@pytest.mark.parametrize(
    ("A", "expected", "method"),
    [
        ([[1, 0, -1], [0, 1, 0], [-1, 0, 2]], False, "negative entry"),
        ([[1, 1, 0], [1, 1, 1], [0, 1, 1]], False, "negative eigenvalue"),
        (cycle(9, Fraction(19, 10)), False, "triangle-free graph"),
        (cycle(9, 2), True, "diagonal dominance"),
        (examples.random_near_boundary(-TINY), False, "Horn witness"),
        (examples.random_low_rank(30, 2), True, "Cholesky elimination"),
        (examples.random_low_rank(20, 7), True, "short vectors"),
        (examples.random_interior(20), True, "interior"),
        (examples.bomze_schachinger_ullrich(), True, "projection"),
    ],
)
def test_the_certificate_names_its_method(A, expected, method):
    check(A, expected, method=method)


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


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        (examples.ten_days(), True),
        (examples.interior(), True),
        (examples.random_sparse(30), True),
        (examples.not_cp(), False),
        (examples.random_not_cp(8), False),
        # Singular, so that the witness has to be extended from the range to the whole orthant.
        (oracles.gram([[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 1, 1, 0], [1, 0, 0, 0, 1]], [1, 1, 1, 1]), True),
        (oracles.gram([[1, 1, 0, 0, 1], [0, 1, 1, 0, -1], [0, 0, 1, 1, 1], [0, 0, 0, 1, 0]]), False),
    ],
)
def test_projection_alone(A, expected):
    check(A, expected, "projection", "projection")


@pytest.mark.parametrize(
    "A",
    [
        examples.ten_days(),
        examples.random_interior(4),
        examples.random_interior(25),
        examples.random_low_rank(16, 6),
        shifted(examples.random_low_rank(8, 3), TINY),
        examples.random_sparse(40),
        examples.random_sparse(30, clique=4) + 1,
    ],
)
def test_interior_rounding_alone(A):
    check(A, True, "interior", "interior")


def with_zeros(n, zeros, seed):
    """Dense, but for the entries (0, 1), (2, 3), ... So it has 2^zeros maximal cliques."""
    rng = random.Random(seed)
    vectors = [rng.choices(range(1, 10), k=n) for _ in range(4 * n)]
    for v in vectors:
        for k in range(zeros):
            v[2 * k + rng.randrange(2)] = 0
    return oracles.disguised(rng, oracles.gram(vectors))


@pytest.mark.parametrize(("n", "zeros"), [(14, 3), (30, 1), (24, 11)])
@pytest.mark.parametrize("algorithm", ["auto", "interior"])
def test_dense_matrices_with_zero_entries(n, zeros, algorithm):
    verdict, proof = is_completely_positive(
        A := with_zeros(n, zeros, n), certificate=True, algorithm=algorithm, max_steps=20
    )
    oracles.assert_proves(A, proof, True)
    assert verdict and len(proof) <= n * (n + 1) // 2


@pytest.mark.parametrize(("n", "digits"), [(8, 30), (16, 16), (16, 400)])
def test_an_entry_that_is_nearly_zero(n, digits):
    A = [[3 if i == j else int(i // 2 != j // 2 or i > 5) for j in range(n)] for i in range(n)]
    A[0][1] = A[1][0] = Fraction(1, 10**digits)
    check(A, True)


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
