"""The complete search for an integral factorization.

If Q_ij > 0, some vector v of any factorization has v_i v_j > 0, and Q - v v^T is again nonnegative and semidefinite.
There are finitely many such v, and each lowers the trace. So trying them all decides the question.
"""

from collections.abc import Callable, Iterator
from functools import cache
from math import isqrt

from ..algebra.matrices import Point, Rows, spread
from ..algebra.pivoting import eliminated
from ..algebra.squares import squares
from ..runtime.budget import Budget
from ..search.core.finding import Terms
from ..voronoi import order_two

State = tuple[Point, ...]
Pivots = list[tuple[int, int, list[int]]]


def _pivots(Q: State, order: list[int]) -> Pivots:
    """Fraction-free elimination of a semidefinite Q: for each index, the last pivot, its own, and the column below."""
    rows, last, found = [[Q[i][j] for j in order] for i in order], 1, []
    while rows:
        (p, *column), rest = rows[0], rows[1:]
        found.append((last, p, column))
        if p:
            rows = [eliminated(row[1:], column, p, row[0], last) for row in rest]
            last = p
        else:
            rows = [row[1:] for row in rest]
    return found


def _vectors(Q: State, order: list[int], pivots: Pivots, budget: Budget) -> Iterator[Point]:
    """The v with v_i v_j > 0 at the first two indices of ``order`` and Q - v v^T doubly nonnegative, large ones first.

    This eliminates the bordered matrix [[Q, v], [v^T, 1]] one entry of v at a time, and keeps its corner nonnegative.
    """
    n = len(Q)
    v = [0] * n

    def choose(k: int, corner: int, offsets: list[int]) -> Iterator[Point]:
        budget.spend(4)
        (last, p, column), i, offset = pivots[k], order[k], offsets[0]
        reach = isqrt(p * corner)  # the eliminated entry, last * v_i + offset, is at most this in size
        low, high = max(int(k < 2), -((reach + offset) // last)), (reach - offset) // last
        for j in order[:k]:
            if v[j]:
                high = min(high, Q[i][j] // v[j])
        for v[i] in range(high, low - 1, -1):
            if k == n - 1:
                yield tuple(v)
            elif p:
                w = last * v[i] + offset
                later = [(p * x - y * w) // last for x, y in zip(offsets[1:], column)]
                yield from choose(k + 1, (p * corner - w * w) // last, later)
            else:
                yield from choose(k + 1, corner, offsets[1:])

    return choose(0, 1, [0] * n)


def _branching_order(Q: State) -> list[int] | None:
    """The indices, starting with the edge that leaves the fewest choices; None if Q is diagonal."""
    edges = [(min(Q[i][i], Q[j][j]), x, i, j) for i, row in enumerate(Q) for j, x in enumerate(row[:i]) if x]
    if not edges:
        return None
    _, _, i, j = min(edges)
    return [j, i, *(k for k in range(len(Q)) if k not in (i, j))]


def _less(Q: State, v: Point) -> State:
    return tuple(tuple(x - a * b for x, b in zip(row, v)) if a else row for row, a in zip(Q, v))


def _depth_first(
    Q: State, branches: Callable[[State, int], list[Terms] | Iterator[Point]], budget: Budget
) -> Terms | None:
    """``branches(state, depth)`` gives a list that holds the remaining terms, or else the vectors to try next."""
    stack: list[tuple[State, Iterator[Point]]] = []
    path: list[Point] = []
    while True:
        budget.spend(5 + len(Q) ** 2)
        outcome = branches(Q, len(path))
        if isinstance(outcome, list):
            return [(1, v) for v in path] + outcome[0]
        stack.append((Q, outcome))
        while (v := next(stack[-1][1], None)) is None:
            stack.pop()
            if not stack:
                return None
        path[len(stack) - 1 :] = [v]
        Q = _less(stack[-1][0], v)


def _at_once(Q: State, budget: Budget) -> Terms | None:
    """An integral factorization if Q is diagonally dominant, or is of order 2 apart from a diagonal."""
    n = len(Q)
    linked = [i for i, row in enumerate(Q) if sum(row) > row[i]]
    if len(linked) == 2:
        pair = order_two.factorization([[Q[i][j] for j in linked] for i in linked], budget)
        rest = [(Q[i][i], spread([1], [i], n)) for i in range(n) if i not in linked and Q[i][i]]
        return [(c, spread(v, linked, n)) for c, v in pair] + rest
    if any(2 * row[i] < sum(row) for i, row in enumerate(Q)):
        return None
    edges = [(x, spread([1, 1], [i, j], n)) for i, row in enumerate(Q) for j, x in enumerate(row[:i]) if x]
    return edges + [(c, spread([1], [i], n)) for i, row in enumerate(Q) if (c := 2 * row[i] - sum(row))]


def any_terms(Q: Rows, budget: Budget) -> Terms | None:
    """Terms with integer coefficients for the doubly nonnegative Q, or None if it has none."""
    seen: set[State] = set()

    def branches(state: State, depth: int) -> list[Terms] | Iterator[Point]:
        if state in seen:
            return iter(())
        seen.add(state)
        budget.report("integral", f"{len(seen)} remainders searched")
        if (terms := _at_once(state, budget)) is not None:
            return [terms]
        order = _branching_order(state) or []
        return _vectors(state, order, _pivots(state, order), budget)

    return _depth_first(tuple(map(tuple, Q)), branches, budget)


def fewest_terms(Q: Rows, budget: Budget) -> list[Point]:
    """The columns of a shortest integral factorization of Q, which must have one, by iterative deepening."""
    n = len(Q)
    too_few: dict[State, int] = {}  # a number of columns that was tried for this remainder

    @cache
    def roots(m: int) -> list[int]:
        return squares(m, budget, fewest=True)

    def branches(state: State, depth: int) -> list[Terms] | Iterator[Point]:
        left = columns - depth
        if too_few.get(state, -1) >= left:
            return iter(())
        too_few[state] = left
        order = _branching_order(state)
        if order is None:
            terms: Terms = [(1, spread([x], [i], n)) for i in range(n) for x in roots(state[i][i])]
            return [terms] if len(terms) <= left else iter(())
        pivots = _pivots(state, order)
        rank = sum(p > 0 for _, p, _ in pivots)
        minor = next(p for _, p, _ in reversed(pivots) if p)
        # With as many columns as the rank, a largest nonsingular minor is the square of a determinant.
        if left < rank or (left == rank and isqrt(minor) ** 2 != minor):
            return iter(())
        return _vectors(state, order, pivots, budget)

    columns = 0
    while (found := _depth_first(tuple(map(tuple, Q)), branches, budget)) is None:
        columns += 1
        budget.report("integral", f"no factorization has fewer than {columns} columns")
    return [v for _, v in found]
