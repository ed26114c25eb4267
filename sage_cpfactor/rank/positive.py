"""For a positive block: as many exact terms as a positive float factor has columns.

Wedderburn's step takes v v^T / R[w] off a semidefinite R, with v = Rw. That lowers the rank by one for any w, so w can
be rounded freely. In floats it only turns the factor a little, and it is simulated there to find the shortest w that
keeps the factor positive. The exact numbers then grow by the length of one w in each step.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from gmpy2 import mpz

from .._sage import QQ
from ..algebra.floats import Array, Rounding
from ..algebra.matrices import Point, Rows, dot, primitive
from ..algebra.pivoting import eliminated
from ..runtime import effort
from ..runtime.budget import Budget
from ..search.core.finding import Terms
from ..search.rounding.face import Face, face_of, remainder_of
from ..search.rounding.reflections import BOLD, MILD, attempts
from .known import KnownBounds

# How far the attempts push the factor into the orthant, as a share of the most possible. Far gives short numbers.
_FLOORS = (0.2, 0.04, 5e-3, 5e-4, 3e-5)
_PACES = (BOLD, BOLD, MILD)  # three of them and five floors, so that each pair comes up
_FLOOR_REACHED = 1 / 4  # of the floor. That much of a margin already survives the rounding
_LENGTHS = np.unique(np.rint(1.25 ** np.arange(150)))  # for w, in steps of a third of a bit, up to what floats hold
_LAST_MARGIN = 1e-3  # a column that is taken off needs only be positive, so this share of the factor's margin will do


def search(known: KnownBounds, budget: Budget) -> Iterator[None]:
    block = known.block
    if not block.is_positive:
        return
    face = yield from face_of(block, budget)
    root = np.linalg.cholesky(face.matrix)
    lifted = face.lifted(root)
    for attempt in attempts("positive factors", block.seed, budget):
        # Each floor gets a try at the aim. After that, every other attempt settles for less.
        is_ambitious = attempt.number < len(_FLOORS) or attempt.number % 2
        width = known.aim if is_ambitious else known.width(attempt.rng.random())
        floor = block.scaling.matrix.min() * attempt.pick(_FLOORS) / np.sqrt(width)
        for U in attempt.reflections(lifted, partial(np.maximum, floor), width, attempt.pick(_PACES)):
            if (lifted @ U).min() > _FLOOR_REACHED * floor:
                known.offer(_exact_terms(face, root @ U, budget))
                break
            yield None
        yield None


def _exact_terms(face: Face, Y: Array, budget: Budget) -> Terms | None:
    """The terms of the block, from a factor Y of the face's matrix whose lift is positive."""
    G, extra, bits = face.G, [], 0
    if Y.shape[1] > len(Y):
        if (squared := _square(face, Y, budget)) is None:
            return None
        rounding, Y = squared
        extra, bits = rounding.vectors(), rounding.bits
        G = remainder_of(G, extra, bits, budget)
    shifts, top = face.scaling.shifts, max(face.scaling.shifts)
    directions = [primitive(int(x) << (top - s) for x, s in zip(w, shifts)) for w in _directions(face, Y, budget)]
    if len(directions) < len(G):
        return None
    terms = [(QQ.one(), v) for v in extra] + _wedderburn(G, directions, budget)
    return face.on_block([(c / 4**bits, v) for c, v in terms]) if all(c > 0 for c, _ in terms) else None


def _square(face: Face, Y: Array, budget: Budget) -> tuple[Rounding, Array] | None:
    """Round all but a basis of the columns. Return that rounding, and a square factor of what it leaves."""
    from scipy.linalg import qr

    order = qr(np.linalg.solve(np.linalg.cholesky(face.matrix), Y), mode="r", pivoting=True)[1]
    kept, extra = np.split(Y[:, order], [len(Y)], axis=1)
    margin = face.lifted(Y).min()

    def nearest_factor(close: Array) -> Array:
        """That of the rest which is nearest to the kept columns, as in the problem of Procrustes."""
        root = np.linalg.cholesky(face.matrix - close @ close.T)
        left, _, right = np.linalg.svd(np.linalg.solve(root, kept))
        return root @ left @ right

    def is_close(close: Array) -> bool:
        budget.spend(3 * effort.eigenvalues(len(Y)))
        is_definite = np.linalg.eigvalsh(face.matrix - close @ close.T)[0] > 0
        return is_definite and face.lifted(close).min() >= 0 and face.lifted(nearest_factor(close)).min() > margin / 2

    rounding = face.scaling.coarsest_rounding(extra, is_close)
    return None if rounding is None else (rounding, nearest_factor(rounding.close))


def _directions(face: Face, Y: Array, budget: Budget) -> Iterator[Array]:
    """The w, without their shifts. With R = Y Y^T, the step takes off the column Y u, where u is Y^T w at length 1."""
    mantissas = face.scaling.mantissas
    while k := Y.shape[1]:
        X = face.lifted(Y)
        duals = np.linalg.pinv(Y.T, rcond=0) / mantissas[:, None]  # column a is the w that takes off just column a
        a = int(np.argmin(np.abs(duals).max(axis=0)))
        # The product of these ratios is about 2/n^2, so the last step still has a margin that floats can see.
        kept_margin = X.min() * k / (k + 2)
        for length in budget.metered(_LENGTHS, effort.arrays(X.size)):
            w = np.rint(duals[:, a] * (length / np.abs(duals[:, a]).max()))
            u = (w * mantissas) @ Y
            u /= np.linalg.norm(u)
            is_positive = u[a] > 0 and (X @ u).min() > _LAST_MARGIN * X.min()
            if is_positive and _others(X, u, a).min(initial=np.inf) > kept_margin:
                break
        else:
            return
        yield w
        Y = _others(Y, u, a)


def _others(Y: Array, u: Array, a: int) -> Array:
    """A factor of what is left after the column Y u, which is close to Y without its column a."""
    mirror = u + (np.arange(len(u)) == a)  # the reflection in it swaps u and -e_a, and hardly moves the other axes
    return np.delete(Y - np.outer(Y @ mirror, mirror / mirror[a]), a, axis=1)


def _wedderburn(G: Rows, directions: Sequence[Point], budget: Budget) -> Terms:
    """The steps without fractions, as in Bareiss's elimination: what is left of G is R/D, by its lower triangle.

    EXAMPLES::

        >>> _wedderburn([[2, 1], [1, 2]], [(1, 1), (1, 0)], Budget())
        [(1/6, (3, 3)), (1/18, (3, -3))]
    """
    R, D, terms = [list(map(mpz, row[: i + 1])) for i, row in enumerate(G)], mpz(1), []
    for w in directions:
        v = [dot(row, w) + dot((later[i] for later in R[i + 1 :]), w[i + 1 :]) for i, row in enumerate(R)]
        p = dot(v, w)
        rows = budget.metered(zip(R, v), effort.entries(len(G), p.bit_length()) + effort.fractions(len(G)))
        R = [eliminated(row, v, p, x, D) for row, x in rows]
        terms.append((1 / QQ(int(p * D)), tuple(map(int, v))))
        D = p
    return terms
