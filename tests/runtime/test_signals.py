"""Signals and threads. Each case is a program of its own, since a failure may take the process with it."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

PRELUDE = """
import asyncio, multiprocessing, os, pickle, signal, threading, time, warnings
from concurrent.futures import ThreadPoolExecutor
from sage_cpfactor import *
from sage_cpfactor._sage import AA, QQ, ZZ, AlarmInterrupt, NumberField, pysignals
from sage_cpfactor.runtime.budget import Budget

def in_thread(call):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()

def raised(call):
    try:
        call()
    except BaseException as error:
        return error

def endless():
    NeighbourWalker([[10**40, 10**20], [10**20, 1]]).run()

def handlers():
    return [(signal.getsignal(number), pysignals.getossignal(number)) for number in (1, 2, 14, 15)]

x = QQ["x"].gen()
"""

PROGRAMS = {
    "a signal in a finalizer is not lost": """
        class Unlucky:
            def __del__(self):
                signal.raise_signal(signal.SIGINT)
        def call():
            with Budget() as budget:
                Unlucky()
                budget.spend()
                os._exit(1)
        assert type(raised(call)) is KeyboardInterrupt
        """,
    "the host's handler is called once, and its exception is no result": """
        calls = []
        def handler(number, frame):
            calls.append(number)
            raise ValueError("mine")
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        error = raised(lambda: decide_many([[[10**40, 10**20], [10**20, 1]]], algorithm="simplex", timeout=20))
        assert repr(error) == "ValueError('mine')" and calls == [14] and signal.getsignal(14) is handler
        """,
    "asyncio hears of a signal once": """
        async def main():
            calls = []
            asyncio.get_running_loop().add_signal_handler(signal.SIGINT, calls.append, 1)
            with Budget():
                signal.raise_signal(signal.SIGINT)
                cp_factorization(examples.circulant(), algorithm="simplex")
            await asyncio.sleep(0.1)
            assert calls == [1]
        asyncio.run(main())
        """,
    "the handlers are as they were": """
        signal.signal(signal.SIGTERM, print)
        before = handlers()
        cp_factorization(examples.random_interior(8))
        assert handlers() == before
        in_thread(lambda: cp_factorization(examples.circulant()))
        time.sleep(0.01)
        assert handlers() == before
        signal.setitimer(signal.ITIMER_REAL, 0.1)
        assert type(raised(lambda: ZZ(2**1001 - 1 + 2**400).factor())) is AlarmInterrupt
        """,
    "a pivot function runs under the host's handlers": """
        before, seen = handlers(), []
        NeighbourWalker([[4, 6], [6, 9]], pivot=lambda A, P, rays: seen.append(handlers()) or rays[0]).run()
        assert seen and all(during == before for during in seen)
        """,
    "a forked worker is in no call": """
        before = handlers()
        with Budget():
            if (child := os.fork()) == 0:
                os._exit(handlers() != before)
        assert os.waitpid(child, 0)[1] == 0
        """,
    "a signal reaches the main thread while another computes": """
        with ThreadPoolExecutor(1) as pool:
            for kind, number in [(KeyboardInterrupt, 2), (AlarmInterrupt, 14)] * 3:
                future = pool.submit(lambda: [cp_factorization(examples.random_horn_face()) for _ in range(3)])
                threading.Timer(0.05, os.kill, (os.getpid(), number)).start()
                assert type(raised(lambda: time.sleep(60))) is kind and all(F.verify() for F in future.result())
        """,
    "a signal is not lost after another thread's call": """
        threading.Timer(0.1, is_copositive, [[[1]]]).start()
        threading.Timer(0.5, os.kill, (os.getpid(), 2)).start()
        assert type(raised(lambda: time.sleep(30))) is KeyboardInterrupt
        """,
    "a signal that Sage has seen is not raised in another thread": """
        def work():
            signal.raise_signal(signal.SIGALRM)
            answers.append(is_copositive([[1]]))
        answers, thread = [], threading.Timer(0.1, work)
        assert type(raised(lambda: (thread.start(), thread.join()))) is AlarmInterrupt
        thread.join()
        assert answers == [True]
        """,
    "rational work needs no main thread": """
        assert in_thread(lambda: copositive_minimum([[6, -3], [-3, 2]], algorithm="partition"))[0] == 2
        for m in (2**61 - 1, 1000033 * 1000037, 10**40 + 7):
            F = in_thread(lambda: cp_factorization([[m]]).factor())
            assert F * F.transpose() == m
        assert len(in_thread(lambda: integral_cp_factorization([[1000033 * 1000037]], shortest=True))) == 2
        assert in_thread(lambda: CopPerfectMatrix.initial(4).voronoi_cone().polyhedron()).n_rays() == 10
        """,
    "irrational work says that it does": """
        root = NumberField(x**3 - 2, "a", embedding=AA(2).nth_root(3)).gen()
        A = [[2, root], [root, 2]]
        proof, walker, path = cp_factorization(A), NeighbourWalker(A), farey.FareyPath(root)
        proof.save("proof.json")
        calls = [proof.verify, walker.run, lambda: is_copositive(A), lambda: load_certificate("proof.json")]
        for call in [*calls, lambda: path.vectors(3), path.limit_direction, lambda: proof.save("other.json")]:
            error = raised(lambda: in_thread(call))
            assert type(error) is RuntimeError and "main thread" in str(error), error
        """,
    "irrational results arrive from a pool": """
        def work(k):
            root = NumberField(x**3 - k, "a", embedding=AA(k).nth_root(3)).gen()
            A = [[2, root], [root, 2]]
            walker, error = NeighbourWalker(A), raised(lambda: cp_factorization([[1, root], [root, 1]]))
            return cp_factorization(A), error, walker, next(NeighbourWalker([[9, 2 * root], [2 * root, 2]]))
        with multiprocessing.get_context("fork").Pool(1) as pool:
            proof, error, walker, step = pool.apply_async(work, [5]).get(60)
        assert proof.verify() and error.witness.verify() and walker.run().matrix() == proof.matrix()
        assert step.value > 0
        """,
    "threads leave no warnings filter": """
        A = examples.random_interior(13) * 10**3000
        cp_factorization(examples.random_interior(13))
        before = list(warnings.filters)
        with ThreadPoolExecutor(2) as pool:
            assert all(pool.map(is_copositive, [A] * 20))
        assert warnings.filters == before
        """,
    "children may be ignored": """
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        assert all(is_copositive([[2, -AA(k).sqrt()], [-AA(k).sqrt(), 2]]) is (k < 4) for k in (2, 3, 5))
        """,
    "the host chooses the threads of HiGHS": """
        import highspy
        cp_factorization(examples.circulant(), algorithm="simplex")
        model = highspy.Highs()
        model.setOptionValue("threads", 3)
        model.addVariable(1, 2)
        assert model.run() == highspy.HighsStatus.kOk
        assert len(cp_factorization(examples.circulant(), algorithm="simplex")) == 10
        assert model.run() == highspy.HighsStatus.kOk
        """,
    "the host chooses the threads of Normaliz": """
        import PyNormaliz
        os.environ["OMP_NUM_THREADS"] = "3"
        CopPerfectMatrix.initial(3).voronoi_cone().polyhedron()
        assert PyNormaliz.NmzSetNumberOfNormalizThreads(1) == 3
        """,
    "the command ends only its own children": """
        from sage_cpfactor.cli import main
        mine = multiprocessing.get_context("fork").Process(target=time.sleep, args=[60], daemon=True)
        mine.start()
        for name in "ab":
            open(name, "w").write("1")
        environment = dict(os.environ)
        assert main(["decide", "a", "b", "--jobs", "2"]) == 0
        mine.join(0.2)
        assert mine.is_alive() and os.environ == environment
        """,
}


def run(program, folder, *arguments):
    done = subprocess.run([sys.executable, *program, *arguments], cwd=folder, capture_output=True, timeout=200)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


@pytest.mark.parametrize("name", PROGRAMS)
def test_in_a_host(name, tmp_path):
    run(["-c", PRELUDE + textwrap.dedent(PROGRAMS[name])], tmp_path)


def test_a_first_import_in_a_thread_says_what_to_do(tmp_path):
    call = "concurrent.futures.ThreadPoolExecutor().submit(__import__, 'sage_cpfactor')"
    assert "main thread" in run(["-c", f"import concurrent.futures; print({call}.exception())"], tmp_path)


def test_signals_at_random_moments(tmp_path):
    assert "40 alarms and 40 Ctrl-Cs" in run([Path(__file__).with_name("storm.py")], tmp_path, "40")
