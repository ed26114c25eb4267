"""Complete positivity: the paper's examples beside the other exact methods, and the default on whole families."""

import random
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

import cpfactor_verify
from sage_cpfactor import (
    CPFactorization,
    NeighbourWalker,
    NoIntegralFactorization,
    examples,
    integral_cp_factorization,
    load_certificate,
)
from sage_cpfactor._sage import QQ, matrix
from sage_cpfactor.certificates.storage import dumps
from sage_cpfactor.runtime.budget import Budget
from sage_cpfactor.search.verdict import decided_here

from .measure import Run, authors_program, duration, measure, median, table, worst

_TINY = QQ(10) ** -30


def _with_zeros(n: int, zeros: int, seed: int) -> Any:
    """Like an interior matrix, but each vector lacks one index of each of the pairs (0, 1), (2, 3), ..."""
    rng = random.Random(seed)
    F = matrix(QQ, n, 4 * n, [rng.randint(1, 9) for _ in range(4 * n * n)])
    for k in range(zeros):
        for column in range(4 * n):
            F[2 * k + rng.randrange(2), column] = 0
    return F * F.transpose()


_FAMILIES: list[tuple[str, Any]] = [
    *((f"interior, order {n}", partial(examples.random_interior, n)) for n in (5, 10, 30, 100)),
    *((f"dense, {zeros} zeros, order {n}", partial(_with_zeros, n, zeros)) for n, zeros in ((30, 12), (100, 3))),
    *((f"rank {r}, order {n}", partial(examples.random_low_rank, n, r)) for n, r in ((5, 3), (20, 6), (60, 30))),
    *((f"sparse, order {n}", partial(examples.random_sparse, n)) for n in (15, 40, 400)),
    ("sparse, cliques of 4, order 400", partial(examples.random_sparse, 400, clique=4)),
    ("Horn face, order 5", examples.random_horn_face),
    ("Hildebrand face, order 5", examples.random_hildebrand_face),
    ("10⁻³⁰ inside, order 5", partial(examples.random_near_boundary, _TINY)),
    ("10⁻³⁰ outside, order 5", partial(examples.random_near_boundary, -_TINY)),
    *((f"not CP, order {n}", partial(examples.random_not_cp, n)) for n in (10, 30, 100)),
]


def _default(A: Any) -> tuple[Any, int]:
    """Without the fork that guards a large matrix, so that its steps and its memory are counted here."""
    with Budget(progress=False) as budget:
        return decided_here(A, "auto", True, 0, budget)[1], budget._steps


def _describe(result: tuple[Any, int]) -> tuple[str, int, str, str]:
    certificate, steps = result
    if isinstance(certificate, CPFactorization):
        size = f"{len(certificate)} terms"
    else:
        size = f"support {sum(map(bool, certificate.matrix().rows()))}"
    return certificate.method(), steps, size, f"{len(dumps(certificate._document())) / 1000:.1f}"


def _walk(A: Any, **options: Any) -> int:
    walker = NeighbourWalker(A, **options)
    walker.run(progress=False)
    return len(walker.steps())


def _with_steps(run: Run, cap: float) -> str:
    return duration(run, cap) + ("" if run.seconds is None else f", {run.facts} steps")


def paper(options: Namespace) -> None:
    def rows() -> Iterator[list[Any]]:
        for example in (examples.interior, examples.circulant, examples.ten_days, examples.not_cp):
            A, cap = example(), options.cap
            default, walk = measure(partial(_default, A), cap), measure(partial(_walk, A), cap, int)
            baseline = measure(partial(_walk, A, pivot="steepest", algorithm="paper"), cap, int)
            peer = authors_program(options.authors, "CP_TestCompletePositivity", A, cap)
            ratio = "" if peer is None or default.seconds is None else f"{(peer.seconds or cap) / default.seconds:,.0f}"
            ratio = ratio if peer is None or peer.seconds else f"> {ratio}"
            cells = duration(default, cap), _with_steps(walk, cap), _with_steps(baseline, cap), duration(peer, cap)
            yield [f"`{example.__name__}`", *cells, ratio]

    table("The paper's examples", ["matrix", "default", "walk", "baseline", "authors' program", "÷ default"], rows())


def families(options: Namespace) -> None:
    def rows() -> Iterator[list[Any]]:
        for name, make in _FAMILIES:
            runs = [
                measure(partial(_default, make(seed=seed)), options.cap, _describe) for seed in range(options.seeds)
            ]
            times = [duration(run, options.cap) for run in (median(runs), worst(runs))]
            yield [name, *times, f"{max(run.megabytes for run in runs):.0f}", *(median(runs).facts or [""] * 4)]

    table("The default, by family", ["family", "median", "worst", "peak MB", "method", "steps", "size", "kB"], rows())


def _in_floats(A: Any) -> Any:
    """The baseline: the same reflections, from Sage's matrix to a positive factor in floats, and nothing exact."""
    import numpy as np

    from sage_cpfactor.algebra.floats import one_thread
    from sage_cpfactor.search.rounding.reflections import BOLD, Attempt

    with one_thread(inf):
        C = np.array(A.list(), dtype=float).reshape(A.nrows(), -1)
        root, width = np.linalg.cholesky(C / np.sqrt(np.outer(C.diagonal(), C.diagonal()))), 3 * len(C) // 2
        attempt = Attempt(0, np.random.default_rng(0), Budget())
        steps = attempt.reflections(root, lambda Z: np.maximum(Z, 0.1 / width**0.5), width, BOLD)
        return next(X for U in steps if (X := root @ U).min() > 0)


def scale(options: Namespace) -> None:
    def rows() -> Iterator[list[Any]]:
        for n in (200, 400, 1000):
            A, cap = examples.random_interior(n), 4 * options.cap
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "proof.json")

                def saved(result: Any, path: Path = path) -> tuple[int, Run]:
                    start = time.perf_counter()
                    result[0].save(path)
                    return len(result[0]), Run(time.perf_counter() - start)

                exact, floats = measure(partial(_default, A), cap, saved), measure(partial(_in_floats, A), cap, len)
                if exact.seconds is None or floats.seconds is None:
                    continue
                checks = partial(load_certificate, path), partial(cpfactor_verify.flaw, path.read_bytes())
                times = [duration(run, cap) for run in (exact.facts[1], *(measure(call, cap) for call in checks))]
                facts = f"{exact.seconds / floats.seconds:.1f}", exact.facts[0], f"{exact.megabytes:.0f}"
                yield [
                    n,
                    duration(floats, cap),
                    duration(exact, cap),
                    *facts,
                    f"{path.stat().st_size / 1e6:.1f}",
                    *times,
                ]

    columns = "order, floats alone, exact, ratio, terms, peak MB, file MB, save, load, `cpfactor_verify.py`"
    table("Interior matrices at scale", columns.split(", "), rows())


def _integral(A: Any, shortest: bool) -> bool:
    try:
        return bool(integral_cp_factorization(A, shortest=shortest, progress=False))
    except NoIntegralFactorization:
        return False


def integral(options: Namespace) -> None:
    rng = random.Random(0)
    small: list[Any] = []
    while len(small) < 60 * options.seeds:
        a, b, c, x, y, z = (rng.randint(0, 20) for _ in range(6))
        if (A := matrix(QQ, [[a, x, y], [x, b, z], [y, z, c]])).is_positive_semidefinite():
            small.append(A)
    factors = [matrix(QQ, 2, 2, [rng.randrange(10**500) for _ in range(4)]) for _ in range(options.seeds)]
    cases = [
        ("order 2, 1,000 digits", [F * F.transpose() for F in factors], False),
        ("order 3, entries up to 20", small, False),
        ("the same, `shortest=True`", small, True),
    ]
    rows = []
    for name, matrices, shortest in cases:
        runs = [measure(partial(_integral, A, shortest), options.cap) for A in matrices]
        rows.append([name, len(runs), duration(median(runs), options.cap), duration(worst(runs), options.cap)])
    table("Integral factorizations", ["matrices", "count", "median", "worst"], rows)
