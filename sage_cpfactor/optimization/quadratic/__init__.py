"""Quadratic programs. ``search`` makes pieces of the feasible set, by ``cuts``, and ``reduction`` writes each in its
slacks. An ``attempt`` on one piece has ``minima`` find its lowest points, and ``proving`` show that it has none lower.
``far_constraints`` says which inequalities it leaves out at first.

Importing one of them loads NumPy. It may import what ``optimization`` may.
"""
