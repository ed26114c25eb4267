"""The central path of a pair, in floats, with copositivity replaced by S[v] >= 0 for a pool of vectors that grows.

The variables u are those of y in an orthonormal basis, and one more, t >= 0, which is added to each slack at a high
price. With that and a wide box on u, the linear program has interior points whatever the pair is.
"""

import numpy as np
import scipy.linalg

from ...algebra.floats import Array, direction
from ...algebra.matrices import Point, primitive
from ...copositive.descent import low_points, settled
from ...runtime import effort
from ...runtime.budget import Budget
from ..cones import floats
from .pair import Pair

NOISE = 1e-14  # of a slack, relative to the largest entry of S

_NEWTON_STEPS = 60  # for one centre. Five are usual
_CENTRED = 0.5  # how far a product of a slack and its weight may be from the barrier parameter, as a part of it
_TO_THE_BOUNDARY = 0.9  # the part of that way which a step may go
_ROUNDS = 200  # of new vectors for one value of the barrier parameter. Under ten are usual
_PRESSED = 1e-5  # a part of the box, or of the price of t: a centre that leaves less is held back by it
_ROUNDING = 0.1  # the part of its violation that a vector may lose when it is rounded
_GRIDS = np.array([1, 2, 3, 4, 6, *(k * 10**e for e in range(1, 9) for k in (1, 3))], dtype=float)  # largest entries


class Path:
    """The rows of P must be independent. ``reach`` is the width of the box and the price of t, for data of size 1.

    Each constraint is a row of ``rows``, on (u, t, 1), with the slack ``s`` and the weight ``w``. First come the
    ``walls``, which are t >= 0 and the box, then the numbers of the pair, and then its ``vectors``.
    """

    def __init__(self, pair: Pair, lasting: list[Point], reach: float, budget: Budget) -> None:
        self.pair, self._reach, self._budget = pair, reach, budget
        self._random, self._upper = np.random.default_rng(0), np.triu_indices(pair.order)
        self.P, self.C, self.g = floats(pair.P), floats(pair.C), floats(pair.g)
        m = len(self.g)
        budget.spend(4 * effort.product(m, m, len(self.C)))
        Q, self._R = np.linalg.qr(self.P.T) if m else (self.P.T, np.zeros((0, 0)))
        self._origin = Q.T @ self.C
        rest = self.C - Q @ self._origin
        self.unit = max(np.abs(rest).max(initial=0), 1e-9 * np.abs(self.C).max(initial=0)) or 1.0
        self._slacks = np.column_stack([Q, np.zeros(len(Q)), rest / self.unit])  # takes (u, t, 1) to S/unit
        costs = np.linalg.solve(self._R.T, self.g)
        self.price = np.linalg.norm(costs) or 1.0  # the unit of the weights
        self._costs = np.append(costs / self.price, reach)

        box = np.column_stack([np.vstack([np.eye(m), -np.eye(m)]), np.zeros(2 * m), np.full(2 * m, reach)])
        numbers = self._slacks[pair.entries :] + np.eye(m + 2)[m]
        self.rows, self.walls = np.vstack([np.eye(m + 2)[m], box, numbers]), 1 + 2 * m
        self._first = len(self.rows)  # the row of the first vector
        self.z, self.mu = np.append(np.zeros(m), [2.0, 1.0]), 1.0
        self.s = self.rows @ self.z
        self.w = self.mu / self.s
        self.vectors: list[Point] = []
        self.points = np.zeros((0, pair.order))  # the vectors, on the simplex
        self.add(lasting)
        self._lasting = len(self.vectors)
        self.add(pair.units())
        self.centres: list[Array] = []  # the y of each value of the barrier parameter so far

    def y(self) -> Array:
        return np.linalg.solve(self._R, self.unit * self.z[:-2] - self._origin)

    def gap(self) -> float:
        """Between the values of the two programs on the pool."""
        return float(self.s @ self.w * self.unit * self.price)

    def weights(self) -> Array:
        """Those that X has on the numbers, and then on the ``points``."""
        return self.w[self.walls :] * self.price

    def is_pressed(self) -> bool:
        """Whether a wall holds the path back. Then a program is infeasible, or the reach is too short."""
        return bool(min(self.w[0], self.s[1 : self.walls].min(initial=np.inf)) < _PRESSED * self._reach)

    def forms(self, points: Array) -> Array:
        """The v v^T of these rows, as forms on the upper triangle."""
        i, j = self._upper
        return points[:, i] * points[:, j] * np.where(i == j, 1, 2)

    def on_pool(self, S: Array) -> Array:
        """For each slack that is a row of S, its numbers and then its values at the ``points``."""
        entries = self.pair.entries
        return np.concatenate([S[..., entries:], S[..., :entries] @ self.forms(self.points).T], axis=-1)

    def add(self, vectors: list[Point]) -> bool:
        """Returns whether any was new. Each starts with a positive slack, which the next steps make its true one."""
        known = set(self.vectors)
        new = [v for v in dict.fromkeys(vectors) if v not in known and self.is_allowed(v)]
        if not new:
            return False
        points = np.array([direction(v) for v in new])
        points /= points.sum(axis=1, keepdims=True)
        rows = self.forms(points) @ self._slacks[: self.pair.entries]
        rows[:, -2] = 1
        self._budget.spend(effort.product(len(new), *self._slacks.shape))
        s = np.maximum(np.abs(rows @ self.z), self.mu / self.w[self.walls :].max(initial=1))
        self.vectors += new
        self.points, self.rows = np.vstack([self.points, points]), np.vstack([self.rows, rows])
        self.s, self.w = np.append(self.s, s), np.append(self.w, self.mu / s)
        return True

    def is_allowed(self, v: Point) -> bool:
        support = [i for i, x in enumerate(v) if x]
        return bool(support) and min(v) >= 0 and not self.pair.apart[np.ix_(support, support)].any()

    def advance(self, factor: float, leniency: float) -> None:
        """Divide the barrier parameter by the factor, and go to a centre at which descent finds no violation.

        One that could change the value by at most ``leniency`` times the gap does not count.
        """
        self._thin()
        self.mu /= factor
        for _ in range(_ROUNDS):
            self._centre()
            harmless = leniency * (self.s @ self.w) / (self.w[self._first :].sum() or 1)
            if not self.add(self.violations(self._slacks @ self.z, self.z[-2] + harmless)):
                break
        self.centres.append(self.y())

    def _centre(self) -> None:
        """By primal-dual Newton steps, from a point that need not be feasible."""
        A, feasible = self.rows[:, :-1], [False, False]
        for _ in range(_NEWTON_STEPS):
            self._budget.spend(effort.product(len(A), A.shape[1], A.shape[1]) + effort.arrays(A.size, passes=40))
            s, w = self.s, self.w
            ratio, error = w / s, self.rows @ self.z - s
            pull = self.mu / s - ratio * error
            move = self._solved(A * np.sqrt(ratio)[:, None], A.T @ pull - self._costs)
            change = A @ move
            steps = change + error, pull - w - ratio * change
            lengths = [_TO_THE_BOUNDARY / max(_TO_THE_BOUNDARY, (-step / x).max()) for step, x in zip(steps, (s, w))]
            self.z[:-1] += lengths[0] * move
            self.s, self.w = s + lengths[0] * steps[0], w + lengths[1] * steps[1]
            feasible = [was or length == 1 for was, length in zip(feasible, lengths)]
            if all(feasible) and np.abs(self.s * self.w / self.mu - 1).max() < _CENTRED:
                return
        raise np.linalg.LinAlgError("the floats do not reach the central path")

    @staticmethod
    def _solved(B: Array, side: Array) -> Array:
        """The x with B^T B x = side. Near the end of the path, that product can be too ill-conditioned to form."""
        try:
            triangle = np.linalg.cholesky(B.T @ B).T
        except np.linalg.LinAlgError:
            triangle = np.linalg.qr(B, mode="r")
        return scipy.linalg.cho_solve((triangle, False), side, check_finite=False)

    def _thin(self) -> None:
        """Drop the vectors of least leverage. Each constraint adds to the gap, and to the cost of a step."""
        start = self._first + self._lasting
        excess = len(self.rows) - start - (3 * self.rows.shape[1] + self.pair.order)
        if excess > 0:
            self._budget.spend(4 * effort.product(len(self.rows), self.rows.shape[1], self.rows.shape[1]))
            Q = np.linalg.qr(self.rows[:, :-1] * np.sqrt(self.w / self.s)[:, None])[0]
            kept = np.ones(len(self.rows), dtype=bool)
            kept[start + np.argsort((Q[start:] ** 2).sum(axis=1))[:excess]] = False
            self.rows, self.s, self.w = self.rows[kept], self.s[kept], self.w[kept]
            self.points = self.points[kept[self._first :]]
            self.vectors = [v for v, stays in zip(self.vectors, kept[self._first :]) if stays]

    def violations(self, S: Array, ease: float = 0) -> list[Point]:
        """Short integer vectors near the local minima on the simplex at which this slack is below ``-ease``."""
        n, size = self.pair.order, np.abs(S[: self.pair.entries]).max(initial=0)
        if not size > 0:
            return []
        B = np.zeros((n, n))
        B[self._upper] = B.T[self._upper] = S[: self.pair.entries] / size
        B[self.pair.apart] = 2
        heaviest = np.argsort(-self.w[self._first :])[: self.rows.shape[1] + n]
        starts = np.vstack([np.eye(n), self._random.dirichlet(np.full(n, 0.3), n), self.points[heaviest]])
        level, found = -ease / size - NOISE, []
        for x in low_points(B, self._budget, starts):
            gradient = B @ x
            value = x @ gradient
            fall = 2 * (value - gradient.min())  # the most that is still to gain, where B is convex
            if fall > abs(value - level):
                value, x = settled(B, x, self._budget)
            if value < level:
                found += _rounded(B, _around(B, x, -value), -value)
        return found


def _around(B: Array, x: Array, rise: float) -> Array:
    """The local minimum x, and the points on the axes of its valley at which B has risen by so much.

    The next violations would be there, one after the other.
    """
    support = np.flatnonzero(x)
    if not rise:
        return x[None]
    centring = np.eye(len(support)) - 1 / len(support)
    curvatures, axes = np.linalg.eigh(centring @ B[support][:, support] @ centring)
    is_narrow = curvatures > rise
    moves = np.zeros((is_narrow.sum(), len(x)))
    moves[:, support] = (axes[:, is_narrow] * np.sqrt(rise / curvatures[is_narrow])).T
    return np.maximum(np.vstack([x, x + moves, x - moves]), 0)


def _rounded(B: Array, points: Array, depth: float) -> list[Point]:
    """Each on the coarsest grid that changes its value by a small part of the depth."""
    points = points / points.max(axis=1, keepdims=True)
    grids = np.rint(_GRIDS[:, None, None] * points)
    values, exact = (((X @ B) * X).sum(axis=-1) / X.sum(axis=-1) ** 2 for X in (grids, points))
    is_close = np.abs(values - exact) < _ROUNDING * depth
    is_close[-1] = True
    return list(map(primitive, grids[is_close.argmax(axis=0), np.arange(len(points))].tolist()))
