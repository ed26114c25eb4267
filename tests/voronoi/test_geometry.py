import pickle
import random

import oracles
import pytest

from sage_cpfactor import (
    CopPerfectMatrix,
    NeighbourWalker,
    copositive_minimum,
    examples,
    is_copositive,
    neighbour_graph,
)
from sage_cpfactor._sage import latex
from sage_cpfactor.algebra.matrices import coordinates


def test_a_perfect_matrix_is_scaled_and_hashable():
    P = CopPerfectMatrix([[6, -3], [-3, 6]])
    assert CopPerfectMatrix.initial(2) == P and len({P, CopPerfectMatrix.initial(2)}) == 1
    assert P.matrix().is_immutable() and P.matrix()[0, 0] == 1


def test_a_matrix_that_is_not_perfect_is_refused():
    with pytest.raises(ValueError, match="span only 2 of the 3"):
        CopPerfectMatrix([[1, 0], [0, 1]])
    with pytest.raises(ValueError, match="not strictly copositive"):
        CopPerfectMatrix(examples.horn())


def test_every_neighbour_is_a_vertex_and_leads_back():
    graph = neighbour_graph(CopPerfectMatrix.initial(3), 3)
    assert any(not P.matrix().is_positive_semidefinite() for P in graph.vertices())
    for P in graph.vertices():
        assert copositive_minimum(P.matrix()) == (1, P.minimal_vectors())
        assert CopPerfectMatrix(P.matrix()) == P
    for P, N in graph.edges():
        assert P.neighbour(N.matrix() - P.matrix()) == N and N.neighbour(P.matrix() - N.matrix()) == P


def test_the_graph_has_every_edge_among_its_vertices():
    graph = neighbour_graph(CopPerfectMatrix.initial(3), 3)
    vertices = set(graph.vertices())
    expected = {frozenset((P, N)) for P in vertices for N in P.neighbours() if N in vertices}
    assert len(graph.edges()) == len(expected) and set(map(frozenset, graph.edges())) == expected
    assert [graph.distance(P) for P in graph.vertices()][:6] == [0, 1, 1, 1, 1, 1]


def test_the_papers_bisection_finds_the_same_neighbours():
    for P in neighbour_graph(CopPerfectMatrix.initial(3), 2).vertices():
        bounded = [R for R in P.voronoi_cone().dual_rays() if not is_copositive(R)]
        assert [P.neighbour(R, algorithm="paper") for R in bounded] == P.neighbours()


@pytest.mark.parametrize(
    ("R", "message"),
    [
        ([[0, 1], [1, 0]], "unbounded"),
        ([[1, -1], [-1, 1]], "not an extreme ray"),
        ([[0, -1], [-1, 0]], "not in the dual"),
        ([[0, 0], [0, 0]], "zero"),
        ([[1]], "order 1"),
    ],
)
def test_directions_that_lead_to_no_neighbour(R, message):
    with pytest.raises(ValueError, match=message):
        CopPerfectMatrix.initial(2).neighbour(R)


def test_membership_agrees_with_the_polyhedron():
    rng = random.Random(0)
    walker = NeighbourWalker(examples.ten_days())
    cone = next(step.N for step in walker if len(step.N.minimal_vectors()) > 17).voronoi_cone()
    assert cone._polyhedron is None
    polyhedron, vectors = cone.polyhedron(), oracles.tuples(cone.vectors())
    assert polyhedron.backend() == "normaliz" and polyhedron.n_inequalities() == len(cone.dual_rays())
    verdicts = set()
    for _ in range(40):
        weights = [rng.choice([0, 0, 1, 10**30]) for _ in vectors]
        weights[rng.randrange(len(weights))] = rng.choice([-1, 1])
        A = examples.ten_days().parent()(oracles.gram(vectors, weights))
        verdicts.add(A in cone)
        assert (A in cone) is polyhedron.contains(coordinates(A))
        if A in cone:
            oracles.assert_proves(A, cone.decompose(A), True)
        else:
            with pytest.raises(ValueError, match="not in this Voronoi cone"):
                cone.decompose(A)
    assert verdicts == {True, False}


def test_a_cone_with_hundreds_of_vectors():
    steps = NeighbourWalker(examples.random_low_rank(6, 3, seed=1))
    P = next(step.N for step in steps if len(step.N.minimal_vectors()) >= 200)
    A = oracles.gram(oracles.tuples(P.minimal_vectors()))
    oracles.assert_proves(A, P.voronoi_cone().decompose(A), True)


def test_objects_pickle_and_typeset():
    P = CopPerfectMatrix.initial(3)
    P.voronoi_cone().polyhedron()
    for thing in (P, P.voronoi_cone(), neighbour_graph(P, 1), next(NeighbourWalker([[1, 2], [2, 4]]))):
        assert pickle.loads(pickle.dumps(thing)) == thing
        assert str(latex(thing)).strip() in thing._repr_latex_()


def test_a_large_polyhedron_has_the_facets_of_the_dual_rays():
    cone = next(P for step in NeighbourWalker(examples.interior()) if len((P := step.N)._points) > 25).voronoi_cone()
    assert cone.polyhedron().n_inequalities() == len(cone.dual_rays())
