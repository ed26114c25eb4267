import importlib
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info

from sage_cpfactor import CopPerfectMatrix, Undecided, decide_many, examples, neighbour_graph
from sage_cpfactor._sage import AA
from sage_cpfactor.cli import main
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.runtime.parallel import run_all

MATRICES = [
    *(examples.random_horn_face(seed=seed) for seed in range(20)),
    [[1, 2]],
    examples.not_cp(),
    examples.random_interior(12),
    examples.random_low_rank(12, 5),
    examples.random_sparse(15),
    examples.random_hildebrand_face(),
    [[2, AA(2).sqrt()], [AA(2).sqrt(), 1]],
]

# Without this, the caller would do the work of failed workers, and these tests would pass all the same.
pytestmark = pytest.mark.filterwarnings("error:the workers failed")


def _worker(A, budget):
    return os.getpid(), threading.get_ident()


def assert_works(executor):
    """The jobs run neither in this thread, nor in a child that takes over from failed workers."""
    with Budget() as budget:
        places = {place for _, place in run_all(_worker, enumerate(range(20)), executor, None, budget)}
    assert places and (os.getpid(), threading.get_ident()) not in places
    return {process for process, _ in places}


def comparable(entries):
    return [repr(entry) if isinstance(entry, Exception) else entry for entry in entries]


@pytest.fixture(scope="module")
def serial():
    entries = decide_many(iter(MATRICES))
    assert isinstance(entries[20], ValueError) and all(entry.verify() for entry in entries[:20] + entries[21:])
    return comparable(entries)


def forked_pool():
    return ProcessPoolExecutor(2, multiprocessing.get_context("fork"))


def killing(matrices, after, victim):
    """The matrices, with a worker killed in the middle of handing them out."""
    for k, A in enumerate(matrices):
        if k == after:
            os.kill(victim(), signal.SIGKILL)
        yield A


@pytest.mark.parametrize("make", [lambda: ThreadPoolExecutor(2), forked_pool], ids=["threads", "processes"])
def test_executors_give_the_serial_results(make, serial):
    with make() as executor:
        assert assert_works(executor) <= {os.getpid(), *getattr(executor, "_processes", ())}
        assert comparable(decide_many(MATRICES, executor=executor)) == serial
        start = CopPerfectMatrix.initial(3)
        assert neighbour_graph(start, 2, executor=executor) == neighbour_graph(start, 2)


def test_blas_has_one_thread_while_a_pool_of_threads_is_at_work():
    def counts():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    def matrices():
        seen.append(counts())  # where a conversion may fork
        yield [[1]]

    importlib.import_module("scipy.linalg")
    before, seen = counts(), []
    with ThreadPoolExecutor(2) as executor:
        decide_many(matrices(), executor=executor)
    assert seen == [{1}] and counts() == before


def test_an_undecided_matrix_costs_only_its_own_entry():
    endless = [[10**40, 10**20], [10**20, 1]]
    with forked_pool() as executor:
        entries = decide_many(
            [[[1]]] * 40 + [endless] + [[[1]]] * 40, executor=executor, algorithm="simplex", timeout=1
        )
    assert [k for k, entry in enumerate(entries) if isinstance(entry, Undecided)] == [40]


def test_a_broken_process_pool_costs_nothing(serial):
    with forked_pool() as executor:
        matrices = killing(MATRICES, 18, lambda: next(iter(executor._processes)))
        with pytest.warns(RuntimeWarning, match="BrokenProcessPool"):
            assert comparable(decide_many(matrices, executor=executor)) == serial


def test_workers_that_all_fail_are_reported_with_their_error():
    class Failing(ThreadPoolExecutor):
        def submit(self, *arguments):
            return super().submit(int, "the workers' own trouble")

    with Failing(1) as executor, pytest.warns(RuntimeWarning, match="failed on 2 of the jobs.*own trouble"):
        assert [len(F) for F in decide_many([[[1]], [[0]]], executor=executor)] == [1, 0]


def test_bad_options_are_the_callers_error():
    for options in ({"executor": 4}, {"timeout": -1}, {"algorithm": "best"}):
        with pytest.raises((TypeError, ValueError), match=next(iter(options))):
            decide_many([[[1]]], **options)


def test_a_dask_cluster_with_a_killed_worker(serial, tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, local_directory=str(tmp_path)
    )
    with cluster, distributed.Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        with distributed.get_task_stream(client) as stream:
            assert comparable(decide_many(killing(MATRICES, 18, lambda: victim), executor=client)) == serial
        assert any(task["status"] == "OK" and "cpfactor" in str(task["key"]) for task in stream.data)
        start = CopPerfectMatrix.initial(3)
        assert neighbour_graph(start, 2, executor=client) == neighbour_graph(start, 2)
        (tmp_path / "A.txt").write_text("2 1\n1 2\n")
        assert main(["decide", str(tmp_path / "A.txt"), "--scheduler", cluster.scheduler_address]) == 0
        assert capsys.readouterr().out.startswith("completely positive")
