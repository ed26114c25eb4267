import pickle
import random

import oracles
import pytest

from sage_cpfactor import CopPerfectMatrix, NeighbourWalker, Undecided, copositive_minimum, examples
from sage_cpfactor.algebra import membership
from sage_cpfactor.algebra.matrices import coordinates

RULES = ["lp", "steepest", "random", "breadth_first"]
INSIDE = oracles.gram([(1, 3, 0), (3, 5, 2)])
OUTSIDE = [[1, 1, 0], [1, 1, 1], [0, 1, 1]]


@pytest.mark.parametrize("pivot", [*RULES, lambda A, P, rays: rays[-1]])
@pytest.mark.parametrize(("A", "inside"), [(INSIDE, True), (OUTSIDE, False)])
def test_every_rule_reaches_a_proof_along_edges(pivot, A, inside):
    walker = NeighbourWalker(A, pivot=pivot)
    oracles.assert_proves(A, walker.run(max_steps=3000), inside)
    assert walker.steps()
    for step in walker.steps()[:30]:
        assert step.N.matrix() == step.P.matrix() + step.length * step.R
        assert step.R in step.P.voronoi_cone().dual_rays()
        assert (step.N.matrix() * walker._A).trace() < step.value == (step.P.matrix() * walker._A).trace()
        assert copositive_minimum(step.N.matrix()) == (1, step.N.minimal_vectors())


def test_the_papers_configuration_takes_the_same_steps():
    walkers = [NeighbourWalker(INSIDE, pivot="steepest", algorithm=name) for name in ("supports", "paper")]
    assert list(walkers[0]) == list(walkers[1]) != []


def test_the_exact_program_stands_in_for_highs(monkeypatch):
    monkeypatch.setattr(membership, "_proposed", lambda *arguments: None)
    rng = random.Random(0)
    for A, inside in [(examples.circulant(), True), (examples.not_cp(), False), (examples.bipartite(2, 3), True)] + [
        (oracles.gram([[rng.randint(0, 2) for _ in range(4)] for _ in range(3)]), True) for _ in range(10)
    ]:
        walker = NeighbourWalker(A)
        oracles.assert_proves(A, walker.run(), inside)
        for step in walker.steps():
            step.P._extreme_ray(step.R, membership.Budget())


def test_both_kinds_of_witness():
    by_ray, by_vertex = NeighbourWalker([[1, -1], [-1, 3]]), NeighbourWalker([[1, 2], [2, 3]])
    assert by_ray.run().matrix().list() == [0, 1, 1, 0] and not by_ray.steps()
    assert by_vertex.run().matrix() == by_vertex.current().matrix()


def test_any_perfect_matrix_is_a_start():
    start = NeighbourWalker(OUTSIDE)
    start.run()
    for given in (start.current(), 7 * start.current().matrix()):
        walker = NeighbourWalker(INSIDE, start=given)
        oracles.assert_proves(INSIDE, walker.run(), True)
        assert start.current() == walker.steps()[0].P
    with pytest.raises(ValueError, match="order 2 but A has order 3"):
        NeighbourWalker(INSIDE, start=CopPerfectMatrix.initial(2))


@pytest.mark.parametrize("pivot", RULES)
def test_a_stopped_or_pickled_walk_goes_on_as_if_unbroken(pivot):
    whole, broken = (NeighbourWalker(INSIDE, pivot=pivot, seed=5) for _ in range(2))
    with pytest.raises(Undecided, match="limit of 2 steps"):
        broken.run(max_steps=2)
    assert len(broken.steps()) == 2
    broken = pickle.loads(pickle.dumps(broken))
    assert broken.run() == whole.run() and broken.steps() == whole.steps()


def test_the_outer_approximation_closes_in():
    walker = NeighbourWalker(examples.not_cp()[:3, :3] - 1)
    walker.run()
    outer = walker.outer_approximation()
    assert not outer.contains(coordinates(walker._A))
    assert outer.contains(coordinates(walker._A.parent()(INSIDE)))


def test_a_pivot_function_must_return_an_offered_ray():
    with pytest.raises(ValueError, match="one of the rays"):
        NeighbourWalker(INSIDE, pivot=lambda A, P, rays: A).run()
    with pytest.raises(ValueError, match="pivot must be one of"):
        NeighbourWalker(INSIDE, pivot="fastest")
