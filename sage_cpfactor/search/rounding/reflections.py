"""A nonnegative factor in floats, by Elser's reflect-reflect iteration, from one random start after another.

The factors of a matrix are its root times the matrices with orthonormal rows. The iteration reflects in turn in that
set and in the one of the factors that are wanted: those whose columns are nonnegative, and lie on cliques.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from ...algebra.floats import Array
from ...runtime import effort
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible

T = TypeVar("T")

# A run that will succeed mostly does so in a few hundred rounds. Later ones get longer, for the cases that need it.
_FIRST_ROUNDS, _MORE_ROUNDS = 300, 100
_SLOW_RUN = 3  # times as many rounds, for a factor with zeros
_UNPOLLED_RANK = 1200  # above this, one round takes so long that it runs in a child, which a deadline can end
# Squaring a matrix squares its condition. Below these ratios of eigenvalues, that costs some digits, or all.
_INEXACT, _SINGULAR = 1e-3, 1e-13


class Pace(NamedTuple):
    length: float  # of a step. 1 is the plain iteration
    kept: float  # the share of the distance to the wanted set that survives a round. Less is more damping


BOLD = Pace(1.7, 0.95)  # takes a quarter of the rounds of the plain iteration, where factors are plenty
MILD = Pace(1.2, 0.995)  # is better at finding a factor that is rigid, or nearly so


class Attempt:
    """One start. Its ``number`` counts from 0, and lets a search vary its settings from one attempt to the next."""

    def __init__(self, number: int, rng: np.random.Generator, budget: Budget) -> None:
        self.number, self.rng, self._budget = number, rng, budget

    def pick(self, settings: Sequence[T]) -> T:
        """The attempts take these in turn."""
        return settings[self.number % len(settings)]

    def reflections(
        self, root: Array, wanted: Callable[[Array], Array], width: int, pace: Pace, stride: int = 1
    ) -> Iterator[Array]:
        """U with ``width`` columns and orthonormal rows, such that ``root`` U approaches the ``wanted`` set.

        ``wanted`` maps a factor to a nearest one in that set. One U comes after every ``stride`` rounds. A caller
        that looks so seldom expects slow convergence, and gets a longer run.
        """
        n, rank = root.shape
        Z = np.abs(self.rng.standard_normal((n, width))) / np.sqrt(width)
        length = (_FIRST_ROUNDS + _MORE_ROUNDS * self.number) * (_SLOW_RUN if stride > 1 else 1)
        for rounds in range(1, length + 1):
            self._budget.spend(_round_cost(n, rank, width))
            X = wanted(Z)
            U = interruptible(partial(_orthonormal, root.T @ (2 * X - Z)), self._budget, quick=rank <= _UNPOLLED_RANK)
            Z = X + pace.kept * (Z - X + pace.length * (root @ U - X))
            if rounds % stride == 0:
                yield U


def attempts(name: str, seed: int, budget: Budget) -> Iterator[Attempt]:
    """The endless restarts of the search with this name. Each counts as a step."""
    rng = np.random.default_rng(seed)
    for number in count():
        budget.report(name, f"attempt {number + 1}")
        budget.step()
        yield Attempt(number, rng, budget)


def _round_cost(n: int, rank: int, width: int) -> float:
    return effort.eigenvalues(rank) + effort.product(n + 2 * rank, rank, width) + n * width / 100


def _orthonormal(M: Array) -> Array:
    """The nearest matrix with orthonormal rows. Unless M is badly conditioned, its Gram matrix is the faster way."""
    values, vectors = np.linalg.eigh(M @ M.T)
    if values[0] <= _SINGULAR * values[-1]:
        left, _, right = np.linalg.svd(M, full_matrices=False)
        return left @ right
    U = (vectors / np.sqrt(values)) @ vectors.T @ M
    if values[0] > _INEXACT * values[-1]:
        return U
    return 1.5 * U - 0.5 * (U @ U.T) @ U  # a step of Newton's method, which doubles the digits that are right
