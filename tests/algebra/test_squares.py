import random
from itertools import product

from sage_cpfactor import CPFactorization
from sage_cpfactor.algebra import squares
from sage_cpfactor.runtime.budget import Budget


def test_the_fewest_squares_against_brute_force():
    fewest = {}
    for terms in (4, 3, 2, 1):
        fewest |= {sum(x * x for x in roots): terms for roots in product(range(1, 26), repeat=terms)}
    for m in range(1, 626):
        roots = squares.squares(m, Budget(), fewest=True)
        assert sum(x * x for x in roots) == m and len(roots) == fewest[m]


def test_large_numbers_with_and_without_pari(monkeypatch):
    rng = random.Random(0)
    numbers = [rng.getrandbits(rng.randint(10, 60)) << rng.randint(0, 9) for _ in range(300)] + [211**3, 229**3]
    lengths = [len(squares.squares(m, Budget(), fewest=True)) for m in numbers]
    monkeypatch.setattr(squares, "has_pari", lambda: False)
    assert lengths == [len(squares.squares(m, Budget(), fewest=True)) for m in numbers]
    for m in [0, *numbers, *(rng.getrandbits(bits) for bits in range(100, 2000, 100))]:
        roots = squares.squares(m, Budget())
        assert sum(x * x for x in roots) == m and len(roots) <= 4


def test_a_square_coefficient_takes_one_column():
    assert CPFactorization([["49/1024"]], ["49/1024"], [[1]]).factor().ncols() == 1
