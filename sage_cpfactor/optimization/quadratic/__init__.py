"""Quadratic programs. ``search`` runs the rest: ``reduction`` writes the program in slacks, ``minima`` keeps its
lowest points, and ``proving`` shows that there is no lower one.

Importing one of them loads NumPy. It may import what ``optimization`` may.
"""
