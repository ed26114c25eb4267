"""One connected block of the user's matrix, and what the searches need to know about it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from ..._sage import QQ, ZZ
from ...algebra.lattices import gram_reduction, saturation
from ...algebra.linear import bit_size, echelon_form, kernel_basis
from ...algebra.matrices import Point, Rows, cleared, from_rows
from ...checks.factorization import weighted_sum
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible
from .finding import Finding, Search, Terms, outcome

_EXACT_RANK_ORDER = 12  # up to here, the exact rank costs less than a look in floats
_CLEARLY_DEFINITE = 1e-9  # a least eigenvalue above this, at unit diagonal, is far from the floats' error
_SPARSE_SHARE = 1 / 4  # with fewer nonzero entries, a factor needs so many columns that dense methods lose
_UNPOLLED_ORDER = 1000  # above this, the eigenvalues are found in a child, which a deadline can end
_UNPOLLED_WORK = 1e6  # likewise for the lattice, in operations on single bits
_OVERHEAD_BITS = 8  # an operation on the shortest numbers costs as much as so many more bits


class Block:
    """A nonnegative positive semidefinite matrix ``Q``, with a positive diagonal and a connected graph.

    Each vector of a factorization of Q is supported on a clique of that graph, and lies in the range of Q.
    The entries are integers, except for the few screens that also work over a real field.
    """

    def __init__(self, Q: Rows, seed: int, solve: Callable[..., Search], budget: Budget) -> None:
        """``solve(M)`` or ``solve(M, algorithm)`` is the whole search for another matrix, such as a remainder."""
        self.Q, self.n, self.seed, self.solve, self._budget = Q, len(Q), seed, solve, budget
        self.rational = isinstance(Q[0][0], int)

    @cached_property
    def neighbours(self) -> list[set[int]]:
        """The graph, which joins i and j where Q_ij is not zero."""
        return [{j for j, x in enumerate(row) if j != i and x != 0} for i, row in enumerate(self.Q)]

    @cached_property
    def joined(self) -> Any:
        """The same as an array of booleans, which is true on its diagonal."""
        import numpy as np

        return np.ones((self.n, self.n), dtype=bool) if self.is_positive else np.array(self.Q, dtype=bool)

    @cached_property
    def edges(self) -> int:
        return sum(map(len, self.neighbours)) // 2

    @property
    def is_positive(self) -> bool:
        return self.edges == self.n * (self.n - 1) // 2

    @property
    def is_sparse(self) -> bool:
        return self.n + 2 * self.edges < _SPARSE_SHARE * self.n**2

    @property
    def setup_effort(self) -> float:
        """Nearly always enough for exact linear algebra on the block, which a search may need before it starts."""
        return 1e5 + self.n**3

    @cached_property
    def pivots(self) -> list[int]:
        """The indices of a basis of the rows."""
        if not self.rational:
            return interruptible(lambda: list(from_rows(self.Q, self.Q[0][0].parent()).pivots()), self._budget)
        if self.n > _EXACT_RANK_ORDER and self.smallest_eigenvalue > _CLEARLY_DEFINITE:
            return list(range(self.n))  # a wrong guess here could only make a search fail
        return list(echelon_form(self.Q, self._budget)[0])

    @property
    def rank(self) -> int:
        return len(self.pivots)

    @cached_property
    def kernel(self) -> list[Point]:
        return [] if self.rank == self.n else kernel_basis([self.Q[i] for i in self.pivots], self.n, self._budget)

    @cached_property
    def lattice(self) -> tuple[Rows, Rows]:
        """(L, G) with Q = L^T G L, where the rows of L are a basis of the range's integer points, and G is reduced."""
        Q, basis, budget = self.Q, self.pivots, self._budget
        L = saturation([Q[i] for i in basis], budget)

        def gram() -> Rows:
            inverse = from_rows([[row[j] for j in basis] for row in L]).inverse()
            return cleared(inverse.transpose() * from_rows([[Q[i][j] for j in basis] for i in basis]) * inverse)[0]

        quick = self.rank**3 * (_OVERHEAD_BITS + bit_size(Q)) < _UNPOLLED_WORK
        G = interruptible(gram, budget, quick=quick)
        U = gram_reduction(G, budget)

        def reduced() -> tuple[Rows, Rows]:
            dual = U.change_ring(QQ).inverse().transpose()
            return cleared(dual * from_rows(L))[0], cleared(U * from_rows(G, ZZ) * U.transpose())[0]

        return interruptible(reduced, budget, quick=quick)

    @cached_property
    def scaling(self) -> Any:
        """The block in floats, as a ``UnitDiagonal``."""
        from ...algebra.floats import UnitDiagonal

        return UnitDiagonal(self.Q, self._budget)

    @cached_property
    def smallest_eigenvalue(self) -> float:
        """In floats, at unit diagonal."""
        import numpy as np

        C = self.scaling.matrix
        return interruptible(lambda: float(np.linalg.eigvalsh(C)[0]), self._budget, quick=self.n <= _UNPOLLED_ORDER)

    def less(self, terms: Terms) -> tuple[Rows, int]:
        """The block less these terms, with its denominator."""
        coefficients, vectors = zip(*terms)
        total, scale = weighted_sum(coefficients, vectors, self.n, QQ, self._budget)
        return [[x * scale - y for x, y in zip(*rows)] for rows in zip(self.Q, total)], scale

    def completed(self, method: str, terms: Terms, algorithm: str | None = None) -> Search:
        """Search for terms that complete these. A witness for the rest only shows that they were a wrong guess."""
        rest, denominator = self.less(terms)
        finding = yield from outcome(self.solve(rest, algorithm))
        if finding is not None and finding.terms is not None:
            yield Finding(method, terms + [(c / denominator, v) for c, v in finding.terms])
