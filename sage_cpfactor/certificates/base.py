"""What all certificates have in common."""

from pathlib import Path
from typing import Any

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


class Certificate(Sealed, Displayed):
    """A proof that has been checked. It is immutable."""

    _A: Matrix
    _method: str | None
    _tolerance: Scalar
    _DEFAULTS = {"_tolerance": QQ.zero(), "_target": None, "_steps": None}

    def method(self) -> str | None:
        """The name of the method that found this certificate, or ``None`` if it was given."""
        return self._method

    def verify(self, *, timeout: float | None = None, progress: bool | None = None) -> bool:
        """Check the proof again from its data, in exact arithmetic."""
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

    def _document(self) -> storage.Document:
        raise NotImplementedError

    def _embedded(self) -> "Certificate":
        """This proof over a number field as one over ``AA``. The embedding keeps sums, products and signs."""
        raise NotImplementedError

    def _claim(self) -> str:
        """What this proves its matrix to be."""
        raise NotImplementedError

    def _statement(self) -> str:
        """The claim with its tolerance."""
        return f"{self._claim()} {short(self._tolerance)}" if self._tolerance else self._claim()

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
