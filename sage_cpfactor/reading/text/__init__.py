"""Matrices from text. ``forms`` recognizes the form, and hands it to the module that makes a ``grid`` of it.

Text is matched, and never evaluated. It may import what ``reading`` may, and ``reading`` itself.
"""
