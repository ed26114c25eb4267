"""Bounds on the cp-rank, beside the default factorization and the numbers of columns that Lai and Yoshise published.

Their two families are from "Completely positive factorization by a Riemannian smoothing method", Computational
Optimization and Applications 83 (2022). Their factors are floats, and prove nothing.
"""

import time
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import cpfactor_verify
from sage_cpfactor import cp_factorization, cp_rank_bounds, examples
from sage_cpfactor._sage import QQ, matrix
from sage_cpfactor.certificates.storage import dumps

from .measure import Run, duration, measure, table


def structured(n: int) -> Any:
    return matrix(QQ, n, n, lambda i, j: n - 1 if i == j == 0 else 1 + (i == j))


def hard(share: str) -> Any:
    """Between I + J, which is inside the cone, and the paper's circulant, which is on its boundary."""
    return QQ(share) * examples.circulant() + (1 - QQ(share)) * matrix(QQ, 5, 5, lambda i, j: 1 + (i == j))


def _cases() -> Iterator[tuple[str, Any, Any]]:
    for n in (10, 20, 50, 75, 100, 150):
        yield f"Lai and Yoshise, structured, order {n}", structured(n), n
    for share in ("9/10", "99/100", "999/1000", "9999/10000"):
        yield f"Lai and Yoshise, hard, {float(QQ(share))}", hard(share), 12
    yield "Bomze, Schachinger and Ullrich, order 7", examples.bomze_schachinger_ullrich(), ""
    for n in (20, 50, 70, 100):
        yield f"interior, order {n}", examples.random_interior(n), ""
    for n in (10, 20):
        yield f"sparse, order {n}", examples.random_sparse(n), ""


def _facts(result: Any) -> tuple[Any, int, float]:
    data, start = dumps(result[1]._document()).encode(), time.perf_counter()
    assert cpfactor_verify.flaw(data) is None
    return tuple(map(int, result[0])), len(data) // 1000, time.perf_counter() - start


def ranks(options: Namespace) -> None:
    def rows() -> Iterator[list[Any]]:
        for name, A, published in _cases():
            default = measure(partial(cp_factorization, A, progress=False), options.cap, len)
            run = measure(partial(cp_rank_bounds, A, certificate=True, progress=False), 3 * options.cap, _facts)
            bounds, size, check = run.facts or ("", "", None)
            cells = [duration(run, 3 * options.cap), size, duration(Run(check), 3 * options.cap)]
            yield [name, published, default.facts or "", bounds, *cells]

    table("The cp-rank", ["matrix", "published columns", "default terms", "bounds", "time", "kB", "verifier"], rows())
