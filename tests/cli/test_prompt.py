"""``make sage``, with the real Makefile, in a folder whose ``.venv`` stands for the Python that runs the tests."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SESSION = """\
print("preparser:", 2^3, 1/3 + 1/6, [1..3], parent(0.5))
print("roots:", sqrt(4), sqrt(9/4), AA(sqrt(2))^2 == 2, sqrt(2.25), QQbar(sqrt(-4)) == 2 * QQbar.gen())
print("vectors:", cp_factorization(matrix(QQ, [[4, 6], [6, 9]])).vectors(), examples.horn().nrows())
print("verdicts:", [is_completely_positive(matrix([[d, sqrt(2)], [sqrt(2), 1]])) for d in (2, 2 - 1/10^30)])
K.<s> = QuadraticField(2)
print("field:", cp_factorization([[2, s], [s, 1]]).vectors())
"""
ANSWERS = [
    "preparser: 8 1/2 [1, 2, 3] Real Field with 53 bits of precision",
    "roots: 2 3/2 True 1.50000000000000 True",
    "vectors: [(2, 3)] 5",
    "verdicts: [True, False]",
    "field: [(s, 1)]",
]


@pytest.fixture
def make(tmp_path):
    (tmp_path / ".venv/bin").mkdir(parents=True)
    for name, options in (("python", ""), ("cpfactor", "-m sage_cpfactor.cli")):
        command = tmp_path / ".venv/bin" / name
        command.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {options} "$@"\n')
        command.chmod(0o755)
    inherited = {key: value for key, value in os.environ.items() if key not in ("FILE", "MAKEFLAGS", "MAKELEVEL")}
    own = {"PYTHONPATH": str(ROOT), "DOT_SAGE": str(tmp_path), "IPYTHONDIR": str(tmp_path / "ipython")}
    own["SAGE_STARTUP_FILE"] = str(tmp_path / "init.sage")

    def run(*arguments, typed=""):
        command = ["make", "-f", ROOT / "Makefile", "-o", ".venv/installed", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=inherited | own, input=typed, text=True, capture_output=True)

    return run


def test_the_prompt_knows_sage_and_this_package(make, tmp_path):
    (tmp_path / "init.sage").write_text("mine = matrix([[2^5]])\n")
    done = make("sage", typed=SESSION + "mine\n")
    assert done.returncode == 0 and "Error" not in done.stdout + done.stderr
    assert [answer for answer in [*ANSWERS, "sage: [32]"] if answer not in done.stdout] == []


def test_a_script_is_the_main_program_and_leaves_no_file(make, tmp_path):
    (folder := tmp_path / "my work").mkdir()
    (folder / "it's.sage").write_text(f"{SESSION}import sys\nprint(__name__, sys.argv)\n")
    done = make("sage", "FILE=my work/it's.sage")
    assert done.stdout.splitlines() == [*ANSWERS, '__main__ ["my work/it\'s.sage"]']
    assert (done.returncode, done.stderr, os.listdir(folder)) == (0, "", ["it's.sage"])


def test_an_error_names_its_line_in_the_script(make, tmp_path):
    (tmp_path / "x.sage").write_text("A = matrix([[1, 2], [2, 1]])\ncp_factorization(A^1)\nprint('not reached')\n")
    done = make("sage", "FILE=x.sage")
    assert done.returncode and not done.stdout and "prompt.py" not in done.stderr
    assert '"x.sage", line 2' in done.stderr and "NotCompletelyPositive" in done.stderr


def test_a_missing_script_is_named(make):
    done = make("sage", "FILE=nowhere.sage")
    assert done.returncode and "nowhere.sage" in done.stderr and "Traceback" not in done.stderr


def test_make_run_decides_the_sample_unless_given_a_file(make, tmp_path):
    (tmp_path / "samples").symlink_to(ROOT / "samples")
    (tmp_path / "my matrix.txt").write_text("4 6\n6 9\n")
    assert "(3, 5, 8, 8, 2)" in make("run").stdout and "(2, 3)" in make("run", "FILE=my matrix.txt").stdout
