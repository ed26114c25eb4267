"""A proof of bounds on the cp-rank."""

from typing import Any

from .._sage import QQ, ZZ, Matrix, Scalar, Vector, matrix
from ..algebra.embeddings import in_number_field
from ..algebra.matrices import frozen, integer_vectors, spread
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

    def copositive_matrix(self) -> Matrix:
        """The copositive W with <W,A> = 0 whose zeros prove the lower bound. ``ValueError`` if that needs none.

        Each vector of any factorization of A is a zero of W. It is zero on the indices that other reasons deal with.

        EXAMPLES::

            >>> from sage_cpfactor import cp_rank_bounds, examples
            >>> A = examples.bomze_schachinger_ullrich()
            >>> proof = cp_rank_bounds(A, certificate=True)[1]
            >>> (proof.copositive_matrix() * A).trace(), len(proof.minimal_zeros())
            (0, 14)
        """
        W = matrix(QQ, self._A.nrows())
        for part in self._parts_by_zeros():
            W[part["indices"], part["indices"]] = rank.witness(part)
        return frozen(W)

    def minimal_zeros(self, *, timeout: float | None = None, progress: bool | None = None) -> list[Vector]:
        """The sorted minimal zeros of the :meth:`copositive_matrix`. A factorization's vectors are in their cone.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        n, parts = self._A.nrows(), self._parts_by_zeros()
        outside = set(range(n)).difference(*(part["indices"] for part in parts))
        zeros = [spread([1], [i], n) for i in outside]
        with Budget(timeout, progress) as budget:
            for part in parts:
                found = rank.minimal_zeros(rank.witness(part), part["proof"], budget)
                zeros += [spread(zero, part["indices"], n) for zero in found]
        return integer_vectors(sorted(zeros), n)

    def _parts_by_zeros(self) -> list[Part]:
        parts = [part for part in self._parts if part["rule"] == "zeros"]
        if not parts:
            raise ValueError("this lower bound needs no copositive matrix: print the proof to see its reason")
        return parts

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
        text = reasons.text(self, "which is .factorization().")
        if any(part["rule"] == "zeros" for part in self._parts):
            text += "\nW is .copositive_matrix(), and .minimal_zeros() lists its minimal zeros."
        return text

    def _in_full(self) -> str:
        return f"{reasons.text(self, 'which follows.')}\n{self._factorization._in_full()}"

    def _latex_(self) -> str:
        return reasons.formula(self)
