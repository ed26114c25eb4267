"""The pivot rules: which extreme ray R with <A,R> < 0 to follow in Step 2(b) of Procedure 3.

Every rule is a function of the walk so far, with no state of its own. That is what lets a saved walk resume.
"""

import random
from collections.abc import Callable
from typing import Any

from .._sage import Matrix
from ..algebra.fields import RationalParts
from ..algebra.matrices import Point, Rows, cleared, dot, from_functional, from_rows, frozen, pairs
from ..reading.values import symmetric_matrix
from ..runtime.budget import Budget
from ..runtime.signals import unshielded
from .perfect import CopPerfectMatrix

RULES = ("lp", "steepest", "random", "breadth_first")


def choose(walker: Any, P: CopPerfectMatrix, optimal: Point, budget: Budget) -> tuple[CopPerfectMatrix, Rows]:
    """The next edge of the walker, which is at P: its start and its ray. The linear program gave ``optimal``."""
    rule = walker._pivot
    if rule == "lp":
        return P, from_functional(optimal)
    if rule == "breadth_first":
        return walker._frontier.next_edge(walker._a, budget)
    forms = improving(P, walker._a, budget)
    if callable(rule):
        return P, by_user(rule, walker._A, P, forms, budget)
    if rule == "random":
        return P, at_random(forms, walker._seed, len(walker._steps))
    return P, from_functional(forms[0])


def improving(P: CopPerfectMatrix, a: RationalParts, budget: Budget) -> list[Point]:
    """The forms of the extreme rays R with <A,R> < 0, in the order of <A, R/|R|>: the steepest first."""
    weights = [2 if i == j else 1 for i, j in pairs(P._n)]
    rated = []
    for form in P.voronoi_cone()._forms(budget):
        budget.spend(len(form) / 5)
        if any(dot(form, part) for part in a.parts) and (value := a.dot(form)) < 0:
            rated.append((-value * value / sum(w * x * x for w, x in zip(weights, form)), form))
    return [form for _, form in sorted(rated)]


def at_random(forms: list[Point], seed: int, step: int) -> Rows:
    return from_functional(random.Random(f"{seed:x} {step}").choice(forms))


def by_user(rule: Callable[..., Any], A: Matrix, P: CopPerfectMatrix, forms: list[Point], budget: Budget) -> Rows:
    rays = [frozen(from_rows(R)) for R in P.voronoi_cone()._rays(forms, budget)]
    with unshielded():
        chosen = rule(A, P, list(rays))
    if chosen is None or symmetric_matrix(chosen) not in rays:
        raise ValueError("the pivot rule must return one of the rays that it was given")
    return cleared(symmetric_matrix(chosen))[0]


class Frontier:
    """Breadth-first search over the improving edges, which Theorem 3.1 shows to end on a rational factorization."""

    def __init__(self, start: CopPerfectMatrix) -> None:
        self._queue = [start]
        self._seen = {start}
        self._head = 0
        self._followed = 0  # edges of the vertex at the head
        self._forms: list[Point] | None = None

    def next_edge(self, a: RationalParts, budget: Budget) -> tuple[CopPerfectMatrix, Rows]:
        """The first improving edge not yet followed, at the earliest vertex that has one."""
        while True:
            if self._forms is None:
                self._forms = improving(self._queue[self._head], a, budget)
            if self._followed < len(self._forms):
                return self._queue[self._head], from_functional(self._forms[self._followed])
            self._head, self._followed, self._forms = self._head + 1, 0, None

    def record(self, P: CopPerfectMatrix, N: CopPerfectMatrix) -> None:
        if self._queue[self._head] != P:  # only while a saved walk is read back
            self._head, self._followed, self._forms = self._queue.index(P, self._head), 0, None
        self._followed += 1
        if N not in self._seen:
            self._seen.add(N)
            self._queue.append(N)
