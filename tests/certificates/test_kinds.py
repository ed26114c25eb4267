import pickle

import pytest

from sage_cpfactor import (
    CPFactorization,
    InvalidCertificate,
    NotCompletelyPositive,
    SeparatingWitness,
    cp_factorization,
    examples,
)
from sage_cpfactor._sage import QQ, ZZ, latex, matrix
from sage_cpfactor.certificates import rank_bounds
from sage_cpfactor.runtime.budget import Budget


@pytest.mark.parametrize(
    ("A", "coefficients", "vectors", "message"),
    [
        ([[1, 1], [1, 2]], [1], [(1, 1)], r"add up to 1 at entry \(1, 1\), but the matrix has 2"),
        ([[1, -1], [-1, 1]], [1], [(1, -1)], "negative entry"),
        ([[0, 1], [1, 0]], [1, -1, -1], [(1, 1), (1, 0), (0, 1)], "coefficient 1 is -1"),
    ],
)
def test_false_factorizations_are_refused(A, coefficients, vectors, message):
    with pytest.raises(InvalidCertificate, match=message):
        CPFactorization(A, coefficients, vectors)


def test_false_witnesses_are_refused():
    with pytest.raises(InvalidCertificate, match="is 0, which is not negative"):
        SeparatingWitness(examples.circulant(), examples.horn())
    with pytest.raises(InvalidCertificate, match="not copositive"):
        SeparatingWitness([[1, 1], [1, 1]], [[1, -2], [-2, 1]])


@pytest.mark.parametrize("W", [[[0, 0], [-1, 0]], [[0, -1, 0], [-1, 0, 0], [0, 0, 0]]])
def test_a_finding_of_the_wrong_shape_is_no_witness(W):
    """The first W has no negative entry in its first row, and none left once that index is ruled out."""
    with pytest.raises(InvalidCertificate, match="symmetric matrix of the order of A"):
        SeparatingWitness._unchecked(matrix(QQ, [[1, 1], [1, 1]]), matrix(QQ, W), None)._checked(Budget())


def test_a_finding_of_the_wrong_shape_is_no_factorization():
    with pytest.raises(InvalidCertificate, match="vector 0 has length 2"):
        CPFactorization._unchecked(matrix(QQ, [[1]]), [(1, (1, 0))], None)._checked(Budget())


def test_the_quick_bound_on_the_cp_rank_is_checked(monkeypatch):
    monkeypatch.setattr(rank_bounds, "_separate_edges", lambda near, budget: [[0, 1], [1, 2]])
    with pytest.raises(InvalidCertificate, match="one clique"):
        CPFactorization([[1] * 3] * 3, [1], [(1, 1, 1)]).cp_rank_bounds()


def test_verify_looks_at_the_data_again():
    factorization = CPFactorization([[2]], [2], [(1,)])
    assert factorization.verify() is True
    factorization._points = ((2,),)
    assert factorization.verify() is False


@pytest.mark.parametrize("scale", ["1", "7", "3/7", str(10**40 + 7)])
def test_the_factor_is_rational_and_nonnegative(scale):
    A = examples.circulant() * examples.circulant().base_ring()(scale)
    factorization = cp_factorization(A, algorithm="simplex")
    F = factorization.factor()
    assert F * F.transpose() == A and min(F.list()) >= 0 and F.ncols() <= 4 * len(factorization)
    assert (F.base_ring() is ZZ) is ("/" not in scale)


def test_certificates_pickle_and_typeset():
    with pytest.raises(NotCompletelyPositive) as caught:
        cp_factorization(examples.not_cp())
    witness = pickle.loads(pickle.dumps(caught.value)).witness
    for certificate in (witness, cp_factorization(examples.ten_days()), cp_factorization([[0]])):
        copy = pickle.loads(pickle.dumps(certificate))
        assert copy == certificate and hash(copy) == hash(certificate) and copy.verify()
        assert str(latex(certificate)).strip() in certificate._repr_latex_()
    assert witness.separates() == examples.not_cp() and witness.matrix().is_immutable()
