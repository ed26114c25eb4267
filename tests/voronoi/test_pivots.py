import random

import numpy as np
import oracles
import pytest
import scipy.optimize

from sage_cpfactor import NeighbourWalker, Undecided, examples
from sage_cpfactor._sage import AA
from sage_cpfactor.algebra import membership
from sage_cpfactor.algebra.matrices import from_functional, from_rows, inner_product
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.voronoi import normaliz, pivots, steepness

PAPER = [(examples.interior, True), (examples.circulant, True), (examples.ten_days, True), (examples.not_cp, False)]


def irrational():
    return examples.not_cp() + AA(2).sqrt() / 1000 * examples.circulant()


def is_large(P):
    return not normaliz.is_small(P.voronoi_cone()._columns(Budget()))


def assert_follows_improving_edges(walker):
    assert any(is_large(step.P) for step in walker.steps())
    for step in walker.steps():
        step.P._extreme_ray(step.R, Budget())
        assert inner_product(walker._A, step.R) < 0


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("example", "inside"), PAPER)
def test_random_finishes_the_papers_matrices_and_lists_no_large_cone(monkeypatch, example, inside, seed):
    monkeypatch.setattr(normaliz, "_compute", lambda *arguments: pytest.fail("Normaliz was called"))
    walker = NeighbourWalker(example(), pivot="random", seed=seed)
    oracles.assert_proves(example(), walker.run(max_steps=300), inside)
    for step in walker.steps():
        step.P._extreme_ray(step.R, Budget())
        assert inner_product(example(), step.R) < 0


@pytest.mark.parametrize("floats", [True, False])
@pytest.mark.parametrize("example", [examples.ten_days, irrational])
def test_drawn_rays_vary_and_are_among_the_listed(monkeypatch, example, floats):
    walker = NeighbourWalker(example())
    P = next(walker).N
    if not floats:
        monkeypatch.setattr(membership, "_proposed", lambda *arguments: None)
    columns = P.voronoi_cone()._columns(Budget())
    drawn = {pivots.drawn(columns, walker._a, random.Random(seed), Budget()) for seed in range(20)}
    assert len(drawn) > 1 and drawn <= set(pivots.improving(P, walker._a, Budget()))


def test_random_walks_over_a_field():
    walker = NeighbourWalker(irrational(), pivot="random")
    assert walker.run(max_steps=300).verify()
    assert_follows_improving_edges(walker)


@pytest.mark.parametrize("example", [examples.ten_days, irrational])
def test_a_walk_with_drawn_rays_resumes_as_if_unbroken(tmp_path, example):
    whole, walker = (NeighbourWalker(example(), pivot="random", seed=3) for _ in range(2))
    whole.run(max_steps=300)
    for _ in range(2):
        with pytest.raises(Undecided):
            walker.run(max_steps=3, checkpoint=tmp_path / "walk.json")
        walker = NeighbourWalker.load(tmp_path / "walk.json")
    walker.run()
    assert [step.R for step in walker.steps()] == [step.R for step in whole.steps()]
    assert_follows_improving_edges(walker)


def test_a_walk_whose_rays_were_all_taken_from_lists_goes_on(monkeypatch, tmp_path):
    """Such are the random walks that version 1 saved."""
    with monkeypatch.context() as patch:
        patch.setattr(pivots, "drawn", lambda columns, a, rng, budget: rng.choice(listed(columns, a))[1])
        with pytest.raises(Undecided):
            NeighbourWalker(examples.ten_days(), pivot="random").run(max_steps=4, checkpoint=tmp_path / "walk.json")
    walker = NeighbourWalker.load(tmp_path / "walk.json")
    assert_follows_improving_edges(walker)
    oracles.assert_proves(examples.ten_days(), walker.run(max_steps=300), True)


def listed(columns, a):
    return steepness.rated(normaliz.facets(columns, Budget()), a, Budget())


def slope(A, R):
    return inner_product(A, R) ** 2 / inner_product(R, R)


@pytest.mark.parametrize("example", [examples.circulant, examples.ten_days, examples.not_cp, irrational])
def test_pruning_keeps_the_steepest_ray_whichever_ray_is_known(example):
    A = example()
    walker, pruned = NeighbourWalker(A, pivot="steepest"), 0
    for _, step in zip(range(4), walker):
        columns = step.P.voronoi_cone()._columns(Budget())
        rated = listed(columns, walker._a)
        rays = [R for R in step.P.voronoi_cone().dual_rays() if inner_product(A, R) < 0]
        assert max(float(slope(A, R)) for R in rays) == pytest.approx(float(slope(A, step.R)), rel=1e-12)
        for _, known in (rated[0], rated[len(rated) // 4], rated[-1]):
            assert from_rows(from_functional(steepness.steepest(columns, walker._a, [known], Budget()))) == step.R
        pruned += len(columns) - len(steepness._needed(columns, walker._a, -rated[0][0], Budget()))
    assert pruned > 0


@pytest.mark.parametrize("fault", ["least squares", "noise", "nan", "error"])
def test_wrong_floats_do_not_change_the_steepest_ray(monkeypatch, fault):
    calls = []

    def nnls(M, goal, maxiter):
        calls.append(M)
        if fault == "error":
            raise RuntimeError("too many iterations")
        x = np.linalg.lstsq(M, goal, rcond=None)[0]
        return {"least squares": x, "noise": np.random.default_rng(0).random(len(x)), "nan": x * np.nan}[fault], 0.0

    whole = NeighbourWalker(examples.not_cp(), pivot="steepest")
    whole.run()
    monkeypatch.setattr(scipy.optimize, "nnls", nnls)
    monkeypatch.setattr(pivots, "_MOST_LISTED", 0)
    monkeypatch.setattr(pivots, "_DRAWS", 1)
    walker = NeighbourWalker(examples.not_cp(), pivot="steepest")
    assert [next(walker) for _ in range(4)] == whole.steps()[:4] and calls


def test_steepest_finishes_the_ten_day_matrix():
    walker = NeighbourWalker(examples.ten_days(), pivot="steepest")
    oracles.assert_proves(examples.ten_days(), walker.run(max_steps=40), True)
    assert max(len(step.P.minimal_vectors()) for step in walker.steps()) == 69
