"""Prove a lower bound on one piece: take products of slacks from the objective, until what is left is copositive."""

from contextlib import suppress
from functools import cached_property
from itertools import islice

import numpy as np

from ..._sage import QQ, Matrix, Scalar, Vector, vector
from ...algebra.floats import Array, nonnegative_fit
from ...algebra.linear import solve_sparse
from ...algebra.matrices import from_rows
from ...copositive.leaves.given import steps_from
from ...copositive.programs import shortened
from ...copositive.violation import steps_or_vector
from ...runtime import effort
from ...runtime.budget import Budget
from ..cones import FLOAT_FAILURES, dyadic, floats, independent, rescaled
from .minima import Minima
from .reduction import Proof
from .relaxation import Relaxation

_ROUNDINGS = 3  # how many solutions in floats may fail to become exact
_NOISE = 1e-9
_FULL_BITS = 56  # binary places that lose nothing of a float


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
        hints = tuple(
            {i: int(x) for i, x in enumerate(zero.y) if x}
            for zero in self._minima.zeros
            if zero.multipliers is not None
        )
        found = steps_or_vector(S, 0, self._budget, hints)
        return Proof(bound, S, found, []) if isinstance(found, list) else vector(QQ, found)

    def by_tangent(self, room: Scalar) -> Proof | None:
        """A convex function lies above its tangent at the best point. With ``room``, rounding may spoil convexity."""
        minima, slacks, w = self._minima, self._slacks, self._height
        if not room:
            zero = minima.polish_best()
            mu = zero.multipliers / (slacks.e * zero.y)
        else:
            tight, mu = [i for i, s in enumerate(slacks.T * minima.best) if not s], vector(QQ, slacks.m)
            gradient = floats((minima.above(minima.value) * minima.best).pairwise_product(slacks.centre) / minima.scale)
            with suppress(*FLOAT_FAILURES):
                fit = np.linalg.lstsq(slacks.F[tight].T, gradient, rcond=None)[0]
                if fit.min(initial=0) < -_NOISE:  # at a degenerate vertex, other multipliers do as well
                    fit = nonnegative_fit(slacks.F[tight].T, gradient, self._budget)
                for i, x in zip(tight, np.maximum(fit, 0) / slacks.mantissas[tight]):
                    mu[i] = dyadic(x, _FULL_BITS) * minima.scale / slacks.powers[i]
        return self._proof(minima.value, mu.column() * w.row() + w.column() * mu.row(), room)

    def by_relaxation(self, value: Scalar, points: list[Vector], room: Scalar) -> Proof | None:
        """The objective is ``value`` at these points, or they are flat rays. With ``room``, it need be only nearly."""
        slacks, budget = self._slacks, self._budget
        Y = from_rows(points, QQ, slacks.r)
        Y = Y.matrix_from_rows(independent(Y, budget))
        exact = Y.matrix_from_rows([a for a, y in enumerate(Y.rows()) if not (room and slacks.e * y)])
        with suppress(*FLOAT_FAILURES):
            X = np.array([slacks.scaled(y) for y in points]).reshape(-1, slacks.m) / np.sqrt(slacks.m)
            for N, least in islice(self.relaxation.candidates(self._minima.form(value), X), _ROUNDINGS):
                bits = _FULL_BITS if room else int(np.log2(slacks.m / least)) + 2 + 20 * bool(points)
                rounded = self._vanishing_at(exact, value, self._rounded(N, bits), N)
                if rounded is not None and (proof := self._proof(value, rounded, room)):
                    return proof
        return None

    def _rounded(self, N: Array, bits: int) -> Matrix:
        """From the units of the floats to those of the program, with powers of two as denominators."""
        inverses, mantissas = [1 / power for power in self._slacks.powers], self._slacks.mantissas
        digits = np.rint(np.ldexp((N + N.T) / np.outer(mantissas, mantissas), bits - 1)).tolist()
        self._budget.spend(effort.fractions(2 * N.size))
        rounded = from_rows([list(map(int, row)) for row in digits]) * (self._minima.scale / 2**bits)
        return rescaled(inverses, rounded, inverses)

    def _vanishing_at(self, Y: Matrix, value: Scalar, N: Matrix, sizes: Array) -> Matrix | None:
        """N, changed a little in its largest entries, so that what it leaves vanishes exactly at the rows of Y."""
        if not Y.nrows():
            return N
        T, budget = self._slacks.T, self._budget
        X = Y * T.transpose()
        errors = Y * self._minima.above(value) - X * N * T
        target = {(a, k): x for a, row in enumerate(errors.rows()) for k, x in enumerate(row)}
        rows, points = [row.dict() for row in T.rows()], [s.dict() for s in X.rows()]
        sizes = sizes * (floats(N) > 0)
        for count in (1, 2 * len(points)):
            places = set()
            for s in points:
                support = np.array(list(s))
                for j, order in enumerate(np.argsort(-sizes[:, support], axis=1)[:, :count]):
                    places |= {(max(i, j), min(i, j)) for i in support[order].tolist() if sizes[i, j] > 0}
            columns = []
            for i, j in budget.metered(sorted(places), 10 * len(points)):
                column: dict[tuple[int, int], Scalar] = {}
                for a, s in enumerate(points):
                    for own, other in {(i, j), (j, i)}:
                        for k, t in rows[own].items() if other in s else ():
                            column[a, k] = column.get((a, k), 0) + t * s[other]
                columns.append({key: x for key, x in column.items() if x})
            changes = solve_sparse(columns, target, budget)
            if changes is not None and all(N[place] + x >= 0 for place, x in zip(sorted(places), changes)):
                for (i, j), x in zip(sorted(places), changes):
                    N[i, j] = N[j, i] = N[i, j] + x
                return N
        return None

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
