import random
from fractions import Fraction
from itertools import combinations

import oracles
import pytest

from sage_cpfactor import examples, is_copositive
from sage_cpfactor.algebra.semidefinite import negative_vector
from sage_cpfactor.copositive import _kernel, colouring, tree
from sage_cpfactor.runtime.budget import Budget


def check(B, algorithm="supports"):
    least = oracles.simplex_minimum(B)
    for strict in (False, True):
        verdict, v = is_copositive(B, strict=strict, certificate=True, algorithm=algorithm)
        assert verdict is (least > 0 if strict else least >= 0), B
        if verdict:
            assert v is None
        else:
            assert min(v) >= 0 and any(v) and oracles.value(B, oracles.tuples([v])[0]) < strict


@pytest.mark.parametrize("algorithm", ["supports", "gaddum"])
def test_degenerate_matrices_against_brute_force(algorithm):
    rng = random.Random(1)
    for _ in range(200):
        check(oracles.degenerate(rng, rng.randint(1, 5)), algorithm)


@pytest.mark.parametrize("bits", [31, 53, 62, 63, 127, 1700])
def test_word_sized_entries_against_brute_force(bits):
    rng = random.Random(bits)
    for _ in range(40):
        check(oracles.near_power(rng, rng.randint(2, 4), bits))


@pytest.mark.parametrize("bits", [0, 15, 31, 53, 63, 127])
def test_kernel_and_twin_grow_the_same_tree(bits):
    rng = random.Random(bits)
    for _ in range(200):
        n = rng.randint(1, 8)
        B = oracles.near_power(rng, n, bits) if bits else oracles.degenerate(rng, n)
        for goal in (tree.VIOLATION, tree.ZERO, tree.ZEROS):
            assert grown(_kernel, B, goal) == grown(tree, B, goal), B


def grown(backend, B, goal):
    steps = []
    return backend.grow([], list(range(len(B))), [], B, 1, goal, steps, abs), steps


def test_kernel_and_twin_colour_alike():
    rng, outcomes = random.Random(0), set()
    for n in [*range(1, 12)] * 8 + [70, 130]:
        graph, weights = [0] * n, [rng.randint(0, 5) for _ in range(n)]
        for i, j in combinations(range(n), 2):
            if rng.random() < 0.4:
                graph[i], graph[j] = graph[i] | 1 << j, graph[j] | 1 << i
        capacity, trees = rng.randint(5, 12) + n // 3, ([], [])
        found = [
            backend.heavy_clique(graph, weights, capacity, list(range(n)), nodes, abs)
            for backend, nodes in zip((_kernel, colouring), trees)
        ]
        assert found[0] == found[1] and (found[0] is not None or trees[0] == trees[1])
        if n < 12:
            subsets = (S for size in range(n + 1) for S in combinations(range(n), size))
            cliques = (S for S in subsets if all(graph[i] >> j & 1 for i, j in combinations(S, 2)))
            assert (found[0] is None) is all(sum(weights[i] for i in S) <= capacity for S in cliques)
        outcomes.add(found[0] is None)
    assert len(outcomes) == 2


def test_large_orders_agree_with_the_plain_search():
    rng = random.Random(2)
    verdicts = set()
    for _ in range(150):
        B = oracles.degenerate(rng, rng.randint(10, 12))
        for strict in (False, True):
            verdict, v = is_copositive(B, strict=strict, certificate=True)
            assert verdict is (not grown(_kernel, B, tree.ZERO if strict else tree.VIOLATION)[0])
            assert verdict or (min(v) >= 0 and any(v) and oracles.value(B, v) < strict)
            verdicts.add((strict, verdict))
    assert len(verdicts) == 4


@pytest.mark.parametrize("n", [5, 7, 25])
def test_horn_matrices_lie_exactly_on_the_boundary(n):
    H, tiny = examples.horn(n), Fraction(1, 10**60)
    shifted = [
        [[x + s * (i == j) for j, x in enumerate(r)] for i, r in enumerate(oracles.rows_of(H))] for s in (tiny, -tiny)
    ]
    assert is_copositive(H) and not is_copositive(H, strict=True)
    assert is_copositive(shifted[0], strict=True) and not is_copositive(shifted[1])


def test_hildebrand_matrices_are_copositive_with_zeros():
    assert oracles.simplex_minimum(oracles.rows_of(examples.hildebrand(["1/4", "1/5", "1/3", "1/9", "1/4"]))) == 0


@pytest.mark.parametrize(("rank", "shift"), [(30, 0), (12, 0), (12, -1), (30, -(10**6)), (12, 1)])
def test_semidefiniteness_at_an_order_where_floats_propose(rank, shift):
    rng = random.Random(rank)
    B = oracles.gram([[rng.randint(-1000, 1000) for _ in range(20)] for _ in range(rank)])
    B = [[x + shift * (i == j) * (30 if rank == 30 else 1) for j, x in enumerate(row)] for i, row in enumerate(B)]
    for strict in (False, True):
        x = negative_vector(B, strict, Budget())
        assert (x is None) is (shift >= 0 and not (strict and rank < 20 and shift == 0))
        assert x is None or (any(x) and oracles.value(B, x) < strict)


def test_order_zero_is_strictly_copositive():
    assert is_copositive([], strict=True, certificate=True) == (True, None)
    assert is_copositive([], algorithm="gaddum")
