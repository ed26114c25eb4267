"""Exact certificates for completely positive matrices.

This package implements Dutour Sikirić, Schürmann and Vallentin, "A simplex algorithm for rational
cp-factorization". The names in ``__all__`` are its public interface, and all else is private.

EXAMPLES::

    >>> cp_factorization([[4, 6], [6, 9]]).vectors()
    [(2, 3)]
"""

from . import _released, examples, farey  # noqa: F401
from .batch import decide_many
from .certificates.copositivity import CopositivityProof
from .certificates.factorization import CPFactorization
from .certificates.loading import load_certificate
from .certificates.optima.optimum import Optimum
from .certificates.rank import CPRankProof
from .certificates.witness import SeparatingWitness
from .copositivity import (
    copositive_minimum,
    copositivity_proof,
    is_copositive,
    is_semidefinite_plus_nonnegative,
    minimal_zeros,
    short_vectors,
    standard_quadratic_minimum,
)
from .decide import cp_factorization, cp_rank_bounds, is_completely_positive
from .errors import InvalidCertificate, NoIntegralFactorization, NotCompletelyPositive, NotCopositive, Undecided
from .integral.rounding import integral_cp_factorization
from .optimization.conditions.keller import copositivity_conditions
from .optimization.solving import certified_maximum, certified_minimum, copositive_program, quadratic_program
from .reading.programs import read_program
from .reading.sources import parse_matrices, parse_matrix, read_matrices, read_matrix
from .reading.values import RoundedInputWarning
from .voronoi.cone import VoronoiCone
from .voronoi.graph import neighbour_graph
from .voronoi.perfect import CopPerfectMatrix
from .voronoi.walker import NeighbourWalker

__version__ = "1.1.0"

__all__ = [
    "CPFactorization",
    "CPRankProof",
    "CopPerfectMatrix",
    "CopositivityProof",
    "InvalidCertificate",
    "NeighbourWalker",
    "NoIntegralFactorization",
    "NotCompletelyPositive",
    "NotCopositive",
    "Optimum",
    "RoundedInputWarning",
    "SeparatingWitness",
    "Undecided",
    "VoronoiCone",
    "certified_maximum",
    "certified_minimum",
    "copositive_minimum",
    "copositive_program",
    "copositivity_conditions",
    "copositivity_proof",
    "cp_factorization",
    "cp_rank_bounds",
    "decide_many",
    "examples",
    "farey",
    "integral_cp_factorization",
    "is_completely_positive",
    "is_copositive",
    "is_semidefinite_plus_nonnegative",
    "load_certificate",
    "minimal_zeros",
    "neighbour_graph",
    "parse_matrices",
    "parse_matrix",
    "quadratic_program",
    "read_matrices",
    "read_matrix",
    "read_program",
    "short_vectors",
    "standard_quadratic_minimum",
]
