"""Files that are damaged or wasteful. Both checkers refuse them cleanly, and before they have done much work."""

import copy
import json
import tracemalloc
from pathlib import Path

import mutations
import pytest

import cpfactor_verify
from sage_cpfactor import InvalidCertificate, copositivity_proof, cp_rank_bounds, examples
from sage_cpfactor._sage import QQ, matrix
from sage_cpfactor.certificates import loading
from sage_cpfactor.runtime.budget import Budget

STORED = Path(__file__).parent.parent / "stored" / "version_2"
MANY = 3000


def places(value):
    """Each member of each object, and the first item of each list."""
    keys = value if isinstance(value, dict) else range(len(value))[:1] if isinstance(value, list) else ()
    for key in list(keys):
        yield value, key
        yield from places(value[key])


def small_documents():
    yield cp_rank_bounds(examples.bipartite(2, 3), certificate=True)[1]._document()
    yield rank_document([[1]], {"rule": "rank", "indices": [0]})
    yield rank_document([[1]], {"rule": "schur", "indices": [], "entry": [0, 0], "solution": []})
    yield rank_document([[1]], zeros(1, [[[0, 0, "1"]]]))
    for name in ("factorization_within", "witness_within", "strict"):
        yield json.loads((STORED / f"{name}.json").read_text())
    leaf = {"times": "1", "scale": ["1", "1"], "subtract": [["0"], ["0", "0"]], "kernel": [["1", "1"]]}
    yield proof_document([[1, -1], [-1, 1]], [{"rule": "semidefinite", "factor": [["1"]]} | leaf])
    yield proof_document([[1, -1], [-1, 1]], [{"rule": "eliminate", "block": [0]}])
    yield proof_document([[1, -1], [-1, 1]], [{"rule": "cliques", "weights": ["1/2"] * 2, "tree": [[[], [0], [1]]]}])


def test_each_value_may_be_missing_or_of_any_type():
    refusals = 0
    for document in small_documents():
        del document["method"]  # which the standalone checker does not read
        for holder, key in list(places(document)):
            value = holder[key]
            for misfit in mutations.MISFITS:
                holder[key] = copy.deepcopy(misfit)
                refusals += not mutations.accepted(document)
            if isinstance(holder, dict):
                del holder[key]
                refusals += not mutations.accepted(document)
            holder[key] = value
    assert refusals > 1500


def rank_document(A, part):
    return cp_rank_bounds(A, certificate=True)[1]._document() | {"lower": [part]}


def proof_document(B, steps):
    return copositivity_proof(B)._document() | {"proof": steps}


def zeros(n, forms):
    """W = 0, whose minimal zeros are the unit vectors, all joined."""
    return {"rule": "zeros", "indices": list(range(n)), "witness": [["0"] * n] * n, "proof": [], "forms": forms}


def ones(n):
    return matrix(QQ, n, n, lambda i, j: 1)


def colouring(*tree):
    return proof_document(41 - ones(40), [{"rule": "cliques", "weights": ["1/41"] * 40, "tree": list(tree)}])


WASTEFUL = {
    "an index": (lambda: rank_document([[1]], {"rule": "rank", "indices": [0] * MANY}), "twice"),
    "a form": (
        lambda: rank_document(ones(30), zeros(30, [[[i, j, "1"] for i in range(30) for j in range(i)]] * 100)),
        "serve two forms|counted twice",
    ),
    "a split": (lambda: proof_document(41 - ones(40), [{"rule": "split", "part": []}] * MANY), "empty"),
    "a fresh start": (lambda: proof_document(41 - ones(40), [0, {"rule": "eliminate", "block": []}] * 500), "empty"),
    "a branch": (lambda: colouring([[0] * MANY]), "twice"),
    "a branch at each depth": (lambda: colouring([list(range(40))], [[0]]), "not a candidate"),
    "a colour": (lambda: colouring([[], [0] * MANY]), "twice"),
}


@pytest.mark.parametrize("name", WASTEFUL)
def test_what_is_repeated_is_refused_in_little_memory(name):
    make, reason = WASTEFUL[name]
    document = make()
    for check in (cpfactor_verify.check, lambda d: loading.from_document(d, Budget())):
        with pytest.raises((InvalidCertificate, cpfactor_verify.Invalid), match=reason):
            in_little_memory(check, document)


def in_little_memory(check, document):
    """Whatever the check raises goes through, unless it has taken too much memory."""
    tracemalloc.start()
    try:
        return check(document)
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 2_000_000


def test_the_entries_of_a_form_are_added_up():
    def effort(entries):
        loading.from_document(rank_document(ones(10), zeros(10, [entries])), budget := Budget())
        return budget.effort

    assert effort([[0, 0, "1"]] * MANY) == effort([[0, 0, "1"]])
    assert mutations.accepted(rank_document(ones(2), zeros(2, [[[0, 0, "2"], [0, 0, "-1"]]])))
    assert not mutations.accepted(rank_document(ones(2), zeros(2, [[[0, 0, "-1"], [0, 0, "1"]]])))


@pytest.mark.parametrize("entry", ["1" * 10_000, "1/" + "1" * 10_000], ids=["numerator", "denominator"])
def test_one_long_entry_does_not_lengthen_all_terms(entry):
    terms = [{"coefficient": "1", "vector": [x, "1"]} for x in [entry, *["1"] * MANY]]
    document = json.loads((STORED / "factorization_within.json").read_text()) | {"matrix": [["1"] * 2] * 2}
    with pytest.raises(cpfactor_verify.Invalid, match="do not add up"):
        in_little_memory(cpfactor_verify.check, document | {"terms": terms})
