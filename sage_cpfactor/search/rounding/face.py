"""Round a float factor to an exact one, within the face of the cone that the block's zeros or its range define.

Floats factor the block less eps E, where E is well inside that face. The rounded factor leaves a remainder close to
eps E, which ``remainder`` factors exactly.
"""

from collections.abc import Generator
from math import ceil, log2

import numpy as np

from ..._sage import QQ, ZZ
from ...algebra.floats import Array, UnitDiagonal
from ...algebra.matrices import Rows, cleared, from_rows
from ...checks.factorization import weighted_sum
from ...runtime import effort
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Terms
from ..core.schedule import patiently
from . import remainder

# Times the order. With a least eigenvalue below that, the room for rounding would be lost in the floats' error.
_NEARLY_SINGULAR = 1e-12
FLOAT_LEEWAY = remainder.LEEWAY / 2  # the share of eps by which floats may miss. The other half is for rounding
# Binary exponents of the lift. Below the first a float is zero anyway. Far below the second the search is hopeless
# already, and cutting there keeps products finite. A wrong lift can only fail, as ``on_block`` is exact.
_SCALES = (-2000, 99)
_LONGEST_AXIS = 2**32  # products of two such entries would leave floats no digits to compare


class Face:
    """The block is L^T G L, where G is the block itself, and L is None, unless it is positive and nearly singular.

    In floats at unit diagonal, ``matrix`` is G, and ``slack`` is E.
    """

    def __init__(self, block: Block, budget: Budget) -> None:
        self._budget, self.G, self.scaling, self._joined = budget, block.Q, block.scaling, block.joined
        self.L: Rows | None = None
        if block.is_positive and block.smallest_eigenvalue < _NEARLY_SINGULAR * block.n:
            self.L, self.G = block.lattice
            self.scaling = UnitDiagonal(self.G, budget)
            self._joined = np.ones((len(self.G),) * 2, dtype=bool)
            images, exponents = block.scaling.images(self.L)
            sizes = np.clip(np.add(exponents, self.scaling.shifts), *_SCALES)
            self._lift = images.T * np.ldexp(self.scaling.mantissas, sizes)  # L^T in floats
        self.matrix = self.scaling.matrix
        self._stars = remainder.stars(self._joined, budget)
        # E is the remainder's model on a basis of vectors that lift to nonnegative ones: the unit vectors, or `_axes`.
        model = remainder.model(self._joined, self._stars)
        if self.L is None:
            self.slack = model / np.outer(self.scaling.mantissas, self.scaling.mantissas)
        else:
            self._axes = self._around_the_centre()
            self.slack = self._axes @ model @ self._axes.T

    def lifted(self, Y: Array) -> Array:
        """Float vectors for G as vectors for the block."""
        return Y if self.L is None else self._lift @ Y

    def room(self) -> float:
        """The largest eps for which G - eps E is semidefinite, and if G is the block, nonnegative."""
        root = np.linalg.cholesky(self.matrix)
        whitened = np.linalg.solve(root, np.linalg.solve(root, self.slack).T)
        most = 1 / np.linalg.eigvalsh(whitened)[-1]
        if self.L is None:
            most = min(most, (self.matrix[self._joined] / self.slack[self._joined]).min())
        return float(most)

    def _around_the_centre(self) -> Array:
        """Independent short vectors for G that lift to positive ones: a central one, nudged along each axis."""
        lift, scale = self._lift, self.scaling.mantissas[:, None]
        centre = self.matrix @ lift.sum(axis=0)  # it lifts to the sum of the block's columns
        # The centre is stretched by 2^bits and rounded. That moves each entry by up to 1/2, and a nudge moves one by 1.
        # Together they lower an entry of the lift by at most the `harm`, so that entry is made twice as large.
        harm = (1 + len(centre) / 2) * np.abs(lift).max(axis=1)
        bits = ceil(np.log2((harm / (lift @ centre)).max())) + 1
        digits = np.rint(np.ldexp(centre[:, None] * scale, bits))
        if np.abs(digits).max() > _LONGEST_AXIS:
            raise OverflowError
        # A longer nudge makes a better conditioned basis. It may take up to half of each entry of the centre's lift.
        heights = lift @ np.ldexp(centre, bits)
        taken_by_one = (np.abs(lift / scale.T) / heights[:, None]).max()
        nudge = max(1, int(0.5 / taken_by_one))
        signs = np.where(digits[:, 0] < 0, -1, 1)  # away from zero, which keeps the basis far from singular
        return (digits + nudge * np.diag(signs)) / scale

    def _size(self, error: Array) -> float:
        """The largest entry of a matrix for G, on the basis in which E is the model."""
        if self.L is None:
            return float(np.abs(error * np.outer(self.scaling.mantissas, self.scaling.mantissas)).max())
        return float(np.abs(np.linalg.solve(self._axes, np.linalg.solve(self._axes, error).T)).max())

    def fits(self, Y: Array, epsilon: float, share: float = FLOAT_LEEWAY) -> bool:
        """Whether Y Y^T is G - epsilon E, up to this share of epsilon."""
        self._budget.spend(effort.product(len(Y), Y.shape[1], len(Y)) + effort.arrays(len(Y) ** 2))
        return self._size(Y @ Y.T - self.matrix + epsilon * self.slack) < share * epsilon

    def terms(self, Y: Array, epsilon: float) -> Terms | None:
        """The terms of the block, from columns Y that :meth:`fits`, lie on cliques, and lift to nonnegative ones."""

        def is_close(Z: Array) -> bool:
            return self.fits(Z, epsilon, remainder.LEEWAY) and (self.L is None or self.lifted(Z).min() > 0)

        # On the unit vectors, a grid that is coarser than the leeway has no chance.
        first = max(0, int(-log2(remainder.LEEWAY * epsilon))) if self.L is None else 0
        rounding = self.scaling.coarsest_rounding(Y, is_close, first)
        if rounding is None:
            return None
        columns = rounding.vectors()
        rest = remainder_of(self.G, columns, rounding.bits, self._budget)
        terms = self._terms_of_remainder(rest)
        if terms is None:
            return None
        weight = QQ(4) ** -rounding.bits
        return self.on_block([(weight, v) for v in columns] + [(weight * c, v) for c, v in terms])

    def _terms_of_remainder(self, R: Rows) -> Terms | None:
        if self.L is None:
            return remainder.factor(R, self.scaling.shifts, self._stars, self._budget)
        axes = from_rows(self.scaling.exact_columns(self._axes, 0))
        R, denominator = cleared(axes.inverse().transpose() * from_rows(R) * axes.inverse())
        terms = remainder.factor(R, [0] * len(R), self._stars, self._budget)
        if terms is None:
            return None
        vectors, _ = cleared(from_rows([v for _, v in terms]) * axes)
        return [(c / denominator, tuple(v)) for (c, _), v in zip(terms, vectors)]

    def on_block(self, terms: Terms) -> Terms | None:
        """Terms of G as terms of the block, unless one of those has a negative entry."""
        if self.L is not None:
            vectors, _ = cleared(from_rows([v for _, v in terms], ZZ) * from_rows(self.L, ZZ))
            terms = [(c, tuple(v)) for (c, _), v in zip(terms, vectors)]
        return terms if all(min(v) >= 0 for _, v in terms) else None


def face_of(block: Block, budget: Budget) -> Generator[None, None, Face]:
    return patiently(lambda: Face(block, budget), budget, block.setup_effort)


def remainder_of(G: Rows, vectors: list[tuple[int, ...]], bits: int, budget: Budget) -> Rows:
    """4^bits G, less the sum of the v v^T."""
    budget.spend(effort.entries(50 * len(G) ** 2))  # with the check of the terms, which follows
    taken, _ = weighted_sum([QQ.one()] * len(vectors), vectors, len(G), QQ, budget)
    return [[(x << (2 * bits)) - y for x, y in zip(*rows)] for rows in zip(G, taken)]
