"""Send alarms and Ctrl-Cs at random moments, into every algorithm. ``python storm.py 1000`` sends that many of each."""

import os
import random
import signal
import sys
import time
from functools import partial

import sage_cpfactor as cp
from sage_cpfactor import examples
from sage_cpfactor._sage import AA, AlarmInterrupt


def walk(A, **options):
    return cp.NeighbourWalker(A, **options).run()


def calls():
    """Their matrices are made beforehand, so that a signal meets only the package."""
    root, P = AA(2).sqrt(), cp.CopPerfectMatrix.initial(4).matrix()
    circulant, sparse, interior = examples.circulant(), examples.random_sparse(12), examples.random_interior(12)
    for A in (examples.random_horn_face(), examples.random_not_cp(8), sparse, interior, [[2, root], [root, 2]]):
        yield partial(cp.is_completely_positive, A, certificate=True)
    for algorithm, A in (("simplex", examples.ten_days()), ("projection", circulant), ("interior", sparse)):
        yield partial(cp.cp_factorization, A, algorithm=algorithm)
    for pivot, algorithm in (("steepest", "supports"), ("random", "supports"), ("lp", "paper")):
        yield partial(walk, [[1, 3, 0], [3, 10, 1], [0, 1, 2]], pivot=pivot, algorithm=algorithm)
    for algorithm in ("supports", "gaddum"):
        yield partial(cp.is_copositive, examples.horn(7), algorithm=algorithm)
    for algorithm in ("supports", "partition"):
        yield partial(cp.copositive_minimum, P, algorithm=algorithm)
    for call in (cp.copositivity_proof, cp.standard_quadratic_minimum, cp.minimal_zeros):
        yield partial(call, examples.random_interior(24).inverse())
    yield partial(cp.integral_cp_factorization, [[18, 5, 3], [5, 11, 4], [3, 4, 9]], shortest=True)
    for A in (examples.bomze_schachinger_ullrich(), interior):
        yield partial(cp.cp_rank_bounds, A, certificate=True)
    yield partial(cp.decide_many, [circulant, interior])
    yield partial(cp.neighbour_graph, P, 1)


def sender():
    """Another process, which sends SIGINT after each delay that is written to it."""
    source, sink = os.pipe()
    if os.fork() == 0:
        os.close(sink)
        for line in os.fdopen(source):
            time.sleep(float(line))
            os.kill(os.getppid(), signal.SIGINT)
        os._exit(0)
    return lambda delay: os.write(sink, f"{delay}\n".encode())


def main(count):
    rng, work, answers = random.Random(0), list(calls()), {}
    ways = {AlarmInterrupt: partial(signal.setitimer, signal.ITIMER_REAL), KeyboardInterrupt: sender()}
    for turn in range(count):
        for kind, send in ways.items():
            k, start = turn % len(work), time.monotonic()
            try:
                send(rng.uniform(0.0001, 0.03))
                while True:
                    work[k]()
                    assert time.monotonic() < start + 30, "a signal was lost"
            except KeyboardInterrupt as error:
                assert type(error) is kind
            answer = work[k]()
            assert answers.setdefault(k, answer) == answer
    print(f"{count} alarms and {count} Ctrl-Cs")


if __name__ == "__main__":
    main(int(sys.argv[1]))
