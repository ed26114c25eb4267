"""Copositivity at scale beside pycoposit, and quadratic programs beside a mixed-integer model on HiGHS."""

import random
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

from sage_cpfactor import copositivity_proof, is_copositive, standard_quadratic_minimum
from sage_cpfactor.certificates.storage import dumps

from . import families
from .copositivity import pycoposit_call
from .measure import Run, duration, measure, table


def _matrices() -> Iterator[tuple[str, list[Any]]]:
    rng = random.Random(0)
    graphs = [families.hamming_graph(6, 2), families.hamming_graph(6, 4), families.johnson_graph(8, 4, 4)]
    graphs += [families.random_graph(n, density, rng) for n, density in ((45, 0.9), (200, 0.5), (200, 0.6))]
    cliques = [families.clique_matrix(graph) for graph in (*graphs, families.hamming_graph(8, 2))]
    orders = (20, 40, 60, 100)
    for name, matrices in (
        ("cliques, scaled and noisy, 45 to 256", [families.noisy(B, rng) for B in cliques]),
        ("cliques, plain, 45 to 256", cliques),
        ("semidefinite + nonnegative, 20 to 100", [families.semidefinite_plus_nonnegative(n, rng) for n in orders]),
        ("hidden Horn, 20 to 100", [families.hidden_horn(n, rng) for n in orders]),
        ("Hildebrand's circulants, 15 to 25", [families.hildebrand_circulant(n, rng) for n in range(15, 26, 2)]),
    ):
        yield f"{name}: yes", matrices
        yield f"{name}: no", [families.outside(B) for B in matrices]


def _total(runs: list[Run], cap: float) -> tuple[float, str]:
    """A run that meets the cap counts as the cap."""
    seconds, over = sum(run.seconds or cap for run in runs), sum(run.seconds is None for run in runs)
    return seconds, "> " * bool(over) + duration(Run(seconds), cap) + f" ({over} over the cap)" * bool(over)


def _kilobytes(proof: Any) -> int:
    return len(dumps(proof._document())) // 1000


def proofs(options: Namespace) -> None:
    cap, ours, theirs = options.cap, [], []

    def row(name: str, count: int, own: list[Run], peer: list[Run], *others: str) -> list[Any]:
        (seconds, shown), (peer_seconds, peer_shown) = _total(own, cap), _total(peer, cap)
        return [
            name,
            count,
            shown,
            *([peer_shown, f"{peer_seconds / seconds:,.1f}"] if peer else ["not run", ""]),
            *others,
        ]

    def rows() -> Iterator[list[Any]]:
        for name, matrices in _matrices():
            verdicts = [measure(partial(is_copositive, B, progress=False), cap) for B in matrices]
            assert all(run.facts in (None, name.endswith("yes")) for run in verdicts)
            peer = [measure(call, cap) for B in matrices if (call := pycoposit_call(B))]
            ours.extend(verdicts)
            theirs.extend(peer)
            calls = [partial(copositivity_proof, B, progress=False) for B in matrices if name.endswith("yes")]
            runs = [measure(call, cap, _kilobytes) for call in calls]
            extra = [_total(runs, cap)[1], max(run.facts or 0 for run in runs)] if runs else ["", ""]
            yield row(name, len(matrices), verdicts, peer, *extra, f"{max(r.megabytes for r in verdicts + runs):.0f}")
        yield row("all", len(ours), ours, theirs, "", "", "")

    columns = [
        "family, orders: answer",
        "count",
        "verdicts",
        "pycoposit",
        "÷ ours",
        "with proofs",
        "largest kB",
        "peak MB",
    ]
    table("Copositivity at scale", columns, rows())


def _mixed_integer(Q: Any) -> float:
    """The conditions for a stationary point, with a binary for each index: the model of Gondzio and Yıldırım."""
    import highspy
    import numpy as np

    M, model = np.array(Q.rows(), dtype=float), highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("mip_rel_gap", 1e-6)
    x, used = model.addVariables(len(M), lb=0, ub=1), model.addBinaries(len(M))
    value = model.addVariable(M.min(), M.diagonal().min())
    model.addConstr(x.sum() == 1)
    for j, row in enumerate(M):
        slack = (x * row).sum() - value
        model.addConstrs(slack >= 0, slack <= (row.max() - M.min()) * (1 - used[j]), x[j] <= used[j])
    model.minimize(value)
    return model.getObjectiveValue()


def programs(options: Namespace) -> None:
    rng, cap = random.Random(0), options.cap
    sizes = ((30, 0.9), (50, 0.5), (50, 0.9), (100, 0.5), (100, 0.9), (200, 0.75))
    cases = [(f"Nowak, order {n}, density {density}", families.nowak(n, density, rng)) for n, density in sizes]
    for name, make in (
        ("semidefinite + nonnegative", families.semidefinite_plus_nonnegative),
        ("hidden Horn", families.hidden_horn),
    ):
        cases += [(f"{name}, order {n}", make(n, rng)) for n in (30, 60)]

    def rows() -> Iterator[list[Any]]:
        for name, Q in cases:
            call = partial(standard_quadratic_minimum, Q, certificate=True, progress=False)
            ours = measure(call, cap, lambda result: (float(result[0]), _kilobytes(result[2])))
            peer = measure(partial(_mixed_integer, Q), cap, float)
            error = (
                f"{abs(peer.facts - ours.facts[0]) / float(Q.height()):.0e}" if peer.seconds and ours.seconds else ""
            )
            yield [name, duration(ours, cap), ours.facts[1] if ours.facts else "", duration(peer, cap), error]

    table("Standard quadratic programs", ["program", "exact, with proof", "kB", "HiGHS", "its relative error"], rows())
