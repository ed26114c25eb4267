"""A proof of bounds on the cp-rank."""

from typing import Any

from .._sage import ZZ, Scalar
from ..algebra.embeddings import in_number_field
from ..checks import Flaw, rank
from ..checks.rank import Part
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from . import documents, reasons, storage
from .base import Certificate
from .factorization import CPFactorization


class CPRankProof(Certificate):
    """A factorization, and a proof that none has fewer than so many terms. Get one from :func:`cp_rank_bounds`.

    EXAMPLES::

        >>> from sage_cpfactor import cp_rank_bounds, examples
        >>> bounds, proof = cp_rank_bounds(examples.bipartite(2, 3), certificate=True); proof
        Proof that a matrix A of order 5 has cp-rank 6
        At most 6: it has a factorization with 6 terms, which is .factorization().
        At least 6: the graph of A has 6 edges of which no two lie in a clique, so each needs a term.
        >>> proof.verify(), len(proof.factorization())
        (True, 6)
    """

    _factorization: CPFactorization
    _parts: list[Part]

    def __init__(self, *arguments: Any, **options: Any) -> None:
        raise TypeError("get this proof from cp_rank_bounds(A, certificate=True), or from load_certificate(path)")

    @classmethod
    def _unchecked(cls, factorization: CPFactorization, parts: list[Part]) -> "CPRankProof":
        self = cls.__new__(cls)
        self._A, self._method = factorization.matrix(), factorization.method()
        self._factorization, self._parts = factorization, parts
        return self

    def matrix(self) -> Any:
        """The matrix whose cp-rank this bounds."""
        return self._A

    def factorization(self) -> CPFactorization:
        """The factorization that proves the upper bound."""
        return self._factorization

    def bounds(self) -> tuple[Scalar, Scalar]:
        """The lower and the upper bound."""
        return ZZ(rank.bound(self._parts)), ZZ(len(self._factorization))

    def _ring(self) -> Any:
        return self._factorization._ring()

    def _is_irrational(self) -> bool:
        return self._factorization._is_irrational()

    def _find_flaw(self, budget: Budget) -> Flaw:
        return self._factorization._find_flaw(budget) or self._lower_flaw(budget)

    def _lower_flaw(self, budget: Budget) -> Flaw:
        return on_matrix(self._A, lambda: rank.flaw(in_number_field(self._A), self._parts, budget), budget)

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        return self._factorization._key(irrational), self._parts

    def _embedded(self) -> "CPRankProof":
        return self._unchecked(self._factorization._embedded(), self._parts)

    def _document(self) -> storage.Document:
        return documents.of_rank(self._factorization._document(), self._parts)

    def to_latex(self) -> str:
        """Both proofs as LaTeX, which needs only amsmath. The forms of a bound by zeros are in the JSON file."""
        return f"{self._factorization.to_latex()}\n{reasons.paragraph(self)}"

    def _claim(self) -> str:
        return f"completely positive with {reasons.extent(self)}"

    def _repr_(self) -> str:
        return reasons.text(self, "which is .factorization().")

    def _in_full(self) -> str:
        return f"{reasons.text(self, 'which follows.')}\n{self._factorization._in_full()}"

    def _latex_(self) -> str:
        return reasons.formula(self)
