import pickle
import random
from itertools import islice

import oracles
import pytest
from sage.rings.number_field.number_field import QuadraticField

from sage_cpfactor import CopPerfectMatrix, NeighbourWalker, cp_factorization, is_completely_positive
from sage_cpfactor._sage import AA, QQ, Infinity, continued_fraction, matrix
from sage_cpfactor.farey import FareyPath

ROOT_TWO = QuadraticField(2).gen()
IRRATIONALS = [ROOT_TWO, (1 + AA(5).sqrt()) / 2, AA(2).nth_root(3) / 7]


def test_the_papers_path_to_root_two():
    path = FareyPath(ROOT_TWO)
    printed = [(2, 1), (3, 2), (4, 3), (7, 5), (10, 7), (17, 12), (24, 17), (41, 29), (58, 41), (99, 70)]
    assert oracles.tuples(path.vectors(10)) == printed
    assert (2 * path.perfect_matrix(10).matrix()).list() == [7422, -10497, -10497, 14846]
    # What the paper prints as the tenth matrix is the last step.
    assert (2 * (path.perfect_matrix(10).matrix() - path.perfect_matrix(9).matrix())).list() == [
        4756,
        -6726,
        -6726,
        9512,
    ]
    assert path.length() == Infinity and path.limit_direction().list() == [1, -ROOT_TWO, -ROOT_TWO, 2]
    P = path.perfect_matrix(60).matrix()
    assert max(abs(x) for x in (P / P[0, 0] - path.limit_direction()).list()) < QQ(10) ** -20


@pytest.mark.parametrize("alpha", [QQ(0), QQ(1), QQ(5), QQ("1/7"), QQ("355/113"), QQ("13/21"), *IRRATIONALS])
def test_step_for_step_with_the_walker(alpha):
    path, last = FareyPath(alpha), QQ(1)
    steps = list(islice(NeighbourWalker([[alpha**2, alpha], [alpha, 1]]), 40))
    assert len(steps) == min(40, path.length()) == len(path.turns(40))
    for k, (step, v, turn) in enumerate(zip(steps, path.vectors(40), path.turns(40)), 1):
        assert path.perfect_matrix(k) == step.N and step.N.matrix() == path.perfect_matrix(k).matrix()
        assert set(step.N.minimal_vectors()) - set(step.P.minimal_vectors()) == {v}
        assert turn == "LR"[v[0] / v[1] > last]
        last = v[0] / v[1]


@pytest.mark.parametrize("alpha", [QQ("355/113"), QQ("2/7"), *IRRATIONALS])
def test_convergents_are_sages_and_are_where_the_path_turns(alpha):
    path, fraction = FareyPath(alpha), continued_fraction(alpha)
    k = int(min(8, fraction.length()))
    assert path.convergents(8) == [fraction.convergent(i) for i in range(k)]
    assert path.partial_quotients(8) == [fraction.quotient(i) for i in range(k)]
    turns, fractions = path.turns(30), [1] + [x / y for x, y in path.vectors(30)]
    assert {fractions[i - 1] for i in range(1, len(turns)) if turns[i] != turns[i - 1]} <= set(path.convergents(40))


def test_a_path_iterates_over_its_vectors():
    assert oracles.tuples(FareyPath("7/5")) == [(2, 1), (3, 2), (4, 3), (7, 5)] and not list(FareyPath(1))
    for path in (FareyPath(ROOT_TWO), FareyPath(10**100)):
        assert list(islice(path, 40)) == path.vectors(40) and next(iter(path)) == path.vectors(1)[0]


def test_a_continued_fraction_is_a_target():
    assert FareyPath(continued_fraction([(1,), (2,)])).vectors(12) == FareyPath(ROOT_TWO).vectors(12)
    assert FareyPath(continued_fraction([3, 7, 15, 1])).length() == FareyPath("355/113").length() == 25


def test_symbolic_constants():
    constants = pytest.importorskip("sage.symbolic.constants")
    assert FareyPath(constants.pi).convergents(4) == [3, QQ("22/7"), QQ("333/106"), QQ("355/113")]
    assert FareyPath(constants.e).partial_quotients(7) == [2, 1, 2, 1, 1, 4, 1]
    assert FareyPath(constants.golden_ratio).turns(4) == "RLRL"
    assert FareyPath(constants.pi / constants.pi * 3).length() == 2


def test_jumps():
    path = FareyPath(10**100 + QQ("1/3"))
    assert path.length() == 10**100 + 2
    last = path.perfect_matrix(path.length())
    assert (3 * 10**100 + 1, 3) in oracles.tuples(last.minimal_vectors()) and CopPerfectMatrix(last.matrix()) == last
    assert pickle.loads(pickle.dumps(path)).length() == path.length()
    assert "999 steps" in repr(FareyPath(10**5000))
    with pytest.raises(ValueError, match="the path ends after"):
        path.perfect_matrix(10**101)


@pytest.mark.parametrize("alpha", [-1, -ROOT_TWO, "x", 1j, None])
def test_bad_targets(alpha):
    with pytest.raises((TypeError, ValueError), match="alpha"):
        FareyPath(alpha)


def test_the_cases_of_sections_4_1_and_4_2():
    rng, start = random.Random(0), CopPerfectMatrix.initial(2)
    for _ in range(150):
        a, b, c = rng.randint(0, 12), rng.randint(-3, 12), rng.randint(0, 12)
        A = matrix(QQ, [[a, b], [b, c]])
        walker = NeighbourWalker(A)
        certificate = walker.run()
        inside = b >= 0 and a * c >= b * b
        oracles.assert_proves(A, certificate, inside)
        if b <= 0:
            assert walker.current() == start
        if b < 0:
            assert certificate.matrix().list() == [0, 1, 1, 0]
            assert is_completely_positive(A, certificate=True)[1].matrix().list() == [0, 1, 1, 0]
        elif not inside:
            assert certificate.matrix() == CopPerfectMatrix(certificate.matrix()).matrix()
        else:
            assert cp_factorization(A).vectors() == certificate.vectors() or b == 0
        for P in [start] + [step.N for step in walker.steps()]:
            assert not inside or sum((R * A).trace() < 0 for R in P.voronoi_cone().dual_rays()) <= 1


def test_auto_jumps_at_order_two():
    v = (10**100 + 7, 10**50 + 1)
    factorization = cp_factorization(oracles.gram([v, (1, 0)]), max_steps=0)
    oracles.assert_proves(oracles.gram([v, (1, 0)]), factorization, True)
    assert factorization.method() == "Farey path"
