"""Is B copositive, and what is its copositive minimum? The paper's Sections 2.1, 3.3 and 3.4."""

from typing import Any

from ._sage import AA, QQ, Matrix, Scalar, Vector
from .algebra.embeddings import common_field, into, over
from .algebra.fields import floor_quotient
from .algebra.matrices import Point, Rows, cleared, evaluate, integer_vectors
from .copositive import enumeration, gaddum, partition, violation
from .copositive.supports import ALL, MINIMUM
from .display import brief
from .reading.values import exact_number, symmetric_matrix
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
    - ``strict`` -- ask instead whether B[x] > 0 for all nonzero x >= 0
    - ``certificate`` -- return a pair: the verdict, and a violating integer vector or ``None`` if there is none
    - ``algorithm`` -- ``"supports"``, or ``"gaddum"`` for the paper's test on a rational matrix
    - ``timeout``, ``progress`` -- as for :func:`is_completely_positive`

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
        v = on_matrix(B, lambda: _violating_vector(B, cleared(B)[0], bool(strict), algorithm, budget), budget)
    if not certificate:
        return v is None
    integral = v is not None and all(isinstance(x, int) for x in v)
    return v is None, integer_vectors([v], B.nrows())[0] if v is not None and integral else None


def copositive_minimum(
    B: Any, *, algorithm: str = "supports", timeout: float | None = None, progress: bool | None = None
) -> tuple[Scalar, list[Vector]]:
    """The least B[v] over the nonzero integer v >= 0, and the sorted list of all v that attain it.

    INPUT:

    - ``B`` -- a strictly copositive matrix; any other raises ``ValueError``
    - ``algorithm`` -- ``"supports"``, or ``"partition"`` for the paper's method on a rational matrix
    - ``timeout``, ``progress`` -- as for :func:`is_completely_positive`

    EXAMPLES::

        >>> copositive_minimum([[6, -3], [-3, 2]])
        (2, [(0, 1), (1, 1), (1, 2)])
        >>> copositive_minimum([[1, -2], [-2, 1]])
        Traceback (most recent call last):
        ValueError: the matrix is not strictly copositive: B[v] = -3 for v = (2, 1)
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

    B must be strictly copositive. The options are those of :func:`copositive_minimum`.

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
        ring = B.base_ring()
        value, shown = brief(ring(evaluate(Q, v)) / denominator), ", ".join(brief(ring(x)) for x in v)
        raise ValueError(f"the matrix is not strictly copositive: B[v] = {value} for v = ({shown})")
    budget.report("copositivity", "strictly copositive")
    return Q, denominator
