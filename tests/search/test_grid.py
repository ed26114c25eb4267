import numpy as np

from sage_cpfactor.algebra.floats import UnitDiagonal
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.search.core.grid import Grid


def test_an_approximation_is_within_its_distance_or_there_is_none():
    budget = Budget()
    grid = Grid([], [0, 1], UnitDiagonal([[1, 0], [0, 1]], budget), budget)
    x = np.array([1, np.pi])
    assert grid.approximation(x, 1e-3) == [(7, 22)]
    assert grid.approximation(x, 1e-14) == []
