"""Looking into proofs: the cases of one of copositivity, and the W and the zeros of one of a cp-rank."""

import pickle
import random
import re
from itertools import islice
from pathlib import Path

import mutations
import oracles
import pytest

from sage_cpfactor import (
    CPRankProof,
    copositivity_proof,
    cp_rank_bounds,
    examples,
    is_copositive,
    load_certificate,
    minimal_zeros,
)
from sage_cpfactor._sage import AA, latex
from sage_cpfactor.certificates import loading
from sage_cpfactor.runtime.budget import Budget

STORED = Path(__file__).parent.parent / "stored" / "version_2"


def test_a_proof_that_branches_has_a_case_for_each_minimal_zero():
    """Signs cannot rule out its support until all but one of those indices are chosen."""
    rng, count = random.Random(0), 0
    for _ in range(30):
        B = oracles.on_the_boundary(rng, rng.randint(3, 6))
        lines = copositivity_proof(B).cases(1000)._lines
        for S in (set(S) for S in oracles.minimal_zeros(B) if len(S) > 1):
            assert any(set(line.chosen) < S and len(line.chosen) == len(S) - 1 for line in lines)
            count += 1
    assert count > 30


def test_the_cases_are_numbered_in_order_and_name_each_rule():
    outcomes = set()
    for document in islice(mutations.documents(random.Random(0)), 15):
        cases = loading.from_document(document, Budget()).cases(1000)
        numbers = [line.number for line in cases._lines]
        assert numbers[0] == (1,) and repr(cases).endswith("So there is no such S.")
        for line, after in zip(cases._lines, numbers[1:]):
            if re.search("below|anew", line.outcome):
                assert after == (*line.number, 1)
            else:
                assert after == (*line.number[: len(after) - 1], line.number[len(after) - 1] + 1)
        outcomes |= set(re.findall("signs|below|eliminating|semidefinite|colouring", repr(cases._lines)))
    assert len(outcomes) == 5


@pytest.mark.parametrize("name", ["elimination", "cliques", "semidefinite", "strict"])
def test_the_table_fits_a_screen(name):
    cases = load_certificate(STORED / f"{name}.json").cases()
    lines, formula = repr(cases).splitlines(), str(latex(cases))
    assert len(lines) <= 35 and max(map(len, lines)) <= 120 and ("1/1024" in lines[0]) is (name == "strict")
    assert formula.count("{") == formula.count("}") and formula.count("&") == 3 * (len(cases._lines) + 1)


def test_the_limit_cuts_the_table_and_says_so():
    proof = copositivity_proof(examples.horn())
    assert ["goes on" in repr(proof.cases(limit)) for limit in (0, 3, 4)] == [True, True, False]
    assert proof.cases(3)._lines == proof.cases()._lines[:3]
    with pytest.raises(ValueError, match="limit"):
        proof.cases(-1)


def test_the_cases_of_an_irrational_proof():
    root = AA(2).sqrt()
    cases = pickle.loads(pickle.dumps(copositivity_proof([[2, -root], [-root, 1]]))).cases()
    assert [(line.chosen, line.live) for line in cases._lines] == [([0], [1]), ([], [1])]


def test_the_zeros_of_a_rank_proof_are_those_of_its_matrix():
    """In the stored proof, one of seven parts argues by zeros."""
    order = random.Random(0).sample(range(14), 14)
    twice = examples.bomze_schachinger_ullrich().block_sum(examples.bomze_schachinger_ullrich())[order, order]
    for proof in (load_certificate(STORED / "rank.json"), cp_rank_bounds(twice, certificate=True)[1]):
        W = proof.copositive_matrix()
        assert isinstance(proof, CPRankProof) and W.is_immutable() and W != 0 and is_copositive(W)
        assert (W * proof.matrix()).trace() == 0 and proof.minimal_zeros() == minimal_zeros(W)


def test_a_rank_proof_without_zeros_says_so():
    proof = cp_rank_bounds(examples.bipartite(2, 3), certificate=True)[1]
    for method in (proof.copositive_matrix, proof.minimal_zeros):
        with pytest.raises(ValueError, match="needs no copositive matrix"):
            method()
