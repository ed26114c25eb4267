"""Certificates that are too large, each in its own way, for a screen or a line."""

from functools import cache

import numpy as np

from sage_cpfactor import (
    CPFactorization,
    SeparatingWitness,
    copositivity_proof,
    cp_factorization,
    examples,
    is_completely_positive,
)
from sage_cpfactor._sage import AA, QQ, ZZ, NumberField, matrix, vector


def given(coefficients, vectors):
    A = sum(c * vector(v).outer_product(vector(v)) for c, v in zip(coefficients, vectors))
    return CPFactorization(A, coefficients, vectors)


def witness_for(A):
    return is_completely_positive(A, certificate=True)[1]


def _huge():
    """Its c and v are far beyond floats, but its columns sqrt(c) v are (1, 2, 0) and (0, 1, 3), almost."""
    big = ZZ(7) ** 500
    return given([1 / big**2, 1 / (big**2 + 1)], [(big + 1, 2 * big, 0), (1, big, 3 * big)])


def _irrational():
    """Its first coefficient is about 5.3e-39, as a difference of two numbers of 38 digits."""
    root = NumberField(QQ["x"]([-2, 0, 1]), "s", embedding=AA(2).sqrt()).gen()
    return given([(root - 1) ** 100, root], [(10**19, 0), (1, root)])


def _floats():
    G = np.array([[3, 0, 1], [2, 1, 0], [0, 4, 1], [1, 1, 1], [0, 2, 5]]) / 7
    return cp_factorization((G[:, None] * G).sum(axis=2), tolerance=1e-9)


def _wide_witness():
    W = examples.horn(41)
    return SeparatingWitness(matrix(QQ, 41, 41, lambda i, j: int(i == j or W[i, j] < 0)), W)


_MAKERS = {
    "order 10": lambda: cp_factorization(examples.random_interior(10)),
    "order 30": lambda: cp_factorization(examples.random_interior(30)),
    "sparse": lambda: given([1] * 39, [[k + 1 if i in (k, k + 1) else 0 for i in range(40)] for k in range(39)]),
    "many terms": lambda: cp_factorization(examples.bipartite(6, 6)),
    "huge": _huge,
    "irrational": _irrational,
    "floats": _floats,
    "small support": lambda: witness_for(examples.random_not_cp(40)),
    "wide witness": _wide_witness,
    "thin witness": lambda: witness_for(examples.random_near_boundary("-1e-100")),
    "copositive": lambda: copositivity_proof(examples.horn() * ZZ(7) ** 120),
}
LARGE = {name: cache(make) for name, make in _MAKERS.items()}
