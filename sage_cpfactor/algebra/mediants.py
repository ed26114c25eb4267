"""The steps of the Farey tree.

A ``Basis`` (u, w) has determinant 1, with u on the side of (1, 0). It stands for the cone of u, w and u + w.
"""

from .matrices import Point

Basis = tuple[Point, Point]

FIRST: Basis = ((1, 0), (0, 1))


def mediant(basis: Basis) -> Point:
    (a, b), (c, d) = basis
    return a + c, b + d


def turned(basis: Basis, right: bool, steps: int) -> Basis:
    """The basis after some equal steps. A right turn keeps u, and a left turn keeps w."""
    (a, b), (c, d) = basis
    return ((a, b), (c + steps * a, d + steps * b)) if right else ((a + steps * c, b + steps * d), (c, d))
