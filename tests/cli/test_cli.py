import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sage_cpfactor import examples, load_certificate
from sage_cpfactor.cli import reproduce

ROOT = Path(__file__).parent.parent.parent
FILES = {
    "yes.txt": "2 1\n1 2\n",
    "no.csv": "1,2\n2,1\n",
    "bad.txt": "1 2\n3 4\n",
    "endless.txt": f"{10**40} {10**20}\n{10**20} 1\n",
    "fractional.txt": "1 1 1\n1 3 0\n1 0 3\n",
    "horn.txt": examples.horn().str(),
}


def verdicts(lines):
    return [json.loads(line)["verdict"] for line in lines.splitlines()]


def test_the_installed_command_reads_standard_input():
    command = [Path(sys.executable).with_name("cpfactor"), "decide", "-"]
    done = subprocess.run(command, input=(ROOT / "samples/ten_days.txt").read_bytes(), capture_output=True)
    assert done.returncode == 0 and all(
        v in done.stdout for v in (b"(3, 5, 8, 8, 2)", b"(4, 1, 7, 2, 5)", b"(4, 6, 7, 6, 6)")
    )


@pytest.mark.parametrize(
    ("line", "status", "out", "err"),
    [
        ("decide yes.txt", 0, "completely positive (verified exactly)", " s"),
        ("decide no.csv", 0, "not completely positive", " s"),
        ("decide bad.txt", 2, "", "symmetric"),
        ("decide missing.txt", 2, "", "missing.txt: No such file"),
        ("decide .", 2, "", "directory"),
        ("decide endless.txt --algorithm simplex --timeout 0.1", 3, "undecided", "walk: "),
        ("decide fractional.txt --integral", 0, "completely positive, but a complete search", " s"),
        ("decide no.csv --integral", 0, "not completely positive", " s"),
        ("decide yes.txt --output yes.txt", 2, "", "overwritten"),
        ("decide yes.txt --output no.csv", 2, "", "is not a certificate"),
        ("decide yes.txt --output nowhere/proof.json", 2, "", "no folder"),
        ("decide yes.txt --results no.csv", 2, "", "not a results file"),
        ("decide yes.txt --checkpoint no.csv", 2, "", "cannot resume"),
        ("decide yes.txt no.csv --checkpoint walk.json", 2, "", "one FILE"),
        ("decide yes.txt --jobs 0", 2, "", "at least 1"),
        ("verify yes.txt", 2, "", "not JSON"),
        ("copositive horn.txt", 0, "copositive\n", ""),
        ("copositive horn.txt --strict", 0, "not strictly copositive: B[v] = 0", ""),
        ("minimum yes.txt --json", 0, '{"minimum": "2", "vectors": [["0", "1"], ["1", "0"]]}', ""),
        ("minimum horn.txt", 2, "", "not strictly copositive"),
        ("minimum yes.txt --timeout 0", 3, "undecided", "timeout"),
    ],
)
def test_statuses_and_streams(run, line, status, out, err):
    result = run(line)
    assert result[0] == status and result[1].startswith(out) and err in result[2]
    assert (bool(result[1]), bool(result[2])) == (bool(out), bool(err))
    assert all(Path(name).read_text() == text for name, text in FILES.items())


def test_decide_then_verify(run, monkeypatch):
    run("decide yes.txt no.csv --output proofs")
    assert run("verify proofs/yes.txt.certificate.json")[:2] == (
        0,
        "valid: the matrix of order 2 is completely positive\n",
    )
    text = Path("proofs/no.csv.certificate.json").read_text().replace('"2"', '"0"')
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert run("verify -")[:2] == (1, "invalid: <W, A> is 2, which is not negative\n")


@pytest.mark.parametrize("output", ["proof.json", "proof.tex", "new/"])
def test_an_earlier_proof_may_be_replaced(run, output):
    for name in ("yes.txt", "no.csv"):
        Path("A.txt").write_text(FILES[name])
        assert run(f"decide A.txt --output {output}")[0] == 0
    saved = Path("new/A.txt.certificate.json" if output == "new/" else output).read_text()
    assert '"witness"' in saved or "is not completely positive" in saved


def test_results_are_not_a_certificate(run):
    run("decide yes.txt no.csv --results all.jsonl")
    status, _, err = run("verify all.jsonl")
    assert status == 2 and "results file" in err


@pytest.mark.filterwarnings("error:the workers failed")
def test_output_is_the_same_with_any_number_of_jobs(run):
    line = "decide yes.txt bad.txt no.csv fractional.txt --json"
    serial, parallel = run(line), run(f"{line} --jobs 2")
    assert serial[:2] == parallel[:2] and serial[0] == 2
    assert verdicts(serial[1]) == ["completely positive", "error", "not completely positive", "completely positive"]


def test_a_rerun_skips_what_is_finished(run):
    line = "decide yes.txt endless.txt no.csv --json --results all.jsonl --algorithm simplex --timeout 0.5"
    first = run(line)
    assert first[0] == 3 and verdicts(Path("all.jsonl").read_text()) == verdicts(first[1])
    with open("all.jsonl", "a") as file:
        file.write(first[1][:90])  # as a kill would leave it
    Path("endless.txt").write_text("4 2\n2 1\n")
    Path("no.csv").write_text("1,3\n3,1\n")
    second = run(line)
    assert second[0] == 0 and "skipped 1" in second[2]
    assert [json.loads(text)["file"] for text in Path("all.jsonl").read_text().splitlines()[4:]] == [
        "endless.txt",
        "no.csv",
    ]
    third = run(line)
    assert third[:2] == second[:2] and "skipped 3" in third[2]


@pytest.mark.parametrize(("version", "option"), [(1, ""), (2, "--tolerance 1e-6")])
def test_a_stored_results_file_is_read(run, version, option):
    shutil.copytree(ROOT / "samples", "samples")
    shutil.copy(ROOT / f"tests/stored/version_{version}/results.jsonl", "results.jsonl")
    status, out, err = run(f"decide samples/ten_days.txt --results results.jsonl {option}")
    assert status == 0 and "(3, 5, 8, 8, 2)" in out and "skipped 1" in err


def test_a_checkpoint_resumes_to_the_result_of_an_unbroken_run(run):
    shutil.copy(ROOT / "tests/stored/version_1/walk.json", "walk.json")
    shutil.copy(ROOT / "samples/ten_days.txt", "A.txt")
    status, out, err = run("decide A.txt --checkpoint walk.json --output proof.json")
    assert (status, out) == run("decide A.txt --algorithm simplex")[:2] and "resuming after step 3" in err
    assert len(load_certificate("proof.json")) == 3
    assert "another matrix" in run("decide yes.txt --checkpoint walk.json")[2]


def test_reproduce_flags_the_misprint_and_fails_on_a_false_claim(run, monkeypatch):
    status, out, _ = run("reproduce --timeout 0.05")
    assert status == 0 and out.count("MISPRINT") == 1 and "FAILED" not in out and "out of time" in out
    monkeypatch.setitem(reproduce._FACTORED, examples.ten_days, "35882 41725 46767")
    status, out, _ = run("reproduce --timeout 0")
    assert status == 1 and "1 claims FAILED" in out


def test_a_misleading_ending_is_pointed_out(run):
    status, _, err = run("decide yes.txt --output out.csv")
    assert status == 0 and "will hold JSON" in err and load_certificate("out.csv").verify()
    assert "JSON" not in run("decide yes.txt --output out.json")[2]


def test_a_stored_verdict_without_a_certificate_is_not_believed(run):
    line = "decide yes.txt fractional.txt --integral --json --results all.jsonl"
    first = run(line)
    edited = '"verdict": "no integral factorization", "reason": "so I say"'
    Path("all.jsonl").write_text(first[1].replace('"verdict": "completely positive"', edited))
    second = run(line)
    assert second[:2] == first[:2] and "skipped 1" in second[2]


@pytest.mark.parametrize(
    ("line", "out", "claim"),
    [
        ("copositive horn.txt", "copositive\n", "order 5 is copositive"),
        ("copositive yes.txt --strict", "strictly copositive\n", "order 2 is strictly copositive"),
        ("minimum yes.txt --simplex --json", '{"minimum": "3/2", "point": ["1/2", "1/2"]}\n', "order 2 is copositive"),
    ],
)
def test_proofs_of_copositivity(run, line, out, claim):
    assert run(line)[:2] == run(f"{line} --output proof.json")[:2] == (0, out)
    assert run("verify proof.json")[:2] == (0, f"valid: the matrix of {claim}\n")
    assert run(f"{line} --output no.csv")[0] == 2 and Path("no.csv").read_text() == FILES["no.csv"]


def test_no_proof_is_written_for_a_no(run):
    status, out, err = run("copositive horn.txt --strict --output proof.json")
    assert status == 0 and out.startswith("not strictly") and "not written" in err and not Path("proof.json").exists()


def test_a_tolerance_is_suggested_stated_and_not_mixed_up(run):
    Path("rounded.txt").write_text("1.0000 0.6667\n0.6667 0.4444\n")
    line = "decide rounded.txt --json --results all.jsonl"
    status, out, err = run(line)
    assert status == 0 and verdicts(out) == ["not completely positive"] and "--tolerance 1e-4" in err
    for tolerance, verdict in (("1e-4", ""), ("1e-6", "not ")):
        for again in (False, True):
            _, out, err = run(f"{line} --tolerance {tolerance} --output proof.json")
            assert verdicts(out) == [f"{verdict}completely positive within tolerance"] and ("skipped" in err) is again
            assert json.loads(out)["version"] == 2 and f"within tolerance {tolerance}" in run("verify proof.json")[1]
    assert verdicts(run(line)[1]) == ["not completely positive"] and "--tolerance" not in run("decide no.csv")[2]
    assert run("decide rounded.txt --tolerance 1 --integral")[0] == 2
