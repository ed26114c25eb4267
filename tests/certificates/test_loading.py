import errno
import json
import os
import random
import re
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import oracles
import pytest
from sage.rings.number_field.number_field import NumberField, QuadraticField

import cpfactor_verify
from sage_cpfactor import InvalidCertificate, cp_factorization, examples, is_completely_positive, load_certificate
from sage_cpfactor._sage import AA, QQ
from sage_cpfactor.certificates import loading
from sage_cpfactor.runtime.budget import Budget

STORED = Path(__file__).parent.parent / "stored" / "version_1"


def certificates(rng, count):
    for _ in range(count):
        n = rng.randint(1, 6)
        A = oracles.gram([[rng.randint(0, 3) for _ in range(n)] for _ in range(rng.randint(1, n))])
        i, j = rng.randrange(n), rng.randrange(n)
        A[i][j] = A[j][i] = A[i][j] + rng.choice([-1, 0, 0, 1])
        yield is_completely_positive(oracles.disguised(rng, A), certificate=True)[1]


def test_version_1_files_open():
    assert load_certificate(STORED / "factorization.json").matrix() == examples.ten_days()
    assert load_certificate(STORED / "witness.json").value() == QQ("-2/5")
    (v,) = load_certificate(STORED / "factorization_number_field.json").vectors()
    assert str(v) == "(sqrt2, 1)" and AA(v[0]) == AA(2).sqrt()
    assert load_certificate(STORED / "witness_algebraic.json").separates()[0, 1] == AA(2).nth_root(3)


def test_certificates_survive_a_round_trip(tmp_path):
    path = tmp_path / "proof.json"
    for certificate in [*certificates(random.Random(0), 40), cp_factorization([]), cp_factorization([[0]])]:
        certificate.save(path)
        loaded = load_certificate(path)
        assert loaded == certificate and loaded.method() == certificate.method()
        assert cpfactor_verify.flaw(path.read_bytes()) is None


def test_number_fields_survive_a_round_trip(tmp_path):
    x = QQ["x"].gen()
    negative = NumberField(3 * x**3 - 7 * x + 1, "t", embedding=(3 * x**3 - 7 * x + 1).roots(AA)[0][0]).gen()
    for root in (QuadraticField(5).gen(), -negative, AA(2).sqrt() + AA(3).sqrt()):
        for A in ([[root**2, root], [root, 1]], [[root, 1], [1, root]], [[1, root], [root, 1]]):
            certificate = is_completely_positive(A, certificate=True)[1]
            certificate.save(tmp_path / "proof.json")
            assert load_certificate(tmp_path / "proof.json") == certificate
            exact = r"\sqrt{5}" if root**2 == 5 else r"\operatorname{root}"
            assert exact in certificate.to_latex() and "?" not in certificate.to_latex()


def test_the_standalone_verifier_needs_nothing_and_reads_long_numbers(tmp_path):
    script = tmp_path / "alone.py"
    script.write_text(Path(cpfactor_verify.__file__).read_text())
    cp_factorization([[7**6000, 1], [1, 1]]).save(tmp_path / "long.json")
    (tmp_path / "false.json").write_text((STORED / "factorization.json").read_text().replace('"41"', '"42"'))
    assert load_certificate(tmp_path / "long.json").matrix()[0, 0] == 7**6000
    for path, status in [("long.json", 0), (STORED / "witness.json", 0), ("false.json", 1), ("alone.py", 2)]:
        run = subprocess.run([sys.executable, "-I", "-S", script, path], cwd=tmp_path, capture_output=True)
        assert run.returncode == status and b"Traceback" not in run.stderr


def test_the_standalone_copositivity_test_against_brute_force():
    rng = random.Random(0)
    for _ in range(300):
        B = oracles.degenerate(rng, rng.randint(1, 5))
        with nullcontext() if oracles.simplex_minimum(B) >= 0 else pytest.raises(cpfactor_verify.Invalid):
            cpfactor_verify.check_copositive(B, 1, None)


def is_still_a_proof(document):
    """By the brute force of ``oracles``."""
    try:
        A = oracles.rows_of(document["matrix"])
        W = oracles.rows_of(document.get("witness", A))
        terms = [oracles.rows_of([[term["coefficient"], *term["vector"]]])[0] for term in document.get("terms", [])]
    except ZeroDivisionError:
        return False
    if any([list(column) for column in zip(*M)] != M for M in (A, W)):
        return False
    if "witness" in document:
        return sum(a * w for rows in zip(A, W) for a, w in zip(*rows)) < 0 <= oracles.simplex_minimum(W)
    total = oracles.gram([[0] * len(A)] + [term[1:] for term in terms], [1] + [term[0] for term in terms])
    return all(term[0] > 0 for term in terms) and total == A


def test_one_changed_digit_is_rejected_unless_the_proof_still_holds(tmp_path):
    rng, path, outcomes = random.Random(1), tmp_path / "proof.json", []
    for certificate in certificates(rng, 40):
        # Without its steps, a witness is accepted just when it is one.
        text = json.dumps({key: value for key, value in certificate._document().items() if key != "proof"})
        digits = [match.start() for match in re.finditer(r"\d", text) if match.start() > text.index('"matrix"')]
        for place in rng.choices(digits, k=8):
            path.write_text(text[:place] + rng.choice("0123456789".replace(text[place], "")) + text[place + 1 :])
            outcomes.append(is_still_a_proof(json.loads(path.read_text())))
            assert (cpfactor_verify.main([str(path)]) == 0) is outcomes[-1]
            if outcomes[-1]:
                assert load_certificate(path).verify()
            else:
                with pytest.raises(ValueError):
                    load_certificate(path)
    assert 0 < sum(outcomes) < len(outcomes) / 2


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("factorization", {"version": 3}, "upgrade"),
        ("factorization", {"format": "other"}, "not a file that sage_cpfactor wrote"),
        ("factorization", {"kind": "walk"}, "holds a 'walk'"),
        ("factorization", {"kind": "theorem", "version": 99}, "holds a 'theorem'.*upgrade"),
        ("factorization", {"kind": ["factorization"]}, '"kind" is missing'),
        ("factorization", {"terms": [{"coefficient": "1", "vector": ["1"]}]}, "term 0"),
        ("factorization", {"matrix": [["__import__('os')"]]}, "not an exact number"),
        ("factorization", {"matrix": [[1.5]]}, "not an exact number"),
        ("factorization", {"method": "\x1b[2J"}, "method"),
        ("witness", {"witness": [["1"]]}, "1 rows"),
        ("witness_algebraic", {"field": {"polynomial": ["-2", "0", "1"], "root": ["-2", "2"]}}, "holds 2"),
        ("witness_algebraic", {"field": {"polynomial": ["-1", "0", "1"], "root": ["0", "2"]}}, "irreducible"),
        (
            "witness_algebraic",
            {"field": {"polynomial": ["-2", "0", "1"], "root": ["0", "2"], "name": "$"}},
            "identifier",
        ),
    ],
)
def test_malformed_files_name_the_cause(tmp_path, name, change, message):
    (tmp_path / "proof.json").write_text(json.dumps(json.loads((STORED / f"{name}.json").read_text()) | change))
    with pytest.raises(ValueError, match=message) as caught:
        load_certificate(tmp_path / "proof.json")
    assert not isinstance(caught.value, InvalidCertificate)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("rank", {"version": 1}, "needs version 2"),
        ("horn", {"version": 1}, "needs version 2"),
        ("witness_within", {"version": 1}, "needs version 2"),
        ("factorization_within", {"version": 1}, "needs version 2"),
        ("witness", {"version": 0}, "needs version 1"),
        ("rank", {"version": 3}, "upgrade"),
        ("rank", {"kind": "theorem"}, "holds a 'theorem'"),
        ("rank", {"tolerance": "1/10"}, "cannot have a tolerance"),
        ("horn", {"tolerance": "1/10"}, "cannot have a tolerance"),
    ],
)
def test_both_checkers_refuse_a_header_that_no_release_wrote(name, change, message):
    document = json.loads((STORED.with_name("version_2") / f"{name}.json").read_text()) | change
    with pytest.raises(ValueError, match=message):
        loading.from_document(document, Budget())
    with pytest.raises(ValueError):
        cpfactor_verify.check(document)


def test_both_checkers_know_the_same_kinds():
    theirs = {name: (kind.versions, kind.may_have_tolerance) for name, kind in cpfactor_verify.KINDS.items()}
    assert theirs == {kind: (cls._VERSIONS, cls._MAY_HAVE_TOLERANCE) for kind, cls in loading.KINDS.items()}


@pytest.mark.parametrize("path", sorted(STORED.parent.glob("version_[23]/*.json")), ids=lambda path: path.stem)
def test_a_stored_file_is_written_again_byte_for_byte(tmp_path, path):
    load_certificate(path).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == path.read_bytes()


@pytest.mark.parametrize("data", [b"", b"\xff\xfe\xfa", b"[" * 100000, b"[1]", b'{"format": 1, "format": 2}'])
def test_other_files_are_refused(tmp_path, data):
    (tmp_path / "other").write_bytes(data)
    with pytest.raises(ValueError):
        load_certificate(tmp_path / "other")
    assert cpfactor_verify.main([str(tmp_path / "other")]) == 2


def test_a_full_disk_leaves_the_previous_file_whole(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    cp_factorization([[1]]).save(tmp_path / "proof.json")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space left.*proof.json"):
        cp_factorization([[2]]).save(tmp_path / "proof.json")
    assert load_certificate(tmp_path / "proof.json").matrix()[0, 0] == 1 and os.listdir(tmp_path) == ["proof.json"]


def test_latex_export(tmp_path):
    load_certificate(STORED / "witness.json").save(tmp_path / "proof.tex")
    assert r"\langle W, A \rangle = -\frac{2}{5} < 0" in (tmp_path / "proof.tex").read_text()
    assert r"v_{3} &= \left(4, 6, 7, 6, 6\right)" in load_certificate(STORED / "factorization.json").to_latex()


def test_standard_output_is_written_to_and_not_replaced(tmp_path):
    program = "from sage_cpfactor import *; print('second'); cp_factorization([[2]]).save('/dev/stdout'); print('last')"
    (tmp_path / "log").write_text("first\n")
    with open(tmp_path / "log", "a") as log:
        subprocess.run([sys.executable, "-c", program], stdout=log, check=True)
    text = (tmp_path / "log").read_text()
    assert text.startswith("first\nsecond\n{") and text.endswith("}\nlast\n")


def test_the_longest_file_name(tmp_path):
    cp_factorization([[2]]).save(path := tmp_path / ("é" * 125 + ".json"))
    assert load_certificate(path).verify()


@pytest.mark.parametrize("change", [{"version": True}, {"version": 1.0}, {"matrix": "", "terms": []}, {"terms": {}}])
def test_the_standalone_verifier_checks_types(change):
    document = json.loads((STORED / "factorization.json").read_text()) | change
    with pytest.raises(ValueError):
        cpfactor_verify.flaw(json.dumps(document).encode())


def test_the_imported_verifier_reads_long_numbers(tmp_path):
    is_completely_positive([[QQ(-1) / 7**9000 - 3**9000]], certificate=True)[1].save(tmp_path / "long.json")
    assert cpfactor_verify.flaw((tmp_path / "long.json").read_bytes()) is None
    assert [cpfactor_verify.whole(str(QQ(m))) for m in (7**9000, -(7**9000))] == [7**9000, -(7**9000)]
