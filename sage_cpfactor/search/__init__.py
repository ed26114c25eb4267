"""Other ways to a certificate than the walk. ``pipeline`` screens a matrix, and ``portfolio`` lists the searches.

A screen takes a ``Block`` and a budget, and returns a ``Finding`` or None. A search is a generator of the same: it
yields None after each round of work, so that another can have a turn, and ends if it gives up. Neither is trusted:
``decide`` checks what they find. It may import the layers up to ``voronoi``.
"""
