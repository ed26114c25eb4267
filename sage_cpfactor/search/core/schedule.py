"""Share effort among searches, so that the bad case of one does not starve the others."""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple, TypeVar

from ...runtime.budget import Budget, TurnOver
from .finding import Finding, Search

T = TypeVar("T")

_FIRST_EFFORT = 3e4  # for a call that cannot pause: a wait that the other searches hardly notice
_GROWTH = 4  # of that effort with each new start. All earlier starts then cost a third of the last limit
_INSTALMENT = 0.1  # of what a wait has cost so far is paid next, so that even a vast one takes few rounds
_LEAST_EFFORT = 0.1  # times the cube of the order is expected of any search, for ``one_thread`` to judge by
_TURN = 0.005  # of a search's own effort so far. A shorter turn would mostly go into setting up the floats for it


class Entry(NamedTuple):
    """The *clock* of a search starts at its ``delay``, and gains its effort divided by its ``share``."""

    search: Search
    delay: float = 0
    share: float = 1


def in_turns(entries: Sequence[Entry], budget: Budget) -> Iterator[tuple[int, Finding] | None]:
    """Always advance the search whose clock is the least. Yield each one's first finding, with its position."""
    clocks = {k: entry.delay for k, entry in enumerate(entries)}
    while clocks:
        k = min(clocks, key=clocks.__getitem__)
        before = budget.effort
        try:
            finding = next(entries[k].search)
        except StopIteration:
            del clocks[k]
            continue
        clocks[k] += (1 + budget.effort - before) / entries[k].share  # even an idle round counts
        if finding is not None:
            del clocks[k]
        yield None if finding is None else (k, finding)


def first_finding(entries: Sequence[Entry], budget: Budget) -> Search:
    """The searches as one search."""
    return (found and found[1] for found in in_turns(entries, budget))


def patiently(attempt: Callable[[], T], budget: Budget, effort: float = _FIRST_EFFORT) -> Generator[None, None, T]:
    """Make a call that cannot pause part of a search: it starts again, with more effort, until it ends.

    If it stops short of its effort, it waits out the rest. It pays for that in parts, since a search for a remainder
    runs within another search, which would lose its turns to one large payment.
    """
    while True:
        start = budget.effort
        try:
            with budget.turn(effort):
                return attempt()
        except TurnOver:
            paid = budget.effort - start
        yield None
        while paid < effort:
            part = min(effort - paid, _FIRST_EFFORT + _INSTALMENT * paid)
            budget.spend(part)
            paid += part
            yield None
        effort *= _GROWTH


def finished(steps: Generator[None, None, T]) -> T:
    """The other way round: the result of a part of a search, with no pause."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def fallible(name: str, search: Search, budget: Budget, order: int = 0) -> Search:
    """The search, but a limit of floating point or of memory ends it quietly, as if it had found nothing.

    A ``ValueError`` is such a limit only after a NaN or an infinity has been made, which no integer can hold and SciPy
    refuses. Any other is a fault in the search, and is raised. The ``order`` is that of its matrix.
    """
    import numpy as np

    from ...algebra.floats import one_thread

    mishaps: set[str] = set()
    spent = 0.0
    while True:
        start = budget.effort
        watched = np.errstate(all="call", under="ignore", call=lambda kind, flag: mishaps.add(kind))
        try:
            with watched, one_thread(start + _LEAST_EFFORT * order**3):
                finding = next(search)
                while finding is None and budget.effort < start + _TURN * spent:
                    budget.spend(1)  # even an idle round counts
                    finding = next(search)
        except StopIteration:
            return
        except MemoryError as error:
            budget.report(name, f"ended for lack of memory. {error}".strip())
            return
        except (ArithmeticError, ValueError, np.linalg.LinAlgError) as error:
            if not isinstance(error, ArithmeticError | np.linalg.LinAlgError) and not mishaps:
                raise
            budget.report(name, "ended by the limits of floating point")
            return
        spent += budget.effort - start
        yield finding
