import argparse
import random
from pathlib import Path

from sage_cpfactor import cp_factorization, examples, is_copositive

from . import cones, copositivity, decisions, families, optima, proofs, ranks, throughput, wild

SECTIONS = {
    section.__name__: section
    for section in (
        decisions.paper,
        decisions.families,
        wild.wild,
        decisions.scale,
        ranks.ranks,
        copositivity.copositivity,
        proofs.proofs,
        proofs.programs,
        optima.quadratic,
        cones.conic,
        copositivity.minima,
        decisions.integral,
        throughput.workers,
        throughput.reading,
        throughput.startup,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="make bench ARGS=...", description="Print the benchmarks as Markdown.")
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--cap", type=float, default=30, help="seconds that any one program gets for a matrix")
    parser.add_argument("--seeds", type=int, default=5, help="matrices of each family")
    parser.add_argument("--authors", type=Path, help="the folder of the executables of polyhedral_common's src_copos")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    # What is imported on first use is not part of any one matrix's time.
    for algorithm in ("auto", "projection", "interior"):
        cp_factorization(examples.random_sparse(8), algorithm=algorithm, timeout=20)
    is_copositive(families.hidden_horn(40, random.Random(0)))
    for name in options.sections or SECTIONS:
        SECTIONS[name](options)
