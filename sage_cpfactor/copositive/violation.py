"""A vector v >= 0 that refutes copositivity, or else the steps that prove it."""

from typing import Any

from .._sage import QQ, Matrix, Scalar
from ..algebra.embeddings import require_exact
from ..algebra.fields import RationalParts, integer_approximations, quotient
from ..algebra.linear_programs import nonnegative_kernel_vector
from ..algebra.matrices import Point, Rows, cleared, evaluate, integer_direction, primitive, spread
from ..checks.cases import Case
from ..checks.copositivity import Checker, Step, first_case, refutes, require
from ..runtime.budget import Budget
from . import tree
from .backend import fastest
from .prover import Prover, Record, Write, sharpened
from .tree import VIOLATION, ZERO, ZEROS, Sparse

SMALL_ORDER = 9  # up to here, branching alone costs less than a look at the matrix in floats
_MARGIN_FACTOR = 1024  # each margin that is tried is this much less than the last, so few are, and all are short


def _search(Q: Rows, goal: int, budget: Budget, hints: tuple[Sparse, ...] = ()) -> list[list[Any]]:
    """The vectors that one of the goals of ``tree`` is after, with no proof that there are no others."""
    require_exact(Q)
    n = len(Q)
    if n == 0:
        return []
    if n > SMALL_ORDER:
        first, unit = first_case(Q)
        found = Prover(goal, None, unit, budget, hints).search(first)
    else:  # the walk makes thousands of these calls, so they go straight to the tree
        # The first case has nothing chosen, all indices live, no lifts, and D = 1.
        found = fastest(tree, Q[0][0]).grow([], list(range(n)), [], Q, 1, goal, None, budget.spend)
    return [_checked(Q, u, goal) for u in found]


def _checked(Q: Rows, found: Sparse, goal: int) -> list[Any]:
    """What a search has found, as a vector that is known to refute."""
    u = [found.get(i, 0) for i in range(len(Q))]
    if goal == VIOLATION:
        u = sharpened(Q, u)
    require(refutes(Q, u, goal != VIOLATION), "the search returned a vector that refutes nothing")
    return u


def holds(Q: Rows, strict: bool, budget: Budget) -> bool:
    """Whether Q is copositive, or strictly so."""
    return not _search(Q, ZERO if strict else VIOLATION, budget)


def violating_vector(Q: Rows, strict: bool, budget: Budget, hints: tuple[Sparse, ...] = ()) -> tuple[Any, ...] | None:
    """Return v >= 0 with Q[v] < 0, or if ``strict`` v != 0 with Q[v] <= 0; None if there is none.

    The vector is a primitive integer one, unless Q is copositive and all of its zeros are irrational.

    EXAMPLES::

        >>> violating_vector([[0, -1], [-1, 5]], False, Budget())
        (3, 1)
    """
    found = _search(Q, ZERO if strict else VIOLATION, budget, hints)
    if not found:
        return None
    (u,) = found
    if not isinstance(Q[0][0], int) and strict and evaluate(Q, u) == 0:
        # No rounding of this zero need refute. A violation can be rounded, and failing that, another zero may be whole.
        return violating_vector(Q, False, budget) or _rational_zero(Q, u, budget) or tuple(u)
    return _integral(Q, u, budget)


def _integral(Q: Rows, u: list[Any], budget: Budget) -> Point:
    """A primitive integer vector that refutes as u does. If Q is irrational, Q[u] must be negative."""
    if isinstance(Q[0][0], int):
        return primitive(u)
    roundings = budget.metered(integer_approximations(u), len(Q) ** 2)  # each costs an evaluation
    return primitive(next(v for v in roundings if evaluate(Q, v) < 0))


def steps_or_vector(
    B: Matrix, margin: Scalar, budget: Budget, hints: tuple[Sparse, ...] = ()
) -> list[Step] | tuple[Any, ...]:
    """The steps that prove B copositive once its diagonal is 1 - ``margin`` times as large, or a violating vector."""
    first, unit = first_case(*cleared(B), margin)
    record = Record()
    v = _proving(first, unit, record.take, budget, hints)
    return record.steps if v is None else v


def checked_violation(B: Matrix, budget: Budget) -> Point | None:
    """A violating vector; or None, once a proof of any size has passed its check. That proof is not kept."""
    first, unit = first_case(*cleared(B))
    checker = Checker(first, unit, budget)
    v = _proving(first, unit, checker.take, budget)
    if v is None:
        checker.finish()
    return v


def _proving(first: Case, unit: Any, write: Write, budget: Budget, hints: tuple[Sparse, ...] = ()) -> Point | None:
    """A violating vector; or None, and then ``write`` has been given a whole proof."""
    require_exact(first.C)
    found = Prover(VIOLATION, write, unit, budget, hints).search(first)
    if not found:
        return None
    return _integral(first.C, _checked(first.C, found[0], VIOLATION), budget)


def strict_steps_or_vector(B: Matrix, budget: Budget) -> tuple[list[Step] | tuple[Any, ...], Scalar]:
    """As ``steps_or_vector``, with a positive margin that is returned too. A vector refutes strict copositivity."""
    margin = QQ.one() / _MARGIN_FACTOR
    if (v := violating_vector(cleared(B)[0], True, budget)) is not None:
        return v, margin
    while isinstance(found := steps_or_vector(B, margin, budget), tuple):
        # This vector allows a margin of at most value/diagonal. Go well below that, as others may allow less.
        value = evaluate(B.rows(), found)
        diagonal = sum(x * x * d for x, d in zip(found, B.diagonal()))
        while _MARGIN_FACTOR * margin * diagonal > value:
            margin /= _MARGIN_FACTOR
    return found, margin


def minimal_zeros(Q: Rows, budget: Budget) -> list[list[Any]]:
    """One vector on each ray of zeros of minimal support. Q must be copositive."""
    return _search(Q, ZEROS, budget)


def _rational_zero(Q: Rows, u: list[Any], budget: Budget) -> Point | None:
    """An integer zero of an irrational copositive Q that has the zero u.

    A zero v with the support T has Q_TT v = 0. Write Q as a sum of rational matrices times independent irrational
    numbers: an integer v must solve that equation for each of those matrices. Each zero is a sum of minimal ones, so
    only unions of their supports are tried as T.
    """
    n = len(Q)
    ratios = [quotient(x, max(u)) for x in u]
    if all(x in QQ for x in ratios):
        return integer_direction(map(QQ, ratios))
    parts = RationalParts([x for row in Q for x in row]).parts  # each is a matrix, row after row
    supports = [frozenset(i for i, x in enumerate(zero) if x) for zero in minimal_zeros(Q, budget)]
    layer, seen = set(supports), set(supports)  # each layer has the unions of one more support than the last
    while layer:
        for T in sorted(map(sorted, layer)):
            equations = [[part[i * n + j] for j in T] for part in parts for i in T]
            v = nonnegative_kernel_vector(equations, budget)
            if v is not None:
                return spread(v, T, n)
        layer = {T | S for T in layer for S in supports} - seen
        seen |= layer
    return None
