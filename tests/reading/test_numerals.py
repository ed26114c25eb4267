import random
import sys
from fractions import Fraction

import pytest

from sage_cpfactor._sage import QQ, ZZ
from sage_cpfactor.reading.limits import MAX_DIGITS
from sage_cpfactor.reading.numerals import rational


def test_numerals_agree_with_fraction():
    rng = random.Random(0)

    def digits():
        return "".join(rng.choices("0001234567", k=rng.choice([1, 1, 2, 5, 18, 45])))

    for _ in range(5000):
        exponent = rng.choice(["", rng.choice("eE") + rng.choice(["", "+", "-"]) + digits()[:3]])
        decimal = rng.choice([digits(), f"{digits()}.{digits()}", f".{digits()}", f"{digits()}."]) + exponent
        text = rng.choice(["", "+", "-"]) + rng.choice([decimal, decimal, f"{digits()}/{digits()}1"])
        value, expected = rational(text), Fraction(text)
        assert value.parent() is QQ
        assert value == QQ((expected.numerator, expected.denominator)), text


@pytest.mark.parametrize("text", ["", ".", "-", "e5", "1e", "1/0", "1/2/3", "0x10", "1_0", "1 2", "nan", "٣", "1,5"])
def test_other_text_is_refused(text):
    with pytest.raises(ValueError, match="not a number|divides by zero"):
        rational(text)


@pytest.mark.parametrize(
    "text",
    ["1e999999999", "1e-999999999", "1e" + "9" * 5000, "1e100000", "1" * 100_001, "1/" + "3" * 100_001],
    ids=lambda text: text[:12],
)
def test_the_digit_limit_counts_exponents(text):
    with pytest.raises(ValueError, match="more than 100,000 digits"):
        rational(text)


def test_long_numerals_leave_the_limit_of_python_alone():
    limit = getattr(sys, "get_int_max_str_digits", int)
    before = limit()
    assert rational("9" * MAX_DIGITS) == ZZ(10) ** MAX_DIGITS - 1
    assert rational("1e99999") == ZZ(10) ** 99999
    assert limit() == before


def test_without_a_limit_only_exponents_are_bounded():
    assert rational("9" * 200_000, None) == ZZ(10) ** 200_000 - 1
    with pytest.raises(ValueError, match="digits"):
        rational("1e999999999", None)
