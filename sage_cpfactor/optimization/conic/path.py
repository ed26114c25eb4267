"""The central path of a pair, in floats, with copositivity replaced by S[v] >= 0 for a pool of vectors that grows.

The variables u are those of y in an orthonormal basis, and one more, t >= 0, which is added to each slack at a high
price. With that and a wide box on u, the linear program has interior points whatever the pair is.
"""

import numpy as np
import scipy.linalg

from ...algebra.floats import Array, direction
from ...algebra.matrices import Point, primitive
from ...copositive.leaves.descent import low_points, settled
from ...runtime import effort
from ...runtime.budget import Budget
from ..rationals import floats
from .pair import Pair

NOISE = 1e-14  # of a slack, relative to the largest entry of S
LENIENCY = 0.3  # the part of the gap that violations may be worth, until a slack is to be proved

_FIRST_REACH = 10.0  # in a small box the first vectors are found cheaply. Each next box is so many times as wide
_FIRST_EASE = 2.0  # the first t, which is more than any slack of size 1 can lack
_SMALLEST_UNIT = 1e-9  # as a part of C. What is left of C below that, once y has moved, is rounding
_NEWTON_STEPS = 300  # for one centre. Five are usual, but new vectors that cut deep take many
_CENTRED = 0.5  # how far a product of a slack and its weight may be from the barrier parameter, as a part of it
_TO_THE_BOUNDARY = 0.9  # the part of that way which a step may go
_ROUNDS = 400  # of new vectors for one value of the barrier parameter. A hundred variables take up to a hundred
_PRESSED = 1e-5  # a part of the box, or of the price of t: a centre that leaves less is held back by it
_KEPT_PER_VARIABLE = 3  # vectors, when the pool is thinned. With fewer, the same ones have to be found again
_BARRED = 2  # the entry for two indices that are apart, where all others are at most 1
_SPARSITY = 0.3  # of the random starts, as Dirichlet's parameter: most of their weight is on a few indices
_ENOUGH = 12  # new vectors for one round. More cost more to find than they save rounds
_ROUNDING = 0.1  # the part of its violation that a vector may lose when it is rounded
_GRIDS = np.array([1, 2, 3, 4, 6, *(k * 10**e for e in range(1, 9) for k in (1, 3))], dtype=float)  # largest entries


class Path:
    """The rows of P must be independent. ``reach`` is the width of the box and the price of t, for data of size 1.

    Each constraint is a row of ``rows``, on z = (u, t, 1), with the slack ``s`` and the weight ``w``. First come the
    ``walls``, which are t >= 0 and the box, then the numbers of the pair, and then its ``vectors``. The ``lasting``
    vectors are the first of those, and are never dropped.
    """

    def __init__(self, pair: Pair, lasting: list[Point], reach: float, budget: Budget) -> None:
        self.pair, self._budget = pair, budget
        self._random, self._upper = np.random.default_rng(0), np.triu_indices(pair.order)
        self.P, self.C, self.g = floats(pair.P), floats(pair.C), floats(pair.g)
        m = len(self.g)

        budget.spend(4 * effort.product(m, m, len(self.C)))
        Q, self._R = np.linalg.qr(self.P.T) if m else (self.P.T, np.zeros((0, 0)))
        self._origin = Q.T @ self.C
        rest = self.C - Q @ self._origin
        self.unit = max(np.abs(rest).max(initial=0), _SMALLEST_UNIT * np.abs(self.C).max(initial=0)) or 1.0
        self._slacks = np.column_stack([Q, np.zeros(len(Q)), rest / self.unit])  # takes z to S/unit

        self._reach = _FIRST_REACH
        costs = np.linalg.solve(self._R.T, self.g)
        self.price = np.linalg.norm(costs) or 1.0  # the unit of the weights
        self._costs = np.append(costs / self.price, self._reach)

        t = np.eye(m + 2)[m]
        box = np.column_stack([np.vstack([np.eye(m), -np.eye(m)]), np.zeros(2 * m), np.full(2 * m, self._reach)])
        self.rows = np.vstack([t, box, self._slacks[pair.entries :] + t])
        self.walls, self._first_vector = 1 + len(box), len(self.rows)
        self.z, self.mu = np.append(np.zeros(m), [_FIRST_EASE, 1]), 1.0
        self.s = self.rows @ self.z
        self.w = self.mu / self.s

        self.vectors: list[Point] = []
        self.points = np.zeros((0, pair.order))  # the vectors, on the simplex
        self.add(lasting)
        self._lasting = len(self.vectors)
        self.add(pair.units())

        self.centres: list[Array] = []  # the y of each value of the barrier parameter so far
        while self._reach < reach:
            self._go_to_centre(LENIENCY)
            self._widen()
        self.advance(1, 0)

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

    def on_pool(self, S: Array) -> Array:
        """For each slack that is a row of S, its numbers and then its values at the ``points``."""
        entries = self.pair.entries
        return np.concatenate([S[..., entries:], S[..., :entries] @ forms(self.points).T], axis=-1)

    def add(self, vectors: list[Point]) -> bool:
        """Returns whether any was new. Each starts with a positive slack, which the next steps make its true one."""
        known = set(self.vectors)
        new = [v for v in dict.fromkeys(vectors) if v not in known and self.pair.allows(v)]
        if not new:
            return False
        points = np.array([direction(v) for v in new])
        points /= np.abs(points).sum(axis=1, keepdims=True)
        self._budget.spend(effort.product(len(new), *self._slacks.shape))
        rows = forms(points) @ self._slacks[: self.pair.entries]
        rows[:, -2] = 1  # the coefficient of t
        least = self.mu / self.w[self.walls :].max(initial=1)
        s = np.maximum(np.abs(rows @ self.z), least)
        self.vectors += new
        self.points, self.rows = np.vstack([self.points, points]), np.vstack([self.rows, rows])
        self.s, self.w = np.append(self.s, s), np.append(self.w, self.mu / s)
        return True

    def advance(self, factor: float, leniency: float) -> None:
        """Divide the barrier parameter by the factor, and go to a centre at which descent finds no violation.

        One that could change the value by at most ``leniency`` times the gap does not count.
        """
        self.mu /= factor
        self._go_to_centre(leniency)
        self.centres.append(self.y())

    def _widen(self) -> None:
        box = slice(1, self.walls)
        self._reach *= _FIRST_REACH
        self._costs[-1] = self.rows[box, -1] = self._reach
        self.s[box] = self.rows[box] @ self.z
        self.w[box] = self.mu / self.s[box]

    def _go_to_centre(self, leniency: float) -> None:
        self._thin()
        leniency = 0 if self.pair.is_relaxed else leniency  # eigenvectors are cheap
        for _ in range(_ROUNDS):
            self._newton()
            harmless = leniency * (self.s @ self.w) / (self.w[self._first_vector :].sum() or 1)
            if not self.add(self.violations(self._slacks @ self.z, self.z[-2] + harmless)):
                return

    def _newton(self) -> None:
        """Primal-dual steps to the centre of the pool as it is, from a point that need not be feasible."""
        A = self.rows[:, :-1]
        has_slacks = has_weights = False  # a full step makes the one or the other satisfy its equations for good
        for _ in range(_NEWTON_STEPS):
            self._budget.spend(effort.product(len(A), A.shape[1], A.shape[1]) + effort.arrays(A.size, passes=10))
            ratio, error = self.w / self.s, self.rows @ self.z - self.s
            pull = self.mu / self.s - ratio * error
            move = _normal_solution(A * np.sqrt(ratio)[:, None], A.T @ pull - self._costs)
            change = A @ move
            slack_step, weight_step = change + error, pull - self.w - ratio * change
            slack_length, weight_length = _length(self.s, slack_step), _length(self.w, weight_step)

            self.z[:-1] += slack_length * move
            self.s = self.s + slack_length * slack_step
            self.w = self.w + weight_length * weight_step
            has_slacks, has_weights = has_slacks or slack_length == 1, has_weights or weight_length == 1
            if has_slacks and has_weights and np.abs(self.s * self.w / self.mu - 1).max() < _CENTRED:
                return
        raise np.linalg.LinAlgError("the floats do not reach the central path")

    def _thin(self) -> None:
        """Drop the vectors of least leverage. Each constraint adds to the gap, and to the cost of a step."""
        count, width = self.rows.shape
        start = self._first_vector + self._lasting
        excess = count - start - (_KEPT_PER_VARIABLE * width + self.pair.order)
        if excess <= 0:
            return
        self._budget.spend(4 * effort.product(count, width, width))
        Q = np.linalg.qr(self.rows[:, :-1] * np.sqrt(self.w / self.s)[:, None])[0]
        leverages = (Q[start:] ** 2).sum(axis=1)
        kept = np.ones(count, dtype=bool)
        kept[start + np.argsort(leverages)[:excess]] = False
        self.rows, self.s, self.w = self.rows[kept], self.s[kept], self.w[kept]
        self.points = self.points[kept[self._first_vector :]]
        self.vectors = [v for v, stays in zip(self.vectors, kept[self._first_vector :]) if stays]

    def violations(self, S: Array, ease: float = 0) -> list[Point]:
        """Short integer vectors near some points of size 1 at which this slack is below ``-ease``."""
        n, size = self.pair.order, np.abs(S[: self.pair.entries]).max(initial=0)
        if not size > 0:
            return []
        B = np.zeros((n, n))
        B[self._upper] = B.T[self._upper] = S[: self.pair.entries] / size
        B[self.pair.apart] = _BARRED
        below = self._eigenvectors_below if self.pair.is_relaxed else self._minima_below
        return below(B, -ease / size - NOISE)

    def _eigenvectors_below(self, B: Array, level: float) -> list[Point]:
        self._budget.spend(effort.eigenvalues(len(B)))
        points = (x / np.abs(x).sum() for x in np.linalg.eigh(B)[1].T[:_ENOUGH])
        return [_on_grid(B, x, value) for x in points if (value := x @ B @ x) < level]

    def _minima_below(self, B: Array, level: float) -> list[Point]:
        """Local ones on the simplex."""
        n = len(B)
        heaviest = np.argsort(-self.w[self._first_vector :])[: self.rows.shape[1] + n]
        starts = np.vstack([np.eye(n), self._random.dirichlet(np.full(n, _SPARSITY), n), self.points[heaviest]])

        found: dict[bytes, Point] = {}
        for x in low_points(B, self._budget, starts):
            gradient = B @ x
            value = x @ gradient
            fall = 2 * (value - gradient.min())  # the most that is still to gain, where B is convex
            if fall > abs(value - level):
                value, x = settled(B, x, self._budget)
            if value < level and (support := (x > 0).tobytes()) not in found:
                found[support] = _on_grid(B, x, value)
                if len(found) == _ENOUGH:
                    break
        return list(found.values())


def forms(points: Array) -> Array:
    """The v v^T of these rows, as forms on the upper triangle."""
    i, j = np.triu_indices(points.shape[1])
    return points[:, i] * points[:, j] * np.where(i == j, 1, 2)


def _length(x: Array, step: Array) -> float:
    """1, or less if that keeps x positive."""
    return _TO_THE_BOUNDARY / max(_TO_THE_BOUNDARY, (-step / x).max())


def _normal_solution(B: Array, side: Array) -> Array:
    """The x with B^T B x = side. Near the end of the path, that product can be too ill-conditioned to form."""
    try:
        triangle = np.linalg.cholesky(B.T @ B).T
    except np.linalg.LinAlgError:
        triangle = np.linalg.qr(B, mode="r")
    return scipy.linalg.cho_solve((triangle, False), side, check_finite=False)


def _on_grid(B: Array, x: Array, value: float) -> Point:
    """x on the coarsest grid that keeps most of its negative value, or else on the finest."""
    rounded = np.rint(np.outer(_GRIDS, x / np.abs(x).max()))
    values = ((rounded @ B) * rounded).sum(axis=1) / np.abs(rounded).sum(axis=1) ** 2
    is_close = np.abs(values - value) < _ROUNDING * -value
    return primitive(rounded[is_close.argmax() if is_close.any() else -1])
