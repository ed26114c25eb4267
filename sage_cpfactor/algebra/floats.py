"""Exact matrices as floats, for the searches that propose. Importing this module imports NumPy."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..runtime.budget import Budget

Array = Any

_FLOAT_BITS = 53
_MACHINE_BITS = 62  # of an integer that NumPy can shift and add
_THREADS_EFFORT = 3e4  # a call of less effort does not repay looking for the libraries
_ITERATIONS_PER_COLUMN = 30  # ten times SciPy's default, which degenerate problems exceed

_blas_lock = threading.RLock()


@contextmanager
def one_thread(effort: float) -> Iterator[None]:
    """Keep BLAS to one thread. At these sizes more gain nothing, and they stall when another core is busy.

    The setting belongs to the whole process, so one thread at a time makes it and puts it back. The others share in it.
    """
    if effort < _THREADS_EFFORT or not _blas_lock.acquire(blocking=False):
        yield
        return
    try:
        with _libraries("scipy.linalg" in sys.modules).limit(limits=1, user_api="blas"):
            yield
    finally:
        _blas_lock.release()


@cache
def _libraries(with_scipy: bool) -> Any:
    """SciPy may bring a BLAS of its own, so they are listed again once it is loaded."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _scaled(x: int, shift: int) -> float:
    return x / (1 << shift) if shift >= 0 else float(x << -shift)


def balanced(Q: Sequence[Sequence[int]], budget: Budget) -> tuple[Array, list[int]]:
    """Return the floats Q_ij / 2^(s_i + s_j), whose positive diagonal entries lie in [1, 4), and the shifts s.

    The entries of Q may be far beyond the range of floats. This overflows only if Q is far from semidefinite.

    EXAMPLES::

        >>> balanced([[4**600, 2**599], [2**599, 1]], Budget())
        (array([[1. , 0.5], [0.5, 1. ]]), [600, 0])
    """
    shifts = [max(0, row[i].bit_length() - 1) // 2 for i, row in enumerate(Q)]
    scaled = np.empty((len(Q), len(Q)))
    for i, (row, s) in enumerate(zip(Q, shifts)):
        budget.spend(len(Q) / 5)
        scaled[i] = [x / (1 << (s + t)) for x, t in zip(row, shifts)]
    return scaled, shifts


def direction(v: Sequence[int]) -> Array:
    """An integer vector of any size as floats, scaled so that its largest absolute entry is 1."""
    largest = max(map(abs, v)) or 1
    return np.array([x / largest for x in v])


def nonnegative_fit(columns: Array, target: Array, budget: Budget) -> Array:
    """The x >= 0 for which ``columns`` x is nearest to the target. Raises ``LinAlgError`` if the solver gives up."""
    from scipy.optimize import lsq_linear, nnls

    if not columns.size:  # SciPy's nnls would crash the process
        return np.zeros(columns.shape[1])
    budget.spend(150 + columns.size * min(columns.shape) / 400)
    if not (np.isfinite(columns).all() and np.isfinite(target).all()):
        raise np.linalg.LinAlgError("the data are not finite")
    try:
        x, distance = nnls(columns, target, maxiter=_ITERATIONS_PER_COLUMN * columns.shape[1])
    except RuntimeError as error:
        raise np.linalg.LinAlgError(str(error)) from None
    # The nnls of SciPy 1.15 can return a wrong x, which then does not have the distance that comes with it.
    if abs(np.linalg.norm(columns @ x - target) - distance) > 1e-9 * np.linalg.norm(target):
        return np.maximum(lsq_linear(columns, target, (0, np.inf), method="bvls", tol=1e-14).x, 0)
    return x


class Rounding(NamedTuple):
    """A float factor X, and its nearest neighbour ``close`` on a grid of so many bits."""

    scaling: "UnitDiagonal"
    X: Array
    close: Array
    bits: int

    def vectors(self) -> list[tuple[int, ...]]:
        """The columns that are not zero, as exact vectors that are 2^bits times too long."""
        return [v for v in self.scaling.exact_columns(self.X, self.bits) if any(v)]


class UnitDiagonal:
    """A semidefinite integer matrix Q as the floats ``matrix`` = S^-1 Q S^-1, where S is the root of its diagonal.

    Entry i of S is ``mantissas[i] * 2^shifts[i]``, since it may be beyond the range of floats.
    """

    def __init__(self, Q: Sequence[Sequence[int]], budget: Budget) -> None:
        scaled, self.shifts = balanced(Q, budget)
        self.mantissas = np.sqrt(np.diag(scaled))
        self.matrix = scaled / np.outer(self.mantissas, self.mantissas)

    def images(self, vectors: Sequence[Sequence[int]]) -> tuple[Array, list[int]]:
        """The rows S^-1 v / 2^e, with entries of at most about 1, and the exponents e."""
        rows, exponents = np.zeros((len(vectors), len(self.shifts))), []
        for row, v in zip(rows, vectors):
            entries = [(i, x) for i, x in enumerate(v) if x]
            exponents.append(max(x.bit_length() - self.shifts[i] for i, x in entries))
            for i, x in entries:
                row[i] = _scaled(x, self.shifts[i] + exponents[-1])
        return rows / self.mantissas, exponents

    def coarsest_rounding(self, X: Array, is_close: Callable[[Array], bool], first: int = 0) -> Rounding | None:
        """The factor X with the fewest bits, from ``first`` on, at which it passes the test."""
        scale = self.mantissas[:, None]
        for bits in range(first, _FLOAT_BITS):
            close = np.ldexp(np.rint(np.ldexp(X * scale, bits)), -bits) / scale
            if is_close(close):
                return Rounding(self, X, close, bits)
        return None

    def exact_columns(self, X: Array, bits: int) -> list[tuple[int, ...]]:
        """Integer vectors near 2^bits S x, for the columns x: the way back to the coordinates of Q."""
        digits = np.rint(np.ldexp(X.T * self.mantissas, bits))
        if np.abs(digits).max(initial=0) < 2.0 ** (_MACHINE_BITS - min(_MACHINE_BITS, max(self.shifts))):
            return list(map(tuple, (digits.astype(np.int64) << np.minimum(self.shifts, _MACHINE_BITS)).tolist()))
        return [tuple(int(x) << shift for x, shift in zip(row, self.shifts)) for row in digits.tolist()]

    def exact_form(self, W: Array, bits: int = 50) -> list[list[int]]:
        """An integer matrix near a positive multiple of S^-1 W S^-1, to so many bits: W in the coordinates of Q."""
        W = W / np.outer(self.mantissas, self.mantissas)
        digits = np.rint(np.ldexp((W + W.T) / np.abs(W).max(), bits - 1)).astype(np.int64).tolist()
        lifts = [max(self.shifts) - shift for shift in self.shifts]
        return [[x << (s + t) for x, t in zip(row, lifts)] for row, s in zip(digits, lifts)]

    def float_form(self, W: Sequence[Sequence[int]]) -> Array:
        """The other way, with entries of about 1."""
        entries = [x << (s + t) for row, s in zip(W, self.shifts) for x, t in zip(row, self.shifts)]
        return direction(entries).reshape(len(W), -1) * np.outer(self.mantissas, self.mantissas)
