"""Perfect matrices up to permutation, against brute force over all permutations."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import combinations, permutations
from math import factorial

import numpy as np
import pytest

from sage_cpfactor import CopPerfectMatrix, Undecided, neighbour_graph
from sage_cpfactor._sage import AA, QQ, matrix
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.voronoi import symmetry

A3 = CopPerfectMatrix.initial(3)


def in_order(Q, order):
    return [[Q[i][j] for j in order] for i in order]


def orbit(P):
    return [CopPerfectMatrix(in_order(P.matrix().rows(), order)) for order in permutations(range(P.matrix().nrows()))]


def test_a_perfect_matrix_is_a_sage_matrix():
    M = matrix(A3)
    assert A3.matrix() == M and M.base_ring() is QQ and matrix(AA, A3).base_ring() is AA
    assert A3[0, 1] == QQ("-1/2") and A3[1] == M[1] and A3[:2, :2] == M[:2, :2]
    M[0, 0] = 7
    assert A3[0, 0] == 1
    with pytest.raises(IndexError):
        A3[3, 0]


def test_perfect_matrices_sort_by_order_and_entries():
    matrices = [*neighbour_graph(A3, 2), *neighbour_graph(CopPerfectMatrix.initial(2), 2)]
    assert sorted(matrices) == sorted(matrices, key=lambda P: (P.matrix().nrows(), P.matrix().list()))
    assert A3 <= A3 and not A3 > A3
    with pytest.raises(TypeError):
        sorted([A3, "A3"])


def test_the_inertia_is_that_of_the_eigenvalues():
    found = set()
    for P in [*neighbour_graph(A3, 3), *neighbour_graph(CopPerfectMatrix.initial(4), 1), CopPerfectMatrix([[5]])]:
        eigenvalues = np.linalg.eigvalsh(np.array(P.matrix().rows(), dtype=float))
        assert P.inertia() == (sum(eigenvalues > 1e-9), sum(eigenvalues < -1e-9), sum(abs(eigenvalues) <= 1e-9))
        found.add(P.inertia())
    assert {(3, 0, 0), (2, 0, 1), (2, 1, 0)} <= found


def test_least_orders_and_automorphisms_of_small_matrices():
    """With so few values, there are many ties."""
    rng = random.Random(0)
    for _ in range(250):
        n, values = rng.randint(0, 6), rng.choice([[0, 1], [0, 0, 0, 1], [-1, 0, 2]])
        lower = [[rng.choice(values) for _ in range(i)] + [rng.choice(values[:2]) * (n % 2)] for i in range(n)]
        Q = [[lower[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)]
        images = {order: in_order(Q, order) for order in permutations(range(n))}
        assert images[symmetry.least_order(Q, Budget())] == min(images.values())
        assert symmetry.automorphisms(Q, Budget()) == [order for order, image in images.items() if image == Q]


PETERSEN = list(map(set, combinations(range(5), 2)))
SYMMETRIC = {  # of order 10, with the number of automorphisms
    "Petersen": (lambda i, j: len(PETERSEN[i] & PETERSEN[j]), 120),
    "cycle": (lambda i, j: int((i - j) % 10 in (1, 9)), 20),
    "matching": (lambda i, j: int(i // 2 == j // 2), 2**5 * factorial(5)),
    "bipartite": (lambda i, j: (i + j) % 2, 2 * factorial(5) ** 2),
    "identity": (lambda i, j: int(i == j), None),
}


@pytest.mark.parametrize("name", SYMMETRIC)
def test_very_symmetric_matrices_of_order_10(name):
    entry, count = SYMMETRIC[name]
    Q, budget = [[entry(i, j) for j in range(10)] for i in range(10)], Budget()
    other = in_order(Q, random.Random(0).sample(range(10), 10))
    assert in_order(Q, symmetry.least_order(Q, budget)) == in_order(other, symmetry.least_order(other, budget))
    assert budget.effort < factorial(10) / 20
    if count is not None:
        found = symmetry.automorphisms(other, Budget())
        assert len(set(found)) == count and all(in_order(other, order) == other for order in found[::50])


def test_a_group_that_is_too_large_to_list(monkeypatch):
    monkeypatch.setenv("CPFACTOR_MEMORY_GB", "0.01")
    with pytest.raises(Undecided, match="memory cap"):
        symmetry.automorphisms([[0] * 11] * 11, Budget())


def test_canonical_matrices_and_their_automorphisms():
    for P in neighbour_graph(A3, 2):
        members = orbit(P)
        assert {N.canonical() for N in members} == {min(members)}
        assert P.canonical().matrix() == min(members).matrix()
        assert P.automorphisms() == [order for order, N in zip(permutations(range(3)), members) if N == P]


@pytest.mark.parametrize(("n", "depth"), [(1, 1), (2, 4), (3, 3), (4, 1)])
def test_the_graph_of_classes(n, depth):
    start = CopPerfectMatrix.initial(n)
    whole, classes = neighbour_graph(start, depth), neighbour_graph(start, depth, up_to_permutation=True)
    least = {N: min(members) for members in map(orbit, whole) for N in members}
    assert sorted(classes) == sorted(set(least.values())) and all(N in classes for N in least)
    for P in classes:
        assert classes.distance(P) == min(whole.distance(N) for N in whole if least[N] == P)
    edges = {frozenset((P, least[N])) for P in classes for N in P.neighbours() if least.get(N, P) != P}
    assert len(classes.edges()) == len(edges) and set(map(frozenset, classes.edges())) == edges


def test_membership():
    graph = neighbour_graph(A3, 1)
    outside = next(N for N in graph.vertices()[1].neighbours() if N not in graph.vertices())
    assert all(P in graph for P in (A3, *A3.neighbours(), 6 * A3.matrix())) and graph.distance(A3.matrix()) == 0
    assert not any(P in graph for P in (outside, CopPerfectMatrix.initial(2), [[1, 0], [0, 1]], None))


def test_a_graph_of_classes_pickles_and_takes_an_executor():
    classes = neighbour_graph(A3, 2, up_to_permutation=True)
    with ThreadPoolExecutor(1) as executor:
        assert neighbour_graph(A3, 2, up_to_permutation=True, executor=executor) == classes
    copy = pickle.loads(pickle.dumps(classes))
    with pytest.raises(Undecided):
        copy.edges(timeout=0)
    assert copy.edges() == classes.edges() and all(N in copy for N in orbit(A3))
    assert neighbour_graph([[1]], 1, up_to_permutation=True) != neighbour_graph([[1]], 1)


def test_the_sage_graph():
    graph = neighbour_graph(A3, 2, up_to_permutation=True)
    if find_spec("sage.graphs") is None or find_spec("sage.graphs.graph") is None:
        with pytest.raises(ImportError, match="pip install passagemath-graphs"):
            graph.graph()
        return
    G = graph.graph()
    assert G.size() == len(graph.edges()) and G.vertices(sort=True) == sorted(graph)
    assert G.shortest_path_lengths(A3.canonical()) == {P: graph.distance(P) for P in graph}
    assert neighbour_graph(A3, 0).graph().order() == 1
