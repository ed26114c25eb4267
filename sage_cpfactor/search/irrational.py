"""Blocks with irrational entries, through the rational matrices on either side of them.

Let E be well inside the cone on the graph of Q. A rational M near Q - eps E leaves a diagonally dominant Q - M, so a
factorization of M gives one of Q. Likewise a witness for a rational matrix near Q + eps E is a witness for Q.
Between them, these settle any Q that is not on the boundary.
"""

from collections.abc import Iterator
from itertools import count

from .._sage import QQ
from ..algebra.fields import magnitude, rounded
from ..algebra.matrices import Rows
from ..runtime import effort
from ..runtime.budget import Budget
from .core.block import Block
from .core.finding import Finding, Search, outcome
from .screens.dominance import dominant_terms

_FIRST_BITS = 10  # by which the first gap is smaller than the entries. Each later neighbour doubles them
_GAP = 2  # off the diagonal, in units of the rounding. With its error of up to 1, the true gap is between 1 and 3


def _neighbours(block: Block, side: int, budget: Budget) -> Iterator[tuple[Rows, int, list[int]]]:
    """Integer matrices M, ever closer to 2^bits Q from the side -1 or +1, with a scale that makes the gap dominant."""
    Q, n = block.Q, block.n
    halves = [magnitude(Q[i][i]) // 2 for i in range(n)]
    d = [1 << (max(halves) - half) for half in halves]
    # The gap at (i, j) is in units of 2^(halves[i] + halves[j] - precision), which must stay below the entry.
    least = max(halves[i] + halves[j] - magnitude(Q[i][j]) for i in range(n) for j in block.neighbours[i])
    for doubling in count():
        precision = max(0, least) + n.bit_length() + (_FIRST_BITS << doubling)
        bits, M = precision - 2 * min(halves), [[0] * n for _ in range(n)]
        budget.spend(effort.algebraic(n * n, abs(bits)))
        for i in range(n):
            for j in (i, *block.neighbours[i]):
                unit = halves[i] + halves[j]
                gap = _GAP + (_GAP + 1) * len(block.neighbours[i]) if i == j else _GAP
                digits = rounded(Q[i][j], precision - unit) + side * gap
                M[i][j] = M[j][i] = digits << (unit - 2 * min(halves))
        yield M, bits, d


def from_inside(block: Block, budget: Budget) -> Search:
    if block.rank < block.n:  # then no matrix below it is semidefinite
        return
    for M, bits, d in _neighbours(block, -1, budget):
        finding = yield from outcome(block.solve(M))
        if finding is not None and finding.terms is not None:
            unit = QQ(2) ** -bits
            gap = [[x - unit * m for x, m in zip(*rows)] for rows in zip(block.Q, M)]
            yield Finding(finding.method, [(unit * c, v) for c, v in finding.terms] + dominant_terms(gap, d, budget))
        yield None


def from_outside(block: Block, budget: Budget) -> Search:
    for M, _, _ in _neighbours(block, 1, budget):
        finding = yield from outcome(block.solve(M))
        yield finding if finding is not None and finding.witness is not None else None
