"""Matrices from text. ``forms`` lists the rules, each of which finds the ``grid`` of cells of every matrix in its form.

``conversion`` makes the numbers, and ``surroundings`` accounts for the words around them. Text is matched, and never
evaluated. It may import what ``reading`` may, and ``reading`` itself.
"""
