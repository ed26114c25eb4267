"""What is known about the cp-rank of one connected block. The searches read it, and improve on it."""

from functools import cached_property
from math import lcm
from typing import Any

from .._sage import QQ, Matrix
from ..algebra.embeddings import in_number_field
from ..algebra.matrices import Rows, cleared, spread
from ..checks.rank import Part, bound
from ..runtime import effort
from ..runtime.budget import Budget
from ..search.core.block import Block
from ..search.core.finding import Finding, Terms
from ..search.core.reductions import descaled, rescaled
from ..search.core.shrink import primitive_term


class KnownBounds:
    """``terms`` and ``parts`` prove the two bounds for the user's matrix. The searches see only ``block``."""

    def __init__(self, A: Matrix, indices: list[int], terms: Terms, part: Part, seed: int, budget: Budget) -> None:
        self.indices, self.terms, self.parts, self._first = indices, terms, [part], terms
        self.enough = 0  # a number of terms that would satisfy the caller
        self.exposing: Rows | None = None  # a copositive matrix that is orthogonal to the block
        self._A, self._seed, self._budget = A, seed, budget

    @property
    def upper(self) -> int:
        return len(self.terms)

    @property
    def lower(self) -> int:
        return bound(self.parts)

    @property
    def aim(self) -> int:
        """The number of terms that a search should try for: the fewest possible, or as many as would do."""
        return min(self.upper - 1, max(self.lower, self.enough))

    def width(self, chance: float) -> int:
        """A number of terms that would be a gain, from a ``chance`` between 0 and 1. Most lie near the aim."""
        return self.aim + int((self.upper - self.aim) * chance**2)

    @cached_property
    def matrix(self) -> Matrix:
        return in_number_field(self._A.matrix_from_rows_and_columns(self.indices, self.indices))

    @cached_property
    def _descaled(self) -> tuple[Any, list[int], Any]:
        """(Q, d, c), where entry (i, j) of ``matrix`` is c d_i d_j Q_ij."""
        Q, denominator = cleared(self.matrix)
        Q, d, content = descaled(Q, self._budget) if self.matrix.base_ring() is QQ else (Q, [1] * len(Q), 1)
        return Q, d, content / QQ(denominator)

    @property
    def scales(self) -> list[int]:
        """Up to one more factor, entry (i, j) of ``matrix`` is that of the block times scales i and j."""
        return self._descaled[1]

    @cached_property
    def block(self) -> Block:
        """These searches leave no remainder, so it needs no way to solve one."""
        return Block(self._descaled[0], self._seed, lambda *_: iter(()), self._budget)

    def on_block(self, first: bool = False) -> Terms:
        """The best terms, or the ``first`` ones, whose numbers are short, as those of the block."""
        _, d, c = self._descaled
        common = lcm(*d)
        return [
            primitive_term(a / c / common**2, tuple(v[i] * (common // s) for i, s in zip(self.indices, d)))
            for a, v in self._budget.metered(self._first if first else self.terms, effort.fractions(len(d)))
        ]

    def offer(self, terms: Terms | None) -> None:
        """Keep these terms of the block if they are fewer. Their order stays, as it can make them fast to add up."""
        if terms is not None and len(terms) < self.upper:
            terms = rescaled(Finding("", terms), *self._descaled[1:]).terms or []
            self.terms = [primitive_term(c, spread(v, self.indices, self._A.nrows())) for c, v in terms]
