"""Decide copositivity by one tree with strong leaves, and write down the proof.

The tree is made of the cases of ``checks.cases``. A case first gets a short try by branching alone, in the kernel. If
that does not end, local search looks for a violating vector, and the *leaves* are tried: the rules that close a case in
one step. If none closes it, it branches at the index that their failures *blame*.

Efforts are in the units of ``Budget.spend``, about microseconds. The constants decide only what is tried when, and no
verdict depends on them.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, NoReturn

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

if TYPE_CHECKING:  # the leaves load NumPy, so they are imported only when they are needed
    from .leaves.survey import Survey

# How long branching alone may go on at one case.
_BRIEF_EFFORT = 2000  # it always gets this much, since a look at the matrix in floats costs no less
_SMALL_CASE, _SMALL_EFFORT = 16, 10_000  # up to so many live indices it gets this on top, rather than load NumPy
_CHECKING_FACTOR = 8  # it gets so many times less if there is to be a proof, as a branch is slower to check than find

# Where negative entries are few, so are the sets that they connect, and branching meets no others.
_FEW_NEGATIVES = 3  # in a row, on average. A cycle has 2
_SPARSE_EFFORT = 50  # what branching then gets on top, times the cube of the order: for some cases at each index
_MOST_SPARSE_EFFORT = 1e6  # but a wrong guess should not lose more than a second

_WASTE_SHARE = 1 / 2  # a method may waste this part of all other effort, so a useless one costs a constant factor
_ALLOWANCE = 500  # and on top of that as much as so many reflections of the minorant cost, so that it gets a first try
_RECORDED_EFFORT = MOST_NUMBERS / 8  # by when colourings have filled a proof: the kernel writes about 8 numbers a unit
_ZEROS_PER_INDEX = 2  # that are sought for the minorant, which must vanish at all. That is ample to span their space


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


class _Closed(Exception):
    """Ends the work on one case, whose steps have been written."""


class _Shares:
    """Keeps each method from wasting more than its share of the effort of one search."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._start = budget, budget.effort
        self._wasted = Counter[str]()

    def credit(self, method: str) -> float:
        """What the method may still waste. It is negative if the method is in debt."""
        wasted = self._wasted[method]
        all_else = self._budget.effort - self._start - wasted
        return _WASTE_SHARE * all_else - wasted

    @contextmanager
    def trying(self, method: str) -> Iterator[None]:
        """What this block spends is wasted, unless it ends by ``_Closed`` or ``_Found``."""
        before = self._budget.effort
        yield
        self._wasted[method] += round(self._budget.effort - before)


class Prover:
    """One search, for one of the goals of ``tree``. If it finds nothing, what it gave to ``write`` is a proof.

    Without ``write`` no proof is made, so nothing checks it later: each leaf must be exact as it closes its case.
    ``unit`` is that of ``first_case``. The ``hints`` are points at which the matrix is known to be small.

    A method named ``_by_...`` raises ``_Closed`` or ``_Found`` if it succeeds, and so returns only if it fails.
    """

    def __init__(
        self, goal: int, write: Write | None, unit: Any, budget: Budget, hints: tuple[Sparse, ...] = ()
    ) -> None:
        self._goal, self._unit, self._budget, self._hints = goal, unit, budget, hints
        self._strict = goal != VIOLATION  # then a leaf must leave no room for a zero
        self._record = write is not None
        self._write = write or (lambda steps: None)
        self._shares = _Shares(budget)
        self._zeros: list[Sparse] = []
        self._minorant_effort = inf  # what the last minorant cost, if it closed its case
        self._blamed: dict[tuple[int, ...], list[int]] = {}  # by the minorant, for each set of indices where it failed

    def search(self, first: Case) -> list[Sparse]:
        """The vector that the goal is after, or all zeros. A ``VIOLATION`` has a negative value."""
        cases = [first]
        try:
            while cases:
                case, found = tree.examined(cases.pop(), self._goal)
                self._budget.spend(_cost_of_signs(case))
                self._note(found)
                if case.live:
                    with suppress(_Closed):
                        cases += reversed(self._settle(case))
                    self._budget.report("copositivity", f"order {len(first.live)}, {len(cases)} cases open")
        except _Found as found:
            u = _dense(found.args[0], first)
            if self._goal == VIOLATION:
                u = sharpened(first.C, u)
            return [dict(zip(first.live, u))]
        return self._zeros

    def _note(self, vectors: list[Sparse]) -> None:
        """The first vector ends the search, unless that is after all zeros."""
        if vectors and self._goal != ZEROS:
            raise _Found(vectors[0])
        self._zeros += vectors

    def _close(self, steps: list[Step]) -> NoReturn:
        """Never call this inside ``budget.within``: ``write`` may spend effort, and must not be cut short."""
        self._write(steps)
        raise _Closed

    def _settle(self, case: Case) -> Sequence[Case]:
        """Close the case; or else take one step, and return the cases that it leaves."""
        self._by_branching(case, _SMALL_EFFORT if len(case.live) <= _SMALL_CASE else 0)
        step = _split(case) or self._branch_after_leaves(case)
        self._write([step])
        return follow(case, step, self._unit, self._budget)

    def _by_branching(self, case: Case, extra: float) -> None:
        """Grow the case's whole tree, for as long as the credit of branching and the ``extra`` effort last."""
        credit = self._shares.credit("branching")
        if self._record:
            credit /= _CHECKING_FACTOR
        effort = max(_BRIEF_EFFORT, min(extra + credit, self._minorant_effort))  # beyond that, a minorant is cheaper
        if effort < len(case.live) ** 2:  # too little even to read the matrix
            return
        steps: list[Step] | None = [] if self._record else None
        grow = fastest(tree, case.C[0][0]).grow
        arguments = case.chosen, case.live, case.lifts, case.C, case.D, self._goal, steps, self._budget.spend
        with self._shares.trying("branching"):
            found = self._budget.within(effort, partial(grow, *arguments))
            if found is not None:
                self._note(found)
                self._close(steps or [])

    def _branch_after_leaves(self, case: Case) -> int:
        """Try the leaves, and if they all fail, return the index to branch on."""
        import numpy as np

        from ..algebra.floats import one_thread

        blamed: list[int] = []  # if floats fail, branching still ends
        expected_effort = self._budget.effort + len(case.live) ** 3  # of the whole call, so far and for these leaves
        with one_thread(expected_effort), np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, OverflowError):
            blamed = self._by_leaves(case)
        return next((i for i in blamed if i in case.live), case.live[tree.next_place(case)])

    def _by_leaves(self, case: Case) -> list[int]:
        """Return the indices to blame, the worst first.

        The survey and the minorant work on the ``whole`` matrix: that on the chosen and the live indices together.
        Branching and colouring work on the case's Schur complement, whose floats are C.
        """
        from .leaves import clashes, minorant
        from .leaves.scaling import Scaled

        whole, budget = case.whole(), self._budget
        allowance = _ALLOWANCE * minorant.cost(len(whole.live))
        blamed = self._blamed.get(tuple(whole.live))  # choosing an index may leave the whole matrix as it was
        survey = None
        if blamed is None and self._shares.credit("survey") >= -allowance:
            survey = self._by_survey(whole)
        C = survey.scaled.matrix if survey and not case.chosen else Scaled(case.C, budget).matrix

        is_sparse = (C < 0).sum() <= _FEW_NEGATIVES * len(C)
        if is_sparse and not minorant.is_semidefinite(C, budget):  # which one minorant would close
            self._by_branching(case, min(_SPARSE_EFFORT * len(C) ** 3, _MOST_SPARSE_EFFORT))

        # Where colouring applies it beats branching, so it is not held to a share. But it may take exponential time,
        # so the minorant gets its chance first.
        heavy = self._by_colouring(case, whole, C, survey, allowance) if clashes.applies(C) else []
        if survey and self._shares.credit("minorant") >= -allowance:
            blamed = self._blamed[tuple(whole.live)] = self._by_timed_minorant(whole, case.chosen, survey)
        if heavy is None:
            heavy = self._by_colouring(case, whole, C, survey, _RECORDED_EFFORT if self._record else inf)
        return [*(heavy or []), *(blamed or [])]

    def _by_survey(self, whole: Case) -> "Survey":
        """Local search, which starts from the hints that lie within these indices."""
        from .leaves.survey import Survey

        with self._shares.trying("survey"):
            starts = [_dense(x, whole) for x in self._hints if set(x) <= set(whole.live)]
            survey = Survey(whole.C, starts, self._budget)
        self._heed(survey, whole)
        return survey

    def _heed(self, survey: "Survey", whole: Case) -> None:
        """End the search if the survey has met what it is after. Keep its zeros, which are costly to find again."""
        for zero in survey.zeros:
            if (x := _sparse(zero, whole)) not in self._hints:
                self._hints = (*self._hints, x)
        if survey.violation:
            raise _Found(dict(zip(whole.live, survey.violation)))
        if self._goal == ZERO and (true_zero := survey.true_zero()):
            raise _Found(dict(zip(whole.live, true_zero)))

    def _by_colouring(
        self, case: Case, whole: Case, C: Any, survey: "Survey | None", effort: float
    ) -> list[int] | None:
        """Return indices that do not clash and weigh too much, if it finds some; or None if the effort runs out."""
        from .leaves import clashes

        def attempt() -> dict[str, Any] | list[int]:
            outcome = clashes.attempt(case, C, self._strict, self._record, self._budget)
            if survey and isinstance(outcome, list) and outcome:  # such indices are likely to hold a violation
                survey.probe_among([whole.live.index(i) for i in (*case.chosen, *outcome)])
                self._heed(survey, whole)
            return outcome

        outcome = self._budget.within(effort, attempt)
        if isinstance(outcome, dict):
            self._close([outcome])
        return outcome

    def _by_timed_minorant(self, whole: Case, chosen: list[int], survey: "Survey") -> list[int]:
        """``_by_minorant``, which also records what a success cost."""
        before = self._budget.effort
        try:
            with self._shares.trying("minorant"):
                blamed = self._by_minorant(whole, chosen, survey)
        except _Closed:
            self._minorant_effort = self._budget.effort - before
            raise
        self._minorant_effort = inf
        return blamed

    def _by_minorant(self, whole: Case, chosen: list[int], survey: "Survey") -> list[int]:
        """Look for a semidefinite matrix below the whole one. Return the indices to blame, the worst first."""
        from .leaves.minorant import Minorant, is_strict

        minorant = Minorant(whole, self._unit, survey.scaled, self._budget)
        step = minorant.as_it_is()
        if self._strict and step and not is_strict(step):
            return self._by_kernel(whole, chosen, survey, len(step["kernel"]))
        if self._strict and (zero := survey.true_zero()):  # then no leaf can be strict
            return list(_sparse(zero, whole))
        if step is None:
            self._by_elimination(whole, survey)
            if survey.zeros:
                survey.look(_ZEROS_PER_INDEX * len(whole.live))
            self._heed(survey, whole)
            step = minorant.search(survey.zeros, survey.level)
        if step and (not self._strict or is_strict(step)):
            self._close([step])
        if not minorant.blame.any():
            return []
        survey.probe(minorant.blame / minorant.blame.sum())  # where it fails, there may be a violation
        self._heed(survey, whole)
        blame = dict(zip(whole.live, minorant.blame))
        return sorted(whole.live, key=lambda i: -blame[i])

    def _by_kernel(self, whole: Case, chosen: list[int], survey: "Survey", dimension: int) -> list[int]:
        """The whole matrix is semidefinite, so its zeros are the nonnegative vectors of its kernel.

        Only a goal that asks for zeros comes here, and that writes no proof. Return the support of a zero.
        """
        if not survey.scaled.rational:  # then the rows are rounded, and their kernel says nothing
            return []
        found = survey.true_zero() or nonnegative_kernel_vector(survey.scaled.rows, self._budget)
        if found is None:
            self._close([])
        zero = _sparse(found, whole)
        if self._goal == ZERO:
            raise _Found(zero)
        if dimension == 1:  # so there is no other zero
            if set(chosen) <= set(zero):  # a zero that lacks a chosen index is listed in another case
                self._note([zero])
            self._close([])
        return list(zero)

    def _by_elimination(self, whole: Case, survey: "Survey") -> None:
        """If the survey has a flat block, search the Schur complement that it leaves, with a prover of its own."""
        block = survey.flat_block()
        if not block:
            return
        step = {"rule": "eliminate", "block": [whole.live[k] for k in block]}
        try:
            (rest,) = follow(whole, step, self._unit, self._budget)
        except InvalidCertificate:  # floats misjudged the block
            return
        record = Record()  # the steps count only if that search succeeds
        goal = ZERO if self._strict else VIOLATION  # one zero is enough to fail
        found = Prover(goal, record.take if self._record else None, self._unit, self._budget).search(rest)
        if not found:
            self._close([step, *record.steps])
        survey.probe_beyond(block, _dense(found[0], whole))
        self._heed(survey, whole)


def _split(case: Case) -> Step | None:
    """The step that splits off the smallest part that no negative entry joins to the others, if there is one."""
    parts = components([[j for j, x in enumerate(row) if x < 0] for row in case.C])
    if len(parts) == 1:
        return None
    return {"rule": "split", "part": [case.live[j] for j in min(parts, key=len)]}


def _dense(x: Sparse, case: Case) -> list[Any]:
    return [x.get(i, 0) for i in case.live]


def _sparse(v: Sequence[Any], case: Case) -> Sparse:
    return {i: x for i, x in zip(case.live, v) if x}


def _cost_of_signs(case: Case) -> float:
    """Of a few passes in Python over the case's matrix."""
    return 10 + len(case.live) ** 2 / 2


def sharpened(Q: Rows, u: list[Any]) -> list[Any]:
    """A vector with a negative value. If Q[u] = 0, then Qu has a negative entry: step a little along that axis."""
    if evaluate(Q, u) < 0:
        return u
    slope, i = min((dot(row, u), i) for i, row in enumerate(Q))
    if slope >= 0:  # then u refutes nothing, as its check will say
        return u
    # Q[t u + e_i] = 2 t slope + Q_ii, so take the least whole t > 0 that makes this negative.
    t = max(1, floor_quotient(Q[i][i], -2 * slope) + 1)
    v = [t * x for x in u]
    v[i] += 1
    return v
