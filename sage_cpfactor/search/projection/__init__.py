"""Column generation, which can say yes or no: fit the block by a pool of vectors, and price new ones.

It may import ``core``, ``screens`` and ``witnesses``.
"""
