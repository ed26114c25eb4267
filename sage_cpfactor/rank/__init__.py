"""The cp-rank. ``bounds`` has the questions, and ``narrowing`` runs the searches that start from a factorization.

It may import the layers up to ``search``.
"""
