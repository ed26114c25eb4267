"""Measure one call in a process of its own, under a cap, and print tables."""

import multiprocessing
import os
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from sage_cpfactor import Undecided
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.runtime.isolation import interruptible


class Run(NamedTuple):
    seconds: float | None  # None if it was over the cap
    megabytes: float = 0
    facts: Any = None


def measure(call: Callable[[], Any], cap: float, describe: Callable[[Any], Any] = bool) -> Run:
    """The time of a call, and the peak memory of its process, Sage included. A short call is the best of three."""

    group = multiprocessing.RawValue("i")

    def child() -> Run:
        os.setpgid(0, 0)  # a peer may start a process of its own, which must end with this one
        group.value = os.getpid()
        times: list[float] = []
        while len(times) < 3 and sum(times) < 1:
            start = time.perf_counter()
            result = call()
            times.append(time.perf_counter() - start)
        peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return Run(min(times), peak / (1e6 if sys.platform == "darwin" else 1e3), describe(result))

    try:
        return interruptible(child, Budget(cap, progress=False))
    except Undecided:
        return Run(None)
    finally:
        with suppress(ProcessLookupError):
            if group.value:
                os.killpg(group.value, signal.SIGKILL)


def authors_program(folder: Path | None, name: str, A: Any, cap: float) -> Run | None:
    """The time of one of the authors' executables on A, start-up included; None without the folder."""
    if folder is None:
        return None
    with tempfile.TemporaryDirectory() as scratch:
        path = os.path.join(scratch, "matrix")
        Path(path).write_text(f"{A.nrows()} {A.nrows()}\n" + "".join(" ".join(map(str, row)) + "\n" for row in A))
        start = time.perf_counter()
        try:
            subprocess.run([folder.resolve() / name, "gmp", path], capture_output=True, timeout=cap, check=True)
        except subprocess.TimeoutExpired:
            return Run(None)
        return Run(time.perf_counter() - start)


def duration(run: Run | None, cap: float) -> str:
    if run is None:
        return "not run"
    if run.seconds is None:
        return f"> {cap:g} s"
    return f"{run.seconds:.3g} s" if run.seconds >= 1 else f"{1000 * run.seconds:.3g} ms"


def median(runs: Sequence[Run]) -> Run:
    return statistics.median_low((run.seconds is None, run.seconds, k, run) for k, run in enumerate(runs))[-1]


def worst(runs: Sequence[Run]) -> Run:
    return max(runs, key=lambda run: float("inf") if run.seconds is None else run.seconds)


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """In Markdown, a row at a time."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
