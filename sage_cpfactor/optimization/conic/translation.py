"""A program over a cone as a pair of dual programs, and the solutions of that pair as evidence about the program."""

from abc import ABC, abstractmethod
from operator import mul
from typing import Any

import numpy as np

from ..._sage import QQ, Infinity, Matrix, Scalar, Vector, vector
from ...algebra.matrices import from_rows, multiplicities, pairs, zeros
from ...checks.conic import ConicProgram, Dual, Evidence, Feasible, Reason
from ...copositive.leaves.given import steps_from
from ...runtime.budget import Budget
from ...search.core.shrink import few_terms
from ..rationals import dual_rows, kernel, power_of_two, rescaled
from . import findings
from .pair import Pair, Slack, Sum


class Translation(ABC):
    """A program in the variables y, with z = (y, 1) Z, for which its equations hold. Its ``costs`` are minimized.

    ``data`` takes (y, 1) to the upper triangle of M(z) and the inequalities, which are scaled to the size of M.
    """

    pair: Pair
    line: Feasible | None = None  # a ray that changes nothing but the objective, if the pair cannot express that

    def __init__(self, program: ConicProgram, Z: Matrix, budget: Budget) -> None:
        self._program, self._Z, self._budget = program, Z, budget
        self.order = program.matrix(Z.row(0)).nrows()
        self.costs = program.linear.sign() * (Z * program.objective())
        entries, numbers = Z * program.pencil, Z * program.linear.G.transpose()
        size = max(map(abs, entries.list()), default=0) or QQ.one()
        self._scales = vector(QQ, [power_of_two(size / (max(map(abs, g)) or size)) for g in numbers.columns()])
        self.data = entries.augment(rescaled([], numbers, self._scales))
        self._apart = np.zeros((self.order, self.order), dtype=bool)

    def feasible(self, y: Vector, last: int, reason: Reason) -> Feasible:
        return Feasible(vector([*y, last]) * self._Z, reason)

    def dual(self, Y: Matrix, reason: Reason, weights: Vector, is_ray: bool = False, tangent: Any = None) -> Dual:
        """With the weights of the equations, and the bound that all this gives."""
        program, linear = self._program, self._program.linear
        weights = weights.pairwise_product(self._scales)
        rest = (0 if is_ray else linear.sign()) * program.objective() - program.pairing(Y) - weights * linear.G
        if tangent:
            rest = rest - program.between(*tangent)
        rows = linear.E.stack(from_rows([[0] * len(linear.variables) + [1]]))
        *more, least = rows.solve_left(rest)
        value = linear.sign() * (Infinity if is_ray else least)
        return Dual(value, Y, reason, vector(rest.base_ring(), [*weights, *more]), tangent)

    def without_matrix(self, tangent: Any = None) -> Evidence:
        """The bound that needs no Y, and no inequality."""
        return Evidence(dual=self.dual(zeros(self.order, self.order), [], 0 * self._scales, tangent=tangent))

    @abstractmethod
    def evidence(self, found: Slack | Sum) -> Evidence:
        """What a solution of the pair shows: a point, or a bound."""

    @abstractmethod
    def any_point(self, reach: float) -> Feasible | None:
        """Look for a feasible point, however bad."""

    @abstractmethod
    def infeasibility(self, reach: float) -> Dual | None:
        """Look for a proof that there is none."""

    @abstractmethod
    def ray(self, reach: float) -> Feasible | None:
        """Look for a direction in which the objective improves without end."""


class OverCopositive(Translation):
    """The slack is M(z), and X gives the bound."""

    def __init__(self, program: ConicProgram, Z: Matrix, budget: Budget) -> None:
        super().__init__(program, Z, budget)
        P, C = self.data[:-1], self.data.row(-1)
        self.pair = Pair(P, C, self.costs[:-1], self.costs[-1], self._apart, shown=C.row())

    def _dual(self, X: Sum, is_ray: bool) -> Dual | None:
        terms = few_terms(X.terms, self.order, self._budget)
        return self.dual(X.matrix(self.order, self._budget), terms, X.weights, is_ray)

    def evidence(self, found: Slack | Sum) -> Evidence:
        if isinstance(found, Slack):
            return Evidence(self.feasible(found.y, 1, found.reason))
        return Evidence(dual=self._dual(found, False))

    def any_point(self, reach: float) -> Feasible | None:
        found = findings.any_slack(self.pair, reach, self._budget)
        return found and self.feasible(found.y, 1, found.reason)

    def infeasibility(self, reach: float) -> Dual | None:
        found = findings.sum_ray(self.pair, reach, self._budget)
        return found and self._dual(found, True)

    def ray(self, reach: float) -> Feasible | None:
        found = findings.slack_ray(self.pair, reach, self._budget)
        return found and self.feasible(found.y, 0, found.reason)


class Relaxation(OverCopositive):
    """For a completely positive M(z), which is the slack here, and is asked only to be semidefinite and nonnegative.

    So X is semidefinite plus nonnegative, and gives a bound. A point counts only once M(z) has been factored there.
    The pair sees D M(z) D, where the diagonal D evens out the sizes of the indices.
    """

    def __init__(self, program: ConicProgram, Z: Matrix, budget: Budget) -> None:
        self._D = D = _evening_out(program, Z)
        pencil = rescaled([], program.pencil, [D[i] * D[j] for i, j in pairs(len(D))])
        super().__init__(program._replace(pencil=pencil), Z, budget)
        entries = dict(zip(pairs(self.order), self.data.columns()))
        # The entries that can be negative join the numbers of the slack.
        self._places = [(i, j) for (i, j), entry in entries.items() if i != j and (entry[:-1] or entry[-1] < 0)]
        numbers = from_rows([entries[place] for place in self._places], QQ, self.data.nrows())
        self.pair = self.pair.with_numbers(numbers)._replace(is_relaxed=True)

    def feasible(self, y: Vector, last: int, reason: Reason) -> Feasible:
        largest = max(self._D)
        stretches = [int(largest / d) for d in self._D]
        terms = [(c / largest**2, tuple(map(mul, v, stretches))) for c, v in reason]
        return super().feasible(y, last, few_terms(terms, self.order, self._budget))

    def _dual(self, X: Sum, is_ray: bool) -> Dual | None:
        inequalities, semidefinite = len(self._scales), X.matrix(self.order, self._budget)
        Y = semidefinite.__copy__()
        for (i, j), weight in zip(self._places, X.weights[inequalities:]):
            Y[i, j] = Y[j, i] = Y[i, j] + weight / 2
        minorant, stated = (rescaled(self._D, M, self._D) for M in (semidefinite, Y))
        steps = steps_from(minorant, stated, self._budget)
        return None if steps is None else self.dual(Y, steps, X.weights[:inequalities], is_ray)._replace(Y=stated)


def _evening_out(program: ConicProgram, Z: Matrix) -> list[Scalar]:
    """Powers of two, each about 1 over the root of the largest coefficient in a diagonal entry of M."""
    diagonals = [program.matrix(z).diagonal() for z in Z.rows()]
    sizes = [max(map(abs, entry)) or QQ.one() for entry in zip(*diagonals)]
    return [QQ(2) ** -(power_of_two(size).valuation(2) // 2) for size in sizes]


class OverCompletelyPositive(Translation):
    """X is M(z), the rows of P are the equations that all M(z) satisfy, and the slack gives the bound."""

    def __init__(self, program: ConicProgram, Z: Matrix, budget: Budget) -> None:
        super().__init__(program, Z, budget)
        forms = rescaled([], self.data, multiplicities(self.order))
        moves, self._start = forms[:-1], forms.row(-1)
        self._reading = dual_rows(moves, budget)  # takes X less the start to a y that gives it
        P, C = kernel(moves, budget), self.costs[:-1] * self._reading
        self.pair = Pair(P, C, P * self._start, C * self._start - self.costs[-1], self._apart, shown=self._reading)
        for d in kernel(moves.transpose(), budget).rows():
            if slope := d * self.costs[:-1]:
                self.line = self.feasible(-slope.sign() * d, 0, [])

    def _feasible(self, X: Sum, last: int) -> Feasible:
        y = self._reading * (X.form(self.order, self._budget) - last * self._start)
        return self.feasible(y, last, few_terms(X.terms, self.order, self._budget))

    def _dual(self, found: Slack, is_ray: bool) -> Dual:
        S = found.y * self.pair.P if is_ray else self.pair.slack(found.y)
        return self.dual(self.pair.matrix(S), found.reason, S[self.pair.entries :], is_ray)

    def evidence(self, found: Slack | Sum) -> Evidence:
        if isinstance(found, Slack):
            return Evidence(dual=self._dual(found, False))
        return Evidence(self._feasible(found, 1))

    def any_point(self, reach: float) -> Feasible | None:
        found = findings.any_sum(self.pair, reach, self._budget)
        return found and self._feasible(found, 1)

    def infeasibility(self, reach: float) -> Dual | None:
        found = findings.slack_ray(self.pair, reach, self._budget)
        return found and self._dual(found, True)

    def ray(self, reach: float) -> Feasible | None:
        found = findings.sum_ray(self.pair, reach, self._budget)
        return found and self._feasible(found, 0)
