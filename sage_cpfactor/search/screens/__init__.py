"""Cheap tests that settle many matrices at once, before any search starts. ``sequence`` runs them.

It may import ``core``.
"""
