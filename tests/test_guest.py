"""What a call leaves behind in its host, and what it says."""

import subprocess
import sys

import pytest

from sage_cpfactor import (
    RoundedInputWarning,
    copositive_minimum,
    cp_rank_bounds,
    decide_many,
    is_completely_positive,
    is_copositive,
    load_certificate,
    parse_matrix,
)
from sage_cpfactor.cli import main


def test_progress_leaves_no_thread_and_no_start_method():
    code = """if True:
        import multiprocessing, threading
        from sage_cpfactor.runtime.budget import Budget
        before = threading.active_count()
        with Budget(progress=True) as budget:
            budget._show(budget._start + 5)
        print(threading.active_count() - before, multiprocessing.get_start_method(allow_none=True))
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "0 None\n" and "[5 s] working" in done.stderr


def test_blas_has_one_thread_in_any_thread_and_gets_its_own_back():
    code = """if True:
        from concurrent.futures import ThreadPoolExecutor
        from threadpoolctl import threadpool_info
        from sage_cpfactor.algebra.floats import one_thread
        def counts():
            return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}
        def inside(_=None):
            with one_thread(1e9):
                return counts()
        before = counts()
        with ThreadPoolExecutor(2) as pool:
            print(inside(), pool.submit(inside).result(), len(list(pool.map(inside, range(20)))), counts() == before)
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "{1} {1} 20 True\n"


@pytest.mark.parametrize("command", [["rank"], ["minimum", "--simplex"], ["decide"], ["copositive"]])
def test_a_proof_is_saved_even_if_nobody_reads_the_output(command, tmp_path, monkeypatch):
    def closed(text):
        raise SystemExit  # as SIGPIPE would

    (tmp_path / "A.txt").write_text("2 1\n1 2\n")
    monkeypatch.setattr(sys.stdout, "write", closed)
    with pytest.raises(SystemExit):
        main([*command, str(tmp_path / "A.txt"), "--output", str(tmp_path / "proof.json")])
    monkeypatch.undo()
    assert load_certificate(tmp_path / "proof.json").verify()


@pytest.mark.parametrize(
    ("call", "has_option"),
    [
        (is_completely_positive, True),
        (lambda A: decide_many([A]), True),
        (cp_rank_bounds, False),
        (is_copositive, False),
        (copositive_minimum, False),
        (lambda A: parse_matrix(str(A)), False),
    ],
)
def test_only_a_call_that_takes_a_tolerance_advises_one(call, has_option):
    with pytest.warns(RoundedInputWarning, match="probably rounded") as caught:
        call([[1, 1 / 3], [1 / 3, 1]])
    assert ("tolerance" in str(caught[0].message)) is has_option
