"""Brute force in plain Python, sharing no code with the package, and seeded degenerate matrices."""

from fractions import Fraction
from itertools import combinations, product


def _fraction(x):
    return Fraction(int(x.numerator()), int(x.denominator())) if hasattr(x, "parent") else Fraction(x)


def rows_of(M):
    return [[_fraction(x) for x in row] for row in M]


def tuples(vectors):
    return [tuple(map(int, v)) for v in vectors]


def value(B, v):
    return sum(B[i][j] * v[i] * v[j] for i in range(len(v)) for j in range(len(v)))


def gram(vectors, coefficients=None):
    n = len(vectors[0])
    terms = list(zip(coefficients or [1] * len(vectors), vectors))
    return [[sum(c * v[i] * v[j] for c, v in terms) for j in range(n)] for i in range(n)]


def _solve(augmented):
    rows = [[Fraction(x) for x in row] for row in augmented]
    for k in range(len(rows)):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k] == 0)
        if rows[k][k] == 0:
            return None
        lead = [x / rows[k][k] for x in rows[k]]
        rows = [lead if i == k else [x - row[k] * y for x, y in zip(row, lead)] for i, row in enumerate(rows)]
    return [row[-1] for row in rows]


def simplex_minimum(B):
    """The least B[x] on the standard simplex, from the stationary point of every face."""
    values = []
    for size in range(1, len(B) + 1):
        for S in combinations(range(len(B)), size):
            solution = _solve([[B[i][j] for j in S] + [-1, 0] for i in S] + [[1] * size + [0, 1]])
            if solution and min(solution[:-1]) >= 0:
                values.append(solution[-1])
    return min(values)


def short_vectors(B, bound, largest=8):
    """All short vectors of a strictly copositive B, or None if their entries might add up to over ``largest``."""
    if simplex_minimum(B) * (largest + 1) ** 2 <= bound:
        return None
    box = product(range(largest + 1), repeat=len(B))
    return [v for v in box if 0 < sum(v) <= largest and value(B, v) <= bound]


def assert_proves(A, certificate, completely_positive):
    A = rows_of(A)
    n = len(A)
    if completely_positive:
        coefficients, vectors = rows_of([certificate.coefficients()])[0], tuples(certificate.vectors())
        assert all(c > 0 for c in coefficients) and all(min(v) >= 0 for v in vectors)
        assert len(vectors) <= n * (n + 1) // 2
        assert gram([(0,) * n, *vectors], [1, *coefficients]) == A
    else:
        W = rows_of(certificate.matrix())
        assert len(W) == n and [list(column) for column in zip(*W)] == W
        assert sum(W[i][j] * A[i][j] for i in range(n) for j in range(n)) < 0
        live = [i for i in range(n) if min(W[i]) < 0]
        assert not live or simplex_minimum([[W[i][j] for j in live] for i in live]) >= 0


def degenerate(rng, n):
    """Small entries, exact zeros and singular blocks: a low rank square plus a sparse perturbation."""
    B = gram([[rng.randint(-2, 2) for _ in range(n)] for _ in range(rng.randint(1, n))])
    for _ in range(rng.randint(0, n)):
        i, j = rng.randrange(n), rng.randrange(n)
        B[i][j] = B[j][i] = B[i][j] + rng.choice([-1, 1, 1, 2])
    return B


def near_power(rng, n, bits):
    """A degenerate matrix scaled so that its largest entries straddle 2^bits, with its ties broken by units."""
    B = degenerate(rng, n)
    scale = 2**bits // max(1, *(abs(x) for row in B for x in row)) + rng.randint(-1, 1)
    noise = [[rng.randint(-1, 1) for _ in range(n)] for _ in range(n)]
    return [[B[i][j] * scale + noise[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]


def disguised(rng, A, largest=5):
    """A with its coordinates permuted and rescaled, which changes no verdict."""
    A = rows_of(A)
    order = rng.sample(range(len(A)), len(A))
    d = [Fraction(rng.randint(1, largest), rng.randint(1, largest)) for _ in A]
    return [[A[i][j] * d[i] * d[j] for j in order] for i in order]


def minimal_zeros(B):
    """For copositive B, the supports of the minimal zeros: the least sets on which the minimum is 0."""
    found = []
    for size in range(1, len(B) + 1):
        for S in combinations(range(len(B)), size):
            if not any(set(T) <= set(S) for T in found):
                solution = _solve([[B[i][j] for j in S] + [-1, 0] for i in S] + [[1] * size + [0, 1]])
                found += [S] if solution and min(solution[:-1]) > 0 == solution[-1] else []
    return sorted(found)


def on_the_boundary(rng, n):
    """A copositive matrix with a zero, of one of several kinds, and in disguise."""
    kind = rng.randrange(4)
    if kind == 0:  # Motzkin and Straus's
        B = [[1] * n for _ in range(n)]
        for i, j in combinations(range(n), 2):
            B[i][j] = B[j][i] = rng.choice([0, 0, 1, 2])
    elif kind == 1:  # semidefinite with a positive kernel vector, beside a Horn matrix if there is room
        k = n - 5 if n > 6 else n
        V = [[rng.randint(-3, 3) for _ in range(k - 1)] for _ in range(k)]
        B = gram([[*v, -sum(v)] + [rng.randint(-1, 1) for _ in range(n - k)] for v in V])
        for i, j in product(range(k, n), repeat=2):
            B[i][j] += -9 if (i - j) % 5 in (1, 4) else 9 + (i == j)
    else:
        B = degenerate(rng, n) if kind == 2 else gram([[rng.randint(-3, 3) for _ in range(n)] for _ in range(n)])
        for i, j in combinations(range(n), 2):
            B[i][j] = B[j][i] = B[i][j] + rng.choice([0, 0, 1, 3])
    least = simplex_minimum(B)
    return disguised(rng, [[x - least for x in row] for row in B], 3)
