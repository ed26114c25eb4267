"""Order 2, where the walk is the descent through the Farey tessellation: the paper's Section 4.

A Voronoi cone of order 2 is spanned by two vectors of determinant 1 and their sum. A step keeps the sum and one of
the two. A run of steps that keep the same vector is one partial quotient, so it can be taken in a single jump.
It may import the layers up to ``voronoi``.

EXAMPLES::

    >>> from sage_cpfactor.farey import FareyPath
    >>> FareyPath("7/5").vectors(10)
    [(2, 1), (3, 2), (4, 3), (7, 5)]
"""

from ._path import FareyPath, plot_tessellation

__all__ = ["FareyPath", "plot_tessellation"]
