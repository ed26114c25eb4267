"""Each call here would run for ages, so a test that ends at all shows that the limit was honoured."""

import os
import random
import signal
import threading

import pytest

from benchmarks import families
from sage_cpfactor import (
    CopPerfectMatrix,
    NeighbourWalker,
    Undecided,
    copositive_minimum,
    copositivity_proof,
    examples,
    is_completely_positive,
    is_copositive,
    short_vectors,
)
from sage_cpfactor._sage import AA
from sage_cpfactor.algebra.matrices import from_coordinates, pairs
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.runtime.isolation import interruptible
from sage_cpfactor.voronoi import normaliz


def hard_copositive(n=250):
    """No clique of this dense random graph has 51 vertices, but nothing shows that soon."""
    graph = families.random_graph(n, 0.9, random.Random(0))
    return graph.apply_map(lambda x: -1 if x else 50)


def many_radicals():
    primes = iter([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47])
    return from_coordinates([AA(next(primes)).sqrt() + 50 * (i == j) for i, j in pairs(5)])


def many_facets(**limit):
    rng = random.Random(0)
    with Budget(**limit) as budget:
        return normaliz.facets([[rng.randint(1, 99) for _ in range(30)] for _ in range(200)], budget)


HARD = hard_copositive()
ENDLESS = {
    "copositivity": lambda **limit: is_copositive(HARD, **limit),
    "proof": lambda **limit: copositivity_proof(HARD, **limit),
    "gaddum": lambda **limit: is_copositive(HARD, algorithm="gaddum", **limit),
    "enumeration": lambda **limit: short_vectors(CopPerfectMatrix.initial(8).matrix(), 10**6, **limit),
    "partition": lambda **limit: short_vectors([[2, -1], [-1, 2]], 10**30, algorithm="partition", **limit),
    "radicals": lambda **limit: is_completely_positive(many_radicals(), **limit),
    "large walk": lambda **limit: NeighbourWalker(examples.random_interior(70)).run(**limit),
    "normaliz": many_facets,
}


@pytest.mark.parametrize("name", ENDLESS)
def test_the_deadline_is_honoured(name):
    with pytest.raises(Undecided, match="timeout of 0.2 s"):
        ENDLESS[name](timeout=0.2)
    assert copositive_minimum([[3]])[0] == 3


@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_is_honoured(name):
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        ENDLESS[name]()
    assert copositive_minimum([[3]])[0] == 3


def test_the_memory_cap_is_honoured(monkeypatch):
    monkeypatch.setenv("CPFACTOR_MEMORY_GB", "0.05")
    with pytest.raises(Undecided, match="memory cap of 0.05 GB"):
        ENDLESS["enumeration"]()


def test_an_isolated_call_passes_on_its_error_and_leaves_no_child():
    with pytest.raises(ZeroDivisionError):
        interruptible(lambda: 1 // 0, Budget())
    with pytest.raises(Undecided, match="died"):
        interruptible(lambda: os._exit(1), Budget())
    child = interruptible(os.getpid, Budget())
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


@pytest.mark.parametrize(
    ("progress", "terminal", "shown"),
    [(None, False, False), (None, True, True), (True, False, True), (False, True, False)],
)
def test_progress_shows_in_terminals_and_not_in_pipes(progress, terminal, shown, capsys, monkeypatch):
    monkeypatch.setattr("sage_cpfactor.runtime.budget._QUIET_SECONDS", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: terminal)
    with pytest.raises(Undecided):
        ENDLESS["copositivity"](timeout=0.5, progress=progress)
    out, err = capsys.readouterr()
    assert out == "" and ("copositivity: order 250" in err) is shown and bool(err) is shown


def test_a_child_reports_how_far_it_got():
    def call():
        budget.report("counting", "started")
        return sum(range(10**15))

    budget = Budget(timeout=1)
    with pytest.raises(Undecided, match="counting: started"):
        interruptible(call, budget)


def test_a_timeout_beyond_floats_is_no_limit():
    assert is_copositive([[1]], timeout=10**400)
