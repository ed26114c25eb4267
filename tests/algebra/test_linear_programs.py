import random
from collections import Counter

import pytest

from sage_cpfactor.algebra import linear_programs
from sage_cpfactor.algebra.linear_programs import INFEASIBLE, OPTIMAL, UNBOUNDED, minimize
from sage_cpfactor.algebra.matrices import dot
from sage_cpfactor.runtime.budget import Budget


def assert_proved(objective, nonnegative, zero, solution):
    """Each status comes with its own proof, so no other solver is needed."""
    forms, m = nonnegative + zero, len(nonnegative)

    def is_feasible(z):
        return all(dot(form, z) >= 0 for form in nonnegative) and not any(dot(form, z) for form in zero)

    def combined(y):
        assert len(y) == len(forms) and min(y[:m], default=0) >= 0
        return [dot(y, (form[i] for form in forms)) for i in range(len(objective) + 1)]

    if solution.status == INFEASIBLE:
        *linear, constant = combined(solution.ray)
        assert not any(linear) and constant < 0
        return
    assert is_feasible([*solution.primal, 1])
    if solution.status == OPTIMAL:
        assert combined(solution.dual) == [*objective, -dot(objective, solution.primal)]
    else:
        assert is_feasible([*solution.ray, 0]) and dot(objective, solution.ray) < 0


@pytest.mark.parametrize("small", [0, 1e9], ids=["HiGHS", "PPL"])
@pytest.mark.parametrize("scale", [1, 10**30])
def test_degenerate_programs(small, scale, monkeypatch):
    monkeypatch.setattr(linear_programs, "_SMALL_EFFORT", small)
    rng, statuses = random.Random(0), Counter()
    for _ in range(150):
        n = rng.randint(0, 4)

        def forms(count, n=n):
            return [[rng.randint(-2, 2) * scale + rng.choice([0, 0, 1]) for _ in range(n + 1)] for _ in range(count)]

        program = forms(1)[0][:n], forms(rng.randint(0, 7)), forms(rng.randint(0, 2))
        solution = minimize(*program, Budget())
        assert_proved(*program, solution)
        statuses[solution.status] += 1
    assert min(statuses[status] for status in (OPTIMAL, INFEASIBLE, UNBOUNDED)) >= 15


def test_a_large_program_needs_no_exact_solver(monkeypatch):
    monkeypatch.delattr(linear_programs, "_best_point")
    rng = random.Random(0)
    for constant, count, status in ((50, 200, OPTIMAL), (-50, 200, INFEASIBLE), (50, 30, UNBOUNDED)):
        forms = [[*(rng.randint(-9, 9) for _ in range(40)), constant] for _ in range(count)]
        program = [rng.randint(-9, 9) for _ in range(40)], forms[3:], forms[:3]
        assert (solution := minimize(*program, Budget())).status == status
        assert_proved(*program, solution)
