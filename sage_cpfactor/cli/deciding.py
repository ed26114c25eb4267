"""``cpfactor decide``."""

import os
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import starmap
from typing import Any

from .._sage import Matrix
from ..batch import as_they_finish, certify
from ..decide import doubt_about
from ..errors import NoIntegralFactorization, NotCompletelyPositive
from ..integral.rounding import integral_factorization
from ..reading.digits import is_decimal
from ..runtime.budget import Budget
from ..runtime.parallel import Job
from ..runtime.signals import unshielded
from ..voronoi import checkpoints
from ..voronoi.walker import NeighbourWalker
from .outputs import outputs
from .results import ResultsFile, certificate_of, to_line, verdict_of
from .terminal import BAD_INPUT, DECIDED, UNDECIDED, explain, printable, read, say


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


def _outcomes(
    options: Namespace, job: Job, executor: Any, results: ResultsFile | None, budget: Budget
) -> Iterator[tuple[int, Any]]:
    """Each file's position and outcome, in the order in which they finish."""
    positions, stored = [], []
    decimal: dict[int, Matrix] = {}

    def noted(position: int, outcome: Any) -> tuple[int, Any]:
        if position in decimal and (doubt := doubt_about(outcome, decimal.pop(position), budget)):
            say(f"{options.file[position]}: {doubt.format('--tolerance ')}")
        return position, outcome

    def matrices() -> Iterator[Any]:
        for position, name in enumerate(options.file):
            try:
                with unshielded():
                    A = read(name)
            except (ValueError, TypeError, OSError) as error:
                if isinstance(error, OSError) and error.errno is None:  # not the system's: a handler's TimeoutError
                    raise
                A = error
            outcome = None
            if not isinstance(A, Exception):
                decimal.update({position: A} if is_decimal(A) and not options.tolerance else {})
                outcome = results and results.finished(name, A, options.timeout)
            if outcome is not None:
                stored.append((position, outcome))
            else:
                positions.append(position)
                yield A

    for number, outcome in as_they_finish(job, matrices(), executor, options.timeout, None, budget):
        if results:
            results.append(options.file[positions[number]], outcome)
        yield noted(positions[number], outcome)
    if stored:
        say(f"skipped {len(stored)} finished in {options.results}")
    yield from starmap(noted, stored)


def decide(options: Namespace) -> int:
    job, names = _job(options), options.file
    paths = outputs(options.output, names, [options.results, options.checkpoint])
    verdicts: Counter[str] = Counter()
    waiting: dict[int, str] = {}  # standard output keeps the order of the arguments
    shown, start = 0, time.monotonic()
    with ExitStack() as stack:
        results = (
            stack.enter_context(closing(ResultsFile(options.results, options.integral, options.tolerance)))
            if options.results
            else None
        )
        executor = None
        if options.jobs or options.scheduler:
            from .workers import executor_for  # which brings multiprocessing, and takes a twentieth of a second

            executor = stack.enter_context(executor_for(options.jobs, options.scheduler, len(names)))
        for position, outcome in _outcomes(options, job, executor, results, stack.enter_context(Budget())):
            name, certificate = names[position], certificate_of(outcome)
            verdicts[verdict_of(outcome)] += 1
            if certificate is None:
                say(explain(outcome) if explain(outcome).startswith(f"{name}:") else f"{name}: {explain(outcome)}")
            if options.json:
                waiting[position] = to_line(name, outcome, options.integral, options.tolerance)
            elif len(names) > 1:
                waiting[position] = f"{printable(name)}: {_text(outcome)}\n"
            else:
                waiting[position] = "" if verdict_of(outcome) == "error" else f"{_text(outcome)}\n"
            if paths and certificate is not None:
                try:
                    certificate.save(paths[position])
                except OSError as error:
                    say(explain(error))
                    verdicts["error"] += 1
            while shown in waiting:
                with unshielded():  # a pager may keep us waiting
                    print(waiting.pop(shown), end="", flush=True)
                shown += 1
    if len(names) > 1 or not verdicts["error"]:
        tally = ", ".join(f"{number} {verdict}" for verdict, number in sorted(verdicts.items()))
        say(f"{time.monotonic() - start:.3f} s" + (f": {tally}" if len(names) > 1 else ""))
    return BAD_INPUT if verdicts["error"] else UNDECIDED if verdicts["undecided"] else DECIDED
