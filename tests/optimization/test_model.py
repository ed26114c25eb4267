from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy

import cpfactor_verify
from sage_cpfactor import RoundedInputWarning, certified_maximum, certified_minimum, quadratic_program
from sage_cpfactor._sage import AA, QQ, ZZ, Infinity, Polyhedron, RealField, matrix, vector

x, y = QQ["x, y"].gens()
u, v = sympy.symbols("x y")
ARRAYS = {"H": [[-2, 1], [1, 0]], "f": [0, "1/10"], "A": [[1, 1]], "b": [2], "lower": [0, -1], "names": ["x", "y"]}


def expected():
    return quadratic_program(**ARRAYS)


def test_the_forms_of_one_program_give_one_certificate():
    assert expected().bounds() == (QQ("-121/10"),) * 2 and expected().point() == vector([3, -1])
    assert certified_minimum(x * y - x**2 + y / 10, nonnegative=[2 - x - y, x, y + 1]) == expected()
    assert certified_minimum(u * (v - u) + 0.1 * v, nonnegative=[u + v <= 2, u, v >= -1]) == expected()
    a, b = RealField(53)["x, y"].gens()
    assert certified_minimum(a * b - a**2 + 0.1 * b, nonnegative=(g for g in (2 - a - b, a, b + 1))) == expected()


@pytest.mark.parametrize(
    "change",
    [
        {"H": [[-2, 2], [0, 0]]},
        {"H": scipy.sparse.csr_matrix(ARRAYS["H"]), "A": np.array([[1.0, 1.0]]), "f": np.float32([[0], [0.1]])},
        {"H": matrix(ZZ, ARRAYS["H"]), "f": vector(QQ, ARRAYS["f"]), "b": 2, "names": (x, y)},
        {"H": sympy.Matrix(ARRAYS["H"]), "f": [0, Fraction(1, 10)], "upper": [sympy.oo, Infinity]},
        {"A": [1, 1], "upper": []},
        {"A": [[1, 1], [5, 5]], "b": np.array([2, np.inf]), "upper": np.inf, "Aeq": [], "beq": []},
    ],
)
def test_the_forms_of_arrays(change):
    assert quadratic_program(**ARRAYS | change) == expected()


def test_what_is_left_out_or_is_one_number():
    assert quadratic_program(2, 1).value() == quadratic_program(2, [1], lower=np.array(-1)).value() == QQ("-1/4")
    assert quadratic_program([], [1, 2], lower=1).value() == quadratic_program(np.eye(6), [], lower=1).value() == 3
    assert quadratic_program(None, None, [[1, 1]], [-1], lower=0).bounds() == (Infinity, Infinity)


def test_constraints_in_groups():
    objective = x * y - x**2 + y / 10
    assert certified_minimum(objective, nonnegative=[2 - x - y, vector([x, y + 1])]) == expected()
    found = certified_minimum(u * (v - u) + v / 10, nonnegative=[sympy.And(u + v <= 2, u >= 0), v >= -1])
    assert found.bounds() == expected().bounds()


def test_a_range_or_a_list_of_alternatives_is_no_group():
    for constraints in ([(x, 1, 2)], [[u <= -1], [u >= 1]]):
        with pytest.raises(TypeError, match="one flat list"):
            certified_minimum(0, nonnegative=constraints)


def test_a_polynomial_in_a_field_of_fractions():
    assert certified_minimum((x**2 - x) / x.parent()(2)).value() == QQ("-1/8")
    with pytest.raises(ValueError, match="not a polynomial"):
        certified_minimum(x / y)


def test_floats_are_read_before_they_are_multiplied():
    assert certified_minimum((u + 0.1) ** 2 * 3 + (v - 0.3) ** 2, nonnegative=u).value() == QQ("3/100")


def test_rounded_floats_get_one_warning():
    for solve in (lambda: certified_minimum((0.7 * x - 0.3 * y) ** 2), lambda: quadratic_program([[1 / 3]], [1 / 7])):
        with pytest.warns(RoundedInputWarning, match="rounded data") as caught:
            solve()
        assert len(caught) == 1


def test_matrices_and_indexed_symbols_of_sympy():
    z, X = sympy.Matrix([u, v]), sympy.IndexedBase("x")
    assert certified_maximum(z.T * sympy.Matrix([[0, 1], [0, 0]]) * z, nonnegative=z, zero=[u + v - 2]).value() == 1
    assert certified_minimum(X[0] ** 2 + X[1] ** 2).variables() == ("x[0]", "x[1]")
    assert certified_minimum(X[1], nonnegative=[X[0], X[1] - 1]).value() == 1
    with pytest.raises(ValueError, match="not a polynomial"):
        certified_minimum(0, nonnegative=[sympy.MatrixSymbol("Y", 2, 1)])
    assert quadratic_program([[2]], None, lower=3).value() == 9


def test_names_that_look_alike_are_told_apart():
    found = quadratic_program(None, [1, 0, 0, 0], lower=0, names=["x1", "x_1", "\u0445", "λ"])
    assert r"\mathit{x\_1}" in found.to_latex() and r'"\u0445" >= 0, λ >= 0' in repr(found)
    assert cpfactor_verify.check(found._document()) == found._conclusion()[0].removeprefix("the ")


def test_the_order_of_the_variables():
    x2, x10, a = sympy.symbols("x2 x10 a")
    found = certified_maximum(x10 + x2 - a**2, zero=[sympy.Eq(x10, 7), x2 - 1])
    assert found.variables() == ("a", "x2", "x10") and found.point() == vector([0, 1, 7])
    assert certified_minimum(QQ["z, y, x"].gen(1) ** 2).variables() == ("z", "y", "x")
    assert certified_minimum((ZZ["t"].gen() - 2) ** 2).point() == vector([2])


def test_a_polyhedron_or_a_cone():
    triangle = Polyhedron(vertices=[(0, -1), (3, -1), (0, 2)])
    assert certified_minimum(x * y - x**2 + y / 10, over=triangle).bounds() == expected().bounds()
    assert certified_minimum(x * y, over=Polyhedron(vertices=[(1, 2), (3, -1)]), nonnegative=[y]).value() == 0
    assert certified_minimum(x * y, over=Polyhedron(ambient_dim=2)).bounds() == (Infinity, Infinity)
    cones = pytest.importorskip("sage.geometry.cone")
    assert certified_minimum(x * y - y, over=cones.Cone([(1, 0), (1, 1)])).value() == QQ("-1/4")


def test_symbolic_expressions():
    SR = pytest.importorskip("sage.symbolic.ring").SR
    a, b, k = SR.var("x"), SR.var("y"), SR.var("whole", domain="integer")
    assert certified_minimum(a * (b - a) + 0.1 * b, nonnegative=[a + b <= 2, a >= 0, b + 1]) == expected()
    found = certified_maximum((a * b).function(b, a), zero=[a + 2 * b == 4])
    assert found.variables() == ("y", "x") and found.point() == vector([1, 2])
    for f, constraint, message in [
        (a, a < 1, "strict"),
        (a, a != 1, "must be one of"),
        (a * k, a, "whole is an integer"),
        (SR(2).sqrt() * a, a, "irrational"),
        (a.sin(), a, "not a polynomial"),
        (a / b, a, "not a polynomial"),
    ]:
        with pytest.raises(ValueError, match=message):
            certified_minimum(f, nonnegative=[constraint])


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        (x**3, {}, "objective has a term of degree 3"),
        ((u + v + 1) ** 1000, {}, "degree 1000"),
        (x, {"nonnegative": [x, 1 - x * y]}, r"nonnegative\[1\] has the term x\*y of degree 2"),
        (u, {"nonnegative": [u > 0]}, "strict inequality"),
        (u, {"zero": [u >= 0]}, "belongs in nonnegative"),
        (x, {"nonnegative": [x >= 0]}, "evaluated before the call"),
        (u, {"zero": [u == 1]}, "evaluated before the call"),
        (sympy.Symbol("k", integer=True), {}, "k is an integer variable"),
        (sympy.Symbol("p", positive=True), {}, "assumption about its sign"),
        (sympy.sqrt(2) * u, {}, "irrational"),
        (AA["t"].gen() * AA(2).sqrt(), {}, "irrational"),
        (1 / u, {}, "not a polynomial"),
        (u >= 0, {}, "not a polynomial"),
        (ZZ["s"]["t"].gen(), {}, "must be rational numbers"),
        ("x^2", {}, "not a number"),
        (x, {"over": Polyhedron(vertices=[(0, 0, 0)])}, "dimension 3, but the program has 2 variables"),
        (x, {"over": [[1, 2]]}, "must be a Sage Polyhedron or Cone"),
        (x, {"over": Polyhedron(vertices=[(0.1, 0.2)])}, "polyhedron in floats"),
        (sympy.Dummy("x") * sympy.Dummy("x"), {}, "two different symbols"),
        (lambda x: x, {}, "must be a polynomial, not a function"),
        (x, {"gap": -1}, "gap must be"),
        (x, {"nonnegative": [x] * 1501}, "beyond the limit"),
    ],
)
def test_a_faulty_program_names_its_cause(f, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        certified_minimum(f, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"H": [[1, 2]]}, "H has 1 row, but f has length 2"),
        ({"A": [[1, 2, 3]]}, "row 0 of A has length 3"),
        ({"A": [[1, 2], 3]}, r"A\[1\] must be a list"),
        ({"b": None}, "b has length 0, but A has 1 row"),
        ({"beq": [1]}, "beq has length 1, but Aeq has 0 rows"),
        ({"f": [[1, 2], [3, 4]]}, "f must be a vector"),
        ({"f": [0, float("nan")]}, r"f\[1\] is nan"),
        ({"H": [[1, AA(2).sqrt()], [0, 0]]}, r"H\[0\]\[1\] is .* irrational"),
        ({"lower": [0, np.inf]}, r"lower\[1\] is inf, which no number satisfies"),
        ({"upper": [1]}, "upper has length 1"),
        ({"names": ["x", "x"]}, "2 different"),
        ({"maximize": "no"}, "True or False"),
        ({"f": np.zeros(501)}, "beyond the limit"),
        ({"A": scipy.sparse.coo_matrix((10**9, 2))}, "beyond the limit"),
    ],
)
def test_faulty_arrays_name_their_cause(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        quadratic_program(**ARRAYS | change)
