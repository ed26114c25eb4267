"""The standard quadratic program: the least value of Q on the standard simplex."""

from typing import Any

from .._sage import QQ, Matrix, Scalar
from ..algebra.fields import quotient, rounded
from ..algebra.matrices import Rows, cleared, from_rows, frozen
from ..checks.copositivity import Step
from ..display import brief
from ..runtime.budget import Budget
from .stationary import level, stationary_point
from .violation import SMALL_ORDER, steps_or_vector, violating_vector


def room_within(gap: Scalar, value: Scalar) -> Scalar:
    """How far a bound may lie below a value that is reached: a power of ten, well within the gap."""
    allowed = gap * max(1, abs(value)) / 2
    return QQ(10) ** (allowed.numerator().ndigits() - allowed.denominator().ndigits() - 1) if gap else gap


def minimize(Q: Matrix, record: bool, budget: Budget) -> tuple[Scalar, list[Scalar], Matrix, list[Step]]:
    """The value, a point that attains it, Q - value J, and if ``record`` is set the steps that prove that copositive.

    A violating vector is a lower point. Each round ends at a stationary point of a face, so they are finitely many.
    """
    (rows, denominator), n = cleared(Q), Q.nrows()
    ones, vertex = [1] * n, min(range(n), key=lambda i: rows[i][i])
    v: Any = [int(i == vertex) for i in range(n)]
    first = True
    while True:
        starts = [v, *_descents(rows, v, first, budget)]
        x = stationary_point(rows, ones, min(starts, key=lambda y: level(rows, ones, y)), budget)
        value, first = Q.base_ring()(level(rows, ones, x)) / denominator, False
        budget.report("quadratic program", f"at most {brief(value)}")
        shifted = frozen(from_rows([[entry - value for entry in row] for row in Q.rows()], Q.base_ring()))
        hints = ({i: y for i, y in enumerate(x) if y},) if Q.base_ring() is QQ else ()
        if record:
            v = steps_or_vector(shifted, 0, budget, hints)
        else:
            v = violating_vector(cleared(shifted)[0], False, budget, hints) or []
        if isinstance(v, list):
            return value, [quotient(y, sum(x)) for y in x], shifted, v


def _descents(rows: Rows, v: list[int], everywhere: bool, budget: Budget) -> list[list[int]]:
    """The local minimum that floats reach from v, and if asked for, the best ones from ``everywhere``."""
    if len(rows) <= SMALL_ORDER:
        return []
    import numpy as np

    from ..algebra.floats import direction
    from .descent import low_points, settled

    least = min(row[i] for i, row in enumerate(rows))
    entries = [x - least for row in rows for x in row]
    if not isinstance(least, int):
        largest = max(map(abs, entries)) or 1
        entries = [rounded(x / largest, 60) for x in budget.metered(entries, 20)]
    C, y = direction(entries).reshape(len(rows), -1), direction(v)
    starts = [y / y.sum(), *(low_points(C, budget)[:8] if everywhere else [])]
    _, x = min((settled(C, start, budget) for start in starts), key=lambda point: point[0])
    point = [max(0, int(digits)) for digits in np.ldexp(x, 50)]
    return [point] if any(point) else []
