"""Prove a lower bound on one piece: take products of slacks from the objective, until what is left is copositive."""

from contextlib import suppress
from functools import cached_property
from itertools import islice

import numpy as np

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra.floats import Array, nonnegative_fit
from ...algebra.matrices import from_rows
from ...copositive.leaves.given import steps_from
from ...copositive.programs import shortened
from ...copositive.violation import steps_or_vector
from ...runtime import effort
from ...runtime.budget import Budget
from ..rationals import FLOAT_FAILURES, dyadic, floats, independent, rescaled
from .minima import Minima
from .reduction import Proof
from .relaxation import Relaxation
from .vanishing import vanishing_at

_ROUNDINGS = 3  # how many solutions in floats may fail to become exact
_NOISE = 1e-9  # a multiplier that is less negative than this is a rounded zero
_FULL_BITS = 56  # binary places that lose nothing of a float
_SPARE_BITS = 2  # beyond those at which rounding could just use up the least eigenvalue
_CORRECTION_BITS = 20  # further ones if N must then be corrected, which can magnify its error


class Proving:
    """N stands for the products: it is a symmetric, nonnegative form in the slacks."""

    def __init__(self, minima: Minima, budget: Budget) -> None:
        self._minima, self._slacks, self._budget = minima, minima.slacks, budget

    @cached_property
    def _height(self) -> Vector:
        return self._slacks.height(self._budget)

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self._slacks.V, self._budget)

    def is_promising(self, value: Scalar) -> bool:
        """Whether floats find a proof for this bound, with no regard for zeros."""
        with suppress(*FLOAT_FAILURES):
            return any(self.relaxation.candidates(self._minima.form(value), np.zeros((0, self._slacks.m))))
        return False

    def directly(self, value: Scalar, room: Scalar) -> Proof | Vector:
        """If all slacks are coordinates, the form must itself be copositive. Return a proof, or a lower point."""
        bound = shortened(value, room) - room
        S = self._minima.above(bound)
        stationary = [zero.y for zero in self._minima.zeros if zero.multipliers is not None]
        hints = tuple({i: int(x) for i, x in y.dict().items()} for y in stationary)
        found = steps_or_vector(S, 0, self._budget, hints)
        return Proof(bound, S, found, []) if isinstance(found, list) else vector(QQ, found)

    def by_tangent(self, room: Scalar) -> Proof | None:
        """A convex function lies above its tangent at the best point. With ``room``, rounding may spoil convexity."""
        if room:
            mu = self._rough_multipliers()
        else:
            zero = self._minima.polish_best()
            mu = zero.multipliers / (self._slacks.e * zero.y)
        half = mu.column() * self._height.row()
        return self._proof(self._minima.value, half + half.transpose(), room)

    def _rough_multipliers(self) -> Vector:
        """Those of the best point, as floats fit them."""
        minima, slacks = self._minima, self._slacks
        tight = slacks.tight(minima.best)
        gradient = floats((minima.above(minima.value) * minima.best).pairwise_product(slacks.centre) / minima.scale)
        mu = vector(QQ, slacks.m)
        with suppress(*FLOAT_FAILURES):
            fit = np.linalg.lstsq(slacks.F[tight].T, gradient, rcond=None)[0]
            if fit.min(initial=0) < -_NOISE:  # at a degenerate vertex, other multipliers do as well
                fit = nonnegative_fit(slacks.F[tight].T, gradient, self._budget)
            for i, x in zip(tight, np.maximum(fit, 0) / slacks.mantissas[tight]):
                mu[i] = dyadic(x, _FULL_BITS) * minima.scale / slacks.powers[i]
        return mu

    def by_relaxation(self, value: Scalar, points: list[Vector], room: Scalar) -> Proof | None:
        """The objective is ``value`` at these points, or they are flat rays. With ``room``, it need be only nearly."""
        slacks, budget = self._slacks, self._budget
        basis = [points[a] for a in independent(from_rows(points, QQ, slacks.r), budget)]
        exact = [y for y in basis if not (room and slacks.e * y)]
        spare_bits = _SPARE_BITS + (_CORRECTION_BITS if points else 0)
        with suppress(*FLOAT_FAILURES):
            X = np.array([slacks.scaled(y) for y in points]).reshape(-1, slacks.m) / np.sqrt(slacks.m)
            for rough, least in islice(self.relaxation.candidates(self._minima.form(value), X), _ROUNDINGS):
                N = self._rounded(rough, _FULL_BITS if room else int(np.log2(slacks.m / least)) + spare_bits)
                if exact:
                    N = vanishing_at(exact, self._minima.above(value), N, rough, slacks, budget)
                if N is not None and (proof := self._proof(value, N, room)):
                    return proof
        if points:
            self.is_promising(value)  # this fails too, and its moments show where
        return None

    def _rounded(self, N: Array, bits: int) -> Matrix:
        """From the units of the floats to those of the program, with powers of two as denominators."""
        inverses, mantissas = [1 / power for power in self._slacks.powers], self._slacks.mantissas
        digits = np.rint(np.ldexp((N + N.T) / np.outer(mantissas, mantissas), bits - 1)).tolist()
        self._budget.spend(effort.fractions(2 * N.size))
        rounded = from_rows([list(map(int, row)) for row in digits]) * (self._minima.scale / 2**bits)
        return rescaled(inverses, rounded, inverses)

    def _proof(self, value: Scalar, N: Matrix, room: Scalar) -> Proof | None:
        """If N leaves a semidefinite form, or one that a bound lower by ``room`` makes so.

        With wT = e, the square of e is the sum of the squares of the w_i s_i, and of products.
        """
        T, m = self._slacks.T, self._slacks.m
        if room:
            w = self._height
            N = N + room * w.column() * w.row()
            for i, x in enumerate(w):
                N[i, i] -= room * x * x
        self._budget.spend(effort.fractions(3 * m * m))
        bound = shortened(value, room) - room
        S = self._minima.above(bound) - T.transpose() * (N * T)
        steps = steps_from(S, S, self._budget)
        if steps is None:
            return None
        products = [(i, j, c if i == j else 2 * c) for (i, j), c in sorted(N.dict().items()) if i <= j]
        return Proof(bound, S, steps, products)
