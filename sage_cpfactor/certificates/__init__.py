"""The proofs as objects: one file for each kind, and others to store and to typeset them.

A certificate is always checked, by ``checks``. It may import the layers up to ``copositive``.
"""
