"""Conditions on parameters, against brute force at degenerate points."""

import pickle
import random
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations_with_replacement, product

import pytest
from oracles import degenerate, on_the_boundary, rows_of, simplex_minimum

from sage_cpfactor import RoundedInputWarning, Undecided, copositivity_conditions, examples
from sage_cpfactor._sage import AA, QQ, ZZ, PolynomialRing, latex, matrix, vector

a, b, c = QQ["a, b, c"].gens()
PAIR = [[a, c], [c, b]]


def generic(n):
    pairs = list(combinations_with_replacement(range(n), 2))
    x = dict(zip(pairs, PolynomialRing(QQ, len(pairs), [f"m{i}{j}" for i, j in pairs]).gens()))
    return pairs, [[x[min(i, j), max(i, j)] for j in range(n)] for i in range(n)]


def truth(B, strict):
    least = simplex_minimum(B)
    return least > 0 if strict else least >= 0


def lines(M, strict=False):
    return [line[4:] for line in repr(copositivity_conditions(M, strict)).splitlines()[1:]]


def assert_right_on_a_random_family(rng, n, strict, points):
    """A degenerate matrix in which some entries are moved or replaced by a few repeated polynomials."""
    pool = [a, b, c, -a, a + b, a - b, a * b, c**2, -(c**2), a - 1, 2 * b + 1, (a - b) ** 2, a * c**3, a / 2]
    pool = rng.sample(pool if rng.random() < 0.6 else pool[:3] * 2, rng.randint(1, 4))
    M = [[a.parent()(x) for x in row] for row in degenerate(rng, n)]
    share = rng.choice([0.3, 0.6, 1])
    for i, j in combinations_with_replacement(range(n), 2):
        if rng.random() < share:
            M[i][j] = M[j][i] = rng.choice([0, 1]) * M[i][j] + rng.choice(pool)
    found = copositivity_conditions(M, strict)
    clauses, verdicts = found.clauses(), set()
    for x in rng.sample(list(product([QQ(-1) / 2, *map(QQ, range(-2, 4))], repeat=3)), points):
        expected = truth(rows_of([[p(*x) for p in row] for row in M]), strict)
        listed = all(any(p(*x) > 0 or (p(*x) == 0 and not s) for p, s in clause) for clause in clauses)
        assert found(x) is expected and listed == expected, (M, strict, x)
        verdicts.add(expected)
    return verdicts


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_a_parameter_for_each_entry(n, strict):
    rng, (pairs, M), verdicts = random.Random(n), generic(n), set()
    found = copositivity_conditions(M, strict)
    for k in range(60):
        B = on_the_boundary(rng, n) if k % 2 else degenerate(rng, n)
        verdicts.add(truth(B, strict))
        assert found([B[i][j] for i, j in pairs]) is truth(B, strict), B
    assert verdicts == {True, False}


@pytest.mark.parametrize("strict", [False, True])
def test_families_with_repeated_entries(strict):
    rng = random.Random(strict)
    verdicts = [assert_right_on_a_random_family(rng, n, strict, 30) for n in [2, 3, 3, 4] * 4]
    assert verdicts.count({True, False}) >= 5


def test_the_horn_matrix_is_on_the_boundary():
    t = QQ["t"].gen()
    M = examples.horn() + t
    values = [QQ(-1) / 10**9, 0, QQ(1) / 10**9]
    assert list(map(copositivity_conditions(M), values)) == [False, True, True]
    assert list(map(copositivity_conditions(M, strict=True), values)) == [False, False, True]


def test_needless_clauses_and_parts_are_left_out():
    assert lines(PAIR, strict=True) == ["a > 0", "b > 0", "a*b > c^2  or  c >= 0"]
    assert lines([[6 * a, c**2], [c**2, b / 3]]) == ["a >= 0", "b >= 0"]
    assert lines([[a, 0, 1], [0, a - 1, 0], [1, 0, a**3]]) == ["a >= 1"]
    assert lines([[a, -1], [-1, b]])[-1] == "a*b >= 1"
    assert lines([[a, 0], [0, a**2 * b]], strict=True) == ["a > 0", "b > 0"]
    assert lines([[a**2 * b]]) == ["a^2*b >= 0"]  # which holds at a = 0, whatever b is
    assert lines([[a, c, 1, 1], [c, b, 1, 1], [1, 1, a, c], [1, 1, c, b]]) == lines(PAIR)
    assert lines([[1, a, 0], [a, c**2, b], [0, b, 1]])[-1] == "c^2 >= a^2 + b^2  or  a > 0  or  b > 0"
    assert lines([[2 - a]]) == ["a <= 2"]


@pytest.mark.parametrize("n", [2, 3, 5])
def test_factors_of_known_sign_are_left_out(n):
    M = [[a if i == j else b for j in range(n)] for i in range(n)]
    if "libsingular" in type(a).__name__:
        assert lines(M) == ["a >= 0", f"a + {n - 1}*b >= 0".replace("1*", "")]
    found = copositivity_conditions(M)
    assert all(found(a=x, b=y) == (min(x, x + (n - 1) * y) >= 0) for x, y in product(range(-4, 5), repeat=2))


def test_always_and_never():
    for M, clauses in [([[a**2, 1], [1, 0]], []), ([], []), ([[1]], []), ([[-1]], [[]]), ([[a, 0], [0, -1 - a]], [[]])]:
        found = copositivity_conditions(M)
        assert found.clauses() == clauses and found() is (not clauses)
        assert repr(found) == f"The matrix is {'never' if clauses else 'always'} copositive."


def test_the_ways_to_give_a_point():
    found = copositivity_conditions(matrix(PAIR))
    assert found.variables() == ("a", "b", "c")
    assert found(1, 4, -2) and found(vector([1, 4, -2])) and found({a: 1, "b": 4}, c="-2")
    assert found(a=0.1, b=0.9, c=-0.3) and not found(a=0.1, b=0.9, c=-0.30000000000000004)
    assert found(1, 2, -AA(2).sqrt()) and not copositivity_conditions(PAIR, True)(1, 2, -AA(2).sqrt())
    for point, message in [
        ({"a": 1}, "no value for b, c"),
        ({"d": 1}, "d is not a parameter"),
        ({"a": 1, a: 2}, "a is given twice"),
        ([1, 2], "has 2 values, but the parameters are a, b, c"),
        ([1, 2, float("nan")], "the value of c is nan"),
    ]:
        with pytest.raises(ValueError, match=message):
            found(point)
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(found)


def test_it_pickles_and_is_immutable():
    found = copositivity_conditions(PAIR)
    found.clauses()[0].clear()
    copy = pickle.loads(pickle.dumps(found))
    assert len({copy, found, copositivity_conditions(PAIR)}) == 1 and copy != copositivity_conditions(PAIR, True)
    assert copy.clauses() == [[(a, False)], [(b, False)], [(a * b - c**2, False), (c, True)]]


def test_in_another_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(lambda: copositivity_conditions([[a, c / 3], [c / 3, 2 * b]])(1, 2, -6)).result()


def test_other_rings():
    x, y = ZZ["a"].gen(), QQ["b"].gen()
    assert lines([[x, -1], [-1, y * y / y]]) == lines([[a, -1], [-1, b]])


@pytest.mark.parametrize("kind", ["sympy", "sage"])
def test_expressions(kind):
    if kind == "sympy":
        sympy = pytest.importorskip("sympy")
        (x, y, z), make = sympy.symbols("a b c", real=True), sympy.Matrix
    else:
        ring = pytest.importorskip("sage.symbolic.ring", exc_type=ImportError).SR
        (x, y, z), make = ring.var("a b c"), matrix
        assert r"\kappa" in latex(copositivity_conditions([[ring.var("k", latex_name=r"\kappa")]]))
    found = copositivity_conditions(make([[0.1 * x, z * (x + y) ** 3], [z * (x + y) ** 3, y / 2]]))
    assert found == copositivity_conditions([[a / 10, c * (a + b) ** 3], [c * (a + b) ** 3, b / 2]])
    assert found({x: 1, y: 1, z: 0})
    for entry, message in [(1 / x, "not a polynomial"), (abs(x), "not a polynomial"), (x**y, "not a polynomial")]:
        with pytest.raises(ValueError, match=message):
            copositivity_conditions([[entry]])
    with pytest.raises(ValueError, match="degree 1000000: the limit is 100"):
        copositivity_conditions([[(x + y) ** 1000000]])


@pytest.mark.parametrize(
    ("M", "message"),
    [
        ([[a, b], [c, a]], r"entry \(0, 1\) is b but entry \(1, 0\) is c"),
        ([[a, b]], "must be square"),
        ([[a / b]], "not a polynomial, as it holds a/b"),
        ([[AA(2).sqrt() * AA["t"].gen()]], "irrational"),
        ([[a**101]], "the limit is 100"),
        ([[a] * 8] * 8, "limited to order 7"),
        ([[QQ["s"]["t"].gen()]], "must be rational numbers"),
        ([["a"]], r"entry \(0, 0\)"),
        (a, "expected a matrix"),
    ],
)
def test_bad_input(M, message):
    with pytest.raises((ValueError, TypeError), match=message):
        copositivity_conditions(M)


def test_a_rounded_float_gets_a_warning():
    with pytest.warns(RoundedInputWarning, match=r"entry \(0, 1\) is -0.666"):
        copositivity_conditions([[1, -2 / 3], [-2 / 3, a]])


def test_timeout():
    with pytest.raises(Undecided, match="timeout"):
        copositivity_conditions(generic(7)[1], timeout=0.05)


def test_what_is_printed_means_the_clauses():
    M = [[a, c, -b], [c, a * b, 2 - c], [-b, 2 - c, a**2 * c]]
    found = copositivity_conditions(M)
    printed = [text.split(") ", 1)[1].split(" or ") for text in repr(found).split("\n(")[1:]]
    assert list(map(len, printed)) == list(map(len, found.clauses())) and len(printed) > 2
    for parts, clause in zip(printed, found.clauses()):
        for part, (p, strict) in zip(parts, clause):
            left, right = map(a.parent(), " ".join(part.split()).replace("=", "").replace("<", ">").split(">"))
            assert p == (left - right if ">" in part else right - left) and strict == ("=" not in part)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_and_fits_the_page(tmp_path):
    x, y, z = QQ["λ1, lambda_2, Λ_hs"].gens()
    pages = [copositivity_conditions(M) for M in ([[x, z], [z, y]], generic(4)[1], [[-1]], [[x**2 * (y - z)]])]
    assert r"{\lambda}_{1} \lambda_{2} \geq" in latex(pages[0])
    body = "\n\n".join(rf"\[{latex(page)}\]" for page in pages)
    preamble = r"\documentclass{article}\usepackage{amsmath}"
    (tmp_path / "a.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and r"Overfull \hbox" not in done.stdout
