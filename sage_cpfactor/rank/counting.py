"""Count the terms that the zeros of W force, as linear forms of which no term can make two positive.

A is a nonnegative combination of the u v^T + v u^T, over the pairs of minimal zeros that are joined. If it is none
without a certain set of pairs, then Farkas' lemma gives a form that is positive at A and on pairs of that set alone.
"""

from collections.abc import Generator, Iterable
from typing import Any

from .._sage import QQ, ZZ
from ..algebra.fields import RationalParts
from ..algebra.linear import echelon_form
from ..algebra.matrices import Point, Rows, dot, from_rows, integer_direction, pairs, spread
from ..algebra.membership import locate
from ..checks.rank import joined
from ..runtime import effort
from ..runtime.budget import Budget

_MOST_PAIRS = 600  # each may take a linear program with a column for each of the others


def separate_forms(Q: Rows, W: Rows, zeros: list[Point], budget: Budget) -> Generator[None, None, list[Any]]:
    """As many as a greedy choice finds, each as a list of [i, j, coefficient]."""
    near = joined(W, zeros, budget) if len(zeros) <= _MOST_PAIRS else []
    edges = [(a, b) for a, others in enumerate(near) for b in sorted(others) if a <= b]
    if not 0 < len(edges) <= _MOST_PAIRS:
        return []
    places = [(i, j) for i, j in pairs(len(Q)) if Q[i][j]]
    columns = [[zeros[a][i] * zeros[b][j] + zeros[a][j] * zeros[b][i] for i, j in places] for a, b in edges]
    target = [Q[i][j] for i, j in places]
    # For each pair, those that one term could hold along with it.
    rivals = [
        {k for k, edge in enumerate(edges) if common.issuperset(edge)}
        for common in (near[a] & near[b] for a, b in edges)
    ]
    order, forms = sorted(range(len(edges)), key=lambda k: len(rivals[k])), []
    allowed = set(order)  # the pairs that are no rivals of any on which a form is positive

    def form_within(some: Iterable[int]) -> Point | None:
        """A form that is positive at the matrix, and on no other pairs than these."""
        return _separator([columns[k] for k in sorted(set(order).difference(some))], target, budget)

    def positive(form: Point) -> set[int]:
        return {k for k in budget.metered(allowed, effort.entries(len(form))) if dot(form, columns[k]) > 0}

    def take(form: Point) -> None:
        forms.append([[i, j, str(ZZ(y))] for (i, j), y in zip(places, form) if y])
        allowed.difference_update(*(rivals[k] for k in positive(form)))

    for k in order:  # first the pairs that A cannot do without
        if k in allowed and (form := form_within([k])) is not None:
            take(form)
        yield None
    while (form := form_within(allowed)) is not None:  # then sets of them, each made as small as it can be
        needed = positive(form)
        for k in reversed(order):
            if k in needed and (narrower := form_within(needed - {k})) is not None:
                form, needed = narrower, positive(narrower)
            yield None
        take(form)
    return forms


def _separator(columns: Rows, target: list[int], budget: Budget) -> Point | None:
    """A form that is positive at the target and at no column, or None if the target is in their cone."""
    pivots, echelon = echelon_form(columns, budget, len(target))
    inside = [target[j] for j in pivots]
    in_span = from_rows([inside], QQ, len(pivots)).row(0) * echelon[: len(pivots)]  # it agrees at the pivots
    for j, (x, y) in enumerate(zip(target, in_span)):
        if x != y:  # the target is not even in their span
            form = spread([1, *(-echelon[i, j] for i in range(len(pivots)))], [j, *pivots], len(target))
            return integer_direction((x - y).sign() * z for z in form)
    answer = locate([[column[j] for j in pivots] for column in columns], RationalParts(list(map(QQ, inside))), budget)
    return None if isinstance(answer, dict) else spread([-x for x in answer], pivots, len(target))
