"""The pivot rules: which extreme ray R with <A,R> < 0 to follow in Step 2(b) of Procedure 3.

Every rule is a function of the walk so far, with no state of its own. That is what lets a saved walk resume.
"""

import random
from collections.abc import Callable
from typing import Any

from .._sage import Matrix
from ..algebra.fields import RationalParts
from ..algebra.linear import Forms
from ..algebra.matrices import Point, Rows, cleared, from_functional, from_rows, frozen
from ..algebra.membership import locate
from ..reading.values import symmetric_matrix
from ..runtime.budget import Budget
from ..runtime.signals import unshielded
from . import normaliz, steepness
from .perfect import CopPerfectMatrix

RULES = ("lp", "steepest", "random", "breadth_first")

_MOST_LISTED = 10**5  # if a cone may have more rays, `steepest` prunes it first
_DRAWS = 32  # the rays that it prunes by


def choose(walker: Any, P: CopPerfectMatrix, optimal: Point, budget: Budget) -> tuple[CopPerfectMatrix, Rows]:
    """The next edge of the walker, which is at P: its start and its ray. The linear program gave ``optimal``."""
    rule = walker._pivot
    if rule == "lp":
        return P, from_functional(optimal)
    if rule == "breadth_first":
        return walker._frontier.next_edge(walker._a, budget)
    if callable(rule):
        return P, by_user(rule, walker._A, P, improving(P, walker._a, budget), budget)
    if rule == "random":
        return P, from_functional(at_random(P, walker._a, f"{walker._seed:x} {len(walker._steps)}", budget))
    return P, from_functional(steepest(P, walker._a, optimal, budget))


def improving(P: CopPerfectMatrix, a: RationalParts, budget: Budget) -> list[Point]:
    """The forms of the extreme rays R with <A,R> < 0, in the order of <A, R/|R|>: the steepest first."""
    return [form for _, form in steepness.rated(P.voronoi_cone()._forms(budget), a, budget)]


def steepest(P: CopPerfectMatrix, a: RationalParts, optimal: Point, budget: Budget) -> Point:
    """The first of the improving rays. In a large cone, a few drawn rays rule out most of the others."""
    columns = P.voronoi_cone()._columns(budget)
    if normaliz.most_rays(columns) <= _MOST_LISTED:
        return improving(P, a, budget)[0]
    rng = random.Random(0)
    return steepness.steepest(columns, a, [optimal, *(drawn(columns, a, rng, budget) for _ in range(_DRAWS))], budget)


def at_random(P: CopPerfectMatrix, a: RationalParts, seed: str, budget: Budget) -> Point:
    """Any of the improving rays with equal chance, if they are cheap to list. Otherwise a drawn one."""
    columns, rng = P.voronoi_cone()._columns(budget), random.Random(seed)
    return rng.choice(improving(P, a, budget)) if normaliz.is_small(columns) else drawn(columns, a, rng, budget)


def drawn(columns: Forms, a: RationalParts, rng: random.Random, budget: Budget) -> Point:
    """The extreme ray that minimizes <A,R> where a random positive combination of the R[v] is 1.

    That is the program of the ``lp`` rule on rescaled columns, which span the same cone. The scales range over orders
    of magnitude, since a sum of many similar ones would hardly differ from one draw to the next.
    """
    budget.spend(len(columns) * len(columns[0]) / 20)
    scales = [rng.randrange(256, 512) << rng.randrange(12) for _ in columns]
    form = locate([[scale * x for x in column] for scale, column in zip(scales, columns)], a, budget)
    assert isinstance(form, tuple), "a ray is chosen only while A is outside the cone"
    return form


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
