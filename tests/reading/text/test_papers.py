"""Matrices as papers and transcripts have them, where a factor may stand outside the formula or the rows."""

import pytest

from sage_cpfactor import parse_matrices, parse_matrix
from sage_cpfactor._sage import QQ, matrix

A = matrix(QQ, [[4, 1, 0], [1, 5, 2], [0, 2, 6]])
BODIES = {
    "<rows>": "4 1 0\n1 5 2\n0 2 6",
    "<matlab>": "[4 1 0; 1 5 2; 0 2 6]",
    "<tex>": r"\begin{pmatrix} 4&1&0 \\ 1&5&2 \\ 0&2&6 \end{pmatrix}",
}
CLEAR = {
    "1": [
        *(r"The $3\times 3$ matrix $<tex>$ is invertible.", r"$<tex>$, with determinant $0.98 \times 10^2$."),
        *("\\[<tex>.\\]\nMultiplied by 6 it is even.", r"for $a=1/2$, we get \[<tex>\]", "for $n=3$ $<tex>$"),
        *("$$<tex>$$\n* 3 items", "$I - A=<tex>$", "$A = -B = <tex>$", r"(2) \[<tex>\]", "- $<tex>$"),
        *("- A = <matlab>", "1. A = <matlab>", "A = <matlab> % 2", "<rows>\ndet = 98", "Example 2 A =\n<rows>"),
        *(f"{title}\n<rows>" for title in ("Converged to 1e-8", "tol = 1e-8", "Run 5/100", "Computed in 1e-3 s")),
        r"\begin{pmatrix} 4&1 \\ 1&5&2 \\ &2&6 \end{pmatrix}",
        "Cov (m^2),a,b,c\na,4,1,0\nb,1,5,2\nc,0,2,6",
        "var a b c\n  a 4\n  b 1 5\n  c 0 2 6",
        "A := SymmetricMatrix(Rationals(), [4, 1, 5, 0, 2, 6]);",
        "A = reshape((/4.0_dp, 1.0_dp, 0._dp, 1, 5, 2, 0, 2, 6/), (/3, 3/))",
    ],
    "1/6": [
        *(r"A=\frac16{\small <tex>}", r"A=\frac16\setlength{\arraycolsep}{2pt}<tex>", r"$A\equiv\frac16<tex>$"),
        *(r"A=\frac16\renewcommand{\arraystretch}{1.2}<tex>", r"A=\frac16\text{ }<tex>", r"$A:=\frac16<tex>$"),
        *("A = 1/6 * ... the scale\n<matlab>", "A = 1/6 * \\\n<matlab>", "    [4 1 0]\nA = [1 5 2] / 6\n    [0 2 6]"),
    ],
    "-1/1000": ["      ⎛4 1 0⎞\nA = - ⎜1 5 2⎟ × 10⁻³\n      ⎝0 2 6⎠"],
}
DOUBTS = {
    "could be a factor": [
        *(r"$A=\frac16$ $<tex>$", r"$A=-$ $<tex>$", r"$A=\frac16\cdot$ \[<tex>\]", r"$\frac16$ \[<tex>\]", "-$<tex>$"),
        *(r"$\frac16$ times $<tex>$", "Let $A$ be twice $<tex>$.", "$A$ is the inverse of $<tex>$", "1/6 $<tex>$"),
        *(r"A=\frac16\scalebox{0.8}{$<tex>$}", r"\[A=-\begin{aligned}<tex>\end{aligned}\]", "$A=<tex>$/6"),
        *(r"$A=<tex>$ $\times 10^{-3}$", r"\[A=<tex>\label{a}\times 10^3\]", "$A=<tex>$ $-I$"),
        *("\\[A=<tex>\\]\nwhere all entries are divided by 6.", "In units of $10^{-3}$, $A=<tex>$"),
        *(f"{title}\n<rows>" for title in ("A is one sixth of", "Units: 10^-3", "E-03", "Covariance in 1e-3")),
        *(f"{title}\n<rows>" for title in ("Covariance/1000", "Covariance x100", "1000 x covariance", "Exponent: -3")),
        *("Multiplied by ten\n<rows>", "Cov (x 10^-3),a,b\na,4,1\nb,1,5", ",a,b,note\na,4,1,x 1000\nb,1,5,"),
    ],
    "could be meant": [
        *("6A =\n<rows>", "-A =\n<rows>", "A/6 =\n<rows>", "10^3 A =\n<rows>", "-A = <matlab>", "6*A = <matlab>"),
        *("$-A=<tex>$", "$-A:=<tex>$", r"\begin{align} \frac{1}{2}A &= <tex>\end{align}"),
    ],
    "may change": ["$<tex>$ divided by 6", r"\[<tex>\] scaled by $10^{-3}$", r"$<tex>\text{ mod }2$"],
    "part of a sum or a product": [r"\[A=<tex>\nonumber\\ \times 10^3\]"],
    "not a number times": ["np.array([[4, 1], [1, 5]]) % 2", "matrix(c(4, 1, 1, 5), 2) %/% 2"],
    "must include the diagonal": ["   a b c\nb  1\nc  3 2"],
    "do not fill a triangle": ["SymmetricMatrix([4, 1, 5, 0, 2])"],
    "too wide for its field": ["4.00 ******\n1.00 5.00"],
}


def filled(text):
    for mark, body in BODIES.items():
        text = text.replace(mark, body)
    return text


@pytest.mark.parametrize(("factor", "text"), [(c, text) for c, texts in CLEAR.items() for text in texts])
def test_what_is_clear_is_read(factor, text):
    assert parse_matrix(filled(text)) == QQ(factor) * A


@pytest.mark.parametrize(("cause", "text"), [(cause, text) for cause, texts in DOUBTS.items() for text in texts])
def test_what_is_not_clear_is_refused(cause, text):
    with pytest.raises(ValueError, match=f"line .*{cause}"):
        parse_matrix(filled(text))


def test_a_prompt_ends_a_table():
    assert parse_matrices(filled("A =\n<rows>\n>> A*2\nans =\n8 2 0\n2 10 4\n0 4 12")) == [A, 2 * A]
