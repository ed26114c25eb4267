"""The paper's geometry: perfect matrices, their Voronoi cones, and the walk from one to the next.

Procedure 3 is in ``walker``, and Algorithm 2 in ``contiguous``. It may import the layers up to ``plotting``.
"""
