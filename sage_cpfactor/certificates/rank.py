"""A proof of bounds on the cp-rank."""

from typing import Any

from .._sage import ZZ, Scalar
from ..algebra.embeddings import in_number_field
from ..checks import Flaw, rank
from ..checks.rank import Part
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from . import reasons, storage
from .base import Certificate, Opening
from .factorization import CPFactorization
from .storage import Document, Reader, member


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

    _KIND = "rank"
    _VERSIONS = (2,)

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

    def _document(self) -> Document:
        header = storage.header(self._KIND, self._VERSIONS[0])
        upper = {key: value for key, value in self._factorization._document().items() if key not in header}
        return header | {"bounds": list(map(int, self.bounds()))} | upper | {"lower": self._parts}

    @classmethod
    def _from_document(cls, document: Document, reader: Reader, opening: Opening) -> "CPRankProof":
        factorization = CPFactorization._from_document(document, reader, opening)
        return cls._unchecked(factorization, member(document, "lower", list))

    def _misstatement(self, document: Document) -> Flaw:
        stated = member(document, "bounds", list)
        if any(type(x) is not int for x in stated):
            raise ValueError('"bounds" must be whole numbers')
        if stated != list(self.bounds()):
            return "it proves the bounds {} and {}, and states others".format(*self.bounds())
        return None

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
