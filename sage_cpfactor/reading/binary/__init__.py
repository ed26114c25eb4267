"""Matrices from files that are not text. ``signatures`` recognizes them by their first bytes.

Nothing is unpickled, and every declared size is checked before a library sees it. It may import what ``reading`` may,
``reading`` itself, and ``text``.
"""
