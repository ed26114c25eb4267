"""Matrices of order 2, where the walk can be drawn: it descends through the Farey tessellation.

- ``farey.FareyPath(alpha)`` is the walk towards the vector (alpha, 1). Its vectors (p, q) give fractions p/q that close
  in on alpha, and its turns spell the continued fraction. ``plot()`` draws it, also in the upper half plane.
- ``farey.plot_walk(A)`` draws the walk of any matrix of order 2, to its last triangle or to its witness.
- ``farey.plot_tessellation()`` draws all the triangles, as in the paper's Figure 1.

The paper is Dutour Sikirić, Schürmann and Vallentin, "A simplex algorithm for rational cp-factorization", Section 4.

EXAMPLES::

    >>> from sage_cpfactor import farey
    >>> list(farey.FareyPath("7/5"))
    [(2, 1), (3, 2), (4, 3), (7, 5)]
    >>> picture = farey.FareyPath("355/113").plot(10, view="half_plane")
"""

# This folder may import the layers up to ``voronoi``.

from ._path import FareyPath
from ._pictures import plot_tessellation, plot_walk

__all__ = ["FareyPath", "plot_tessellation", "plot_walk"]
