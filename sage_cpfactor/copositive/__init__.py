"""Copositivity, and short vectors in the orthant: the support table, its compiled kernel, and the paper's two methods.

It works on lists of rows. The public functions are in ``copositivity``. It may import the layers up to ``reading``.
"""
