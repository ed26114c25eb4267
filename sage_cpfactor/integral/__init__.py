"""Factorizations with integer coefficients: ``rounding`` tries rational ones, and then ``exhaustive`` decides.

It may import the layers up to ``decide``.
"""
