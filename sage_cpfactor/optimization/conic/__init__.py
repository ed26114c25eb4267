"""Linear programs over the copositive and the completely positive cone.

``model`` reads one, and ``translation`` makes it a ``pair`` of dual programs. What keeps that pair from having interior
points is taken out by ``confining`` and ``restricting``. Then ``path`` follows the central path in floats, ``slacks``
and ``sums`` make its two ends exact, ``simple`` guesses the optimum itself, and ``findings`` puts these together.
``threshold`` is for one variable. ``search`` runs it all, and keeps the best evidence.

It may import what ``optimization`` may.
"""
