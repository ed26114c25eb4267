"""Is some matrix within a tolerance of A completely positive? The searches for that question."""

from dataclasses import replace

from .._sage import QQ, Matrix, Scalar
from ..algebra.matrices import Rows, cleared, from_rows
from ..runtime.budget import Budget
from .core.finding import Search, outcome
from .core.schedule import Entry, fallible, first_finding
from .core.shrink import in_lowest_terms, pairing, small_witness
from .pipeline import Pipeline

# A itself comes first, since the screens settle most matrices at once. Then the searches for witnesses find most of the
# noes, and floats most of the yeses, so these two get most of the effort. Only a narrow band needs the others.
_WITNESS_DELAY, _FLOAT_DELAY = 1e4, 2e4
_FLOAT_SHARE, _WITNESS_SHARE, _OTHER_SHARE = 4, 3, 1 / 2
_SUM_BITS = 60  # to which each witness is rounded in the sum of all


def search(
    A: Matrix, inner: Scalar, outer: Scalar, algorithm: str, seed: int, budget: Budget, most: int | None = None
) -> Search:
    """The terms of a matrix within ``inner`` of the rational A, or a witness against all that are within ``outer``.

    Floats look only for factors with at ``most`` this many columns.
    """
    pipeline = Pipeline(algorithm, True, seed, budget)
    entries = [
        Entry(_by_corners(A, inner, outer, pipeline), share=_OTHER_SHARE),
        Entry(_witness_for_all(A, outer, pipeline), _WITNESS_DELAY, _OTHER_SHARE),
    ]
    if algorithm == "auto":
        witnesses = replace(pipeline, algorithm="witnesses")
        entries.append(Entry(_witness_for_all(A, outer, witnesses), _WITNESS_DELAY, _WITNESS_SHARE))
    if algorithm in ("auto", "interior") and A.nrows():
        entries.append(Entry(_by_floats(A, inner, seed, budget, most), _FLOAT_DELAY, _FLOAT_SHARE))
    return first_finding(entries, budget)


def _by_floats(A: Matrix, tolerance: Scalar, seed: int, budget: Budget, most: int | None) -> Search:
    from .rounding import approximate  # which loads NumPy

    factors = approximate.search(A, tolerance, seed, budget, most)
    yield from fallible("factor within the tolerance", factors, budget, A.nrows())


def _size(W: Rows) -> int:
    return sum(sum(map(abs, row)) for row in W)


def _rules_out(W: Rows, A: Matrix, tolerance: Scalar) -> bool:
    Q, denominator = cleared(A)
    return pairing(W, Q) + tolerance * denominator * _size(W) < 0


def _witness_for_all(A: Matrix, tolerance: Scalar, pipeline: Pipeline) -> Search:
    """A copositive W has |W_ij| <= W_ij + W_ii + W_jj. So a witness for A + eps (J + 2n I) rules out all within eps."""
    n = A.nrows()
    M = A + tolerance * from_rows([[1 + 2 * n * (i == j) for j in range(n)] for i in range(n)])
    Q, _ = cleared(M)
    finding = yield from outcome(pipeline.search(Q))
    if finding is not None and finding.witness is not None:
        yield finding._replace(witness=small_witness(finding.witness, Q, pipeline.budget))


def _by_corners(A: Matrix, inner: Scalar, outer: Scalar, pipeline: Pipeline) -> Search:
    """Decide A itself, and then the matrix within the tolerance that the witnesses so far like least, in the mean.

    This is fictitious play, in the game where one player picks the matrix and the other the witness.
    """
    n, budget, M, rounds = A.nrows(), pipeline.budget, A, 0
    total = [[0] * n for _ in range(n)]  # of the witnesses so far, each scaled to the same size
    signs = [[0] * n for _ in range(n)]  # the sum of the corners that were worst for those totals
    while True:
        Q, denominator = cleared(M)
        finding = yield from outcome(pipeline.search(Q))
        if finding is None:
            return
        if finding.witness is None:
            yield finding._replace(terms=[(c / denominator, v) for c, v in finding.terms or []])
            return
        W, size, rounds = finding.witness, _size(finding.witness), rounds + 1
        budget.step()
        # Rounding up keeps the sum copositive.
        total = [[t - (-x << _SUM_BITS) // size for t, x in zip(*rows)] for rows in zip(total, W)]
        for candidate in (small_witness(W, Q, budget), W, total):
            if _rules_out(candidate, A, outer):
                yield finding._replace(witness=in_lowest_terms(candidate))
        signs = [[s + (t > 0) - (t < 0) for s, t in zip(*rows)] for rows in zip(signs, total)]
        M = A + inner / rounds * from_rows(signs, QQ)
        yield None
