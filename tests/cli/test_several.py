"""``cpfactor decide`` on files with several matrices, and with irrational ones."""

import io
import json
import sys
from pathlib import Path

import numpy as np
import pytest

from sage_cpfactor import load_certificate, parse_matrix

FILES = {
    "three.m": "A = [2 1; 1 2];\nbad = [1 2; 3 4];\nC = [1 2; 2 1];\n",
    "one.txt": "2 1\n1 2\n",
    "roots.txt": "2 sqrt(2)\nsqrt(2) 1\n\n1 sqrt(2)\nsqrt(2) 1\n",
}
YES, NO = "completely positive", "not completely positive"


def summary(lines):
    return [(line["file"], line.get("name"), line["verdict"]) for line in map(json.loads, lines.splitlines())]


def test_each_matrix_is_decided_whatever_the_others_hold(run):
    status, out, err = run("decide three.m")
    assert status == 2 and out.startswith(f"three.m: matrix A: {YES}") and f"\nthree.m: matrix C: {NO}" in out
    assert "cpfactor: three.m: matrix bad: the entry at line 2" in err and f"1 {YES}, 1 error, 1 {NO}" in err


@pytest.mark.filterwarnings("error:the workers failed")
def test_json_names_the_matrix_only_if_there_are_several(run):
    line = "decide three.m one.txt roots.txt --json"
    out = run(line)[1]
    assert out == run(f"{line} --jobs 2")[1]
    assert summary(out) == [
        *(("three.m", "A", YES), ("three.m", "bad", "error"), ("three.m", "C", NO), ("one.txt", None, YES)),
        *(("roots.txt", "1", YES), ("roots.txt", "2", NO)),
    ]


@pytest.mark.filterwarnings("error:the workers failed")
def test_standard_input_may_be_binary(run, monkeypatch):
    file = io.BytesIO()
    np.savez(file, P=np.eye(2), Q=-np.eye(2))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(file.getvalue())))
    assert summary(run("decide - --json --jobs 2")[1]) == [("-", "P", YES), ("-", "Q", NO)]


@pytest.mark.parametrize("options", ["", "--tolerance 1e-6"])
def test_a_rerun_skips_each_matrix_that_is_unchanged(run, options):
    line = f"decide three.m roots.txt --results all.jsonl {options}"
    first, second = run(line), run(line)
    assert first[:2] == second[:2] and "skipped 4" in second[2]
    Path("roots.txt").write_text(FILES["roots.txt"].replace("sqrt(2)", "sqrt(3)", 2))
    assert "skipped 3" in run(line)[2]
    assert summary(Path("all.jsonl").read_text())[-1][:2] == ("roots.txt", "1")


def test_each_matrix_gets_a_certificate(run):
    assert run("decide roots.txt --output proofs")[0] == 0 and run("decide three.m one.txt --output proofs")[0] == 2
    stems = ["one.txt", "roots.txt.1", "roots.txt.2", "three.m.A", "three.m.C"]
    assert sorted(path.name for path in Path("proofs").iterdir()) == [f"{stem}.certificate.json" for stem in stems]
    assert load_certificate("proofs/roots.txt.1.certificate.json").matrix() == parse_matrix("[2 √2; √2 1]")


def test_a_name_cannot_choose_where_a_certificate_goes(run):
    Path("named.json").write_text('{"../x": [[1, 0], [0, 1]], "y": [[2, 0], [0, 1]]}')
    assert run("decide named.json --output proofs")[0] == 0
    assert sorted(path.name for path in Path("proofs").iterdir()) == [
        f"named.json.{k}.certificate.json" for k in (1, 2)
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("decide roots.txt --output proof.json", "holds 2 matrices, so --output must be a folder"),
        ("decide roots.txt --checkpoint walk.json", "--checkpoint saves one walk, but roots.txt holds 2"),
        ("copositive roots.txt", "there are 2 matrices, '1', '2': this command takes a file with one"),
    ],
)
def test_what_needs_one_matrix_says_so(run, line, message):
    status, out, err = run(line)
    assert (status, out) == (2, "") and message in err and {path.name for path in Path().iterdir()} == set(FILES)
