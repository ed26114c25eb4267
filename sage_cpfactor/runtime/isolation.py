"""Run a library call that cannot be polled (Normaliz, PPL, FLINT) where it can be killed."""

import os
import pickle
import select
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import NoReturn, TypeVar

from .._sage import AA, QQ, Matrix, require_pari
from . import signals
from .budget import Budget

T = TypeVar("T")

_is_helper = False  # whether this is such a child, which its parent can end anywhere


def interruptible(call: Callable[[], T], budget: Budget, *, quick: bool = False) -> T:
    """Return ``call()``, but end it at the deadline, at the memory cap, or on a signal.

    The call runs in a forked child, so only its result comes back, and that must pickle. A fork costs about ten
    milliseconds: callers pass ``quick=True`` when the input is too small for the call to last.

    EXAMPLES::

        >>> interruptible(lambda: sum(range(10**15)), Budget(timeout=0.1))
        Traceback (most recent call last):
        sage_cpfactor.errors.Undecided: no proof within the timeout of 0.1 s
    """
    budget.spend()
    if quick:
        return call()
    budget.shared_reports()
    with signals.Shield(), ExitStack() as cleanup:
        source, sink = os.pipe()
        cleanup.callback(os.close, source)
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, signals.WATCHED)  # for good in the child: the parent acts
        try:
            child = os.fork()
            if child == 0:
                budget.silence()  # the display is the parent's
                _serve(call, sink)
            cleanup.callback(_end, child)
        finally:
            os.close(sink)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        message = _receive(source, child, budget)
    try:
        failed, result = pickle.loads(message)  # written by our own child, never by a user
    except (EOFError, pickle.UnpicklingError):
        raise budget.undecided("the resources of this machine: a helper process died") from None
    if failed:
        raise result
    return result


def on_matrix(A: Matrix, call: Callable[[], T], budget: Budget) -> T:
    """Return ``call()``, a whole computation on A, in a child if single operations on A could outlast the deadline."""
    if _is_helper:
        light = True
    elif A.base_ring() is QQ:
        light = A.nrows() ** 2 * (4 + A.height().nbits()) < 5e5 and A.nrows() ** 2 * A.denominator().nbits() < 5e5
    else:
        require_pari()
        light = A.base_ring() is not AA and A.nrows() * A.base_ring().absolute_degree() <= 40
    return call() if light else interruptible(call, budget)


def in_helper() -> bool:
    return _is_helper


def _end(child: int) -> None:
    """The host may have reaped the child, or have told the system to, and then its number is no longer ours."""
    with suppress(ChildProcessError, ProcessLookupError):
        if os.waitpid(child, os.WNOHANG)[0] == 0:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _receive(source: int, child: int, budget: Budget) -> bytes:
    """The message comes after its length, since a child that another thread forked may hold the pipe open."""
    data = bytearray()
    poller = select.poll()
    poller.register(source)
    while len(data) < 8 + int.from_bytes(data[:8], "big"):
        if not poller.poll(20):
            budget.look(child)
        elif chunk := os.read(source, 1 << 20):
            data += chunk
        else:
            break
    return bytes(data[8:])


def _serve(call: Callable[[], object], sink: int) -> NoReturn:
    global _is_helper
    try:
        _is_helper = True
        die_with_parent()
        try:
            outcome = False, call()
        except Exception as error:
            outcome = True, error
        with os.fdopen(sink, "wb") as pipe:
            message = pickle.dumps(outcome)
            pipe.write(len(message).to_bytes(8, "big") + message)
    finally:
        os._exit(0)


def die_with_parent() -> None:
    """Without this, a child would compute on after its parent is killed. Only Linux offers it."""
    if sys.platform == "linux":
        import ctypes

        PR_SET_PDEATHSIG = 1
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))
