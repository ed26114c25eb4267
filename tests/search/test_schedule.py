import numpy as np
import pytest
from scipy import sparse

from sage_cpfactor.algebra.highs import Program
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.search.core import fit
from sage_cpfactor.search.core.schedule import fallible, patiently


def run(work):
    def search():
        yield None
        work()
        yield "not reached"

    budget = Budget()
    return list(fallible("it", search(), budget)), str(budget.undecided(""))


@pytest.mark.parametrize(
    "work",
    [
        lambda: np.linalg.cholesky(-np.eye(2)),
        lambda: int((np.zeros(1) / 0)[0]),
        lambda: float(10**400),
        lambda: fit._sparse_solution(sparse.csc_matrix(np.ones((2, 2))), np.ones(2)),
        lambda: Program(np.array([1e25])),
        lambda: Program(np.ones(1)).add_dense(np.array([[1e16]]), np.ones(1)),
    ],
)
def test_a_limit_of_floats_ends_a_search(work):
    found, report = run(work)
    assert found == [None] and "limits of floating point" in report


def test_a_vast_estimate_of_one_search_does_not_lengthen_the_turns_of_another():
    budget, rounds = Budget(), []
    budget.spend(1e15)
    next(fallible("it", (rounds.append(k) for k in range(100)), budget))
    assert rounds == [0]


def test_work_that_does_not_fit_a_turn_is_waited_for_in_small_parts():
    budget = Budget()
    efforts = [budget.effort for _ in patiently(lambda: budget.spend(3e7), budget, 1e7)]
    assert efforts[0] == 0 and max(np.diff(efforts)) < 2e6 and budget.effort == pytest.approx(4e7)


def test_a_fault_in_a_search_is_raised():
    with pytest.raises(ValueError, match="broadcast"):
        run(lambda: np.ones(2) + np.ones(3))


def test_highs_keeps_a_small_entry():
    program = Program(np.ones(1))
    program.add_dense(np.array([[1e-10]]), np.zeros(1))
    assert program._highs.getNumNz() == 1
