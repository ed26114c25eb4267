"""The standard quadratic program: the least value of Q on the standard simplex."""

from collections.abc import Sequence
from typing import Any

from .._sage import QQ, Matrix, Scalar
from ..algebra.fields import quotient, rounded
from ..algebra.matrices import Rows, cleared, from_rows, frozen, spread
from ..checks.copositivity import Step
from ..display import brief
from ..runtime.budget import Budget
from .stationary import level, stationary_point
from .tree import Sparse
from .violation import SMALL_ORDER, steps_or_vector, violating_vector

_BEST_STARTS = 8  # of the rough local minima that are taken to full precision. If the best is missed, a round is lost
_ENTRY_BITS = 60  # of an irrational entry on its way to a float, which holds 53
_POINT_BITS = 50  # of a point on its way back to integers: about all that its floats know
_ROUNDING_EFFORT = 20  # of one irrational number


def room_within(gap: Scalar, value: Scalar) -> Scalar:
    """How far a bound may lie below a value that is reached: a power of ten, well within the gap."""
    allowed = gap * max(1, abs(value)) / 2
    return QQ(10) ** (allowed.numerator().ndigits() - allowed.denominator().ndigits() - 1) if gap else gap


def minimize(Q: Matrix, record: bool, budget: Budget) -> tuple[Scalar, list[Scalar], Matrix, list[Step]]:
    """The value, a point that attains it, Q - value J, and if ``record`` is set the steps that prove that copositive.

    A violating vector is a lower point. Each round ends at a stationary point of a face, so they are finitely many.
    """
    rows, denominator = cleared(Q)
    ring, n = Q.base_ring(), Q.nrows()
    ones = [1] * n  # the weights of the standard simplex
    lowest_vertex = min(range(n), key=lambda i: rows[i][i])
    v: Sequence[Any] = spread([1], [lowest_vertex], n)
    is_first_round = True
    while True:
        starts = [v, *_descents(rows, v, is_first_round, budget)]
        lowest = min(starts, key=lambda y: level(rows, ones, y))
        x = stationary_point(rows, ones, lowest, budget)
        value = ring(level(rows, ones, x)) / denominator
        budget.report("quadratic program", f"at most {brief(value)}")
        shifted = frozen(from_rows([[entry - value for entry in row] for row in Q.rows()], ring))
        found = _steps_or_lower_point(shifted, x, record, budget)
        if isinstance(found, list):
            return value, [quotient(y, sum(x)) for y in x], shifted, found
        v, is_first_round = found, False


def _steps_or_lower_point(B: Matrix, zero: Sequence[Any], record: bool, budget: Budget) -> list[Step] | tuple[Any, ...]:
    """As ``steps_or_vector``, for a B with a known zero. Unless ``record`` is set, the list of steps is empty."""
    hints: tuple[Sparse, ...] = ()
    if B.base_ring() is QQ:  # the prover takes only integer hints
        hints = ({i: x for i, x in enumerate(zero) if x},)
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
    from .descent import low_points, settled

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
