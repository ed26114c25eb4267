"""What one call may use: time, steps and memory. A budget is passed down, and is never global."""

import math
import mmap
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

from ..errors import Undecided
from . import signals
from .options import count, seconds

T = TypeVar("T")

DEFAULT_MEMORY_GB = 4.0
_BOARD_BYTES = 1024
_QUIET_SECONDS = 2.0  # a shorter call shows no progress
_LOOK_SECONDS = 0.1  # between looks at the memory and updates of the display


class TurnOver(Exception):
    """The effort allowed by :meth:`Budget.turn` is used up."""


def _memory_cap() -> float:
    text = os.environ.get("CPFACTOR_MEMORY_GB")
    try:
        cap = float(text) if text else DEFAULT_MEMORY_GB
    except ValueError:
        cap = math.nan
    if not cap > 0:
        raise ValueError(f"CPFACTOR_MEMORY_GB must be a positive number of gigabytes, not {text!r}")
    return cap


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@cache
def _display_class() -> Any:
    """tqdm as a guest. Its own lock would fix the host's start method for processes, and its monitor leave a thread."""
    from tqdm import tqdm

    class Display(tqdm):
        monitor_interval = 0

    Display.set_lock(threading.RLock())
    return Display


class Budget:
    """The limits of one public call, and its progress display.

    Long loops call :meth:`spend`, which raises ``Undecided`` once a limit is passed. Effort is counted, not
    timed, so that methods share a call in the same way on every run. One unit is roughly a microsecond of work.

    EXAMPLES::

        >>> with Budget(max_steps=1) as budget:
        ...     budget.report("walk", "still at the start")
        ...     budget.step()
        ...     budget.step()
        Traceback (most recent call last):
        sage_cpfactor.errors.Undecided: no proof within the limit of 1 step (walk: still at the start)
    """

    def __init__(self, timeout: Any = None, progress: bool | None = None, max_steps: Any = None) -> None:
        if progress not in (None, True, False):
            raise TypeError(f"progress must be True, False or None, not {progress!r}")
        self.effort = 0.0
        self._timeout = math.inf if timeout is None else seconds(timeout, "timeout")
        self._max_steps = None if max_steps is None else count(max_steps, "max_steps")
        self._steps = 0
        self._shield = signals.Shield()
        self._turn_ends = math.inf
        self._most_effort, self._effort_name = math.inf, ""
        self._reports: dict[str, str] = {}
        self._board: mmap.mmap | None = None
        self._progress = progress
        self._display: Any = None
        self._memory_cap = _memory_cap()
        self._memory_at_start: int | None = None
        self._start = time.monotonic()
        self._next_look = self._start + min(self._timeout, _LOOK_SECONDS)

    def __enter__(self) -> "Budget":
        self._shield.__enter__()
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        try:
            if self._display is not None:
                self._display.close()
                self._display = None
        finally:
            self._shield.__exit__(kind, error, traceback)
        if isinstance(error, MemoryError):
            raise self.undecided("the memory of this machine") from None

    def spend(self, effort: float = 0) -> None:
        """Count ``effort``, act on signals, and raise if the turn, the time or the memory is used up.

        Work is counted before it is done. So what does not fit the turn is not done, and does not count.
        """
        is_over = self.effort + effort > self._turn_ends
        if not is_over:
            self.effort += effort
        if signals.waiting:
            signals.deliver()
        if time.monotonic() >= self._next_look:
            self.look()
        if self.effort > self._most_effort:
            raise self.undecided(self._effort_name)
        if is_over:
            raise TurnOver

    def metered(self, items: Iterable[T], effort: float) -> Iterator[T]:
        """The items, at this much effort each."""
        for item in items:
            self.spend(effort)
            yield item

    def step(self) -> None:
        """Count one step of a search, before it is taken."""
        if self._steps == self._max_steps:
            raise self.undecided(f"the limit of {self._steps} step{'s' * (self._steps != 1)}")
        self._steps += 1
        self.spend()

    @contextmanager
    def turn(self, effort: float) -> Iterator[None]:
        """Within this block, :meth:`spend` raises ``TurnOver`` after ``effort`` more units."""
        outer = self._turn_ends
        self._turn_ends = min(outer, self.effort + effort)
        try:
            yield
        finally:
            self._turn_ends = outer

    def within(self, effort: float, attempt: Callable[[], T]) -> T | None:
        """The result of the attempt, or None if it needs more than ``effort``."""
        try:
            with self.turn(effort):
                return attempt()
        except TurnOver:
            return None

    @contextmanager
    def limited(self, effort: float, name: str) -> Iterator[None]:
        """Within this block, ``effort`` more units are a limit like the timeout, which no search can outwait."""
        outer = self._most_effort, self._effort_name
        self._most_effort, self._effort_name = min(outer, (self.effort + effort, name))
        try:
            yield
        finally:
            self._most_effort, self._effort_name = outer

    def seconds_left(self) -> float | None:
        return None if self._timeout == math.inf else max(0.0, self._start + self._timeout - time.monotonic())

    def shared_reports(self) -> None:
        """Before a fork: from now on reports go through shared memory, so that a child's reach its parent."""
        self._board = self._board or mmap.mmap(-1, _BOARD_BYTES)

    def silence(self) -> None:
        self._progress = False

    def report(self, method: str, state: str) -> None:
        """Say how far ``method`` has got, for the progress display and for ``Undecided``."""
        self._reports[method] = state
        if self._board is not None:
            self._board[:] = self._own_summary().encode()[:_BOARD_BYTES].ljust(_BOARD_BYTES)

    def undecided(self, limit: str) -> Undecided:
        """The exception that says which limit was met, what was tried, and how far it got."""
        return Undecided(f"no proof within {limit}" + (f" ({self._summary()})" if self._summary() else ""))

    def reserve(self, size: float) -> None:
        """Raise ``Undecided`` unless ``size`` bytes are within the memory cap."""
        if size > self._memory_cap * 1e9:
            raise self.undecided(f"the memory cap of {self._memory_cap:g} GB, which CPFACTOR_MEMORY_GB sets")

    def request(self, size: float) -> None:
        """The same for one search among several, with a ``MemoryError``, after which the others can go on."""
        if size > self._memory_cap * 1e9:
            raise MemoryError(f"The cap is {self._memory_cap:g} GB, and CPFACTOR_MEMORY_GB sets it")

    def look(self, child: int | None = None) -> None:
        """Check the signals, the clock and the memory, that of a forked ``child`` too, and update the display."""
        import psutil

        signals.deliver()
        now = time.monotonic()
        if now - self._start >= self._timeout:
            raise self.undecided(f"the timeout of {self._timeout:g} s")
        self._next_look = min(now + _LOOK_SECONDS, self._start + self._timeout)
        # The cap is on what the call adds, since the session may hold large objects of its own.
        used = psutil.Process().memory_info().rss
        if self._memory_at_start is None:
            self._memory_at_start = used
        if child is not None:
            with suppress(psutil.NoSuchProcess):  # a host that ignores SIGCHLD keeps no ended child
                used = max(used, psutil.Process(child).memory_info().rss)
        self.reserve(used - self._memory_at_start)
        if now - self._start >= _QUIET_SECONDS:
            self._show(now)

    def _summary(self) -> str:
        return (self._board and self._board[:].decode(errors="ignore").strip("\0 ")) or self._own_summary()

    def _own_summary(self) -> str:
        return "; ".join(f"{method}: {state}" for method, state in self._reports.items())

    def _show(self, now: float) -> None:
        if self._progress is None:
            self._progress = _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
        if not self._progress:
            return
        if self._display is None:
            self._display = _display_class()(bar_format="{desc}", leave=False, dynamic_ncols=True)
        self._display.set_description_str(f"[{now - self._start:.0f} s] {self._summary() or 'working'}")
