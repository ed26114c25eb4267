"""The strong leaves of the tree, and the local search before them. Floats propose here, and ``checks`` decides.

Importing one of them loads NumPy. It may import what ``copositive`` may, and its kernel.
"""
