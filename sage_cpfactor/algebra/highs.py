"""Linear programs in floats, by HiGHS. Its answers are proposals: the callers check them exactly."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from ..runtime.budget import Budget
from .floats import Array

_TOLERANCE = 1e-9  # for the feasibility of both the primal and the dual solution
_NEGLIGIBLE = 1e-12  # the least entry that HiGHS can be told to keep. Smaller ones are far within the tolerance


def _require(status: Any, doing: str) -> None:
    """HiGHS says only by a status that it has refused some data, such as an entry of 1e16, or has changed it."""
    if status != highspy.HighsStatus.kOk:
        raise FloatingPointError(f"HiGHS did not take the data as it is, when {doing}")


class Solution(NamedTuple):
    weights: Array
    prices: Array  # the dual solution, one for each row
    basic: list[int]  # the columns in the basis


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
        none = np.zeros(0, np.int32)
        status = self._highs.addRows(self._rows, target, target, 0, np.zeros(self._rows, np.int32), none, np.zeros(0))
        _require(status, "adding rows")

    def add_dense(self, columns: Array, costs: Array, lower: Array = 0.0) -> None:
        """Add the rows of the array ``columns`` as columns."""
        which, places = np.nonzero(~(np.abs(columns) <= _NEGLIGIBLE))
        self.add(np.searchsorted(which, np.arange(len(columns))), places, columns[which, places], costs, lower)

    def add(self, starts: Array, places: Array, values: Array, costs: Array, lower: Array = 0.0) -> None:
        """Add columns in compressed sparse form."""
        m = len(starts)
        bounds = np.zeros(m) + lower, np.full(m, np.inf)
        status = self._highs.addCols(m, costs + 0.0, *bounds, len(values), np.int32(starts), np.int32(places), values)
        _require(status, "adding columns")

    def _run(self) -> None:
        """On one thread, as more would not survive a fork. The first run fixes their number for all later ones."""
        self._highs.setOptionValue("threads", 1)
        if self._highs.run() != highspy.HighsStatus.kError:
            highspy.Highs.resetGlobalScheduler(True)  # so leave that choice open
        else:  # or keep the one that the host has made
            self._highs.setOptionValue("threads", 0)
            self._highs.run()

    def solve(self, budget: Budget) -> Solution | None:
        """An optimal basic solution, or None if HiGHS finds none."""
        # HiGHS cannot be polled, so it runs in slices of a counted number of iterations.
        cost = 2 + self._highs.getNumNz() / 500 + self._rows / 10
        allowed = int(max(20, 2e5 / cost))
        self._highs.setOptionValue("simplex_iteration_limit", allowed)
        for _ in range(2 + 50 * (self._rows + 100) // allowed):
            self._run()
            budget.spend(300 + cost * (5 + self._highs.getInfo().simplex_iteration_count))
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        basic = sorted(j for j in self._highs.getBasicVariables()[1].tolist() if j >= 0)
        return Solution(np.array(solution.col_value), np.array(solution.row_dual), basic)
