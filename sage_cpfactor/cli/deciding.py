"""``cpfactor decide``."""

import os
import time
import zlib
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import Any

from .._sage import Matrix
from ..batch import as_they_finish, certify
from ..certificates.factorization import CPFactorization
from ..certificates.loading import KINDS
from ..certificates.storage import FORMAT
from ..certificates.typesetting import LATEX_OPENING
from ..certificates.witness import SeparatingWitness
from ..errors import NoIntegralFactorization, NotCompletelyPositive
from ..integral.rounding import integral_factorization
from ..runtime.budget import Budget
from ..runtime.files import is_stream
from ..runtime.parallel import Job
from ..runtime.signals import unshielded
from ..voronoi import checkpoints
from ..voronoi.walker import NeighbourWalker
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
    if options.checkpoint:
        return partial(_walk, options)
    return _integral if options.integral else partial(certify, options.algorithm or "auto", options.seed)


def _certificate_name(file: str) -> str:
    """A name that the ending would make too long keeps its start, and a checksum."""
    name = os.fsencode("stdin" if file == "-" else Path(file).name)
    stem = os.fsdecode(name) if len(name) <= 238 else f"{name[:229].decode(errors='ignore')}.{zlib.crc32(name):08x}"
    return f"{stem}.certificate.json"


def _outputs(options: Namespace) -> list[Path]:
    """Where each certificate goes. This is settled before any work, so that no result is lost and no input replaced."""
    paths = [] if options.output is None else [Path(options.output)]
    if paths and (len(options.file) > 1 or paths[0].is_dir() or options.output.endswith(os.sep)):
        if paths[0].is_file():
            raise ValueError(f"--output must be a folder here, but {options.output} is a file")
        paths[0].mkdir(exist_ok=True)
        paths = [paths[0] / _certificate_name(name) for name in options.file]
    written = [*paths, *(Path(name) for name in (options.results, options.checkpoint) if name)]
    uses = Counter(path.resolve() for path in written) + Counter({Path(name).resolve() for name in options.file})
    for path in written:
        if uses[path.resolve()] > 1:
            raise ValueError(f"{path} would be overwritten, as it is named twice")
        if not path.parent.is_dir():
            raise ValueError(f"{path} cannot be written: there is no folder {path.parent}")
    for path in paths:
        if is_stream(path):
            continue
        if path.is_file() and not _is_replaceable(path):
            raise ValueError(f"{path} would be overwritten, and is not a certificate: name another file, or remove it")
        if path.suffix.lower() not in ("", ".json", ".tex"):
            say(f"{path} will hold JSON, despite its name: a certificate is JSON, or LaTeX if named *.tex")
    return paths


def _is_replaceable(path: Path) -> bool:
    """Whether a file is empty or an earlier proof, rather than a matrix or a paper that was named by mistake."""
    with open(path, "rb") as file:
        head = file.read(200).decode(errors="replace")
    is_json = f'"{FORMAT}"' in head and any(f'"kind": "{kind}"' in head for kind in KINDS)
    return not head or is_json or head.startswith(LATEX_OPENING)


def _text(outcome: Any) -> str:
    certificate = certificate_of(outcome)
    if certificate is None:
        return verdict_of(outcome)
    if isinstance(outcome, NoIntegralFactorization):
        verdict = printable(str(outcome).removeprefix("the matrix is "))
    else:
        verdict = f"{verdict_of(outcome)} (verified exactly)"
    assert isinstance(certificate, CPFactorization | SeparatingWitness)
    return f"{verdict}\n{certificate._in_full()}"


def _outcomes(
    options: Namespace, job: Job, executor: Any, results: ResultsFile | None, budget: Budget
) -> Iterator[tuple[int, Any]]:
    """Each file's position and outcome, in the order in which they finish."""
    positions, stored = [], []

    def matrices() -> Iterator[Any]:
        for position, name in enumerate(options.file):
            try:
                with unshielded():
                    A = read(name)
            except (ValueError, TypeError, OSError) as error:
                if isinstance(error, OSError) and error.errno is None:  # not the system's: a handler's TimeoutError
                    raise
                A = error
            outcome = (
                None if results is None or isinstance(A, Exception) else results.finished(name, A, options.timeout)
            )
            if outcome is not None:
                stored.append((position, outcome))
            else:
                positions.append(position)
                yield A

    for number, outcome in as_they_finish(job, matrices(), executor, options.timeout, None, budget):
        if results:
            results.append(options.file[positions[number]], outcome)
        yield positions[number], outcome
    if stored:
        say(f"skipped {len(stored)} finished in {options.results}")
    yield from stored


def decide(options: Namespace) -> int:
    job, outputs, names = _job(options), _outputs(options), options.file
    verdicts: Counter[str] = Counter()
    waiting: dict[int, str] = {}  # standard output keeps the order of the arguments
    shown, start = 0, time.monotonic()
    with ExitStack() as stack:
        results = (
            stack.enter_context(closing(ResultsFile(options.results, options.integral))) if options.results else None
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
                waiting[position] = to_line(name, outcome, options.integral)
            elif len(names) > 1:
                waiting[position] = f"{printable(name)}: {_text(outcome)}\n"
            else:
                waiting[position] = "" if verdict_of(outcome) == "error" else f"{_text(outcome)}\n"
            if outputs and certificate is not None:
                try:
                    certificate.save(outputs[position])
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
