"""What the tests of the single searches share."""

import random

import oracles
import pytest

import cpfactor_verify
from sage_cpfactor import Undecided, is_completely_positive
from sage_cpfactor._sage import QQ
from sage_cpfactor.decide import decide
from sage_cpfactor.reading.values import symmetric_matrix
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.search import portfolio


def check(A, expected, algorithm="auto", method=None, **options):
    verdict, certificate = is_completely_positive(A, certificate=True, algorithm=algorithm, max_steps=5000, **options)
    assert verdict is expected
    oracles.assert_proves(A, certificate, expected)
    assert method is None or certificate.method() == method
    return certificate


def settled(A, keep, effort):
    """The certificate that the screens and some of the searches find within this counted effort, if any."""
    budget = Budget()
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(portfolio.PORTFOLIO, "auto", [row for row in portfolio.PORTFOLIO["auto"] if keep(row.search)])
        patch.setattr("sage_cpfactor.search.verdict.on_matrix", lambda A, call, budget: call())
        try:
            found = budget.within(effort, lambda: decide(symmetric_matrix(A), "auto", True, 0, budget))
        except Undecided:
            return None
    return found and found[1]


def assert_needs(search, A, expected, effort=1e6):
    """The default settles A within this effort, and without the search it does not."""
    certificate = settled(A, lambda other: True, effort)
    assert certificate is not None and settled(A, lambda other: other is not search, effort) is None
    if not expected and len(certificate.matrix().nonzero_positions()) > 100:  # too large for brute force
        assert cpfactor_verify.check(certificate._document()) == "not completely positive"
    elif symmetric_matrix(A).base_ring() is QQ:
        oracles.assert_proves(A, certificate, expected)
    else:
        assert hasattr(certificate, "vectors") is expected and certificate.verify()


def shifted(A, step):
    return [[x + step * (1 + (i == j)) for j, x in enumerate(row)] for i, row in enumerate(oracles.rows_of(A))]


def cycle(n, diagonal):
    return [[diagonal if i == j else int((i - j) % n in (1, n - 1)) for j in range(n)] for i in range(n)]


def with_zeros(n, zeros, seed):
    """Dense, but for the entries (0, 1), (2, 3), ... So it has 2^zeros maximal cliques."""
    rng = random.Random(seed)
    vectors = [rng.choices(range(1, 10), k=n) for _ in range(4 * n)]
    for v in vectors:
        for k in range(zeros):
            v[2 * k + rng.randrange(2)] = 0
    return oracles.disguised(rng, oracles.gram(vectors))
