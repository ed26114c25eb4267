"""Integral factorizations A = sum of v v^T, with integer v >= 0: the paper's Section 4.3, and higher orders."""

from collections.abc import Iterator
from typing import Any

from .._sage import QQ, ZZ, Matrix
from ..algebra.matrices import Rows, cleared, components, from_rows, frozen, principal, spread
from ..certificates.factorization import CPFactorization
from ..checks.factorization import weighted_sum
from ..decide import factorization
from ..display import brief
from ..errors import NoIntegralFactorization
from ..reading.values import symmetric_matrix
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from ..search.core.finding import Terms
from ..voronoi.walker import NeighbourWalker
from .exhaustive import any_terms, fewest_terms

_EFFORT = 1e5  # for each attempt that comes before the complete search
_WALK_ORDER = 8


def integral_cp_factorization(
    A: Any, *, shortest: bool = False, timeout: float | None = None, progress: bool | None = None
) -> CPFactorization:
    """A factorization of A with integer coefficients, so that its ``factor()`` is a nonnegative integer matrix.

    INPUT:

    - ``A`` -- a symmetric integer matrix
    - ``shortest`` -- (default: ``False``) minimize the number of columns of ``factor()``, which is then the integral
      cp-rank of A. Each column is a term of its own, with coefficient 1.
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    Raises ``NotCompletelyPositive``; or ``NoIntegralFactorization``, only after a complete search; or ``Undecided``.

    EXAMPLES::

        >>> integral_cp_factorization([[8, 1], [1, 8]], shortest=True).factor()
        [0 0 0 0 1 1 1 1 2]
        [1 1 1 2 0 0 0 1 0]
        >>> integral_cp_factorization([[1, 1, 1], [1, 3, 0], [1, 0, 3]])
        Traceback (most recent call last):
        sage_cpfactor.errors.NoIntegralFactorization: the matrix is completely positive, but a complete search ...
    """
    with Budget(timeout, progress) as budget:
        return integral_factorization(symmetric_matrix(A, budget), bool(shortest), budget)


def integral_factorization(A: Matrix, shortest: bool, budget: Budget) -> CPFactorization:
    return on_matrix(A, lambda: _integral(A, shortest, budget), budget)


def _integral(A: Matrix, shortest: bool, budget: Budget) -> CPFactorization:
    real = factorization(A, "auto", 0, budget)
    n = A.nrows()
    if A.base_ring() is not QQ or A.denominator() != 1:
        i, j = next((i, j) for i in range(n) for j in range(n) if A[i, j] not in ZZ)
        raise NoIntegralFactorization(f"entry ({i}, {j}) is {brief(A[i, j])}, which is not an integer", real)
    if not shortest and all(c in ZZ for c in real.coefficients()):
        return real
    Q = cleared(A)[0]
    terms: Terms = []
    for block in components([[j for j, x in enumerate(row) if x] for row in Q]):
        own = [(c, w) for c, v in zip(real._coefficients, real._points) if any(w := tuple(v[i] for i in block))]
        found = _on_block(principal(Q, block), own, budget)
        if found is None:
            raise NoIntegralFactorization("a complete search shows that it has no integral factorization", real)
        if shortest:
            found = [(1, v) for v in fewest_terms(principal(Q, block), budget)]
        terms += [(QQ(c), spread(v, block, n)) for c, v in found]
    if not shortest:
        terms = [(sum(c for c, w in terms if w == v), v) for v in {v for _, v in terms}]
    method = "shortest integral search" if shortest else "integral search"
    return CPFactorization._unchecked(A, sorted(terms, key=lambda term: term[1]), method)._checked(budget)


def _on_block(Q: Rows, rational: Terms, budget: Budget) -> Terms | None:
    """Keep the whole parts of some rational factorization and search only the small rest; failing that, all of Q."""
    budget.report("integral", "rounding rational factorizations")
    for terms in _rational_factorizations(Q, rational, budget):
        for spare in (0, 1, 3):
            whole = [(c.floor() - spare, v) for c, v in terms if c.floor() > spare]
            taken, _ = weighted_sum([QQ(c) for c, _ in whole], [v for _, v in whole], len(Q), QQ, budget)
            rest = [[x - y for x, y in zip(*rows)] for rows in zip(Q, taken)]
            found = budget.within(_EFFORT, lambda rest=rest: any_terms(rest, budget))  # type: ignore[misc]
            if found is not None:
                return whole + found
            if not whole:
                break
    return any_terms(Q, budget)


def _rational_factorizations(Q: Rows, first: Terms, budget: Budget) -> Iterator[Terms]:
    """The one at hand, and the one in the Voronoi cone, whose vectors are the shortest that Q has."""
    yield first
    if len(Q) <= _WALK_ORDER:
        found = budget.within(_EFFORT * len(Q), lambda: NeighbourWalker(frozen(from_rows(Q)))._run(budget))
        if isinstance(found, CPFactorization):
            yield list(zip(found._coefficients, found._points))
