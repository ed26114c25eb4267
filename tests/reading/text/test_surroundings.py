"""Factors, totals and operations: what is clear is applied, and nothing is dropped in silence."""

import pytest

from sage_cpfactor import parse_matrix
from sage_cpfactor._sage import AA, QQ, matrix
from sage_cpfactor.reading.digits import last_digit

A = matrix(QQ, [[7, 2, 1], [2, 3, 0], [1, 0, 9]])
BODIES = {
    "<rows>": "7 2 1\n2 3 0\n1 0 9",
    "<lists>": "[[7, 2, 1], [2, 3, 0], [1, 0, 9]]",
    "<matlab>": "[7 2 1; 2 3 0; 1 0 9]",
    "<tex>": r"\begin{pmatrix} 7&2&1 \\ 2&3&0 \\ 1&0&9 \end{pmatrix}",
}
FACTORS = {
    QQ("1/8"): [
        *("A = 1/8 *\n<rows>", "1/8 ×\n<rows>", "<rows>\n/ 8", "A = 1/8 *\n<lists>", "1/8*<lists>", "<matlab> ./ 8"),
        *("np.array(<lists>) / 8", "matrix(QQ, <lists>/4)/2", "<matlab> // 8", r"\frac18<tex>", "A = 1/8\n<tex>"),
        *(r"$B = \tfrac{1}{8} \cdot <tex>.$", "<tex>/8", "matrix(c(7,2,1,2,3,0,1,0,9)/8, 3)"),
        "        ⎛7 2 1⎞\nA = 1/8 ⎜2 3 0⎟\n        ⎝1 0 9⎠",
    ],
    QQ(-1): ["A = -\n<rows>", "-<lists>", "A = -<tex>", "A = -np.array(<lists>)"],
    QQ(100): [
        "A =\n\n  1.0e+02 *\n\n<rows>",
        "Common scale factor is 100\n<rows>",
        r"<tex> \times 10^2",
        "<rows>\nx 10^2",
    ],
    AA(2).sqrt(): [r"\sqrt2<tex>", "<matlab> * sqrt(2)"],
    QQ(1): [
        *(f"{title}\n<rows>" for title in ("n = 3", "N = 250", "alpha = 1/2", "A = B B^T", "A = 3×3", "seed = 42")),
        *(f"{title}\n<rows>" for title in ("Total variance explained", "A 10 x 10 example", "# A = 1/8", "Σ =")),
        *("<rows>\nAll rights reserved 2020", "Let A = <lists> be given.", "A = <matlab>';\ndisp(A)"),
        *(r"<tex>^\top \succeq 0", r"<tex> \qquad (2)", "The matrix <tex> is positive."),
        *(
            "\\[\n<tex>\n\\]",
            r"\left({<tex>}\right)",
            "<tex> over the rationals",
            "<lists> // 2020",
            "A = <matlab>\nisposdef(A)",
        ),
        *("scale = 2\nA = <lists>", '{"A": <lists>, "runs": [{"n": 1, "m": 2}, {"n": 3, "m": 4}]}'),
    ],
}
DOUBTS = {
    "could be a factor": [
        *(f"{title}\n<rows>" for title in ("A = 1/8", "Q = 2", "Let A = 1/n", "Scale: 1000", "Values (×10⁻³)")),
        *(f"{title}\n<rows>" for title in ("A = (1/8)", "A^{-1} = 1/8", "All entries / 8", "Common denominator 8")),
        *("Entries multiplied by 100\n<rows>", "<rows>\nTo be divided by 8.", "A = 1/8\n<lists>", "cov = 1/8\n<tex>"),
        *("1. <lists>", "1. <tex>", r"$\frac18$ $<tex>$", "factor,0.5\n7,2,1\n2,3,0\n1,0,9"),
    ],
    "is not a number times": ["A = c *\n<rows>", "A = B - ...\n<matlab>"],
    "if it is a factor": ["1/8\n<rows>"],
    "not a number times the matrix": [
        *("A = I -\n<rows>", "1 - <lists>", "8/<matlab>", "<matlab>^2", "<matlab> * <matlab>", "A += <lists>"),
        *(r"\lambda<tex>", "A = ab <tex>", "<tex>^{-1}", "<tex> + I", r"\det<tex>", r"A = \text{inv} <tex>"),
    ],
    "may change": [
        *("A = <matlab>;\nA(1,1) = 0;", "A = <lists>\nA /= 8", "<lists> mod 3", "<tex> squared", "sqrt(<matlab>)"),
        "np.array(<lists>) // 2",
        "A = np.linalg.inv(\n<lists>\n)",
    ],
    "part of a sum": ["<tex><tex>", "<tex> + <tex>", r"<tex> \\ + I", "<lists>\n+ <lists>", r"<tex>/8 \quad <tex>"],
    "could multiply or divide": ['{"scale": 8, "matrix": <lists>}'],
    "would make integers": ["np.array([[1.5, 0], [0, 1]], dtype=int)", "int32([1.5 0; 0 1])"],
    "not the sums": [",a,b,Total\na,1,2,4\nb,2,3,5\nTotal,4,5,9"],
    "are the sums or the means": [",a,b,Sum of both\na,1,2,3\nb,2,3,5\nSum of both,3,5,8"],
    "looks like a date": ["1,2024-01-02\n2024-01-02,1", "1 1/2/24\n1/2/24 1"],
    "as in accounting": ["1,(0.5)\n(0.5),1"],
    "have run together": ["1.0-0.5\n-0.5 1.0"],
    "mark of a footnote": ["1 0.5²\n0.5² 1"],
    "where the entries end": ["[2 - 1; -1 2]"],
}


def filled(text):
    for mark, body in BODIES.items():
        text = text.replace(mark, body)
    return text


@pytest.mark.parametrize(("factor", "text"), [(c, text) for c, texts in FACTORS.items() for text in texts], ids=str)
def test_a_clear_factor_is_applied(factor, text):
    assert parse_matrix(filled(text)) == factor * A


@pytest.mark.parametrize(("cause", "text"), [(cause, text) for cause, texts in DOUBTS.items() for text in texts])
def test_what_is_not_clear_is_refused(cause, text):
    with pytest.raises(ValueError, match=f"line .*{cause}"):
        parse_matrix(filled(text))


def test_a_common_factor_moves_the_last_digit():
    assert last_digit(parse_matrix("1.0e+03 *\n2.0000 0.1255\n0.1255 3.0000")) == QQ("1/10")


@pytest.mark.parametrize(
    "text",
    [
        ",x,y,z,Total\nx,7,2,1,10\ny,2,3,0,5\nz,1,0,9,10\nTotal,10,5,10,25",
        ";x;y;z;Summe\nx;7;2;1;10\ny;2;3;0;5\nz;1;0;9;10\nSumme;10;5;10;",
        ",All,x,y,z\nAll,25,10,5,10\nx,10,7,2,1\ny,5,2,3,0\nz,10,1,0,9",
        ",y,x,z,Total\nx,2,7,1,10\ny,3,2,0,5\nz,0,1,9,10\nTotal,5,10,10,25",
        ",x,y,z\nx,7,2,1\ny,2,3,0\nz,1,0,9\n**Total**,10,5,10",
        "x,7,2,1,10\ny,2,3,0,5\nz,1,0,9,10\nSum,10,5,10,25",
        "x,y,z,Total\n7,2,1,10\n2,3,0,5\n1,0,9,10\n10,5,10,25",
        "  x y z Row Total\nx 7 2 1 10\ny 2 3 0 5\nz 1 0 9 10\nColumn Total 10 5 10 25",
        "col_0  0  1  2  All\nrow_0\n0  7  2  1  10\n1  2  3  0  5\n2  1  0  9  10\nAll  10  5  10  25",
        ",x,y,z,All\nx,7,2,1,3.33\ny,2,3,0,1.67\nz,1,0,9,3.33\nAll,3.33,1.67,3.33,2.78",
        r"\begin{tabular}{lrrrr} &x&y&z&$\Sigma$\\ x&7&2&1&10\\ y&2&3&0&5\\ z&1&0&9&10\\ \end{tabular}",
    ],
)
def test_labelled_totals_are_left_out(text):
    assert parse_matrix(text) == A


@pytest.mark.parametrize(
    "text",
    ["1 2 3\n2 3 5\n3 5 8", ",x,y,z\nx,1,2,3\ny,2,3,5\nz,3,5,8", ",x,y,Total\nx,1,.2,.7\ny,.2,1,.8\nTotal,.7,.8,1"],
)
def test_other_rows_stay(text):
    assert parse_matrix(text).nrows() == 3
