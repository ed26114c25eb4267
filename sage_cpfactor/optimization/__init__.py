"""Optimization with proof. ``solving`` has the questions, ``model`` makes them one exact program, and ``quadratic``
or ``conic`` solves that.

It may import the layers up to ``search``.
"""
