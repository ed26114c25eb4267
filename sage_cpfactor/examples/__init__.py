"""Matrices from the literature, and seeded random families whose answer is known by construction.

Each function returns an immutable rational Sage matrix. Its own help, as in ``examples.horn?``, gives its source.

- Completely positive, from the paper: ``interior()``, ``circulant()``, ``ten_days()`` and ``bipartite(n, m)``.
- Not completely positive, from the paper: ``not_cp()``, with its ``not_cp_witness()``.
- Copositive, but not semidefinite plus nonnegative: ``horn()`` and ``hildebrand()``.
- Of high cp-rank: ``bomze_schachinger_ullrich()``.
- Random and completely positive: ``random_interior(n)``, ``random_low_rank(n, rank)``, ``random_sparse(n)``,
  ``random_horn_face()`` and ``random_hildebrand_face()``. Each ``seed=`` gives another.
- Random, on a side that you choose: ``random_near_boundary(offset)``. Outside the cone: ``random_not_cp(n)``.

The paper is Dutour Sikirić, Schürmann and Vallentin, "A simplex algorithm for rational cp-factorization",
Mathematical Programming 187 (2021).

EXAMPLES::

    >>> from sage_cpfactor import examples, is_completely_positive
    >>> is_completely_positive(examples.circulant()), is_completely_positive(examples.not_cp())
    (True, False)
"""

# This folder may import the layers up to ``reading``.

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
