"""The tree of cases in plain Python: the readable twin of ``_tree.pxi``, over any real field.

It only branches. That alone is complete, and is the fastest way while few indices are live.

The same cases serve for zeros. Let x be a minimal zero of a copositive B, with the support S. On S, the matrix is
semidefinite with Bx = 0, and on each proper subset it is definite. So consider a case with chosen < S <= chosen + live.

- If just one index j of S is live, then C_jj = 0, and the u of j is x. It is found here.
- Otherwise C too is singular on the live part of S, with the positive kernel vector x, and definite on proper subsets.
  So no two of those indices clash, and negative entries connect them. Since x is a positive combination of their u,
  one of them lifts each chosen index. Hence none of the rules for obstructions drops an index of S.

A leaf keeps S out if it shows strict copositivity.

A live j *lifts* a chosen i if its vector u is positive at i. ``checks.cases`` defines u and the other terms.
"""

from collections.abc import Sequence
from typing import Any

from ..algebra.matrices import Rows
from ..algebra.pivoting import Spend
from ..checks.cases import Case

# What a search is after: a vector that refutes copositivity; one that refutes strict copositivity; all minimal zeros.
VIOLATION, ZERO, ZEROS = 0, 1, 2

Sparse = dict[int, Any]  # a vector, by its entries that may not be zero


def examined(case: Case, goal: int) -> tuple[Case, list[Sparse]]:
    """The reduced case, and those of its vectors u that the goal is after.

    For a ``VIOLATION``, either B[u] < 0, or B[u] = 0 and Bu has a negative entry.
    """
    if goal == VIOLATION:
        case = case.reduced()
    flat = [j for j, row in enumerate(case.C) if row[j] <= 0]  # B[u] has the sign of C_jj
    found = [_vector(case, j) for j in flat if _is_wanted(case, j, goal)]
    if goal != VIOLATION:  # the case is reduced only now, since that would have dropped its zeros unseen
        case = case.within([j for j in range(len(case.live)) if j not in flat]).reduced()
    return case, found


def _is_wanted(case: Case, j: int, goal: int) -> bool:
    """The u at place j must be nonnegative. Among ``ZEROS``, one that lacks a chosen index belongs to another case."""
    if goal == ZEROS:
        return all(lift[j] > 0 for lift in case.lifts)
    return all(lift[j] >= 0 for lift in case.lifts)


def _vector(case: Case, j: int) -> Sparse:
    """The u at place j, times D."""
    return {i: lift[j] for i, lift in zip(case.chosen, case.lifts)} | {case.live[j]: case.D}


def next_place(case: Case) -> int:
    """Where to branch. Each chosen index needs a live one that lifts it, and the case closes when there is none.

    So look at the chosen index with the fewest of those. Of them, take the one with the most negative entries.
    """
    places: Sequence[int] = range(len(case.live))
    if case.lifts:
        # Ties go to the least index, as in the kernel.
        lifting = ([j for j in places if lift[j] > 0] for _, lift in sorted(zip(case.chosen, case.lifts)))
        places = min(lifting, key=len)
    return max(places, key=lambda j: sum(x < 0 for x in case.C[j]))


def _cost(case: Case) -> float:
    """Of examining a case and branching: a few passes in Python over its matrix and its lifts."""
    return 5 + len(case.live) * (len(case.live) + len(case.chosen)) / 2


def grow(
    chosen: list[int], live: list[int], lifts: Rows, C: Rows, D: Any, goal: int, steps: list[Any] | None, spend: Spend
) -> list[Sparse]:
    """Settle a case: return the first vector that the goal is after, or all ``ZEROS``. The branches go to ``steps``.

    EXAMPLES::

        >>> grow([], [0, 1], [], [[1, -2], [-2, 1]], 1, VIOLATION, None, lambda effort: None)
        [{0: 2, 1: 1}]
    """
    cases = [Case(chosen, live, lifts, C, D)]
    vectors: list[Sparse] = []
    while cases:
        case, found = examined(cases.pop(), goal)
        spend(_cost(case))
        if found and goal != ZEROS:
            return found[:1]
        vectors += found
        if case.live:
            k = next_place(case)
            if steps is not None:
                steps.append(case.live[k])
            cases += reversed(case.branches(k))
    return vectors
