import numpy as np

from sage_cpfactor.algebra.floats import nonnegative_fit
from sage_cpfactor.runtime.budget import Budget


def test_a_wrong_answer_of_nnls_is_noticed(monkeypatch):
    monkeypatch.setattr("scipy.optimize.nnls", lambda *_, **__: (np.array([1.0, 1.0]), 3.0))
    assert np.allclose(nonnegative_fit(np.eye(2), np.array([2.0, -3.0]), Budget()), [2, 0])


def test_a_fit_without_rows_or_without_columns_is_zero():
    assert nonnegative_fit(np.zeros((0, 3)), np.zeros(0), Budget()).tolist() == [0, 0, 0]
    assert nonnegative_fit(np.zeros((3, 0)), np.ones(3), Budget()).tolist() == []
