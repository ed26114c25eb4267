"""Ways to say yes: find a factorization in floats, and round it to an exact one.

It may import ``core`` and ``screens``.
"""
