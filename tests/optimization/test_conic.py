import json
import pickle
import random
from math import inf

import conic_programs
import mutations
import numpy as np
import oracles
import pytest

import cpfactor_verify
from benchmarks import cones
from sage_cpfactor import (
    Optimum,
    Undecided,
    certified_maximum,
    certified_minimum,
    copositive_program,
    examples,
    load_certificate,
)
from sage_cpfactor._sage import AA, QQ, Infinity, latex, matrix
from sage_cpfactor.optimization.conic import search

t = QQ["t"].gen()
x, y = QQ["x, y"].gens()
PATH = [[1, -t, 0], [-t, 1, -t], [0, -t, 1]]


def assert_finds(found, value, gap=1e-6):
    lower, upper = found.bounds()
    assert conic_programs.holds((lower, upper), value)
    assert lower == upper or upper - lower <= gap * max(1, abs(lower), abs(upper))
    assert mutations.accepted(found._document())
    conic_programs.assert_true(found._document())


def test_planted_programs_hold_their_values_and_no_false_mutant_is_accepted():
    counts = conic_programs.run(30, 600)
    assert not counts["undecided"]
    assert all(counts[outcome] >= 3 for outcome in ("exact", "no optimum", "accepted", "refused"))


def test_many_constraints_reach_the_central_path():
    lower, upper = copositive_program(*cones.random_program(12, 60, random.Random(0))).bounds()
    assert 0 <= upper - lower <= 1e-6 * abs(lower)


def test_the_standard_form_has_an_exact_solution_of_each_program():
    C, A, b = cones.random_program(6, 4, random.Random(1))
    found = copositive_program(C, A, b)
    (lower, upper), X = found.bounds(), found.factorization().matrix()
    S = C - sum(c * M for c, M in zip(found.point(), A))
    assert isinstance(found, Optimum) and found.matrix() == C and 0 <= upper - lower <= 1e-6 * abs(lower)
    assert [(M * X).trace() for M in (*A, C)] == [*b, upper] and sum(map(QQ.prod, zip(b, found.point()))) == lower
    assert found.copositivity_proof().matrix() == S and oracles.simplex_minimum(oracles.rows_of(S)) >= 0
    oracles.assert_proves(X, found.factorization(), True)
    assert len(found.factorization()) <= 2 * len(b) + 1


@pytest.mark.parametrize(
    ("f", "arguments", "value"),
    [
        (x + y, {"completely_positive": [[x, 2], [2, y]]}, 4),
        (x + y, {"completely_positive": [[x, 2], [2, y]], "nonnegative": [x - 4]}, 5),
        (x, {"completely_positive": [[x, 2], [2, y]], "zero": [x - 4 * y]}, 4),
        (x + y, {"copositive": [[x, -3], [-3, y]], "nonnegative": [x - y - 8, y + 8 - x]}, 10),
        (-t, {"copositive": examples.horn() - t}, 0),
        (t, {"copositive": [[10**20 * t, -(10**30)], [-(10**30), 10**20 * t]]}, 10**10),
        (7, {"copositive": examples.horn()}, 7),
        # A fixed zero entry, a kernel, a singular block, and a zero that the constraints force.
        (x + y, {"completely_positive": [[x, 1, 0], [1, 1, 1], [0, 1, y]]}, 4),
        (x, {"completely_positive": [[x, x, 2], [x, x, 2], [2, 2, 3]]}, QQ("4/3")),
        (x, {"completely_positive": [[1, 2, 3], [2, 4, y], [3, y, x]]}, 9),
        (x, {"completely_positive": [[x, 1, y], [1, 2, 1], [y, 1, 1]], "nonnegative": [-y]}, 1),
        (-x, {"completely_positive": [[0, x], [x, -x]]}, 0),
        # On the boundary for no such reason: a matrix on Horn's face, and a ray of rank 1.
        (x, {"completely_positive": examples.random_horn_face() + x - 2, "zero": [x - 2]}, 2),
        (-y, {"completely_positive": [[y + 1, 2 * y + x], [2 * y + x, 4 * y - x + 1]], "nonnegative": [x]}, -inf),
        # Copositive matrices with a zero that does not move.
        (x + y, {"copositive": [[0, x, 0], [x, 1, -1], [0, -1, y]]}, 1),
        (x, {"copositive": [[1, -1, y], [-1, 1, -y], [y, -y, x]], "nonnegative": [y - 2]}, 4),
        (x + y, {"copositive": [[x, y], [y, -x]]}, 0),
        # No optimum.
        (-t, {"copositive": examples.horn() + t}, -inf),
        (x - y, {"completely_positive": [[x, 1], [1, y]]}, -inf),
        (y, {"completely_positive": [[x]]}, -inf),
        (y, {"copositive": [[x]]}, -inf),
        (t, {"copositive": [[t, -2], [-2, 1 - t]]}, inf),
        (y, {"completely_positive": [[x, -1], [-1, x]]}, inf),
        (x, {"copositive": [[x]], "zero": [x + y, x + y - 1]}, inf),
        (0, {"completely_positive": examples.not_cp()}, inf),
        (0, {"copositive": [[1, -2], [-2, 1]]}, inf),
    ],
)
def test_programs_that_can_be_solved_by_hand(f, arguments, value):
    assert_finds(certified_minimum(f, **arguments), value)
    assert_finds(certified_maximum(-f, **arguments), -value)


@pytest.mark.parametrize("scale", [1, 10**15])
def test_a_ray_is_found_whatever_the_size_of_the_data(scale):
    assert_finds(certified_maximum(t, copositive=scale * (1 + t) * examples.interior()), inf)


@pytest.fixture
def only_the_relaxation(monkeypatch):
    monkeypatch.delattr(search, "OverCompletelyPositive")


def test_the_least_shift_of_a_dense_matrix_is_its_least_eigenvalue(only_the_relaxation):
    A = examples.random_interior(20)
    found = certified_maximum(t, completely_positive=A - t)
    lower, upper = found.bounds()
    assert 0 < upper - lower <= 1e-6 * upper and mutations.accepted(found._document())
    assert float(lower) < np.linalg.eigvalsh(np.array(A.rows(), float))[0] < float(upper)


def test_the_scales_of_the_indices_do_not_matter(only_the_relaxation):
    M, D = examples.random_interior(12) + t, matrix.diagonal([QQ(7) ** k for k in range(-4, 8)])
    (lower, upper), scaled = (certified_minimum(t, completely_positive=N).bounds() for N in (M, D * M * D))
    assert max(lower, scaled[0]) <= min(upper, scaled[1])


@pytest.mark.parametrize("seed", range(4))
def test_a_completion_of_order_thirty(only_the_relaxation, seed):
    ring = QQ["a, b, c, d, e, f"]
    M = examples.random_interior(30, seed=seed).change_ring(ring)
    for k, unknown in enumerate(ring.gens()):
        M[k, 2 * k + 1] = M[2 * k + 1, k] = unknown
    assert certified_minimum(sum(ring.gens()), completely_positive=M).verify()


def test_the_relaxation_settles_every_kind_of_outcome(only_the_relaxation):
    n = 12
    ones, M = matrix(n, n, lambda i, j: 1), examples.random_interior(n).change_ring(x.parent())
    M[0, 1] = M[1, 0] = x
    M[2, 3] = M[3, 2] = y
    for f, arguments, value in [
        (t, {"completely_positive": ones + 3 + t}, -3),
        (t, {"completely_positive": t * ones + 9}, 0),
        (0, {"completely_positive": M}, 0),
        (x, {"completely_positive": M, "nonnegative": [y - M[2, 2] - M[3, 3]]}, inf),
        (-t, {"completely_positive": (1 + t) * examples.random_interior(n)}, -inf),
    ]:
        found = certified_minimum(f, **arguments)
        assert conic_programs.holds(found.bounds(), value) and len(set(found.bounds())) == 1
        assert mutations.accepted(found._document())


@pytest.mark.parametrize("seed", range(4))
def test_the_only_completion_of_a_matrix_of_low_rank(only_the_relaxation, seed):
    A, ring = examples.random_low_rank(12, 4, seed=seed), QQ["a, b, c, d, e, f"]
    M = A.change_ring(ring)
    for k, unknown in enumerate(ring.gens()):
        M[2 * k, 2 * k + 1] = M[2 * k + 1, 2 * k] = unknown
    assert certified_minimum(0, completely_positive=M).factorization().matrix() == A


def test_a_loose_relaxation_gives_way_to_the_exact_pair():
    A = examples.not_cp().block_sum(examples.interior() + 1)
    lower, upper = certified_minimum(t, completely_positive=A + t).bounds()
    low, high = certified_minimum(t, completely_positive=examples.not_cp() + t).bounds()
    assert 0 < max(lower, low) <= min(upper, high)


def test_simple_rationals_give_equal_bounds_and_a_short_factorization():
    found = certified_minimum(x + 4 * y, completely_positive=[[x, 3], [3, y]], gap=0)
    assert found.bounds() == (12, 12) and list(map(tuple, found.factorization().vectors())) == [(2, 1)]


@pytest.mark.parametrize("A", [examples.ten_days(), examples.random_hildebrand_face()])
def test_a_simple_optimum_is_exact_though_its_vectors_are_long(A):
    assert_finds(certified_minimum(t, completely_positive=A + t + QQ("3/7"), gap=0), QQ("-3/7"), gap=0)
    assert_finds(certified_minimum(t, completely_positive=A + t, nonnegative=[-t]), 0)
    assert certified_minimum(0, completely_positive=A).factorization().matrix() == A


@pytest.mark.parametrize(
    ("solve", "f", "M", "value"),
    [
        (certified_minimum, 0, [[0, 1], [1, t]], inf),
        (certified_maximum, y, [[1, y], [y, x]], inf),
        (certified_maximum, y, [[0, y, 0], [y, x, 0], [0, 0, 1 - y]], 0),
    ],
)
def test_where_no_proof_exists_the_best_bounds_still_hold(solve, f, M, value):
    with pytest.raises(Undecided, match="duality gap") as caught:
        solve(f, completely_positive=M)
    assert caught.value.best.verify() and conic_programs.holds(caught.value.best.bounds(), value)


@pytest.mark.parametrize("seed", range(25))
def test_one_variable_is_exact(seed):
    rng, step = random.Random(seed), QQ(1) / 10**12
    n = rng.randint(2, 5)
    A, B = (matrix(QQ, n, n, lambda i, j: rng.randint(-2, 2)) for _ in range(2))
    A, B = (A * A.transpose()).apply_map(abs) * rng.randint(0, 1) + A * A.transpose(), B + B.transpose()
    found = certified_maximum(t, copositive=A + t * B, gap=0)
    lower, upper = found.bounds()
    assert lower == upper and found.verify()
    if upper == Infinity:
        assert oracles.simplex_minimum(oracles.rows_of(B)) >= 0
    else:
        below = (upper / step).floor() * step
        least = [oracles.simplex_minimum(oracles.rows_of(A + s * B)) for s in (below, below + step)]
        assert least[0] >= 0 > least[1]


def test_an_irrational_optimum_is_in_aa_and_survives_a_file(tmp_path):
    found = certified_maximum(2 * t + 1, copositive=PATH, gap=0)
    assert found.bounds() == (1 + AA(2).sqrt(),) * 2 and found.value().parent() is found.point().base_ring() is AA
    assert found.copositivity_proof().verify() and found.factorization().verify()
    found.save(path := tmp_path / "optimum.json")
    assert load_certificate(path) == found == pickle.loads(pickle.dumps(found))
    assert cpfactor_verify.main([str(path)]) == 2
    document = json.loads(path.read_text())
    low, high = map(QQ, document["field"]["root"])
    document["field"]["root"] = [str(-high), str(-low)]  # the identities still hold, but not the signs
    path.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="at the point"):
        load_certificate(path)


def test_a_variable_that_is_not_used_leaves_the_optimum_exact():
    assert certified_maximum(y, copositive=[[1, -y], [-y, 2]], gap=0).point().list() == [0, AA(2).sqrt()]
    assert certified_maximum(x + y, copositive=[[1, -x - y], [-x - y, 2]], gap=0).value() == AA(2).sqrt()


def test_the_only_feasible_point_may_be_irrational():
    M = matrix(t.parent(), PATH).block_sum(matrix([[t, -1], [-1, 2 * t]]))
    assert certified_minimum(t, copositive=M, gap=0).value() == 1 / AA(2).sqrt()


def test_a_tangent_proves_a_bound_that_no_matrix_attains():
    found = certified_minimum(t, copositive=[[0, t - 3], [t - 3, 1]], gap=0)
    assert_finds(found, 3, gap=0)
    document = found._document()
    assert found.factorization() is None and document["dual"]["tangent"] == [["0", "1"], ["1", "0"]]
    assert not mutations.accepted(document | {"matrix": [["1", "-3"], ["-3", "1"]]})


def test_a_tangent_may_need_a_zero_that_is_not_minimal():
    found = certified_minimum(t, copositive=[[-t, 0, t], [0, 1, t], [t, t, -t]], gap=0)
    assert_finds(found, 0, gap=0)
    assert "no negative slope" in found.to_latex()


def test_a_dual_outside_its_cone_or_with_a_negative_weight_is_refused():
    document = certified_minimum(t, copositive=[[t, -1], [-1, t]], nonnegative=[5 - t])._document()
    indefinite = {"matrix": [["1/2", "1"], ["1", "1/2"]], "weights": ["0"], "terms": document["dual"]["terms"]}
    negative = {"matrix": [["0", "0"], ["0", "0"]], "weights": ["-1"], "terms": []}
    for dual, bound in ((indefinite, "2"), (negative, "5"), (document["dual"], "+Infinity")):
        assert not mutations.accepted(document | {"dual": dual, "bounds": [bound, "1"]})


def test_it_prints_its_matrix_and_both_verifiers_state_the_same_program():
    found = certified_minimum(x + y, completely_positive=[[x, 2], [2, y]], nonnegative=[x - 4])
    assert "subject to [[x, 2], [2, y]] completely positive, x - 4 >= 0." in repr(found)
    assert "completely positive" in str(latex(found)) and "must be completely positive" in found.to_latex()
    assert cpfactor_verify.check(found._document()) == found._conclusion()[0].removeprefix("the ")
    wide = certified_minimum(t, completely_positive=examples.not_cp() + t)
    assert "\n[t + 1      1      0      0      1]\n" in repr(wide)
    exact = certified_maximum(t, copositive=PATH, gap=0)
    assert r"\sqrt{2}" in str(latex(exact)) and r"\sqrt{2}" in exact.to_latex()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: certified_minimum(t, copositive=[[t]], completely_positive=[[t]]), "not both"),
        (lambda: certified_minimum(t * t, copositive=[[t]]), "objective has degree 2"),
        (lambda: certified_minimum(t, copositive=[[t * t]]), r"entry \(0, 0\) of copositive has the term t\*t"),
        (lambda: certified_minimum(t, copositive=[[1, t], [0, 1]]), "must be symmetric"),
        (lambda: certified_minimum(t, copositive=[[1, t]]), "square"),
        (lambda: certified_minimum(t, copositive=[[AA(2).sqrt()]]), "irrational"),
        (lambda: certified_minimum(t, completely_positive=[[t] * 51] * 51), "limit"),
        (lambda: copositive_program([[1]], [[[1]]], [1, 2]), "b has length 2"),
        (lambda: copositive_program([[1]], [[[1, 0], [0, 1]]], [1]), r"A\[0\] has order 2"),
        (lambda: copositive_program([[1]], [[[1, 2], [0, 1]]], [1]), r"in A\[0\], entry"),
        (lambda: copositive_program([[1]], matrix([[1]]), [1]), "list of matrices"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
