"""The calls into Normaliz. PPL takes the cones that are too small to repay a child process.

In the host's process, Normaliz would put its own handler in place of the host's, and could lose a Ctrl-C.
"""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import comb
from typing import Any

from .._sage import QQ, Polyhedron
from ..algebra.linear import Forms, bit_size
from ..algebra.matrices import Point, primitive
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible

_DEFAULT_LIMIT = 8  # on the threads of Normaliz


def most_rays(forms: Forms) -> int:
    """About what the upper bound theorem allows the cone of these inequalities."""
    extra = max(0, len(forms) - len(forms[0]))
    return comb(len(forms[0]) // 2 + extra, extra)


def is_small(forms: Forms) -> bool:
    """Whether the cone of these inequalities is sure to give up its rays at once."""
    return not forms or (len(forms[0]) <= 36 and bit_size(forms) <= 64 and most_rays(forms) <= 500)


@contextmanager
def _one_thread() -> Iterator[None]:
    """OpenMP's threads do not survive a fork: neither ours, nor that of a process pool.

    Once it has been given a limit, Normaliz no longer reads OMP_NUM_THREADS. So that is the limit that it gets back.
    """
    import PyNormaliz

    limit = PyNormaliz.NmzSetNumberOfNormalizThreads(1)
    try:
        yield
    finally:
        asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
        PyNormaliz.NmzSetNumberOfNormalizThreads(int(asked) if asked.isdecimal() and limit == _DEFAULT_LIMIT else limit)


def _compute(kind: str, rows: Forms, wanted: str, budget: Budget) -> list[Point]:
    import PyNormaliz

    def compute() -> list[Point]:
        with _one_thread():
            cone = PyNormaliz.NmzCone(**{kind: [list(row) for row in rows]})
            return sorted(map(tuple, PyNormaliz.NmzResult(cone, wanted)))

    return interruptible(compute, budget)


def _extreme_rays(forms: Forms, budget: Budget) -> list[Point]:
    if not is_small(forms):
        return _compute("inequalities", forms, "ExtremeRays", budget)
    import ppl

    budget.spend()
    cone = ppl.C_Polyhedron(len(forms[0]))
    for form in forms:
        cone.add_constraint(ppl.Linear_Expression(list(form), 0) >= 0)
    return sorted(primitive(ray.coefficients()) for ray in cone.minimized_generators() if ray.is_ray())


def facets(generators: Forms, budget: Budget) -> list[Point]:
    """The sorted primitive linear forms that bound a cone of full dimension: the extreme rays of its dual."""
    return _extreme_rays(generators, budget)


def rays(forms: Forms, budget: Budget) -> list[Point]:
    """The sorted extreme rays of the pointed cone where the forms are nonnegative."""
    budget.spend(500 + 20 * min(most_rays(forms), 10**15))
    return _extreme_rays(forms, budget)


def hilbert_basis(generators: Forms, budget: Budget) -> list[Point]:
    """The sorted minimal generators of the monoid of the cone's integer points."""
    return _compute("cone", generators, "HilbertBasis", budget)


def polyhedron(dimension: int, budget: Budget, *, rays: Forms = (), forms: Forms = ()) -> Any:
    """The Sage cone that the ``rays`` generate, or else the one where the ``forms`` are nonnegative."""

    def compute() -> Any:
        if dimension == 0 or rays:
            data = {"vertices": [[0] * dimension], "rays": [list(ray) for ray in rays]}
        else:
            data = {"ieqs": [[0, *form] for form in forms]}
        with _one_thread():
            return Polyhedron(**data, base_ring=QQ, backend="normaliz")

    # Not every Sage can unpickle such a polyhedron. So a child only finds out whether there is time to make it here.
    if not is_small(rays or forms):
        start = time.monotonic()
        interruptible(lambda: compute() is None, budget)
        if (left := budget.seconds_left()) is not None and left < time.monotonic() - start:
            raise budget.undecided("the timeout")
    return compute()
