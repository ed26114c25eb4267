"""What was pickled with a released version still loads, and works."""

import pickle
from pathlib import Path

import pytest
from sage_cpfactor.inputs import RoundedInputWarning

from sage_cpfactor import CopPerfectMatrix, NeighbourWalker, Undecided, examples, neighbour_graph

PICKLES = sorted((Path(__file__).parent / "stored").glob("*/pickles/*"))
P = CopPerfectMatrix([[6, -3], [-3, 2]])

WORKS = {
    "factorization": lambda F: F.verify() and F.matrix() == examples.ten_days() and F.factor().ncols() == 3,
    "factorization_number_field": lambda F: F.verify() and str(F.vectors()) == "[(s, 1)]",
    "witness": lambda W: W.verify() and W.matrix() == examples.not_cp_witness() and "-2/5" in repr(W),
    "copositivity_proof": lambda proof: proof.verify() and proof.matrix() == examples.horn(),
    "factorization_within": lambda F: F.verify() and F.tolerance() * 10**4 == 1 and F.approximates() != F.matrix(),
    "witness_within": lambda W: W.verify() and W.tolerance() * 10**6 == 1 and W.proof().verify(),
    "rank_proof": lambda proof: proof.verify() and proof.bounds() == (14, 14) and len(proof.factorization()) == 14,
    "optimum": lambda best: best.verify() and set(map(str, best.bounds())) == {"-8405/98"},
    "optimum_over_a_cone": lambda best: best.verify() and best.value() == 5 and best.factorization().verify(),
    "optimum_irrational": lambda best: best.verify() and 2 * best.value() ** 2 == 1,
    "conditions": lambda conditions: conditions([1, 1, -1]) and not conditions([1, 1, -2]),
    "not_copositive": lambda error: list(error.vector) == [2, 1],
    "undecided": lambda error: isinstance(error, Undecided) and "1 step" in str(error),
    "not_completely_positive": lambda error: error.witness.verify(),
    "no_integral_factorization": lambda error: error.factorization.verify() and "complete search" in str(error),
    "invalid_certificate": lambda error: isinstance(error, ValueError) and "add up to 2" in str(error),
    "warning": lambda warning: type(warning) is RoundedInputWarning,
    "farey_path": lambda path: path.turns(4) == "RLLR",
    "perfect_matrix": lambda loaded: loaded == P and len(loaded.neighbours()) == 3,
    "cone": lambda cone: cone.dual_rays() == P.voronoi_cone().dual_rays() and [[1, 1], [1, 2]] in cone,
    "graph": lambda graph: graph == neighbour_graph(CopPerfectMatrix.initial(2), 2) and P in graph and graph.edges(),
    "walker": lambda walker: len(walker.steps()) == 3 and len(walker.run()) == 3,
    "walker_breadth_first": lambda walker: len(walker.steps()) == 2 and walker.run().verify(),
    "walker_ended": lambda walker: walker.run().verify() and walker.run().separates() == examples.not_cp(),
    "step": lambda step: step == next(NeighbourWalker([[4, 6], [6, 9]])),
}


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parts[-3]} {path.stem}")
def test_a_stored_pickle(path):
    loaded = pickle.loads(path.read_bytes())
    assert WORKS[path.stem](pickle.loads(pickle.dumps(loaded))) and WORKS[path.stem](loaded)
