import numpy as np

from sage_cpfactor.algebra.floats import nonnegative_fit


def test_a_wrong_answer_of_nnls_is_noticed(monkeypatch):
    monkeypatch.setattr("scipy.optimize.nnls", lambda *_, **__: (np.array([1.0, 1.0]), 3.0))
    assert np.allclose(nonnegative_fit(np.eye(2), np.array([2.0, -3.0])), [2, 0])
