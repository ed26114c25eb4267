"""How an optimum reads."""

import random
import re
import shutil
import subprocess

import pytest

from benchmarks import optima
from sage_cpfactor import quadratic_program

HOSTILE = ["$\\input{x}%", "a b"]


def shown():
    yield quadratic_program([[2]], ["-123457/1000"], names=["t"])
    yield quadratic_program([[0, 1], [1, 0]], [0, 0], lower=[0, 1], maximize=True, names=HOSTILE)
    yield quadratic_program([[1]], [0], lower=1, upper=0)
    yield quadratic_program(**optima.general(14, random.Random(0)))


def test_the_words():
    long, unbounded, empty, large = map(repr, shown())
    assert "is -15241630849/4000000 (about -3810.407712)" in long and "t = 123457/2000 (about 61.7285)" in long
    assert "unbounded, so the maximum is +Infinity" in unbounded and "rises without end" in unbounded
    assert '"a b"' in unbounded and "infeasible, so the minimum is +Infinity" in empty
    assert "35 inequalities and 1 equation in 14 variables" in large and len(large.splitlines()) < 15


def test_the_paragraph_holds_the_whole_program():
    *_, large = shown()
    text = large.to_latex()
    assert len(re.findall(r"\\ge\s+0", text)) == 35 and all(f"x_{{{i}}} =" in " ".join(text.split()) for i in range(14))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="this needs pdflatex")
def test_latex_takes_it_and_runs_no_name(tmp_path):
    body = "\n\n".join(f"{found.to_latex()}\n\\[ {found._latex_()} \\]" for found in shown())
    assert "\\input" not in body
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    assert subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True).returncode == 0
