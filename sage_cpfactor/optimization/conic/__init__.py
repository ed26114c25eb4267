"""Linear programs over the copositive and the completely positive cone.

``model`` reads one, and ``search`` makes it a ``pair`` of dual programs. For that pair, ``faces`` takes out what keeps
it from having interior points, ``path`` follows the central path in floats, ``rounding`` makes its two ends exact, and
``findings`` puts these together. ``threshold`` is for one variable. It may import what ``optimization`` may.
"""
