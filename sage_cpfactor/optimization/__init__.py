"""Optimization with proof. ``solving`` has the questions, ``model`` makes them one exact program, and ``quadratic``
or ``conic`` solves that. ``conditions`` is for the copositivity of a matrix with parameters.

It may import the layers up to ``search``.
"""
