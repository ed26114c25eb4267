"""Make a certificate fit to print: a witness with a small support and small entries, a factorization with few terms."""

from collections.abc import Callable, Iterator, Sequence
from math import gcd, isqrt
from typing import Any

from ..._sage import QQ
from ...algebra.embeddings import common_field
from ...algebra.fields import integer_approximations
from ...algebra.lattices import simpler_directions
from ...algebra.linear import bit_size
from ...algebra.matrices import Point, Rows, dot, integer_direction, pairs, principal
from ...algebra.membership import caratheodory
from ...copositive.violation import violating_vector
from ...runtime import effort
from ...runtime.budget import Budget
from .finding import Terms
from .reductions import padded

_EFFORT_PER_INDEX = 4e3  # that goes into rounding a witness: some milliseconds, which a reader gladly waits
_LARGEST_SUPPORT = 60  # nobody reads a larger witness, so it stays as it is
# The largest entry of a rounding grows by a sixteenth with each try; and once it is too long to read, by squaring.
_FINE_STEPS, _SHORT = 16, 10**6
_SEPARATOR, _IRRATIONAL = 2, 20  # characters between two entries of a vector, and in an irrational one


def pairing(W: Rows, Q: Rows) -> Any:
    return sum(map(dot, W, Q))


def in_lowest_terms(W: Rows) -> Rows:
    divisor = gcd(*(gcd(*row) for row in W))
    return [[x // divisor for x in row] for row in W]


def capped(W: Rows, Q: Rows) -> Rows:
    """Lower each entry to about sqrt(W_ii W_jj), and raise it to that where Q is zero. Both keep W copositive.

    With a larger entry than that, W is concave along a line in the (i, j) plane, so no least value needs both.
    """
    diagonal = [max(0, row[i]) for i, row in enumerate(W)]

    def entry(i: int, j: int) -> int:
        product = diagonal[i] * diagonal[j]
        cap = isqrt(product - 1) + 1 if product else 0  # the root, rounded up
        return W[i][j] if i == j or (Q[i][j] != 0 and W[i][j] < cap) else cap

    return [[entry(i, j) for j in range(len(W))] for i in range(len(W))]


def small_witness(W: Rows, Q: Rows, budget: Budget) -> Rows:
    """An integer witness for Q that is no larger than the integer witness W."""
    support = [i for i, row in enumerate(W) if any(row)]
    small = principal(W, support)
    if 2 < len(support) <= _LARGEST_SUPPORT:
        support = needed_indices(W, Q)
        small, block = principal(W, support), principal(Q, support)
        coarse = budget.within(_EFFORT_PER_INDEX * len(small), lambda: _coarser(small, block, budget))
        small = coarse or small
    return padded(in_lowest_terms(small), support, len(Q))


def needed_indices(W: Rows, Q: Rows) -> list[int]:
    """Few indices on which W is still negative at Q. It stays copositive there, as any principal submatrix does."""
    support = [i for i, row in enumerate(W) if any(row)]
    shares = {i: dot(W[i], Q[i]) for i in support}  # of each row in <W,Q>
    value = sum(shares.values())
    while len(support) > 1:
        rest, k = min((value - 2 * shares[i] + W[i][i] * Q[i][i], i) for i in support)  # k helps least
        if rest >= 0:
            break
        support.remove(k)
        shares, value = {i: shares[i] - W[i][k] * Q[i][k] for i in support}, rest
    return support


def _coarser(W: Rows, Q: Rows, budget: Budget) -> Rows | None:
    """The first of ever finer roundings of W that is still a witness."""
    W = in_lowest_terms(W)
    largest, cost = max(max(map(abs, row)) for row in W), effort.fractions(len(W) ** 2, bit_size(W))
    for k in _sizes(largest):
        for bias in (largest // 2, largest - 1):  # to the nearest, and upward, which needs no luck to stay copositive
            budget.spend(cost)
            coarse = [[(k * x + bias) // largest for x in row] for row in W]
            if pairing(coarse, Q) < 0 and violating_vector(coarse, False, budget) is None:
                return coarse
    return None


def _sizes(limit: int) -> Iterator[int]:
    k = 1
    while k < limit:
        yield k
        k += 1 + k // _FINE_STEPS if k < _SHORT else k * k


def simplest(x: Sequence[Any], accept: Callable[[Point], bool], budget: Budget) -> Point:
    """A short integer vector that passes a test which holds for all directions near that of x."""
    cost = effort.entries(len(x) ** 2)  # the tests evaluate a form
    close = next(filter(accept, budget.metered(integer_approximations(x), cost)))
    return next(filter(accept, budget.metered(simpler_directions(close, budget), cost)))


def few_terms(terms: Terms, n: int, budget: Budget) -> Terms:
    """The same sum with primitive vectors, each once and sorted, and at most n(n+1)/2 of them."""
    merged: dict[tuple[Any, ...], Any] = {}
    for term in budget.metered(terms, effort.entries(n) / 2):
        c, v = primitive_term(*term)
        merged[v] = merged[v] + c if v in merged else c
    excess = len(merged) - n * (n + 1) // 2
    if excess > 0:
        # Carathéodory's reduction, on no more terms than it takes, and on the sparsest, where it is cheapest.
        vectors = sorted(merged, key=lambda v: (-v.count(0), v))
        places = [(i, j) for i, j in pairs(n) if any(v[i] and v[j] for v in vectors)]
        vectors = vectors[: len(places) + excess]
        columns = [[v[i] * v[j] for i, j in places] for v in vectors]
        weights = {j: merged.pop(v) for j, v in enumerate(vectors)}
        merged.update((vectors[j], c) for j, c in caratheodory(columns, weights, budget).items())
    return [(merged[v], v) for v in sorted(merged)]


def primitive_term(c: Any, v: tuple[Any, ...]) -> tuple[Any, tuple[Any, ...]]:
    """The same c v v^T with a primitive integer vector; or if its ray has none, with one that ends in 1."""
    if set(map(type, v)) == {int}:
        divisor = gcd(*v)
        return (c, v) if divisor == 1 else (c * divisor**2, tuple([x // divisor for x in v]))
    last = next(x for x in reversed(v) if x != 0)
    field = common_field([c, *v])
    c, v = c * last**2, tuple(field(x) / last for x in v)
    if any(x not in QQ for x in v):
        return c, v
    integral = integer_direction(map(QQ, v))
    return c / next(x for x in reversed(integral) if x) ** 2, integral


def printed_size(terms: Terms) -> float:
    """About how many characters it takes to write a factorization down."""

    def digits(x: Any) -> float:
        return x.bit_length() / 3 if type(x) is int else _IRRATIONAL

    return sum(len(str(c)) + sum(_SEPARATOR + digits(x) for x in v) for c, v in terms)
