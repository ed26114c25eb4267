"""The semidefinite leaf for a caller who knows the minorant, so that nothing need be searched for."""

from contextlib import suppress

import numpy as np
from gmpy2 import mpq

from ..._sage import Matrix
from ...algebra.matrices import cleared
from ...checks.copositivity import Step, first_case
from ...runtime.budget import Budget
from .minorant import Minorant
from .scaling import Scaled


def steps_from(P: Matrix, B: Matrix, budget: Budget) -> list[Step] | None:
    """The steps that prove the rational B copositive. None unless P <= B in every entry, and P is semidefinite."""
    live = first_case(*cleared(B))[0].reduced().live
    if not live:
        return []
    P, B = P[live, live], B[live, live]
    if min(P.diagonal()) <= 0 or min((B - P).list()) < 0:
        return None
    case, unit = first_case(*cleared(P))
    with suppress(np.linalg.LinAlgError, OverflowError):
        leaf = Minorant(case, unit, Scaled(case.C, budget), budget).as_it_is()
        if leaf is None:
            return None
        times, scale, subtracted = mpq(leaf["times"]), list(map(mpq, leaf["scale"])), leaf["subtract"]
        for (i, j), x in budget.metered((B - P).dict().items(), 3):
            if j <= i:
                subtracted[i][j] = str(mpq(subtracted[i][j]) + times * scale[i] * scale[j] * mpq(x))
        return [leaf]
    return None
