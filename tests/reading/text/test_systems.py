"""What other systems print and what people type in them, and texts with several matrices."""

import numpy as np
import pytest
import scipy.sparse
import sympy

from sage_cpfactor import RoundedInputWarning, parse_matrices, parse_matrix, read_matrix
from sage_cpfactor._sage import AA, QQ, matrix
from sage_cpfactor.reading import limits

A = matrix(QQ, [[7, 2, 1], [2, 3, 0], [1, 0, 9]])
B = matrix(QQ, [[2, 1], [1, 5]])
ARRAY = np.array(A.rows(), dtype=int)
ROWS, LISTS, MATLAB = "7 2 1\n2 3 0\n1 0 9\n", str(ARRAY.tolist()), "[7 2 1; 2 3 0; 1 0 9]"
BRACES = LISTS.replace("[", "{").replace("]", "}")
R = "     [,1] [,2] [,3]\n[1,]    7    2    1\n[2,]    2    3    0\n[3,]    1    0    9\n"
TEX = r"\begin{pmatrix}7&2&1\\2&3&0\\1&0&9\end{pmatrix}"
OTHER_TEX = r"\begin{bmatrix}2&1\\1&5\end{bmatrix}"
SAVED = "# Created by Octave\n# name: A\n# type: matrix\n# rows: 3\n# columns: 3\n" + ROWS
MARKET = "%%MatrixMarket matrix array unsigned-integer symmetric\n3 3\n7\n2\n1\n3\n0\n9\n"


def listed(form, separator="\n", base=1, upper=False):
    places = [(i, j) for j in range(3) for i in range(3) if A[i, j] and (i <= j or not upper)]
    return separator.join(form.format(i=i + base, j=j + base, x=A[i, j], k=k) for k, (i, j) in enumerate(places, 1))


TEXTS = {
    "R, source": "A <- matrix(\n  c(7, 2, 1,\n    2, 3, 0,\n    1, 0, 9),\n  nrow = 3, byrow = TRUE\n)",
    "R, rbind": "rbind(c(7, 2, 1), c(2, 3, 0), c(1, 0, 9))",
    "R, dput": "structure(c(7L, 2L, 1L, 2L, 3L, 0L, 1L, 0L, 9L), dim = c(3L, \n3L), "
    'dimnames = list(NULL, c("a", "b", "c")))',
    "R, data frame": 'structure(list(a = c(7, 2, 1), b = c(2, 3, 0), c = c(1, 0, 9)), class = "data.frame")',
    "R, wrapped": "  a b\na 7 2\nb 2 3\nc 1 0\n  c\na 1\nb 0\nc 9\n",
    "R, sparse": '3 x 3 sparse Matrix of class "dgCMatrix"\n\n[1,] 7 2 1\n[2,] 2 3 .\n[3,] 1 . 9',
    "R, summary": '3 x 3 sparse Matrix of class "dsCMatrix", with 5 entries\n  i j x\n'
    + listed("{k} {i} {j} {x}", upper=True),
    "R, upper triangle removed": "  a  b  c\na 7 NA NA\nb 2  3 NA\nc 1  0  9",
    "R, knitted": "## " + R.replace("\n[", "\n## ["),
    "R, transcript": "> A <- matrix(c(7,2,1,\n+ 2,3,0,1,0,9), 3)\n> A\n" + R,
    "Octave, wrapped": "A =\n\n Columns 1 and 2:\n\n 7 2\n 2 3\n 1 0\n\n Column 3:\n\n 1\n 0\n 9\n",
    "Octave, sparse": "Compressed Column Sparse (rows = 3, cols = 3, nnz = 7 [78%])\n\n"
    + listed("  ({i}, {j}) -> {x}"),
    "Octave, saved": SAVED + "\n\n# name: n\n# type: scalar\n3\n\n\n# name: t\n# type: string\n# elements: 1\nhi\n",
    "Octave, saved integers": "# name: A\n# type: int32 matrix\n# ndims: 2\n 3 3\n" + ROWS.replace(" ", "\n"),
    "Octave, saved sparse": "# name: A\n# type: sparse matrix\n# nnz: 7\n# rows: 3\n# columns: 3\n"
    + listed("{i} {j} {x}"),
    "MATLAB, sparse": "S =\n\n" + listed("   ({i},{j})        {x}"),
    "MATLAB, script": f"clear;\nA = {MATLAB};\nb = [1; 2; 3];\ndisp(A)",
    "MATLAB, transcript": f">> A = {MATLAB}\n\nA =\n\n{ROWS}",
    "Julia, printed": "3×3 SparseMatrixCSC{Int64, Int64} with 7 stored entries:\n 7  2  1\n 2  3  ⋅\n 1  ⋅  9",
    "Julia, typed": "const A = Symmetric(Rational{Int64}[7//1 2 1; 2 3 0; 1 0 9])",
    "Julia, sparse": f"sparse([{listed('{i}', ', ')}], [{listed('{j}', ', ')}], [{listed('{x}', ', ')}], 3, 3)",
    "Maple, printed": "       [7  2  1]\n       [       ]\n  A := [2  3  0]\n       [       ]\n       [1  0  9]",
    "Maple, columns": "A := <<7, 2, 1> | <2, 3, 0> | <1, 0, 9>>;",
    "Maple, lprint": f"Matrix(3,3,{{{listed('({i}, {j}) = {x}', ', ')}}},datatype = anything,shape = []):",
    "Macaulay2": f"i1 : matrix{BRACES}\n\no1 = | 7 2 1 |\n     | 2 3 0 |\n     | 1 0 9 |\n\n"
    "      3   3\no1 : Matrix ZZ",
    "Mathematica, sparse": f"SparseArray[{{{listed('{{{i}, {j}}} -> {x}', ', ')}}}, {{3, 3}}]",
    "Maxima": "(%i1) A: matrix([7,2,1],[2,3,0],[1,0,9]);",
    "PARI": "\x1b[0;35m%1 = \n[7 2 1]\n\n[2 3 0]\n\n[1 0 90.0 E-1]\n\x1b[0m",
    "PARI, TeX": "\\pmatrix{\n 7&2&1\\cr\n 2&3&0\\cr\n 1&0&\\frac{18}{2}\\cr\n }",
    "Sage, dictionary": f"matrix(QQ, 3, 3, {{{listed('({i}, {j}): {x}', ', ', 0)}}})",
    "NumPy, reshaped": f"np.array({ARRAY.ravel().tolist()}).reshape(3, 3)",
    "SciPy": str(scipy.sparse.csr_matrix(ARRAY)),
    "pandas, wrapped": "   0  1  \\\n0  7  2   \n1  2  3   \n2  1  0   \n\n   2  \n0  1  \n1  0  \n2  9  ",
    "pandas, labels with spaces": "         New York  Bonn  La Paz\nNew York  7  2  1\nBonn  2  3  0\nLa Paz  1  0  9",
    "pandas, no heading": "0,7,2,1\n1,2,3,0\n2,1,0,9",
    "pandas, columns": '{"x":{"x":7,"y":2,"z":1},"y":{"z":0,"x":2,"y":3},"z":{"x":1,"y":0,"z":9}}',
    "pandas, split": f'{{"columns":[0,1,2],"index":[0,1,2],"data":{LISTS}}}',
    "pandas, records": '{"a":7,"b":2,"c":1}\n{"a":2,"b":3,"c":0}\n{"a":1,"b":0,"c":9}',
    "pandas, LaTeX": "\\begin{tabular}{lrrr}\n\\toprule\n & 0 & 1 & 2 \\\\\n\\midrule\n"
    "0 & 7 & 2 & 1 \\\\\n1 & 2 & 3 & 0 \\\\\n2 & 1 & 0 & 9 \\\\\n\\bottomrule\n\\end{tabular}",
    "JSON with a shape": f'{{"shape": [3, 3], "data": {ARRAY.ravel().tolist()}}}',
    "Matrix Market": MARKET,
    "triplets": listed("{i} {j} {x}"),
    "triplets with a heading": "row,col,value\n" + listed("{i},{j},{x}", base=0, upper=True),
    "stars below": "7 2 1\n* 3 0\n* * 9",
    "stars above": r"\begin{bmatrix} 7 & \ast & \ast \\ 2 & 3 & \ast \\ 1 & \cdot & 9 \end{bmatrix}",
    "operators in plain rows": "7 3 - 2/2 1\n3 - 2/2 3 0\n1 0 3^2",
    "a frame": "┌       ┐\n│ 7 2 1 │\n│ 2 3 0 │\n│ 1 0 9 │\n└       ┘",
    "a PDF": "A =\n\uf8eb\n\uf8ed\n" + ROWS + "\uf8f6\n\uf8f8",
    "Stata": "     |  a  b  c\n-----+---------\n   a |  7\n   b |  2  3\n   c |  1  0  9",
    "numbered rows": "Row 1: 7 2 1\nRow 2: 2 3 0\nRow 3: 1 0 9",
    "an empty column": "7,,2,1\n2,,3,0\n1,,0,9",
    "JSON with a heading": '[["", "a", "b", "c"], ["a", 7, 2, 1], ["b", 2, 3, 0], ["c", 1, 0, 9]]',
    "NumPy, a string": f"np.matrix('{MATLAB[1:-1]}')",
    "sym for a triangle": r"\begin{pmatrix} 7 & 2 & 1 \\ & 3 & 0 \\ \text{sym} & & \boxed{9} \end{pmatrix}",
    "YAML": "- [7, 2, 1]\n- [2, 3, 0]\n- [1, 0, 9]",
}


@pytest.mark.parametrize("name", TEXTS)
def test_every_system_gives_the_matrix(name):
    assert parse_matrix(TEXTS[name]) == A


@pytest.mark.parametrize(
    "printer", [str, sympy.latex, sympy.mathematica_code, sympy.octave_code, sympy.julia_code, sympy.maple_code]
)
def test_roots_as_sympy_prints_them(printer):
    x = (1 + sympy.sqrt(5)) / 2
    M = parse_matrix(printer(sympy.Matrix([[x, sympy.sqrt(2) / 3], [sympy.sqrt(2) / 3, 1]])))
    assert M.list() == [(1 + AA(5).sqrt()) / 2, AA(2).sqrt() / 3, AA(2).sqrt() / 3, 1]


@pytest.mark.parametrize(
    "text",
    [
        f"{ROWS}\n2 1\n1 5",
        f"# first\n{ROWS}# second\n2 1\n1 5",
        f"Matrix 1\n{ROWS}Matrix 2\n2 1\n1 5",
        f"3 3\n{ROWS}2 2\n2 1\n1 5",
        f"A =\n{ROWS}b =\n1\n2\nB =\n\n 1.0e-01 *\n\n20 10\n10 50",
        "7\n2 3\n1 0 9\n\n2\n1 5",
        ",a,b,c\na,7,2,1\nb,2,3,0\nc,1,0,9\n,,,\n,x,y,\nx,2,1,\ny,1,5,",
        f"[[1]]\n{R}\n[[2]]\n     [,1] [,2]\n[1,]    2    1\n[2,]    1    5",
        f"{A}\n\n{B}",
        f"A = {MATLAB}; B = [4 2; 2 10]/2;",
        f"[{LISTS}, [[2, 1], [1, 5]]]",
        f"[{MATLAB}, [2, 1; 1, 5]]",
        repr({"A": ARRAY, "B": np.array([[2, 1], [1, 5]])}),
        f"Let A = {LISTS} and B = [[2, 1], [1, 5]].",
        f'{{"A": {LISTS}, "v": [[1, 2]], "B": [[2, 1], [1, 5]]}}',
        f'{{"matrix": {LISTS}}}\n{{"matrix": [[2, 1], [1, 5]]}}',
        f"Let $A = {TEX}$ and $B = {OTHER_TEX}$.",
        rf"{TEX} \qquad {OTHER_TEX}",
        SAVED + "# name: B\n# type: matrix\n# rows: 2\n# columns: 2\n2 1\n1 5",
        MARKET + "%%MatrixMarket matrix array real general\n2 2\n2\n1\n1\n5",
    ],
)
def test_several_matrices(text):
    assert parse_matrices(text) == [A, B]
    with pytest.raises(ValueError, match="there are 2 matrices, .*: parse_matrices reads them all"):
        parse_matrix(text)


@pytest.mark.parametrize(
    "text",
    [
        "[\n[2 1]  [ 4  2]\n[1 5], [ 2 10]\n]",
        "structure(c(2, 1, 1, 5, 4, 2, 2, 10), dim = c(2L, 2L, 2L))",
        "ans(:,:,1) =\n\n 2 1\n 1 5\n\nans(:,:,2) =\n\n 4 2\n 2 10",
        "# name: T\n# type: matrix\n# ndims: 3\n 2 2 2\n2\n1\n1\n5\n4\n2\n2\n10",
    ],
)
def test_stacks(text):
    assert parse_matrices(text) == [B, 2 * B]


@pytest.mark.parametrize(
    "form", ["P =\n1 2\n3 4\n\nQ_1 =\n{}", "P = [1 2; 3 4]\nQ_1 = [{}]", "$P\n1 2\n3 4\n\n$Q_1\n{}"]
)
def test_a_name_chooses_and_an_error_says_which(tmp_path, form):
    path = tmp_path / "both"
    path.write_text(form.format(ROWS))
    assert read_matrix(path, name="Q_1") == A
    with pytest.raises(ValueError, match=r"both: matrix P: the entry at line [12], .* must be symmetric"):
        read_matrix(path)


def test_several_matrices_warn_once():
    with pytest.warns(RoundedInputWarning, match="line 4, column 1") as caught:
        parse_matrices("1 0\n0 1\n\n" + "0.3333333333333333 0\n0 1\n\n" * 2)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "line", "column", "message"),
    [
        (TEXTS["R, wrapped"].replace("9", "9O"), 8, 3, "not a number"),
        (TEXTS["Octave, wrapped"].replace("9", "NaN"), 13, 2, "not a number"),
        (TEXTS["Octave, wrapped"].replace("Column 3", "Column 4"), 9, 1, "column 3 should come next"),
        (TEXTS["Octave, sparse"].rpartition("\n")[0], 3, 1, "promises 7 entries"),
        (TEXTS["pandas, LaTeX"].replace("9", "?"), 7, 13, "not a number"),
        (SAVED[:-2], 6, 1, "promise 9 numbers"),
        (f"{ROWS}\n2 1\n1 5x", 6, 3, "not a number"),
        (f"A =\n{ROWS}\nB =\n2 1\n1 -", 8, 3, "not a number"),
        ("  (0, 0)\t4\n  :\t:\n  (9, 9)\t1", 2, 1, "truncated"),
        ("  (0, 0)\t4\n  (0, 1)\t1\n  (1, 1)\t1", 2, 10, "must be symmetric"),
        ("  (1,1) 4\n  (9999,9999) 1", 1, 1, "2,000 rows"),
        (listed("{i} {j} {x}", upper=True), 1, 1, "put the line 'i j x' above"),
        ("7 * 1\n2 3 0\n1 0 9", 1, 3, "stars may stand only"),
        ("7 - 1\n- 3 0\n1 0 9", 1, 3, "not a number"),
        ("1 0\n0 1\n2 1\n1 2", 1, 1, "put a blank line between them"),
        ("1 2\n3 4\n\n5 6\n7 8", 1, 3, "must be symmetric"),
        ("0,1,2\n1,2,5", 1, 1, "2 rows of 3 entries"),
        ("matrix(c(7, 2, 1, 3, 0, 9), 3)", 1, 9, "6 entries for a size of 3 by 3"),
        (f"pd.DataFrame({LISTS}, index=['b', 'a', 'c'], columns=['a', 'b', 'c'])", 1, 49, "another order"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults_are_located(text, line, column, message):
    with pytest.raises(ValueError, match=f"line {line}, column {column}\\b.*{message}"):
        parse_matrices(text)


def test_the_limits_are_for_all_matrices_together(monkeypatch):
    with pytest.raises(ValueError, match="10,000 matrices"):
        parse_matrices("[1 0; 0 1]\n" * 10_001)
    monkeypatch.setattr(limits, "MAX_TOTAL_ENTRIES", 1000)
    with pytest.raises(ValueError, match="entries in all"):
        parse_matrices("%%MatrixMarket matrix coordinate real general\n20 20 0\n" * 3)
