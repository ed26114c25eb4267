"""Is some matrix within a tolerance of A completely positive? The searches for that question."""

from collections.abc import Iterator
from math import gcd

from .._sage import QQ, Matrix, Scalar
from ..algebra.matrices import Rows, cleared, from_rows
from ..runtime.budget import Budget
from .core.finding import Finding, Search
from .core.schedule import Entry, fallible, first_finding
from .core.shrink import pairing, small_witness
from .pipeline import Pipeline


def search(
    A: Matrix, inner: Scalar, outer: Scalar, algorithm: str, seed: int, budget: Budget, most: int | None = None
) -> Search:
    """The terms of a matrix within ``inner`` of the rational A, or a witness against all that are within ``outer``.

    Floats look only for factors with at ``most`` this many columns.
    """
    pipeline = Pipeline(algorithm, True, seed, budget)
    entries = [Entry(_by_corners(A, inner, outer, pipeline), share=1 / 2), Entry(_from_inside(A, outer, pipeline), 1e4)]
    if algorithm in ("auto", "interior") and A.nrows():
        entries.append(Entry(_by_floats(A, inner, seed, budget, most), delay=2e4, share=4))  # A itself comes first
    return first_finding(entries, budget)


def _by_floats(A: Matrix, tolerance: Scalar, seed: int, budget: Budget, most: int | None) -> Search:
    from .rounding import approximate  # which loads NumPy

    yield from fallible("factor within the tolerance", approximate.search(A, tolerance, seed, budget, most), budget)


def _decided(M: Matrix, pipeline: Pipeline) -> Iterator[Finding | None]:
    """The search for M, which ends with its finding."""
    Q, denominator = cleared(M)
    for finding in pipeline.search(Q):
        if finding is not None and finding.terms is not None:
            finding = finding._replace(terms=[(c / denominator, v) for c, v in finding.terms])
        yield finding
        if finding is not None:
            return


def _rules_out(W: Rows, A: Matrix, tolerance: Scalar) -> bool:
    Q, denominator = cleared(A)
    return pairing(W, Q) + tolerance * denominator * sum(sum(map(abs, row)) for row in W) < 0


def _from_inside(A: Matrix, tolerance: Scalar, pipeline: Pipeline) -> Search:
    """A copositive W has |W_ij| <= W_ij + W_ii + W_jj. So a witness for A + eps (J + 2n I) rules out all within eps."""
    n = A.nrows()
    M = from_rows(
        [[x + tolerance * (1 + 2 * n * (i == j)) for j, x in enumerate(row)] for i, row in enumerate(A.rows())]
    )
    for finding in _decided(M, pipeline):
        if finding is not None and finding.witness is not None:
            yield finding._replace(witness=small_witness(finding.witness, cleared(M)[0], pipeline.budget))
        yield None


def _by_corners(A: Matrix, inner: Scalar, outer: Scalar, pipeline: Pipeline) -> Search:
    """Decide A itself, and then the matrix within the tolerance that the witnesses so far like least, in the mean.

    This is fictitious play, in the game where one player picks the matrix and the other the witness.
    """
    n, budget, M, rounds = A.nrows(), pipeline.budget, A, 0
    total, signs = [[0] * n for _ in range(n)], [[0] * n for _ in range(n)]
    while True:
        finding = None
        for finding in _decided(M, pipeline):
            yield finding if finding is not None and finding.terms is not None else None
        if finding is None or finding.witness is None:
            return
        W, rounds = finding.witness, rounds + 1
        budget.step()
        size = sum(sum(map(abs, row)) for row in W)
        # Rounding up keeps the sum copositive.
        total = [[t - (-x << 60) // size for t, x in zip(*rows)] for rows in zip(total, W)]
        for candidate in (small_witness(W, cleared(M)[0], budget), W, total):
            if _rules_out(candidate, A, outer):
                content = gcd(*(gcd(*row) for row in candidate))
                yield finding._replace(witness=[[x // content for x in row] for row in candidate])
        signs = [[s + (t > 0) - (t < 0) for s, t in zip(*rows)] for rows in zip(signs, total)]
        M = A + from_rows([[inner * s / rounds for s in row] for row in signs], QQ)
        yield None
