"""The standard quadratic program: the least value of Q on the standard simplex.

With a gap, the bound that is proved lies below the value that is reached. Their distance is called the *room*.
"""

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import Any, NamedTuple

from .._sage import QQ, Matrix, Scalar, vector
from ..algebra.fields import floor_quotient, quotient, rounded
from ..algebra.matrices import Rows, cleared, from_rows, frozen, spread
from ..checks.copositivity import Step, flaw, require
from ..display import brief
from ..runtime.budget import Budget
from .stationary import level, stationary_point
from .tree import Sparse
from .violation import SMALL_ORDER, steps_or_vector, violating_vector

_EXACT_EFFORT = 1e6  # what an exact optimum may cost, where a bound within the gap could come sooner
_SHORT_BITS = 4  # entries of one digit get half of that effort. Longer ones get less, as each unit takes longer
_GRID = 10**8  # a value is rounded to this fraction of the room, which is too little for any proof to notice
_BEST_STARTS = 8  # of the rough local minima that are taken to full precision. If the best is missed, a round is lost
_ENTRY_BITS = 60  # of an irrational entry on its way to a float, which holds 53
_POINT_BITS = 50  # of a point on its way back to integers: about all that its floats know
_ROUNDING_EFFORT = 20  # of one irrational number


class Minimum(NamedTuple):
    """Q has this value at the point. The steps prove ``shifted`` copositive, which is Q less a lower bound times J."""

    value: Scalar
    point: list[Scalar]
    shifted: Matrix
    steps: list[Step]


def room_within(gap: Scalar, value: Scalar) -> Scalar:
    """How far a bound may lie below a value that is reached: a power of ten, at most half of what the gap allows."""
    if not gap:
        return gap
    allowed = gap * max(1, floor_quotient(abs(value), 1)) / 2
    room = QQ(10) ** (allowed.numerator().ndigits() - allowed.denominator().ndigits())
    return room if room <= allowed else room / 10


def shortened(value: Scalar, room: Scalar) -> Scalar:
    """The value, rounded down by a tiny part of the room, so that a bound below it is a short number."""
    return floor_quotient(value / room * _GRID, 1) * room / _GRID if room else value


def exact_effort(gap: Scalar, Q: Matrix) -> float:
    """What the exact optimum may cost. With long entries its numbers grow, and each unit of effort takes longer."""
    if not gap:
        return inf
    bits = Q.height().nbits() if Q.base_ring() is QQ else _ENTRY_BITS
    return _EXACT_EFFORT / (1 + bits / _SHORT_BITS)


def minimize(Q: Matrix, gap: Scalar, record: bool, budget: Budget) -> Minimum:
    """The minimum, or if that takes long a value within the gap. Without ``record``, the steps may be left out."""
    exact = budget.within(exact_effort(gap, Q), partial(_within, Q, QQ.zero(), record, budget))
    return exact or _by_tangent(Q, gap, budget) or _within(Q, gap, record, budget)


def _within(Q: Matrix, gap: Scalar, record: bool, budget: Budget) -> Minimum:
    """A violating vector is a lower point. Each round ends at a stationary point of a face: they are finitely many."""
    rows, denominator = cleared(Q)
    ring, ones = Q.base_ring(), [1] * Q.nrows()  # the weights of the standard simplex
    v, is_first_round = _lowest_vertex(rows), True
    while True:
        starts = [v, *_descents(rows, v, is_first_round, budget)]
        lowest = min(starts, key=lambda y: level(rows, ones, y))
        x = stationary_point(rows, ones, lowest, budget)
        value = ring(level(rows, ones, x)) / denominator
        budget.report("quadratic program", f"at most {brief(value)}")
        room = room_within(gap, value)
        shifted = _less(Q, shortened(value, room) - room)
        found = _steps_or_lower_point(shifted, x, record, budget)
        if isinstance(found, list):
            return Minimum(value, [quotient(y, sum(x)) for y in x], shifted, found)
        v, is_first_round = found, False


def _by_tangent(Q: Matrix, gap: Scalar, budget: Budget) -> Minimum | None:
    """A convex function lies above its tangent. Half the room makes up for convexity that rounding has spoilt."""
    from .leaves.given import steps_from

    rows, n = cleared(Q)[0], Q.nrows()
    for start in _descents(rows, _lowest_vertex(rows), True, budget) if Q.base_ring() is QQ else ():
        x = vector(QQ, start) / sum(start)
        value, ones = x * Q * x, vector(QQ, [1] * n)
        room, slopes = room_within(gap, value), Q * x - value * ones
        above_tangent = _less(Q, value) - slopes.column() * ones.row() - ones.column() * slopes.row()
        minorant = above_tangent + room / 2  # in Sage, a number stands for that multiple of I
        shifted = _less(Q, shortened(value, room) - room)
        if (steps := steps_from(minorant, shifted, budget)) is not None:
            require(flaw(shifted, steps, 0, budget) is None, "the tangent proves nothing")
            return Minimum(value, x.list(), shifted, steps)
    return None


def _lowest_vertex(rows: Rows) -> Sequence[Any]:
    return spread([1], [min(range(len(rows)), key=lambda i: rows[i][i])], len(rows))


def _less(Q: Matrix, value: Scalar) -> Matrix:
    """Q less this multiple of J, which on the simplex is Q less the value."""
    return frozen(from_rows([[entry - value for entry in row] for row in Q.rows()], Q.base_ring()))


def _steps_or_lower_point(B: Matrix, low: Sequence[Any], record: bool, budget: Budget) -> list[Step] | tuple[Any, ...]:
    """As ``steps_or_vector``, for a B with a known ``low`` point. Without ``record``, there are no steps."""
    hints: tuple[Sparse, ...] = ()
    if B.base_ring() is QQ:  # the prover takes only integer hints
        hints = ({i: x for i, x in enumerate(low) if x},)
    if record:
        return steps_or_vector(B, 0, budget, hints)
    v = violating_vector(cleared(B)[0], False, budget, hints)
    return [] if v is None else v


def _descents(rows: Rows, v: Sequence[int], everywhere: bool, budget: Budget) -> list[list[int]]:
    """The best local minimum that floats reach from v, and if asked for, from ``everywhere``. There may be none."""
    if len(rows) <= SMALL_ORDER:
        return []
    import numpy as np

    from ..algebra.floats import direction
    from .leaves.descent import low_points, settled

    C = direction(_differences(rows, budget)).reshape(len(rows), -1)
    y = direction(v)
    starts = [y / y.sum()]
    if everywhere:
        starts += low_points(C, budget)[:_BEST_STARTS]
    _, x = min((settled(C, start, budget) for start in starts), key=lambda point: point[0])
    point = [max(0, int(digits)) for digits in np.ldexp(x, _POINT_BITS)]
    return [point] if any(point) else []


def _differences(rows: Rows, budget: Budget) -> list[int]:
    """The entries less the least one on the diagonal, as integers up to a factor.

    That moves no minimum on the simplex, and keeps a large common part from using up the digits of the floats.
    """
    least = min(row[i] for i, row in enumerate(rows))
    entries = [x - least for row in rows for x in row]
    if isinstance(least, int):
        return entries
    largest = max(map(abs, entries)) or 1
    return [rounded(x / largest, _ENTRY_BITS) for x in budget.metered(entries, _ROUNDING_EFFORT)]
