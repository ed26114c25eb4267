"""For a block with zeros, or on the boundary: float factors with fewer columns, which ``peeling`` makes exact."""

from collections.abc import Generator, Iterator
from itertools import count, islice

import numpy as np

from .._sage import QQ
from ..algebra.floats import Array
from ..runtime.budget import Budget
from ..search.core.block import Block
from ..search.core.schedule import patiently
from ..search.rounding.reflections import MOST_CLIQUES, on_cliques, reflections
from .fitting import MOST_UNKNOWNS, fitted
from .peeling import peeled
from .standing import Standing


def search(standing: Standing, budget: Budget) -> Iterator[None]:
    block = standing.block
    cliques = yield from patiently(lambda: list(islice(block.maximal_cliques(), MOST_CLIQUES + 1)), budget, 1e6)
    factors = _Factors(block, cliques, budget)
    if standing.lower * min(map(len, cliques)) > MOST_UNKNOWNS:
        return
    for attempt in count():
        budget.report("fewer terms", f"attempt {attempt + 1}")
        if attempt % 2:
            found = yield from factors.fresh(standing.aim if attempt % 4 == 1 else standing.width(factors.rng.random()))
        else:
            found = yield from factors.descent(factors.of(standing, attempt % 4 == 0), standing.aim, 4 + attempt // 2)
        # The narrowest factor may be irrational by force. A wider one has more freedom.
        for X in (found[-k] for k in (1, 2, 3, 5, 9, 17) if k <= len(found)):
            if X.shape[1] < standing.upper:
                standing.offer((yield from peeled(block, factors.loosened(X), factors.rng, budget)))
        yield None


class _Factors:
    """Float factors of one block, at unit diagonal."""

    def __init__(self, block: Block, cliques: list[list[int]], budget: Budget) -> None:
        self.rng, self._block, self._budget = np.random.default_rng(block.seed), block, budget
        self._C, self._joined, self._cliques = block.scaling.matrix, np.array(block.Q, dtype=bool), cliques

    def of(self, standing: Standing, first: bool) -> Array:
        terms = standing.on_block(first)
        images, exponents = self._block.scaling.images([v for _, v in terms])
        return images.T * np.sqrt([float(c * QQ(4) ** e) for (c, _), e in zip(terms, exponents)])

    def _widened(self, X: Array) -> Array:
        """For each column, a maximal clique that holds its largest entries, and is otherwise random."""
        self._budget.spend(30 + 15 * max(map(len, self._cliques)) + X.size / 10)
        columns, allowed = np.arange(X.shape[1]), np.zeros(X.shape, dtype=bool)
        waiting = X + 1e-12 * (1 + self.rng.random(X.shape))
        while waiting.any():
            best = waiting.argmax(axis=0)
            allowed[best, columns] |= waiting[best, columns] > 0
            waiting[best, columns] = 0
            waiting *= self._joined[:, best]
        return allowed

    def _fitted(self, X: Array, allowed: Array, floor: float = 0) -> Array | None:
        if allowed.sum() > MOST_UNKNOWNS:
            return None
        fit = fitted(self._C, self._block.rank, X, allowed, self._budget, floor)
        return None if fit is None else fit[:, fit.max(axis=0) > 1e-9]

    def descent(self, X: Array, aim: int, patience: int) -> Generator[None, None, list[Array]]:
        """Ever narrower factors. Each time, a column that is short or is like another is merged into that one."""
        found, failures = [], 0
        while X.shape[1] > aim and failures < patience:
            lengths = np.linalg.norm(X, axis=0)
            cosines = (X / lengths).T @ (X / lengths) - np.eye(len(lengths))
            loss = lengths**2 * (1.001 - cosines.max(axis=0) ** 2)
            a = int(np.argmin(loss * np.exp(self.rng.normal(0, 0.3 + failures, len(loss)))))
            trial, b = X.copy(), int(np.argmax(cosines[a]))
            trial[:, b] = np.hypot(X[:, a], X[:, b])
            trial = np.delete(trial, a, axis=1)
            if (fit := self._fitted(trial, self._widened(trial))) is None:
                failures += 1
            else:
                found.append(X := fit)
                failures = 0
            yield None
        return found

    def fresh(self, width: int) -> Generator[None, None, list[Array]]:
        """One factor from a random start, or none."""
        values, vectors = (part[..., -self._block.rank :] for part in np.linalg.eigh(self._C))
        root = vectors * np.sqrt(np.abs(values))
        wanted = on_cliques(self._joined, self._cliques, np.zeros(len(root)), self._budget)
        for U in islice(reflections(root, wanted, width, self.rng, self._budget, rigid=True), 19, 400, 20):
            X = wanted(root @ U)
            if np.abs(X - root @ U).max() < 1e-3:
                break
            yield None
        fit = self._fitted(X, self._widened(X))
        return [] if fit is None else [fit]

    def loosened(self, X: Array) -> Array:
        """A factor nearby with no tiny entry and few zeros, since each zero takes a freedom from the rounding."""
        allowed = self._widened(X)
        for floor in np.array([0.1, 0.01]) * self._C[self._joined].min() ** 0.5:
            if (fit := self._fitted(X, allowed, floor)) is not None:
                return fit
        for _ in range(3):
            fit = self._fitted(X + 0.05 * self.rng.random(X.shape), self._widened(X))
            X = X if fit is None else fit
        return next((fit for least in (1e-3, 1e-6) if (fit := self._fitted(X, least < X)) is not None), X)
