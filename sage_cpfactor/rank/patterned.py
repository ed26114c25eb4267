"""For a block with zeros, or on the boundary: float factors with fewer columns, which ``peeling`` makes exact."""

from collections.abc import Generator, Iterator
from itertools import count, islice
from typing import Any

import numpy as np

from .._sage import QQ
from ..algebra.floats import Array
from ..algebra.matrices import Rows
from ..runtime.budget import Budget
from ..search.core.block import Block
from ..search.core.schedule import patiently
from ..search.rounding.reflections import MOST_CLIQUES, on_cliques, reflections
from .fitting import Equations, form_in_floats
from .peeling import peeled
from .standing import Standing

_MOST_ENTRIES = 1500  # of the block, that are not zero


def search(standing: Standing, budget: Budget) -> Iterator[None]:
    block = standing.block
    if np.count_nonzero(block.scaling.matrix) > 2 * _MOST_ENTRIES:
        return
    cliques = yield from patiently(lambda: list(islice(block.maximal_cliques(), MOST_CLIQUES + 1)), budget, 1e6)
    rng = np.random.default_rng(block.seed)
    for attempt in count():
        budget.report("fewer terms", f"attempt {attempt + 1}")
        factors = _Factors(block, W := standing.exposing, cliques, rng, budget)
        if attempt % 2 == 0:
            X = yield from factors.fresh(standing.width(rng.random() if attempt % 4 else 0))
        else:
            X = yield from factors.descent(factors.of(standing, attempt % 4 == 1), standing.aim, 2 + attempt // 3)
        if X is not None and X.shape[1] < standing.upper:
            most = min(standing.upper - 1, X.shape[1] * 4 // 3 + 1)
            standing.offer((yield from peeled(block, W, factors.loosened(X), most, rng, budget)))
        yield None


class _Factors:
    """Float factors of one block, at unit diagonal."""

    def __init__(
        self, block: Block, W: Rows | None, cliques: list[list[int]], rng: np.random.Generator, budget: Budget
    ) -> None:
        self._rng, self._block, self._budget = rng, block, budget
        self._C, self._joined, self._cliques = block.scaling.matrix, np.array(block.Q, dtype=bool), cliques
        self._W: Any = form_in_floats(W, block.scaling)
        self._equations = Equations(self._C, block.rank, self._W, budget)

    def of(self, standing: Standing, first: bool) -> Array:
        terms = standing.on_block(first)
        images, exponents = self._block.scaling.images([v for _, v in terms])
        return images.T * np.sqrt([float(c * QQ(4) ** e) for (c, _), e in zip(terms, exponents)])

    def _widened(self, X: Array) -> Array:
        """For each column, a maximal clique that holds its largest entries, and is otherwise random.

        W is semidefinite on the support of each of its zeros, so it must be on that clique.
        """
        self._budget.spend(30 + 15 * max(map(len, self._cliques)) + X.size / 10)
        columns, allowed = np.arange(X.shape[1]), np.zeros(X.shape, dtype=bool)
        waiting = X + 1e-12 * (1 + self._rng.random(X.shape))
        while waiting.any():
            best = waiting.argmax(axis=0)
            fits = waiting[best, columns] > 0
            for a in self._budget.metered(columns[fits] if self._W is not None else (), 30):
                support = [*np.flatnonzero(allowed[:, a]), best[a]]
                fits[a] = np.linalg.eigvalsh(self._W[np.ix_(support, support)])[0] > -1e-12
            allowed[best, columns] |= fits
            waiting[best, columns] = 0
            waiting *= self._joined[:, best] | ~fits
        return allowed

    def _fitted(self, X: Array, allowed: Array, floor: float = 0) -> Array | None:
        fit = self._equations.fitted(X, allowed, floor)
        return None if fit is None else fit[:, fit.max(axis=0) > 1e-9]

    def descent(self, X: Array, aim: int, patience: int) -> Generator[None, None, Array]:
        """A narrower factor, by merging as many columns at once as works."""
        failures, batch = 0, X.shape[1] // 3
        while X.shape[1] > aim and failures < patience:
            trial = self._merged(X, max(1, min(batch, X.shape[1] - aim)), 0.3 + failures)
            if (fit := self._fitted(trial, self._widened(trial))) is None:
                failures, batch = failures + (batch <= 1), batch // 2
            else:
                X, failures, batch = fit, 0, min(batch, fit.shape[1] // 3)
            yield None
        return X

    def _merged(self, X: Array, count: int, noise: float) -> Array:
        """Columns that are short, or are like another, go into that one."""
        self._budget.spend(100 + 10 * count + X.shape[1] ** 2 * (len(X) / 10000 + 0.02))
        lengths, X = np.linalg.norm(X, axis=0), X.copy()
        cosines = (X / lengths).T @ (X / lengths) - 2 * np.eye(len(lengths))
        loss = lengths**2 * (1.001 - cosines.max(axis=0) ** 2) * np.exp(self._rng.normal(0, noise, len(lengths)))
        gone = np.argsort(loss)[:count]
        for a in gone:
            cosines[:, a] = -2
            b = np.argmax(cosines[a])
            X[:, b] = np.hypot(X[:, a], X[:, b])
        return np.delete(X, gone, axis=1)

    def fresh(self, width: int) -> Generator[None, None, Array | None]:
        """A factor from a random start."""
        values, vectors = (part[..., -self._block.rank :] for part in np.linalg.eigh(self._C))
        root = vectors * np.sqrt(np.abs(values))
        wanted = on_cliques(self._joined, self._cliques, np.zeros(len(root)), self._budget)
        for U in islice(reflections(root, wanted, width, self._rng, self._budget, rigid=True), 19, 400, 20):
            X = wanted(root @ U)
            if np.abs(X - root @ U).max() < 1e-3:
                break
            yield None
        return self._fitted(X, self._widened(X))

    def loosened(self, X: Array) -> Array:
        """A factor nearby with no tiny entry and few zeros, since each zero takes a freedom from the rounding."""
        allowed = self._widened(X)
        for floor in np.array([0.1, 0.01]) * self._C[self._joined].min() ** 0.5:
            if (fit := self._fitted(X, allowed, floor)) is not None:
                return fit
        for _ in range(3):
            fit = self._fitted(X + 0.05 * self._rng.random(X.shape), self._widened(X))
            X = X if fit is None else fit
        return next((fit for least in (1e-3, 1e-6) if (fit := self._fitted(X, least < X)) is not None), X)
