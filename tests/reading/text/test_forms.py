"""Every text form, and the faults and ambiguities that must not be read as a matrix."""

import io
import json

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from sage_cpfactor import parse_matrix
from sage_cpfactor._sage import QQ, latex, matrix
from sage_cpfactor.reading.values import RoundedInputWarning

pytestmark = pytest.mark.filterwarnings("error::sage_cpfactor.inputs.RoundedInputWarning")

A = matrix(QQ, [[4, "-1/2", 0], ["-1/2", 5, 7], [0, 7, "3/2"]])
FLOATS = np.array([[float(x) for x in row] for row in A])
PLAIN = "4 -1/2 0\n-1/2 5 7\n0 7 3/2\n"
CSV = "4,-0.5,0\n-0.5,5,7\n0,7,1.5\n"
LISTS = "[[4, -1/2, 0], [-1/2, 5, 7], [0, 7, 3/2]]"
TEX = r"4 & -\frac{1}{2} & 0 \\ \dfrac{-1}{2} & 5 & 7 \\ 0 & 7 & \tfrac32"
MARKET = "%%MatrixMarket matrix coordinate real symmetric\n"


def labelled(corner, columns, rows, separator=","):
    lines = [f"{label},{line}" for label, line in zip(rows, CSV.split())]
    return "\n".join([corner + ",".join(columns), *lines]).replace(",", separator)


def subdivided():
    B = A.__copy__()
    B.subdivide([1], [2])
    return B.str()


FORMS = {
    "plain": PLAIN,
    "size line": "3 3\n" + PLAIN,
    "order line": "3\n" + PLAIN,
    "size and one line": "3 3\n" + PLAIN.replace("\n", " "),
    "size and one column": "3 3\n" + PLAIN.replace(" ", "\n"),
    "comments": "# A\n\n% B\n// C\n4 -1/2 0 # 1\n\n-1/2 5 7 % two\n/* 3\n4 */ 0 7 3/2",
    "title and footnote": "Example 2\n=========\n" + PLAIN + "Source: the paper of 2020",
    "title with numbers": "Example 2.3 (3 x 3)\n" + PLAIN,
    "fenced json": f'```json\n{{"A": {FLOATS.tolist()},}}\n```',
    "bracketed title and footnote": "(1) Example\n" + PLAIN + "[3 rows x 3 columns]",
    "latex decimal comma": r"\begin{pmatrix} 4 \\ -0{,}5 & 5 \\ 0 & 7 & 1{,}5 \end{pmatrix}",
    "typography": PLAIN.replace("-", "\u2212").replace(" ", "\xa0"),
    "exponents": "4E0 -5E-1 0.0\n-.5 +5 0.7D+01\n0 7. 15e-1",
    "csv": CSV,
    "csv with spaces": CSV.replace(",", ", "),
    "quoted csv": "\n".join(",".join(f'"{x}"' for x in line.split(",")) for line in CSV.split()),
    "trailing separators": "Title,,,\n,,,\n" + CSV.replace("\n", ",\n") + ",,,\n",
    "empty first column": "\n".join("," + line for line in CSV.split()),
    "tsv": CSV.replace(",", "\t"),
    "tabs for alignment": CSV.replace(",", "\t\t"),
    "semicolons": "sep=;\n" + CSV.replace(",", ";"),
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CSV.replace(",", " ").replace(".", ","),
    "quoted decimal commas": '4,"-0,5",0\n"-0,5",5,7\n0,7,"1,5"',
    "columns in another order": "z,x,y,name\n0,4,-0.5,x\n7,-0.5,5,y\n1.5,0,7,z",
    "a column of remarks": ";x;y;z;Remarks\nx;4;-0,5;0;checked\ny;-0,5;5;7;\nz;0;7;1,5;see page 3",
    "bold labels, and units": "||Y|X|Z|\n||m|s|m|\n|**x**|-0.5|4|0|\n|**y**|5|-0.5|7|\n|**z**|7|0|1.5|",
    "a title that lists the labels": "The covariances of x, y, z\n" + labelled(",", "xyz", "xyz"),
    "a footnote with a comma": labelled(",", "xyz", "xyz") + "\nSource: survey, 2020",
    "column labels": "x,y,z\n" + CSV,
    "row labels": labelled("", "", "xyz"),
    "both labels": labelled(",", "xyz", "xyz"),
    "labels with spaces": labelled("name,", ["a 1", "a 2", "a 3"], ["a 1", "a 2", "a 3"]),
    "pandas": labelled(",", "012", "012"),
    "pandas without index": "0,1,2\n" + CSV,
    "pandas printed": labelled(",", "012", "012", "  "),
    "years": labelled("year,", ["2001", "2002", "2003"], ["2001", "2002", "2003"]),
    "r csv": labelled('"",', ['"V1"', '"V2"', '"V3"'], ['"1"', '"2"', '"3"']),
    "r printed": "     [,1] [,2] [,3]\n[1,] 4 -0.5 0\n[2,] -0.5 5 7\n[3,] 0 7 1.5",
    "markdown": "| | x | y | z |\n|--|--|--|--|\n| x | 4 | -.5 | 0 |\n| y | -.5 | 5 | 7 |\n| z | 0 | 7 | 1.5 |",
    "lower": "4\n-1/2 5\n0 7 3/2",
    "upper": "A title\n4 -1/2 0\n5 7\n3/2",
    "lower csv": "4,,\n-0.5,5,\n0,7,1.5",
    "upper csv": ",x,y,z\nx,4,-0.5,0\ny,,5,7\nz,,,1.5",
    "upper tsv": "4\t-0.5\t0\n\t5\t7\n\t\t1.5",
    "lower lists": "[[4], [-1/2, 5], [0, 7, 3/2]]",
    "json": json.dumps(FLOATS.tolist(), indent=1),
    "json strings": json.dumps([[str(x) for x in row] for row in A]),
    "json object": json.dumps({"name": "# [1] 5% //", "tags": [1], "data": {"A": FLOATS.tolist()}}, indent=1),
    "json key": json.dumps({"vectors": [[1]], "matrix": FLOATS.tolist()}),
    "python": f"import numpy as np\nA = np.array({LISTS}, dtype=float)  # done",
    "tuples": LISTS.replace("[", "(").replace("]", ",)"),
    "fractions": LISTS.replace("-1/2", "Fraction(-1, 2)"),
    "sage": f"sage: A = matrix(QQ, {LISTS})",
    "sage flat": "matrix(QQ, 3, 3, [4, -1/2, 0, -1/2,\n 5, 7, 0, 7, 3/2])",
    "gap": f"A := {LISTS};;",
    "mathematica": "(* A *) {{4, -5*^-1, 0}, {-1/2, 5.`20, 7}, {0, 7, 3/2}} // MatrixForm",
    "matlab": "A = [4 -1/2 0; -1/2, 5, 7; % row\n 0 7 ...\n 3/2];",
    "matlab without brackets": "4 -1/2 0; -1/2 5 7; 0 7 3/2",
    "matlab printed": "A =\n\n" + PLAIN,
    "sage printed": A.str(),
    "sage subdivided": subdivided(),
    "numpy repr": repr(FLOATS),
    "numpy str": str(FLOATS),
    "numpy wrapped": np.array2string(FLOATS, max_line_width=12),
    "pmatrix": rf"\begin{{pmatrix}} {TEX} \end{{pmatrix}}",
    "bmatrix": f"Let % this\n\\[ A = \\begin{{bmatrix}}\n{TEX} \\\\[2pt]\n\\end{{bmatrix}}. \\]",
    "array": rf"$\left[\begin{{array}}{{r|*{{2}}{{c}}}} \hline {TEX} \\ \hline \end{{array}}\right]$",
    "latex of sage": str(latex(A)),
    "latex triangle": r"\begin{pmatrix} \phantom{-}4 & -5\cdot10^{-1} & 0\\ & \mathbf{5} & 7\\ && 1.5\, \end{pmatrix}",
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_matrix(name):
    B = parse_matrix(FORMS[name])
    assert B == A
    assert B.base_ring() is QQ and B.is_immutable()


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("container", [np.array, scipy.sparse.coo_matrix])
def test_matrix_market_as_scipy_writes_it(container, symmetry):
    file = io.BytesIO()
    scipy.io.mmwrite(file, container(FLOATS), symmetry=symmetry, comment="a comment")
    assert parse_matrix(file.getvalue().decode()) == A


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("5", [[5]]),
        ("[5]", [[5]]),
        (",0\n0,5", [[5]]),
        ("2 2\n2 3", [[2, 2], [2, 3]]),
        ("2 2\n2 3\n3 5", [[2, 3], [3, 5]]),
        ("1,5\n5,2", [[1, 5], [5, 2]]),
        ("0 1 2\n1 5 6\n2 6 7", [[0, 1, 2], [1, 5, 6], [2, 6, 7]]),
        ("1.234,5;0\n0;1 000", [["2469/2", 0], [0, 1000]]),
        ('"1,234.5",0\n0,"1,000"', [["2469/2", 0], [0, 1000]]),
        ("1.234 0\n0 1", [["617/500", 0], [0, 1]]),
        (MARKET.replace("real", "pattern") + "2 2 1\n2 1", [[0, 1], [1, 0]]),
    ],
)
def test_texts_with_one_valid_reading(text, rows):
    assert parse_matrix(text) == matrix(QQ, rows)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 1\n5", "order 1 after a line with its size, or as an upper triangle of order 2"),
        ("1,234;0\n0;1", r"'1,234' could be 617/500 \(with decimal commas\) or 1234 \(with decimal points\)"),
        ("1.234;0\n0;1", "could be 617/500 .* or 1234"),
        ('"1,234",0\n0,1', "could be 617/500 .* or 1234"),
    ],
)
def test_ambiguity_names_both_readings(text, message):
    with pytest.raises(ValueError, match=message):
        parse_matrix(text)


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        ("", 1, 1, "no matrix"),
        ("1 2\r\n2 x", 2, 3, "'x' is not a number"),
        ("1 x\nx 1", 1, 3, "'x' is not a number"),
        ("1 2 x\n3 4\n5", 1, 5, "'x' is not a number"),
        ("x 2 3\n3 4\n5", 1, 1, "'x' is not a number"),
        ("1\n2 3\nx 5 6", 3, 1, "'x' is not a number"),
        ("1 2\nnan nan", 2, 1, "'nan' is not a number"),
        ("1\t#N/A\n2\t3", 1, 3, "'#N/A' is not a number"),
        ("1 2\n2 50 %", 2, 6, "'%' is not a number"),
        ("1 2\n2 1/0", 2, 3, "divides by zero"),
        ("1,2,3\n2,,4\n3,4,5", 2, 3, "missing"),
        ("\t2\n3\t4", 1, 1, "missing"),
        ("1 2 3\n2 4\n3 5 6", 2, 1, "has 2 entries, but needs 3"),
        ("1 2\n1 5 6\n2 6 7", 1, 1, "has 2 entries, but needs 3"),
        ("1 2\n3 4\n4 5", 1, 1, "3 rows of 2 entries"),
        ("1,5", 1, 1, "1 row of 2 entries"),
        ("3 3\n1 2 3\n2 4 5", 1, 1, "promises 3 rows"),
        ("1 2\n3 4", 1, 3, "is 2 but the entry at line 2, column 1 is 3"),
        ("1,5;0\n0;2.5", 2, 3, "decimal comma"),
        (" a b\nb 1 2\na 2 3", 1, 2, "another order"),
        (",a,b\nb,1,2\na,2,3", 2, 3, "must be symmetric"),
        (",a,b\na,1,2\nb,2,3\nb,2,3", 4, 1, "'b' is used twice"),
        (",a,b\na,1,\nb,2,", 1, 4, "the column 'b' is empty"),
        ("a,b\na,1,2\nb,3,4", 2, 5, "must be symmetric"),
        ("1,a,b\na,1,0\nb,0,1", 1, 3, "'a' is not a number"),
        (",a,b,c\na,4,1,n.a.\nb,1,4,n.a.\nc,n.a.,n.a.,n.a.", 4, 1, "'c' has no numbers"),
        (",a,b,c\na,,,\nb,0.5,,\nc,0.3,0.2,", 1, 1, "must include the diagonal"),
        ("  a b c\na\nb 0.5\nc 0.3 0.2", 1, 3, "must include the diagonal"),
        ("      b  a\nname\na     1  4\nb     4  1", 1, 7, "another order"),
        ("#,b,a\na,1,4\nb,4,1", 1, 1, "another order"),
        (",b,c,d\na,4,1,0\nb,1,4,1\nc,0,1,4", 2, 1, "'a' has no column"),
        ("age\t4\nincome\t1\t4\n% urban\t-1\t1\t4", 3, 1, "a further row"),
        (",2019,2021\n2019,1,2\n2021,2,5", 1, 2, "labels or entries"),
        (",a,b\na,1,2\nb,2,NaN", 3, 5, "'NaN' is not a number"),
        (",0,1\n0,1,2\n1,3,4", 2, 5, "must be symmetric"),
        ("1\n2 3\n- - -", 3, 1, "not a number"),
        (",a,b,c\nb,1\nc,2,3", 1, 1, "must include the diagonal"),
        (r"\begin{matrix}1{,}000\end{matrix}", 1, 15, "not a number"),
        ("[[1, 2],\n [2, true]]", 2, 6, "'true' is not a number"),
        ("[[1, 2], [2, 3]", 1, 1, "never closed"),
        ("[[1, 2], [2, 3}]", 1, 15, "expected ']'"),
        ("{{1, 2}, {2, 3}} // Inverse", 1, 18, "not a number times"),
        ("matrix(QQ, 2, 3, [1, 2, 2, 3])", 1, 18, "2 by 3"),
        (str(np.eye(40, dtype=int)), 4, 2, "truncated"),
        (repr(np.eye(40, dtype=int)), 4, 8, "truncated"),
        ('{"A": [[1, 2],\n [2, null]]}', 2, 6, "'null' is not a number"),
        ('{"A": [[1, 2] [2, 3]]}', 1, 15, "not valid JSON"),
        (r"\begin{pmatrix}2\end{pmatrix}^{-1}", 1, 30, "not a number times"),
        (r"\begin{pmatrix}1\frac12\end{pmatrix}", 1, 16, "not a number"),
        (MARKET + "2 2 2\n1 1 5", 2, 1, "promises 2 entries"),
        (MARKET + "2 2 1\n3 1 5", 3, 1, "from 1 to 2"),
        (MARKET + "2 2 2\n2 1 5\n1 2 5", 4, 1, "given twice"),
        (MARKET.replace("real", "complex"), 1, 34, "must say real"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults_are_located(text, line, column, message):
    with pytest.raises(ValueError, match=f"line {line}, column {column}\\b.*{message}"):
        parse_matrix(text)


@pytest.mark.parametrize("form", ["2 + {}", "inv({})", "matrix(GF(3), {})", "c*{}", "B = I -\n{}", "{}.inverse()"])
def test_operations_are_not_dropped(form):
    for literal in (LISTS, LISTS.replace("], ", "],\n"), f"[\n{PLAIN}]"):
        with pytest.raises(ValueError, match="line"):
            parse_matrix(form.format(literal))


def test_text_is_not_run(tmp_path):
    target = tmp_path / "made"
    for form in ("{}", "[[{}]]", "matrix(QQ, [[{}]])"):
        with pytest.raises(ValueError, match="line 1"):
            parse_matrix(form.format(f"open({str(target)!r}, 'w')"))
    assert not target.exists()


def test_printed_floats_warn_once_and_are_averaged():
    with pytest.warns(RoundedInputWarning, match="line 1, column 3.*averaged.*rounded matrix") as caught:
        B = parse_matrix("1\t0.30000000000000004\n0.3\t1")
    assert len(caught) == 1
    assert B[0, 1] == B[1, 0] == QQ(30000000000000002) / 10**17
