"""Exact tools for matrices, lattices and real fields, and the floats that propose answers to them.

Only ``floats`` and ``highs`` load NumPy when imported. It may import ``runtime``.
"""
