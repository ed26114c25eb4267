import gzip
import random
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from sage_cpfactor import quadratic_program, read_program
from sage_cpfactor._sage import QQ

LP = """\\ 0.12345678901234567890123 is in a comment
Maximize
 obj: 0.1 x + 0.2 x + 3 + [ 0.1 x^2 + 0.3 x * y + 0.6 y * x - y^2 ] / 2
Subject To
 c1: x + y <= 0.1
 c2: x + y >= -0.2
 c3: x - 2 y = 0.5
Bounds
 -1e30 <= x <= 4
 y free
End
"""
MPS = """NAME same
OBJSENSE
    MAX
ROWS
 N obj
 L c1
 E c3
COLUMNS
    x obj 0.3 c1 1
    x c3 1
    y c1 1 c3 -2
RHS
    rhs c1 0.1 c3 0.5
    rhs obj -3
RANGES
    range c1 0.3
BOUNDS
 LO bound x -1e30
 UP bound x 4
 FR bound y
QUADOBJ
    x x 0.1
    x y 0.45
    y y -1
ENDATA
"""
ARRAYS = {"H": [[0.1, 0.45], [0.45, -1]], "f": [0.3, 0], "A": [[1, 1], [-1, -1]], "b": [0.1, 0.2], "Aeq": [[1, -2]]}
ARRAYS |= {"beq": [0.5], "lower": [-1e30, -np.inf], "upper": [4, np.inf], "constant": 3, "maximize": True}
ARRAYS |= {"names": ["x", "y"]}


def solved(path):
    return quadratic_program(**read_program(path))


@pytest.mark.parametrize("data", [LP.encode(), MPS.encode(), gzip.compress(LP.replace("\n", "\r\n").encode())])
def test_text_is_read_exactly_whatever_its_name(tmp_path, data):
    (path := tmp_path / "program.txt").write_bytes(data)
    assert solved(path) == quadratic_program(**ARRAYS)


def test_arrays_are_read_by_their_usual_names(tmp_path):
    renamed = {"lower": "lb", "upper": "UB", "A": "Aineq", "b": "bineq"}
    arrays = {renamed.get(key, key): np.array(value) for key, value in ARRAYS.items()} | {"x0": np.zeros(2)}
    np.savez_compressed(tmp_path / "a.npz", **arrays)
    scipy.io.savemat(tmp_path / "b.mat", arrays | {"H": scipy.sparse.csc_matrix(arrays["H"])}, oned_as="column")
    scipy.io.savemat(tmp_path / "c.mat", {"problem": arrays | {"names": np.array(["x", "y"], object), "intcon": []}})
    for name in ("a.npz", "b.mat", "c.mat"):
        assert solved(tmp_path / name) == quadratic_program(**ARRAYS)


def test_one_number_bounds_all_variables(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"H": -2 * np.eye(3), "lb": 0, "ub": 2})
    assert solved(tmp_path / "a.mat").value() == -12


def test_doubles_keep_their_shortest_decimals(tmp_path):
    (path := tmp_path / "a.lp").write_text("Minimize\n 1e-30 x + [ 0.33333333333333331 x * y ] / 2\nEnd\n")
    program = read_program(path)
    assert program["H"][0][1] == QQ(3333333333333333) / (2 * 10**16) and program["f"][0] == QQ(10) ** -30


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (LP, "End", "Generals\n y\nEnd", "integer variables.*: y"),
        (LP, "End", "SOS\n s1: S1:: x:1 y:2\nEnd", "SOS"),
        (LP, "c1: x + y", "c1: x + [ y^2 ]", "[Qq]uadratic"),
        (LP, "c1: x + y", "c1: x + y + 2", "constant"),
        (LP, "0.5", "0.50000000000000000001", "does not fit a double"),
        (LP, "0.5", "9007199254740993", "does not fit a double"),
        (LP, "0.5", "1e-400", "does not fit a double"),
        (LP, "c1: x + y", "c1: x + y + 1e17 + 1 - 1e17", "constant"),
        (LP, "c1: x + y", "c1: 2 (x + y)", "'.x' would be taken for the name"),
        (LP, "c1: x + y", "c1: x + 1,5y", "would be taken for the name"),
        (LP, "c1: x + y", "c1: x\N{NO-BREAK SPACE}+ y", "would be taken for the name"),
        (LP, "c1: x + y", "c1: x² + y", "would be taken for the name"),
        (LP, " c1:", " x + x <= 9\n" * 11 + " c1: 1 +", "over ten rows"),
        (MPS, "c3 -2", "c3 -2\n    x c9 1", "lines of the variable x must stand together"),
        (LP, "Maximize", "Hello", "LP file"),
        (LP, LP, "", "LP file"),
        (LP, "+ 3 ", "".join(f"+ z{k} " for k in range(500)), "beyond the limit"),
        (MPS, "    MAX", "    MXA", "sense of the objective is 'MXA'"),
        (MPS, "NAME same", "*SENSE:Minimize\nNAME same", "both as min and as max"),
        (MPS, "ROWS\n N obj", "OBJNAME other\nROWS\n N obj\n N other", "the objective is the row other"),
        (MPS, " UP bound x 4", " UP bound z 4", "bound on z"),
        (MPS, " UP bound x 4", " UP bound c1 4", "bound on c1"),
        (MPS, " UP bound x 4", " UP other x 4", "BOUNDS has two sets"),
        (MPS, " UP bound x 4", " MI bound x", "lower bound on x is a duplicate"),
        (MPS, " UP bound x 4", " UP bound x 4,5", "'4,5' is not a number"),
        (MPS, "    rhs obj", "    other obj", "RHS has two sets"),
        (MPS, "    rhs obj", "    rhs z", "line 14: z is not in the section ROWS"),
        (MPS, "    y y -1", "    y x 0.45", "entry for x is a duplicate"),
        (MPS, "c3 -2", "c3", "line 11: .* one or two pairs"),
        (MPS, " E c3", " E c1", "two rows called c1"),
        (MPS, "OBJSENSE\n    MAX", "MAXIMIZE", "line 2: 'MAXIMIZE' is in no section"),
        (MPS, "QUADOBJ", "ENDATA\nNAME same\nQUADOBJ", "goes on after ENDATA"),
        (MPS, "ENDATA", "", "cut short"),
        (MPS, "QUADOBJ", "QSECTION c1", "only the objective"),
        (MPS, "QUADOBJ", "QCMATRIX c1", "QCMATRIX is not supported"),
        (MPS, "QUADOBJ", "QMATRIX", "symmetr"),
        (MPS, "    y c1", "    m 'MARKER' 'INTORG'\n    y c1", "integer variables.*: y"),
        (MPS, "c1", "c 1", "name with a space"),
        (MPS, "    x c3 1", "    x c3 1 c1 5", "duplicate"),
        (MPS, " UP bound x 4", " BV bound x", "integer variables|duplicate"),
    ],
    ids=lambda value: value[:12].strip(),
)
def test_nothing_is_dropped_or_changed(tmp_path, text, old, new, message):
    (path := tmp_path / "a").write_text(text.replace(old, new))
    with pytest.raises(ValueError, match=f"^{path}: .*(?:{message})"):
        read_program(path)


@pytest.mark.parametrize("seed", range(20))
def test_sums_of_numerals_of_any_sizes_are_exact(tmp_path, seed):
    rng = random.Random(seed)
    numerals = [rng.choice("+-") + repr(rng.random() * 10.0 ** rng.randint(-25, 25)) for _ in range(3)]
    total, (side, width, _) = sum(map(Fraction, numerals)), map(Fraction, numerals)

    def terms(name):
        return " ".join(f"{x} {name}" for x in numerals)

    text = f"Min\n {terms('x')} + x {terms('')} + [ {terms('x * y')} ] / 2\nST\n {terms('y')} - y <= 1\nEnd\n"
    (path := tmp_path / "a").write_text(text)
    found = read_program(path)
    numbers = found["f"][0] - 1, found["constant"], 2 * found["H"][0][1], found["A"][0][1] + 1
    assert [Fraction(str(x)) for x in numbers] == [total] * 4
    path.write_text(MPS.replace("rhs c1 0.1", f"rhs c1 {numerals[0]}").replace("c1 0.3", f"c1 {numerals[1]}"))
    assert [Fraction(str(x)) for x in read_program(path)["b"]] == [side, abs(width) - side]


@pytest.mark.parametrize("name", ["name", "RHS", "OBJSENSE", "ENDATA", "1e5", "inf", "a\\b"])
def test_any_word_is_a_name_in_mps(tmp_path, name):
    (path := tmp_path / "a").write_text(MPS.replace(" y", f" {name}").replace("c1", name).replace("rhs", name))
    assert solved(path) == quadratic_program(**ARRAYS | {"names": ["x", name]})


def test_a_variable_with_only_quadratic_terms_need_not_be_declared(tmp_path):
    text = MPS.replace("    y y -1", "    y y -1\n    z z 5")
    (path := tmp_path / "a").write_text(text.replace(" FR bound y", " FR bound y\n UP bound z 7"))
    found = read_program(path)
    assert (found["names"], found["H"][2], found["upper"]) == (["x", "y", "z"], [0, 0, 5], [4, None, 7])
    path.write_text(text)
    with pytest.warns(UserWarning, match="z is not in the section COLUMNS"):
        read_program(path)


def test_mps_in_other_layouts(tmp_path):
    ranges = "RANGES\n    range c1 0.3\n"
    for text in (
        MPS.replace(ranges, "").replace("RHS\n", ranges + "RHS\n"),
        MPS.replace(" rhs", "").replace(" range", "").replace(" bound", ""),
        MPS.replace("\n    ", "\n* a comment\n").replace("0.45", "4.5D-1"),
        MPS.replace("QUADOBJ", "QMATRIX\n y x 0.45"),
        MPS.replace("QUADOBJ", "QSECTION obj"),
    ):
        (path := tmp_path / "a").write_text(text)
        assert solved(path) == quadratic_program(**ARRAYS)


@pytest.mark.parametrize("sense", ["OBJSENSE MAXIMIZE", "OBJSENSE\nmax", "*SENSE:Maximize"])
def test_each_way_to_ask_for_a_maximum(tmp_path, sense):
    (path := tmp_path / "a.mps").write_text(MPS.replace("OBJSENSE\n    MAX", sense))
    assert solved(path) == quadratic_program(**ARRAYS)


def test_a_full_matrix_need_not_be_quite_symmetric(tmp_path):
    (path := tmp_path / "a").write_text(MPS.replace("QUADOBJ", "QMATRIX\n y x 0.45000000000000007"))
    assert read_program(path)["H"][0] == [QQ("1/10"), QQ("45/100") + QQ("35") / 10**18]


def test_names_with_indices(tmp_path):
    (path := tmp_path / "a.lp").write_text("\\ {a comment}\n" + LP.replace(" x", " x[0,1]"))
    assert solved(path) == quadratic_program(**ARRAYS | {"names": ["x[0,1]", "y"]})


def test_an_object_in_a_structure_is_not_passed_over(tmp_path):
    bound = scipy.io.matlab.MatlabObject(np.array([(0.0,)], [("value", object)]), "Bound")
    scipy.io.savemat(tmp_path / "a.mat", {"problem": {"f": 1, "lb": bound}})
    with pytest.raises(ValueError, match="lb holds objects"):
        read_program(tmp_path / "a.mat")


def test_a_second_objective_is_not_passed_over_in_silence(tmp_path):
    (path := tmp_path / "a.mps").write_text(MPS.replace(" N obj", " N obj\n N other"))
    with pytest.warns(UserWarning, match="several rows of type N"):
        read_program(path)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"P": [[1]], "q": [1]}, "'P' has no meaning"),
        ({"f": [1], "intcon": [1]}, "integer variables"),
        ({"f": [1], "lb": [0], "LB": [1]}, "given twice"),
        ({"A": [[1]], "b": [1]}, "no objective"),
        ({"f": np.array([QQ(1)], object)}, "holds objects"),
        ({"f": [1], "constant": [1, 2]}, "one number"),
    ],
)
def test_faulty_arrays(tmp_path, arrays, message):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(ValueError, match=message):
        read_program(tmp_path / "a.npz")
