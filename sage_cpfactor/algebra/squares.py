"""Integers as sums of at most four squares. Sage's own functions for this need PARI, and so the main thread."""

from collections import Counter
from itertools import count

from gmpy2 import gcd, is_prime, is_square, isqrt, jacobi, mpz, powmod, remove

from .._sage import ZZ, has_pari
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible

_SMALL_PRIMES = [p for p in range(2, 200) if is_prime(p)]


def squares(m: int, budget: Budget, *, fewest: bool = False) -> list[int]:
    """At most four positive integers whose squares add up to m >= 0, the largest first. The ``fewest`` need factoring.

    EXAMPLES::

        >>> squares(7, Budget()), squares(18, Budget()), squares(10**40, Budget())
        ([2, 1, 1, 1], [3, 3], [100000000000000000000])
    """

    def compute() -> list[int]:
        roots = _two(mpz(m), fewest, budget) or _more(mpz(m), 3, budget) or _more(mpz(m), 4, budget)
        assert roots is not None, "by Lagrange's theorem"
        return sorted((int(x) for x in roots if x), reverse=True)

    return interruptible(compute, budget, quick=m.bit_length() < (100 if fewest else 3000))


def _more(m: mpz, terms: int, budget: Budget) -> list[mpz] | None:
    """Three or four squares, after Rabin and Shallit: take off large ones until the rest is easily seen to be two."""
    odd, twos = remove(m, 2)
    m = odd << (twos % 2)
    if terms == 3 and m % 8 == 7:  # Legendre's condition
        return None
    for x in range(isqrt(m), -1, -1):
        budget.spend(10)
        rest = m - x * x
        if roots := _two(rest, False, budget) or (terms == 4 and _more(rest, 3, budget)):
            return [root << (twos // 2) for root in (mpz(x), *roots)]
    return None


def _two(m: mpz, complete: bool, budget: Budget) -> list[mpz] | None:
    """Two squares, as a product of Gaussian primes. Unless ``complete``, this gives up where factoring is hard."""
    if is_square(m):
        return [isqrt(m)]
    factors: Counter[mpz] = Counter()
    for p in _SMALL_PRIMES:
        m, factors[mpz(p)] = remove(m, p)
        if p % 4 == 3 and factors[mpz(p)] % 2:
            return None
    if m % 4 == 3 or not (complete or is_square(m) or is_prime(m)):
        return None
    a, b = (isqrt(m), mpz(0)) if is_square(m) else (mpz(1), mpz(0))
    factors.update([] if is_square(m) else _prime_factors(m, budget))
    for p, power in factors.items():
        a, b = a * p ** (power // 2), b * p ** (power // 2)
        if power % 2 and p % 4 == 3:
            return None
        if power % 2:
            c, d = _gaussian_prime(p)
            a, b = a * c - b * d, a * d + b * c
    return [abs(a), abs(b)]


def _gaussian_prime(p: mpz) -> tuple[mpz, mpz]:
    """c and d with c^2 + d^2 = p, by Euclid's algorithm on p and a square root of -1."""
    if p == 2:
        return mpz(1), mpz(1)
    c, d = p, powmod(next(k for k in count(2) if jacobi(k, p) < 0), p // 4, p)
    while c * c > p:
        c, d = d, c % d
    return c, isqrt(p - c * c)


def _prime_factors(m: mpz, budget: Budget) -> list[mpz]:
    """With their repetitions: by PARI where it can run, and otherwise by Pollard's rho."""
    if is_prime(m):
        return [m]
    if has_pari():
        return [mpz(int(p)) for p, power in ZZ(int(m)).factor() for _ in range(power)]
    divisor, shift = isqrt(m) if is_square(m) else m, 0
    while divisor == m:
        slow, fast, divisor, shift = mpz(2), mpz(2), mpz(1), shift + 1
        while divisor == 1:
            budget.spend(1)
            slow, fast = (slow * slow + shift) % m, ((fast * fast + shift) ** 2 + shift) % m
            divisor = gcd(slow - fast, m)
    return _prime_factors(divisor, budget) + _prime_factors(m // divisor, budget)
