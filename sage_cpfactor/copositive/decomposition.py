"""Is B semidefinite plus nonnegative? That cone is dual to the doubly nonnegative one, so a no has a witness there.

The minorant's reflections find the semidefinite part. Where there is none, the gap that stays between their two sets
tends to a witness. Importing this module imports NumPy.
"""

from collections.abc import Sequence
from contextlib import suppress
from math import ceil
from typing import Any

import numpy as np

from .._sage import QQ, Matrix
from ..algebra.floats import Array, one_thread
from ..algebra.matrices import Rows, cleared, components, dot, from_rows, spread
from ..algebra.semidefinite import negative_vector
from ..checks.copositivity import first_case, require
from ..runtime import effort
from ..runtime.budget import Budget
from .leaves.minorant import Minorant, reflections
from .leaves.scaling import Scaled
from .leaves.survey import Survey
from .prover import sharpened
from .violation import minimal_zeros, violating_vector

_VIOLATION_EFFORT = 2e4  # a violating vector gives the shortest witness, and is mostly found at once
_ALL_ZEROS_ORDER = 12  # P must vanish at every zero. Up to here the tree lists them at once, and floats may miss one
_FIRST_LOOKS, _MORE_LOOKS = 10, 1000  # at the gap, before and after the search for P. Ten suffice unless it is narrow
_USUAL_REFLECTIONS = 200  # for a matrix that is not close to the boundary
_WITNESS_BITS = (3, 5, 8, 12, 16, 24, 32, 44)  # few, to be readable, up to what floats hold

Answer = tuple[bool, Matrix]  # True and the nonnegative part, or False and the witness


def decomposed(B: Matrix, budget: Budget) -> Answer:
    """B is so just when each part is that its negative entries connect: the entries between parts are nonnegative."""
    n = B.nrows()
    N, undecided = B.__copy__(), False
    for part in components([[j for j, x in enumerate(row) if x < 0] for row in B.rows()]):
        if len(part) == 1 and B[part, part][0, 0] >= 0:
            continue
        budget.report("semidefinite plus nonnegative", f"a part of order {len(part)}")
        answer = None
        expected_effort = _USUAL_REFLECTIONS * effort.eigenvalues(len(part))
        with one_thread(expected_effort), np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, OverflowError):
            answer = _on_part(B[part, part], budget)
        if answer is None:
            undecided = True  # another part may still have a witness
        elif answer[0]:
            N[part, part] = answer[1].change_ring(B.base_ring())
        else:
            X = from_rows([[0] * n] * n)
            X[part, part] = answer[1]
            return _checked(B, False, X, budget)
    if undecided:
        raise budget.undecided("the reach of floats: the matrix is on the boundary of that cone, or very near it")
    return _checked(B, True, N, budget)


def _checked(B: Matrix, verdict: bool, M: Matrix, budget: Budget) -> Answer:
    require(M.is_symmetric() and all(x >= 0 for x in M.list()), "the part or witness found is not nonnegative")
    semidefinite = B - M if verdict else M
    require(negative_vector(cleared(semidefinite)[0], False, budget) is None, "what was found is not semidefinite")
    require(verdict or dot(B.list(), M.list()) < 0, "the witness found does not separate")
    return verdict, M


def _on_part(B: Matrix, budget: Budget) -> Answer | None:
    first, unit = first_case(*cleared(B))
    Q, n = first.C, B.nrows()
    if negative_vector(Q, False, budget) is None:
        return True, from_rows([[0] * n] * n)
    for i, row in enumerate(Q):
        if row[i] <= 0:  # each row has a negative entry, so this is a violation, or a zero next to one
            return _refuted(Q, spread([1], [i], n))
    if (v := budget.within(_VIOLATION_EFFORT, lambda: violating_vector(Q, False, budget))) is not None:
        return _refuted(Q, v)
    survey = Survey(Q, [], budget)
    if survey.violation:
        return _refuted(Q, survey.violation)
    if (X := _witness(survey.scaled, _FIRST_LOOKS, budget)) is not None:
        return False, from_rows(X)
    minorant = Minorant(first, unit, survey.scaled, budget)
    if n <= _ALL_ZEROS_ORDER and survey.scaled.rational and (zeros := minimal_zeros(Q, budget)):
        step = minorant.search([tuple(map(int, x)) for x in zeros], 0)
    else:
        survey.look(2 * n)  # ample to span the space of the zeros
        step = minorant.search(survey.zeros, survey.level)
    if step is not None:
        times, scale, triangle = QQ(step["times"]), list(map(QQ, step["scale"])), step["subtract"]
        rows = [
            [QQ(triangle[max(i, j)][min(i, j)]) / (times * scale[i] * scale[j]) for j in range(n)] for i in range(n)
        ]
        return True, from_rows(rows)
    X = _witness(survey.scaled, _MORE_LOOKS, budget)
    return None if X is None else (False, from_rows(X))


def _refuted(Q: Rows, u: Sequence[Any]) -> Answer:
    """By the square of a violating vector."""
    v = sharpened(Q, list(u))
    return False, from_rows([[a * b for b in v] for a in v])


def _witness(scaled: Scaled, looks: int, budget: Budget) -> Rows | None:
    C = scaled.matrix
    Z = np.minimum(C, 1)
    for _ in range(looks):
        Z, M, P = reflections(Z, -np.inf, C, None, 0, budget)
        # A semidefinite matrix below C has no entry above 1. So where C has, a witness may as well be zero.
        gap = np.where((C > 1) & ~np.eye(len(C), dtype=bool), 0, np.maximum(P - M, 0))
        if gap.max() > 0 and (C * _raised(gap / gap.max(), 0, budget)).sum() < 0:
            for bits in _WITNESS_BITS:
                X = _exact(gap / gap.max(), bits, scaled, budget)
                if sum(map(dot, scaled.C, X)) < 0:
                    return X
    return None


def _raised(Y: Array, spare: float, budget: Budget) -> Array:
    """Y with so much added to its diagonal that its least eigenvalue is at least ``spare``."""
    budget.spend(effort.eigenvalues(len(Y)))
    return Y + max(0, spare - np.linalg.eigvalsh(Y)[0]) * np.eye(len(Y))


def _exact(Y: Array, bits: int, scaled: Scaled, budget: Budget) -> Rows:
    """A doubly nonnegative integer matrix near a multiple of Y, in the coordinates of the exact matrix."""
    Y = Y / np.outer(scaled.mantissas, scaled.mantissas)
    digits = _raised(np.rint(np.ldexp(Y + Y.T, bits - 1)), 1 / 2, budget)  # half a unit is far above the floats' error
    lifts = [max(scaled.shifts) - shift for shift in scaled.shifts]
    return [[ceil(x) << (s + t) for x, t in zip(row, lifts)] for row, s in zip(digits.tolist(), lifts)]
