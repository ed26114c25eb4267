"""From the user's matrix to its blocks, and from their findings back: zero rows, components and scaling."""

from collections.abc import Callable, Sequence
from math import lcm

import gmpy2

from ..._sage import QQ, Scalar
from ...algebra.matrices import Rows, components, principal, spread
from ...runtime import effort
from ...runtime.budget import Budget
from .finding import Finding, Search, Terms
from .schedule import Entry, in_turns

_SMALL_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47)  # the factors by which people scale


def _divisor(row: Sequence[int], i: int) -> int:
    """A large d that divides the row and whose square divides entry i, found without factoring."""
    content = gmpy2.gcd(*row)
    square = gmpy2.gcd(content**2, row[i])  # which d^2 must divide
    d = 1
    for p in _SMALL_PRIMES:
        square, power = gmpy2.remove(square, p)
        d *= p ** (power // 2)
    if gmpy2.is_square(square):
        return d * int(gmpy2.isqrt(square))
    # What is left divides content^2. So its part beyond the content occurs in it at least twice.
    return d * int(square // gmpy2.gcd(square, content))


def descaled(Q: Rows, budget: Budget) -> tuple[Rows, list[int], Scalar]:
    """Return (M, d, c) with Q_ij = c d_i d_j M_ij and M integral, so that the searches meet small vectors.

    EXAMPLES::

        >>> descaled([[200, 30], [30, 27]], Budget())
        ([[2, 1], [1, 3]], [10, 3], 1)
    """
    n = len(Q)
    c = int(gmpy2.gcd(*(gmpy2.gcd(*row) for row in Q)))
    M, d = [[x // c for x in row] for row in Q], [1] * n
    for i in range(n):
        budget.spend(2 * effort.entries(n))
        if gmpy2.gcd(*M[i]) > 1 and (divisor := _divisor(M[i], i)) > 1:
            d[i] = divisor
            for j in range(n):
                M[i][j] //= divisor
                M[j][i] //= divisor
    return M, d, QQ(c)


def rescaled(finding: Finding, d: Sequence[int], c: Scalar) -> Finding:
    """A finding for M as one for the matrix c d_i d_j M_ij."""
    if finding.witness is not None:
        multiple = lcm(*(x for x, row in zip(d, finding.witness) if any(row)))
        e = [multiple // x for x in d]
        return finding._replace(witness=[[x * s * t for x, t in zip(row, e)] for row, s in zip(finding.witness, e)])
    if finding.terms is None:
        return finding
    if max(d) == 1:
        return finding._replace(terms=[(c * a, v) for a, v in finding.terms])
    return finding._replace(terms=[(c * a, tuple(x * s for x, s in zip(v, d))) for a, v in finding.terms])


def padded(W: Rows, indices: Sequence[int], n: int) -> Rows:
    """A witness for a principal submatrix as one for the whole."""
    rows = [[0] * n for _ in range(n)]
    for i, row in zip(indices, W):
        rows[i] = list(spread(row, indices, n))
    return rows


def by_blocks(Q: Rows, solve: Callable[[Rows], Search], budget: Budget) -> Search:
    """Drop the zero rows, and search the blocks in turns: a witness for any one of them settles the whole."""
    n = len(Q)
    graph = [[j for j, x in enumerate(row) if x] for row in budget.metered(Q, effort.entries(n) / 2)]
    blocks = [indices for indices in components(graph) if graph[indices[0]]]
    findings: dict[int, Finding] = {}
    for found in in_turns([Entry(solve(principal(Q, indices))) for indices in blocks], budget):
        if found is not None:
            k, finding = found
            if finding.witness is not None:
                yield finding._replace(witness=padded(finding.witness, blocks[k], n))
                return
            findings[k] = finding
        yield None
    if len(findings) < len(blocks):
        return
    method = ", ".join(sorted({finding.method for finding in findings.values()})) or "zero matrix"
    terms: Terms = []
    by_theorem = []
    for k, indices in enumerate(blocks):
        terms += [(c, v if len(indices) == n else spread(v, indices, n)) for c, v in findings[k].terms or []]
        by_theorem += [[indices[i] for i in part] for part in findings[k].by_theorem]
    yield Finding(method, terms, by_theorem=tuple(by_theorem))
