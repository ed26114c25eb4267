"""What is the least or the greatest value of a quadratic program, or of a linear one over a cone, and why?"""

from typing import Any

from ..certificates.optima.optimum import Optimum
from ..checks.conic import ConicProgram
from ..checks.optimum import Program
from ..reading.values import exact_gap
from ..runtime.budget import Budget
from . import model
from .conic import model as conic_model
from .data import Data

DEFAULT_GAP = 1e-6


def certified_minimum(
    f: Any,
    *,
    nonnegative: Any = (),
    zero: Any = (),
    over: Any = None,
    copositive: Any = None,
    completely_positive: Any = None,
    gap: Any = DEFAULT_GAP,
    timeout: float | None = None,
    progress: bool | None = None,
) -> Optimum:
    """The global minimum of a polynomial of degree at most 2 under affine constraints, with a proof.

    INPUT:

    - ``f`` -- a Sage polynomial, or an expression of Sage or SymPy
    - ``nonnegative``, ``zero`` -- (default: ``()``) lists of affine ones, which must be at least 0 and equal to 0. They
      may be relations. Write ``0 <= x, x <= 1``: of the chain ``0 <= x <= 1``, Python passes only one half
    - ``over`` -- (default: ``None``) a Sage ``Polyhedron`` or ``Cone`` in which the variables must lie
    - ``copositive``, ``completely_positive`` -- (default: ``None``) a matrix of affine entries that must lie in that
      cone. Only one may be given, and then ``f`` must be affine
    - ``gap`` -- (default: 1e-6) the bounds differ by at most this times ``max(1, |lower|, |upper|)``. With 0 they are
      equal
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`. ``Undecided.best`` holds
      what was proved

    EXAMPLES::

        >>> from sage_cpfactor._sage import QQ
        >>> x, y = QQ["x, y"].gens()
        >>> certified_minimum(x * y - x**2 + y, nonnegative=[x, y + 1, 2 - x - y])
        Proof that the minimum is -13
        of -x^2 + x*y + y
        subject to x >= 0, y + 1 >= 0, -x - y + 2 >= 0.
        It is attained at x = 3, y = -1.
        >>> certified_minimum(x * y, nonnegative=[x]).bounds()
        (-Infinity, -Infinity)
        >>> certified_minimum(x + y, completely_positive=[[x, 2], [2, y]]).bounds()
        (4, 4)
    """
    with Budget(timeout, progress) as budget:
        return _solve(_program(f, nonnegative, zero, over, copositive, completely_positive, False, budget), gap, budget)


def certified_maximum(
    f: Any,
    *,
    nonnegative: Any = (),
    zero: Any = (),
    over: Any = None,
    copositive: Any = None,
    completely_positive: Any = None,
    gap: Any = DEFAULT_GAP,
    timeout: float | None = None,
    progress: bool | None = None,
) -> Optimum:
    """The global maximum, as :func:`certified_minimum` gives the minimum.

    INPUT:

    - ``nonnegative``, ``zero`` -- (default: ``()``) as for :func:`certified_minimum`
    - ``over`` -- (default: ``None``) as for :func:`certified_minimum`
    - ``copositive``, ``completely_positive`` -- (default: ``None``) a matrix of affine entries that must lie in that
      cone. Only one may be given, and then ``f`` must be affine
    - ``gap`` -- (default: 1e-6) as for :func:`certified_minimum`
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> from sage_cpfactor._sage import QQ
        >>> x, y = QQ["x, y"].gens()
        >>> certified_maximum(x * y, zero=[x + 3 * y - 1]).value()
        1/12
    """
    with Budget(timeout, progress) as budget:
        return _solve(_program(f, nonnegative, zero, over, copositive, completely_positive, True, budget), gap, budget)


def quadratic_program(
    H: Any,
    f: Any,
    A: Any = None,
    b: Any = None,
    Aeq: Any = None,
    beq: Any = None,
    lower: Any = None,
    upper: Any = None,
    *,
    constant: Any = 0,
    maximize: bool = False,
    names: Any = None,
    gap: Any = DEFAULT_GAP,
    timeout: float | None = None,
    progress: bool | None = None,
) -> Optimum:
    """The global minimum of x^T H x/2 + f^T x + constant with A x <= b, Aeq x = beq and lower <= x <= upper.

    H need not be symmetric. ``None``, ``[]`` or an infinity is no bound, and one number bounds all variables.

    INPUT:

    - ``H``, ``f`` -- a square matrix and a vector
    - ``A``, ``b`` -- (default: ``None``) the inequalities
    - ``Aeq``, ``beq`` -- (default: ``None``) the equations
    - ``lower``, ``upper`` -- (default: ``None``) the bounds on the variables
    - ``constant`` -- (default: 0) added to the objective
    - ``maximize`` -- (default: ``False``) find the maximum instead
    - ``names`` -- (default: ``None``) of the variables
    - ``gap`` -- (default: 1e-6) as for :func:`certified_minimum`
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> quadratic_program([[-2, 3], [3, 2]], [0, -2], lower=-1, upper=[1, None]).point()
        (-1, 5/2)
    """
    arrays = {"H": H, "f": f, "A": A, "b": b, "Aeq": Aeq, "beq": beq, "lower": lower, "upper": upper}
    with Budget(timeout, progress) as budget:
        return _solve(model.from_arrays(arrays, constant, maximize, names, Data(budget)), gap, budget)


def copositive_program(
    C: Any, A: Any, b: Any, *, gap: Any = DEFAULT_GAP, timeout: float | None = None, progress: bool | None = None
) -> Optimum:
    """The maximum of b y over the y for which C - sum of y_i A_i is copositive. ``A`` is a list of matrices.

    The upper bound is <C,X>, for the completely positive X of ``factorization()``, which has <A_i,X> = b_i.

    INPUT:

    - ``C``, ``A``, ``b`` -- a symmetric matrix, a list of such, and a number for each of those. All are rational
    - ``gap`` -- (default: 1e-6) as for :func:`certified_minimum`
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> best = copositive_program([[2, -1], [-1, 1]], [[[1, 1], [1, 1]]], [1])
        >>> best.bounds(), list(best.factorization())
        ((1/5, 1/5), [(1/25, (2, 3))])
    """
    with Budget(timeout, progress) as budget:
        return _solve(conic_model.from_standard_form(C, A, b, Data(budget)), gap, budget)


def _program(
    f: Any, nonnegative: Any, zero: Any, over: Any, copositive: Any, cp: Any, maximize: bool, budget: Budget
) -> Program | ConicProgram:
    cones = {name: M for name, M in (("copositive", copositive), ("completely_positive", cp)) if M is not None}
    if cones:
        return conic_model.from_polynomials(f, cones, nonnegative, zero, over, maximize, Data(budget))
    return model.from_polynomials(f, nonnegative, zero, over, maximize, Data(budget))


def _solve(program: Program | ConicProgram, gap: Any, budget: Budget) -> Optimum:
    """The searches are imported late, as they load NumPy."""
    if isinstance(program, ConicProgram):
        from .conic import search

        return search.solve(program, exact_gap(gap), budget)
    from .quadratic.search import solve

    return solve(program, exact_gap(gap), budget)
