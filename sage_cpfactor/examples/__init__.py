"""Matrices from the literature, and seeded random families whose answer is known by construction.

Each function returns an immutable rational Sage matrix. "The paper" is Dutour Sikirić, Schürmann and Vallentin,
"A simplex algorithm for rational cp-factorization", Mathematical Programming 187 (2021).
It may import the layers up to ``reading``.

EXAMPLES::

    >>> from sage_cpfactor import examples, is_completely_positive
    >>> is_completely_positive(examples.circulant()), is_completely_positive(examples.not_cp())
    (True, False)
"""

from ._matrices import (
    bipartite,
    bomze_schachinger_ullrich,
    circulant,
    hildebrand,
    horn,
    interior,
    not_cp,
    not_cp_witness,
    random_hildebrand_face,
    random_horn_face,
    random_interior,
    random_low_rank,
    random_near_boundary,
    random_not_cp,
    random_sparse,
    ten_days,
)

__all__ = [
    "bipartite",
    "bomze_schachinger_ullrich",
    "circulant",
    "hildebrand",
    "horn",
    "interior",
    "not_cp",
    "not_cp_witness",
    "random_hildebrand_face",
    "random_horn_face",
    "random_interior",
    "random_low_rank",
    "random_near_boundary",
    "random_not_cp",
    "random_sparse",
    "ten_days",
]
