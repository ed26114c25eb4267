"""A proof that a matrix is copositive."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from .._sage import AA, QQ, Matrix, Scalar
from ..algebra.embeddings import common_field, identity, in_number_field, over
from ..algebra.matrices import cleared, frozen, zeros
from ..checks import Flaw, copositivity
from ..checks.cases import Case
from ..checks.copositivity import Step
from ..display import Displayed, plural
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from ..runtime.options import count
from . import formulas, printing, storage, typesetting
from .base import Certificate, Opening
from .storage import Document, Reader, member

_RULES = {
    "branch": "branching",
    "split": "splitting",
    "eliminate": "elimination",
    "semidefinite": "semidefinite minorants",
    "cliques": "colouring",
}


def _rule(step: Step) -> str:
    return "branch" if isinstance(step, int) else step["rule"]


def _outcome(step: Any) -> str:
    """What the step does with its case, in a few words."""
    if _rule(step) == "semidefinite":
        return "the matrix is semidefinite plus nonnegative there"
    if _rule(step) == "cliques":
        return f"it is ruled out by {plural(len(step['tree']), 'colouring')}"
    if _rule(step) == "eliminate":
        return f"start anew after eliminating {printing.runs(step['block'])}"
    return "it has the cases below"


def _shifted(step: Any, offset: int) -> Step:
    """The same step for indices that are so much larger."""
    if isinstance(step, int):
        return step + offset
    moved = {key: [i + offset for i in step[key]] for key in ("part", "block") if key in step}
    if "tree" in step:
        moved["tree"] = [[[i + offset for i in indices] for indices in node] for node in step["tree"]]
    return step | moved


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

    @classmethod
    def _direct_sum(cls, proofs: list["CopositivityProof"]) -> "CopositivityProof":
        """For rational matrices. Each block that signs do not settle is split from the later ones."""
        order = sum(proof._A.nrows() for proof in proofs)
        B, steps, offset = zeros(order, order), list[Step](), 0
        last = next((proof for proof in reversed(proofs) if proof._steps), None)
        for proof in proofs:
            B.set_block(offset, offset, proof._A)
            if proof._steps and proof is not last:
                live = copositivity.first_case(*cleared(proof._A))[0].reduced().live
                steps.append({"rule": "split", "part": [i + offset for i in live]})
            steps += [_shifted(step, offset) for step in proof._steps]
            offset += proof._A.nrows()
        return cls._unchecked(frozen(B), steps)

    def matrix(self) -> Matrix:
        """The matrix B that this proves copositive."""
        return self._A

    def is_strict(self) -> bool:
        """Whether this proves that B[x] > 0 for all nonzero x >= 0."""
        return bool(self._margin > 0)

    def method(self) -> str:
        """The kinds of step that the proof uses, for people to read."""
        used = {_RULES[_rule(step)] for step in self._steps}
        return ", ".join(sorted(used)) or "signs"

    def cases(self, limit: int = 30, *, timeout: float | None = None, progress: bool | None = None) -> "Cases":
        """A table of the cases into which this proof splits, to be looked at.

        INPUT:

        - ``limit`` -- (default: 30) the most lines of the table
        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

        EXAMPLES::

            >>> from sage_cpfactor import copositivity_proof, examples
            >>> copositivity_proof(examples.horn()).cases()
            Suppose that S is a smallest set of indices, from 0, on which the matrix is not copositive.
            What a case leaves out is covered by an earlier one, or is ruled out by signs.
              case  S holds  and may hold  then
              1     0        1, 4          signs rule it out
              2     2        1, 3          signs rule it out
              3     3        4             signs rule it out
              4     none     4             signs rule it out
            So there is no such S.
        """
        limit = count(limit, "limit")
        with Budget(timeout, progress) as budget:
            lines = on_matrix(self._A, lambda: list(islice(self._lines(budget), limit + 1)), budget)
        return Cases(self, lines[:limit], len(lines) <= limit)

    def _lines(self, budget: Budget) -> Iterator["Line"]:
        """What is left after a branch or a split goes on with the same numbering, so that a chain of them is a list."""
        first, unit = copositivity.first_case(*cleared(in_number_field(self._A)), self._margin)
        steps = iter(self._steps)
        # Each open case comes with its number, and with whether it needs a line even if it is divided.
        pending: list[tuple[tuple[int, ...], Case, bool]] = [((1,), first, False)]
        while pending:
            number, case, is_listed = pending.pop()
            reduced = case.reduced()
            budget.spend(len(case.live) ** 2)
            if not reduced.live:
                yield Line(number, case.chosen, case.live, "signs rule it out")
                continue
            step = next(steps)
            rule = _rule(step)
            divides = rule in ("branch", "split")
            if is_listed or not divides:
                yield Line(number, reduced.chosen, reduced.live, _outcome(step))
                number = (*number, 1)
            if divides:
                one, rest = copositivity.follow(reduced, step, unit, budget)
                pending += [((*number[:-1], number[-1] + 1), rest, False), (number, one, True)]
            elif rule == "eliminate":
                (rest,) = copositivity.follow(reduced, step, unit, budget)
                pending.append((number, rest, False))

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


class Line(NamedTuple):
    """One case of a proof, as in ``checks.cases``, and what becomes of it."""

    number: tuple[int, ...]
    chosen: list[int]
    live: list[int]
    outcome: str


class Cases(Displayed):
    """The first cases of a proof of copositivity, or all of them, as a table."""

    def __init__(self, proof: CopositivityProof, lines: list[Line], is_whole: bool) -> None:
        self._proof, self._lines, self._is_whole = proof, lines, is_whole

    def _repr_(self) -> str:
        return printing.cases(self._proof, self._lines, self._is_whole)

    def _latex_(self) -> str:
        return formulas.cases(self._proof, self._lines, self._is_whole)
