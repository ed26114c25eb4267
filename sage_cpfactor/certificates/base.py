"""What all certificates have in common."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from .._sage import AA, QQ, Matrix, Scalar
from ..checks import Flaw
from ..display import Displayed, short
from ..errors import InvalidCertificate
from ..runtime.budget import Budget
from ..runtime.files import write_text
from ..runtime.isolation import interruptible, on_matrix
from ..runtime.pickling import Sealed
from ..runtime.signals import shield_in_thread
from . import storage
from .storage import Document, Reader, Writer
from .typesetting import LATEX_OPENING


class Opening(NamedTuple):
    """The members that all kinds of certificate share, as they were read from a file."""

    matrix: Matrix
    method: str | None
    tolerance: Scalar


class Certificate(Sealed, Displayed):
    """A proof that has been checked. It is immutable."""

    _KIND: ClassVar[str]  # its name in a file
    _VERSIONS: ClassVar[tuple[int, ...]]  # the format versions that such a file can have, oldest first
    _MAY_HAVE_TOLERANCE: ClassVar[bool] = False
    _LATEX_OPENING: ClassVar[str] = LATEX_OPENING  # how ``to_latex`` starts, by which the command knows a proof

    _A: Matrix
    _method: str | None
    _tolerance: Scalar
    _DEFAULTS = {"_tolerance": QQ.zero(), "_target": None, "_steps": None}

    def method(self) -> str | None:
        """The name of the method that found this certificate, or ``None`` if it was given."""
        return self._method

    def verify(self, *, timeout: float | None = None, progress: bool | None = None) -> bool:
        """Check the proof again from its data, in exact arithmetic.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        with Budget(timeout, progress) as budget:
            return self._find_flaw(budget) is None

    def save(self, path: Any) -> None:
        """Write the matrix and the proof as JSON, for ``load_certificate``; or as LaTeX if the name ends in ``.tex``.

        The file is replaced in one step, so a save that fails leaves the previous one whole.
        """
        as_latex = Path(path).suffix.lower() == ".tex"
        with shield_in_thread():
            write_text(path, self.to_latex() if as_latex else storage.dumps(self._document()))

    def to_latex(self) -> str:
        """The whole proof as a paragraph of LaTeX, which needs only amsmath."""
        raise NotImplementedError

    def _document(self) -> Document:
        """What a file holds: the ``_opening``, and the members of this kind."""
        raise NotImplementedError

    def _opening(self, A: Matrix, others: Iterable[Iterable[Any]] = ()) -> tuple[Document, Writer]:
        """The members that all kinds share, and a writer for the ``others``: the rows that may be irrational."""
        rows = [row.list() for row in A.rows()]
        writer = Writer([*rows, *others])
        header = storage.header(self._KIND, self._VERSIONS[0], self._tolerance)
        return header | {"method": self.method(), "field": writer.field, "matrix": writer.rows(rows)}, writer

    @classmethod
    def _from_document(cls, document: Document, reader: Reader, opening: Opening) -> "Certificate":
        """The way back from ``_document``. The loader checks the result. What is malformed is a ``ValueError``."""
        raise NotImplementedError

    def _misstatement(self, document: Document) -> Flaw:
        """What the document states for its readers, and this proof, which has passed its check, does not show."""
        return None

    def _embedded(self) -> "Certificate":
        """This proof over a number field as one over ``AA``. The embedding keeps sums, products and signs."""
        raise NotImplementedError

    def _claim(self) -> str:
        """What this proves its matrix to be."""
        raise NotImplementedError

    def _statement(self) -> str:
        """The claim with its tolerance."""
        return f"{self._claim()} {short(self._tolerance)}" if self._tolerance else self._claim()

    def _conclusion(self) -> tuple[str, Document]:
        """What ``cpfactor verify`` says has been proved: in words, and as members of its JSON."""
        members = {"verdict": self._claim()}
        if self._tolerance:
            members["tolerance"] = str(self._tolerance)
        return f"the matrix of order {self._A.nrows()} is {self._statement()}", members

    def _in_full(self) -> str:
        """As ``_repr_``, however long."""
        raise NotImplementedError

    def _checked(self, budget: Budget) -> Any:
        budget.report("verification", "under way")
        flaw = self._find_flaw(budget)
        if flaw is not None:
            raise InvalidCertificate(flaw)
        budget.report("verification", "done")
        return self

    def _ring(self) -> Any:
        """A field that holds all the numbers of this proof, and whose order is known to be the real one."""
        raise NotImplementedError

    def _find_flaw(self, budget: Budget) -> Flaw:
        if self._ring() is AA:
            return interruptible(lambda: self._embedded()._flaw(budget), budget)
        return on_matrix(self._A, lambda: self._flaw(budget), budget)

    def _flaw(self, budget: Budget) -> Flaw:
        """Why this is no proof, or None if it is one."""
        raise NotImplementedError

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Certificate) or type(self) is not type(other):
            return False
        irrational = self._is_irrational() or other._is_irrational()
        return self._tolerance == other._tolerance and self._key(irrational) == other._key(irrational)

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._A.nrows()))
