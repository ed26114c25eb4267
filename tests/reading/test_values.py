import itertools
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import gmpy2
import numpy as np
import pytest
import scipy.sparse
import sympy

from sage_cpfactor import CopPerfectMatrix, Undecided, is_completely_positive
from sage_cpfactor._sage import AA, QQ, ZZ, Infinity, QQbar, RealField, RealIntervalField, matrix, vector
from sage_cpfactor.reading.values import RoundedInputWarning, exact_number, exact_numbers, symmetric_matrix
from sage_cpfactor.runtime.budget import Budget

pytestmark = pytest.mark.filterwarnings("error::sage_cpfactor.inputs.RoundedInputWarning")

number_fields = pytest.importorskip("sage.rings.number_field.number_field")
RDF = pytest.importorskip("sage.rings.real_double").RDF
literal = pytest.importorskip("sage.rings.real_mpfr").create_RealNumber

ROWS = [[2, 1], [1, 3]]
TENTHS = [[0.1, -2.5], [-2.5, 1e-30]]
X = QQ["x"].gen()
ROOT = number_fields.QuadraticField(2).gen()
CUBIC = number_fields.NumberField(X**3 - 2, "a", embedding=literal("1.26"))
ZETA = number_fields.CyclotomicField(8).gen()


@pytest.mark.parametrize(
    "value",
    [
        ROWS,
        ((2, 1), (1, 3)),
        [vector(ZZ, row) for row in ROWS],
        [[Fraction(2), Decimal("1.0")], ["2/2", gmpy2.mpq(3)]],
        *(matrix(ring, ROWS, sparse=sparse) for ring in (ZZ, QQ, AA, QQbar, RDF, CUBIC) for sparse in (False, True)),
        *(np.array(ROWS, dtype=kind) for kind in (np.uint8, np.int64, np.float16, float, complex, object, str)),
        scipy.sparse.csr_matrix(ROWS).todense(),
        scipy.sparse.coo_array(ROWS),
        scipy.sparse.dok_matrix(np.array(ROWS)),
        sympy.Matrix(ROWS),
        sympy.ImmutableSparseMatrix(ROWS),
    ],
    ids=lambda value: type(value).__name__,
)
def test_every_container_gives_the_same_rational_matrix(value):
    A = symmetric_matrix(value)
    assert matrix(QQ, ROWS) == A
    assert A.base_ring() is QQ and A.is_dense() and A.is_immutable()


@pytest.mark.parametrize("ring", [ZZ, QQ, AA])
@pytest.mark.parametrize("n", [0, 1, 2, 301])
def test_the_original_stays_mutable_and_apart(ring, n):
    original = matrix(ring, n, n, 2)
    A = symmetric_matrix(original)
    assert original.is_mutable() and A is not original
    assert matrix(QQ, n, n, 2) == A


@pytest.mark.parametrize("names", ["x", "x,y"])
@pytest.mark.parametrize(
    ("ring", "entry"),
    [(ZZ, 3), (QQ, QQ("1/3")), (RDF, 0.1), (AA, AA(2).sqrt()), (CUBIC, CUBIC.gen()), (QQ["t"], QQ("1/3"))],
    ids=lambda value: str(value)[:10],
)
def test_constant_polynomials_are_numbers(ring, entry, names):
    rows = [[2, entry], [entry, 0]]
    for polynomials in (ring[names], ring[names].fraction_field()):
        assert symmetric_matrix(matrix(polynomials, rows)) == symmetric_matrix(rows)
        assert exact_number(polynomials(entry), "c") == exact_number(entry, "c")
        with pytest.raises(TypeError, match=r"entry \(1, 1\) is .*x.*: substitute numbers for its variables"):
            symmetric_matrix(matrix(polynomials, [[1, 0], [0, polynomials.gen(0) + 1]]))


def test_a_denominator_counts_and_a_polynomial_is_no_row():
    assert exact_number(ZZ["x"].fraction_field()(2, 6), "c") == QQ("1/3")
    with pytest.raises(TypeError, match="1/x, which is not a real number"):
        symmetric_matrix([[1 / X]])
    with pytest.raises(TypeError, match="row 0 must be a list of numbers"):
        symmetric_matrix([X + 2, 3 * X + 1])


@pytest.mark.parametrize(
    ("module", "make", "advice", "rows"),
    [
        ("graphs.graph", lambda m: m.Graph([(0, 1)]), "G.adjacency_matrix()", [[0, 1], [1, 0]]),
        ("graphs.graph", lambda m: m.Graph([(0, 1)]), "G.adjacency_matrix() + k", [[2, 1], [1, 2]]),
        ("graphs.digraph", lambda m: m.DiGraph([(0, 1)]), "G.to_undirected().adjacency_matrix()", [[0, 1], [1, 0]]),
        (
            "quadratic_forms.quadratic_form",
            lambda m: m.QuadraticForm(ZZ, 2, [2, 2, 3]),
            "Q.Gram_matrix_rational()",
            ROWS,
        ),
        ("quadratic_forms.binary_qf", lambda m: m.BinaryQF(2, 2, 3), "matrix([[a, b/2], [b/2, c]])", ROWS),
    ],
)
def test_a_graph_or_a_form_is_told_which_matrix_to_pass(module, make, advice, rows):
    value = make(pytest.importorskip(f"sage.{module}"))
    with pytest.raises(TypeError, match=f"not a {type(value).__name__}: pass") as caught:
        is_completely_positive(value)
    assert advice in str(caught.value)
    names = {"G": value, "Q": value, "matrix": matrix, "k": 2, "a": 2, "b": ZZ(2), "c": 3}
    assert symmetric_matrix(eval(advice, names)) == matrix(rows)


def test_a_perfect_matrix_stands_for_its_matrix():
    P = CopPerfectMatrix.initial(3)
    assert symmetric_matrix(P) == P.matrix()


@pytest.mark.parametrize(
    "value",
    [
        TENTHS,
        np.array(TENTHS),
        np.array(TENTHS, dtype=np.float32),
        scipy.sparse.csc_matrix(np.array(TENTHS, dtype=np.float32)),
        matrix(RDF, TENTHS),
        sympy.Matrix(TENTHS),
        *([[kind(str(x)) for x in row] for row in TENTHS] for kind in (literal, gmpy2.mpfr, np.longdouble)),
        *([[RealField(bits)(str(x)) for x in row] for row in TENTHS] for bits in (20, 53, 200)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_float_means_its_shortest_decimal(value):
    assert symmetric_matrix(value) == matrix(QQ, [["1/10", "-5/2"], ["-5/2", QQ(10) ** -30]])


def test_the_shortest_decimal_of_sage_is_that_of_python():
    for x in [0.0, 100.0, 1e22, *np.random.default_rng(0).lognormal(0, 20, 200).tolist()]:
        assert exact_number(RealField(53)(x), "x") == exact_number(repr(x), "x")


@pytest.mark.parametrize("value", [np.full((3, 3), 1 / 3), np.full((3, 3), 1 / 3, dtype=np.float32)])
def test_rounded_floats_warn_once_at_the_caller(value):
    with pytest.warns(RoundedInputWarning, match=r"entry \(0, 0\).*verdict is about the rounded matrix") as caught:
        is_completely_positive(value)
    assert [warning.filename for warning in caught] == [__file__]


def test_all_rows_of_an_array_are_read_alike():
    X = np.random.default_rng(0).lognormal(0, 20, (12, 12))
    X += X.T
    with pytest.warns(RoundedInputWarning):
        assert symmetric_matrix(X) == symmetric_matrix([list(map(repr, row)) for row in X.tolist()])
    X[5, 7] = np.nan
    with pytest.raises(ValueError, match=r"entry \(5, 7\) is nan"):
        symmetric_matrix(X)


def test_long_exact_entries_do_not_warn():
    assert symmetric_matrix([[2.0**52 + 1, 0], [0, "0.3333333333333333"]])[0, 0] == 2**52 + 1


def test_asymmetry_within_rounding_is_averaged():
    with pytest.warns(RoundedInputWarning, match="averaged") as caught:
        A = symmetric_matrix([[1, 0.1 + 0.2], [0.3, 1]])
    assert len(caught) == 1
    assert A[0, 1] == A[1, 0] == QQ(30000000000000002) / 10**17


def test_noise_from_cancellation_is_averaged():
    Q = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0]
    with pytest.warns(RoundedInputWarning, match="averaged"):
        assert symmetric_matrix((Q * 3) @ Q.T).is_symmetric()


@pytest.mark.parametrize(
    ("x", "square", "field"),
    [
        (ROOT, 2, ROOT.parent()),
        (ROOT.parent().maximal_order()(ROOT), 2, ROOT.parent()),
        (CUBIC.gen(), AA(4).nth_root(3), CUBIC),
        (AA(2).sqrt(), 2, AA),
        (QQbar(2).sqrt(), 2, AA),
        (ZETA + 1 / ZETA, 2, AA),
        (sympy.sqrt(2), 2, AA),
        (sympy.sqrt(2) + sympy.sqrt(3), 5 + AA(24).sqrt(), AA),
        (2 * sympy.cos(sympy.pi / 8), 2 + AA(2).sqrt(), AA),
    ],
    ids=str,
)
def test_real_algebraic_entries(x, square, field):
    A = symmetric_matrix([[1, x], [x, 0.5]])
    assert A.base_ring() is field
    assert AA(A[0, 1]) == AA(square).sqrt() and A[1, 1] == QQ("1/2")


def test_different_fields_meet_in_the_algebraic_reals():
    A = symmetric_matrix([[CUBIC.gen(), -ROOT], [-sympy.sqrt(2), 1]])
    assert A.base_ring() is AA
    assert A[0, 0] ** 3 == 2 and A[0, 1] == -AA(2).sqrt()


def test_symbolic_expressions_of_sage():
    sage = pytest.importorskip("sage.all")
    A = symmetric_matrix(matrix(sage.SR, [[literal("0.1"), sage.sqrt(2)], [sage.sqrt(8) / 2, sage.sqrt(2) ** 2]]))
    assert matrix(AA, [[QQ("1/10"), AA(2).sqrt()], [AA(2).sqrt(), 2]]) == A
    for x in (sage.pi, sage.SR.var("t"), sage.sqrt(-2), sage.SR(Infinity)):
        with pytest.raises(ValueError, match=r"entry \(1, 1\)"):
            symmetric_matrix([[1, 0], [0, x]])


@pytest.mark.parametrize(
    ("x", "message"),
    [
        *((x, "finite") for x in (np.nan, -np.inf, np.float32("inf"), RDF("nan"), RealField(53)("inf"), Infinity)),
        *((x, "finite") for x in (sympy.oo, sympy.nan)),
        *((x, "complex") for x in (1j, np.complex64(1 + 1j), QQbar(-1).sqrt(), ZETA, 1 + sympy.I)),
        *((x, "algebraic") for x in (sympy.pi, sympy.Symbol("t"))),
        *((x, "not a real number") for x in (None, [1], X, ZZ.quotient(ZZ(6))(1), ZZ.quotient(ZZ(5)).field()(1), b"1")),
        *((x, "not a number") for x in ("x", "", Decimal("NaN"))),
        *((x, "100,000 digits") for x in ("1e999999999", 10**100_000, Fraction(1, 10**100_000), literal("1e200000"))),
        (RealIntervalField(53)(1), "not a real number"),
        (number_fields.NumberField(X**2 - 2, "a").gen(), "embedding="),
    ],
    ids=lambda x: type(x).__name__,
)
def test_bad_entries_are_named(x, message):
    with pytest.raises((ValueError, TypeError), match=rf"entry \(1, 1\).*{message}"):
        symmetric_matrix([[1, 0], [0, x]])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([[1, 2], [2]], "row 1 has 1 entry"),
        ([[1, 2, 3], [2, 1, 3]], "must be square"),
        (matrix(QQ, 2, 3), "must be square"),
        ([[1, 5], [6, 1]], r"entry \(0, 1\) is 5 but entry \(1, 0\) is 6"),
        (matrix(ZZ, [[1, 5], [6, 1]]), r"entry \(0, 1\) is 5 but entry \(1, 0\) is 6"),
        ([[1, 1 / 3], [0.333333333, 1]], "must be symmetric"),
        ([[1e20, 1.0], [2.0, 1e20]], "must be symmetric"),
        ([[1 / 3, 10**20], [10**20 + 1, 1]], "must be symmetric"),
        (np.ma.masked_equal(ROWS, 3), r"entry \(1, 1\)"),
        (np.ones((2, 2, 2)), r"shape \(2, 2, 2\)"),
        (5, "expected a matrix"),
        ([QQ(5)], "row 0 must be a list"),
        ([ROOT, ROOT], "row 0 must be a list"),
        (["12", "23"], "row 0 must be a list"),
        ([{1, 2}, {2, 3}], "row 0 must be a list"),
        ("1 2\n2 3", "parse_matrix"),
        (Path("A.txt"), "read_matrix"),
        (scipy.sparse.coo_matrix((10**6, 10**6)), "2,000 rows"),
        (matrix(QQ, 2001, 2001, sparse=True), "2,000 rows"),
        (itertools.repeat([1]), "2,000 rows"),
        ([itertools.count()], "2,000 rows"),
    ],
    ids=lambda x: type(x).__name__,
)
def test_bad_matrices_name_the_place(value, message):
    with pytest.raises((ValueError, TypeError), match=message):
        symmetric_matrix(value)


def test_the_digit_limit_can_be_lifted():
    large = ZZ(10) ** 100_000
    assert symmetric_matrix(matrix(QQ, [[large - 1]]))[0, 0] == large - 1
    with pytest.raises(ValueError, match=r"entry \(0, 0\) has more than 100,000 digits"):
        symmetric_matrix(matrix(QQ, [[large]]))
    assert symmetric_matrix(matrix(ZZ, [[large]]), limited=False)[0, 0] == large
    assert exact_numbers([str(large)], str, Budget(), limited=False) == [large]


def test_conversion_polls_the_budget_in_every_row():
    class Counting(Budget):
        polls = 0

        def spend(self, effort=0):
            self.polls += 1

    budget = Counting()
    symmetric_matrix(np.eye(50), budget)
    assert budget.polls >= 50
    with pytest.raises(Undecided):
        symmetric_matrix(np.eye(2000), Budget(timeout=0))
