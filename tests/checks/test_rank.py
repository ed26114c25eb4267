"""False lower bounds on the cp-rank, written out one by one. Both verifiers refuse each."""

import oracles
import pytest

import cpfactor_verify
from sage_cpfactor import CPFactorization, InvalidCertificate, cp_rank_bounds, examples
from sage_cpfactor.certificates import loading
from sage_cpfactor.certificates.rank import CPRankProof
from sage_cpfactor.runtime.budget import Budget


def document(vectors, *parts):
    F = CPFactorization(oracles.gram(vectors), [1] * len(vectors), vectors)
    return CPRankProof._unchecked(F, list(parts))._document()


def rank(*indices):
    return {"rule": "rank", "indices": list(indices)}


def edges(*pairs):
    return {"rule": "edges", "indices": [0, 1, 2], "edges": list(map(list, pairs))}


def schur(x, *entry):
    return {"rule": "schur", "indices": [0], "entry": list(entry), "solution": x}


def zeros(W, steps, *places):
    witness, forms = [list(map(str, row)) for row in W], [[[i, j, "1"]] for i, j in places]
    return {"rule": "zeros", "indices": list(range(len(W))), "witness": witness, "proof": steps, "forms": forms}


def refused(changed):
    with pytest.raises(InvalidCertificate):
        loading.from_document(changed, Budget())
    with pytest.raises(cpfactor_verify.Invalid):
        cpfactor_verify.check(changed)


FALSE = {
    "singular": document([[1, 2]], rank(0, 1)),
    "a repeated index": document([[1, 2]], rank(0, 0)),
    "joined parts": document([[1, 2]], rank(0), rank(1)),
    "a repeated part": document([[1, 0]], rank(0), rank(0)),
    "a triangle": document([[1, 1, 1]], edges((0, 1), (1, 2))),
    "an edge both ways": document([[1, 1, 0]], edges((0, 1), (1, 0))),
    "an edge and its loop": document([[1, 1, 0]], edges((0, 1), (0, 0))),
    "no edge": document([[1, 1, 0]], edges((0, 1), (2, 2))),
    "an entry that fits": document([[1, 2, 3]], schur(["3"], 1, 2)),
    "a wrong solution": document([[1, 2, 3]], schur(["4"], 1, 2)),
    "a short solution": document([[1, 2, 3]], schur([], 1, 2)),
    "W is not orthogonal": document([[1, 1]], zeros([[0, 1], [1, 0]], [], (0, 0), (1, 1))),
    "W is not copositive": document([[1, 1]], zeros([[1, 0], [0, -1]], [], (0, 0), (1, 1))),
    "joined zeros": document([[1, 1]], zeros([[0, 0], [0, 0]], [], (0, 0), (1, 1))),
    "one zero for two forms": document([[1, 1]], zeros([[1, -1], [-1, 1]], [0], (0, 0), (1, 1))),
    "a form that is zero": document([[1, 0]], zeros([[0, 1], [1, 0]], [], (0, 0), (1, 1))),
}


@pytest.mark.parametrize("name", FALSE)
def test_a_false_bound(name):
    assert FALSE[name]["bounds"] == [2, 1]
    refused(FALSE[name])


def test_the_stated_bounds_and_the_terms_are_checked():
    true = cp_rank_bounds(examples.bipartite(2, 3), certificate=True)[1]._document()
    for change in (
        {"bounds": [7, 6]},
        {"bounds": [6, 5]},
        {"lower": []},
        {"terms": true["terms"][1:], "bounds": [6, 5]},
    ):
        refused(true | change)


def test_a_proof_that_does_more_than_branch_might_hide_a_zero():
    hiding = document([[1, 1]], zeros([[1, -1], [-1, 1]], [{"rule": "eliminate", "block": [0]}], (0, 0), (1, 1)))
    for check in (cpfactor_verify.check, lambda d: loading.from_document(d, Budget())):
        with pytest.raises(ValueError):
            check(hiding)


def test_a_determinant_that_the_prime_divides():
    assert cpfactor_verify.is_nonsingular([[2**61, 1], [1, 1]]) and not cpfactor_verify.is_nonsingular(
        [[2**61, 1], [1, 1]], 2**61 - 1
    )
