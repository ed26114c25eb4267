"""The executors behind ``--jobs`` and ``--scheduler``."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from ..runtime.isolation import die_with_parent


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    die_with_parent()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the cores are shared out already


class _Pool(Executor):
    """A process pool that starts afresh when a worker is killed, which breaks an ordinary one for good."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._pool = self._fresh()

    def _fresh(self) -> ProcessPoolExecutor:
        # Forked workers have Sage loaded already.
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        return ProcessPoolExecutor(self._size, context, _start_worker)

    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        try:
            return self._pool.submit(function, *arguments, **keywords)
        except BrokenExecutor:
            self._pool = self._fresh()
            return self._pool.submit(function, *arguments, **keywords)

    def stop(self) -> None:
        workers = list(self._pool._processes.values())  # no public way to end them comes before Python 3.14
        self._pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.kill()


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None, matrices: int) -> Iterator[Any]:
    if scheduler is not None:
        try:
            from distributed import Client
        except ImportError:
            raise ValueError("--scheduler needs Dask: install sage_cpfactor with its extra `dask`") from None
        with Client(scheduler, timeout=10) as client:
            yield client
    elif min(jobs or 1, matrices) > 1:
        pool = _Pool(min(jobs or 1, matrices))
        try:
            yield pool
        finally:
            pool.stop()
    else:
        yield None
