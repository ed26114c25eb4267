"""When a matrix with parameters is copositive. ``keller`` has the theorem, and ``signs`` shortens what it gives.
``entries`` reads the matrix, ``answer`` is the result, and ``formulas`` writes that.

It may import ``expressions``, and the layers up to ``reading``.
"""
