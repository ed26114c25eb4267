"""The grammar of entries, against Python's fractions and against AA."""

import random
from fractions import Fraction

import pytest

from sage_cpfactor import parse_matrix
from sage_cpfactor._sage import AA, QQ
from sage_cpfactor.reading.arithmetic import Arithmetic
from sage_cpfactor.reading.entries import entry

ROOT = AA(3).sqrt()
PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23)
SPELLINGS = [
    (QQ(15), ["1.5d+01", "1.5D1", "1.5f1", "1.5*^1", "1.5`20*^1", "1.5 E1", "15L", "np.float64(15.0)", "Integer(15)"]),
    (QQ(10**6), ["10^6", "10**6", "10^{6}", "10⁶", "1_000_000", r"1\times10^6", "1 x 10^6", "(-10)^6", "100^(6/2)"]),
    (
        QQ("-1/4"),
        ["-1//4", "-2^-2", "-¼", r"-\tfrac14", r"{-1\over4}", "Fraction(-1, 4)", "Rational[-1, 4]", "3/4 - 1"],
    ),
    (ROOT / 2, [r"\frac{\sqrt3}{2}", r"\frac\sqrt32", "√3/2", "1/2 Sqrt[3]", "3^(1/2)/2", "sqrt(3/4)", "0.75**0.5"]),
    (2 * ROOT, [r"2\sqrt{3}", "2sqrt(3)", "2*math.sqrt(3)", "AA(12).sqrt()", "√2⋅√6", "6/sqrt(3)", "2*sqrt3"]),
    (AA(-2).nth_root(3), [r"\sqrt[3]{-2}", "cbrt(-2)", "-2^(1/3)", "Surd[-2, 3]", "-∛2"]),
    (1 + ROOT, ["sqrt(4 + 2*sqrt(3))", "2/(sqrt(3) - 1)"]),
    (QQ(2), ["sqrt(2)^2", "sqrt(4)", "(sqrt(3) - 1)*(sqrt(3) + 1)", "8^(1/3)", "2*1^(10^99)"]),
    (QQ(0), ["sqrt(2)*sqrt(3) - sqrt(6)", "sqrt(0)", "0*sqrt(2)"]),
]


@pytest.mark.parametrize(("value", "text"), [(value, text) for value, texts in SPELLINGS for text in texts], ids=str)
def test_spellings(value, text):
    x = entry(text, Arithmetic()).value
    assert x == value and x.parent() is value.parent()


def test_random_expressions_agree_with_fractions():
    rng = random.Random(0)

    def expression(depth):
        """A text with no more brackets than it needs, its value, and how tightly it binds."""
        if not depth:
            k = rng.randint(1, 9)
            return str(k), Fraction(k), 3
        (a, x, left), (b, y, right) = expression(depth - 1), expression(rng.randrange(depth))
        sign = rng.choice("+-*/^" if x and y else "+-*")
        if sign == "^":
            k = rng.randint(-2, 3)
            return f"{a if left == 3 else f'({a})'}^{k}", x**k, 2
        level = sign in "*/"
        text = f"{a if left >= level else f'({a})'} {sign} {b if right > level else f'({b})'}"
        return text, {"+": x + y, "-": x - y, "*": x * y, "/": x / (y or 1)}[sign], level

    for _ in range(500):
        text, value, _ = expression(rng.randint(1, 4))
        assert entry(text, Arithmetic()).value == QQ((value.numerator, value.denominator)), text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9^9^9", "100,000 digits"),
        ("(9^99999)^99999", "100,000 digits"),
        ("9^99999*9^99999", "100,000 digits"),
        ("(1+sqrt(2))^9999", "600 digits"),
        ("2^(1/999999)", "index above 64"),
        ("(" * 5000 + "1" + ")" * 5000, "nested"),
        ("sqrt(" * 5000 + "2" + ")" * 5000, "nested"),
        ("2^" * 5000 + "2", "nested"),
        ("1" + " + 1" * 5000, "100 operations"),
        ("+".join(f"sqrt({p})" for p in PRIMES), "degree 64"),
        ("2^3^2", "add brackets"),
        ("1/2√3", "add brackets"),
        ("1/(sqrt(2)*sqrt(3) - sqrt(6))", "divides by zero"),
        ("0^-1", "divides by zero"),
        ("sqrt(1 - sqrt(2))", "not real"),
        ("(-8)^(1/3)", "not real"),
        ("2^sqrt(2)", "not an algebraic"),
        ("int32(1.5)", "makes an integer"),
        ("1 1/2", "between the whole number and the fraction"),
        ("cos(pi/5)", "only functions are roots"),
        ("1+2i", "complex"),
        ("1.4142?", "approximation"),
        *((text, "not a number") for text in ("1.23(4)", "1+-0.1", r"\sqrt12", "2x", "sqrt(2, 3)", "abs(1)", "(1", "")),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        entry(text, Arithmetic())


def test_a_tiny_number_is_not_taken_for_zero():
    x = entry("1/(sqrt(10^60 + 1) - 10^30)", Arithmetic()).value
    assert 2 * 10**30 < x < 2 * 10**30 + 1


def test_the_degree_counts_only_independent_roots():
    def diagonal(numbers):
        return "\n".join(" ".join(["0"] * i + [f"sqrt({k})"]) for i, k in enumerate(numbers))

    A = parse_matrix(diagonal(range(1, 17)))
    assert A.base_ring() is AA and all(abs(A[k, k] ** 2 - k - 1) < 1e-12 for k in range(16))
    with pytest.raises(ValueError, match="line 7, column 13: 'sqrt\\(17\\)' has one root too many"):
        parse_matrix(diagonal(PRIMES))


def test_symmetry_is_by_value_and_exact():
    assert parse_matrix("[1 1/sqrt(2); sqrt(2)/2 1]").is_symmetric()
    for other in ("sqrt(2) + 1/10^80", "1.4142135623730951"):
        with pytest.raises(ValueError, match="must be symmetric"):
            parse_matrix(f"[[1, sqrt(2)], [{other}, 1]]")
