"""Is a vector in the cone of some integer columns? HiGHS proposes the answer, and exact arithmetic decides it.

This is the paper's auxiliary linear program (Section 3.1), and the Carathéodory reduction of its Step 3.
"""

from collections.abc import Sequence
from functools import partial

from .._sage import QQ, Scalar
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from .fields import RationalParts
from .linear import Forms, kernel_basis, solve
from .linear_programs import OPTIMAL, minimize
from .matrices import Point, dot, integer_direction, primitive

Weights = dict[int, Scalar]

_REFINEMENTS = 8


def weights_on(columns: Forms, chosen: Sequence[int], a: RationalParts, budget: Budget) -> Weights | None:
    """Positive weights on independent columns among the ``chosen`` that add up to a, if elimination finds some."""
    solution = solve([columns[j] for j in chosen], a.parts, budget)
    if solution is None:
        return None
    weights = {j: a.combine(row) for j, row in zip(chosen, solution) if any(row)}
    return weights if all(x > 0 for x in weights.values()) else None


def caratheodory(columns: Forms, weights: Weights, budget: Budget) -> Weights:
    """Positive weights on linearly independent columns, with the same sum.

    EXAMPLES::

        >>> caratheodory([[1, 0], [0, 1], [1, 1]], {0: QQ(2), 1: QQ(1), 2: QQ(1)}, Budget())
        {0: 3, 1: 2}
    """
    used = sorted(weights)
    x = [weights[j] for j in used]
    relations = kernel_basis(list(zip(*(columns[j] for j in used))), len(used), budget)
    while relations:
        relation = relations.pop()
        budget.spend(len(used) * (1 + len(relations)))
        # Move along the relation until a weight vanishes, and take that column out of the other relations.
        if max(relation) <= 0:
            relation = tuple(-y for y in relation)
        step, out = min((x[j] / y, j) for j, y in enumerate(relation) if y > 0)
        x = [w - step * y for w, y in zip(x, relation)]
        relations = [primitive(relation[out] * z - r[out] * y for y, z in zip(relation, r)) for r in relations]
    return {j: w for j, w in zip(used, x) if w != 0}


def locate(columns: Forms, a: RationalParts, budget: Budget) -> Weights | Point:
    """Return positive weights on independent columns that add up to a, or else a form R that separates a from them.

    The columns must span their space and a pointed cone. R is an extreme ray of the dual cone. Up to the tolerance of
    HiGHS, it minimizes R(a) among the rays that are scaled to a sum of 1 on the columns.

    EXAMPLES::

        >>> locate([[1, 0], [1, 1]], RationalParts([QQ(3), QQ(1)]), Budget())
        {0: 2, 1: 1}
        >>> locate([[1, 0], [1, 1]], RationalParts([QQ(1), QQ(3)]), Budget())
        (1, -1)
    """
    if not any(map(any, a.parts)):
        return {}
    approximations = a.approximations()
    target = next(approximations)
    quick = len(columns) * len(target) ** 2 < 3e7
    budget.spend(0 if quick else len(columns) * len(target) ** 2 / 100)
    answer = interruptible(partial(_proposed, columns, a, target, budget), budget, quick=quick)
    while answer is None:
        # Only an irrational a goes round again: in the end its approximations lie in the same faces as it does.
        answer = _exact(columns, a, target, budget)
        target = next(approximations)
    return answer


def _separating_ray(columns: Forms, tight: Sequence[int], a: RationalParts, budget: Budget) -> Point | None:
    """The extreme ray of the dual cone that vanishes on the ``tight`` columns, if it is one and separates a."""
    kernel = kernel_basis([columns[j] for j in tight], len(columns[0]), budget)
    if len(kernel) != 1:
        return None
    ray = kernel[0] if a.dot(kernel[0]) < 0 else tuple(-x for x in kernel[0])
    return ray if a.dot(ray) < 0 and all(dot(ray, column) >= 0 for column in columns) else None


def _proposed(columns: Forms, a: RationalParts, target: Point, budget: Budget) -> Weights | Point | None:
    """Minimize s >= 0 with a + s * (the sum of the columns) in the cone, which is dual to the program for R.

    Where the exact weights of the proposed basis have an error too small for floats to see, the program is solved
    again on that error's scale. From there the large weights look infinite, so their columns lose their bounds.
    """
    import numpy as np

    from .floats import direction
    from .highs import Program

    m, d = len(columns), len(target)
    if max(map(max, columns)).bit_length() > 60:
        return None
    with np.errstate(all="ignore"):
        # In an orthonormal basis of the row space the program is well scaled, however long the vectors are.
        scaled, triangle = np.linalg.qr(np.array(columns, dtype=float))
        if not np.all(np.diag(triangle)):
            return None
        goal = np.linalg.solve(triangle.T, direction(target))
    scaled = np.vstack([scaled, -scaled.sum(axis=0)])
    extended = [*columns, [-sum(row) for row in zip(*columns)]]
    free: list[int] = []
    for _ in range(_REFINEMENTS):
        if not np.isfinite(goal).all():
            return None
        try:
            program = Program(goal / np.abs(goal).max() if not free else goal)
            program.add_dense(scaled, np.arange(m + 1) // m, np.where(np.isin(np.arange(m + 1), free), -np.inf, 0))
        except FloatingPointError:
            return None
        solution = program.solve(budget)
        if solution.status != OPTIMAL:
            return None
        basis = list(dict.fromkeys(free + solution.columns))
        tight = [j for j in basis if j < m]
        if solution.primal[m] > 1e-9:
            if len(tight) != d - 1:
                tight = np.flatnonzero(np.abs(scaled[:m] @ solution.dual) < 1e-9).tolist()
            return _separating_ray(columns, tight, a, budget)
        if (weights := weights_on(columns, tight, a, budget)) is not None:
            return weights
        basis = list(dict.fromkeys([*basis, *range(m)]))
        exact = {j: x for j, (x,) in zip(basis, solve([extended[j] for j in basis], [target], budget) or []) if x}
        error = max(exact.get(m, 0), -min(exact.values()))
        if error <= 0:
            return weights_on(columns, sorted(exact), a, budget)
        free = [j for j, x in exact.items() if x > 10**5 * error]
        goal = sum(float(x / error) * scaled[j] for j, x in exact.items() if j not in free)
    return None


def _exact(columns: Forms, a: RationalParts, target: Point, budget: Budget) -> Weights | Point | None:
    total = [sum(row) for row in zip(*columns)]
    inequalities = [[*column, 0] for column in columns]
    # The dual cone is pointed, so this section of it is a polytope.
    form = integer_direction(minimize(target, inequalities, [[*total, -1]], budget).primal)
    if dot(form, target) < 0:
        return _extreme(columns, form, a, budget) if a.dot(form) < 0 else None
    # On the boundary, only the columns in the face of the target can take part.
    face = [j for j, column in enumerate(columns) if dot(form, target) > 0 or dot(form, column) == 0]
    multipliers = minimize(target, [inequalities[j] for j in face], [], budget).dual
    weights = caratheodory(columns, {j: x for j, x in zip(face, multipliers) if x}, budget)
    return weights_on(columns, sorted(weights), a, budget)


def _extreme(columns: Forms, form: Sequence[int], a: RationalParts, budget: Budget) -> Point:
    """An extreme ray that separates a, in the face of the dual cone that holds ``form``.

    PPL splits free variables in two, so its optimal point need not be a vertex when there are ties.
    """
    while True:
        values = [dot(form, column) for column in columns]
        kernel = kernel_basis([column for column, x in zip(columns, values) if x == 0], len(form), budget)
        if len(kernel) == 1:
            return primitive(form)
        other = next(k for k in kernel if k != primitive(form) and k != primitive(-x for x in form))
        ratios = sorted((QQ((dot(other, column), x)), j) for j, (column, x) in enumerate(zip(columns, values)) if x)
        # These two span a wedge that holds `form`, so one of them separates too; each is tight on more columns.
        ends = [
            primitive(sign * (r.denominator() * y - r.numerator() * x) for x, y in zip(form, other))
            for sign, r in ((1, ratios[0][0]), (-1, ratios[-1][0]))
        ]
        form = min(ends, key=a.dot)
