"""Nonconvex quadratic programs: the exact optimum with its checked proof, beside SCIP's optimum in floats."""

import random
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import cpfactor_verify
from sage_cpfactor import quadratic_program
from sage_cpfactor.certificates.storage import dumps

from .measure import Run, duration, measure, table

Arguments = dict[str, Any]  # of quadratic_program


def _symmetric(n: int, density: float, rng: random.Random) -> list[list[int]]:
    M = [[rng.randint(-50, 50) if rng.random() < density else 0 for _ in range(n)] for _ in range(n)]
    return [[M[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)]


def _polytope(n: int, m: int, rng: random.Random) -> Arguments:
    """The unit cube, cut by m dense inequalities that leave a point inside it feasible."""
    A, x = [[rng.randint(-9, 9) for _ in range(n)] for _ in range(m)], [rng.random() for _ in range(n)]
    b = [round(sum(a * y for a, y in zip(row, x))) + rng.randint(1, 9) for row in A]
    return {"A": A, "b": b, "lower": [0] * n, "upper": [1] * n}


def box(n: int, rng: random.Random, density: float = 0.7) -> Arguments:
    """As Vandenbussche and Nemhauser drew theirs, in Mathematical Programming 102 (2005)."""
    f = [rng.randint(-100, 100) for _ in range(n)]
    return {"H": _symmetric(n, density, rng), "f": f, "lower": [0] * n, "upper": [1] * n}


def concave(n: int, rng: random.Random) -> Arguments:
    """The negative of a sum of n/2 squares, which is least at a vertex."""
    B = [[rng.randint(-3, 3) for _ in range(n // 2)] for _ in range(n)]
    H = [[-sum(a * b for a, b in zip(u, v)) for v in B] for u in B]
    return {"H": H, "f": [rng.randint(-50, 50) - sum(row) // 2 for row in H]} | _polytope(n, n // 2, rng)


def bilinear(n: int, rng: random.Random) -> Arguments:
    """Each product joins a variable of the first half to one of the second."""
    M = _symmetric(n, 1, rng)
    H = [[M[i][j] if (2 * i < n) != (2 * j < n) else 0 for j in range(n)] for i in range(n)]
    return {"H": H, "f": [rng.randint(-50, 50) for _ in range(n)]} | _polytope(n, n // 2, rng)


def general(n: int, rng: random.Random) -> Arguments:
    """An indefinite objective, with inequalities and n/10 equations."""
    program = {"H": _symmetric(n, 0.5, rng), "f": [rng.randint(-50, 50) for _ in range(n)]}
    A, Aeq = ([[rng.randint(-9, 9) for _ in range(n)] for _ in range(m)] for m in (n // 2, n // 10))
    x = [rng.randint(1, 9) for _ in range(n)]  # in tenths
    b, beq = ([sum(a * y for a, y in zip(row, x)) for row in rows] for rows in (A, Aeq))
    sides = {"b": [y // 10 + rng.randint(1, 9) for y in b], "beq": [y / 10 for y in beq]}
    return program | sides | {"A": A, "Aeq": Aeq, "lower": [0] * n, "upper": [1] * n}


FAMILIES: list[tuple[str, Callable[[int, random.Random], Arguments], tuple[int, ...]]] = [
    ("box, sparse", partial(box, density=0.3), (20, 30, 40, 50)),
    ("box, dense", box, (20, 30, 40, 50)),
    ("concave", concave, (10, 20, 30)),
    ("bilinear", bilinear, (10, 20, 30)),
    ("general", general, (10, 20, 30)),
]


def scip(program: Arguments) -> float:
    """With its default settings. It takes no quadratic objective, so that becomes a constraint."""
    from pyscipopt import Model, quicksum

    n, model = len(program["f"]), Model()
    model.hideOutput()
    ends = [[None if x is None else float(x) for x in program.get(key, [None] * n)] for key in ("lower", "upper")]
    x, value = [model.addVar(lb=low, ub=high) for low, high in zip(*ends)], model.addVar(lb=None)

    def form(row: list[Any]) -> Any:
        return quicksum(float(a) * y for a, y in zip(row, x) if a)

    for row, side in zip(program.get("A", []), program.get("b", [])):
        model.addCons(form(row) <= float(side))
    for row, side in zip(program.get("Aeq", []), program.get("beq", [])):
        model.addCons(form(row) == float(side))
    model.addCons(quicksum(y * form(row) for y, row in zip(x, program["H"])) / 2 + form(program["f"]) <= value)
    model.setObjective(value)
    model.optimize()
    return model.getObjVal() + float(program.get("constant", 0))


def _facts(optimum: Any) -> tuple[float, int, float]:
    data, start = dumps(optimum._document()).encode(), time.perf_counter()
    assert cpfactor_verify.flaw(data) is None
    return float(optimum.value()), len(data) // 1000, time.perf_counter() - start


def quadratic(options: Namespace) -> None:
    """A run that passes the cap counts as the cap."""
    cap, has_scip = options.cap, find_spec("pyscipopt") is not None
    if has_scip:
        scip(box(2, random.Random(0)))
    quadratic_program(**general(10, random.Random(0)))

    def total(runs: list[Run]) -> str:
        over = sum(run.seconds is None for run in runs)
        seconds = duration(Run(sum(cap if run.seconds is None else run.seconds for run in runs)), cap)
        return "not run" if not runs else f"> {seconds} ({over} unsolved)" if over else seconds

    def rows() -> Iterator[list[Any]]:
        totals: dict[str, tuple[list[Run], list[Run]]] = {"boxes": ([], []), "the rest": ([], [])}
        for name, family, sizes in FAMILIES:
            for n in sizes:
                programs = [family(n, random.Random(seed)) for seed in range(options.seeds)]
                ours = [measure(partial(quadratic_program, **p, gap=0, progress=False), cap, _facts) for p in programs]
                theirs = [measure(partial(scip, p), cap, float) for p in programs if has_scip]
                for own, other in zip(ours, theirs):
                    if own.facts and other.facts is not None:
                        assert abs(own.facts[0] - other.facts) < 1e-4 * (1 + abs(other.facts)), "the optima differ"
                for kept, runs in zip(totals["boxes" if name.startswith("box") else "the rest"], (ours, theirs)):
                    kept += runs
                facts = [run.facts for run in ours if run.facts]
                check = duration(Run(max((x[2] for x in facts), default=None)), cap)
                yield [name, n, total(ours), total(theirs), max((x[1] for x in facts), default=""), check]
        yield from ([f"**{name}**", "", total(ours), total(theirs), "", ""] for name, (ours, theirs) in totals.items())

    columns = ["programs", "variables", "exact, with proof", "SCIP", "largest proof, kB", "slowest verifier"]
    table(f"Quadratic programs, in total over {options.seeds} seeds", columns, rows())
