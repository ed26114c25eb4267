import pickle
import random
from itertools import product

import oracles
import pytest

from sage_cpfactor import (
    CopPerfectMatrix,
    NoIntegralFactorization,
    NotCompletelyPositive,
    Undecided,
    examples,
    integral_cp_factorization,
    neighbour_graph,
)
from sage_cpfactor._sage import ZZ, matrix


def columns(A, **options):
    factorization = integral_cp_factorization(A, **options)
    F = factorization.factor()
    assert all(c in ZZ for c in factorization.coefficients())
    assert F.base_ring() is ZZ and min(F.list(), default=0) >= 0 and F * F.transpose() == matrix(ZZ, A)
    return F.ncols()


def fewest_columns(n, largest):
    """Every sum of v v^T with a diagonal up to ``largest``, with its least number of terms, breadth first."""
    steps = [sum(oracles.gram([v]), []) for v in product(range(int(largest**0.5) + 1), repeat=n) if any(v)]
    layer, found, depth = {(0,) * n * n}, {}, 0
    while layer:
        found.update(dict.fromkeys(layer, depth))
        sums = {tuple(map(sum, zip(A, step))) for A in layer for step in steps}
        layer, depth = {A for A in sums if max(A) <= largest and A not in found}, depth + 1
    return found


def test_every_matrix_of_order_two_with_entries_up_to_thirty():
    for a, b, c in product(range(31), repeat=3):
        if a * c >= b * b:
            factorization = integral_cp_factorization([[a, b], [b, c]])
            weights = [int(ZZ(x)) for x in factorization.coefficients()]
            assert oracles.gram([(0, 0), *oracles.tuples(factorization.vectors())], [1, *weights]) == [[a, b], [b, c]]


def test_a_thousand_digits_at_order_two():
    rng = random.Random(0)
    A = oracles.gram([[rng.randrange(10**500) for _ in range(2)] for _ in range(2)])
    A = [[x * 10**1000 + y for x, y in zip(*rows)] for rows in zip(oracles.gram([(3**1000, 2**1585)]), A)]
    factorization = integral_cp_factorization(A)
    oracles.assert_proves(A, factorization, True)
    assert all(c in ZZ for c in factorization.coefficients())


def test_order_three_against_brute_force():
    known, refused = fewest_columns(3, 4), 0
    for a, b, c, x, y, z in product(range(5), repeat=6):
        A = [[a, x, y], [x, b, z], [y, z, c]]
        if a <= b <= c and x * x <= a * b and y * y <= a * c and z * z <= b * c and matrix(A).det() >= 0:
            if (flat := tuple(sum(A, []))) in known:
                assert columns(A) >= columns(A, shortest=True) == known[flat]
            else:
                refused += 1
                with pytest.raises(NoIntegralFactorization):
                    integral_cp_factorization(A)
    assert refused > 10


def test_integral_cp_ranks_of_order_two_against_brute_force():
    known = fewest_columns(2, 12)
    assert all(columns([A[:2], A[2:]], shortest=True) == k for A, k in known.items())
    assert known[8, 1, 1, 8] == len(integral_cp_factorization([[8, 1], [1, 8]], shortest=True)) == 9


def test_higher_orders():
    assert columns(examples.ten_days(), shortest=True) == 3
    assert columns(examples.bipartite(2, 3), shortest=True) == 6
    for A in (
        examples.circulant(),
        examples.interior(),
        examples.random_interior(4),
        10**9 * examples.random_interior(3) + 1,
    ):
        assert columns(A) >= A.rank()


def test_the_three_ways_to_have_none():
    with pytest.raises(NoIntegralFactorization, match="complete search") as caught:
        integral_cp_factorization([[1, 1, 1], [1, 3, 0], [1, 0, 3]])
    assert pickle.loads(pickle.dumps(caught.value)).factorization.verify()
    with pytest.raises(NoIntegralFactorization, match=r"entry \(0, 1\) is 1/2"):
        integral_cp_factorization([[1, "1/2"], ["1/2", 1]])
    with pytest.raises(NotCompletelyPositive):
        integral_cp_factorization(examples.not_cp())


def test_out_of_time_is_undecided():
    with pytest.raises(Undecided, match="integral"):
        integral_cp_factorization(examples.random_interior(12), shortest=True, timeout=1.5)


def test_hilbert_bases_of_order_two_are_the_three_generators():
    first = CopPerfectMatrix.initial(2)
    for P in neighbour_graph(first, 4).vertices():
        cone, U = P.voronoi_cone(), P.voronoi_cone().unimodular_matrix()
        assert cone.hilbert_basis() == sorted(v.outer_product(v) for v in cone.vectors())
        assert U.det() == 1 and sorted(U * v for v in cone.vectors()) == first.minimal_vectors()


def test_a_hilbert_basis_of_order_three_holds_a_matrix_with_no_factorization():
    from sage_cpfactor import NeighbourWalker

    walker = NeighbourWalker([[1, 1, 1], [1, 3, 0], [1, 0, 3]])
    walker.run()
    cone = walker.current().voronoi_cone()
    assert all(M in cone for M in cone.hilbert_basis()) and max(M.rank() for M in cone.hilbert_basis()) > 1
    with pytest.raises(ValueError, match="only at order 2"):
        cone.unimodular_matrix()
