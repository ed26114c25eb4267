"""Exact rounding of a numerical factorization, for a matrix inside the cone, or inside the face of its rank.

Write Q = L^T G L with G of full rank. Floats find Y with G = Y Y^T and L^T Y > 0. That factor is moved to G - eps E,
where E is well inside the cone of some nonnegative vectors, and is rounded. What is left of G is close to eps E,
and factors exactly. This search can only say yes.
"""

from collections.abc import Generator
from itertools import count

import numpy as np

from ..._sage import QQ, ZZ, Scalar
from ...algebra.floats import Array, UnitDiagonal
from ...algebra.matrices import Rows, cleared, from_rows
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible
from ..core.block import Block
from ..core.finding import Finding, Search, Terms
from ..core.schedule import patiently
from . import remainder


class _Frame:
    """G at unit diagonal, with its Cholesky factor, and the floats ``lift`` that take those coordinates to Q's."""

    def __init__(self, block: Block, budget: Budget) -> None:
        self.L: Rows | None = None  # the identity, where Q itself is well conditioned
        self.G, self.scaling = block.Q, block.scaling
        lift = np.eye(block.n)
        if block.smallest_eigenvalue < 1e-7:
            self.L, self.G = block.lattice
            self.scaling = UnitDiagonal(self.G, budget)
            images, exponents = block.scaling.images(self.L)
            lift = images.T * np.ldexp(
                self.scaling.mantissas, np.clip(np.add(exponents, self.scaling.shifts), -2000, 99)
            )
        self.lift, self.rank = lift, len(self.G)
        self.cholesky = np.linalg.cholesky(self.scaling.matrix)

    def rounded(self, columns: Array, bits: int) -> Rows:
        """The columns as integer vectors for G, whose entries are 2^bits times too large."""
        return self.scaling.rounded(columns.T, bits)


def search(block: Block, budget: Budget) -> Search:
    """The block must have no zero entry."""
    frame = yield from patiently(lambda: _Frame(block, budget), budget, 1e5 + block.n**3)
    rng = np.random.default_rng(block.seed)
    for attempt in count():
        budget.report("interior", f"attempt {attempt + 1}")
        budget.step()
        width = int(frame.rank * (1.5, 2, 3)[attempt % 3]) + 1 + attempt // 3
        margin = (0.1, 0.02, 0.003, 0.0003)[attempt % 4]
        rotation = yield from _reflections(frame.lift @ frame.cholesky, width, margin, 300 * (2 + attempt), rng, budget)
        if rotation is not None:
            budget.report("interior", f"attempt {attempt + 1}, rounding")
            quick = block.n <= 40 and max(block.scaling.shifts) < 500
            terms = interruptible(lambda U=rotation: _round(frame, U, budget), budget, quick=quick)  # type: ignore[misc]
            budget.spend(2000 + 20 * block.n**2)
            if terms is not None:
                yield Finding("interior", terms)


def _reflections(
    X: Array, width: int, margin: float, limit: int, rng: np.random.Generator, budget: Budget
) -> Generator[None, None, Array | None]:
    """Find U with orthonormal rows and XU > 0, by Elser's relaxed reflect-reflect iteration."""
    n, r = X.shape
    floor = margin / np.sqrt(width)

    def nearest(Z: Array) -> Array:
        left, _, right = np.linalg.svd(X.T @ Z, full_matrices=False)
        return left @ right

    Z = np.abs(rng.standard_normal((n, width))) / np.sqrt(width)
    for iteration in range(limit):
        positive = np.maximum(Z, floor)
        budget.spend(25 + r * width / 10 + (n + 4 * r) * r * width / 8000)
        U = interruptible(lambda Z=2 * positive - Z: nearest(Z), budget, quick=r <= 600)  # type: ignore[misc]
        factor = X @ U
        if factor.min() > floor / 4:
            return U
        Z += factor - positive
        if iteration % 20 == 19:
            yield None
    return None


def _basis(frame: _Frame, Y: Array) -> tuple[Array, Rows] | None:
    """Independent vectors for G that lift to nonnegative ones: one central vector, nudged along each axis."""
    r = frame.rank
    if frame.L is None:
        return np.diag(1 / frame.scaling.mantissas), frame.rounded(np.diag(1 / frame.scaling.mantissas), 0)
    centre = Y.mean(axis=1)
    bits = int(np.ceil(np.log2(((1 + r / 2) * np.abs(frame.lift).max(axis=1) / (frame.lift @ centre)).max()))) + 1
    if bits > 30:
        return None
    scale = frame.scaling.mantissas[:, None]
    digits = np.rint(np.ldexp(centre[:, None] * scale, bits))
    nudge = 0.5 / (np.abs(frame.lift / scale.T) / (frame.lift @ np.ldexp(centre, bits))[:, None]).max()
    # The sign keeps the basis far from singular.
    B = (digits + max(1, int(nudge)) * np.diag(np.where(digits[:, 0] < 0, -1, 1))) / scale
    return B, frame.rounded(B, 0)


def _round(frame: _Frame, U: Array, budget: Budget) -> Terms | None:
    r, F = frame.rank, frame.cholesky
    basis = _basis(frame, F @ U)
    if basis is None:
        return None
    B, exact_basis = basis
    whitened = np.linalg.solve(F, B)
    values, vectors = np.linalg.eigh(whitened @ (1 + remainder.diagonal_weight(r) * np.eye(r)) @ whitened.T)
    least = (frame.lift @ F @ U).min()
    epsilon = 0.5 / values[-1]
    for _ in range(40):
        Y = F @ (vectors * np.sqrt(1 - epsilon * values)) @ vectors.T @ U
        if (frame.lift @ Y).min() > least / 2:
            break
        epsilon /= 2
    inverse, scale = np.linalg.inv(B), frame.scaling.mantissas[:, None]
    for bits in range(4, 52, 2):
        close = np.ldexp(np.rint(np.ldexp(Y * scale, bits)), -bits) / scale
        noise = inverse @ (close @ close.T - Y @ Y.T) @ inverse.T
        if np.abs(noise).max() < epsilon / 5 and (frame.lift @ close).min() > least / 4:
            return _exact_terms(frame, frame.rounded(Y, bits), QQ(4) ** -bits, exact_basis, budget)
    return None


def _exact_terms(frame: _Frame, columns: Rows, weight: Scalar, basis: Rows, budget: Budget) -> Terms | None:
    Y, B = from_rows(columns, ZZ), from_rows(basis, ZZ)
    inverse = B.change_ring(QQ).inverse()
    rest = remainder.factor(inverse.transpose() * (from_rows(frame.G) - weight * (Y.transpose() * Y)) * inverse, budget)
    if rest is None:
        return None
    if frame.L is None:
        steps = [row[i] for i, row in enumerate(basis)]
        vectors = columns + [[x and x * step for x, step in zip(v, steps)] for _, v in rest]
    else:
        vectors = cleared(Y.stack(from_rows([v for _, v in rest], ZZ) * B) * from_rows(frame.L, ZZ))[0]
    if min(map(min, vectors)) < 0:
        return None
    return list(zip([weight] * len(columns) + [c for c, _ in rest], map(tuple, vectors)))
