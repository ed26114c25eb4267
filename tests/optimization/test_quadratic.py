import json
import pickle
import random
from fractions import Fraction

import numpy as np
import programs
import pytest

import cpfactor_verify
from benchmarks import optima
from sage_cpfactor import (
    InvalidCertificate,
    Undecided,
    examples,
    load_certificate,
    quadratic_program,
    standard_quadratic_minimum,
)
from sage_cpfactor._sage import QQ, Infinity, matrix
from sage_cpfactor.optimization import model
from sage_cpfactor.optimization.data import Data
from sage_cpfactor.optimization.quadratic import attempt, search
from sage_cpfactor.runtime.budget import Budget

SADDLE = [[0, 1], [1, 0]]
SIDES = (("lower", -1), ("upper", 1))


def convinces(found):
    return found.verify() and cpfactor_verify.flaw(json.dumps(found._document()).encode()) is None


def pieces(found):
    return sum("cut" not in case for case in found._document()["cases"])


def test_degenerate_programs_agree_with_brute_force_and_no_false_mutant_is_accepted():
    counts = programs.run(60, 600)
    assert not counts["undecided"]
    assert all(counts[outcome] >= 5 for outcome in ("optimal", "unbounded", "infeasible", "accepted", "refused"))


@pytest.mark.parametrize(
    ("program", "value"),
    [
        ({"H": [], "f": [], "constant": 3}, 3),
        ({"H": [], "f": [], "A": [[]], "b": [-1]}, Infinity),
        ({"H": None, "f": [1, 2], "Aeq": [[1, 0], [0, 1]], "beq": [3, 4]}, 11),
        ({"H": SADDLE, "f": [0, 0]}, -Infinity),
        ({"H": SADDLE, "f": [0, 0], "maximize": True, "lower": 1, "upper": 0}, -Infinity),
        ({"H": SADDLE, "f": [0, 0], "lower": [0, None], "upper": [0, None]}, 0),  # a line, along which all is flat
        ({"H": SADDLE, "f": [0, 0], "lower": [-1, None], "upper": [1, None]}, -Infinity),  # flat only at the centre
        ({"H": [[-2, 2], [2, 2]], "f": [0, 0], "lower": [-1, None], "upper": [2, None]}, -8),  # a line, and a square
        ({"H": [[2, -2], [-2, 2]], "f": [-1, 0], "lower": 0}, -Infinity),
        ({"H": [[2, 0], [0, -2]], "f": [-2 * 10**9, 0], "lower": 0, "upper": [None, 1]}, -(10**18) - 1),
        ({"H": [[-2]], "f": [0], "lower": 0, "upper": 10**400}, -(10**800)),
        ({"H": SADDLE, "f": [0, 0], "A": [[1, -1], [-1, 1]], "b": ["1e-40", 0], "lower": -1}, "-1/4e80"),
    ],
)
def test_awkward_programs(program, value):
    found = quadratic_program(**program, gap=0)
    value = QQ(-1) / (4 * 10**80) if isinstance(value, str) else value
    assert found.bounds() == (value, value) and convinces(found)
    assert (found.copositivity_proof() is None) == (value not in QQ)


def with_far_bounds(program, far):
    lower, upper = ([sign * far if end is None else end for end in program[key]] for key, sign in SIDES)
    return program | {"lower": lower, "upper": upper}


@pytest.mark.parametrize("seed", range(30))
def test_far_bounds_agree_with_brute_force_whether_they_matter_or_not(seed):
    rng = random.Random(seed)
    programs.agreeing(with_far_bounds(programs.degenerate(rng), 10 ** rng.choice((2, 4, 9))))


@pytest.mark.parametrize("far", [10**4, 1e30])
def test_bounds_that_stand_for_none_change_nothing(far):
    rng, n = random.Random(0), 8
    H = [[rng.randint(-5, 5) + 25 * (i == j > 3) for j in range(n)] for i in range(n)]
    program = {"H": H, "f": [rng.randint(-9, 9) for _ in H], "lower": [0] * 6 + [None] * 2}
    program["upper"] = [1] * 4 + [None] * 4
    free, boxed = (quadratic_program(**p, gap=0, timeout=60) for p in (program, with_far_bounds(program, far)))
    assert boxed.bounds() == free.bounds() and pieces(boxed) == pieces(free) and convinces(boxed)


def test_a_far_bound_is_left_out_beside_a_slight_quadratic_part():
    rng = random.Random(1)
    H, f = matrix(QQ, 6, 6, lambda i, j: rng.randint(-5, 5)) / 10**9, [rng.randint(-5, 5) for _ in range(6)]
    free, boxed = (quadratic_program(H, f, [1] * 6, 3, lower=0, upper=end, timeout=60) for end in (None, 10**9))
    assert boxed.bounds() == free.bounds()


def test_a_ray_is_short():
    found = quadratic_program([[2, -3], [-3, 4]], [0, -1], lower=0)
    assert found.bounds()[1] == -Infinity and max(found.ray()) < 10 and convinces(found)


def on_vertices(H, f):
    """A function that is concave along each axis is least at a vertex of the cube."""
    n = len(f)
    X = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    return Fraction(int((((X @ np.array(H)) * X).sum(axis=1) + 2 * X @ np.array(f)).min()), 2)


def cut_problem(n, seed):
    """A largest cut of a graph, which has ties, flat edges, and a relaxation that is not tight."""
    rng = random.Random(seed)
    joined = [[rng.random() < 0.6 for _ in range(n)] for _ in range(n)]
    H = [[2 * (i != j and joined[max(i, j)][min(i, j)]) for j in range(n)] for i in range(n)]
    return {"H": H, "f": [-sum(row) // 2 for row in H], "lower": 0, "upper": 1}


@pytest.mark.parametrize(("n", "seed"), [(7, 1), (9, 2), (11, 0)])
def test_programs_that_need_cuts(n, seed):
    program = cut_problem(n, seed)
    found = quadratic_program(**program, gap=0)
    assert found.bounds() == (QQ(on_vertices(program["H"], program["f"])),) * 2 and convinces(found)
    whole, parts = found.copositivity_proof(), [found.copositivity_proof(k) for k in range(pieces(found))]
    assert whole.verify() and whole.matrix() == matrix.block_diagonal([part.matrix() for part in parts])
    assert len(parts) > 1


@pytest.mark.parametrize(("n", "density", "seed", "value"), [(20, 0.3, 2, "-1049/2"), (40, 0.7, 1, "-2235")])
def test_a_flat_edge_of_minima_needs_few_pieces(n, density, seed, value):
    found = quadratic_program(**optima.box(n, random.Random(seed), density), gap=0, timeout=60)
    assert found.bounds() == (QQ(value),) * 2 and pieces(found) < 10


def test_mutants_of_a_proof_with_cuts_are_refused(monkeypatch):
    monkeypatch.setattr(attempt.Attempt, "_by_relaxation", lambda *arguments: None)
    program = {"H": [[-2, 3, 0], [3, 1, -4], [0, -4, 0]], "f": [1, -1, 2], "A": [[1, 1, 1]], "b": [2], "constant": 0}
    found = programs.agreeing(program | {"Aeq": [], "beq": [], "lower": [0] * 3, "upper": [1] * 3, "maximize": False})
    rng = random.Random(0)
    assert pieces(found) > 3
    assert sum(programs.is_accepted(programs.mutant(found._document(), rng)) for _ in range(100)) < 25


def test_a_copositive_form_that_is_not_semidefinite_plus_nonnegative():
    found = quadratic_program(2 * examples.horn(), [0] * 5, lower=0, gap=0)
    assert found.bounds() == (0, 0) and found.copositivity_proof().matrix().nrows() == 6 and convinces(found)


@pytest.mark.parametrize("family", [optima.box, optima.concave, optima.bilinear, optima.general])
def test_the_optimum_survives_a_change_of_variables(family):
    program, rng = family(10, random.Random(1)), random.Random(0)
    U = matrix(QQ, 10, 10, lambda i, j: rng.randint(1, 9) if i == j else rng.randint(-1, 1) * (i == j + 1))
    A = matrix(QQ, program.get("A", []), ncols=10).stack(matrix.identity(10)).stack(-matrix.identity(10))
    changed = {"H": -U.T * matrix(program["H"]) * U, "f": -matrix(program["f"]) * U, "maximize": True}
    changed |= {"A": A * U, "b": program.get("b", []) + [1] * 10 + [0] * 10}
    changed |= {"Aeq": matrix(QQ, program.get("Aeq", []), ncols=10) * U, "beq": program.get("beq", [])}
    first, second = quadratic_program(**program, gap=0), quadratic_program(**changed, gap=0)
    assert first.bounds() == (-second.value(),) * 2 and second.bounds() == (second.value(),) * 2 and convinces(second)


def covariance(n, observations):
    X = np.random.default_rng(0).standard_normal((n, observations))
    return (X @ X.T / observations).tolist()


@pytest.mark.filterwarnings("ignore::sage_cpfactor.RoundedInputWarning")
def test_a_gap_settles_what_is_convex_only_up_to_rounding():
    H, gap = covariance(20, 6), QQ(1) / 10**9
    for upper in (None, "1/8"):
        found = quadratic_program(H, [0] * 20, Aeq=[[1] * 20], beq=[1], lower=0, upper=upper, gap=gap)
        assert 0 <= found.bounds()[1] - found.bounds()[0] <= gap and convinces(found)
    value, x, proof = standard_quadratic_minimum(H, certificate=True, gap=gap)
    Q = matrix(QQ, [[Fraction(repr(y)) for y in row] for row in H])
    (lower,) = set((Q - proof.matrix()).list())
    assert sum(x) == 1 and min(x) >= 0 and x * Q * x == value and 0 <= value - lower <= gap and proof.verify()
    assert standard_quadratic_minimum(H, gap=gap) == (value, x)


def test_a_gap_is_not_used_where_the_exact_optimum_is_cheap():
    found = quadratic_program(**optima.box(8, random.Random(0)), gap=0.1)
    assert found.bounds()[0] == found.bounds()[1]
    assert standard_quadratic_minimum([[2, -1], [-1, 1]], gap=0.1, certificate=True)[2].matrix()[1, 1] == QQ("4/5")


def test_a_wide_gap_spares_cuts(monkeypatch):
    monkeypatch.setattr(attempt, "exact_effort", lambda gap, Q: 1e3)
    program = cut_problem(9, 2)
    found = quadratic_program(**program, gap=0.5)
    lower, upper = found.bounds()
    assert lower < upper and lower <= QQ(on_vertices(program["H"], program["f"])) <= upper <= lower / 2
    assert pieces(found) == 1 and convinces(found)


@pytest.mark.parametrize("maximize", [False, True])
def test_a_search_that_is_cut_short_keeps_its_bounds(monkeypatch, maximize):
    monkeypatch.setattr(search, "_LOOSE_EFFORT", 0)
    arrays, sign = cut_problem(14, 0), -1 if maximize else 1
    known = sign * QQ(on_vertices(arrays["H"], arrays["f"]))
    arrays |= dict.fromkeys(("A", "b", "Aeq", "beq")) | {key: sign * np.array(arrays[key]) for key in "Hf"}
    with Budget() as budget, budget.limited(2e5, "the test's effort"), pytest.raises(Undecided) as caught:
        search.solve(model.from_arrays(arrays, 0, maximize, None, Data(budget)), QQ.zero(), budget)
    best = pickle.loads(pickle.dumps(caught.value)).best
    lower, upper = best.bounds()
    assert -Infinity < lower <= known <= upper < Infinity and convinces(best)
    assert "optimum: between" in str(caught.value) and "Infinity" not in str(caught.value)


def test_a_file_for_another_objective_is_refused(tmp_path):
    found, path = quadratic_program(SADDLE, [1, 2], lower=-1, upper=1), tmp_path / "proof.json"
    found.save(path)
    assert load_certificate(path) == found == pickle.loads(pickle.dumps(found))
    document = json.loads(path.read_text())
    document["matrix"][0][0], document["matrix"][2][2] = "1", "-1"  # the same at the corners, and lower between them
    path.write_text(json.dumps(document))
    assert cpfactor_verify.main([str(path)]) == 1
    with pytest.raises(InvalidCertificate, match="not the sum"):
        load_certificate(path)
