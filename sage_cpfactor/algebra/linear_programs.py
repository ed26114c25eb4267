"""Exact linear programs. HiGHS proposes a basis, which is solved and checked exactly. PPL takes over where that fails.

A constraint is an affine form: its integer coefficients, and then its constant.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from .._sage import QQ, Scalar
from ..runtime import effort
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from .linear import Forms, bit_size, solve
from .matrices import Point, cleared, dot, from_rows, integer_direction

OPTIMAL, INFEASIBLE, UNBOUNDED = "optimal", "infeasible", "unbounded"

_SMALL_EFFORT = 5e3  # below this, PPL is done before floats could be set up and checked
_UNPOLLED_EFFORT = 3e4  # above this, PPL runs in a child, which a deadline can end

Numbers = list[Scalar]


class Solution:
    """How a program ends. Multipliers are for the inequalities, where they are nonnegative, and then the equations.

    - ``OPTIMAL``: ``primal`` is a best point. The ``dual`` multipliers combine the constraints to the objective less
      its least value.
    - ``UNBOUNDED``: ``primal`` is feasible, and stays so along the ``ray``, on which the objective falls.
    - ``INFEASIBLE``: the ``ray`` holds multipliers that combine the constraints to a negative constant.
    """

    def __init__(
        self, status: str, primal: Sequence[Scalar] = (), dual: Callable[[], Numbers] = list, ray: Sequence[Scalar] = ()
    ) -> None:
        self.status, self.primal, self.ray = status, list(primal), list(ray)
        self._find_dual = dual

    @cached_property
    def dual(self) -> Numbers:
        """Found when first asked for, since PPL needs a second program for it."""
        return self._find_dual()


class _Program(NamedTuple):
    objective: Sequence[int]
    nonnegative: Forms
    zero: Forms

    def cost(self) -> float:
        """The effort that PPL needs."""
        forms = [self.objective, *self.nonnegative, *self.zero]
        return 100 + len(forms) * len(self.objective) ** 2 * (1 + bit_size(forms) / 20) / 2


def minimize(objective: Sequence[int], nonnegative: Forms, zero: Forms, budget: Budget) -> Solution:
    """Minimize a linear form over the points where some affine forms are ``nonnegative``, and others are ``zero``.

    EXAMPLES::

        >>> best = minimize([1, 2], [[1, 0, 0], [0, 1, 0]], [[2, 2, -1]], Budget())
        >>> best.status, best.primal, best.dual
        ('optimal', [1/2, 0], [0, 1, 1/2])
        >>> minimize([1], [[1, -3], [-1, 2]], [], Budget()).status
        'infeasible'
    """
    program = _Program(objective, nonnegative, zero)
    return _first_try(program, budget) or _without_optimum(program, budget) or _optimum(program, budget)


def nonnegative_kernel_vector(rows: Forms, budget: Budget) -> Point | None:
    """A nonzero integer x >= 0 with ``rows`` x = 0, if there is one."""
    n = len(rows[0])
    equations = [*([*row, 0] for row in rows), [1] * n + [-1]]
    solution = minimize([0] * n, signs(n, n), equations, budget)
    return integer_direction(solution.primal) if solution.status == OPTIMAL else None


def signs(count: int, variables: int) -> list[list[int]]:
    """The constraints which say that the first ``count`` of the variables are nonnegative."""
    return [[int(i == j) for j in range(variables + 1)] for i in range(count)]


def _first_try(program: _Program, budget: Budget) -> Solution | None:
    return _by_ppl(program, budget) if program.cost() < _SMALL_EFFORT else _by_highs(program, budget)


def _optimum(program: _Program, budget: Budget) -> Solution:
    solution = _by_ppl(program, budget)
    assert solution is not None, "the program is feasible and bounded"
    return solution


def _without_optimum(program: _Program, budget: Budget) -> Solution | None:
    """The proof that a program is infeasible or unbounded, from two programs that have an optimum. None if neither."""
    objective, nonnegative, zero = program
    n, m = len(objective), len(nonnegative)

    # The least t >= 0 by which all constraints must be eased.
    sides = [*nonnegative, *zero, *([-x for x in form] for form in zero)]
    eased = [[*form[:n], 1, form[n]] for form in sides]
    easing = _Program([0] * n + [1], [*eased, [0] * n + [1, 0]], [])
    nearest = _first_try(easing, budget) or _optimum(easing, budget)
    if nearest.primal[n] > 0:
        above, below = nearest.dual[m : m + len(zero)], nearest.dual[m + len(zero) :]
        return Solution(INFEASIBLE, ray=nearest.dual[:m] + [a - b for a, b in zip(above, below)])

    # The direction that keeps the constraints and lowers the objective most, up to a fall of 1.
    inequalities, equations = ([[*form[:n], 0] for form in forms] for forms in (nonnegative, zero))
    receding = _Program(objective, [*inequalities, [*objective, 1]], equations)
    direction = (_first_try(receding, budget) or _optimum(receding, budget)).primal
    return Solution(UNBOUNDED, nearest.primal[:n], ray=direction) if dot(objective, direction) < 0 else None


def _by_highs(program: _Program, budget: Budget) -> Solution | None:
    """HiGHS gets the dual program, whose basis is a set of constraints that are tight at the optimum."""
    import numpy as np

    from .floats import direction
    from .highs import Program

    forms, n = [*program.nonnegative, *program.zero], len(program.objective)
    if not forms or not n:
        return None
    budget.spend(effort.entries(len(forms) * n))
    scaled = np.array([direction(form) for form in forms])
    lower = [0] * len(program.nonnegative) + [-np.inf] * len(program.zero)
    try:
        dual = Program(direction(program.objective))
        dual.add_dense(scaled[:, :n], scaled[:, n], np.array(lower))
    except FloatingPointError:
        return None
    proposal = dual.solve(budget)
    return _on_basis(program, proposal.columns, proposal.rows, budget) if proposal.status == OPTIMAL else None


def _on_basis(program: _Program, tight: list[int], moving: list[int], budget: Budget) -> Solution | None:
    """The optimum, if it is where these constraints are ``tight`` and all but the ``moving`` variables are zero."""
    forms, n = [*program.nonnegative, *program.zero], len(program.objective)
    weights = solve([forms[k][:n] for k in tight], [program.objective], budget)
    values = solve([[forms[k][i] for k in tight] for i in moving], [[-forms[k][n] for k in tight]], budget)
    if weights is None or values is None:
        return None
    x, y = [QQ.zero()] * n, [QQ.zero()] * len(forms)
    for i, (value,) in zip(moving, values):
        x[i] = value
    for k, (weight,) in zip(tight, weights):
        y[k] = weight
    slacks, m = _slacks(forms, x, budget), len(program.nonnegative)
    is_optimal = min(slacks[:m] + y[:m], default=0) >= 0 and not any(slacks[m:])
    return Solution(OPTIMAL, x, lambda: y) if is_optimal else None


def _slacks(forms: Forms, x: Numbers, budget: Budget) -> list[int]:
    """A positive multiple of the values of the forms at x."""
    (z,), _ = cleared(from_rows([[*x, 1]]))
    budget.spend(effort.entries(len(forms) * len(z)))
    return [dot(form, z) for form in forms]


def _by_ppl(program: _Program, budget: Budget) -> Solution | None:
    cost = program.cost()
    budget.spend(cost)
    x = interruptible(partial(_best_point, program), budget, quick=cost < _UNPOLLED_EFFORT)
    return None if x is None else Solution(OPTIMAL, x, partial(_multipliers, program, x, budget))


def _best_point(program: _Program) -> Numbers | None:
    import ppl

    n = len(program.objective)
    problem = ppl.MIP_Problem(n)
    for form in program.nonnegative:
        problem.add_constraint(ppl.Linear_Expression(list(form[:n]), form[n]) >= 0)
    for form in program.zero:
        problem.add_constraint(ppl.Linear_Expression(list(form[:n]), form[n]) == 0)
    problem.set_objective_function(ppl.Linear_Expression(list(program.objective), 0))
    problem.set_optimization_mode("minimization")
    if problem.solve()["status"] != "optimized":
        return None
    point = problem.optimizing_point()
    divisor = QQ(int(point.divisor()))
    x = [int(numerator) / divisor for numerator in point.coefficients()]
    return x + [QQ.zero()] * (n - len(x))


def _multipliers(program: _Program, x: Numbers, budget: Budget) -> Numbers:
    """Those that combine the constraints which are tight at the optimum x to the objective."""
    forms = [*program.nonnegative, *program.zero]
    tight = [k for k, slack in enumerate(_slacks(forms, x, budget)) if not slack]
    equations = [[*(forms[k][i] for k in tight), -c] for i, c in enumerate(program.objective)]
    combining = _Program([0] * len(tight), signs(len(tight) - len(program.zero), len(tight)), equations)
    weights = dict(zip(tight, _optimum(combining, budget).primal))
    return [weights.get(k, QQ.zero()) for k in range(len(forms))]
