"""No lower bound on the cp-rank may exceed a planted number of terms, however its proof is mutated.

In the project's root, ``python tests/planted.py 5000`` tries that many matrices.
"""

import json
import random
import sys
from collections import Counter
from functools import cache
from itertools import islice

import mutations
import oracles

import cpfactor_verify
from sage_cpfactor import CPFactorization, cp_factorization, examples, minimal_zeros
from sage_cpfactor.certificates.rank import CPRankProof
from sage_cpfactor.checks.rank import bound
from sage_cpfactor.rank import exposing, separators
from sage_cpfactor.rank.narrowing import Narrowing, checked_blocks
from sage_cpfactor.runtime.budget import Budget


def _sparse(rng):
    n, density, top = rng.randint(2, 8), rng.choice([0.25, 0.4, 0.6, 0.9]), rng.choice([1, 2, 9])
    return [[rng.randint(1, top) * (rng.random() < density) for _ in range(n)] for _ in range(rng.randint(1, 2 * n))]


def _degenerate(rng):
    """With repeated and dependent indices, and a zero one."""
    return [[*v, v[0], v[0] + v[-1], 0] for v in _sparse(rng)]


def _edges(rng):
    """Mostly edges of a graph, which may outnumber its vertices."""
    n = rng.randint(5, 8)
    supports = [[i, j] for i in range(n // 2) for j in range(n // 2, n) if rng.random() < 0.9]
    supports += [rng.sample(range(n), rng.randint(1, 3)) for _ in range(rng.randint(0, 2))]
    return [[rng.randint(1, 3) * (i in support) for i in range(n)] for support in supports]


def _book(rng):
    """Pages of one to three indices, which meet only in a spine of two or three."""
    spine, pages = rng.randint(2, 3), [rng.randint(1, 3) for _ in range(rng.randint(3, 5))]
    vectors = []
    for k, size in enumerate(pages):
        for _ in range(size + (rng.random() < 0.7)):
            on_spine = [rng.randint(0, 3) * (rng.random() < 0.5) for _ in range(spine)]
            page = [rng.randint(1, 4) for _ in range(size)]
            vectors.append(on_spine + [0] * sum(pages[:k]) + page + [0] * sum(pages[k + 1 :]))
    return vectors


def _on_a_face(rng):
    """Zeros of a copositive matrix, minimal or not."""
    W = rng.choice([examples.horn(rng.choice([5, 7])), examples.hildebrand(), None, None])
    W = oracles.on_the_boundary(rng, rng.randint(4, 7)) if W is None else oracles.rows_of(W)
    zeros = [list(map(int, z)) for z in minimal_zeros(W)]
    sums = ([x + 2 * y for x, y in zip(rng.choice(zeros), rng.choice(zeros))] for _ in zeros)
    return [v for v in [*zeros, *sums] if oracles.value(W, v) == 0 and rng.random() < 0.8]


@cache
def _counterexample():
    return [list(map(int, v)) for v in cp_factorization(examples.bomze_schachinger_ullrich()).vectors()]


def _circulant(rng):
    """Some of the 14 vectors of Bomze, Schachinger and Ullrich's matrix of order 7."""
    return [v for v in _counterexample() if rng.random() < 0.8]


def factors(rng):
    while True:
        vectors = [v for v in rng.choice([_sparse, _edges, _degenerate, _book, _on_a_face, _circulant])(rng) if any(v)]
        if vectors:
            order = rng.sample(range(len(vectors[0])), len(vectors[0]))
            scales = [rng.choice([1, 1, 1, 2, 30]) for _ in order]
            yield [[v[i] * s for i, s in zip(order, scales)] for v in vectors]


def proofs(vectors):
    """The usual proof, and one from the searches for lower bounds alone, which go on even where the bounds meet."""
    F, budget = CPFactorization(oracles.gram(vectors), [1] * len(vectors), vectors), Budget()
    blocks = checked_blocks(F.matrix(), budget)
    yield Narrowing(F, blocks, 0, budget).run(None, 1.2e5)
    standings = Narrowing(F, blocks, 0, budget)._blocks
    for standing in standings:
        standing.parts = []
        for search in (exposing.search, separators.search):
            list(islice(search(standing, budget), 2000))
    yield CPRankProof._unchecked(F, [part for standing in standings for part in standing.parts])


def mutant(rng, document):
    """The terms stay right for the matrix, and the stated bounds for the rest, so only the lower bound is on trial."""
    document, n = json.loads(json.dumps(document)), len(document["matrix"])
    terms = document["terms"]
    for _ in range(rng.choice([0, 0, 1, 2])):
        if len(terms) > 1:
            gone, kept = terms.pop(rng.randrange(len(terms))), rng.choice(terms)
            if rng.random() < 0.5:
                kept["vector"] = [str(int(x) + int(y)) for x, y in zip(gone["vector"], kept["vector"])]
    vectors = [list(map(int, term["vector"])) for term in terms]
    A = oracles.gram(vectors, oracles.rows_of([[term["coefficient"] for term in terms]])[0])
    document["matrix"] = [list(map(str, row)) for row in A]
    for _ in range(rng.choice([0, 1, 1, 2, 3])):
        mutations.mutate_proof(rng, document["lower"], n)
    try:
        document["bounds"] = [bound(document["lower"]), len(terms)]
    except (KeyError, TypeError):
        document["bounds"] = [0, len(terms)]
    return document


def run(count, seed=0):
    """How often each rule was used, and how often a mutant was refused."""
    rng, tally = random.Random(seed), Counter()
    for vectors in islice(factors(rng), count):
        for proof in proofs(vectors):
            document = proof._document()
            assert proof.bounds()[0] <= proof.bounds()[1] <= len(vectors) and proof.verify(), vectors
            assert cpfactor_verify.check(document).startswith("completely positive with cp-rank"), vectors
            tally.update({part["rule"] for part in document["lower"]})
            for changed in (mutant(rng, document) for _ in range(5)):
                ours = mutations.accepted(changed)
                assert not ours or changed["bounds"][0] <= changed["bounds"][1], changed
                tally["accepted" if ours else "refused"] += 1
    return tally


if __name__ == "__main__":
    print(dict(run(int(sys.argv[1]))))
