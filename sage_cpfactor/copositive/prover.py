"""Decide copositivity by one tree with strong leaves, and write down the proof.

A case first gets a short try by branching alone, in the kernel. If that does not end, local search looks for a
violating vector, and the leaves are tried. If none closes the case, it branches at the index that they blame.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from math import inf
from typing import Any

from ..algebra.fields import floor_quotient
from ..algebra.linear_programs import nonnegative_kernel_vector
from ..algebra.matrices import Rows, components, dot, evaluate
from ..checks.cases import Case
from ..checks.copositivity import MOST_NUMBERS, Step, follow, size
from ..errors import InvalidCertificate, Undecided
from ..runtime.budget import Budget
from . import tree
from .backend import fastest
from .tree import VIOLATION, ZERO, ZEROS, Sparse

_BRIEF_EFFORT, _UNHURRIED_EFFORT = 2000, 10000
_RECORDED_EFFORT = MOST_NUMBERS / 8  # by when colourings have filled a proof


class TooLarge(Undecided):
    """The proof is too large to keep."""

    def __str__(self) -> str:
        return f"the proof is too large to keep, with over {MOST_NUMBERS:,} numbers: is_copositive needs none"


Write = Callable[[list[Step]], None]  # takes the next steps of a proof


class Record:
    """Keeps the steps of a proof, up to the limit on its size."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._size = 0

    def take(self, steps: list[Step]) -> None:
        self.steps += steps
        self._size += size(steps)
        if self._size > MOST_NUMBERS:
            raise TooLarge


class _Found(Exception):
    """Ends the search with the vector that it is after."""


class Prover:
    """One search, for one of the goals of ``tree``. If it finds nothing, what it gave to ``write`` is a proof.

    Without ``write`` no proof is made, so nothing checks it later: each leaf must be exact as it closes its case.
    ``unit`` is that of ``first_case``. The ``hints`` are points at which the matrix is known to be small.
    """

    def __init__(
        self, goal: int, write: Write | None, unit: Any, budget: Budget, hints: tuple[Sparse, ...] = ()
    ) -> None:
        self._goal, self._unit, self._budget, self._hints = goal, unit, budget, hints
        self._record = write is not None
        self._write = write or (lambda steps: None)
        self._zeros: list[Sparse] = []
        self._closed = 0
        self._start, self._wasted = budget.effort, Counter[str]()
        self._last_leaf = inf  # what the last minorant cost, if it closed its case
        self._blamed: dict[tuple[int, ...], list[int]] = {}

    def search(self, first: Case) -> list[Sparse]:
        """The vector that the goal is after, or all zeros. A ``VIOLATION`` has a negative value."""
        cases = [first]
        try:
            while cases:
                case, found = tree.examined(cases.pop(), self._goal)
                self._budget.spend(10 + len(case.live) ** 2 / 2)
                self._note(found)
                if case.live:
                    cases += reversed(self._settle(case))
                    self._budget.report("copositivity", f"order {len(first.live)}, {len(cases)} cases open")
        except _Found as found:
            u = [found.args[0].get(i, 0) for i in first.live]
            return [dict(zip(first.live, sharpened(first.C, u) if self._goal == VIOLATION else u))]
        return self._zeros

    def _note(self, vectors: list[Sparse]) -> None:
        if vectors and self._goal != ZEROS:
            raise _Found(vectors[0])
        self._zeros += vectors

    def _credit(self, method: str) -> float:
        """A method may waste half as much effort as has gone into everything else."""
        return (self._budget.effort - self._start - 3 * self._wasted[method]) / 2

    @contextmanager
    def _trying(self, method: str) -> Iterator[None]:
        """What this block spends is wasted, unless it closes a case."""
        effort, closed = self._budget.effort, self._closed
        yield
        self._wasted[method] += 0 if self._closed > closed else round(self._budget.effort - effort)

    def _close(self, steps: list[Step]) -> bool:
        self._write(steps)
        self._closed += 1
        return True

    def _settle(self, case: Case) -> Sequence[Case]:
        """Take one step, or all that this case needs, and return the cases that are left."""
        if self._by_branching(case, _UNHURRIED_EFFORT * (len(case.live) <= 16)):  # rather than load NumPy
            return ()
        parts = components([[j for j, x in enumerate(row) if x < 0] for row in case.C])
        step: Step
        if len(parts) > 1:
            step = {"rule": "split", "part": [case.live[j] for j in min(parts, key=len)]}
        else:
            import numpy as np

            from ..algebra.floats import one_thread

            blamed: list[int] | None = []  # if floats fail, branching still ends
            threads = one_thread(self._budget.effort + len(case.live) ** 3)
            with threads, np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, OverflowError):
                blamed = self._by_leaves(case)
            if blamed is None:
                return ()
            step = next((i for i in blamed if i in case.live), case.live[tree.next_place(case)])
        self._write([step])
        return follow(case, step, self._unit, self._budget)

    def _by_branching(self, case: Case, extra: float) -> bool:
        """Unless that takes long. Each step of a proof is far slower to check than to find."""
        m, budget = len(case.live), self._budget
        effort = min(self._last_leaf, extra + self._credit("branching") / (8 if self._record else 1))
        effort = max(_BRIEF_EFFORT, effort)
        if effort < m * m:
            return False
        steps: list[Step] | None = [] if self._record else None
        grow = partial(fastest(tree, case.C[0][0]).grow, *case[:5], self._goal, steps, budget.spend)
        with self._trying("branching"):
            found = budget.within(effort, grow)
            self._note(found or [])
            return found is not None and self._close(steps or [])

    def _by_leaves(self, case: Case) -> list[int] | None:
        """None if a leaf closes the case, and otherwise the indices to branch on, the best first."""
        from .leaves import clashes, minorant
        from .leaves.scaling import Scaled
        from .leaves.survey import Survey

        whole, budget = case.whole(), self._budget
        allowance = 500 * minorant.cost(len(whole.live))
        blamed = self._blamed.get(tuple(whole.live))  # choosing an index may leave the whole matrix as it was
        survey = None
        if blamed is None and self._credit("survey") >= -allowance:
            with self._trying("survey"):
                known = (x for x in self._hints if set(x) <= set(whole.live))
                survey = Survey(whole.C, [[x.get(i, 0) for i in whole.live] for x in known], budget)
            self._heed(survey, whole)
        C = (survey.scaled if survey and not case.chosen else Scaled(case.C, budget)).matrix
        # Where negative entries are few, so are the sets that they connect, and branching meets no others.
        if (
            (C < 0).sum() <= 3 * len(C)
            and not minorant.is_semidefinite(C, budget)
            and self._by_branching(case, min(50 * len(C) ** 3, 1e6))
        ):
            return None

        def colour() -> list[int] | None:
            outcome = clashes.attempt(case, C, self._goal != VIOLATION, self._record, budget)
            if isinstance(outcome, dict):
                self._close([outcome])
                return None
            if survey and outcome:
                survey.probe_among([whole.live.index(i) for i in (*case.chosen, *outcome)])
                self._heed(survey, whole)
            return outcome

        # Colouring may take exponential time, so the other leaves get their chance before it may.
        closed, heavy = self._closed, budget.within(allowance, colour) if clashes.applies(C) else []
        if self._closed == closed and survey and self._credit("minorant") >= -allowance:
            before = budget.effort
            with self._trying("minorant"):
                blamed = self._blamed[tuple(whole.live)] = self._by_minorant(whole, case.chosen, survey)
            self._last_leaf = budget.effort - before if self._closed > closed else inf
        if self._closed == closed and heavy is None:
            heavy = budget.within(_RECORDED_EFFORT if self._record else inf, colour)
        return None if self._closed > closed else [*(heavy or []), *(blamed or [])]

    def _heed(self, survey: Any, whole: Case) -> None:
        for zero in survey.zeros:  # they are costly to find again
            if (x := {i: y for i, y in zip(whole.live, zero) if y}) not in self._hints:
                self._hints = (*self._hints, x)
        if survey.violation:
            raise _Found(dict(zip(whole.live, survey.violation)))
        if self._goal == ZERO and survey.zeros and survey.level == 0:
            raise _Found(dict(zip(whole.live, survey.zeros[0])))

    def _by_minorant(self, whole: Case, chosen: list[int], survey: Any) -> list[int]:
        """Close the case by a semidefinite matrix below it, or return the indices to blame."""
        from .leaves.minorant import Minorant, is_strict

        budget, strict = self._budget, self._goal != VIOLATION
        minorant = Minorant(whole, self._unit, survey.scaled, budget)
        step = minorant.as_it_is()
        if step and strict and not is_strict(step):  # its zeros are the nonnegative vectors of its kernel
            if not survey.scaled.rational:  # then the rows are rounded, and their kernel says nothing
                return []
            zero = next(iter(survey.zeros), None) if survey.level == 0 else None
            zero = zero or nonnegative_kernel_vector(survey.scaled.rows, budget)
            if zero is None or self._goal == ZERO or len(step["kernel"]) == 1:
                u = {i: x for i, x in zip(whole.live, zero or ()) if x}
                # A zero that lacks a chosen index is listed in another case.
                self._note([u] if u and (self._goal == ZERO or set(chosen) <= set(u)) else [])
                self._close([])
            return [i for i, x in zip(whole.live, zero or ()) if x]
        if strict and survey.zeros and survey.level == 0:
            return [i for i, x in zip(whole.live, survey.zeros[0]) if x]
        if step is None and (block := survey.flat_block()) and self._by_elimination(whole, block, survey):
            return []
        if step is None:
            survey.look(2 * len(whole.live) * bool(survey.zeros))
            self._heed(survey, whole)
            step = minorant.search(survey.zeros, survey.level)
        if step and (not strict or is_strict(step)):
            self._close([step])
        elif minorant.blame.any():
            survey.probe(minorant.blame / minorant.blame.sum())
            self._heed(survey, whole)
        return sorted(whole.live, key=dict(zip(whole.live, -minorant.blame)).__getitem__) * bool(minorant.blame.any())

    def _by_elimination(self, whole: Case, block: list[int], survey: Any) -> bool:
        step = {"rule": "eliminate", "block": [whole.live[k] for k in block]}
        try:
            (rest,) = follow(whole, step, self._unit, self._budget)
        except InvalidCertificate:
            return False
        record = Record()
        inner = Prover(min(self._goal, ZERO), record.take if self._record else None, self._unit, self._budget)
        found = inner.search(rest)
        if not found:
            return self._close([step, *record.steps])
        survey.probe_beyond(block, [found[0].get(i, 0) for i in whole.live])
        self._heed(survey, whole)
        return False


def sharpened(Q: Rows, u: list[Any]) -> list[Any]:
    """A vector with a negative value. If Q[u] = 0, then Qu has a negative entry: step a little along that axis."""
    if evaluate(Q, u) < 0:
        return u
    slope, i = min((dot(row, u), i) for i, row in enumerate(Q))
    if slope >= 0:  # then u refutes nothing, as its check will say
        return u
    stretch = max(1, floor_quotient(Q[i][i], -2 * slope) + 1)
    return [stretch * x + (j == i) for j, x in enumerate(u)]
