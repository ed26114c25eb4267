"""A copositive matrix that separates A from the completely positive cone."""

from typing import Any

from .._sage import AA, QQ, ZZ, Matrix, Scalar
from ..algebra.embeddings import common_field, identity, in_number_field, over
from ..algebra.matrices import frozen, inner_product
from ..checks import Flaw, witness
from ..checks.copositivity import Step
from ..copositive.prover import TooLarge
from ..copositive.violation import checked_violation, steps_or_vector
from ..display import brief
from ..errors import InvalidCertificate
from ..reading.values import symmetric_matrix
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from . import formulas, printing, typesetting
from .base import Certificate, Opening
from .copositivity import CopositivityProof
from .storage import Document, Reader, member

_WHOLE_ORDER = 10  # up to which a witness is shown with its zero rows
# A reader of version 1 passes over the steps and searches anew. It can do so if at most this many rows of W have a
# negative entry.
_SMALL_SUPPORT = 12


class SeparatingWitness(Certificate):
    """A copositive W with <W,A> < 0: the proof that A is not completely positive.

    Raises ``InvalidCertificate`` unless W is such a matrix.

    INPUT:

    - ``A``, ``W`` -- symmetric matrices of the same order
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> SeparatingWitness([[1, 2], [2, 1]], [[1, -1], [-1, 1]])
        Separating witness of order 2: a copositive W with <W, A> = -2
        [ 1 -1]
        [-1  1]
    """

    _KIND = "witness"
    _VERSIONS = (1, 2)
    _MAY_HAVE_TOLERANCE = True

    _steps: list[Step] | None  # of the proof that W is copositive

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

    def tolerance(self) -> Scalar:
        """The ``tolerance`` that was given, or 0. W also separates each matrix whose entries are that close to A's."""
        return self._tolerance

    def value(self) -> Scalar:
        """The negative number <W,A>."""
        return inner_product(over(self._ring(), self._W), over(self._ring(), self._A))

    def plot(self, **options: Any) -> Any:
        """W beside A as heat maps, in Sage graphics. Of a large W with few nonzero rows, it draws just that block.

        The ``options`` are those of Sage's ``show``, such as ``figsize`` and ``title``.
        """
        from ..plotting import heat_maps

        return heat_maps.witness(self._W, self._A, self._block(), self.value(), options)

    def _block(self) -> list[int]:
        """The indices that a reader needs: in a large matrix, only those where the row of W is not zero."""
        n = self._W.nrows()
        return [i for i in range(n) if n <= _WHOLE_ORDER or not self._W.row(i).is_zero()]

    def _worst_value(self) -> Scalar:
        """The largest <W,M> among the matrices M within the tolerance of A."""
        if not self._tolerance:
            return self.value()
        return self.value() + self._tolerance * sum(map(abs, over(self._ring(), self._W).list()))

    def _ring(self) -> Any:
        return common_field([self._W.base_ring().one()], self._A.base_ring())

    def _is_irrational(self) -> bool:
        return not all(QQ.has_coerce_map_from(M.base_ring()) for M in (self._A, self._W))

    def _find_flaw(self, budget: Budget) -> Flaw:
        if self._steps is None:  # it was given, or was stored by a version that kept no proof
            flaw, self._steps = on_matrix(self._W, lambda: self._search(budget), budget)
            if flaw is not None or self._steps is None:
                return flaw
        return super()._find_flaw(budget)

    def _search(self, budget: Budget) -> tuple[Flaw, list[Step] | None]:
        """The steps for W. If they are too many to keep, they are checked as they come, and dropped."""
        ring = self._ring()
        if (flaw := witness.separation_flaw(over(ring, self._A), over(ring, self._W), self._tolerance)) is not None:
            return flaw, None
        W = in_number_field(over(ring, self._W))
        try:
            found: Any = steps_or_vector(W, 0, budget)
        except TooLarge:
            found = checked_violation(W, budget)
        if isinstance(found, tuple):
            return f"W is not copositive: W[v] < 0 for v = ({', '.join(brief(ZZ(x)) for x in found)})", None
        return None, found

    def _flaw(self, budget: Budget) -> Flaw:
        return witness.flaw(self._A, self._W, self._tolerance, self._steps, budget)

    def proof(self, *, timeout: float | None = None, progress: bool | None = None) -> CopositivityProof:
        """The proof that W is copositive. Raises ``Undecided`` if that is too large to keep.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        with Budget(timeout, progress) as budget:
            if self._steps is None:
                self._checked(budget)
        if self._steps is None:
            raise TooLarge
        return CopositivityProof._unchecked(over(self._ring(), self._W), self._steps)

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        if not irrational:
            return self._A, self._W
        return tuple(tuple(map(identity, M.list())) for M in (self._A, self._W))

    def _embedded(self) -> "SeparatingWitness":
        embedded = self._unchecked(over(AA, self._A), over(AA, self._W), self._method)
        embedded._steps, embedded._tolerance = self._steps, self._tolerance
        return embedded

    def _document(self) -> Document:
        rows = [row.list() for row in self._W.rows()]
        document, writer = self._opening(self._A, rows)
        document["witness"] = writer.rows(rows)
        if self._steps is not None:
            document["proof"] = self._steps
            if sum(min(row) < 0 for row in rows) > _SMALL_SUPPORT:
                document["version"] = 2
        return document

    @classmethod
    def _from_document(cls, document: Document, reader: Reader, opening: Opening) -> "SeparatingWitness":
        W = reader.matrix(document, "witness", opening.matrix.nrows())
        self = cls._unchecked(opening.matrix, W, opening.method)
        self._tolerance = opening.tolerance
        self._steps = member(document, "proof", list) if "proof" in document else None
        if not W.is_symmetric():
            raise InvalidCertificate("the witness is not symmetric")
        return self

    def to_latex(self) -> str:
        """The whole proof as a paragraph of LaTeX, which needs only amsmath."""
        return typesetting.witness_paragraph(self)

    def _claim(self) -> str:
        return "not completely positive" + " within tolerance" * bool(self._tolerance)

    def _repr_(self) -> str:
        return printing.witness(self, in_full=False)

    def _in_full(self) -> str:
        return printing.witness(self, in_full=True)

    def _latex_(self) -> str:
        return formulas.witness(self)
