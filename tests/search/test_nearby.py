"""The question with a tolerance, from the search to the file."""

import json
import pickle
import random
from fractions import Fraction

import numpy as np
import oracles
import pytest

import cpfactor_verify
from sage_cpfactor import (
    InvalidCertificate,
    NotCompletelyPositive,
    RoundedInputWarning,
    cp_factorization,
    decide_many,
    examples,
    is_completely_positive,
    load_certificate,
    parse_matrix,
)
from sage_cpfactor._sage import AA, QQ, latex

pytestmark = pytest.mark.filterwarnings("error")
ROUNDED = [["1.0000", "0.6667"], ["0.6667", "0.4444"]]


def doubles(A):
    return [[float(x) / (float(A[i, i]) * float(A[j, j])) ** 0.5 for j, x in enumerate(row)] for i, row in enumerate(A)]


def answer(A, tolerance, **options):
    """The verdict, once its certificate has passed brute force and the verifier that stands alone."""
    verdict, certificate = is_completely_positive(A, tolerance=tolerance, certificate=True, timeout=300, **options)
    exact, M = [[Fraction(str(x)) for x in row] for row in A], oracles.rows_of(certificate.matrix())
    pairs, tolerance = [pair for rows in zip(M, exact) for pair in zip(*rows)], Fraction(str(tolerance))
    oracles.assert_proves(M if verdict else exact, certificate, verdict)
    if verdict:
        assert all(abs(m - a) <= tolerance for m, a in pairs) and oracles.rows_of(certificate.approximates()) == exact
    else:
        assert sum(m * a + tolerance * abs(m) for m, a in pairs) < 0
    assert "within" in cpfactor_verify.check(certificate._document()) and certificate.tolerance() == QQ(str(tolerance))
    return verdict


@pytest.mark.parametrize("seed", range(5))
def test_the_gram_matrix_of_a_thin_float_factor(seed):
    rng = random.Random(seed)
    assert answer(oracles.gram([[rng.random() for _ in range(5)] for _ in range(3)]), 1e-12)


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        (examples.bomze_schachinger_ullrich(), True),
        (examples.random_horn_face(), True),
        (examples.random_low_rank(30, 8), True),
        (examples.random_sparse(12), True),
        (examples.not_cp(), False),
        (examples.random_not_cp(9), False),
    ],
)
def test_matrices_saved_as_doubles(A, expected):
    assert answer(doubles(A), 1e-9) is expected


@pytest.mark.parametrize("algorithm", ["auto", "simplex", "projection"])
def test_the_verdict_turns_at_the_distance(algorithm):
    # The nearest matrices are all ones times 3/2, and the one with a zero in place of -1.
    for A, distance in (([[1, 2], [2, 1]], Fraction(1, 2)), ([[5, -1], [-1, 5]], 1), ([[-3]], 3)):
        for share in (Fraction(1, 1000), Fraction(99, 100), 1, 2):
            assert answer(A, share * distance, algorithm=algorithm) is (share >= 1)


@pytest.mark.parametrize(("n", "rank", "share", "places"), [(20, 4, 0.7, 10), (40, 6, 1, 2), (25, 4, 1, 4)])
def test_half_a_unit_of_the_last_place(n, rank, share, places):
    rng = random.Random(n)
    A = oracles.gram([[rng.random() * (rng.random() < share) for _ in range(n)] for _ in range(rank)])
    assert answer([[f"{x:.{places}f}" for x in row] for row in A], Fraction(1, 2 * 10**places))


def test_the_last_digits_of_large_short_and_padded_numbers():
    with pytest.warns(RoundedInputWarning, match="tolerance=10000 "):
        assert not is_completely_positive([[1e8, 6.667e7], [6.667e7, 4.444e7]])
    with pytest.warns(RoundedInputWarning, match="tolerance=1e-5 "):
        assert not is_completely_positive(np.outer(*[np.float32([1.1, 1.7, 0.3])] * 2))
    assert not is_completely_positive(parse_matrix("1.000 0.500\n0.500 0.200"))
    assert not is_completely_positive([[1.0, 2.0], [2.0, 1.0]])


def test_a_hair_on_either_side_of_a_hard_matrix():
    A = examples.random_near_boundary(QQ(-1) / 10**20).rows()
    assert answer(A, Fraction(1, 10**10)) and not answer(A, Fraction(1, 10**23))


def test_irrational_entries(tmp_path):
    A = [[1, AA(2).sqrt()], [AA(2).sqrt(), "1.99"]]
    for tolerance, expected in (("1/100", True), ("1/10000", False)):
        verdict, certificate = is_completely_positive(A, tolerance=tolerance, certificate=True)
        certificate.save(tmp_path / "proof.json")
        assert verdict is expected and load_certificate(tmp_path / "proof.json") == certificate


@pytest.mark.parametrize(("tolerance", "other"), [("1/10000", "1/1000000000"), ("1/1000000", "1/100")])
def test_the_claim_is_stated_and_checked(tmp_path, tolerance, other):
    (certificate,) = decide_many([ROUNDED], tolerance=tolerance)
    certificate.save(path := tmp_path / "proof.json")
    document = json.loads(path.read_text())
    assert (document["version"], document["tolerance"], document["matrix"][0][1]) == (2, tolerance, "6667/10000")
    assert load_certificate(path) == certificate == pickle.loads(pickle.dumps(certificate))
    assert "1e-" in repr(certificate) and "6667/10000" in repr(certificate)
    assert all(str(latex(QQ(tolerance))) in text for text in (certificate.to_latex(), certificate._repr_latex_()))
    for change, status in (({"tolerance": other}, 1), ({"tolerance": "-1"}, 2), ({"version": 1}, 2)):
        path.write_text(json.dumps(document | change))
        with pytest.raises(InvalidCertificate if status == 1 else ValueError, match="tolerance"):
            load_certificate(path)
        assert cpfactor_verify.main([str(path)]) == status


def test_a_no_within_the_last_digits_names_the_option():
    for A in (ROUNDED, [[1.0, 0.6667], [0.6667, 0.4444]], parse_matrix("1.0000 0.6667\n0.6667 0.4444")):
        with pytest.warns(RoundedInputWarning, match="last digits.*tolerance=1e-4") as caught:
            assert not is_completely_positive(A)
        assert len(caught) == 1 and caught[0].filename == __file__
    with pytest.warns(RoundedInputWarning, match="tolerance=") as caught, pytest.raises(NotCompletelyPositive):
        cp_factorization([[1, 2 / 3], [2 / 3, 0.4444444444444444 - 1e-16]])
    assert len(caught) == 1
    assert not is_completely_positive([[1.0, 0.6667], [0.6667, 0.4]])
    assert not is_completely_positive([[1, "6667/10000"], ["6667/10000", "4444/10000"]])


@pytest.mark.parametrize("tolerance", [-1, "small", float("nan"), AA(2).sqrt(), True])
def test_a_bad_tolerance(tolerance):
    with pytest.raises(ValueError, match="tolerance"):
        is_completely_positive([[1]], tolerance=tolerance)


def test_few_terms_within_a_tolerance_on_the_boundary():
    F = cp_factorization(doubles(examples.bomze_schachinger_ullrich()), terms=14, tolerance=1e-9, max_steps=100)
    assert len(F) == 14 and "within" in cpfactor_verify.check(F._document())
