"""Matrices from text. ``recognition`` tries the forms, each of which finds the ``cell_grid`` of every matrix in it.

``conversion`` makes the numbers, and ``surroundings`` accounts for the words around them. Text is matched, and never
evaluated. It may import what ``reading`` may, and ``reading`` itself.
"""
