"""Mutate proofs of copositivity, and their matrices. Neither checker may accept a false claim, and they must agree.

In the project's root, ``python tests/mutations.py 100000`` makes that many mutants.
"""

import copy
import json
import random
import sys
import traceback
from collections import Counter
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from unittest.mock import patch

import oracles

import cpfactor_verify
from sage_cpfactor import copositivity_proof
from sage_cpfactor.certificates import loading
from sage_cpfactor.copositive import prover, violation
from sage_cpfactor.runtime.budget import Budget


@contextmanager
def by_leaves():
    """Branching alone would settle a matrix that is small enough for brute force, so it gets no turn."""
    with (
        patch.object(prover.Prover, "_by_branching", lambda *_: False),
        patch.object(violation, "SMALL_ORDER", 0),
        patch("sage_cpfactor.copositive.leaves.clashes.applies", lambda C: C.max() >= 1 > -C.min()),
    ):
        yield


def documents(rng):
    while True:
        B = oracles.on_the_boundary(rng, rng.randint(3, 7))
        strict = rng.random() < 0.15
        B = [[x + Fraction(strict * (i == j), 50) for j, x in enumerate(row)] for i, row in enumerate(B)]
        yield copositivity_proof(B, strict=strict)._document()
        with by_leaves():
            yield copositivity_proof(B, strict=strict)._document()
        yield _side_by_side(rng)
        yield _bordered(rng)
        yield _of_a_graph(rng)


def _of_a_graph(rng):
    """A proof by colouring. The pairs with a large entry clash, and the largest sets without one have 3 indices."""
    B = [[2 if i == j else 3 if i // 2 == j // 2 else -1 for j in range(5)] for i in range(5)]
    with by_leaves():
        return copositivity_proof(oracles.disguised(rng, B, 3))._document()


def _side_by_side(rng):
    """A proof that splits, for two blocks with ones between them."""
    left, right = oracles.on_the_boundary(rng, 3), oracles.on_the_boundary(rng, 3)
    with by_leaves():
        return copositivity_proof([row + [1] * 3 for row in left] + [[1] * 3 + row for row in right])._document()


def _bordered(rng):
    """A proof that eliminates the last index, whose Schur complement S is on the boundary."""
    S = oracles.on_the_boundary(rng, rng.randint(2, 5))
    v = [-rng.randint(1, 3) for _ in S]
    B = [[x + a * b for x, b in zip(row, v)] + [a] for row, a in zip(S, v)] + [[*v, 1]]
    document = copositivity_proof(S)._document()
    steps = [{"rule": "eliminate", "block": [len(S)]}, *document["proof"]]
    return document | {"matrix": [list(map(str, row)) for row in B], "proof": steps}


MISFITS = [None, True, 0, 0.5, "", "x", "1/0", [], [[]], [None], {}, {"rule": []}]  # for the place of any value


def _changed(rng, value, n):
    if not isinstance(value, int | str) or rng.random() < 0.1:
        return copy.deepcopy(rng.choice(MISFITS))
    if isinstance(value, int):
        return rng.choice([rng.randrange(n), rng.randrange(n), -1, n, True, str(value)])
    try:
        x = Fraction(value)
    except (ValueError, ZeroDivisionError):
        return rng.choice(["split", "eliminate", "semidefinite", "cliques", "rank", "schur", "edges", "zeros"])
    return str(rng.choice([0, -x, x + 1, x - 1, 2 * x, x / 2, x * Fraction(1001, 1000), x * Fraction(999, 1000)]))


def mutate_proof(rng, part, n):
    """Somewhere within a list or an object, change a number, or drop, repeat or move an item."""
    keys = list(part) if isinstance(part, dict) else range(len(part))
    key = rng.choice(keys) if keys else None
    if key is None:
        if isinstance(part, list):
            part.append(rng.randrange(n))
    elif isinstance(part, list) and rng.random() < 0.3:
        item = part.pop(key)
        for _ in range(rng.choice([0, 0, 1, 2])):
            part.insert(rng.randint(0, len(part)), json.loads(json.dumps(item)))
    elif isinstance(part[key], list | dict):
        mutate_proof(rng, part[key], n)
    else:
        part[key] = _changed(rng, part[key], n)


def mutant(rng, document):
    document, n = json.loads(json.dumps(document)), len(document["matrix"])
    B = document["matrix"]
    for _ in range(rng.choice([0, 1, 1, 1, 2, n])):
        i, j, step = rng.randrange(n), rng.randrange(n), Fraction(rng.choice([-1, -1, -1, 1]), 10 ** rng.randint(0, 30))
        B[i][j] = B[j][i] = str(Fraction(B[i][j]) + step)
    for _ in range(rng.choice([0, 1, 1, 2, 4])):
        mutate_proof(rng, document["proof"], n)
    if rng.random() < 0.05:
        document["margin"] = rng.choice(["0", "-1/10", "1/1000000000000", "1", "2"])
    return document


def accepted(document):
    """Both checkers must agree, and may refuse only by an error that they raise on purpose."""
    try:
        loading.from_document(document, Budget())
        ours = True
    except ValueError as error:
        assert traceback.extract_tb(error.__traceback__)[-1].line.startswith("raise"), document
        ours = False
    try:
        cpfactor_verify.check(document)
        theirs = True
    except (cpfactor_verify.Invalid, cpfactor_verify.Malformed):
        theirs = False
    assert ours is theirs, document
    return ours


@cache
def minimum(matrix):
    return oracles.simplex_minimum(oracles.rows_of(json.loads(matrix)))


def run(count, seed=0):
    """How often each rule was in a mutant, and how many mutants were accepted."""
    rng, tally = random.Random(seed), Counter()
    for _, original in zip(range(count // 100), documents(rng)):
        assert accepted(original)
        for _ in range(100):
            document = mutant(rng, original)
            ours = accepted(document)
            if ours:
                least = minimum(json.dumps(document["matrix"]))
                assert least > 0 or (least == 0 and document["margin"] == "0"), document
            tally.update({step["rule"] if isinstance(step, dict) else "branch" for step in original["proof"]})
            tally["accepted" if ours else "refused"] += 1
    return tally


if __name__ == "__main__":
    print(dict(run(int(sys.argv[1]))))
