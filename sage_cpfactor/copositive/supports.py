"""Short vectors by the support table: the readable twin of the enumeration in ``_kernel.pyx``, over any real field.

The tables themselves are those of ``algebra.pivoting``.
"""

from collections.abc import Iterator, Sequence
from math import inf, isqrt
from typing import Any

from ..algebra.fields import floor_quotient
from ..algebra.matrices import Point, Rows, evaluate
from ..algebra.pivoting import Spend, Table, first_table, pivot

Range = tuple[Any, Any]  # the first and the last of some integers. Either may be infinite

# What `enumerate_vectors` is after.
ALL, MINIMUM, BELOW = 0, 1, 2


class Impatient(Exception):
    """An enumeration used more effort than it was given."""


def table_ranges(table: Table, k: int, x: Sequence[int], bound: Any, relaxed: bool) -> list[Range]:
    """The integers x_k for which this table's minimum over x_0, ..., x_{k-1} is at most ``bound``.

    The entries of x after k are fixed. The table applies where its first k rows, combined by x, are nonnegative:
    these are the conditions for a minimum over the orthant. ``relaxed`` minimizes over all reals instead.
    """
    lead = table.columns[k]
    fixed = [(x[j], table.columns[j]) for j in range(k + 1, len(x)) if x[j]]
    low: Any = 0
    high: Any = inf
    for i in range(0 if relaxed else k):  # the condition is lead[i] x_k + offset >= 0
        offset = sum(weight * column[i] for weight, column in fixed)
        if lead[i] > 0:
            low = max(low, -floor_quotient(offset, lead[i]))
        elif lead[i] < 0:
            high = min(high, floor_quotient(offset, -lead[i]))
        elif offset < 0:
            return []
        if low > high:
            return []
    # The minimum, times the determinant, is lead[k] x_k^2 + 2 b x_k + c.
    b = sum(weight * column[k] for weight, column in fixed)
    c = sum(weight * x[i] * column[i] for weight, column in fixed for i in range(k + 1, len(x)))
    pieces = _nonpositive(lead[k], b, c - bound * table.determinant)
    clipped = ((max(low, first), min(high, last)) for first, last in pieces)
    return [(first, last) for first, last in clipped if first <= last]


def _nonpositive(a: Any, b: Any, c: Any) -> list[Range]:
    """The ranges of integers x with a x^2 + 2 b x + c <= 0."""
    if a == 0:
        if b > 0:
            return [(-inf, floor_quotient(-c, 2 * b))]
        if b < 0:
            return [(-floor_quotient(c, 2 * b), inf)]
        return [(-inf, inf)] if c <= 0 else []
    discriminant = b * b - a * c
    if discriminant < 0:
        return [] if a > 0 else [(-inf, inf)]

    def is_between_roots(x: int) -> bool:
        """A root itself counts if a > 0, and not if a < 0, where the answer is what lies outside."""
        is_nonpositive = (a * x + 2 * b) * x + c <= 0
        return bool(is_nonpositive == (a > 0))

    # The roots are centre +- radius, and both of those are rounded down. So start outside them, and close in.
    centre = floor_quotient(-b, a)
    radius = isqrt(floor_quotient(discriminant, a * a))
    first, last = centre - radius - 1, centre + radius + 2
    while first <= last and not is_between_roots(first):
        first += 1
    while first <= last and not is_between_roots(last):
        last -= 1
    if first > last:
        return [] if a > 0 else [(-inf, inf)]
    return [(first, last)] if a > 0 else [(-inf, first - 1), (last + 1, inf)]


def _levels(Q: Rows, relaxed: bool, spend: Spend) -> list[list[Table]]:
    """For each k, the tables of all supports below k on which Q is definite; or if ``relaxed``, just of the largest."""
    n = len(Q)
    levels = [[first_table(Q)]]
    for k in range(n - 1):
        larger = [pivot(table, k, range(k + 1, n), spend) for table in levels[k] if table.columns[k][k] > 0]
        levels.append(larger if relaxed else levels[k] + larger)
    return levels


def _next_within(pieces: list[Range], value: int, step: int) -> int | None:
    """The first integer of the pieces that is met from this value on, upwards or downwards as the ``step`` says."""
    if step > 0:
        return min((max(value, first) for first, last in pieces if last >= value), default=None)
    return max((min(value, last) for first, last in pieces if first <= value), default=None)


def enumerate_vectors(
    Q: Rows, bound: Any, goal: int, relaxed: bool, patience: float, spend: Spend
) -> tuple[Any, list[Point]]:
    """Search the nonzero integer v >= 0 with Q[v] <= ``bound``, for a strictly copositive Q.

    Return a bound and the vectors found. The ``goal`` is ``ALL`` of them; or those at the ``MINIMUM``, to which the
    bound is lowered; or any one strictly ``BELOW`` the bound, with its value, and failing that all on the bound.
    ``relaxed`` keeps one table a level, as Fincke and Pohst do, and needs a positive definite Q.
    Raise ``Impatient`` after ``patience`` units of effort, not counting the tables.

    EXAMPLES::

        >>> enumerate_vectors([[6, -3], [-3, 2]], 6, MINIMUM, False, inf, lambda effort: None)
        (2, [(0, 1), (1, 1), (1, 2)])
    """
    n = len(Q)
    levels = _levels(Q, relaxed, spend)
    x = [0] * n
    found: list[Point] = []

    def ranges(k: int) -> list[Range]:
        """The values of x_k that some table allows, given the entries after it."""
        nonlocal patience
        patience -= len(levels[k])
        if patience < 0:
            raise Impatient
        spend(len(levels[k]) * n)  # a pass over a column of each table
        return sorted(piece for table in levels[k] for piece in table_ranges(table, k, x, bound, relaxed))

    def choices(k: int) -> Iterator[int]:
        """The values of x_k, from the middle of a range outwards, because good vectors lower the bound early."""
        pieces, seen_bound = ranges(k), bound
        first, last = pieces[0] if pieces else (0, 0)
        start = (first + last) // 2 if first else 0  # a range that is cut off at 0 is likely to be lowest there
        for value, step in ((start, 1), (start - 1, -1)):
            while True:
                if bound is not seen_bound:  # it was lowered meanwhile
                    pieces, seen_bound = ranges(k), bound
                allowed = _next_within(pieces, value, step)
                if allowed is None:
                    break
                yield allowed
                value = allowed + step

    stack = [choices(n - 1)]  # the values that are left for x_{n-1}, for x_{n-2}, and so on down to x_k
    while stack:
        k = n - len(stack)
        value = next(stack[-1], None)
        if value is None:
            stack.pop()
            continue
        x[k] = value
        if k > 0:
            stack.append(choices(k - 1))
        elif any(x):
            spend(n)
            if goal != ALL and (norm := evaluate(Q, x)) < bound:
                bound, found = norm, []
                if goal == BELOW:
                    return bound, [tuple(x)]
            found.append(tuple(x))
    return bound, found
