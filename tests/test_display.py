import random

import pytest

from sage_cpfactor import CPFactorization, parse_matrix
from sage_cpfactor._sage import AA, QQ, ZZ, NumberField
from sage_cpfactor.display import latex_number

LARGE_PRIME = ZZ(2) ** 127 - 1
GOLDEN_CONJUGATE = NumberField(QQ["x"]([-1, -1, 1]), "t", embedding=(1 - AA(5).sqrt()) / 2).gen()


@pytest.mark.parametrize(
    ("x", "text"),
    [
        (AA(2).sqrt(), r"\sqrt{2}"),
        (-AA(8).sqrt(), r"-2 \sqrt{2}"),
        (1 / AA(3).sqrt(), r"\frac{1}{3} \sqrt{3}"),
        (LARGE_PRIME * AA(6).sqrt() - 1, rf"{LARGE_PRIME} \sqrt{{6}} - 1"),
        (GOLDEN_CONJUGATE, r"-\frac{1}{2} \sqrt{5} + \frac{1}{2}"),
    ],
)
def test_a_quadratic_irrational_is_typeset_with_a_radical(x, text):
    assert latex_number(x) == text


def test_a_radical_reads_back_as_the_same_number():
    rng = random.Random(0)
    for _ in range(30):
        a, b, d = (QQ((rng.randint(1, 10**k), rng.randint(1, 50))) for k in (2, 3, 20))
        x = rng.choice([-a, a]) + rng.choice([-b, b]) * AA(d).sqrt()
        assert parse_matrix(rf"\begin{{pmatrix}} {latex_number(x)} \end{{pmatrix}}")[0, 0] == x


@pytest.mark.parametrize("degree", [2, 3])
def test_a_proof_explains_roots_only_if_it_has_them(degree):
    c = AA(2).nth_root(degree)
    assert ("smallest real root" in CPFactorization([[c]], [c], [(1,)]).to_latex()) == (degree == 3)
