"""Round a float factor to an exact one, within the face of the cone that the block's zeros or its range define.

Floats factor the block less eps E, where E is well inside that face. The rounded factor leaves a remainder close to
eps E, which ``remainder`` factors exactly.
"""

from math import log2
from typing import Any

import numpy as np

from ..._sage import QQ, ZZ
from ...algebra.floats import Array, UnitDiagonal
from ...algebra.matrices import Rows, cleared, from_rows
from ...checks.factorization import weighted_sum
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Terms
from . import remainder


class Face:
    """The block is L^T G L, where G is the block itself unless that is positive and nearly singular.

    In floats at unit diagonal, ``matrix`` is G, ``slack`` is E, and ``lift`` is L^T, or None for the identity.
    """

    def __init__(self, block: Block, budget: Budget) -> None:
        self._budget, self.G, self.scaling = budget, block.Q, block.scaling
        self.L: Rows | None = None
        self.lift: Array | None = None
        if block.is_positive and block.smallest_eigenvalue < 1e-7:
            self.L, self.G = block.lattice
            self.scaling = UnitDiagonal(self.G, budget)
            images, exponents = block.scaling.images(self.L)
            sizes = np.clip(np.add(exponents, self.scaling.shifts), -2000, 99)
            self.lift = images.T * np.ldexp(self.scaling.mantissas, sizes)
        self.matrix = self.scaling.matrix
        self.joined = np.ones(self.matrix.shape, dtype=bool) if block.is_positive else np.array(block.Q, dtype=bool)
        self._stars = remainder.stars(self.joined, budget)
        self.slack = remainder.model(self.joined, self._stars)
        # E is that model on a basis of nonnegative vectors, whose floats are the columns of `_axes`.
        if self.lift is None:
            self.slack /= np.outer(self.scaling.mantissas, self.scaling.mantissas)
        else:
            self._axes = self._around_the_centre(self.lift)
            self.slack = self._axes @ self.slack @ self._axes.T

    def _around_the_centre(self, lift: Array) -> Array:
        """Independent vectors for G that lift to nonnegative ones: the sum of the columns, nudged along each axis."""
        centre, scale = self.matrix @ lift.sum(axis=0), self.scaling.mantissas[:, None]
        bits = int(np.ceil(np.log2(((1 + len(centre) / 2) * np.abs(lift).max(axis=1) / (lift @ centre)).max()))) + 1
        digits = np.rint(np.ldexp(centre[:, None] * scale, bits))
        if np.abs(digits).max() > 2**32:
            raise OverflowError
        nudge = 0.5 / (np.abs(lift / scale.T) / (lift @ np.ldexp(centre, bits))[:, None]).max()
        # The sign keeps the basis far from singular.
        return (digits + max(1, int(nudge)) * np.diag(np.where(digits[:, 0] < 0, -1, 1))) / scale

    def _size(self, error: Array) -> float:
        """The largest entry of a matrix for G, on the basis in which E has ones."""
        if self.lift is None:
            return float(np.abs(error * np.outer(self.scaling.mantissas, self.scaling.mantissas)).max())
        return float(np.abs(np.linalg.solve(self._axes, np.linalg.solve(self._axes, error).T)).max())

    def fits(self, Y: Array, epsilon: float, share: float = 1 / 8) -> bool:
        """Whether Y Y^T is G - epsilon E, up to this share of epsilon."""
        self._budget.spend(20 + Y.size * len(Y) / 20000 + len(Y) ** 2 / 100)
        return self._size(Y @ Y.T - self.matrix + epsilon * self.slack) < share * epsilon

    def rounded(self, Y: Array, epsilon: float) -> Terms | None:
        """The terms of the block, from columns Y that :meth:`fits`, lie on cliques, and lift to nonnegative ones."""
        scaling, budget, r = self.scaling, self._budget, len(Y)
        scale = scaling.mantissas[:, None]
        for bits in range(max(0, int(-log2(epsilon)) + 2) if self.lift is None else 4, 53):
            close = np.ldexp(np.rint(np.ldexp(Y * scale, bits)), -bits) / scale
            if self.fits(close, epsilon, 1 / 4) and (self.lift is None or (self.lift @ close).min() > 0):
                break
        else:
            return None
        columns = [v for v in scaling.rounded(Y.T, bits) if any(v)]
        taken, denominator = weighted_sum([QQ.one()] * len(columns), columns, r, QQ, budget)
        R = [[(x << (2 * bits)) - y for x, y in zip(*rows)] for rows in zip(self.G, taken)]
        if self.L is not None:
            basis = from_rows(scaling.rounded(self._axes.T, 0))
            R, denominator = cleared(basis.inverse().transpose() * from_rows(R) * basis.inverse())
        terms = remainder.factor(R, scaling.shifts if self.L is None else [0] * r, self._stars, budget)
        if terms is None:
            return None
        vectors: list[Any] = [v for _, v in terms]
        if self.L is not None:
            stacked = from_rows(columns, QQ, r).stack(from_rows(vectors) * basis)
            columns, vectors = [], cleared(stacked * from_rows(self.L, ZZ))[0]
            if min(map(min, vectors)) < 0:
                return None
        vectors, weight = columns + vectors, QQ(4) ** -bits
        weights = [weight] * (len(vectors) - len(terms)) + [c * weight / denominator for c, _ in terms]
        return list(zip(weights, map(tuple, vectors)))
