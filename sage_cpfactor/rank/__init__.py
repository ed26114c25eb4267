"""The searches that narrow the bounds on the cp-rank, once there is a factorization. ``narrowing`` runs them.

It may import the layers up to ``search``.
"""
