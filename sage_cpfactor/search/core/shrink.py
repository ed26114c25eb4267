"""Make a certificate fit to print: a witness with a small support and small entries, a factorization with few terms."""

from collections.abc import Callable, Sequence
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
from ...runtime.budget import Budget
from .finding import Terms
from .reductions import padded

_EFFORT = 2e4  # for a witness of order 5; it grows with the order


def pairing(W: Rows, Q: Rows) -> Any:
    return sum(map(dot, W, Q))


def capped(W: Rows, Q: Rows) -> Rows:
    """Lower each entry to about sqrt(W_ii W_jj), and raise it to that where Q is zero. Both keep W copositive.

    With a larger entry than that, W is concave along a line in the (i, j) plane, so no least value needs both.
    """
    diagonal = [max(0, row[i]) for i, row in enumerate(W)]

    def entry(i: int, j: int) -> int:
        product = diagonal[i] * diagonal[j]
        cap = isqrt(product - 1) + 1 if product else 0
        return W[i][j] if i == j or (Q[i][j] != 0 and W[i][j] < cap) else cap

    return [[entry(i, j) for j in range(len(W))] for i in range(len(W))]


def small_witness(W: Rows, Q: Rows, budget: Budget) -> Rows:
    """An integer witness for Q that is no larger than the integer witness W."""
    support = [i for i, row in enumerate(W) if any(row)]
    small, block = principal(W, support), principal(Q, support)
    if 2 < len(support) <= 60:
        while len(small) > 1:
            # A principal submatrix stays copositive: drop the index that helps least, while the value stays negative.
            value = pairing(small, block)
            rest, k = min((value - 2 * dot(w, q) + w[k] * q[k], k) for k, (w, q) in enumerate(zip(small, block)))
            if rest >= 0:
                break
            del support[k]
            small, block = principal(W, support), principal(Q, support)
        rounded = budget.within(_EFFORT * len(small) / 5, lambda: _rounded(small, block, budget))
        small = rounded or small
    divisor = gcd(*(gcd(*row) for row in small))
    return padded([[x // divisor for x in row] for row in small], support, len(Q))


def _rounded(W: Rows, Q: Rows, budget: Budget) -> Rows | None:
    """The first of ever finer roundings of W that is still a witness."""
    divisor = gcd(*(gcd(*row) for row in W))
    largest, k = max(max(map(abs, row)) for row in W), 1
    while k * divisor < largest:
        for bias in (largest // 2, largest - 1):  # to the nearest, and upward, which needs no luck to stay copositive
            budget.spend(len(W) ** 2 * (0.4 + bit_size(W[:1]) / 1000))
            rounded = [[(k * x + bias) // largest for x in row] for row in W]
            if pairing(rounded, Q) < 0 and violating_vector(rounded, False, budget) is None:
                return rounded
        k += 1 + k // 16 if k < 10**6 else k * k
    return None


def simplest(x: Sequence[Any], accept: Callable[[Point], bool], budget: Budget) -> Point:
    """A short integer vector that passes a test which holds for all directions near that of x."""
    close = next(filter(accept, budget.metered(integer_approximations(x), len(x) ** 2 / 10)))
    return next(filter(accept, budget.metered(simpler_directions(close, budget), len(x) ** 2 / 10)))


def few_terms(terms: Terms, n: int, budget: Budget) -> Terms:
    """The same sum with primitive vectors, each once and sorted, and at most n(n+1)/2 of them."""
    merged: dict[tuple[Any, ...], Any] = {}
    for c, v in terms:
        budget.spend(n / 20)
        c, v = primitive_term(c, v)
        merged[v] = merged[v] + c if v in merged else c
    excess = len(merged) - n * (n + 1) // 2
    if excess > 0:
        # Carathéodory's reduction, on no more terms than it takes, and on the sparsest, where it is cheapest.
        vectors = sorted(merged, key=lambda v: (-v.count(0), v))
        places = [(i, j) for i, j in pairs(n) if any(v[i] and v[j] for v in vectors)]
        vectors = vectors[: len(places) + excess]
        columns = [[v[i] * v[j] for i, j in places] for v in vectors]
        weights = caratheodory(columns, dict(enumerate(map(merged.pop, vectors))), budget)
        merged.update((vectors[j], c) for j, c in weights.items())
    return [(merged[v], v) for v in sorted(merged)]


def primitive_term(c: Any, v: tuple[Any, ...]) -> tuple[Any, tuple[Any, ...]]:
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
    return sum(len(str(c)) + sum(2 + (x.bit_length() / 3 if type(x) is int else 20) for x in v) for c, v in terms)
