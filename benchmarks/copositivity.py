"""Copositivity and the copositive minimum: the kernel beside its twin, the paper's methods and the peers."""

import random
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from sage_cpfactor import NeighbourWalker, copositive_minimum, examples, is_copositive
from sage_cpfactor._sage import QQ, matrix
from sage_cpfactor.algebra.matrices import coordinates
from sage_cpfactor.copositive import backend

from .measure import authors_program, duration, measure, table


def _on_twin(call: Callable[[], Any]) -> Any:
    backend.kernel = None  # each measurement has a process of its own
    return call()


def _perfect(n: int) -> Any:
    """A perfect matrix such as the walk meets: the one after 8 steps."""
    return list(islice(NeighbourWalker(examples.random_low_rank(n, 3)), 8))[-1].N.matrix()


def _semidefinite_plus_nonnegative(n: int) -> Any:
    rng = random.Random(n)
    F = matrix(QQ, n, n // 2, [rng.randint(-9, 9) for _ in range(n * (n // 2))])
    N = matrix(QQ, n, n, [rng.randint(1, 30) for _ in range(n * n)])
    return F * F.transpose() + N + N.transpose()


def pycoposit_call(B: Any) -> Callable[[], Any] | None:
    with suppress(ImportError):
        import pycoposit

        return partial(pycoposit.check, f"{B.nrows()}#{','.join(map(str, coordinates(B)))}", mode="copositive")
    return None


def copositivity(options: Namespace) -> None:
    cases = [(f"Horn, order {n}", examples.horn(n)) for n in (5, 25)]
    cases += [("the paper's witness, order 5", examples.not_cp_witness()), ("perfect, order 8", _perfect(8))]
    cases += [(f"semidefinite + nonnegative, order {n}", _semidefinite_plus_nonnegative(n)) for n in (10, 20, 30)]

    def rows() -> Iterator[list[str]]:
        for name, B in cases:
            ours = partial(is_copositive, B, progress=False)
            calls = [ours, partial(_on_twin, ours), partial(ours, algorithm="gaddum"), pycoposit_call(B)]
            runs = [call and measure(call, options.cap) for call in calls]
            runs.append(authors_program(options.authors, "CP_TestCopositivity", B, options.cap))
            yield [name, *(duration(run, options.cap) for run in runs)]

    table("Copositivity", ["matrix", "kernel", "twin", "`gaddum`", "pycoposit", "authors' program"], rows())


def minima(options: Namespace) -> None:
    cases = [(f"perfect, order {n}", _perfect(n)) for n in (4, 6, 8)]
    cases += [(f"semidefinite + nonnegative, order {n}", _semidefinite_plus_nonnegative(n)) for n in (8, 12)]

    def rows() -> Iterator[list[str]]:
        for name, B in cases:
            ours = partial(copositive_minimum, B, progress=False)
            calls = [ours, partial(_on_twin, ours), partial(ours, algorithm="partition")]
            runs = [measure(call, options.cap) for call in calls]
            peer = authors_program(options.authors, "CP_CopositiveMin", B, options.cap)
            yield [name, *(duration(run, options.cap) for run in (*runs, peer))]

    table("The copositive minimum", ["matrix", "kernel", "twin", "`partition`", "authors' program"], rows())
