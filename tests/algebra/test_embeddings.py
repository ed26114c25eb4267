"""Every way to embed a number field gives the answers that the same numbers give in ``AA``."""

import json
import pickle
import random
from functools import cache

import pytest
from sage.rings.number_field.number_field import CyclotomicField, NumberField, QuadraticField

from sage_cpfactor import (
    CopPerfectMatrix,
    CPFactorization,
    InvalidCertificate,
    SeparatingWitness,
    Undecided,
    copositive_minimum,
    cp_factorization,
    farey,
    is_completely_positive,
    is_copositive,
    load_certificate,
    short_vectors,
)
from sage_cpfactor._sage import AA, QQ, RLF, ZZ, QQbar, RealField, matrix

x = QQ["x"].gen()
SIXTH, CUBE, SQUARE = (AA(2).nth_root(k) for k in (6, 3, 2))


def generator(polynomial, image, name="b"):
    return NumberField(polynomial, name, embedding=image).gen()


@cache
def sixth(sign=1):
    return generator(x**6 - 2, sign * SIXTH, "a")


# A number in some field, and the same number in AA.
WAYS = {
    "AA": lambda: (generator(x**3 - 2, CUBE), CUBE),
    "QQbar": lambda: (generator(x**3 - 2, QQbar(CUBE)), CUBE),
    "float": lambda: (generator(x**3 - 2, RealField(53)(1.26)), CUBE),
    "complex float": lambda: (generator(x**3 - 2, RealField(53).complex_field()(1.26)), CUBE),
    "lazy": lambda: (generator(x**3 - 2, RLF(CUBE)), CUBE),
    "negative float": lambda: (generator(x**2 - 2, RealField(53)(-1.4)), -SQUARE),
    "field": lambda: (generator(x**3 - 2, sixth() ** 2), CUBE),
    "quadratic in a field": lambda: (generator(x**2 - 2, sixth(-1) ** 3), -SQUARE),
    "field in a field in a field": lambda: (generator(x**3 - 16, 2 * generator(x**3 - 2, sixth() ** 2), "c"), 2 * CUBE),
    "tower": lambda: (sixth().parent().extension(x**2 - 3, "s")(sixth()), SIXTH),
    "cyclotomic": lambda: ((z := CyclotomicField(8).gen()) + 1 / z, SQUARE),
    "in a cyclotomic field": lambda: (generator(x**2 - 2, -(z := CyclotomicField(8).gen()) - 1 / z), -SQUARE),
    "close roots": lambda: (generator((x - 10**30) ** 2 - 2, 10**30 - SQUARE) - 10**30, -SQUARE),
    "tiny roots": lambda: (generator(10**700 * x**2 - 2, -SQUARE / 10**350) * 10**350, -SQUARE),
    "leading coefficient": lambda: (generator(4 - 2 * x**2, SQUARE), SQUARE),
}


def accepted(make, *arguments):
    try:
        return make(*arguments).verify()
    except InvalidCertificate:
        return False


@pytest.mark.parametrize("way", WAYS)
def test_answers_agree_with_aa(way, tmp_path):
    (b, real), rng = WAYS[way](), random.Random(way)
    for _ in range(3):
        p, q = QQ((rng.randint(-9, 9), 4)), QQ((rng.choice([-3, -2, -1, 1, 2, 3]), 3))
        t, value = p + q * b, p + q * real
        assert is_copositive([[1, t], [t, 1]]) is bool(value >= -1)
        verdict, proof = is_completely_positive([[1, t], [t, 1]], certificate=True)
        assert verdict is bool(0 <= value <= 1)
        proof.save(tmp_path / "proof.json")
        assert load_certificate(tmp_path / "proof.json") == proof == pickle.loads(pickle.dumps(proof))
        assert accepted(CPFactorization, [[t]], [t], [[1]]) is bool(value > 0)
        assert accepted(CPFactorization, [[t * t]], [1], [[t]]) is bool(value > 0)
        assert accepted(SeparatingWitness, [[t]], [[1]]) is bool(value < 0)
        assert accepted(SeparatingWitness, [[-1, 0], [0, 0]], [[1, t], [t, 1]]) is bool(value >= -1)
        assert ([[1, t], [t, 1]] in CopPerfectMatrix.initial(2).voronoi_cone()) is verdict
        assert copositive_minimum([[9, t], [t, 8]])[1] == copositive_minimum([[9, value], [value, 8]])[1]
        assert len(short_vectors([[1]], 9 * t * t)) == (3 * abs(value)).floor()
        assert farey.FareyPath(t * t).turns(8) == farey.FareyPath(value * value).turns(8)


def test_a_field_with_the_real_order_is_kept():
    for way in ("AA", "float", "negative float"):
        b, _ = WAYS[way]()
        assert cp_factorization([[3, b * b], [b * b, 3 + b]]).matrix().base_ring() is b.parent()


def test_the_check_does_not_rely_on_the_input_layer():
    b, _ = WAYS["field"]()
    assert CPFactorization._unchecked(matrix([[1 - b]]), [(1 - b, (1,))], None).verify() is False
    assert SeparatingWitness._unchecked(matrix([[b - 1]]), matrix(QQ, [[1]]), None).verify() is False


def test_a_certificate_may_mix_fields(tmp_path):
    s, t = QuadraticField(2, "s").gen(), QuadraticField(3, "t").gen()
    for proof in (
        CPFactorization([[3 * s]], [s], [[t]]),
        CPFactorization([[2]], [t, 2 - AA(3).sqrt()], [[1], [1]]),
        SeparatingWitness([[1, s], [s, 1]], [[t, -t], [-t, t]]),
    ):
        proof.save(tmp_path / "proof.json")
        assert load_certificate(tmp_path / "proof.json") == proof and r"\sqrt{3}" in proof.to_latex() and repr(proof)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_huge_close_roots(tmp_path):
    polynomial = (x - 10**400) ** 2 - 2
    a = generator(polynomial, polynomial.roots(AA)[1][0], "a")
    proof = CPFactorization([[a - 10**400]], [a - 10**400], [[1]])
    proof.save(path := tmp_path / "proof.json")
    assert load_certificate(path) == proof and r"c_{1} &= \sqrt{2}," in proof.to_latex()
    document = json.loads(path.read_text())
    document["field"]["root"] = [str(ZZ(10**400 - 2)), str(ZZ(10**400))]
    path.write_text(json.dumps(document))
    with pytest.raises(InvalidCertificate, match="not positive"):
        load_certificate(path)


@pytest.mark.parametrize("name", ["α", "θ_1", "a" * 200])
def test_any_name_of_a_generator_loads(tmp_path, name):
    root = QuadraticField(2, name).gen()
    cp_factorization([[root]]).save(tmp_path / "proof.json")
    assert str(load_certificate(tmp_path / "proof.json").matrix()[0, 0]) == name


def test_a_tower_without_an_embedding_is_refused():
    s = sixth().parent().extension(x**2 - 3, "s").gen()
    with pytest.raises(ValueError, match="without a real embedding"):
        is_copositive([[s]])


def test_the_deadline_bounds_the_conversion():
    def radicals():
        return sum(AA(p).sqrt() for p in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29))

    with pytest.raises(Undecided, match="timeout"):
        is_copositive([[1, radicals()], [radicals(), 1]], timeout=0.2)
    with pytest.raises(Undecided, match="timeout"):
        short_vectors([[1]], radicals() - radicals(), timeout=0.2)


def test_one_number_given_twice_stays_one_number():
    polynomial = x**5 - 2 * (10**8 * x - 1) ** 2
    root = polynomial.roots(AA, multiplicities=False)[0]
    m = generator(polynomial, root, "m")
    assert len(short_vectors([[root]], 4 * root)) == 2 and is_completely_positive([[m, root], [root, m]])
