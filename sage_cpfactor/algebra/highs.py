"""Linear programs in floats, by HiGHS. Its answers are proposals: the callers check them exactly."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from ..runtime.budget import Budget
from .floats import Array

_TOLERANCE = 1e-9  # for the feasibility of both the primal and the dual solution
_NEGLIGIBLE = 1e-12  # the least entry that HiGHS can be told to keep. Smaller ones are far within the tolerance
_SLICE_EFFORT = 2e5  # HiGHS cannot be polled, so it runs in slices of so many iterations as this pays for
_LEAST_SLICE = 20  # iterations, since each slice starts by factoring its basis again
_ITERATIONS_PER_ROW = 50  # a few are usual. After so many, the simplex method is taken to be stalling

_STATUSES = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
}


class Proposal(NamedTuple):
    """The status is one of those of ``linear_programs``, or ``"failed"``. The rest is known only at an optimum."""

    status: str
    primal: Array = None  # a weight for each column
    dual: Array = None  # a price for each row
    columns: list[int] = []  # those in the basis
    rows: list[int] = []  # as many, on which these columns are independent


def _require(status: Any, doing: str) -> None:
    """HiGHS says only by a status that it has refused some data, such as an entry of 1e16, or has changed it."""
    if status != highspy.HighsStatus.kOk:
        raise FloatingPointError(f"HiGHS did not take the data as it is, when {doing}")


class Program:
    """Minimize costs . x subject to columns . x = target, with x >= 0. It restarts warm when columns are added."""

    def __init__(self, target: Array) -> None:
        self._highs = highspy.Highs()
        self._rows = len(target)
        for option, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex"), ("parallel", "off")):
            self._highs.setOptionValue(option, value)
        for option in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
            self._highs.setOptionValue(option, _TOLERANCE)
        self._highs.setOptionValue("small_matrix_value", _NEGLIGIBLE)
        no_entries = 0, np.zeros(self._rows, np.int32), np.zeros(0, np.int32), np.zeros(0)
        _require(self._highs.addRows(self._rows, target, target, *no_entries), "adding rows")

    def add_dense(self, columns: Array, costs: Array, lower: Array = 0.0) -> None:
        """Add the rows of the array ``columns`` as columns."""
        is_negligible = np.abs(columns) <= _NEGLIGIBLE  # which NaN is not
        which, places = np.nonzero(~is_negligible)
        self.add(np.searchsorted(which, np.arange(len(columns))), places, columns[which, places], costs, lower)

    def add(self, starts: Array, places: Array, values: Array, costs: Array, lower: Array = 0.0) -> None:
        """Add columns in compressed sparse form."""
        m = len(starts)
        bounds = np.zeros(m) + lower, np.full(m, np.inf)
        entries = len(values), np.int32(starts), np.int32(places), values
        _require(self._highs.addCols(m, costs + 0.0, *bounds, *entries), "adding columns")

    def _run(self) -> None:
        """On one thread, as more would not survive a fork. The first run fixes their number for all later ones."""
        self._highs.setOptionValue("threads", 1)
        if self._highs.run() != highspy.HighsStatus.kError:
            highspy.Highs.resetGlobalScheduler(True)  # so leave that choice open
        else:  # or keep the one that the host has made
            self._highs.setOptionValue("threads", 0)
            self._highs.run()

    def _cost(self, iterations: int) -> float:
        return 300 + (5 + iterations) * self._iteration_cost()

    def _iteration_cost(self) -> float:
        return 2 + self._highs.getNumNz() / 500 + self._rows / 10

    def solve(self, budget: Budget) -> Proposal:
        in_slice = int(max(_LEAST_SLICE, _SLICE_EFFORT / self._iteration_cost()))
        self._highs.setOptionValue("simplex_iteration_limit", in_slice)
        most_iterations = _ITERATIONS_PER_ROW * (self._rows + 100)  # a small program gets as many as one of 100 rows
        for _ in range(2 + most_iterations // in_slice):
            self._run()
            budget.spend(self._cost(self._highs.getInfo().simplex_iteration_count))
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        status = _STATUSES.get(self._highs.getModelStatus(), "failed")
        if status != "optimal":
            return Proposal(status)
        solution = self._highs.getSolution()
        basic = self._highs.getBasicVariables()[1].tolist()  # -1 - i stands for the slack of row i
        columns = sorted(j for j in basic if j >= 0)
        rows = sorted(set(range(self._rows)) - {-1 - j for j in basic})
        return Proposal(status, np.array(solution.col_value), np.array(solution.row_dual), columns, rows)
