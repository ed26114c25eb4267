"""Copositive programs: exact bounds with their checked proof, beside the doubly nonnegative relaxation in floats."""

import random
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

from sage_cpfactor import certified_minimum, copositive_program, examples
from sage_cpfactor._sage import QQ, Matrix, PolynomialRing, matrix

from .measure import duration, measure, median, table, worst

Arguments = tuple[Matrix, list[Matrix], list[Any]]  # C, A and b


def _symmetric(n: int, rng: random.Random) -> Matrix:
    M = [[rng.randint(-9, 9) for _ in range(n)] for _ in range(n)]
    return matrix(QQ, n, n, lambda i, j: M[max(i, j)][min(i, j)])


def random_program(n: int, m: int, rng: random.Random) -> Arguments:
    """The first constraint is on the trace, and b comes from an X inside the cone. So both ends have an interior."""
    A = [matrix.identity(QQ, n), *(_symmetric(n, rng) for _ in range(m - 1))]
    F = matrix(QQ, n, 2 * n, lambda i, j: rng.randint(1, 9))
    return _symmetric(n, rng), A, [(M * F * F.transpose()).trace() for M in A]


def near_a_cycle(n: int, m: int, rng: random.Random) -> Arguments:
    """C is close to a matrix like Horn's, and the constraints are slight. There the relaxation is not exact."""
    noise, A, b = random_program(n, m, rng)
    cycle = matrix(QQ, n, n, lambda i, j: -1 if (i - j) % n in (1, n - 1) else 1)
    F = matrix(QQ, n, n, lambda i, j: [2, 4, 2, *[0] * n][(i - j) % n] + QQ(rng.randint(1, 9)) / 100)
    return 100 * cycle + noise, A, [(M * F * F.transpose()).trace() for M in A]


FAMILIES: list[tuple[str, Callable[[int, int, random.Random], Arguments], list[tuple[int, int]]]] = [
    ("random", random_program, [(10, 10), (20, 10), (30, 10), (50, 10), (20, 30), (20, 60), (20, 100)]),
    ("near a cycle", near_a_cycle, [(5, 5), (11, 10), (21, 10), (21, 100)]),
]


def relaxation(C: Matrix, A: list[Matrix], b: list[Any]) -> float:
    """The least <C,X> over the semidefinite and nonnegative X with <A_i,X> = b_i, by Clarabel with its defaults."""
    import clarabel
    import numpy as np
    from scipy import sparse

    i, j = np.tril_indices(C.nrows())  # Clarabel takes the upper triangle by columns, which is the lower one by rows
    costs, *rows = (M.numpy(float)[i, j] * np.where(i == j, 1, np.sqrt(2)) for M in (C, *A))
    size, settings = len(costs), clarabel.DefaultSettings()
    settings.verbose = False
    constraints = sparse.vstack([sparse.csc_matrix(np.array(rows)), -sparse.identity(size), -sparse.identity(size)])
    cones = [clarabel.ZeroConeT(len(A)), clarabel.NonnegativeConeT(size), clarabel.PSDTriangleConeT(C.nrows())]
    sides = np.concatenate([list(map(float, b)), np.zeros(2 * size)])
    solver = clarabel.DefaultSolver(sparse.csc_matrix((size, size)), costs, constraints.tocsc(), sides, cones, settings)
    return float(solver.solve().obj_val)


def _facts(optimum: Any) -> tuple[float, int]:
    return float(optimum.bounds()[0]), len(optimum.factorization())


def least_shift(A: Matrix) -> Any:
    t = QQ["t"].gen()
    return certified_minimum(t, completely_positive=A + t, progress=False)


def least_trace(A: Matrix) -> Any:
    ring = PolynomialRing(QQ, A.nrows(), "d")
    M = matrix(ring, *A.dimensions(), lambda i, j: ring.gen(i) if i == j else A[i, j])
    return certified_minimum(M.trace(), completely_positive=M, progress=False)


QUESTIONS = [
    ("least t for A + tI, dense", least_shift, examples.random_interior, (10, 30, 50)),
    ("least trace, dense", least_trace, examples.random_interior, (10, 30, 50)),
    ("least t for A + tI, sparse", least_shift, examples.random_sparse, (10, 20, 30)),
    ("least t for A + tI, not completely positive", least_shift, examples.random_not_cp, (10, 20, 30)),
]


def _completely_positive(options: Namespace) -> None:
    def rows() -> Iterator[list[Any]]:
        for name, question, make, orders in QUESTIONS:
            for n in orders:
                calls = [partial(question, make(n, seed=seed)) for seed in range(options.seeds)]
                runs = [measure(call, options.cap, _facts) for call in calls]
                terms = max((run.facts[1] for run in runs if run.facts), default="")
                yield [name, n, duration(median(runs), options.cap), duration(worst(runs), options.cap), terms]

    table("Programs on a completely positive matrix", ["question", "order", "median", "worst", "most terms"], rows())


def conic(options: Namespace) -> None:
    """The error is how far the relaxation is below the proved lower bound, relative to that."""
    cap, has_clarabel = options.cap, find_spec("clarabel") is not None
    copositive_program(*random_program(5, 3, random.Random(0)))
    if has_clarabel:
        import clarabel  # noqa: F401

    def rows() -> Iterator[list[Any]]:
        for name, family, sizes in FAMILIES:
            for n, m in sizes:
                programs = [family(n, m, random.Random(seed)) for seed in range(options.seeds)]
                ours = [measure(partial(copositive_program, *p, progress=False), cap, _facts) for p in programs]
                theirs = [measure(partial(relaxation, *p), cap, float) for p in programs if has_clarabel]
                both = [(own.facts[0], other.facts) for own, other in zip(ours, theirs) if own.facts and other.facts]
                errors = [max(0, lower - relaxed) / max(1, abs(lower)) for lower, relaxed in both]
                times = [duration(run, cap) for run in (median(ours), worst(ours), median(theirs) if theirs else None)]
                terms = max((run.facts[1] for run in ours if run.facts), default="")
                yield [name, n, m, *times[:2], terms, times[2], f"{max(errors):.0e}" if errors else ""]

    columns = ["programs", "order", "constraints", "median", "worst", "most terms", "Clarabel", "its largest error"]
    table(f"Copositive programs at a gap of 1e-6, over {options.seeds} seeds", columns, rows())
    _completely_positive(options)
