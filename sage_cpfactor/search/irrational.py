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
from ..runtime.budget import Budget
from .core.block import Block
from .core.finding import Finding, Search
from .screens.dominance import dominant_terms


def _neighbours(block: Block, side: int) -> Iterator[tuple[Rows, int, list[int]]]:
    """Integer matrices M, ever closer to 2^bits Q from one side, with the scale that makes the gap dominant."""
    Q, n = block.Q, block.n
    halves = [magnitude(Q[i][i]) // 2 for i in range(n)]
    d = [1 << (max(halves) - half) for half in halves]
    # The gap at (i, j) is in units of 2^(halves[i] + halves[j] - precision), which must stay below the entry.
    least = max(halves[i] + halves[j] - magnitude(Q[i][j]) for i in range(n) for j in block.neighbours[i])
    for doubling in count():
        precision = max(0, least) + n.bit_length() + (10 << doubling)
        bits, M = precision - 2 * min(halves), [[0] * n for _ in range(n)]
        for i in range(n):
            for j in (i, *block.neighbours[i]):
                unit = halves[i] + halves[j]
                gap = 3 * len(block.neighbours[i]) + 2 if i == j else 2
                M[i][j] = M[j][i] = (rounded(Q[i][j], precision - unit) + side * gap) << (unit - 2 * min(halves))
        yield M, bits, d


def from_inside(block: Block, budget: Budget) -> Search:
    return _search(block, -1, budget)


def from_outside(block: Block, budget: Budget) -> Search:
    return _search(block, 1, budget)


def _search(block: Block, side: int, budget: Budget) -> Search:
    """Look for a factorization from the ``side`` -1, or for a witness from the side +1."""
    if side < 0 and block.rank < block.n:
        return
    for M, bits, d in _neighbours(block, side):
        budget.spend(100 * block.n**2 * (1 + abs(bits) / 100))
        for finding in block.solve(M):
            if finding is not None:
                break
            yield None
        if finding is None:
            continue
        if side > 0 and finding.witness is not None:
            yield finding
        if side < 0 and finding.terms is not None:
            unit = QQ(2) ** -bits
            gap = [[x - unit * m for x, m in zip(*rows)] for rows in zip(block.Q, M)]
            yield Finding(finding.method, [(unit * c, v) for c, v in finding.terms] + dominant_terms(gap, d, budget))
        yield None
