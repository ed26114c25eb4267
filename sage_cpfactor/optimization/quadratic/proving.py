"""Prove a form in the slacks copositive, by the tree of cases. Each case is a face of the feasible set."""

from collections.abc import Generator
from contextlib import suppress
from functools import partial

import numpy as np

from ..._sage import Matrix
from ...algebra.floats import Array
from ...algebra.matrices import cleared
from ...checks.cases import Case, clash
from ...checks.copositivity import Step, first_case, follow
from ...copositive import tree
from ...copositive.backend import fastest
from ...copositive.prover import Record
from ...copositive.tree import VIOLATION, Sparse
from ...errors import InvalidCertificate
from ...runtime.budget import Budget
from .forms import Forms

FLOAT_FAILURES = (np.linalg.LinAlgError, OverflowError, FloatingPointError, ValueError)
_BRANCHING_EFFORT = 3000


def cases(
    B: Matrix, rows: list[int], forms: Forms, failed: dict[tuple[int, ...], Array], budget: Budget
) -> Generator[Array | None, None, list[Step] | Sparse]:
    """Return the steps that prove B copositive, or a violating vector. The slacks are these ``rows`` of B.

    After each case this yields None, or the excess of a relaxation that has failed, which points to low places.
    ``failed`` keeps the blame of each slack, for the faces where that has happened.
    """
    first, unit = first_case(*cleared(B))
    open_cases, record, place = [first], Record(), {row: k for k, row in enumerate(rows)}
    while open_cases:
        case, found = tree.examined(open_cases.pop(), VIOLATION)
        budget.spend(10 + len(case.live) ** 2 / 2)
        if found:
            return found[0]
        if not case.live:
            continue
        steps: list[Step] = []
        grow = partial(fastest(tree, case.C[0][0]).grow, *case[:5], VIOLATION, steps, budget.spend)
        if (vectors := budget.within(_BRANCHING_EFFORT, grow)) is not None:
            if vectors:
                return vectors[0]
            record.take(steps)
            continue
        live, excess = [place[i] for i in sorted(case.chosen + case.live)], None
        if tuple(live) not in failed:
            excess = np.zeros((len(rows), len(rows)))
            with suppress(*FLOAT_FAILURES):
                relaxation = forms.relaxation(live)
                leaves = (forms.leaf(N, least, live) for N, least in relaxation.candidates())
                if leaf := next((leaf for leaf in leaves if leaf and _closes(case, leaf, unit, budget)), None):
                    record.take([leaf])
                    yield None
                    continue
                excess[np.ix_(live, live)] = relaxation.excess
            failed[tuple(live)] = blame(excess)
        step = _branch(case, failed[tuple(live)][[place[i] for i in case.live]])
        record.take([step])
        open_cases += reversed(follow(case, step, unit, budget))
        budget.report("proof", f"{len(open_cases)} cases open")
        yield excess
    return record.steps


def _closes(case: Case, leaf: Step, unit: object, budget: Budget) -> bool:
    try:
        follow(case, leaf, unit, budget)
    except InvalidCertificate:
        return False
    return True


def blame(excess: Array) -> Array:
    """The variance of each slack, if the excess is taken for the second moments of a distribution."""
    mean = excess.sum(axis=0)
    if mean.sum() > excess.trace():
        excess = excess - np.outer(mean, mean) / mean.sum()
    return excess.diagonal()


def _branch(case: Case, blames: Array) -> int:
    """Choosing a slack makes the face smaller only if it clashes with another."""
    if not blames.max() > 0:
        return case.live[tree.next_place(case)]
    n = len(case.live)
    scores = [blames[k] * (1 if any(clash(case.C, k, j) for j in range(n)) else 0.3) for k in range(n)]
    return case.live[int(np.argmax(scores))]
