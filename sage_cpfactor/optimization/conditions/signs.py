"""Shorten clauses about the signs of polynomials, and keep the set of points at which they all hold.

Every step rests on a refutation: if the step changed anything at a point, some polynomial would have no possible sign
there. The search for one only passes signs through sums and products, so it is sound, but misses some.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from ..._sage import Polynomial
from ...runtime.budget import Budget

Signs = frozenset[int]
Product = tuple[tuple[int, int], ...]  # the numbers of some factors, each with the power 1 or 2
Known = dict[Product, Signs]  # the signs that remain possible

ANY, POSITIVE, ZERO, NEGATIVE = frozenset({-1, 0, 1}), frozenset({1}), frozenset({0}), frozenset({-1})
_FEW_TERMS = 4  # only factors so short are compared in pairs: longer ones are many, and seldom differ by a known sign


class Inequality(NamedTuple):
    """The product has one of these signs."""

    product: Product
    signs: Signs

    def negated(self) -> "Inequality":
        return Inequality(self.product, ANY - self.signs)


Clause = tuple[Inequality, ...]  # one of which must hold


class _Sum(NamedTuple):
    """An identity: a factor is a sum of products, whose coefficients have these signs."""

    factor: int
    terms: list[tuple[Signs, Product]]


@cache
def _times(left: Signs, right: Signs, power: int = 1) -> Signs:
    return frozenset(s * t**power for s in left for t in right)


@cache
def _plus(left: Signs, right: Signs) -> Signs:
    return frozenset(u for s in left for t in right for u in (ANY if s * t < 0 else [s or t]))


def _sign(c: Any) -> Signs:
    return POSITIVE if c > 0 else NEGATIVE if c < 0 else ZERO


@cache
def _alone(factor: int) -> Product:
    return ((factor, 1),)


def _monomial(powers: Iterable[tuple[int, int]]) -> Product:
    """Only the parity of a positive power matters to a sign."""
    return tuple(sorted((factor, 2 - power % 2) for factor, power in powers if power))


def possible(product: Product, known: Known) -> Signs:
    signs = POSITIVE
    for factor, power in product:
        signs = _times(signs, known.get(_alone(factor), ANY), power)
    return signs & known.get(product, ANY)


def _factored(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """The factors of p up to a constant. Without Singular, just the variables that divide it, and the rest."""
    if "libsingular" in type(p).__name__:
        return list(p.factor())
    least = [min(powers) for powers in zip(*p.exponents())]
    rest = p.parent()({tuple(k - m for k, m in zip(powers, least)): c for powers, c in p.dict().items()})
    return [(f, k) for f, k in [*zip(p.parent().gens(), least), (rest, 1)] if k and not f.is_constant()]


class Reasoner:
    """The factors that were met so far, and the identities between them. The first factors are the variables."""

    def __init__(self, ring: Any, budget: Budget) -> None:
        self.factors: list[dict[Any, Any]] = []  # coprime integer coefficients by exponents, the leading one positive
        self._budget = budget
        self._numbers: dict[Polynomial, int] = {}
        self._sums: list[_Sum] = []
        self._sums_with: dict[int, set[int]] = defaultdict(set)  # for each factor, the sums that have it in a term
        for x in ring.gens():
            self._number(x)

    def inequality(self, p: Polynomial, signs: Signs) -> Inequality:
        """That p has one of these signs. The empty product is 1."""
        if p.is_constant():
            return Inequality((), ANY if _sign(p.constant_coefficient()) <= signs else frozenset())
        product = _monomial((self._number(f), power) for f, power in _factored(p))
        return Inequality(product, _times(signs, _sign(p.lc())))

    def _number(self, f: Polynomial) -> int:
        f *= 1 / f.lc()
        if f not in self._numbers:
            new = self._numbers[f] = len(self.factors)
            scale = f.base_ring().one().content(f.coefficients())
            self.factors.append({powers: c / scale for powers, c in f.dict().items()})
            self._add_sum(new, self.factors[new], [])
            for old in self._budget.metered(range(new), 1):
                if max(len(self.factors[old]), len(self.factors[new])) <= _FEW_TERMS:
                    self._compare(new, old)
                    self._compare(old, new)
        return self._numbers[f]

    def _compare(self, first: int, second: int) -> None:
        """Note each way to write the first factor as a multiple of the second plus a rest, in which a term cancels."""
        f, g = self.factors[first], self.factors[second]
        if len(g) > 1:
            for c in {f[powers] / g[powers] for powers in f if powers in g and any(powers)}:
                rest = {powers: f.get(powers, 0) - c * g.get(powers, 0) for powers in f | g}
                self._add_sum(first, rest, [(_sign(c), _alone(second))])

    def _add_sum(self, factor: int, coefficients: dict[Any, Any], others: list[tuple[Signs, Product]]) -> None:
        terms = others + [(_sign(c), _monomial(powers.sparse_iter())) for powers, c in coefficients.items() if c]
        for used in {used for _, product in terms for used, _ in product}:
            self._sums_with[used].add(len(self._sums))
        self._sums.append(_Sum(factor, terms))

    def consequences(self, clauses: Sequence[Clause]) -> Known | None:
        """What the clauses show about signs, or None if they cannot all hold."""
        return self._spread({}, self._sums, clauses, clauses)

    def assuming(self, facts: Iterable[Inequality], clauses: Sequence[Clause], known: Known | None) -> Known | None:
        """The same with some more facts, where ``known`` holds the consequences of the clauses."""
        new = [(fact,) for fact in facts]
        return None if known is None else self._spread(dict(known), [], new, [*new, *clauses])

    def _spread(
        self, known: Known, sums: list[_Sum], waiting: Sequence[Clause], clauses: Sequence[Clause]
    ) -> Known | None:
        """Apply these sums and the waiting clauses, and then all that mention a factor whose signs have changed."""
        while True:
            self._budget.spend(5 * (len(sums) + len(clauses)))
            forced = self._totals(sums, known)
            for clause in waiting:
                alive = [part for part in clause if possible(part.product, known) & part.signs]
                if not alive:
                    return None
                if len(alive) == 1:
                    forced += self._parts(alive[0], known)
            changed: set[int] = set()
            for product, signs in forced:
                before = known.get(product, ANY)
                if not before & signs:
                    return None
                if not before <= signs:
                    known[product] = before & signs
                    changed.update(factor for factor, _ in product)
            if not changed:
                return known
            sums = [self._sums[k] for k in set().union(*(self._sums_with[factor] for factor in changed))]
            waiting = [c for c in clauses if any(factor in changed for part in c for factor, _ in part.product)]

    @staticmethod
    def _totals(sums: list[_Sum], known: Known) -> list[Inequality]:
        """What the signs of their terms say about the sums."""
        signs_of = cache(lambda sign, product: _times(sign, possible(product, known)))
        found = []
        for factor, terms in sums:
            total = ZERO
            for sign, product in terms:
                total = _plus(total, signs_of(sign, product))
                if total == ANY:
                    break
            else:
                found.append(Inequality(_alone(factor), total))
        return found

    @staticmethod
    def _parts(inequality: Inequality, known: Known) -> list[Inequality]:
        """The inequality, and what it says about each of its factors."""
        parts = [inequality]
        for factor, power in inequality.product:
            others = possible(tuple(pair for pair in inequality.product if pair[0] != factor), known)
            signs = frozenset(s for s in ANY if _times(others, frozenset({s}), power) & inequality.signs)
            parts.append(Inequality(_alone(factor), signs))
        return parts

    def shortened(self, clause: Clause, others: Sequence[Clause]) -> Clause | None:
        """A clause that says the same wherever the others hold, or None if it follows from them."""
        known = self.consequences(others)

        def is_refuted(*facts: Inequality) -> bool:
            return self.assuming(facts, others, known) is None

        if is_refuted(*(part.negated() for part in clause)):
            return None
        kept: list[Inequality] = []
        for k in reversed(range(len(clause))):
            part = clause[k]
            rest_fails = [other.negated() for other in (*clause[:k], *kept)]  # elsewhere this part does not matter
            if is_refuted(part, *rest_fails):
                continue
            for pair in part.product if len(part.product) > 1 else ():
                for shorter, differences in _without(part, pair):
                    if all(is_refuted(*facts, *rest_fails) for facts in differences):
                        part = shorter
                        break
            kept.insert(0, part)
        return tuple(kept)


def _without(inequality: Inequality, pair: tuple[int, int]) -> Iterable[tuple[Inequality, list[Clause]]]:
    """The inequality with a factor taken as positive, and as negative. With each, the cases in which that is wrong."""
    factor, power = pair
    rest = tuple(other for other in inequality.product if other != pair)
    for guess in (POSITIVE, NEGATIVE):
        signs = _times(inequality.signs, guess, power)
        differences: list[Clause] = []
        for s in ANY:
            if wrong := frozenset(t for t in ANY if (s**power * t in inequality.signs) != (t in signs)):
                differences.append((Inequality(_alone(factor), frozenset({s})), Inequality(rest, wrong)))
        yield Inequality(rest, signs), differences
