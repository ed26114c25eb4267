"""A copositive matrix that separates A from the completely positive cone."""

from typing import Any

from .._sage import AA, QQ, ZZ, Matrix, Scalar
from ..algebra.embeddings import common_field, identity, over
from ..algebra.matrices import cleared, frozen, inner_product
from ..checks import Flaw, witness
from ..copositive.violation import violating_vector
from ..display import brief
from ..reading.values import symmetric_matrix
from ..runtime.budget import Budget
from . import documents, printing, storage, typesetting
from .base import Certificate


class SeparatingWitness(Certificate):
    """A copositive W with <W,A> < 0: the proof that A is not completely positive.

    Raises ``InvalidCertificate`` unless W is such a matrix.

    EXAMPLES::

        >>> SeparatingWitness([[1, 2], [2, 1]], [[1, -1], [-1, 1]])
        Separating witness of order 2: a copositive W with <W, A> = -2
        [ 1 -1]
        [-1  1]
    """

    def __init__(self, A: Any, W: Any, *, timeout: float | None = None, progress: bool | None = None) -> None:
        with Budget(timeout, progress) as budget:
            self._A, self._W, self._method = (
                symmetric_matrix(A, budget),
                symmetric_matrix(W, budget, limited=False),
                None,
            )
            if self._A.nrows() != self._W.nrows():
                raise ValueError(f"the witness has order {self._W.nrows()} but the matrix has order {self._A.nrows()}")
            self._checked(budget)

    @classmethod
    def _unchecked(cls, A: Matrix, W: Matrix, method: str | None) -> "SeparatingWitness":
        self = cls.__new__(cls)
        self._A, self._W, self._method = A, frozen(W), method
        return self

    def matrix(self) -> Matrix:
        """The copositive matrix W."""
        return self._W

    def separates(self) -> Matrix:
        """The matrix A that this proves not completely positive."""
        return self._A

    def value(self) -> Scalar:
        """The negative number <W,A>."""
        return inner_product(over(self._ring(), self._W), over(self._ring(), self._A))

    def _ring(self) -> Any:
        return common_field([self._W.base_ring().one()], self._A.base_ring())

    def _is_irrational(self) -> bool:
        return not all(QQ.has_coerce_map_from(M.base_ring()) for M in (self._A, self._W))

    def _flaw(self, budget: Budget) -> Flaw:
        if (flaw := witness.flaw(self._A, self._W)) is not None:
            return flaw
        v = violating_vector(cleared(self._W)[0], False, budget)
        if v is not None:
            return f"W is not copositive: W[v] < 0 for v = ({', '.join(brief(ZZ(x)) for x in v)})"
        return None

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        if not irrational:
            return self._A, self._W
        return tuple(tuple(map(identity, M.list())) for M in (self._A, self._W))

    def _embedded(self) -> "SeparatingWitness":
        return self._unchecked(over(AA, self._A), over(AA, self._W), self._method)

    def _document(self) -> storage.Document:
        return documents.of_witness(self._A, self._W, self._method)

    def to_latex(self) -> str:
        """The whole proof as a paragraph of LaTeX, which needs only amsmath."""
        return typesetting.witness_paragraph(self)

    def _repr_(self) -> str:
        return printing.witness(self, in_full=False)

    def _in_full(self) -> str:
        return printing.witness(self, in_full=True)

    def _latex_(self) -> str:
        return typesetting.witness_formula(self)
