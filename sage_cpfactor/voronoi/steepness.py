"""How steep an extreme ray R is, and how to find the steepest ones without listing them all.

The slope of R is -<A, R/|R|>. If Y is in the Voronoi cone but for a multiple of v v^T, of either sign, then every R of
the dual cone with R[v] = 0 has <Y,R> >= 0, and so a slope of at most |A - Y|. Where that is below the slope of a known
ray, no ray that is as steep lies on v. The matrices of at least that slope form a convex cone, and within it the
inequalities of all such v are redundant. So they can be left out before the rays are listed.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from math import isqrt

from .._sage import QQ, Scalar
from ..algebra.fields import RationalParts
from ..algebra.linear import Forms, echelon_form
from ..algebra.matrices import Point, dot, pairs
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from . import normaliz


def _metric(dimension: int) -> list[int]:
    """The weights of the squared entries of a form in |R|^2, up to a factor. Those for A are their reciprocals."""
    return [2 if i == j else 1 for i, j in pairs(isqrt(2 * dimension))]


def rated(forms: Iterable[Point], a: RationalParts, budget: Budget) -> list[tuple[Scalar, Point]]:
    """The forms with <A,R> < 0, the steepest first. Each comes after its squared slope, negated and up to a factor."""
    metric = _metric(len(a.parts[0]))
    found = []
    for form in forms:
        budget.spend(len(form) / 5)
        if any(dot(form, part) for part in a.parts) and (value := a.dot(form)) < 0:
            found.append((-value * value / sum(w * x * x for w, x in zip(metric, form)), form))
    return sorted(found)


def steepest(columns: Forms, a: RationalParts, known: Iterable[Point], budget: Budget) -> Point:
    """The steepest extreme ray of the dual cone. Some ``known`` improving ones save time, and do not change it.

    EXAMPLES::

        >>> a = RationalParts([QQ(1), QQ(3), QQ(2)])
        >>> steepest([[1, 0, 0], [0, 0, 1], [1, 1, 1]], a, [(0, -1, 1)], Budget())
        (1, -1, 0)
    """
    rating, best = rated(set(known), a, budget)[0]
    quick = len(columns) * len(best) ** 2 < 3e7
    kept = interruptible(partial(_needed, columns, a, -rating, budget), budget, quick=quick)
    if len(echelon_form(kept, budget)[0]) < len(best):
        return best  # the columns that are left lie in one hyperplane, so they hold no other facet
    budget.report("Normaliz", f"the facets of a cone of {len(kept)} vectors")
    return rated(normaliz.facets(kept, budget), a, budget)[0][1]


def _needed(columns: Forms, a: RationalParts, bound: Scalar, budget: Budget) -> Forms:
    """The columns, less some that are proved to lie on no ray whose squared slope reaches the bound."""
    entries = [a.combine(parts) for parts in zip(*a.parts)]
    largest, metric = max(map(abs, entries)), _metric(len(entries))

    def is_needed(j: int, weights: dict[int, Scalar]) -> bool:
        if any(x < 0 for k, x in weights.items() if k != j):
            return True
        Y = (sum(x * columns[k][i] for k, x in weights.items()) for i in range(len(entries)))
        return bool(sum((x - largest * y) ** 2 / w for x, y, w in zip(entries, Y, metric)) >= bound)

    nearest = _nearest_points(columns, next(a.approximations()), budget)
    return [columns[j] for j, weights in enumerate(nearest) if is_needed(j, weights)]


def _nearest_points(columns: Forms, target: Sequence[int], budget: Budget) -> Iterable[dict[int, Scalar]]:
    """For each column, the weights of a Y near the target scaled to a largest entry of 1. Floats choose them."""
    import numpy as np

    from ..algebra.floats import direction, nonnegative_fit, one_thread

    roots = np.sqrt(_metric(len(target)))
    generators, goal = np.array([direction(column) for column in columns]) / roots, direction(target) / roots
    effort = 500 + len(columns) * len(target) ** 2 / 100
    for j, generator in enumerate(generators):
        try:
            with one_thread(effort):
                x = nonnegative_fit(np.vstack([generators, -generator]).T, goal, budget)
        except np.linalg.LinAlgError:  # it did not converge, and Y = 0 proves little
            x = np.zeros(len(columns) + 1)
        x[j] -= x[-1]
        weights = {k: y for k, y in enumerate(x[:-1].tolist()) if 0 < abs(y) < np.inf}
        yield {k: QQ(y.as_integer_ratio()) / max(map(abs, columns[k])) for k, y in weights.items()}
