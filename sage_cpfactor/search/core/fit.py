"""Move a float factor X onto a matrix C, so that X X^T = C, while its entries stay nonnegative and keep their pattern.

This is Levenberg and Marquardt's method, projected: damped steps of Gauss and Newton, each cut off at the bounds.
"""

from collections.abc import Generator
from functools import partial

import numpy as np

from ...algebra.floats import Array
from ...runtime import effort
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible

# A fit has stalled once so many steps together fail to multiply its error by its `gain`.
_WINDOW = 7
BRISK = 0.7  # for a solution or nothing: near a solution, each step gains more than this
PATIENT = 0.997  # for the nearest point too, where there is no solution
_MOST_STEPS = 150  # a few dozen are usual

# The damping is the largest residual times a factor, which falls after a good step and rises after a bad one.
# It rises faster than it falls, so that good and bad steps cannot alternate for ever.
_FALL, _RISE = 2.5, 4
_LEAST_FACTOR = 1e-4  # from lower down, it takes too many bad steps to come back
_LEAST_DAMPING = 1e-13  # keeps a singular system solvable in floats
_KERNEL_DAMPING = 1e-12  # the same for a Jacobian that is sure to be singular

_SPARSE_SIZE, _SPARSE_SHARE = 3e4, 0.1  # a Jacobian this large and this empty repays the overhead of sparse matrices
_UNPOLLED_EQUATIONS = 4000  # a larger sparse system is factored in a child, which a deadline can end
_MOST_DENSE_EFFORT = 3e5  # of one step. A larger fit would hold up the other searches
MOST_WITH_FORM = 400  # unknowns of X. That fit has an equation for each, and is only a guess, so it must stay cheap


class Fit:
    """The ``allowed`` entries of X are the unknowns. They are taken column by column, as one vector x.

    Each column of a solution lies in the range of C, and is a zero of any copositive W that is orthogonal to C. But
    X X^T = C implies that only to half of the digits. So if the ``kernel`` of C or such a W is given, it is asked for.
    An entry of X X^T that is within its ``slack`` of C's counts as right.
    """

    def __init__(
        self, C: Array, allowed: Array, budget: Budget, kernel: Array = None, W: Array = None, slack: Array = None
    ) -> None:
        self._budget, self._shape, self._W = budget, allowed.shape, W
        self._kernel = np.zeros((0, len(C))) if kernel is None else kernel
        self._column, self._index = np.nonzero(allowed.T)

        # The unknowns of the columns of each size, a column to a row; and all ordered pairs (a, b) within one column.
        sizes = allowed.sum(axis=0)
        firsts = np.cumsum(sizes) - sizes
        self._groups = [firsts[sizes == k, None] + np.arange(k) for k in np.unique(sizes)]
        self._a = np.concatenate([np.repeat(group, group.shape[1], axis=1).ravel() for group in self._groups])
        self._b = np.concatenate([np.tile(group, group.shape[1]).ravel() for group in self._groups])
        budget.spend(effort.arrays(len(self._a) + C.size, passes=25))

        # One equation for each entry (i, j) with i <= j that C or a column has. A pair adds to one of them.
        covered = C != 0
        covered[self._index[self._a], self._index[self._b]] = True
        self.places = np.nonzero(np.triu(covered))
        number = self._symmetric(np.arange(len(self.places[0]))).astype(int)
        self._equation = number[self._index[self._a], self._index[self._b]]
        self._share = np.where(self._a == self._b, 1, 0.5)  # off the diagonal, (a, b) and (b, a) both add to it
        self._target = C[self.places]
        self._slack = np.zeros(len(self._target)) if slack is None else slack[self.places]

        size = len(self._target) * len(self._index)
        is_plain = W is None and slack is None and not len(self._kernel)
        self._is_sparse = is_plain and size > _SPARSE_SIZE and len(self._a) < _SPARSE_SHARE * size

    def is_affordable(self) -> bool:
        equations = len(self._residual(np.zeros(len(self._index))))
        return self._is_sparse or _solving_cost(equations, len(self._index)) < _MOST_DENSE_EFFORT

    def run(self, X: Array, goal: float, gain: float, floor: float = 0) -> Generator[None, None, tuple[Array, float]]:
        """From X, until the error is within the goal or stalls. Return the factor and that error.

        The allowed entries stay at or above the ``floor``.
        """
        x, floors = self._unknowns(X, floor)
        x = np.maximum(x, floors)
        r, factor = self._residual(x), 1.0
        errors = [float(np.linalg.norm(r))]
        while errors[-1] > goal and len(errors) < _MOST_STEPS and len(x):
            if len(errors) > _WINDOW and not errors[-1] < gain * errors[-1 - _WINDOW]:
                break
            damping = factor * np.abs(r).max() + _LEAST_DAMPING
            step = (self._sparse_step if self._is_sparse else self._dense_step)(x, x - floors, r, damping)
            trial = np.maximum(x + step, floors)
            if np.linalg.norm(left := self._residual(trial)) < errors[-1]:
                x, r, factor = trial, left, max(factor / _FALL, _LEAST_FACTOR)
            else:
                factor *= _RISE
            errors.append(float(np.linalg.norm(r)))
            yield None
        return self._factor(x), errors[-1]

    def freedoms(self, X: Array, rng: np.random.Generator) -> list[int]:
        """For each column of a solution, in how many directions it can move, to first order."""
        J = self._jacobian(self._unknowns(X, 0)[0])
        # A column has at most one freedom for each entry. Two more random moves make sure that they show all.
        moves = rng.standard_normal((len(self._index), np.bincount(self._column).max() + 2))
        for _ in range(2):  # the second projection on the kernel of J removes what the damping has left
            moves -= self._solved(J, J @ moves, _KERNEL_DAMPING)
        noise = 1e-6  # the moves started with a length of about 1
        columns = self._budget.metered(range(X.shape[1]), effort.eigenvalues(1))
        return [int((np.linalg.svd(moves[self._column == k], compute_uv=False) > noise).sum()) for k in columns]

    def _unknowns(self, X: Array, floor: float) -> tuple[Array, Array]:
        """The vector x, and its lower bounds."""
        return X[self._index, self._column], np.full(len(self._index), float(floor))

    def _factor(self, x: Array) -> Array:
        X = np.zeros(self._shape)
        X[self._index, self._column] = x[: len(self._index)]
        return X

    def _form(self, x: Array) -> Array | None:
        return self._W

    def _symmetric(self, entries: Array) -> Array:
        """The symmetric matrix that has these entries at the places of the equations."""
        M = np.zeros((self._shape[0],) * 2)
        M[self.places] = M[self.places[::-1]] = entries
        return M

    def _residual(self, x: Array) -> Array:
        products = self._share * x[self._a] * x[self._b]
        gram = np.bincount(self._equation, products, len(self._target)) - self._target
        gram -= np.clip(gram, -self._slack, self._slack)
        if self._W is None and not len(self._kernel):
            return gram
        X, W = self._factor(x), self._form(x)
        slopes = [] if W is None else (W @ X)[self._index, self._column]
        return np.concatenate([gram, (self._kernel @ X).ravel(), slopes])

    def _jacobian(self, x: Array) -> Array:
        """Its rows are in the order of the residual."""
        i, k, W = self._index, self._column, self._form(x)
        gram = np.zeros((len(self._target), len(i)))
        gram[self._equation, self._a] = 2 * self._share * x[self._b]
        in_range = self._kernel[:, None, i] * (np.arange(self._shape[1])[:, None] == k)
        slopes = gram[:0] if W is None else W[np.ix_(i, i)] * (k == k[:, None])
        J = np.vstack([gram, in_range.reshape(-1, len(i)), slopes])
        self._budget.spend(60 + effort.arrays(J.size, passes=4))
        return J

    def _dense_step(self, x: Array, room: Array, r: Array, damping: float) -> Array:
        """An unknown moves the less, the less ``room`` it has above its bound. So little of the step is cut off.

        The scale enters twice, so a move is in proportion to the room. That counts only up to 1, the size of a row.
        """
        J = self._jacobian(x)
        # If the gradient leads away from its bound, an unknown gets as much room as there is error left to mend.
        may_rise = np.abs(r).max() * (r @ J < 0)
        scale = np.sqrt(np.minimum(room, 1) + may_rise)
        return -scale * self._solved(J * scale, r, damping)

    def _solved(self, J: Array, right: Array, damping: float) -> Array:
        """The damped least squares solution, by the smaller of its two systems."""
        self._budget.spend(_solving_cost(*J.shape))
        ridge = damping * np.eye(min(J.shape))
        if len(J) == len(ridge):
            return J.T @ np.linalg.solve(J @ J.T + ridge, right)
        return np.linalg.solve(J.T @ J + ridge, J.T @ right)

    def _sparse_step(self, x: Array, room: Array, r: Array, damping: float) -> Array:
        """Solve (J^T J + B) step = -J^T r by Woodbury's identity, where B has a small block for each column.

        Beside the damping, B holds the curvature of the residual, made positive. At this size that comes cheaply, and
        without it the steps crawl whenever C is outside the cone.
        """
        from scipy import sparse

        a, b = self._a, self._b
        J = sparse.csr_matrix((2 * self._share * x[b], (self._equation, a)), shape=(len(r), len(x)))
        free = (room > 0) | (J.T @ r < 0)  # at its bound, an unknown moves only if the gradient leads away from it
        both_free = free[a] & free[b]
        curvature = 2 * self._share * r[self._equation] * both_free
        inverses, start = [], 0
        for group in self._groups:
            count, size = group.shape
            blocks = curvature[start : start + count * size * size].reshape(count, size, size)
            values, vectors = np.linalg.eigh(blocks)
            inverses.append((vectors / (np.abs(values) + damping)[:, None] @ vectors.transpose(0, 2, 1)).ravel())
            start += blocks.size
        scaled = J @ sparse.csr_matrix((np.concatenate(inverses) * both_free, (a, b)))
        system = (scaled @ J.T + sparse.identity(len(r))).tocsc()
        self._budget.spend(_sparse_cost(system, len(a)))
        solution = interruptible(partial(_sparse_solution, system, r), self._budget, quick=len(r) < _UNPOLLED_EQUATIONS)
        return -scaled.T @ solution


class FitWithForm(Fit):
    """W is known only roughly, so its entries at the places of the equations are unknowns too. They follow X in x."""

    def __init__(self, C: Array, allowed: Array, budget: Budget, W: Array) -> None:
        super().__init__(C, allowed, budget, W=W)
        self._first = W[self.places]
        self._normal = self._first / (self._first @ self._first or 1)  # one more equation fixes the scale of W

    def _unknowns(self, X: Array, floor: float) -> tuple[Array, Array]:
        x, floors = super()._unknowns(X, floor)
        return np.append(x, self._first), np.append(floors, np.full(len(self._first), -np.inf))

    def _form(self, x: Array) -> Array:
        return self._symmetric(x[len(self._index) :])

    def _residual(self, x: Array) -> Array:
        return np.append(super()._residual(x), self._normal @ x[len(self._index) :] - 1)

    def _jacobian(self, x: Array) -> Array:
        by_factor, m = super()._jacobian(x), len(self._target)
        by_form = np.zeros((len(by_factor), m))
        by_form[m + self._a, self._equation] = x[self._b]  # the slope at unknown a has the term W_ab x_b
        return np.block([[by_factor, by_form], [np.zeros(len(self._index)), self._normal]])


def _solving_cost(equations: int, unknowns: int) -> float:
    size = min(equations, unknowns)
    return 40 + effort.product(equations, unknowns, size) + effort.product(size, size, size)


def _sparse_cost(system: Array, pairs: int) -> float:
    return 2000 + 2 * system.shape[0] + pairs / 2 + system.nnz / 5


def _sparse_solution(system: Array, right: Array) -> Array:
    from scipy.sparse.linalg import splu

    try:
        factors = splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError as error:  # which is how SuperLU says that the system is singular
        raise np.linalg.LinAlgError(str(error)) from None
    return factors.solve(right)
