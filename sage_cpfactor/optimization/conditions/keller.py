"""Keller's theorem, as clauses about the parameters of a matrix. ``docs/optimization.md`` has the argument."""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import Any

from ..._sage import Polynomial
from ...algebra.matrices import components
from ...reading.values import _rows
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible
from .answer import CopositivityConditions
from .entries import parameters, polynomial_ring, polynomial_rows
from .formulas import Formula, Terms
from .signs import NEGATIVE, POSITIVE, ZERO, Clause, Inequality, Reasoner, possible

MAX_ORDER = 7  # where the determinant can have 2,461 terms, even if each entry has one. At order 8 it has 18,155
_ALL_ROWS = 3  # up to this order each row of cofactors is shortened, to pick the best. Beyond, that is too slow
Indices = tuple[int, ...]


def copositivity_conditions(
    M: Any, strict: bool = False, *, timeout: Any = None, progress: bool | None = None
) -> CopositivityConditions:
    """Return necessary and sufficient conditions on the parameters of ``M`` for it to be copositive.

    INPUT:

    - ``M`` -- a symmetric matrix of order at most 7. Its entries are polynomials with rational coefficients, as
      elements of Sage's polynomial rings, or as expressions of Sage or SymPy
    - ``strict`` -- (default: ``False``) whether it is to be strictly copositive
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    OUTPUT: the conditions. Call them to evaluate them at a point, or see their ``clauses()`` and their ``plot()``.

    EXAMPLES::

        >>> from sage.rings.rational_field import QQ
        >>> a, b, c = QQ["a, b, c"].gens()
        >>> stable = copositivity_conditions([[a, c], [c, b]]); stable
        The matrix is copositive if and only if all of these hold:
        (1) a >= 0
        (2) b >= 0
        (3) a*b >= c^2  or  c > 0
        >>> stable(a=1, b=4, c=-2), stable(a=1, b=4, c=-2.1)
        (True, False)
    """
    if strict not in (True, False):
        raise TypeError(f"strict must be True or False, not {strict!r}")
    with Budget(timeout, progress) as budget:
        n, lazy_rows = _rows(M, budget.spend)
        if n > MAX_ORDER:
            raise ValueError(
                f"the matrix has order {n}, and conditions are limited to order {MAX_ORDER}: "
                "give the parameters values, and use is_copositive"
            )
        rows = [list(row) for row in lazy_rows]
        symbols = parameters(rows)
        polynomials = polynomial_rows(rows, polynomial_ring(tuple(symbols)), budget)
        return interruptible(lambda: _conditions(polynomials, symbols, bool(strict), budget), budget)


def _conditions(
    M: list[list[Polynomial]], symbols: dict[str, str], strict: bool, budget: Budget
) -> CopositivityConditions:
    reasoner = Reasoner(polynomial_ring(tuple(symbols)), budget)
    clauses = _clauses(M, strict, reasoner, budget)
    budget.report("conditions", "leaving out what is needless")
    while (shorter := _shortened(clauses, reasoner)) != clauses:
        clauses = shorter
    formulas = tuple(tuple(_formula(part, reasoner) for part in clause) for clause in clauses)
    return CopositivityConditions(symbols, formulas, strict)


def _minors(M: list[list[Polynomial]], budget: Budget) -> Callable[[Indices, Indices], Polynomial]:
    """The determinant on given rows and columns, by Laplace's expansion, which shares the smaller ones."""

    @cache
    def minor(rows: Indices, columns: Indices) -> Polynomial:
        budget.spend(100)
        if not rows:
            return M[0][0].parent().one()
        if rows > columns:
            return minor(columns, rows)
        return sum((-1) ** k * M[rows[0]][j] * minor(rows[1:], _omit(columns, k)) for k, j in enumerate(columns))

    return minor


def _omit(S: Indices, k: int) -> Indices:
    return S[:k] + S[k + 1 :]


def _clauses(M: list[list[Polynomial]], strict: bool, reasoner: Reasoner, budget: Budget) -> list[Clause]:
    """A clause for each set S that could be a minimal one on which M fails, where the earlier clauses hold."""
    minor, inequality = _minors(M, budget), cache(reasoner.inequality)
    good_determinant, good_cofactor = (POSITIVE, NEGATIVE | ZERO) if strict else (POSITIVE | ZERO, NEGATIVE)
    is_negative = [[inequality(x, NEGATIVE) for x in row] for row in M]

    def cofactors(S: Indices, k: int) -> Clause:
        row = [(-1) ** (k + m) * minor(_omit(S, k), _omit(S, m)) for m in range(len(S))]
        return tuple(inequality(p, good_cofactor) for p in row)

    def could_fail_first(S: Indices, parts: set[Inequality]) -> bool:
        """On a minimal set, negative entries connect all indices, and all these inequalities are false."""
        known = reasoner.consequences([*clauses, *((part.negated(),) for part in parts)])
        if known is None:
            return False
        edges = [[is_negative[i][j] for j in S] for i in S]
        neighbours = [[m for m, edge in enumerate(row) if possible(edge.product, known) & edge.signs] for row in edges]
        return len(components(neighbours)) == 1

    def length(clause: Clause) -> int:
        return sum(len(reasoner.factors[factor]) for part in clause for factor, _ in part.product)

    clauses: list[Clause] = []
    for size in range(1, len(M) + 1):
        budget.report("conditions", f"at the submatrices of order {size}")
        for S in combinations(range(len(M)), size):
            if not could_fail_first(S, set()):  # which often saves the determinants
                continue
            determinant = inequality(minor(S, S), good_determinant)
            adjugate = [cofactors(S, k) for k in reversed(range(size))]
            if could_fail_first(S, {determinant}.union(*adjugate)):
                rows = adjugate if size <= _ALL_ROWS else [min(adjugate, key=length)]
                choices = [reasoner.shortened((determinant, *row), clauses) for row in rows]
                needed = [choice for choice in choices if choice is not None]
                if len(needed) == len(choices):
                    clauses.append(min(needed, key=length))
    return clauses


def _shortened(clauses: list[Clause], reasoner: Reasoner) -> list[Clause]:
    """Each clause in turn, from the last, in the light of all others that remain."""
    if reasoner.consequences(clauses) is None:
        return [()]
    kept: list[Clause] = []
    for k in reversed(range(len(clauses))):
        clause = reasoner.shortened(clauses[k], [*clauses[:k], *kept])
        if clause is not None:
            kept.insert(0, clause)
    return kept


def _formula(inequality: Inequality, reasoner: Reasoner) -> Formula:
    def terms(factor: int) -> Terms:
        pairs = [(tuple(map(int, powers)), int(c)) for powers, c in reasoner.factors[factor].items()]
        return tuple(sorted(pairs, key=lambda term: (sum(term[0]), term[0]), reverse=True))

    factors = tuple((terms(factor), int(power)) for factor, power in inequality.product)
    return Formula(factors, sign=1 if 1 in inequality.signs else -1, strict=0 not in inequality.signs)
