"""Run many small jobs on a ``concurrent.futures`` executor or a Dask client, so that no failure costs the others."""

import pickle
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from functools import partial
from itertools import islice
from typing import Any

from ..errors import Undecided, warn_caller
from .budget import Budget
from .isolation import interruptible
from .signals import Shield, unshielded

Job = Callable[[Any, Budget], Any]
Numbered = list[tuple[int, Any]]

_BATCH_SECONDS = 0.25  # jobs of a few milliseconds travel in batches, as each trip costs about as much
_LARGEST_BATCH = 32
_IN_FLIGHT = 512


def attempt(job: Job, item: Any, timeout: float | None, progress: bool | None = False) -> Any:
    """The job's result, or the exception that it raised."""
    try:
        with Budget(timeout, progress) as budget:
            return job(item, budget)
    except Exception as error:
        return error.with_traceback(None)


def work(payload: bytes) -> bytes:
    """On a worker: do the first job of a batch, and the others while they are quick. The caller resends the rest."""
    with Shield():
        job, items, timeout = pickle.loads(payload)  # from our own caller, over the user's executor
        start = time.monotonic()
        results: list[Any] = []
        for item in items:
            left = start + _BATCH_SECONDS - time.monotonic()
            hurried = bool(results) and (timeout is None or timeout > left)
            result = attempt(job, item, max(0, left) if hurried else timeout)
            if hurried and isinstance(result, Undecided):
                break
            results.append(result)
        return pickle.dumps((results, time.monotonic() - start))


def _dask_submitter(client: Any) -> Callable[[bytes], Future[bytes]]:
    from distributed import WorkerPlugin

    # These two are local so that they travel by value: the scheduler then needs neither Sage nor this package.
    class LoadSage(WorkerPlugin):
        """Sage can be first imported only in a main thread, where plugins are set up and tasks are not."""

        name = "sage_cpfactor"
        idempotent = True

        def setup(self, worker: Any) -> None:
            __import__("sage_cpfactor")

    def cpfactor(payload: bytes) -> bytes:
        return __import__("sage_cpfactor").runtime.parallel.work(payload)

    with unshielded():  # this waits for the cluster
        client.register_plugin(LoadSage())
    return partial(client.get_executor(pure=False).submit, cpfactor)


def _submitter(executor: Any) -> Callable[[bytes], Future[bytes]]:
    if isinstance(executor, Executor):
        return lambda payload: executor.submit(work, payload)
    if hasattr(executor, "get_executor"):
        return _dask_submitter(executor)
    raise TypeError(f"executor must be a concurrent.futures executor or a Dask Client, not {type(executor).__name__}")


def run_all(
    job: Job, items: Iterable[tuple[int, Any]], executor: Any, timeout: float | None, budget: Budget
) -> Iterator[tuple[int, Any]]:
    """Yield each item's number with its result or its exception, as they finish. ``timeout`` is for each item."""
    submit, items = _submitter(executor), iter(items)
    running: dict[Future[bytes], Numbered] = {}
    again: deque[Numbered] = deque()
    stranded: Numbered = []
    failure: BaseException | None = None  # the first one that stranded a job
    size, room = 1, 16  # both grow as results come in, so that a few slow jobs still spread over all workers
    try:
        while True:
            while len(running) < room and (batch := again.popleft() if again else list(islice(items, size))):
                try:
                    running[submit(pickle.dumps((job, [item for _, item in batch], timeout)))] = batch
                except BrokenExecutor as error:
                    stranded += batch
                    failure = failure or error
            if not running:
                break
            finished, _ = wait(running, 0.1, FIRST_COMPLETED)
            budget.spend()
            room = min(_IN_FLIGHT, room + 1 if finished else 2 * room)
            for future in finished:
                batch = running.pop(future)
                try:
                    results, seconds = pickle.loads(future.result())
                except (Exception, CancelledError) as error:
                    if len(batch) > 1:
                        again.extend([entry] for entry in batch)
                    else:
                        stranded += batch
                        failure = failure or error
                    continue
                size = max(1, min(_LARGEST_BATCH, int(len(results) * _BATCH_SECONDS / 2 / (seconds + 1e-6))))
                rest = batch[len(results) :]
                again.extend(rest[k : k + 1 + len(rest) // 4] for k in range(0, len(rest), 1 + len(rest) // 4))
                yield from zip((number for number, _ in batch), results)
    finally:
        for future in running:
            future.cancel()
    if stranded:
        warn_caller(
            f"the workers failed on {len(stranded)} of the jobs, so these run here, one after another. "
            f"The workers' error was {type(failure).__name__}: {failure}",
            RuntimeWarning,
        )
    # What a dead pool left undone runs here, each job in a process of its own, in case it was the one that kills.
    for number, item in sorted(stranded, key=lambda entry: entry[0]):
        try:
            yield number, interruptible(partial(attempt, job, item, timeout), budget)
        except Undecided as error:
            budget.spend()
            yield number, error
