"""``cpfactor optimize``, and the gap of ``minimum --simplex``."""

import json
from fractions import Fraction

import cpfactor_verify
from sage_cpfactor import load_certificate
from sage_cpfactor.copositive import programs
from sage_cpfactor.optimization.quadratic import proving
from sage_cpfactor.runtime.budget import Budget

FILES = {
    "a.lp": "Maximize\n [ 2 x * y(1) ] / 2\nSubject To\n x + 3 y(1) <= 1\nEnd\n",
    "empty.lp": "Minimize\n x\nSubject To\n x <= -1\nEnd\n",
    "open.lp": "Maximize\n x\nEnd\n",
    "whole.lp": "Minimize\n x\nGenerals\n x\nEnd\n",
    "Q.txt": "2 -1\n-1 1\n",
}


def test_both_verifiers_say_which_program_a_proof_is_about(run, capsys):
    for name in ("proof.json", "proof.json", "proof.tex", "proof.tex"):  # an earlier proof may be replaced
        status, out, _ = run(f"optimize a.lp --gap 0 --output {name}")
        assert status == 0 and "the maximum is 1/12" in out and 'x = 1/2, "y(1)" = 1/6' in out
    said = 'valid: the maximum is 1/12, for\nmaximize x*"y(1)"\nsubject to -x - 3*"y(1)" + 1 >= 0\n'
    assert run("verify proof.json")[1].startswith(said)
    assert cpfactor_verify.main(["proof.json"]) == 0 and capsys.readouterr().out.startswith(said)


def test_json(run):
    for name, expected in {
        "a": ("optimal", "1/12", "1/12", ["1/2", "1/6"]),
        "empty": ("infeasible", "+Infinity", "+Infinity", None),
        "open": ("unbounded", "+Infinity", "+Infinity", ["1"]),
    }.items():
        status, out, _ = run(f"optimize {name}.lp --json")
        line = json.loads(out)
        assert status == 0 and (line["verdict"], line["lower"], line["upper"], line["point"]) == expected
        assert line["upper"] in cpfactor_verify.check(line["certificate"])


def test_bad_input_and_no_time(run):
    status, _, err = run("optimize whole.lp")
    assert status == 2 and "whole.lp: the program has integer variables" in err
    assert run("optimize a.lp --timeout 0 --json")[:2] == (3, '{"verdict": "undecided"}\n')
    assert run("minimum Q.txt --gap 0.1")[0] == 2


def test_the_best_point_is_kept_at_the_deadline(run, monkeypatch):
    monkeypatch.setattr(proving.Proving, "directly", lambda *arguments: Budget(timeout=0).spend())
    status, out, _ = run("optimize a.lp --json --output best.json")
    assert status == 3 and json.loads(out)["verdict"] == "undecided"
    assert list(map(str, load_certificate("best.json").bounds())) == ["1/12", "+Infinity"]


def test_a_gap_on_the_simplex(run, monkeypatch):
    monkeypatch.setattr(programs, "_EXACT_EFFORT", 0)
    line = json.loads(run("minimum Q.txt --simplex --gap 1e-3 --json --output proof.json")[1])
    lower, upper = Fraction(line["lower"]), Fraction(line["minimum"])
    assert lower < Fraction(1, 5) <= upper <= lower + Fraction(1, 1000)
    assert Fraction(str(load_certificate("proof.json").matrix()[0, 0])) == 2 - lower
