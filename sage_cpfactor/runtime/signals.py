"""Signals during a call: they wait, as the deadline does, for the next point at which the call can safely stop.

Sage handles Ctrl-C and ``alarm()`` by jumping out of whatever C code is running. That corrupts PPL, and kills the
process if the code belongs to another thread. A handler written in Python raises between any two instructions, even
halfway through importing NumPy. So within a :class:`Shield`, Python's own low-level handler stands in for Sage's, and
only notes the signal. :func:`deliver` then does what the host's handler would have done.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any, TypeVar

from .._sage import AlarmInterrupt, pysignals, python_check_interrupt

T = TypeVar("T")

_SAGE_RAISES = {signal.SIGINT: KeyboardInterrupt, signal.SIGALRM: AlarmInterrupt, signal.SIGHUP: SystemExit}
WATCHED = (*_SAGE_RAISES, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2, signal.SIGVTALRM, signal.SIGPROF)
_NOT_SAGES = (pysignals.python_os_handler, pysignals.SigAction(signal.SIG_DFL), pysignals.SigAction(signal.SIG_IGN))
_PATIENCE = 1.0  # seconds after which a second signal no longer waits behind the first

waiting: list[tuple[float, Callable[[], object]]] = []


class Interrupted(BaseException):
    """Carries an exception of the host's handler past our ``except`` clauses. The outermost shield unpacks it."""


class _State:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.depth = 0  # shields in the main thread
        self.others = 0  # shields in other threads
        self.diverted: dict[int, Any] = {}  # Sage's low-level handlers, while they are set aside
        self.borrowed: list[int] = []  # signals whose handlers in Python go back after the call
        self.asked = False  # whether an errand is waiting for the main thread
        self.owed: type[BaseException] | None = None  # for a signal that is on its way to the relay of SIGINT


_state = _State()


def in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _raise(kind: type[BaseException]) -> None:
    """A fresh exception: while the one that Sage made stays alive, it collects garbage after each of its integers."""
    raise kind


class _Relay:
    """A handler that passes a signal on to the ``previous`` one, but not while the main thread is shielded.

    In front of Sage's handlers it stays for good: other threads cannot install it, and taking it out can lose a signal.
    """

    def __init__(self, previous: Any) -> None:
        self.previous = previous

    def __call__(self, number: int, frame: Any) -> None:
        action: Callable[[], object] | None = None
        if callable(self.previous) and self.previous is not python_check_interrupt:
            action = partial(self.previous, number, frame)
        else:
            try:
                python_check_interrupt(number, frame)  # for a signal that reached Sage's low-level handler
                if number == signal.SIGINT and _state.owed:
                    raise _state.owed
                if number in _state.diverted or number != signal.SIGINT:
                    raise _SAGE_RAISES[signal.Signals(number)]
            except (KeyboardInterrupt, SystemExit) as error:
                action, _state.owed = partial(_raise, type(error)), None
        if action is not None and not _state.depth:
            action()
        elif action is not None:
            waiting.append((time.monotonic(), action))
            if waiting[-1][0] > waiting[0][0] + _PATIENCE:
                del waiting[0]
                deliver()


def deliver() -> None:
    """In the main thread, act on the signals that are waiting."""
    while waiting and in_main_thread():
        try:
            waiting.pop(0)[1]()
        except Exception as error:
            raise Interrupted(error) from None
        with _state.lock:
            _divert(True)  # the handler may have installed another


def _divert(main: bool) -> None:
    for number in WATCHED:
        low_level = pysignals.getossignal(number)
        is_sages = number in _SAGE_RAISES and low_level not in _NOT_SAGES
        if is_sages or number in _state.diverted or low_level == pysignals.python_os_handler:
            handler = signal.getsignal(number)
            if not isinstance(handler, _Relay):
                lasting = handler is python_check_interrupt or not callable(handler)
                if main:
                    _state.borrowed += [] if lasting else [number]
                    pysignals.setsignal(number, _Relay(handler))
                elif lasting:
                    _ask_main_thread()
                if not (is_sages or lasting):  # the host has taken this signal over in the meantime
                    _state.diverted.pop(number, None)
        if is_sages:
            _state.diverted[number] = low_level
            pysignals.setossignal(number, pysignals.python_os_handler)


def _restore() -> None:
    """Only the main thread can do this, as only it knows that no diverted signal is still on its way to a relay."""
    for number in [] if _state.others else list(_state.diverted):
        still_ours = pysignals.getossignal(number) == pysignals.python_os_handler
        if still_ours and isinstance(signal.getsignal(number), _Relay):
            pysignals.setossignal(number, _state.diverted[number])
        del _state.diverted[number]
    while _state.borrowed:
        if isinstance(handler := signal.getsignal(number := _state.borrowed.pop()), _Relay):
            pysignals.setsignal(number, handler.previous)


class Shield:
    """Within this block, in any thread, no signal breaks into the code that is running."""

    def __enter__(self) -> None:
        self._state, self._main = _state, in_main_thread()
        if not self._main:
            with _state.lock:
                _state.others += 1
                _divert(False)
                try:
                    python_check_interrupt(0, None)  # or Sage would raise it in this thread
                except (KeyboardInterrupt, SystemExit) as error:
                    _state.owed = type(error)
            return
        _state.depth += 1
        if _state.depth == 1:
            try:
                with _state.lock:
                    _divert(True)
            except BaseException:  # from a handler that had no relay yet
                self.__exit__(None, None, None)
                raise

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if self._state is not _state:  # entered before a fork
            return
        if not self._main:
            with _state.lock:
                _state.others -= 1
                if _state.diverted and not _state.others:
                    _ask_main_thread()
        elif _state.depth > 1:
            _state.depth -= 1
        else:
            try:
                with _state.lock:
                    _restore()
            finally:
                _state.depth = 0
            try:
                while waiting:
                    waiting.pop(0)[1]()
            finally:
                waiting.clear()
            if isinstance(error, Interrupted):
                raise error.args[0] from None


def shield_in_thread() -> AbstractContextManager[None]:
    """For work that never polls: in the main thread it is best left to the host's handlers."""
    return nullcontext() if in_main_thread() else Shield()


@contextmanager
def unshielded() -> Iterator[None]:
    """Run the host's own code, or wait for its input, under its own handlers."""
    depth = _state.depth if in_main_thread() else 0
    if not depth:
        yield
        return
    try:
        with _state.lock:
            _restore()
        deliver()
        _state.depth = 0
        yield
    finally:
        _state.depth = depth
        with _state.lock:
            _divert(True)


def unshielded_items(items: Iterable[T]) -> Iterator[T]:
    """The items of the host's iterable, which may be slow to come."""
    iterator = iter(items)
    while True:
        with unshielded():
            try:
                item = next(iterator)
            except StopIteration:
                return
        yield item


class _Errand:
    """What the main thread does for the others: install the relays, and give Sage its handlers back."""

    def __bool__(self) -> bool:
        _state.asked = False
        # Python may run this just as it enters a relay, which must still see that its signal was diverted.
        caller = sys._getframe().f_back
        in_relay = caller is not None and caller.f_code is _Relay.__call__.__code__
        if caller and in_relay and caller.f_locals["number"] == signal.SIGINT and signal.SIGINT in _state.diverted:
            _state.owed = _state.owed or KeyboardInterrupt
        with Shield():
            return False


_ERRAND = _Errand()


def _ask_main_thread() -> None:
    """A pending call must be a C function that returns 0, or -1 with an exception. ``PyObject_IsTrue`` is one."""
    import ctypes

    if not _state.asked:
        api = ctypes.pythonapi
        _state.asked = api.Py_AddPendingCall(api.PyObject_IsTrue, ctypes.py_object(_ERRAND)) == 0


def _after_fork() -> None:
    """A child, such as a worker of the host's pool, is in none of its parent's calls."""
    global _state
    _state.others = 0
    _restore()
    _state = _State()
    waiting.clear()


os.register_at_fork(after_in_child=_after_fork)
if in_main_thread():
    bool(_ERRAND)
