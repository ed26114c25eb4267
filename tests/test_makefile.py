"""The real Makefile, in a folder whose ``.venv`` stands for the Python that runs the tests."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
COMMANDS = Path(sys.executable).parent
SESSION = """\
print("preparser:", 2^3, 1/3 + 1/6, [1..3], parent(0.5))
print("symbols:", farey.FareyPath(pi).convergents(2), diff(var("t")^2), graphs.PetersenGraph().order())
print("faces:", CopPerfectMatrix.initial(2).voronoi_cone().polyhedron().face_lattice().rank())
print("verdicts:", [is_completely_positive(matrix([[d, sqrt(2)], [sqrt(2), 1]])) for d in (2, 2 - 1/10^30)])
K.<s> = QuadraticField(2)
print("field:", cp_factorization([[2, s], [s, 1]]).vectors())
"""
ANSWERS = [
    "preparser: 8 1/2 [1, 2, 3] Real Field with 53 bits of precision",
    "symbols: [3, 22/7] 2*t 10",
    "faces: 4",
    "verdicts: [True, False]",
    "field: [(s, 1)]",
]


@pytest.fixture
def make(tmp_path):
    inherited = {key: value for key, value in os.environ.items() if key not in ("FILE", "MAKEFLAGS", "MAKELEVEL")}
    own = {"PYTHONPATH": str(ROOT), "DOT_SAGE": str(tmp_path), "SAGE_STARTUP_FILE": str(tmp_path / "init.sage")}

    def run(*arguments, typed=""):
        command = ["make", "-f", ROOT / "Makefile", "-o", ".venv/installed", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=inherited | own, input=typed, text=True, capture_output=True)

    return run


class TestMakeSage:
    @pytest.fixture(autouse=True)
    def environment(self, tmp_path):
        pytest.importorskip("sage.all")
        if not (COMMANDS / "sage-ipython").exists():
            pytest.skip("`make sage` runs on the Sage that `make` installs")
        (tmp_path / ".venv").symlink_to(COMMANDS.parent)

    def test_the_prompt_knows_all_of_sage_and_this_package(self, make, tmp_path):
        (tmp_path / "init.sage").write_text("mine = matrix([[2^5]])\n")
        done = make("sage", typed=SESSION + "mine\n")
        assert done.returncode == 0 and "Error" not in done.stdout + done.stderr
        assert [answer for answer in [*ANSWERS, "sage: [32]"] if answer not in done.stdout] == []

    def test_a_script_runs_to_its_first_error_and_leaves_no_file(self, make, tmp_path):
        (folder := tmp_path / "my work").mkdir()
        (folder / "it's.sage").write_text(f"{SESSION}cp_factorization([[-1]])\nprint('not reached')\n")
        done = make("sage", "FILE=my work/it's.sage")
        assert done.stdout.splitlines() == ANSWERS and os.listdir(folder) == ["it's.sage"]
        assert done.returncode and "NotCompletelyPositive" in done.stderr


def test_make_run_decides_the_sample_unless_given_a_file(make, tmp_path):
    (command := tmp_path / ".venv/bin/cpfactor").parent.mkdir(parents=True)
    command.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m sage_cpfactor.cli "$@"\n')
    command.chmod(0o755)
    (tmp_path / "samples").symlink_to(ROOT / "samples")
    (tmp_path / "my matrix.txt").write_text("4 6\n6 9\n")
    assert "(3, 5, 8, 8, 2)" in make("run").stdout and "(2, 3)" in make("run", "FILE=my matrix.txt").stdout
