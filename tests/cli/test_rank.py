"""``cpfactor rank``."""

import json

import pytest

import cpfactor_verify
from sage_cpfactor import examples, load_certificate
from sage_cpfactor.cli import main


@pytest.fixture
def written(tmp_path):
    def write(A):
        (path := tmp_path / "A.txt").write_text(A.str())
        return str(path)

    return write


def test_bounds_with_their_proof(written, tmp_path, capsys):
    file, output = written(examples.bomze_schachinger_ullrich()), str(tmp_path / "proof.json")
    for _ in range(2):  # an earlier proof may be replaced
        assert main(["rank", file, "--output", output]) == 0
    assert "has cp-rank 14" in capsys.readouterr().out and load_certificate(output).bounds() == (14, 14)
    assert main(["verify", output]) == cpfactor_verify.main([output]) == 0
    assert capsys.readouterr().out.count("completely positive with cp-rank 14") == 2
    for _ in range(2):
        assert main(["rank", file, "--json", "--timeout", "600", "--output", str(tmp_path / "proof.tex")]) == 0
        line = json.loads(capsys.readouterr().out)
    assert (line["lower"], line["upper"]) == (14, 14) and "14" in cpfactor_verify.check(line["certificate"])


def test_no_and_undecided(written, tmp_path, capsys):
    assert main(["rank", written(examples.not_cp()), "--json", "--output", str(tmp_path / "no.json")]) == 0
    assert json.loads(capsys.readouterr().out)["verdict"] == "not completely positive"
    assert load_certificate(tmp_path / "no.json").value() < 0
    assert main(["rank", written(examples.random_interior(20)), "--timeout", "0"]) == 3
