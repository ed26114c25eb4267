"""Small programs over the two cones with a planted answer, and their certificates against mutation.

python tests/conic_programs.py PROGRAMS MUTANTS [SEED]
"""

import json
import random
import sys
from collections import Counter
from fractions import Fraction
from math import inf

import mutations
import oracles

from sage_cpfactor import Undecided, certified_maximum, certified_minimum
from sage_cpfactor._sage import QQ, matrix

HORN = [[-1 if (i - j) % 5 in (1, 4) else 1 for j in range(5)] for i in range(5)]


def _symmetric(rng, n, density):
    M = [[rng.randint(-3, 3) if rng.random() < density else 0 for _ in range(n)] for _ in range(n)]
    return matrix(QQ, n, n, lambda i, j: M[max(i, j)][min(i, j)])


def _gram(vectors, n):
    V = matrix(QQ, len(vectors), n, vectors)
    return V.transpose() * V


def complementary(rng):
    """A copositive S and a completely positive X with <S,X> = 0."""
    if rng.random() < 0.15:
        weights = [(rng.randint(0, 2), rng.randint(1, 2)) for _ in range(rng.randint(1, 7))]
        zeros = [[[a, a + b, b, 0, 0][(i - k) % 5] for i in range(5)] for k, (a, b) in enumerate(weights)]
        return matrix(QQ, HORN), _gram(zeros, 5)
    n = rng.randint(1, 5)
    X = _gram([[rng.choice((0, 1, 1, 2, 3)) for _ in range(n)] for _ in range(rng.randint(0, n))], n)
    S = _gram([list(u) for u in X.right_kernel_matrix(basis="computed") if rng.random() < 0.8], n)
    nonnegative = _symmetric(rng, n, 0.7).apply_map(abs)
    return S * S.denominator() + matrix(QQ, n, n, lambda i, j: 0 if X[i, j] else nonnegative[i, j]), X


def _pairing(A, B):
    return (A * B).trace()


def planted(rng):
    """A function, its arguments, and the optimum. Most of these programs are degenerate, and many have no interior."""
    cone, outcome = rng.choice(("copositive", "completely_positive")), rng.choice(["optimal"] * 6 + ["none", "endless"])
    S, X = complementary(rng)
    inside, dual = (S, X) if cone == "copositive" else (X, S)
    n, m, density = S.nrows(), rng.randint(1, 5), rng.choice((0.2, 0.5, 1))
    ring = QQ[",".join(f"x{k}" for k in range(m))]
    moves = [x - rng.randint(-2, 2) for x in ring.gens()]  # which are zero at the planted point
    A = [_symmetric(rng, n, density) for _ in moves]
    if rng.random() < 0.5:
        A[0] = matrix.identity(QQ, n) + _gram([[1] * n], n)

    def affine():
        return sum(rng.randint(-2, 2) * move for move in moves)

    tight, loose, zero = ([affine() for _ in range(rng.choice((0, 0, 1, most)))] for most in (3, 2, 1))
    M = inside + sum(move * B.change_ring(ring) for move, B in zip(moves, A))
    f = _pairing(dual, M) + sum(rng.randint(0, 2) * g for g in tight) + sum(rng.randint(-2, 2) * g for g in zero)
    nonnegative, value = tight + [g + rng.randint(1, 3) for g in loose], rng.randint(-9, 9)
    if outcome == "none":  # f is nonnegative at each feasible point
        nonnegative, f, value = [*nonnegative, -f - 1], affine(), inf
    elif outcome == "endless":
        ring = QQ[",".join([*ring.variable_names(), "t"])]
        t, ray = ring.gens()[-1], rng.choice((inside, _gram([[rng.randint(0, 2) for _ in range(n)]], n)))
        M, f, value = M.change_ring(ring) + t * ray.change_ring(ring), ring(affine()) - t, -inf
    else:
        f += value
    sign, arguments = rng.choice((1, -1)), {cone: M, "nonnegative": nonnegative, "zero": zero}
    return (certified_minimum if sign > 0 else certified_maximum), {"f": sign * ring(f)} | arguments, sign * value


def holds(bounds, value):
    lower, upper, value = (float(x) if "inf" in str(x).lower() else Fraction(str(x)) for x in (*bounds, value))
    return lower <= value <= upper


def mutant(rng, document):
    """Either the proof or the stated bounds change, or the program. Returns whether the program is still the same."""
    document, is_same = json.loads(json.dumps(document)), rng.random() < 0.6
    keys = (
        ("point", "ray", "dual", "bounds")
        if is_same
        else ("matrix", "coefficients", "objective", "nonnegative", "zero")
    )
    for _ in range(rng.choice((1, 1, 2))):
        key = rng.choice([key for key in keys if key in document])
        if key != "bounds" and rng.random() < 0.05:
            del document[key]
        else:
            mutations.mutate_proof(rng, document[key], 5)
    if not is_same and rng.random() < 0.3:
        key, values = rng.choice((("cone", ("copositive", "completely positive")), ("sense", ("minimize", "maximize"))))
        document[key] = rng.choice(values)
    return document, is_same


def assert_true(document):
    """The parts of an accepted document, by brute force: they are in their cones, and obey weak duality."""
    matrices = [oracles.rows_of(M) for M in (*document["coefficients"], document["matrix"])]
    members = [(document["dual"]["matrix"], document["dual"], False)] if "dual" in document else []
    for key, last in (("point", 1), ("ray", 0)):
        if key in document:
            z = [*map(Fraction, document[key]["vector"]), last]
            M = [[sum(x * y for x, y in zip(z, entry)) for entry in zip(*rows)] for rows in zip(*matrices)]
            members.append((M, document[key], True))
    for M, reason, is_primal in members:
        M = oracles.rows_of(M)
        if is_primal == (document["cone"] == "copositive"):
            assert oracles.simplex_minimum(M) >= 0, document
        else:
            terms = [(Fraction(t["coefficient"]), list(map(Fraction, t["vector"]))) for t in reason["terms"]]
            assert all(min(c, *v) >= 0 for c, v in terms), document
            assert all(x == sum(c * v[i] * v[j] for c, v in terms) for i, r in enumerate(M) for j, x in enumerate(r))


def run(programs, mutants, seed=0):
    counts = Counter()
    for number in range(seed * programs, (seed + 1) * programs):
        rng = random.Random(number)
        solve, arguments, value = planted(rng)
        try:
            found = solve(**arguments, progress=False)
            counts["no optimum" if abs(value) == inf else "exact" if len(set(found.bounds())) == 1 else "close"] += 1
        except Undecided as error:
            found = error.best
            counts["undecided"] += 1
        if found is None:
            continue
        original = found._document()
        assert holds(found.bounds(), value) and mutations.accepted(original), number
        for _ in range(mutants // programs):
            document, is_same = mutant(rng, original)
            is_accepted = mutations.accepted(document)
            counts["accepted" if is_accepted else "refused"] += 1
            if is_accepted:
                assert_true(document)
                assert not is_same or holds(document["bounds"], value), document
    return counts


if __name__ == "__main__":
    print(dict(run(*map(int, sys.argv[1:]))))
