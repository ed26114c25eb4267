"""A proof that a matrix is copositive."""

from typing import Any

from .._sage import AA, QQ, Matrix, Scalar
from ..algebra.embeddings import common_field, identity, in_number_field, over
from ..checks import Flaw, copositivity
from ..checks.copositivity import Step
from ..runtime.budget import Budget
from . import formulas, printing, storage, typesetting
from .base import Certificate, Opening
from .storage import Document, Reader, member

_RULES = {
    "split": "splitting",
    "eliminate": "elimination",
    "semidefinite": "semidefinite minorants",
    "cliques": "colouring",
}


class CopositivityProof(Certificate):
    """A tree of cases that shows B[x] >= 0 for all x >= 0. Checking it takes no search and no floats.

    Get one from :func:`copositivity_proof`, :func:`standard_quadratic_minimum` or :meth:`SeparatingWitness.proof`.

    EXAMPLES::

        >>> from sage_cpfactor import copositivity_proof, examples
        >>> proof = copositivity_proof(examples.horn()); proof
        Proof that a matrix of order 5 is copositive, in 3 steps (method: branching)
        >>> proof.verify()
        True
    """

    _KIND = "copositivity"
    _VERSIONS = (2,)

    _steps: list[Step]
    _margin: Scalar

    def __init__(self, *arguments: Any, **options: Any) -> None:
        raise TypeError("get a CopositivityProof from copositivity_proof(B), or from load_certificate(path)")

    @classmethod
    def _unchecked(cls, B: Matrix, steps: list[Step], margin: Scalar = 0) -> "CopositivityProof":
        self = cls.__new__(cls)
        self._A, self._steps, self._margin = B, steps, QQ(margin)
        return self

    def matrix(self) -> Matrix:
        """The matrix B that this proves copositive."""
        return self._A

    def is_strict(self) -> bool:
        """Whether this proves that B[x] > 0 for all nonzero x >= 0."""
        return bool(self._margin > 0)

    def method(self) -> str:
        """The kinds of step that the proof uses, for people to read."""
        used = {"branching" if isinstance(step, int) else _RULES[step["rule"]] for step in self._steps}
        return ", ".join(sorted(used)) or "signs"

    def _ring(self) -> Any:
        return common_field([], self._A.base_ring())

    def _is_irrational(self) -> bool:
        return self._A.base_ring() is not QQ

    def _flaw(self, budget: Budget) -> Flaw:
        return copositivity.flaw(in_number_field(self._A), self._steps, self._margin, budget)

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        return list(map(identity, self._A.list())) if irrational else self._A, self._margin, self._steps

    def _embedded(self) -> "CopositivityProof":
        return self._unchecked(over(AA, self._A), self._steps, self._margin)

    def _document(self) -> Document:
        document, _ = self._opening(self._A)
        return document | {"margin": str(self._margin), "proof": self._steps}

    @classmethod
    def _from_document(cls, document: Document, reader: Reader, opening: Opening) -> "CopositivityProof":
        margin = storage.rational(document.get("margin"))
        return cls._unchecked(opening.matrix, member(document, "proof", list), margin)

    def to_latex(self) -> str:
        """The claim as a paragraph of LaTeX, which needs only amsmath. The steps themselves are in the JSON file."""
        return typesetting.copositivity_paragraph(self)

    def _claim(self) -> str:
        return "strictly " * self.is_strict() + "copositive"

    def _repr_(self) -> str:
        return printing.copositivity(self)

    _in_full = _repr_

    def _latex_(self) -> str:
        return formulas.copositivity(self)
