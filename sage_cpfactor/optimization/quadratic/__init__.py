"""Quadratic programs. ``search`` makes pieces of the feasible set, by ``cuts``. ``reduction`` writes a piece in its
slacks, ``minima`` keeps its lowest points, and ``proving`` shows that it has no lower one.

Importing one of them loads NumPy. It may import what ``optimization`` may.
"""
