"""Small degenerate quadratic programs against brute force, and their certificates against mutation.

python tests/programs.py PROGRAMS MUTANTS [SEED]
"""

import copy
import json
import random
import sys
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from math import inf

from gmpy2 import mpq

import cpfactor_verify
from sage_cpfactor import InvalidCertificate, Undecided, quadratic_program
from sage_cpfactor.certificates import loading
from sage_cpfactor.runtime.budget import Budget

# In so large a box, a program with such short numbers has its optimum, or else a value beyond any that it could have.
BOX, BEYOND = 10**40, 10**25


def degenerate(rng):
    """The arguments of a program with few different numbers, so that it has ties, and is often empty or unbounded."""
    n, size = rng.choice((1, 2, 2, 3, 3, 3, 4)), rng.choice((1, 1, 2, 3))

    def row(length=n):
        return [rng.choice((0, rng.randint(-size, size), rng.randint(-size, size))) for _ in range(length)]

    A, Aeq = [row() for _ in range(rng.randint(0, 5))], [row() for _ in range(rng.choice((0, 0, 0, 1, 2)))]
    x = row()
    b = [_dot(a, x) + rng.choice((0, 0, 1, 1, 2, 3, -1)) for a in A]
    if A and rng.random() < 0.2:
        sign = rng.choice((1, -1))
        A, b = [*A, [sign * a for a in A[0]]], [*b, sign * b[0]]
    H, f, kind = [row() for _ in range(n)], row(), rng.choice(("any", "any", "squares", "products"))
    if kind != "any":
        slacks = [[*(-y for y in a), side] for a, side in zip(A, b)]
        pairs = [(v, v) for v in (row(n + 1) for _ in range(rng.randint(1, n)))]
        if kind == "products" and slacks:
            pairs = pairs[1:] + [(rng.choice(slacks), rng.choice(slacks)) for _ in range(rng.randint(1, 3))]
        H = [[sum(2 * u[i] * v[j] for u, v in pairs) for j in range(n)] for i in range(n)]
        f = [
            sum(u[i] * v[n] + u[n] * v[i] for u, v in pairs) + (y if rng.random() < 0.2 else 0) for i, y in enumerate(f)
        ]
    share, maximize = rng.choice((0, 0.5, 1)), rng.random() < 0.3
    lower, upper = ([y + sign * rng.randint(0, 2) if rng.random() < share else None for y in x] for sign in (-1, 1))
    if maximize and rng.random() < 0.7:
        H, f = [[-y for y in line] for line in H], [-y for y in f]
    constraints = {"A": A, "b": b, "Aeq": Aeq, "beq": [_dot(a, x) for a in Aeq], "lower": lower, "upper": upper}
    return {"H": H, "f": f, "constant": rng.randint(-1, 1), "maximize": maximize} | constraints


def _dot(u, v):
    return sum(a * b for a, b in zip(u, v))


def _solved(rows):
    """The only solution of a square system, whose rows end in a constant that is added. None if it is singular."""
    for k in range(len(rows)):
        lead = next((i for i in range(k, len(rows)) if rows[i][k]), None)
        if lead is None:
            return None
        rows[k], rows[lead] = rows[lead], rows[k]
        top = [x / rows[k][k] for x in rows[k]]
        rows = [[x - row[k] * y for x, y in zip(row, top)] if row[k] else row for row in rows]
        rows[k] = top
    return [-row[-1] for row in rows]


def brute_force(Q, G, E, maximize):
    """The optimum of Q[z] with Gz >= 0 and Ez = 0. On a polytope, it is the only stationary point of some face."""
    n, sign = len(Q) - 1, -1 if maximize else 1
    Q, G, E = ([[mpq(x) for x in row] for row in M] for M in (Q, G, E))
    walls = [[mpq(side * (i == j)) for j in range(n)] + [mpq(BOX)] for i in range(n) for side in (1, -1)]
    bounded = {tuple(g[:n]) for g in G}
    G, least = G + [wall for wall in walls if tuple(wall[:n]) not in bounded], inf
    for count in range(n + 1):
        for tight in combinations(G + E, count):
            if len({tuple(g[:n]) for g in tight} | {tuple(-x for x in g[:n]) for g in tight}) < 2 * count:
                continue  # two are parallel
            stationary = [Q[i][:n] + [g[i] for g in tight] + Q[i][n:] for i in range(n)]
            if (x := _solved([g[:n] + [mpq(0)] * count + g[n:] for g in tight] + stationary)) is not None:
                z = [*x[:n], 1]
                if all(_dot(g, z) >= 0 for g in G) and not any(_dot(g, z) for g in E):
                    least = min(least, sign * _dot(z, [_dot(row, z) for row in Q]))
    return sign * (least if least == inf else -inf if least < -BEYOND else Fraction(str(least)))


def known_optimum(program):
    H, f, n = program["H"], program["f"], len(program["f"])
    Q = [[Fraction(H[i][j] + H[j][i], 4) for j in range(n)] + [Fraction(f[i], 2)] for i in range(n)]
    Q.append([Fraction(x, 2) for x in f] + [program["constant"]])
    G = [[*(-a for a in row), side] for row, side in zip(program["A"], program["b"])]
    for key, sign in (("lower", 1), ("upper", -1)):
        ends = [(i, end) for i, end in enumerate(program[key]) if end is not None]
        G += [[sign * (i == j) for j in range(n)] + [-sign * end] for i, end in ends]
    E = [[*row, -side] for row, side in zip(program["Aeq"], program["beq"])]
    return brute_force(Q, G, E, program["maximize"])


def number(x):
    return {"+Infinity": inf, "-Infinity": -inf}.get(str(x)) or Fraction(str(x))


def agreeing(program, gap=0):
    """The certificate of a program, once its bounds have been compared with brute force, and its file checked."""
    found, known = quadratic_program(**program, gap=gap, timeout=60), known_optimum(program)
    lower, upper = map(number, found.bounds())
    assert lower <= known <= upper, program
    assert lower == upper or upper - lower <= gap * max(1, abs(lower), abs(upper)) < inf, program
    assert cpfactor_verify.check(found._document()) == found._conclusion()[0].removeprefix("the "), program
    return found


def _places(value):
    """Each list or object within a value, with each of its keys."""
    for key in list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _places(value[key])


def _changed(text, rng):
    if text.endswith("Infinity") or rng.random() < 0.03:
        return rng.choice(("+Infinity", "-Infinity", "0", "1"))
    x = Fraction(text)
    return str(rng.choice((x + 1, x - 1, -x, 0, 2 * x, x + Fraction(rng.choice((1, -1)), 1000))))


def _improved(document, rng):
    """Claim a better bound, and change the proof so that its identities still hold. Only signs can then refuse it."""
    side, by = int(document["sense"] == "maximize"), Fraction(1, rng.choice((1, 10, 1000)))
    document["bounds"][side] = str(Fraction(document["bounds"][side]) + (-by if side else by))
    document["bounds"][1 - side] = "-Infinity" if side else "+Infinity"
    del document["point"]
    key, e = rng.choice(("squares", "copositive", "products")), len(document["nonnegative"])
    for piece in [case for case in document["cases"] if "copositive" in case]:
        if key == "squares":
            piece[key].append({"coefficient": str(-by), "vector": ["0"] * len(document["variables"]) + ["1"]})
        elif key == "products":
            piece[key].append([e, e, str(-by)])
        else:
            piece["slacks"].append(e)
            piece[key] = [[*row, "0"] for row in piece[key]] + [["0"] * len(piece[key]) + [str(-by)]]


def mutant(document, rng):
    document = copy.deepcopy(document)
    if "Infinity" not in str(document["bounds"]) and rng.random() < 0.2:
        _improved(document, rng)
        return document
    for _ in range(rng.choice((1, 1, 2, 3))):
        keys = [key for key in document if key not in ("format", "version", "kind", "method", "field")]
        key = "cases" if "cases" in document and rng.random() < 0.3 else rng.choice(keys)
        holder, place = rng.choice([(document, key), *_places(document[key])])
        value = holder[place]
        if key == "sense":
            document[key] = "minimize" if value == "maximize" else "maximize"
            document["bounds"] = document.get("bounds", [])[:: rng.choice((1, -1))]
        elif type(value) is int:
            holder[place] += rng.choice((1, -1))
        elif isinstance(value, str) and value[-1:] in "0123456789y" and key != "variables":
            holder[place] = _changed(value, rng)
            if key == "matrix":
                i = next(i for i, row in enumerate(document[key]) if row is holder)
                if place < len(document[key]) and i < len(document[key][place]):
                    document[key][place][i] = holder[place]
        elif isinstance(holder, list) and rng.random() < 0.3:
            holder.insert(place, copy.deepcopy(value))
        else:
            del holder[place]
    return document


def _accepts(check, document):
    try:
        check(json.loads(json.dumps(document)))
    except (InvalidCertificate, cpfactor_verify.Invalid, ValueError):
        return False
    return True


@lru_cache(maxsize=4)
def _optimum_of(text):
    *matrices, sense = json.loads(text)
    return brute_force(*matrices, sense == "maximize")


def is_accepted(document):
    """Whether the checkers accept a file. They must agree, and then its claim must be true."""
    accepted = _accepts(cpfactor_verify.check, document)
    assert accepted == _accepts(lambda copied: loading.from_document(copied, Budget()), document), document
    if accepted:
        known = _optimum_of(json.dumps([document[key] for key in ("matrix", "nonnegative", "zero", "sense")]))
        assert number(document["bounds"][0]) <= known <= number(document["bounds"][1]), document
    return accepted


def run(programs, mutants, seed=0):
    """How the programs ended, and how many of the mutants were true and accepted."""
    counts = Counter()
    for k in range(programs):
        rng = random.Random(f"{seed} {k}")
        program = degenerate(rng)
        try:
            found = agreeing(program, gap=rng.choice((0, 0, 0, Fraction(1, 10**6))))
        except Undecided:
            print("undecided:", k, program, flush=True)
            counts["undecided"] += 1
            continue
        counts[found._conclusion()[1]["verdict"]] += 1
        for _ in range(mutants // programs):
            counts["accepted" if is_accepted(mutant(found._document(), rng)) else "refused"] += 1
    return counts


if __name__ == "__main__":
    print(dict(run(*map(int, sys.argv[1:]))))
