"""Each float routine and each search lies in turn, and no verdict changes. An error or Undecided is fine."""

import random
import warnings
from fractions import Fraction
from functools import cache, partial

import lies
import numpy as np
import oracles
import pytest
from searches import with_zeros

from benchmarks import families, optima
from sage_cpfactor import (
    InvalidCertificate,
    certified_minimum,
    copositive_minimum,
    cp_rank_bounds,
    examples,
    is_completely_positive,
    is_copositive,
    is_semidefinite_plus_nonnegative,
    minimal_zeros,
    quadratic_program,
    standard_quadratic_minimum,
)
from sage_cpfactor._sage import AA, QQ, Infinity, RealField, matrix
from sage_cpfactor.algebra.semidefinite import negative_vector
from sage_cpfactor.copositive import enumeration, gaddum, partition, violation
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.search.core.block import Block

MOST_QUESTIONS = 3  # for each routine, the cheapest. Those of the engine get all, since no later check covers them
INDEFINITE = matrix(QQ, [[1, 2], [2, 1]])
BY_THEOREM = matrix(QQ, [[2, 1, 1], [1, 2, 1], [1, 1, 2]])


def overflowing(n):
    """A matrix on which LAPACK's Cholesky factorization reports success, with NaN in its factor."""
    A = 4 * matrix.identity(QQ, n)
    A[0, 1] = A[1, 0] = 4
    A[1, 1] = 5
    A[1, n - 1] = A[n - 1, 1] = 5 * 10**308
    return A


def _has_rank(A, rank):
    lower, upper = cp_rank_bounds(A)
    return lower <= rank <= upper


def _is_between(value, solve):
    lower, upper = solve().bounds()
    return lower <= value <= upper


def _needs_a_cut(program):
    return any("cut" in case for case in quadratic_program(**program)._document()["cases"])


def _encloses(value, **program):
    lower, upper = quadratic_program(**program).bounds()
    return lower <= value <= upper and upper - lower <= program["gap"] * max(1, abs(lower), abs(upper))


@cache
def questions():
    """By name, a call and the answer that is known by construction, or from honest floats."""
    rng, decide = random.Random(0), is_completely_positive
    smooth, hidden = families.semidefinite_plus_nonnegative(24, rng), families.hidden_horn(24, rng)
    cliques = families.clique_matrix(families.random_graph(40, 0.6, rng))
    lattice = matrix(QQ, 17, 17, lambda i, j: 2 * (i == j) - (abs(i - j) == 1))
    doubles = (examples.random_low_rank(8, 3) / 7).change_ring(RealField(53))
    asked = {
        "beside a large block": (partial(decide, (matrix.identity(QQ, 60) + 1).block_sum(INDEFINITE)), False),
        "beside a theorem": (partial(decide, BY_THEOREM.block_sum(examples.random_not_cp(6))), False),
        "two theorems": (partial(decide, BY_THEOREM.block_sum(examples.random_low_rank(20, 2))), True),
        "rank 3": (partial(decide, examples.random_low_rank(14, 3) - 1), False),
        "outside, by projection": (partial(decide, examples.not_cp(), algorithm="projection"), False),
        "outside, by the walk": (partial(decide, examples.not_cp(), algorithm="simplex"), False),
        "a face": (partial(decide, examples.random_hildebrand_face(), algorithm="projection"), True),
        "inside": (partial(decide, examples.random_interior(18)), True),
        "zeros": (partial(decide, with_zeros(10, 2, 0), algorithm="interior"), True),
        "sparse": (partial(decide, examples.random_sparse(14), algorithm="interior"), True),
        "low rank": (partial(decide, examples.ten_days()), True),
        "near": (partial(decide, doubles, tolerance=1e-9), True),
        "far": (partial(decide, examples.random_not_cp(7), tolerance=1e-9), False),
        "cp-rank 8": (partial(_has_rank, examples.random_interior(8), 8), True),
        "cp-rank 14": (partial(_has_rank, examples.bomze_schachinger_ullrich(), 14), True),
        "zeros of a minorant": (lambda: len(minimal_zeros(smooth)), 1),
        "minimum on the simplex": (lambda: standard_quadratic_minimum(smooth.apply_map(lambda x: x + 3))[0], 3),
        "copositive minimum": (lambda: len(copositive_minimum(lattice)[1]), 17 * 18 // 2),
        "Horn's does not split": (partial(is_semidefinite_plus_nonnegative, examples.horn()), False),
        "a sum splits": (partial(is_semidefinite_plus_nonnegative, examples.horn() + QQ("1/3")), True),
        "irrational zero": (partial(is_copositive, AA(2).sqrt() * lattice_with_zero(18), strict=True), False),
    }
    concave = next(p for p in (optima.concave(7, random.Random(seed)) for seed in range(99)) if _needs_a_cut(p))
    asked["an optimum with cuts"] = partial(_encloses, quadratic_program(**concave).value(), **concave, gap=0), True
    centred = matrix(QQ, 12, 12, lambda i, j: (i - 5) * (j - 5) + (i == j) * QQ(-1) ** i / 10**30)
    simplex = {"H": 2 * centred, "f": [0] * 12, "Aeq": [[1] * 12], "beq": [1], "lower": 0, "gap": QQ(10) ** -9}
    asked["an optimum within a gap"] = partial(_encloses, -(QQ(10) ** -30), **simplex), True
    asked["a tangent"] = lambda: abs(standard_quadratic_minimum(centred, gap=1e-9)[0]) <= QQ(10) ** -9, True
    asked["a ray"] = lambda: quadratic_program([[2, -2], [-2, 2]], [-1, 0], lower=0).ray() is not None, True
    t, (x, y) = QQ["t"].gen(), QQ["x, y"].gens()
    over_cones = {
        "a simple optimum over a cone": (4, x + y, {"completely_positive": [[x, 2], [2, y]]}),
        "an irrational one": (AA(8).sqrt(), 2 * x + y, {"copositive": [[x, -1], [-1, y]]}),
        "no completion": (Infinity, 0, {"completely_positive": [[1, 1, t], [1, 1, 2], [t, 2, 3]]}),
    }
    for name, (value, f, cone) in over_cones.items():
        asked[name] = partial(_is_between, value, partial(certified_minimum, f, **cone)), True
    for name, B in (("minorant", smooth), ("elimination", hidden), ("colouring", cliques)):
        asked[f"{name}, yes"] = partial(is_copositive, B), True
        asked[f"{name}, not strictly"] = partial(is_copositive, B, strict=True), False
        asked[f"{name}, no"] = partial(is_copositive, families.outside(B)), False
    return asked


def lattice_with_zero(n):
    return matrix(QQ, n, n, lambda i, j: n * (i == j) - 1)


@cache
def honest_runs():
    """The effort of each question, and for each routine the questions in which it gave floats, or had a block."""
    asked, efforts, floats, searches = questions(), {}, {}, {}

    def watch(title, value, arguments):
        if lies.has_floats(value):
            floats.setdefault(title, {})[name] = None
        if title.endswith((".search", ".screen")) and isinstance(arguments[0], Block):
            searches.setdefault(title, {})[name] = None
        return value

    with lies.filtered({place: partial(watch, title) for title, place in lies.routines().items()}):
        for name, (ask, answer) in asked.items():
            with lies.limited(1e8) as budgets:
                assert ask() == answer, name
            efforts[name] = sum(budget.effort for budget in budgets)
    return efforts, floats, searches


def wrong_answers(users, lie):
    """Where a routine's lie changes an answer. ``users`` has the questions to ask for each routine."""
    efforts, places = honest_runs()[0], lies.routines()
    for title, names in users.items():
        with lies.filtered({places[title]: lie}), np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for name in sorted(names, key=efforts.get)[: None if "copositive" in title else MOST_QUESTIONS]:
                ask, answer = questions()[name]
                try:
                    with lies.limited(1.2 * efforts[name] + 1e4):
                        found = ask()
                except Exception:
                    continue
                if found != answer:
                    yield title, name


def test_the_questions_reach_the_floats_and_the_searches():
    _, floats, searches = honest_runs()
    assert {"numpy.linalg.cholesky", "numpy.linalg.eigh", "scipy.optimize.nnls"} <= set(floats)
    for part in (
        "highs",
        "leaves.clashes",
        "leaves.minorant",
        "descent",
        "projection",
        "rounding",
        "rank.",
        "quadratic.",
        "conic.",
    ):
        assert any(part in title for title in floats), part
    assert len(searches) >= 8


@pytest.mark.parametrize("lie", lies.float_lies())
def test_no_float_changes_a_verdict(lie):
    assert list(wrong_answers(honest_runs()[1], lies.float_lies()[lie])) == []


@pytest.mark.parametrize("lie", lies.finding_lies())
def test_no_search_changes_a_verdict(lie):
    assert list(wrong_answers(honest_runs()[2], lies.finding_lies()[lie])) == []


def test_a_factor_with_nan_is_not_taken_for_definite():
    assert is_completely_positive(overflowing(62), max_steps=50) is False
    with lies.filtered({(np.linalg, "cholesky"): lies.float_lies()["NaN"]}):
        assert questions()["beside a large block"][0]() is False


@pytest.mark.parametrize("vector", [{0: 1}, {0: 1, 1: -5}, {}])
def test_a_false_vector_from_the_tree_is_refused(vector, monkeypatch):
    monkeypatch.setattr(violation.fastest(violation.tree), "grow", lambda *arguments: [vector])
    for strict in (False, True):
        with pytest.raises(InvalidCertificate):
            is_copositive([[1, 1], [1, 1]], strict=strict)


@pytest.mark.parametrize("kind", [Fraction, float, np.float64, lambda x: np.int64(4 * x), RealField(53)])
def test_the_engine_refuses_entries_that_it_would_miscompute(kind):
    Q = [[kind(x) for x in row] for row in [[0.5, -0.75], [-0.75, 0.5]]]
    mixed = [[1, Q[0][1]], [Q[1][0], 1]]
    for rows in (Q, mixed, [[1, QQ("-3/2")], [QQ("-3/2"), 1]]):
        for search in (violation.violating_vector, violation.holds, gaddum.violating_vector, negative_vector):
            with pytest.raises(TypeError, match="type int"):
                search(rows, False, Budget())
        for search in (enumeration.search, partition.search):
            with pytest.raises(TypeError, match="type int"):
                search(rows, 1, 0, Budget())
    v = violation.violating_vector(
        [[QQ(x) for x in row] for row in [["1/2", "-3/4"], ["-3/4", "1/2"]]], False, Budget()
    )
    assert oracles.value([[2, -3], [-3, 2]], v) < 0
