"""``cpfactor reproduce``: the figures of the paper's Sections 4 and 5, recomputed beside the published ones."""

import time
from argparse import Namespace
from itertools import product
from typing import Any

from .. import examples
from .._sage import AA, QQ, Matrix, matrix
from ..algebra.matrices import inner_product
from ..certificates.factorization import CPFactorization
from ..certificates.witness import SeparatingWitness
from ..copositivity import copositive_minimum, is_copositive
from ..decide import cp_factorization, is_completely_positive
from ..errors import InvalidCertificate, Undecided
from ..farey import FareyPath
from ..integral.rounding import integral_cp_factorization
from ..voronoi.graph import neighbour_graph
from ..voronoi.perfect import CopPerfectMatrix
from ..voronoi.pivots import RULES
from ..voronoi.walker import NeighbourWalker
from .terminal import DECIDED, INVALID, say

_ROOT_TWO_VECTORS = [(2, 1), (3, 2), (4, 3), (7, 5), (10, 7), (17, 12), (24, 17), (41, 29), (58, 41), (99, 70)]
_PRINTED_TENTH = [[4756, -6726], [-6726, 9512]]
# The published vectors, one digit for each entry.
_FACTORED = {
    examples.interior: "111111 111112 111122 111222 112222 122222",
    examples.circulant: "00011 00110 00121 01100 01210 10001 10012 11000 12100 21001",
    examples.ten_days: "35882 41725 46766",
}
_ITERATIONS = {examples.interior: "8", examples.circulant: "5", examples.ten_days: "70", examples.not_cp: "18"}
_TIMES = {examples.circulant: "seconds", examples.ten_days: "about 10 days"}
_APPROXIMATE_FACTOR = [
    [3.3148, 4.3615, 3.3150],
    [0.7261, 4.3485, 6.5241],
    [4.5242, 9.9675, 6.4947],
    [0.1361, 7.4192, 6.9955],
    [5.3301, 3.8960, 4.6272],
]


def _plain(value: Any) -> str:
    if hasattr(value, "rows"):
        return str([list(row) for row in value.rows()])
    return " ".join(str(x).replace(" ", "") for x in value) if isinstance(value, list) else str(value)


class _Report:
    def __init__(self) -> None:
        self.claims = self.failures = 0

    def claim(self, what: str, published: Any, computed: Any, *, misprint: bool = False) -> None:
        """A misprint is expected to differ. What is right in its place is a claim of its own."""
        agrees = _plain(published) == _plain(computed)
        self.claims += 1
        self.failures += agrees == misprint
        mark = "FAILED" if agrees == misprint else "MISPRINT" if misprint else "ok"
        print(f"  {mark:9}{what}\n{'':13}paper: {_plain(published)}\n{'':13}here:  {_plain(computed)}")


def _order_two(report: _Report) -> None:
    print("Section 4.1: input on the boundary (matrices are doubled, to minimum 2, as in the paper)")
    start, root = CopPerfectMatrix.initial(2), AA(2).sqrt()
    report.claim("minimal vectors of Q_A2", [(0, 1), (1, 0), (1, 1)], copositive_minimum(2 * start.matrix())[1])
    report.claim(
        "steps for diagonal input, and for alpha = 1",
        [0, 0],
        [len(list(NeighbourWalker(A))) for A in ([[3, 0], [0, 5]], [[1, 1], [1, 1]])],
    )
    for alpha, side, N in ((QQ("1/2"), "<", [[6, -3], [-3, 2]]), (QQ(2), ">", [[2, -3], [-3, 6]])):
        step = next(NeighbourWalker([[alpha**2, alpha], [alpha, 1]]))
        report.claim(f"first neighbour for alpha {side} 1", matrix(N), 2 * step.N.matrix())
    walker = NeighbourWalker([[2, root], [root, 1]])
    steps = [next(walker) for _ in range(10)]
    new = [v for step in steps for v in step.N.minimal_vectors() if v not in step.P.minimal_vectors()]
    report.claim("new vectors of the walk for alpha = sqrt(2)", _ROOT_TWO_VECTORS, new)
    path = FareyPath(root)
    report.claim("every second one is a convergent", [QQ(v) for v in _ROOT_TWO_VECTORS[1::2]], path.convergents(6)[1:])
    report.claim("the matrix after ten steps", matrix(_PRINTED_TENTH), 2 * steps[-1].N.matrix(), misprint=True)
    report.claim(
        "the printed one is the tenth step, P(10) - P(9)", matrix(_PRINTED_TENTH), 2 * steps[-1].length * steps[-1].R
    )
    far = path.perfect_matrix(100).matrix()
    rounded = [[f"{float(x):.12f}" for x in M.list()] for M in (matrix([[1, -root], [-root, 2]]), far / far[0, 0])]
    report.claim("the limit direction, against step 100", *rounded)

    print("Section 4.2: input outside")
    report.claim(
        "witness for a negative entry", matrix([[0, 1], [1, 0]]), NeighbourWalker([[2, -1], [-1, 2]]).run().matrix()
    )
    walker = NeighbourWalker([[2, 3], [3, 4]])
    report.claim("otherwise the witness is perfect", True, walker.run().matrix() == walker.current().matrix())

    print("Section 4.3: integral input")
    cones = [P.voronoi_cone() for P in neighbour_graph(start, 4).vertices()]
    good = sum(cone.hilbert_basis() == sorted(v.outer_product(v) for v in cone.vectors()) for cone in cones)
    report.claim(f"cones whose Hilbert basis is their three v v^T, of {len(cones)}", len(cones), good)
    inside = [[[a, b], [b, c]] for a, b, c in product(range(11), repeat=3) if a * c >= b * b]
    good = sum(integral_cp_factorization(A).factor().denominator() == 1 for A in inside)
    report.claim(f"integral factorizations of the {len(inside)} matrices with entries up to 10", len(inside), good)


def _experiments(report: _Report) -> None:
    print("Sections 5.1 and 5.2: the interior and the boundary")
    for example, words in _FACTORED.items():
        verdict, proof = is_completely_positive(example(), certificate=True, algorithm="simplex")
        report.claim(f"{example.__name__}: completely positive", True, verdict)
        published = [tuple(map(int, word)) for word in words.split()]
        report.claim(
            f"{example.__name__}: vectors of the walk's factorization", published, proof.vectors() if verdict else []
        )
    B = matrix(QQ, [[QQ(round(10**4 * x)) / 10**4 for x in row] for row in _APPROXIMATE_FACTOR])
    error = max(map(abs, (B * B.transpose() - examples.ten_days()).list()))
    report.claim("ten_days: Groetzner and Duer's factor is right to its four decimals", True, error < QQ("3/1000"))
    sizes = list(product((1, 2, 3), repeat=2))
    bounds = [cp_factorization(examples.bipartite(n, m), algorithm="simplex").cp_rank_bounds() for n, m in sizes]
    report.claim("bipartite: bounds on the cp-rank nm, for n, m <= 3", [(n * m, n * m) for n, m in sizes], bounds)

    print("Section 5.3: a matrix that is not completely positive")
    A, W = examples.not_cp(), examples.not_cp_witness()
    report.claim("not_cp: semidefinite", True, A.is_positive_semidefinite())
    report.claim("not_cp: completely positive", False, is_completely_positive(A, algorithm="simplex"))
    report.claim("the printed B is copositive", True, is_copositive(W))
    report.claim("<A, B>", QQ("-2/5"), inner_product(A, W))


def _timed_walk(A: Matrix, rule: str, timeout: float, expected: type, report: _Report) -> str:
    walker, start = NeighbourWalker(A, pivot=rule), time.perf_counter()
    try:
        proof = walker.run(timeout=timeout, progress=False)
    except Undecided:
        return "out of time"
    if not isinstance(proof, expected):
        report.failures += 1
        return "FAILED"
    return f"{len(walker.steps())} ({time.perf_counter() - start:.2f} s)"


def _iterations(timeout: float, report: _Report) -> None:
    print(f"Section 5: iterations and times under each pivot rule, within {timeout:g} s each")
    print("  These depend on the rule and on ties, so they are not expected to match.")
    print(f"  {'':16}{'paper':20}" + "".join(f"{rule:16}" for rule in RULES).rstrip())
    cases = [(f.__name__, f(), f"{steps} ({_TIMES[f]})" if f in _TIMES else steps) for f, steps in _ITERATIONS.items()]
    cases += [(f"bipartite({n},{m})", examples.bipartite(n, m), "< 6") for n, m in product((1, 2, 3), repeat=2)]
    for name, A, published in cases:
        expected = SeparatingWitness if name == "not_cp" else CPFactorization
        cells = "".join(f"{_timed_walk(A, rule, timeout, expected, report):16}" for rule in RULES)
        print(f"  {name:16}{published:20}{cells.rstrip()}", flush=True)


def reproduce(options: Namespace) -> int:
    report, start = _Report(), time.monotonic()
    try:
        _order_two(report)
        _experiments(report)
        _iterations(options.timeout, report)
    except InvalidCertificate as error:
        print(f"FAILED: {error}")
        return INVALID
    print(
        f"{report.failures} claims FAILED" if report.failures else f"All {report.claims} claims hold, misprint aside."
    )
    say(f"{time.monotonic() - start:.1f} s")
    return INVALID if report.failures else DECIDED
