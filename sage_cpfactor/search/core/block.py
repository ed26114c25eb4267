"""One connected block of the user's matrix, and what the searches need to know about it."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

from ..._sage import QQ, ZZ
from ...algebra.lattices import gram_reduction, saturation
from ...algebra.linear import bit_size, echelon_form, kernel_basis
from ...algebra.matrices import Point, Rows, cleared, from_rows
from ...checks.factorization import weighted_sum
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible
from .finding import Finding, Search, Terms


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
    def is_positive(self) -> bool:
        return all(len(near) == self.n - 1 for near in self.neighbours)

    @cached_property
    def pivots(self) -> list[int]:
        """The indices of a basis of the rows."""
        if not self.rational:
            return interruptible(lambda: list(from_rows(self.Q, self.Q[0][0].parent()).pivots()), self._budget)
        if self.n > 12 and self.smallest_eigenvalue > 1e-9:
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

        quick = self.rank**3 * (8 + bit_size(Q)) < 1e6
        G = interruptible(gram, budget, quick=quick)
        U = gram_reduction(G, budget)

        def reduced() -> tuple[Rows, Rows]:
            dual = U.change_ring(QQ).inverse().transpose()
            return cleared(dual * from_rows(L))[0], cleared(U * from_rows(G, ZZ) * U.transpose())[0]

        return interruptible(reduced, budget, quick=quick)

    @cached_property
    def scaling(self) -> Any:
        from ...algebra.floats import UnitDiagonal

        return UnitDiagonal(self.Q, self._budget)

    @cached_property
    def smallest_eigenvalue(self) -> float:
        """In floats, at unit diagonal."""
        import numpy as np

        C = self.scaling.matrix
        return interruptible(lambda: float(np.linalg.eigvalsh(C)[0]), self._budget, quick=self.n <= 1000)

    def less(self, terms: Terms) -> tuple[Rows, int]:
        """The block less these terms, with its denominator."""
        coefficients, vectors = zip(*terms)
        total, scale = weighted_sum(coefficients, vectors, self.n, QQ, self._budget)
        return [[x * scale - y for x, y in zip(*rows)] for rows in zip(self.Q, total)], scale

    def completed(self, method: str, terms: Terms, algorithm: str | None = None) -> Search:
        """Search for terms that complete these. A witness for the rest only shows that they were a wrong guess."""
        rest, denominator = self.less(terms)
        for finding in self.solve(rest, algorithm):
            if finding is not None and finding.terms is not None:
                yield Finding(method, terms + [(c / denominator, v) for c, v in finding.terms])
            if finding is not None:
                return
            yield None

    def maximal_cliques(self) -> Iterator[list[int]]:
        """By the method of Bron and Kerbosch, since not every Sage has its graph library."""
        stack: list[tuple[Sequence[int], set[int], set[int]]] = [([], set(range(self.n)), set())]
        while stack:
            clique, open_, closed = stack.pop()
            self._budget.spend(2 + len(open_))
            if not open_:
                if not closed:
                    yield sorted(clique)
                continue
            hub = max(sorted(open_ | closed), key=lambda i: len(open_ & self.neighbours[i]))
            for i in sorted(open_ - self.neighbours[hub]):
                stack.append(([*clique, i], open_ & self.neighbours[i], closed & self.neighbours[i]))
                open_, closed = open_ - {i}, closed | {i}
