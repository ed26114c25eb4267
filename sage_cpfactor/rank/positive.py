"""For a positive block: as many exact terms as a positive float factor has columns.

Wedderburn's step takes v v^T / R[w] off a semidefinite R, with v = Rw. That lowers the rank by one for any w, so w can
be rounded freely. In floats it only turns the factor a little, and it is simulated there to find the shortest w that
keeps the factor positive. The exact numbers then grow by the length of one w in each step.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count, islice
from typing import Any

import numpy as np
from gmpy2 import divexact, mpz

from .._sage import QQ, ZZ
from ..algebra.floats import Array
from ..algebra.matrices import Point, Rows, cleared, dot, from_rows, primitive
from ..checks.factorization import weighted_sum
from ..runtime.budget import Budget
from ..search.core.finding import Terms
from ..search.core.schedule import patiently
from ..search.rounding.face import Face
from ..search.rounding.reflections import reflections
from .standing import Standing

_FLOORS = (0.2, 0.04, 5e-3, 5e-4, 3e-5)  # a factor that is well inside the orthant gives short numbers
_LENGTHS = np.unique(np.rint(1.25 ** np.arange(150)))


def search(standing: Standing, budget: Budget) -> Iterator[None]:
    block = standing.block
    if not block.is_positive:
        return
    face = yield from patiently(lambda: Face(block, budget), budget, 1e5 + block.n**3)
    root, lift = np.linalg.cholesky(face.matrix), np.eye(block.n) if face.lift is None else face.lift
    lifted, rng = lift @ root, np.random.default_rng(block.seed)
    for attempt in count():
        width = standing.aim if attempt < len(_FLOORS) or attempt % 2 else standing.width(rng.random())
        budget.report("positive factors", f"attempt {attempt + 1}, with {width} columns")
        floor = block.scaling.matrix.min() * _FLOORS[attempt % len(_FLOORS)] / np.sqrt(width)
        steps = reflections(lifted, partial(np.maximum, floor), width, rng, budget, rigid=attempt % 3 == 2)
        for iteration, U in enumerate(islice(steps, 300 + 100 * attempt), 1):
            if (lifted @ U).min() > floor / 4:
                standing.offer(_rounded(face, lift, root @ U, budget))
                break
            if iteration % 10 == 0:
                yield None
        yield None


def _rounded(face: Face, lift: Array, Y: Array, budget: Budget) -> Terms | None:
    """The terms of the block, from a factor Y of the face's matrix whose lift is positive."""
    G, terms, bits = face.G, [], 0
    if Y.shape[1] > len(Y):
        extra, Y, bits = _square(face, lift, Y, budget)
        terms = [(QQ.one(), tuple(v)) for v in face.scaling.rounded(extra.T, bits) if any(v)]
        taken, _ = weighted_sum([c for c, _ in terms], [v for _, v in terms], len(G), QQ, budget)
        G = [[(x << (2 * bits)) - y for x, y in zip(*rows)] for rows in zip(G, taken)]
    top = max(face.scaling.shifts)
    directions = [
        primitive(int(x) << (top - shift) for x, shift in zip(w, face.scaling.shifts))
        for w in _directions(lift, Y, face.scaling.mantissas, budget)
    ]
    terms += _eliminated(G, directions, budget)
    vectors: list[Any] = [v for _, v in terms]
    if face.L is not None:
        vectors = cleared(from_rows(vectors, ZZ) * from_rows(face.L, ZZ))[0]
    if len(directions) < len(G) or min(map(min, vectors)) < 0 or min(c for c, _ in terms) <= 0:
        return None
    return [(c / 4**bits, tuple(v)) for (c, _), v in zip(terms, vectors)]


def _square(face: Face, lift: Array, Y: Array, budget: Budget) -> tuple[Array, Array, int]:
    """Round all but a basis of the columns. Return those, a square factor of what they leave, and their bits."""
    from scipy.linalg import qr

    order = qr(np.linalg.solve(np.linalg.cholesky(face.matrix), Y), mode="r", pivoting=True)[1]
    kept, extra = np.split(Y[:, order], [len(Y)], axis=1)
    scale, margin = face.scaling.mantissas[:, None], (lift @ Y).min()
    for bits in budget.metered(range(53), 100 + Y.size * len(Y) / 1000):
        close = np.ldexp(np.rint(np.ldexp(extra * scale, bits)), -bits) / scale
        if np.linalg.eigvalsh(rest := face.matrix - close @ close.T)[0] > 0 and (lift @ close).min() >= 0:
            left, _, right = np.linalg.svd(np.linalg.solve(root := np.linalg.cholesky(rest), kept))
            if (lift @ root @ left @ right).min() > margin / 2:
                return close, root @ left @ right, bits
    return close, kept, bits


def _directions(lift: Array, Y: Array, mantissas: Array, budget: Budget) -> Iterator[Array]:
    """The w, without their shifts. With R = Y Y^T, the step takes off the column Y u, where u is Y^T w at length 1."""
    while k := Y.shape[1]:
        duals, X = np.linalg.pinv(Y.T, rcond=0) / mantissas[:, None], lift @ Y
        a = int(np.argmin(np.abs(duals).max(axis=0)))
        for length in budget.metered(_LENGTHS, 20 + X.size / 100):
            w = np.rint(duals[:, a] * (length / np.abs(duals[:, a]).max()))
            u = (w * mantissas) @ Y
            u /= np.linalg.norm(u)
            mirror = u + (np.arange(k) == a)  # the reflection in it swaps u and -e_a, and hardly moves the other axes
            others = np.delete(X - np.outer(X @ mirror, mirror / mirror[a]), a, axis=1)
            if u[a] > 0 and (X @ u).min() > 1e-3 * X.min() and (k == 1 or others.min() > X.min() * k / (k + 2)):
                break
        else:
            return
        yield w
        Y = np.delete(Y - np.outer(Y @ mirror, mirror / mirror[a]), a, axis=1)


def _eliminated(G: Rows, directions: Sequence[Point], budget: Budget) -> Terms:
    """Wedderburn's steps without fractions, as in Bareiss's elimination: what is left of G is R/D.

    EXAMPLES::

        >>> _eliminated([[2, 1], [1, 2]], [(1, 1), (1, 0)], Budget())
        [(1/6, (3, 3)), (1/18, (3, -3))]
    """
    R, D, terms = [list(map(mpz, row[: i + 1])) for i, row in enumerate(G)], mpz(1), []
    for w in directions:
        v = [dot(row, w) + dot((later[i] for later in R[i + 1 :]), w[i + 1 :]) for i, row in enumerate(R)]
        p = dot(v, w)
        rows = budget.metered(zip(R, v), len(G) * (0.4 + (p.bit_length() / 2500) ** 1.5))
        R = [[divexact(p * r - x * y, D) for r, y in zip(row, v)] for row, x in rows]
        terms.append((1 / QQ(int(p * D)), tuple(map(int, v))))
        D = p
    return terms
