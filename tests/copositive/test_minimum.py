import random
from math import inf

import oracles
import pytest

from sage_cpfactor import CopPerfectMatrix, copositive_minimum, is_copositive, short_vectors
from sage_cpfactor.copositive import _kernel, enumeration, partition, supports
from sage_cpfactor.runtime.budget import Budget


def strictly_copositive(make, count):
    while count:
        B = make()
        if is_copositive(B, strict=True):
            count -= 1
            yield B


@pytest.mark.parametrize("algorithm", ["supports", "partition"])
@pytest.mark.parametrize("bits", [0, 31, 53, 63, 127])
def test_against_brute_force(algorithm, bits):
    rng = random.Random(bits)
    compared = 0

    def make():
        n = rng.randint(1, 4)
        return oracles.near_power(rng, n, bits) if bits else oracles.degenerate(rng, n)

    for B in strictly_copositive(make, 60):
        bound = max(B[i][i] for i in range(len(B)))
        expected = oracles.short_vectors(B, bound, 6)
        if expected is not None:
            compared += 1
            least = min(oracles.value(B, v) for v in expected)
            found, vectors = copositive_minimum(B, algorithm=algorithm)
            assert (found, oracles.tuples(vectors)) == (least, [v for v in expected if oracles.value(B, v) == least])
            assert oracles.tuples(short_vectors(B, bound, algorithm=algorithm)) == expected
    assert compared >= 20


@pytest.mark.parametrize("bits", [0, 15, 31, 53, 63, 127, 1000])
def test_kernel_against_twin(bits):
    rng = random.Random(bits)

    def make():
        n = rng.randint(2, 6)
        B, noise = oracles.degenerate(rng, n), oracles.degenerate(rng, n)
        return (
            [[x * 2**bits + y * (bits > 0) for x, y in zip(*rows)] for rows in zip(B, noise)]
            if is_copositive(B, strict=True)
            else B
        )

    for B in strictly_copositive(make, 40):
        bound = max(B[i][i] for i in range(len(B)))
        for goal in (supports.ALL, supports.MINIMUM):
            fast, plain = (
                backend.enumerate_vectors(B, bound, goal, False, inf, abs) for backend in (_kernel, supports)
            )
            assert (fast[0], sorted(fast[1])) == (plain[0], sorted(plain[1]))


@pytest.mark.parametrize("n", [1, 2, 3, 6, 18])
def test_the_root_lattice_has_the_runs_of_ones(n):
    Q = [[2 if i == j else -(abs(i - j) == 1) for j in range(n)] for i in range(n)]
    runs = sorted(tuple(int(i <= k <= j) for k in range(n)) for i in range(n) for j in range(i, n))
    least, vectors = copositive_minimum(Q)
    assert (least, oracles.tuples(vectors)) == (2, runs)
    assert oracles.tuples(CopPerfectMatrix.initial(n).minimal_vectors()) == runs


@pytest.mark.parametrize(("n", "shears"), [(2, 3000), (3, 70), (4, 100)])
def test_long_thin_sublevel_sets(n, shears):
    """B is the identity in a long nonnegative unimodular basis, which is therefore its set of minimal vectors."""
    rng = random.Random(n)
    basis = [[int(i == j) for j in range(n)] for i in range(n)]
    dual = [list(row) for row in basis]
    for _ in range(shears):
        i, j = rng.sample(range(n), 2)
        basis[i] = [x + y for x, y in zip(basis[i], basis[j])]
        dual[j] = [x - y for x, y in zip(dual[j], dual[i])]
    least, vectors = copositive_minimum(oracles.gram(dual))
    assert (least, oracles.tuples(vectors)) == (1, sorted(map(tuple, basis)))


def test_cutting_spikes_changes_no_answer(monkeypatch):
    rng = random.Random(3)
    matrices = list(strictly_copositive(lambda: oracles.degenerate(rng, rng.randint(3, 5)), 60))
    whole = [(copositive_minimum(B), short_vectors(B, 7)) for B in matrices]
    monkeypatch.setattr(enumeration, "_PATIENCE", 0)
    monkeypatch.setattr(enumeration, "_SPIKE", 1)
    assert [(copositive_minimum(B), short_vectors(B, 7)) for B in matrices] == whole


def test_a_minimal_vector_beyond_the_range_of_doubles():
    a = 10**500
    B = oracles.gram([[2, -2 * a, 0], [0, 1, 0], [0, 0, 3]])
    least, vectors = copositive_minimum(B)
    assert (least, oracles.tuples(vectors)) == (1, [(a, 1, 0)])


def test_the_printed_bound_of_section_3_4_would_lose_vectors():
    """Here sqrt(M / B'[w_n]) is below 1, so the printed floor would allow only alpha_n = 0."""
    points = partition.lattice_points([(1, 0), (1, 3)], [[1, 1], [1, 10]], [2], Budget())
    assert sorted(points) == [(1, 0), (1, 1)]


@pytest.mark.parametrize("algorithm", ["supports", "partition"])
def test_a_matrix_that_is_not_strictly_copositive_shows_a_vector(algorithm):
    with pytest.raises(ValueError, match=r"B\[v\] = 0 for v = \(1, 1\)"):
        copositive_minimum([[1, -1], [-1, 1]], algorithm=algorithm)


def test_bounds_need_not_be_integers():
    assert oracles.tuples(short_vectors([["1/3"]], "29/10")) == [(1,), (2,)]
    assert short_vectors([[1]], 0) == short_vectors([[1]], -3) == short_vectors([], 1) == []
    with pytest.raises(ValueError, match="order 0"):
        copositive_minimum([])
