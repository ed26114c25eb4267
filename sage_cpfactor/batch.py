"""Many matrices, one after another or on an executor."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from math import inf
from typing import Any

from ._sage import QQ, Matrix, Scalar
from .decide import ALGORITHMS, decide
from .errors import warn_caller
from .reading.values import RoundedInputWarning, symmetric_matrix
from .runtime.budget import Budget
from .runtime.options import choice, count
from .runtime.parallel import Job, attempt, run_all
from .runtime.signals import unshielded_items
from .tolerance import exact_tolerance, rounding_advice


def certify(algorithm: str, seed: int, tolerance: Scalar, A: Matrix, budget: Budget) -> Any:
    return decide(A, algorithm, True, seed, budget, tolerance)[1]


def _safe_to_fork(executor: Any) -> AbstractContextManager[None]:
    """Workers may be threads of this process, and OpenBLAS can hang a fork that meets a parallel call of another."""
    if executor is None or isinstance(executor, ProcessPoolExecutor):
        return nullcontext()
    from .algebra.floats import one_thread  # which loads NumPy

    return one_thread(inf)


def as_they_finish(
    job: Job, matrices: Iterable[Any], executor: Any, timeout: float | None, progress: bool | None, budget: Budget
) -> Iterator[tuple[int, Any]]:
    """Yield each matrix's position with its result. An exception among the matrices stands for its own result.

    ``timeout`` and ``progress`` are for each matrix, and ``budget`` is that of the whole call.
    """
    Budget(timeout)  # a bad option is the caller's error, not each matrix's
    local = []

    def rational() -> Iterator[tuple[int, Matrix]]:
        for number, A in enumerate(matrices):
            # Number fields need PARI, which crashes outside a main thread, where executors may run their jobs.
            if not isinstance(A, Exception) and A.base_ring() is QQ:
                yield number, A
            else:
                local.append((number, A))

    if executor is not None:
        for done, finished in enumerate(run_all(job, rational(), executor, timeout, budget), 1):
            budget.report("matrices", f"{done} done")
            yield finished
    for done, (number, A) in enumerate(enumerate(matrices) if executor is None else local):
        budget.report("matrices", f"{done} done")
        budget.spend()
        yield number, A if isinstance(A, Exception) else attempt(job, A, timeout, progress)


def decide_many(
    matrices: Iterable[Any],
    *,
    executor: Any = None,
    tolerance: Any = None,
    algorithm: str = "auto",
    seed: int = 0,
    timeout: float | None = None,
    progress: bool | None = None,
) -> list[Any]:
    """One entry for each matrix, in order: its verified certificate, or the exception that it raised.

    INPUT:

    - ``executor`` -- (default: ``None``) a ``concurrent.futures`` executor or a Dask ``Client``, or ``None`` to do the
      work in this process
    - ``timeout`` -- (default: ``None``) in seconds, for each matrix
    - ``tolerance``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
    - ``algorithm`` -- (default: ``'auto'``) as for :func:`is_completely_positive`
    - ``seed`` -- (default: 0) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> [type(entry).__name__ for entry in decide_many([[[1]], [[-1]], [[1, 2]]])]
        ['CPFactorization', 'SeparatingWitness', 'ValueError']
    """
    near = exact_tolerance(tolerance)
    job = partial(certify, choice(algorithm, "algorithm", ALGORITHMS), count(seed, "seed"), near)

    def warn(note: str, averaged: bool) -> None:
        if (advice := rounding_advice(note, averaged, near)) is not None:
            warn_caller(advice, RoundedInputWarning)

    convert = partial(symmetric_matrix, warn=warn)
    exact = (attempt(convert, A, timeout) for A in unshielded_items(matrices))
    with Budget(None, progress) as budget, _safe_to_fork(executor):
        results = dict(as_they_finish(job, exact, executor, timeout, progress, budget))
    return [results[number] for number in range(len(results))]
