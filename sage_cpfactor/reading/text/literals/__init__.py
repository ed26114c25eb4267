"""Matrices in brackets: JSON arrays, the literals of mathematical systems, and what Sage, NumPy and PARI print.

``statements`` finds them in a text, ``expressions`` takes one apart, and ``calls`` knows the functions around it.
It may import what ``text`` may, and ``text`` itself.
"""
