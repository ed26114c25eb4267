"""``cpfactor decide``."""

import os
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, islice, starmap, zip_longest
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from .._sage import Matrix
from ..batch import as_they_finish, certify
from ..display import brief
from ..errors import NoIntegralFactorization, NotCompletelyPositive
from ..integral.rounding import integral_factorization
from ..reading.digits import is_decimal
from ..runtime.budget import Budget
from ..runtime.parallel import Job
from ..runtime.signals import unshielded
from ..tolerance import doubt_about
from ..voronoi import checkpoints
from ..voronoi.walker import NeighbourWalker
from .outputs import outputs, outputs_of_parts
from .results import ResultsFile, Source, certificate_of, to_line, verdict_of
from .terminal import BAD_INPUT, DECIDED, UNDECIDED, contents, explain, printable, say

T = TypeVar("T")


def _integral(A: Matrix, budget: Budget) -> Any:
    try:
        return integral_factorization(A, False, budget)
    except NotCompletelyPositive as error:
        return error.witness


def _walk(options: Namespace, A: Matrix, budget: Budget) -> Any:
    if os.path.exists(options.checkpoint):
        try:
            walker = checkpoints.load(NeighbourWalker, options.checkpoint, None, budget)
        except ValueError as error:
            raise ValueError(f"cannot resume from {options.checkpoint}: {error}") from None
        if walker._A != A:
            raise ValueError(f"{options.checkpoint} holds the walk for another matrix: name another checkpoint file")
        say(f"resuming after step {len(walker.steps())}")
    else:
        walker = NeighbourWalker(A, seed=options.seed)
    return checkpoints.run_saving(walker, options.checkpoint, options.interval, budget)


def _job(options: Namespace) -> Job:
    if options.jobs == 0:
        raise ValueError("--jobs must be at least 1")
    if options.file.count("-") > 1:
        raise ValueError("standard input can be read only once")
    if options.integral and (options.algorithm not in (None, "auto") or options.checkpoint):
        raise ValueError("--integral has a search of its own, and takes neither --algorithm nor --checkpoint")
    if options.checkpoint and (
        options.algorithm not in (None, "simplex") or len(options.file) > 1 or options.scheduler
    ):
        raise ValueError("--checkpoint saves one walk: it takes one FILE, --algorithm simplex, and no --scheduler")
    if options.tolerance and (options.integral or options.checkpoint):
        raise ValueError("--tolerance takes neither --integral nor --checkpoint, which are about the matrix itself")
    if options.checkpoint:
        return partial(_walk, options)
    return (
        _integral
        if options.integral
        else partial(certify, options.algorithm or "auto", options.seed, options.tolerance)
    )


def _text(outcome: Any) -> str:
    certificate = certificate_of(outcome)
    if certificate is None:
        return verdict_of(outcome)
    if isinstance(outcome, NoIntegralFactorization):
        verdict = printable(str(outcome).removeprefix("the matrix is "))
    else:
        verdict = f"{certificate._statement()} (verified exactly)"
    return f"{verdict}\n{certificate._in_full()}"


class _Task(NamedTuple):
    """A matrix to decide, which is converted when its turn comes, and where its certificate goes."""

    source: Source
    matrix: Callable[[], Matrix] | Exception
    path: Path | None = None


def _guarded(call: Callable[[], T]) -> T | Exception:
    """The result of some reading, or the bad input that it met."""
    try:
        with unshielded():
            return call()
    except (ValueError, TypeError, OSError) as error:
        if isinstance(error, OSError) and error.errno is None:  # not the system's: a handler's TimeoutError
            raise
        return error


def _tasks(options: Namespace) -> Iterator[_Task]:
    """The matrices of all files. A file is opened only when those before it are under way."""
    files, others = options.file, [options.results, options.checkpoint]
    paths = outputs(options.output, files, others)
    taken = [*files, *filter(None, others), *map(str, paths if len(files) > 1 else [])]
    for file, path in zip_longest(files, paths):
        found = _guarded(partial(contents, file))
        if isinstance(found, Exception) or len(found.names) == 1:
            yield _Task(Source(file), found if isinstance(found, Exception) else partial(found.at, 0), path)
            continue
        if options.checkpoint:
            raise ValueError(f"--checkpoint saves one walk, but {file} holds {len(found.names)} matrices")
        places = _guarded(partial(outputs_of_parts, options.output, file, found.names, taken)) if paths else []
        if isinstance(places, Exception):
            yield _Task(Source(file), places)
            continue
        taken += map(str, places)
        for k, (name, place) in enumerate(zip_longest(found.names, places)):
            yield _Task(Source(file, name), partial(found.at, k), place)


def _outcomes(
    options: Namespace, tasks: Iterable[_Task], job: Job, executor: Any, results: ResultsFile | None, budget: Budget
) -> Iterator[tuple[int, Source, Path | None, Any]]:
    """Each task's position, source, path and outcome, in the order in which they finish."""
    started: list[tuple[int, Source, Path | None]] = []
    stored = []
    decimal: dict[int, Matrix] = {}

    def noted(position: int, source: Source, path: Path | None, outcome: Any) -> tuple[int, Source, Path | None, Any]:
        if position in decimal and (doubt := doubt_about(outcome, decimal.pop(position), budget)):
            say(f"{source}: {doubt.format('--tolerance ')}")
        return position, source, path, outcome

    def matrices() -> Iterator[Any]:
        for position, (source, matrix, path) in enumerate(tasks):
            A = matrix if isinstance(matrix, Exception) else _guarded(matrix)
            outcome = None
            if not isinstance(A, Exception):
                decimal.update({position: A} if is_decimal(A) and not options.tolerance else {})
                outcome = results and results.finished(source, A, options.timeout)
            if outcome is not None:
                stored.append((position, source, path, outcome))
            else:
                started.append((position, source, path))
                yield A

    for number, outcome in as_they_finish(job, matrices(), executor, options.timeout, None, budget):
        if results:
            results.append(started[number][1], outcome)
        yield noted(*started[number], outcome)
    if stored:
        say(f"skipped {len(stored)} finished in {options.results}")
    yield from starmap(noted, stored)


def _complaint(source: Source, outcome: Any) -> str:
    """An error of the reader names its file and its matrix already."""
    message = explain(outcome)
    if source.name and message.startswith(f"matrix {brief(source.name)}:"):  # from standard input
        return f"{source.file}: {message}"
    return message if message.startswith(f"{source.file}:") else f"{source}: {message}"


def decide(options: Namespace) -> int:
    job, tasks, start = _job(options), _tasks(options), time.monotonic()
    first = list(islice(tasks, options.jobs or 1))  # enough to know how many workers will have something to do
    several = len(options.file) > 1 or bool(first[0].source.name)
    verdicts: Counter[str] = Counter()
    waiting: dict[int, str] = {}  # standard output keeps the order of the arguments
    shown = 0
    with ExitStack() as stack:
        results = (
            stack.enter_context(closing(ResultsFile(options.results, options.integral, options.tolerance)))
            if options.results
            else None
        )
        executor = None
        if options.jobs or options.scheduler:
            from .workers import executor_for  # which brings multiprocessing, and takes a twentieth of a second

            executor = stack.enter_context(executor_for(options.jobs, options.scheduler, len(first)))
        budget = stack.enter_context(Budget())
        for position, source, path, outcome in _outcomes(options, chain(first, tasks), job, executor, results, budget):
            certificate = certificate_of(outcome)
            verdicts[verdict_of(outcome)] += 1
            if certificate is None:
                say(_complaint(source, outcome))
            if options.json:
                waiting[position] = to_line(source, outcome, options.integral, options.tolerance)
            elif several:
                waiting[position] = f"{printable(str(source))}: {_text(outcome)}\n"
            else:
                waiting[position] = "" if verdict_of(outcome) == "error" else f"{_text(outcome)}\n"
            if path and certificate is not None:
                try:
                    certificate.save(path)
                except OSError as error:
                    say(explain(error))
                    verdicts["error"] += 1
            while shown in waiting:
                with unshielded():  # a pager may keep us waiting
                    print(waiting.pop(shown), end="", flush=True)
                shown += 1
    if several or not verdicts["error"]:
        tally = ", ".join(f"{number} {verdict}" for verdict, number in sorted(verdicts.items()))
        say(f"{time.monotonic() - start:.3f} s" + (f": {tally}" if several else ""))
    return BAD_INPUT if verdicts["error"] else UNDECIDED if verdicts["undecided"] else DECIDED
