"""What a prompt and a notebook show of a large certificate, and the way from a factorization to NumPy."""

import re

import numpy as np
import pytest
from proofs import LARGE, given

from sage_cpfactor import cp_factorization, examples
from sage_cpfactor._sage import AA, QQ, ZZ
from sage_cpfactor.display import four_digits


@pytest.mark.parametrize("name", LARGE)
def test_a_summary_fits_a_screen_and_names_calls_that_exist(name):
    certificate = LARGE[name]()
    _, *lines = repr(certificate).splitlines()
    formula = certificate._repr_latex_()
    assert len(lines) <= 25 and all(len(line) <= 110 for line in lines)
    assert len(formula) < 4000 and not re.search(r"\d{30}", formula) and formula.count("{") == formula.count("}")
    calls = re.findall(r"(\w+)\((?:path)?\)", repr(certificate) + formula)
    assert (calls or name == "small support") and all(hasattr(certificate, call) for call in calls)


@pytest.mark.parametrize("name", LARGE)
def test_the_command_is_given_no_summary(name):
    assert "exact values" not in LARGE[name]()._in_full()


def test_rounding_is_announced_just_when_it_happens():
    for name, is_rounded in (
        ("order 10", True),
        ("thin witness", True),
        ("many terms", False),
        ("wide witness", False),
    ):
        assert ["rounded" in text for text in (repr(LARGE[name]()), LARGE[name]()._latex_())] == [is_rounded] * 2


def test_long_coefficients_leave_room_for_the_vectors():
    F = given([QQ(10) ** 100 / 3, 1 + QQ(10) ** -100], [(1, 2), (0, 5)])
    assert repr(F).split()[-18:-12] == ["3.333e99", "(1,", "2)", "1.000", "(0,", "5)"]
    assert r"3.333 \cdot 10^{99} & (1, 2)" in F._latex_()


def test_huge_vectors_are_shown_as_columns_of_the_factor():
    assert "sqrt(c) v\n  (1.000, 2.000, 0)\n  (2.825e-423, 1.000, 3.000)\n" in repr(LARGE["huge"]())


def test_of_many_terms_the_largest_are_shown():
    lines = repr(LARGE["sparse"]()).splitlines()
    assert lines[2].split(None, 1) == ["1", "{38: 39, 39: 39}"] and "29 more terms" in lines[-2]


def test_a_witness_of_small_support_shows_its_indices_and_blocks():
    witness = LARGE["small support"]()
    support = [i for i in range(40) if witness.matrix()[i]]
    assert len(support) == 5 and all(str(support)[1:-1] in text for text in (repr(witness), witness._latex_()))
    assert all(M[support, support].str() in repr(witness) for M in (witness.matrix(), witness.separates()))


@pytest.mark.parametrize(
    ("x", "text"),
    [
        (QQ(12345678), "12345678"),
        (QQ("-1234567891/1000000"), "-1.235e3"),
        (QQ("99999999999/100000000000"), "1.000"),
        (QQ("1000000001/1000000000000"), "0.001000"),
        (ZZ(10) ** 5000, "1.000e5000"),
        (AA(2).sqrt() ** 2, "2"),
        (AA(2).sqrt() - AA(8).sqrt() / 2, "0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_rounding(x, text):
    assert four_digits(x) == text


def test_iteration_gives_the_terms():
    F = cp_factorization(examples.circulant())
    assert sum(c * v.outer_product(v) for c, v in F) == examples.circulant() and len(list(F)) == len(F)


@pytest.mark.parametrize("name", ["order 10", "order 30", "huge", "irrational", "floats"])
def test_the_numerical_factor_reproduces_the_matrix(name):
    certificate = LARGE[name]()
    F, A = certificate.numerical_factor(), certificate.matrix()
    expected = np.array([[float(AA(x)) for x in row] for row in A.rows()])
    assert F.shape == (A.nrows(), len(certificate)) and F.dtype == float and F.min() >= 0
    assert np.allclose(F @ F.T, expected, rtol=1e-13, atol=0)


def test_the_numerical_factor_at_the_ends_of_the_range():
    assert cp_factorization([[0, 0], [0, 0]]).numerical_factor().shape == (2, 0)
    assert given([ZZ(4) ** 1000], [(1,)]).numerical_factor().tolist() == [[2.0**1000]]
    with pytest.raises(OverflowError, match="too large for floats"):
        given([ZZ(4) ** 1100], [(1,)]).numerical_factor()
