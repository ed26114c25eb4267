"""For a block with zeros, or on the boundary: float factors with fewer columns, which ``peeling`` makes exact.

Reflections come near such a factor, and the *fit* of ``solving`` then solves its equations to full precision. A matrix
W is *exposing* if it is copositive and orthogonal to the block, so that each column must be one of its zeros.
"""

from collections.abc import Generator, Iterator

import numpy as np

from .._sage import QQ
from ..algebra.floats import Array
from ..algebra.matrices import Rows
from ..runtime import effort
from ..runtime.budget import Budget
from ..search.core import cliques
from ..search.core.block import Block
from ..search.core.finding import Terms
from ..search.rounding.reflections import MILD, Attempt, attempts
from .known import KnownBounds
from .peeling import peeled
from .solving import Equations

_MOST_ENTRIES = 1500  # on and above the diagonal, that are not zero. With more, peeling takes minutes
_SPLITS = 1 / 3  # peeling may split this share of the columns, and one more. Beyond that it seldom ends
_STRIDE, _LOOKS = 20, 20  # rounds of reflection between two looks, and looks in all. A fit does better from there on
_NEAR = 1e-3  # the distance from the wanted factors at which reflections hand over to the fit
_NEGLIGIBLE = 1e-9  # a column with no larger entry adds nothing that floats can see
_TIE = 1e-12  # random weights of this size order the zeros of a column, and stay below its true entries
_ZERO_EIGENVALUE = 1e-12  # how far below 0 rounding can put one

# For ``narrowed``. A merger is a guess, so a failed one is tried again with other columns.
_FIRST_PATIENCE = 2  # failures in a row that end an attempt: few, as another start may have better luck
_PATIENCE_PERIOD = 3  # attempts, after which one more failure is borne
_FIRST_BATCH = 1 / 3  # of the columns are merged at once, as most are spare at first. A batch that fails is halved
_FIRST_NOISE = 0.3  # on the logarithm of a column's loss, so only near ties are reordered. Each failure adds 1
_LEAST_LOSS = 1e-3  # a merger loses this part of a column at least, so of two parallel ones the shorter goes

# For ``loosened``, which tries these three in turn.
_FLOORS = (0.1, 0.01)  # for all entries on a clique, times sqrt(least entry of the block). A high one rounds shorter
_SHAKES, _SHAKE = 3, 0.05  # rounds of noise that lead the factor away from its zeros: small enough for a fit to undo
_TINY = (1e-3, 1e-6)  # entries below these are made zero, since rounding them would take many digits


def search(known: KnownBounds, budget: Budget) -> Iterator[None]:
    block = known.block
    if block.n + block.edges > _MOST_ENTRIES:
        return
    listed = yield from cliques.listed(block, budget)
    factors = None
    for attempt in attempts("fewer terms", block.seed, budget):
        if factors is None or factors.exposing is not known.exposing:
            factors = _Factors(block, known.exposing, listed, attempt.rng, budget)
        X = yield from _next_factor(factors, known, attempt)
        if X is not None and X.shape[1] < known.upper:
            most = min(known.upper - 1, int(X.shape[1] * (1 + _SPLITS)) + 1)
            known.offer((yield from peeled(block, factors.exposing, factors.loosened(X), most, attempt.rng, budget)))
        yield None


def _next_factor(factors: "_Factors", known: KnownBounds, attempt: Attempt) -> Generator[None, None, Array | None]:
    """The attempts take four ways in turn: two from a random start, and two from a known factorization."""
    way = attempt.pick(("fresh, at the aim", "the first, merged", "fresh, at any gain", "the best, merged"))
    if way.startswith("fresh"):
        width = known.aim if way == "fresh, at the aim" else known.width(attempt.rng.random())
        return (yield from factors.fresh(width, attempt))
    X = factors.of(known.on_block(first=way == "the first, merged"))
    patience = _FIRST_PATIENCE + attempt.number // _PATIENCE_PERIOD
    return (yield from factors.narrowed(X, known.aim, patience))


class _Factors:
    """Float factors of one block, at unit diagonal. Their columns are zeros of ``exposing``, if that is known."""

    def __init__(
        self, block: Block, exposing: Rows | None, listed: cliques.Cliques, rng: np.random.Generator, budget: Budget
    ) -> None:
        self.exposing, self._rng, self._block, self._budget = exposing, rng, block, budget
        self._C, self._on_cliques = block.scaling.matrix, cliques.projection(block.joined, listed, budget)
        self._W: Array = None if exposing is None else block.scaling.float_form(exposing)
        self._equations = Equations(self._C, block.rank, self._W, budget)

    def of(self, terms: Terms) -> Array:
        """The columns sqrt(c) v. Each image is v over 2^e, so that c takes the square of that."""
        images, exponents = self._block.scaling.images([v for _, v in terms])
        return images.T * np.sqrt([float(c * QQ(4) ** e) for (c, _), e in zip(terms, exponents)])

    def _widened(self, X: Array) -> Array:
        """For each column, the mask of a maximal clique that holds its largest entries, and is otherwise random."""
        weights = X + _TIE * (1 + self._rng.random(X.shape))
        return cliques.greedy(self._block.joined, weights, self._budget, None if self._W is None else self._may_vanish)

    def _may_vanish(self, support: list[int]) -> bool:
        """W is semidefinite on the support of each of its zeros."""
        self._budget.spend(effort.eigenvalues(len(support)))
        return bool(np.linalg.eigvalsh(self._W[np.ix_(support, support)])[0] > -_ZERO_EIGENVALUE)

    def _solution(self, X: Array, allowed: Array, floor: float = 0) -> Array | None:
        found = self._equations.solution(X, allowed, floor)
        return None if found is None else found[:, found.max(axis=0) > _NEGLIGIBLE]

    def narrowed(self, X: Array, aim: int, patience: int) -> Generator[None, None, Array]:
        """Merge as many columns at once as works, until the aim is reached or one merger fails so many times."""
        failures, batch = 0, int(_FIRST_BATCH * X.shape[1])
        while X.shape[1] > aim and failures < patience:
            trial = self._with_fewer(X, max(1, min(batch, X.shape[1] - aim)), _FIRST_NOISE + failures)
            found = self._solution(trial, self._widened(trial))
            if found is not None:
                X, failures, batch = found, 0, min(batch, int(_FIRST_BATCH * found.shape[1]))
            elif batch > 1:
                batch //= 2
            else:
                failures += 1
            yield None
        return X

    def _with_fewer(self, X: Array, count: int, noise: float) -> Array:
        """So many columns that are short, or are like another, go into the one that they are most like."""
        width, lengths, X = X.shape[1], np.linalg.norm(X, axis=0), X.copy()
        self._budget.spend(effort.arrays(width**2, passes=20 + 2 * count))  # each merger takes two more
        cosines = (X / lengths).T @ (X / lengths)
        np.fill_diagonal(cosines, -1)
        loss = lengths**2 * (1 + _LEAST_LOSS - cosines.max(axis=0) ** 2)
        gone = np.argsort(loss * np.exp(self._rng.normal(0, noise, width)))[:count]
        for a in gone:
            cosines[:, a] = -np.inf
            b = np.argmax(cosines[a])
            X[:, b] = np.hypot(X[:, a], X[:, b])  # which keeps the diagonal of X X^T
        return np.delete(X, gone, axis=1)

    def fresh(self, width: int, attempt: Attempt) -> Generator[None, None, Array | None]:
        """A factor from a random start."""
        values, vectors = (part[..., -self._block.rank :] for part in np.linalg.eigh(self._C))
        root = vectors * np.sqrt(np.abs(values))

        def wanted(Z: Array) -> Array:
            return self._on_cliques(np.maximum(Z, 0))

        for looks, U in enumerate(attempt.reflections(root, wanted, width, MILD, _STRIDE), 1):
            X = wanted(root @ U)
            if np.abs(X - root @ U).max() < _NEAR or looks == _LOOKS:
                break
            yield None
        return self._solution(X, self._widened(X))

    def loosened(self, X: Array) -> Array:
        """A factor nearby with no tiny entry and few zeros, since each zero takes a freedom from the rounding."""
        allowed, scale = self._widened(X), np.sqrt(self._C[self._block.joined].min())
        for floor in _FLOORS:
            if (found := self._solution(X, allowed, floor * scale)) is not None:
                return found
        for _ in range(_SHAKES):  # each goes on from the last that worked
            if (found := self._solution(X + _SHAKE * self._rng.random(X.shape), self._widened(X))) is not None:
                X = found
        for tiny in _TINY:
            if (found := self._solution(X, tiny < X)) is not None:
                return found
        return X
