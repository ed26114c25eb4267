"""The paragraph for a paper is read back, as a referee would, and must hold the whole proof in pieces that fit."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from proofs import LARGE, given

from sage_cpfactor import CPFactorization, cp_factorization, examples, parse_matrix
from sage_cpfactor._sage import AA, QQ, NumberField, matrix
from sage_cpfactor.certificates.typesetting import LATEX_OPENING


def number(text):
    return QQ(Fraction(re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", text)))


def compact(text):
    return re.sub(r"\\penalty\d+|\\allowbreak|\\left|\\right|\\quad|\\;|[\s&]", "", text)


def read_vector(text, n):
    if text.startswith("("):
        return [number(x) for x in text[1 : text.index(")")].split(",")]
    entries = {int(i) - 1: int(x or 1) for x, i in re.findall(r"(\d*)\\mathbf\{e\}_\{(\d+)\}", text)}
    return [entries.get(i, 0) for i in range(n)]


def read_matrix(text, name, n):
    if shown := re.search(rf"\\\[ {name}(?:_\{{II\}})? = (\\left.*?) \\\]", text, re.DOTALL):
        body = re.search(r"\\begin\{\w+\}(?:\{r+\})?(.*)\\end", shown[1].replace("[0.8ex]", ""), re.DOTALL)[1]
        return matrix(QQ, [[number(compact(x)) for x in row.split("&")] for row in body.split(r"\\")])
    if rows := re.findall(rf"{name}_\{{\d+,(?:\\ast|I)\}}=(\(.*?\))", compact(text)):
        return matrix(QQ, [read_vector(row, n) for row in rows])
    M = matrix(QQ, n, n)
    for i, j, x in re.findall(rf"{name}_\{{(\d+),(\d+)\}}=([-\d./]+)", compact(text)):
        M[int(i) - 1, int(j) - 1] = M[int(j) - 1, int(i) - 1] = number(x)
    return M


@pytest.mark.parametrize("name", ["order 10", "order 30", "sparse", "many terms", "huge", "floats"])
def test_the_printed_terms_add_up_to_the_printed_matrix(name):
    F = LARGE[name]()
    text, n = F.to_latex(), F.matrix().nrows()
    terms = re.findall(r"c_\{(\d+)\}=(.*?),v_\{\1\}=(.*?)(?:\$|\\\\|\\end)", compact(text))
    assert [int(k) for k, _, _ in terms] == list(range(1, len(F) + 1))
    columns = [(number(c), matrix(QQ, n, 1, read_vector(v, n))) for _, c, v in terms]
    difference = sum(c * v * v.T for c, v in columns) - read_matrix(text, "A", n)
    assert max(map(abs, difference.list())) <= F.tolerance() and read_matrix(text, "A", n) == F.approximates()


@pytest.mark.parametrize("name", ["small support", "wide witness", "thin witness"])
def test_the_printed_witness_is_the_witness(name):
    witness = LARGE[name]()
    text, W, n = witness.to_latex(), witness.matrix(), witness.matrix().nrows()
    listed = re.search(r"I = \\\{(.*?)\\\}", text)
    block = [int(i) - 1 for i in re.findall(r"\d+", listed[1])] if listed else list(range(n))
    rebuilt = matrix(QQ, n, n)
    rebuilt[block, block] = read_matrix(text, "W", len(block))
    assert (rebuilt, read_matrix(text, "A", n)) == (W, witness.separates())
    assert number(re.search(r"(?:\\rangle|\$\\delta)=(-[^<$]+)", compact(text))[1]) == witness.value()


@pytest.mark.parametrize("name", LARGE)
def test_nothing_unbreakable_is_too_large_for_a_page(name):
    text = LARGE[name]().to_latex()
    assert text.startswith(LATEX_OPENING) and text.isascii() and not re.search(r"\d{50}", text)
    for rows in re.findall(r"\\begin\{align\*\}\n(.*?)\n\\end", text, re.DOTALL):
        assert rows.count("\n") < 5 or r"\allowdisplaybreaks" in text
        assert all(len(re.findall(r"[\d,]", row)) < 60 for row in rows.splitlines())
    assert all(len(columns) <= 16 for columns in re.findall(r"\\begin\{array\}\{(r+)\}", text))


def test_a_small_matrix_can_be_pasted_back():
    display = re.search(r"\\\[(.*?)\\\]", cp_factorization(examples.ten_days()).to_latex())[1]
    assert parse_matrix(display) == examples.ten_days()


@pytest.mark.parametrize(("name", "symbol"), [("s", "s"), ("alpha", r"\alpha"), ("é", r"\theta"), ("c", r"\theta")])
def test_a_generator_is_defined_under_a_name_that_latex_takes(name, symbol):
    root = NumberField(QQ["x"]([-2, 0, 0, 1]), name, embedding=AA(2).nth_root(3)).gen()
    text = given([root], [(1, 1)]).to_latex()
    assert f"c_{{1}} &= {symbol}," in text and rf"Here ${symbol} = \operatorname{{root}}_{{1}}" in text


def test_the_method_in_a_file_does_not_reach_latex():
    F = CPFactorization._unchecked(matrix(QQ, [[1]]), [(1, (1,))], r"50% of \mine_")
    assert "mine" in repr(F) and "mine" not in F.to_latex() + F._repr_latex_()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_finds_no_error_and_nothing_over_the_margin(tmp_path):
    body = "\n\n".join(make().to_latex() for make in LARGE.values())
    opening = r"\documentclass[11pt]{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{opening}\n{body}\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout
