"""Recover the vectors of a factorization on the boundary, which column generation only circles round.

The float vectors in use come in clusters, one around each true vector. Each cluster is merged into a column of X, which
is then fitted to X X^T = Q on the supports found. That system alone is singular on the boundary, which would leave half
of the digits wrong. So the supporting form W joins the unknowns, with the equations that each column of X is a
stationary point of W. Together they converge quadratically, and LLL then recognizes the columns as integer vectors.
"""

from math import log2

import numpy as np

from ...algebra.floats import Array
from ...algebra.matrices import Point
from ...runtime.budget import Budget
from ..core.fit import BRISK, MOST_WITH_FORM, FitWithForm
from ..core.merging import merged_columns
from ..core.region import Region
from ..core.schedule import finished

# A cluster spreads like the square root of the distance to the cone, times a factor that is not known. A large factor,
# and a power a little below 1/2, make sure that the radius holds it in the end.
_SPREAD, _SPREAD_POWER = 10, 0.4
_WIDEST = 0.2  # from this angle on, different vectors would be merged
_GOAL, _CONVERGED = 1e-14, 1e-11  # the error that a fit aims at, and one that counts as success
_RIGHT_BITS = 36  # of a column after such a fit
_NEGLIGIBLE = 1e-10  # an entry of such a column that is smaller is zero
_NARROW = 0.01  # without a fit, only a narrower cluster has enough right digits to be recognized


def recovered_vectors(region: Region, X: Array, W: Array, distance: float, budget: Budget) -> list[Point]:
    """Integer vectors for a factorization near the float one X, which is at this distance from the block."""
    radius = min(_WIDEST, _SPREAD * distance**_SPREAD_POWER)
    X = merged_columns(X, radius, budget)
    if not 0 < np.count_nonzero(X) <= MOST_WITH_FORM:
        return []
    fitted, error = finished(FitWithForm(region.block.scaling.matrix, X > 0, budget, W).run(X, _GOAL, BRISK))
    if error < _CONVERGED:
        X, bits = np.where(fitted > _NEGLIGIBLE, fitted, 0), _RIGHT_BITS
    elif radius < _NARROW:
        bits = int(-log2(radius / _SPREAD))
    else:
        return []
    return [v for x in X.T if x.any() for v in region.grid(x).recognized(x, bits)]
