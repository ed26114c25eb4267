"""Both checkers of a proof of copositivity: ours, and the one that stands alone."""

import json
from pathlib import Path

import mutations
import pytest

import cpfactor_verify
from sage_cpfactor import InvalidCertificate, examples, load_certificate

STORED = Path(__file__).parent.parent / "stored" / "version_2"
OUTSIDE = [[2, -3], [-3, 2]]
TRIANGLE = [[9, -5, -5], [-5, 9, -5], [-5, -5, 9]]  # copositive on each pair, and not on all three


def test_no_mutant_proves_a_false_claim():
    tally = mutations.run(2500)
    assert all(tally[word] >= 300 for word in ("branch", "split", "eliminate", "semidefinite", "cliques", "accepted"))


def leaf(**changes):
    step = {"rule": "semidefinite", "times": "1", "scale": ["1", "1"], "subtract": [["0"], ["0", "0"]]}
    return step | {"kernel": [], "factor": [["0"], ["0"]]} | changes


def cliques(weight, *tree):
    return {"rule": "cliques", "weights": [weight] * 3, "tree": list(tree)}


def statuses(tmp_path, B, steps, margin="0"):
    document = {"format": "sage_cpfactor", "version": 2, "kind": "copositivity", "field": "QQ", "margin": margin}
    path = tmp_path / "proof.json"
    path.write_text(json.dumps(document | {"matrix": [list(map(str, row)) for row in B], "proof": steps}))
    with pytest.raises(ValueError) as caught:
        load_certificate(path)
    return 1 if isinstance(caught.value, InvalidCertificate) else 2, cpfactor_verify.main([str(path)])


@pytest.mark.parametrize(
    ("B", "steps"),
    [
        (OUTSIDE, []),
        (OUTSIDE, [0]),
        (OUTSIDE, [0, 1]),
        (OUTSIDE, [2]),
        (OUTSIDE, [{"rule": "split", "part": [0]}]),
        (OUTSIDE, [{"rule": "eliminate", "block": [0, 1]}]),
        ([[-1, -1], [-1, 0]], [{"rule": "eliminate", "block": [0]}]),
        (OUTSIDE, [leaf()]),
        (OUTSIDE, [leaf(times="0")]),
        (OUTSIDE, [leaf(scale=["0", "1"])]),
        (OUTSIDE, [leaf(subtract=[["0"], ["-3", "0"]])]),
        (OUTSIDE, [leaf(kernel=[["1", "1"]], factor=[["0"]])]),
        (OUTSIDE, [leaf(factor=[["0"]])]),
        (OUTSIDE, [leaf(subtract=[["0"]])]),
        (TRIANGLE, [cliques("1/3", [[], [0], [1], [2]])]),
        (TRIANGLE, [cliques("5/14", [[], [0], [1], [2]])]),
        (TRIANGLE, [cliques("5/14", [[], [0, 1], [2]])]),
        (TRIANGLE, [cliques("5/14", [[], [0], [1]])]),
        (TRIANGLE, [cliques("5/14", [[2], [0], [1]])]),
        (TRIANGLE, [cliques("5/14", [[2], [0], [1]], [[1], [0]], [[0]], [[]])]),
        (TRIANGLE, [cliques("-5/4", [[], [0], [1], [2]])]),
        ([[2, -1], [-1, 2]], [0, 0]),
    ],
)
def test_each_rule_refuses_its_abuse(tmp_path, B, steps):
    assert statuses(tmp_path, B, steps) == (1, 1)


@pytest.mark.parametrize(("B", "margin"), [([[0]], "1/2"), ([[-1]], "2"), (OUTSIDE, "-1"), ([[1, -1], [-1, 1]], "1/9")])
def test_a_margin_proves_nothing_false(tmp_path, B, margin):
    assert statuses(tmp_path, B, [0] * (len(B) - 1), margin) == (1, 1)


@pytest.mark.parametrize(
    "steps", [None, "0", [True], [0.0], [[0]], [{}], [{"rule": "trust"}], [{"rule": "split"}], [leaf(times=1)]]
)
def test_a_malformed_proof_is_refused(tmp_path, steps):
    assert statuses(tmp_path, OUTSIDE, steps) == (2, 2)


def test_an_oversize_proof_is_refused(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sage_cpfactor.checks.copositivity.MOST_NUMBERS", 5)
    monkeypatch.setattr(cpfactor_verify, "MOST_NUMBERS", 5)
    assert statuses(tmp_path, examples.horn().rows(), [0] * 6) == (2, 2) and "the limit" in capsys.readouterr().err


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def test_version_2_files_open(path):
    assert load_certificate(path).verify() and cpfactor_verify.main([str(path)]) == 0
