"""Is B copositive, and why; where does it vanish, and what are its minima? The paper's Sections 2.1, 3.3 and 3.4."""

from collections.abc import Sequence
from typing import Any

from ._sage import AA, QQ, Matrix, Scalar, Vector, vector
from .algebra.embeddings import common_field, in_number_field, into, over
from .algebra.fields import floor_quotient, quotient
from .algebra.matrices import Point, Rows, cleared, evaluate, frozen, integer_direction, integer_vectors, primitive
from .certificates.copositivity import CopositivityProof
from .copositive import enumeration, gaddum, partition, programs, violation
from .copositive.supports import ALL, MINIMUM
from .display import brief
from .errors import NotCopositive
from .reading.values import exact_gap, exact_number, symmetric_matrix
from .runtime.budget import Budget
from .runtime.isolation import interruptible, on_matrix
from .runtime.options import choice


def is_copositive(
    B: Any,
    *,
    strict: bool = False,
    certificate: bool = False,
    algorithm: str = "supports",
    timeout: float | None = None,
    progress: bool | None = None,
) -> Any:
    """Whether B[x] >= 0 for all x >= 0.

    INPUT:

    - ``B`` -- a symmetric matrix
    - ``strict`` -- (default: ``False``) ask instead whether B[x] > 0 for all nonzero x >= 0
    - ``certificate`` -- (default: ``False``) return a pair: the verdict, and a violating integer vector or ``None`` if
      there is none
    - ``algorithm`` -- (default: ``'supports'``) ``'supports'``, or ``'gaddum'`` for the paper's test on a rational
      matrix
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> is_copositive([[1, -1], [-1, 1]])
        True
        >>> is_copositive([[1, -1], [-1, 1]], strict=True, certificate=True)
        (False, (1, 1))
    """
    choice(algorithm, "algorithm", ("supports", "gaddum"))
    with Budget(timeout, progress) as budget:
        B = symmetric_matrix(B, budget)
        budget.report("copositivity", f"order {B.nrows()}")
        if algorithm == "supports" and not certificate:
            return on_matrix(B, lambda: violation.holds(_rows(B), bool(strict), budget), budget)
        v = on_matrix(B, lambda: _violating_vector(B, _rows(B), bool(strict), algorithm, budget), budget)
        if not certificate:
            return v is None
        return v is None, _vector(B, v) if v is not None and all(isinstance(x, int) for x in v) else None


def copositivity_proof(
    B: Any, *, strict: bool = False, timeout: float | None = None, progress: bool | None = None
) -> CopositivityProof:
    """A verified proof that B is copositive. If it is not, raises ``NotCopositive``, with a violating ``.vector``.

    A proof that is too large to keep raises ``Undecided``.

    INPUT:

    - ``B`` -- a symmetric matrix
    - ``strict`` -- (default: ``False``) prove that B[x] > 0 for all nonzero x >= 0
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> copositivity_proof([[2, -1], [-1, 1]], strict=True)
        Proof that a matrix of order 2 is strictly copositive, in 1 step (method: branching)
        >>> copositivity_proof([[1, -2], [-2, 1]])
        Traceback (most recent call last):
        sage_cpfactor.errors.NotCopositive: the matrix is not copositive: B[v] = -3 for v = (2, 1)
    """
    with Budget(timeout, progress) as budget:
        B = symmetric_matrix(B, budget)
        budget.report("copositivity", f"order {B.nrows()}")

        def prove() -> tuple[Any, Scalar]:
            exact = in_number_field(B)
            if strict:
                found, margin = violation.strict_steps_or_vector(exact, budget)
            else:
                found, margin = violation.steps_or_vector(exact, 0, budget), 0
            if isinstance(found, tuple):
                raise _refusal(B, found, bool(strict))
            CopositivityProof._unchecked(exact, found, margin)._checked(budget)
            return found, margin

        return CopositivityProof._unchecked(B, *on_matrix(B, prove, budget))


def standard_quadratic_minimum(
    Q: Any, *, certificate: bool = False, gap: Any = 0, timeout: float | None = None, progress: bool | None = None
) -> tuple[Any, ...]:
    """The exact minimum of Q[x] over the x >= 0 whose entries add up to 1, and a point x that attains it.

    INPUT:

    - ``Q`` -- a symmetric matrix
    - ``certificate`` -- (default: ``False``) return as a third item the ``CopositivityProof`` for Q - value J, which
      shows that no x does better
    - ``gap`` -- (default: 0) the value at x may be above the minimum by this times max(1, |value|). The proof is then
      for Q - lower J, with a lower bound that is so close
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> standard_quadratic_minimum([[2, -1, 4], [-1, 1, 0], [4, 0, 3]])
        (1/5, (2/5, 3/5, 0))
    """
    with Budget(timeout, progress) as budget:
        Q = symmetric_matrix(Q, budget)
        if not Q.nrows():
            raise ValueError("a matrix of order 0 has an empty simplex, and so no minimum")
        ring, gap = Q.base_ring(), exact_gap(gap)

        def solve() -> tuple[Scalar, list[Scalar], Matrix, Any]:
            value, x, shifted, steps = programs.minimize(in_number_field(Q), gap, bool(certificate), budget)
            if certificate:
                CopositivityProof._unchecked(shifted, steps)._checked(budget)
            return into(ring, value), [into(ring, y) for y in x], over(ring, shifted), steps

        value, x, shifted, steps = on_matrix(Q, solve, budget)
        answer = value, frozen(vector(ring, x))
        return (*answer, CopositivityProof._unchecked(shifted, steps)) if certificate else answer


def is_semidefinite_plus_nonnegative(
    B: Any, certificate: bool = False, *, timeout: float | None = None, progress: bool | None = None
) -> Any:
    """Whether B = P + N, with P semidefinite and N nonnegative. Then B is copositive, and up to order 4 only then.

    INPUT:

    - ``B`` -- a symmetric matrix
    - ``certificate`` -- (default: ``False``) return ``(True, (P, N))``, or ``(False, X)`` with an X that is both
      semidefinite and nonnegative, and has <B,X> < 0
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    Either answer is checked exactly. On the boundary of this cone, the call may raise ``Undecided``.

    EXAMPLES::

        >>> from sage_cpfactor import examples
        >>> is_semidefinite_plus_nonnegative(examples.horn())
        False
        >>> verdict, (P, N) = is_semidefinite_plus_nonnegative([[1, -1, 3], [-1, 1, 0], [3, 0, 1]], certificate=True)
        >>> N
        [0 0 3]
        [0 0 0]
        [3 0 1]
    """
    from .copositive.decomposition import decomposed  # which loads NumPy

    with Budget(timeout, progress) as budget:
        B = symmetric_matrix(B, budget)

        def solve() -> tuple[bool, Any]:
            exact = in_number_field(B)
            verdict, M = decomposed(exact, budget)
            parts = (frozen(over(B.base_ring(), exact - M)), frozen(over(B.base_ring(), M))) if verdict else frozen(M)
            return verdict, parts

        verdict, proof = on_matrix(B, solve, budget)
        return (verdict, proof) if certificate else verdict


def minimal_zeros(B: Any, *, timeout: float | None = None, progress: bool | None = None) -> list[Vector]:
    """The x >= 0 with B[x] = 0 whose support holds that of no other zero: one on each ray, sorted.

    They are primitive integer vectors where they can be, as they all are for rational B. The others end in 1. Every
    zero of B is a sum of multiples of these. Raises ``NotCopositive`` unless B is copositive.

    INPUT:

    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> minimal_zeros([[1, -2, 0], [-2, 4, 1], [0, 1, 0]])
        [(0, 0, 1), (2, 1, 0)]
    """
    with Budget(timeout, progress) as budget:
        B = symmetric_matrix(B, budget)
        budget.report("copositivity", f"order {B.nrows()}")

        def search() -> list[tuple[Any, ...]]:
            Q = _rows(B)
            if (v := violation.violating_vector(Q, False, budget)) is not None:
                raise _refusal(B, v, False)
            return sorted(_on_ray(B, u) for u in budget.metered(violation.minimal_zeros(Q, budget), len(Q)))

        return [_vector(B, v) for v in budget.metered(on_matrix(B, search, budget), 3)]


def _rows(B: Matrix) -> Rows:
    return cleared(in_number_field(B))[0]


def _on_ray(B: Matrix, u: Sequence[Any]) -> tuple[Any, ...]:
    """The primitive integer vector on the ray of u; or if there is none, the one in B's field that ends in 1."""
    if all(isinstance(x, int) for x in u):
        return primitive(u)
    last = next(x for x in reversed(u) if x)
    ratios = [quotient(x, last) for x in u]
    if all(x in QQ for x in ratios):
        return integer_direction(map(QQ, ratios))
    return tuple(into(B.base_ring(), x) for x in ratios)


def _vector(B: Matrix, v: Sequence[Any]) -> Vector:
    return integer_vectors([v], len(v))[0] if type(v[0]) is int else frozen(vector(B.base_ring(), v))


def _refusal(B: Matrix, u: Sequence[Any], strict: bool) -> NotCopositive:
    v = _vector(B, _on_ray(B, u))
    value, shown = brief(evaluate(B.rows(), v)), ", ".join(map(brief, v))
    return NotCopositive(f"the matrix is not {'strictly ' * strict}copositive: B[v] = {value} for v = ({shown})", v)


def copositive_minimum(
    B: Any, *, algorithm: str = "supports", timeout: float | None = None, progress: bool | None = None
) -> tuple[Scalar, list[Vector]]:
    """The least B[v] over the nonzero integer v >= 0, and the sorted list of all v that attain it.

    INPUT:

    - ``B`` -- a strictly copositive matrix; any other raises ``NotCopositive``
    - ``algorithm`` -- (default: ``'supports'``) ``'supports'``, or ``'partition'`` for the paper's method on a rational
      matrix
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> copositive_minimum([[6, -3], [-3, 2]])
        (2, [(0, 1), (1, 1), (1, 2)])
        >>> copositive_minimum([[1, -2], [-2, 1]])
        Traceback (most recent call last):
        sage_cpfactor.errors.NotCopositive: the matrix is not strictly copositive: B[v] = -3 for v = (2, 1)
    """
    choice(algorithm, "algorithm", ("supports", "partition"))
    with Budget(timeout, progress) as budget:
        B = symmetric_matrix(B, budget)
        least, points = minimum(B, algorithm, budget)
        return least, integer_vectors(points, B.nrows())


def short_vectors(
    B: Any, bound: Any, *, algorithm: str = "supports", timeout: float | None = None, progress: bool | None = None
) -> list[Vector]:
    """The sorted list of all nonzero integer v >= 0 with B[v] <= ``bound``.

    INPUT:

    - ``B`` -- a strictly copositive matrix
    - ``bound`` -- a number
    - ``algorithm`` -- (default: ``'supports'``) as for :func:`copositive_minimum`
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> short_vectors([[1, 2], [2, 1]], 6)
        [(0, 1), (0, 2), (1, 0), (1, 1), (2, 0)]
    """
    choice(algorithm, "algorithm", ("supports", "partition"))
    with Budget(timeout, progress) as budget:

        def compute() -> tuple[list[Point], int]:
            M, limit = symmetric_matrix(B, budget), exact_number(bound, "the bound", budget)
            if M.base_ring() is not QQ:
                field = common_field([limit], M.base_ring())
                M, limit = over(field, M), into(field, limit)
            return on_matrix(M, lambda: _short_points(M, limit, algorithm, budget), budget), M.nrows()

        # Two children would return two copies of one algebraic number, which PARI may fail to compare.
        points, n = interruptible(compute, budget, quick=not isinstance(bound, type(AA.one())))
        return integer_vectors(budget.metered(points, 3), n)


def minimum(B: Matrix, algorithm: str, budget: Budget) -> tuple[Scalar, list[Point]]:
    """:func:`copositive_minimum` of an exact symmetric matrix, within a budget."""
    if not B.nrows():
        raise ValueError("a matrix of order 0 has no nonzero vectors, and so no copositive minimum")
    return on_matrix(B, lambda: _minimum(B, algorithm, budget), budget)


def _minimum(B: Matrix, algorithm: str, budget: Budget) -> tuple[Scalar, list[Point]]:
    Q, denominator = _strictly_copositive(B, algorithm, budget)
    budget.report("copositive minimum", f"order {len(Q)}")
    least, points = _search(algorithm)(Q, min(row[i] for i, row in enumerate(Q)), MINIMUM, budget)
    return B.base_ring()(least) / denominator, points


def _short_points(B: Matrix, bound: Scalar, algorithm: str, budget: Budget) -> list[Point]:
    Q, denominator = _strictly_copositive(B, algorithm, budget)
    if not Q or bound <= 0:
        return []
    bound = floor_quotient(bound * denominator, 1) if B.base_ring() is QQ else bound
    budget.report("short vectors", f"order {len(Q)}")
    return _search(algorithm)(Q, bound, ALL, budget)[1]


def _search(algorithm: str) -> Any:
    return enumeration.search if algorithm == "supports" else partition.search


def _violating_vector(B: Matrix, Q: Rows, strict: bool, algorithm: str, budget: Budget) -> tuple[Any, ...] | None:
    if algorithm == "supports":
        return violation.violating_vector(Q, strict, budget)
    if B.base_ring() is not QQ:
        raise ValueError(f'algorithm="{algorithm}" needs rational entries: use algorithm="supports" for this matrix')
    return gaddum.violating_vector(Q, strict, budget)


def _strictly_copositive(B: Matrix, algorithm: str, budget: Budget) -> tuple[Rows, int]:
    Q, denominator = cleared(B)
    budget.report("copositivity", f"order {len(Q)}")
    v = _violating_vector(B, Q, True, algorithm, budget)
    if v is not None:
        raise _refusal(B, v, True)
    budget.report("copositivity", "strictly copositive")
    return Q, denominator
