#!/usr/bin/env python3
"""Check a rational certificate of sage_cpfactor. This file stands alone, on Python's standard library.

    python3 cpfactor_verify.py CERTIFICATE.json

Exit status: 0 valid, 1 invalid, 2 not a rational certificate. The manual's formats.md says why each rule is sound.
"""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from math import gcd, inf, lcm
from operator import mul
from typing import Any, NamedTuple

MOST_NUMBERS = 10_000_000  # in a proof of copositivity


class Invalid(Exception):
    """The file is well formed, but is no proof."""


class Malformed(ValueError):
    """The file is not a rational certificate."""


def require(holds: Any, otherwise: str) -> None:
    if not holds:
        raise Invalid(otherwise)


def member(value: Any, key: str) -> Any:
    if not isinstance(value, dict) or key not in value:
        raise Malformed(f'"{key}" is missing')
    return value[key]


def listed(value: Any, kind: type = object, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or (kind is not object and set(map(type, value)) - {kind}):
        raise Malformed("a list is missing, or holds the wrong kind of thing")
    if length not in (None, len(value)):
        raise Malformed(f"a list has {len(value)} entries, and not {length}")
    return value


def distinct(indices: Any) -> set[int]:
    found = set(listed(indices, int))
    require(len(found) == len(indices), "an index is named twice")
    return found


def whole(digits: str) -> int:
    """In halves, since Python refuses to convert a long numeral at once."""
    if len(digits) <= 600:
        return int(digits)
    half = len(digits) // 2
    return whole(digits[:-half]) * 10**half + whole(digits[-half:]) * (-1 if digits[0] == "-" else 1)


def numbers(texts: Any) -> list[Any]:
    joined = "".join(listed(texts, str))
    if joined.isascii() and joined.isdigit() and all(texts) and max(map(len, texts)) <= 600:  # the usual case, at speed
        return list(map(int, texts))
    if not all(re.fullmatch(r"-?[0-9]+(/0*[1-9][0-9]*)?", x) for x in texts):
        raise Malformed('numbers must be strings such as "-3/7"')
    return [Fraction(*map(whole, x.split("/"))) if "/" in x else whole(x) for x in texts]


def table(texts: Any, width: int) -> list[list[Any]]:
    return [numbers(listed(row, length=width)) for row in listed(texts)]


def integers(texts: Any, width: int) -> tuple[list[list[int]], int]:
    """Rows of exact numbers, times their common denominator; and that denominator."""
    rows = table(texts, width)
    scale = lcm(*{x.denominator for row in rows for x in row})
    return [[int(x * scale) for x in row] for row in rows], scale


def dot(u: Any, v: Any) -> Any:
    return sum(map(mul, u, v))


def symmetric(triangle: list[list[Any]]) -> list[list[Any]]:
    return [row + [later[i] for later in triangle[i + 1 :]] for i, row in enumerate(triangle)]


def sum_of_terms(terms: Any, n: int) -> tuple[list[list[int]], int]:
    """The sum of the c v v^T, which must have c > 0 and v >= 0, and its denominator."""
    groups: dict[tuple[Any, int], list[list[int]]] = {}
    for term in listed(terms):
        (c,), ((v,), denominator) = numbers([member(term, "coefficient")]), integers([member(term, "vector")], n)
        require(c > 0 and min(v, default=0) >= 0, "a coefficient is not positive, or a vector has a negative entry")
        # All entries of a group get as much room as the longest, so only vectors of like lengths share one.
        length_class = (max(v, default=0).bit_length() // 64).bit_length()
        groups.setdefault((c if denominator == 1 else Fraction(c, denominator**2), length_class), []).append(v)
    denominators = {c.denominator for c, _ in groups}
    total, scale = [[0] * (i + 1) for i in range(n)], 1
    longest = max(denominators, default=0).bit_length()
    for (c, _), group in groups.items():
        if scale % c.denominator:
            # In lowest terms, long sums stay short. Otherwise it is cheaper to widen the scale for all terms at once.
            common = gcd(scale, *(x for row in total for x in row))
            wider = lcm(scale // common, *({c.denominator} if longest > 200 else denominators))
            times = wider // (scale // common)
            total, scale = [[x and x // common * times for x in row] for row in total], wider
        weight = c.numerator * (scale // c.denominator)
        for i, j, x in products(group, n):
            total[i][j] += weight * x
    return symmetric(total), scale


def products(vectors: list[list[int]], n: int) -> Iterator[tuple[int, int, int]]:
    """The lower triangle of the sum of the v v^T, which are nonnegative."""
    if len(vectors) == 1:
        support = [(i, x) for i, x in enumerate(vectors[0]) if x]
        yield from ((i, j, x * y) for i, x in support for j, y in support if j <= i)
        return
    # For speed, a vector is one long integer, with a place of `size` bytes for each entry. No sum overflows that.
    size = sum(max(v, default=0) ** 2 for v in vectors).bit_length() // 8 + 1
    packed = [int.from_bytes(b"".join(x.to_bytes(size, "big") for x in v), "big") for v in vectors]
    for i, column in enumerate(zip(*vectors)):
        if any(column):
            row = sum(x * v for x, v in zip(column, packed) if x).to_bytes(n * size, "big")
            yield from ((i, j, int.from_bytes(row[j * size : (j + 1) * size], "big")) for j in range(i + 1))


# If B is not copositive, it has an obstruction: a smallest set S of indices on which it is not.


class Case(NamedTuple):
    """The claim that no obstruction holds all the chosen indices, and otherwise only live ones.

    For live j, let u be 1 at j, zero at the other live indices, and such that Bu is zero at the chosen ones. Column j
    of U is u on the chosen indices, and that of C is Bu on the live ones. Both are times D > 0, to be integral.
    """

    chosen: list[int]
    live: list[int]
    U: list[list[int]]
    C: list[list[int]]
    D: int
    start: Case | None  # the case with nothing chosen that this one came from

    def keeping(self, places: list[int]) -> Case:
        U, C = ([[row[j] for j in places] for row in M] for M in (self.U, [self.C[i] for i in places]))
        return self._replace(live=[self.live[j] for j in places], U=U, C=C)

    def others(self, places: list[int]) -> list[int]:
        return sorted(set(range(len(self.live))) - set(places))

    def choosing(self, k: int) -> Case:
        """One step of Bareiss's elimination, whose divisions are exact."""
        p, D, others = self.C[k][k], self.D, self.others([k])
        require(p > 0, "a pivot is not positive")
        top = [self.C[k][j] for j in others]

        def cleared(row: list[int], length: int) -> list[int]:
            return [(p * row[j] - row[k] * y) // D for j, y in zip(others[:length], top)]

        U = [cleared(row, len(others)) for row in self.U] + [[-y for y in top]]
        C = symmetric([cleared(self.C[i], length) for length, i in enumerate(others, 1)])
        return Case([*self.chosen, self.live[k]], [self.live[j] for j in others], U, C, p, self.start or self)

    def reduced(self) -> Case | None:
        """Less the indices that signs rule out, or None if that proves the claim."""
        case = self
        while case.live and all(max(row) > 0 for row in case.U):
            out = [
                j for j, row in enumerate(case.C) if min(row) >= 0 or (row[j] <= 0 and any(u[j] < 0 for u in case.U))
            ]
            if not out:
                return case
            case = case.keeping(case.others(out))
        return None

    def unchosen(self) -> Case:
        """The same indices, all live again."""
        start, indices = self.start or self, {*self.chosen, *self.live}
        return start.keeping([j for j, index in enumerate(start.live) if index in indices])

    def places(self, indices: Any) -> list[int]:
        require(distinct(indices) <= set(self.live), "an index is not live")
        return [self.live.index(index) for index in indices]

    def clash(self, i: int, j: int) -> bool:
        a, b, c = self.C[i][i], self.C[i][j], self.C[j][j]
        return i != j and min(a, b, c) > 0 and b * b >= a * c


def check_semidefinite(case: Case, unit: Fraction, step: Any) -> None:
    """The matrix is ``unit`` times C. Scaled, and less a nonnegative matrix, it must be a semidefinite P."""
    (times,), scale, n = numbers([member(step, "times")]), numbers(member(step, "scale")), len(case.live)
    N, kernel, L = (list(map(numbers, listed(member(step, key)))) for key in ("subtract", "kernel", "factor"))
    require(len(scale) == n and min(times, *scale) > 0, "each index needs a positive scale")
    require([len(row) for row in N] == list(range(1, n + 1)), "what is subtracted has the wrong shape")
    require(all(min(row) >= 0 for row in N), "a negative number is subtracted")
    left = [times * unit * s for s in scale]
    P = symmetric([[left[i] * scale[j] * case.C[i][j] - x for j, x in enumerate(row)] for i, row in enumerate(N)])
    common = lcm(*{x.denominator for row in P for x in row})
    P = [[x.numerator * (common // x.denominator) for x in row] for row in P]
    require(all(len(x) == n and any(x) for x in kernel), "a kernel vector is zero, or has the wrong length")
    rest = case.others([max(i for i in range(n) if x[i]) for x in kernel])
    require(len(rest) == n - len(kernel) == len(L), "the kernel and the factor do not share out the indices")
    require(not any(dot(row, x) for x in kernel for row in P), "a vector is not in the kernel")
    R = symmetric([[P[i][j] - common * dot(L[a], v) for j, v in zip(rest, L[: a + 1])] for a, i in enumerate(rest)])
    require(all(2 * row[i] >= sum(map(abs, row)) for i, row in enumerate(R)), "P - L L^T is not diagonally dominant")


def check_cliques(case: Case, step: Any) -> None:
    """C must be copositive on sets of weight at most 1, and each heavier set must hold two indices that clash."""
    C, n = case.C, len(case.live)
    require(len(listed(member(step, "weights"))) == n, "each index needs a weight")
    (w,), one = integers([member(step, "weights")], n)
    require(all(0 <= w[i] < one and C[i][i] > 0 for i in range(n)), "a weight or a diagonal entry is out of range")
    for i, j in [(a, b) for a in range(n) for b in range(a) if C[a][b] < 0]:
        require(
            C[i][j] ** 2 * (one - w[i]) * (one - w[j]) <= w[i] * w[j] * C[i][i] * C[j][j], "the weights are too small"
        )
    weight, live = dict(zip(case.live, w)), set(case.live)
    friends = {case.live[i]: {case.live[j] for j in range(n) if j != i and not case.clash(i, j)} for i in range(n)}
    # A node's candidates may join a set without clashes, and its room is the weight that they may add.
    pending: list[tuple[set[int], int, int | None]] = [(set(live), one, None)]  # those of a parent, and its branch
    for node in listed(member(step, "tree")):
        require(pending and listed(node) and all(distinct(x) <= live for x in node), "a colouring is astray")
        (candidates, room, branch), (branches, *colours) = pending.pop(), node
        if branch is not None:
            candidates.remove(branch)  # for its later siblings too, which share this set
            candidates, room = candidates & friends[branch], room - weight[branch]
        require(candidates.issuperset(branches), "a branch is not a candidate")
        pending += [(candidates, room, v) for v in reversed(branches)]
        require(all(friends[v].isdisjoint(colour) for colour in colours for v in colour), "a colour does not clash")
        require(not candidates.difference(*node), "an index has no colour")
        heaviest = sum(max((weight[v] for v in colour), default=0) for colour in colours)
        require(heaviest <= room, "a set may be too heavy")
    require(not pending, "the colourings end too soon")


def after(case: Case, unit: Fraction, step: Any) -> list[Case]:
    """The cases that are left of this one after the step."""
    if type(step) is int:
        (k,) = case.places([step])
        rest = case.keeping(case.others([k]))
        case = case.keeping([j for j in range(len(case.live)) if not case.clash(k, j)])
        return [case.choosing(case.live.index(step)), rest]
    rule = member(step, "rule")
    if rule == "split":
        part = sorted(case.places(member(step, "part")))
        rest_places = case.others(part)
        require(part and rest_places, "one of the two parts is empty")
        require(all(case.C[i][j] >= 0 for i in part for j in rest_places), "a negative entry joins the two parts")
        return [case.keeping(part), case.keeping(rest_places)]
    if rule == "eliminate":
        case = case.unchosen()
        require(listed(member(step, "block")), "the block is empty")
        for index in step["block"]:
            case = case.choosing(*case.places([index]))._replace(chosen=[], U=[], start=None)
        return [case]
    if rule == "semidefinite":
        case = case.unchosen()
        check_semidefinite(case, unit / case.D, step)
    elif rule == "cliques":
        check_cliques(case, step)
    else:
        raise Malformed("a step has an unknown rule")
    return []


def count(value: Any) -> int:
    if isinstance(value, dict | list):
        return sum(map(count, value.values() if isinstance(value, dict) else value))
    return 1


def check_copositive(B: list[list[int]], scale: int, proof: list[Any] | None, visit: Any = id) -> None:
    """Follow the proof for B/scale. An old witness has none: then branch on each index, which may take very long."""
    if count(proof) > MOST_NUMBERS:
        raise Malformed(f"the proof has more than {MOST_NUMBERS:,} numbers, which is the limit")
    content = gcd(*(x for row in B for x in row)) or 1
    pending = [Case([], list(range(len(B))), [], [[x // content for x in row] for row in B], 1, None)]
    steps = (proof or [])[::-1]
    while pending:
        visit(pending[-1])
        if case := pending.pop().reduced():
            require(steps or proof is None, "the proof ends before all its cases are closed")
            pending += reversed(after(case, Fraction(content, scale), steps.pop() if steps else case.live[0]))
    require(not steps, "the proof goes on after all its cases are closed")


# Lower bounds on the cp-rank.


def places_below(n: int, value: Any, length: int | None = None) -> list[int]:
    if not all(0 <= i < n for i in listed(value, int, length)):
        raise Malformed("an index is out of range")
    return list(value)


def is_nonsingular(M: list[list[int]], prime: int = 0) -> bool:
    """By Bareiss's elimination. Modulo a prime, a yes is as good, and much faster."""
    last = 1
    while M:
        M = sorted(M, key=lambda row: not (row[0] % prime if prime else row[0]))
        (p, *top), M = M[0], M[1:]
        if not (p % prime if prime else p):
            return False
        M = [
            [(p * x - row[0] * y) % prime if prime else (p * x - row[0] * y) // last for x, y in zip(row[1:], top)]
            for row in M
        ]
        last = p
    return True


def check_apart(groups: Iterable[list[Any]], near: list[set[int]]) -> None:
    """No clique may hold edges of two groups. A loop is an edge, and each vertex is near itself."""
    owners: list[dict[int, int]] = [{} for _ in near]
    edges = []
    for k, group in enumerate(groups):
        require(all(owners[a].setdefault(b, k) == k for a, b in group), "one term could be counted twice")
        edges += [(k, a, b) for a, b in group]
    for k, a, b in edges:
        common = near[a] & near[b]
        require(
            all(owners[c][d] == k for c in common for d in owners[c].keys() & common), "one term could be counted twice"
        )


def check_zeros(A: list[list[int]], part: Any) -> None:
    """Each vector of a factorization is a sum of minimal zeros of W, which are joined in pairs."""
    n, found = len(A), set()
    W, scale = integers(member(part, "witness"), n)
    require(len(W) == n and [list(column) for column in zip(*W)] == W, "W is not symmetric")
    require(sum(map(dot, W, A)) == 0, "<W, A> is not zero")

    def collect(case: Case) -> None:
        for j, index in enumerate(case.live):
            if case.C[j][j] == 0 and all(row[j] > 0 for row in case.U):
                u = {index: case.D} | {i: row[j] for i, row in zip(case.chosen, case.U)}
                found.add(tuple(u.get(i, 0) // gcd(*u.values()) for i in range(n)))

    check_copositive(W, scale, listed(member(part, "proof"), int), collect)
    zeros = list(found)
    near = [{b for b, v in enumerate(zeros) if not dot(Wu, v)} for Wu in ([dot(row, u) for row in W] for u in zeros)]
    joined = [(a, b, zeros[a], zeros[b]) for a, others in enumerate(near) for b in others if a <= b]

    def positive_pairs(entries: Any) -> list[tuple[int, int]]:
        form: dict[tuple[int, int], Any] = {}  # the entries at one place are added up
        for entry in listed(entries):
            (i, j), (y,) = places_below(n, listed(entry, length=3)[:2]), numbers(entry[2:])
            form[i, j] = form.get((i, j), 0) + y
        require(sum(y * A[i][j] for (i, j), y in form.items()) > 0, "a form is not positive at the matrix")
        return [
            (a, b) for a, b, u, v in joined if sum(y * (u[i] * v[j] + u[j] * v[i]) for (i, j), y in form.items()) > 0
        ]

    check_apart(map(positive_pairs, listed(member(part, "forms"))), near)


def least_terms(A: list[list[int]], parts: Any) -> int:
    """No term serves two parts, so their bounds add up."""
    reached, total = set[int](), 0
    for part in listed(parts):
        rule, indices = member(part, "rule"), places_below(len(A), member(part, "indices"))
        require(reached.isdisjoint(distinct(indices)), "two parts meet, or an entry joins them")
        reached.update(indices, (j for i in indices for j, x in enumerate(A[i]) if x))
        M = [[A[i][j] for j in indices] for i in indices]
        if rule == "schur":  # as few terms as indices I would add up to A[:, I] A[I, I]^-1 A[I, :]
            (j, k), x = places_below(len(A), member(part, "entry"), 2), numbers(member(part, "solution"))
            require(
                len(x) == len(M) and all(dot(row, x) == A[i][k] for i, row in zip(indices, M)), "a solution is none"
            )
            require(not 0 <= dot((A[j][i] for i in indices), x) <= A[j][k], "an entry leaves room for fewer terms")
            total += 1
        if rule in ("rank", "schur"):
            require(is_nonsingular(M, 2**61 - 1) or is_nonsingular(M), "a part is singular")
            total += len(M)
        elif rule == "edges":
            edges = [places_below(len(M), edge, 2) for edge in listed(member(part, "edges"))]
            require(all(M[i][j] for i, j in edges), "the matrix is zero at an edge")
            check_apart(
                [[edge] for edge in edges], [{i, *(j for j, x in enumerate(row) if x)} for i, row in enumerate(M)]
            )
            total += len(edges)
        elif rule == "zeros":
            check_zeros(M, part)
            total += len(part["forms"])
        else:
            raise Malformed("a part has an unknown rule")
    return total


# Bounds on the optimum of Q[z], over the z = (x, 1) with Gz >= 0 and Ez = 0. H is G and the row e that picks the 1.


def attained(document: Any, Q: list[list[Any]], G: list[list[Any]], E: list[list[Any]]) -> Any:
    """How low the point and the ray show Q to get."""
    if "point" not in document:
        require("ray" not in document, "a ray needs a point to start from")
        return inf
    z = [*table([member(document, "point")], len(Q) - 1)[0], 1]
    d = [*table([member(document, "ray")], len(Q) - 1)[0], 0] if "ray" in document else [0] * len(Q)
    for v in (z, d):
        require(all(dot(g, v) >= 0 for g in G) and not any(dot(g, v) for g in E), "the point or the ray is infeasible")
    if "ray" not in document:
        return dot(z, [dot(row, z) for row in Q])
    image = [dot(row, d) for row in Q]
    require(dot(image, d) < 0 or (dot(image, d) == 0 and dot(image, z) < 0), "the ray does not improve without end")
    return -inf


def check_piece(piece: Any, form: list[list[Any]] | None, H: list[list[Any]], E: list[list[Any]], e: int) -> None:
    """Where Hz >= 0 and Ez = 0, the form must be nonnegative. If there is none, row e of H must be zero there."""
    (weights,) = table([member(piece, "weights")], len(H) + len(E))
    require(min(weights[: len(H)]) >= 0, "an inequality has a negative weight")
    require(not any(dot(weights, column) for column in zip(*H, *E)), "the weighted constraints do not add up to zero")
    if weights[e] > 0:  # then the piece is empty
        return
    if form is None:
        raise Invalid("the constraints are not shown to contradict each other")
    n, slacks = len(form), places_below(len(H), member(piece, "slacks"))
    S, scale = integers(listed(member(piece, "copositive"), length=len(slacks)), len(slacks))
    require([list(column) for column in zip(*S)] == S, "the copositive matrix is not symmetric")
    check_copositive(S, scale, listed(member(piece, "proof")))

    # What is left is to add up to the form. Each pair (g, y) is the product of two affine functions.
    triples = [listed(triple, length=3) for triple in listed(member(piece, "products"))]
    (coefficients,), other = integers([[c for _, _, c in triples]], len(triples))
    require(min(coefficients, default=1) > 0, "a product has a coefficient that is not positive")
    terms = [(*places_below(len(H), [i, j]), c * scale) for (i, j, _), c in zip(triples, coefficients)]
    terms += [(i, j, x * other) for i, row in zip(slacks, S) for j, x in zip(slacks, row)]
    common = lcm(*(x.denominator for h in H for x in h))
    sparse, partners = [[(k, int(x * common)) for k, x in enumerate(h) if x] for h in H], [[0] * n for _ in H]
    for i, j, c in terms:
        for k, x in sparse[j]:
            partners[i][k] += c * x
    total = [[0] * n for _ in range(n)]
    for h, partner in zip(sparse, partners):
        for k, x in h:
            total[k] = [t + x * y for t, y in zip(total[k], partner)]
    rest = [[q - Fraction(t, scale * other * common**2) for q, t in zip(*rows)] for rows in zip(form, total)]
    Z = [h for h, w in zip(H, weights) if w > 0] + E
    pairs = list(zip(Z, table(listed(member(piece, "multipliers"), length=len(Z)), n)))
    for square in listed(member(piece, "squares")):
        (c,), (f,) = numbers([member(square, "coefficient")]), table([member(square, "vector")], n)
        require(c > 0, "a square has a coefficient that is not positive")
        pairs.append(([c * x for x in f], f))
    for g, y in pairs:
        rest = [[x - a * b for x, b in zip(row, y)] if a else row for row, a in zip(rest, g)]
    require(all(rest[i][j] == -rest[j][i] for i in range(n) for j in range(i + 1)), "the terms do not add up")


def check_bound(cases: Any, Q: list[list[Any]], G: list[list[Any]], E: list[list[Any]], least: Any) -> None:
    """The cuts must leave pieces on which Q is at least ``least``."""
    form = None if least in (inf, -inf) else [*Q[:-1], [*Q[-1][:-1], Q[-1][-1] - least]]
    pending = [[*G, [0] * (len(Q) - 1) + [1]]]
    for case in listed(cases, dict):
        require(pending, "the cases go on after the feasible set is covered")
        H = pending.pop()
        if "cut" in case:
            (g,) = table([case["cut"]], len(Q))
            pending += [[*H, [-x for x in g]], [*H, g]]
        else:
            check_piece(case, form, H, E, len(G))
    require(not pending, "the cases end before the feasible set is covered")


def polynomial(terms: list[tuple[Any, list[str]]]) -> str:
    """From coefficients, each with the names of its variables. ``Decimal`` prints an integer of any length."""
    text = ""
    for c, names in filter(lambda term: term[0], terms):
        size = f"{Decimal(abs(c.numerator))}/{Decimal(c.denominator)}".removesuffix("/1")
        factors = [f"{names[0]}^2"] if len(names) == 2 and names[0] == names[1] else names
        text += (" - " if c < 0 else " + ") + "*".join(factors if names and size == "1" else [size, *factors])
    return f"-{text[3:]}" if text.startswith(" -") else text[3:] or "0"


class Program(NamedTuple):
    """What both kinds of optimum state. The objective times ``sign`` is minimized, between ``least`` and ``most``."""

    names: list[str]
    G: list[list[Any]]
    E: list[list[Any]]
    sign: int
    least: Any
    most: Any

    def factors(self) -> list[list[str]]:
        """For each entry of z, how it is written. A name that could be taken for anything else is in quotes."""
        is_plain = re.compile("(?![0-9])[A-Za-zα-ξπρσ-ω_0-9]+").fullmatch
        return [[name if is_plain(name) else json.dumps(name)] for name in self.names] + [[]]

    def affine(self, row: Any) -> str:
        return polynomial(list(zip(row, self.factors())))


def read_program(document: Any, width: int) -> Program:
    names, sense, texts = (
        listed(member(document, "variables"), str),
        member(document, "sense"),
        listed(member(document, "bounds"), str),
    )
    if not len(names) == len(set(names)) == width - 1 or sense not in ("minimize", "maximize") or len(texts) != 2:
        raise Malformed("the variables, the sense or the bounds are not as they should be")
    lower, upper = ({"+Infinity": inf, "-Infinity": -inf}.get(text) or numbers([text])[0] for text in texts)
    G, E = table(member(document, "nonnegative"), width), table(member(document, "zero"), width)
    return Program(names, G, E, *((1, lower, upper) if sense == "minimize" else (-1, -upper, -lower)))


def statement(document: Any, program: Program, objective: str, constraints: list[str]) -> str:
    sense, (lower, upper) = document["sense"], document["bounds"]
    claim = f"{sense[:3]}imum is " + (lower if program.least == program.most else f"between {lower} and {upper}")
    if program.least == inf or program.most == -inf:
        claim = f"program is {'infeasible' if program.least == inf else 'unbounded'}, so the {claim}"
    constraints += [f"{program.affine(g)} >= 0" for g in program.G] + [f"{program.affine(g)} = 0" for g in program.E]
    return "\nsubject to ".join([f"{claim}, for\n{sense} {objective}", *constraints])


def check_optimum(document: Any, A: list[list[int]], scale: int) -> str:
    names, G, E, sign, least, most = program = read_program(document, len(A))
    Q = [[Fraction(sign * x, scale) for x in row] for row in A]  # which is minimized
    require(attained(document, Q, G, E) == most, "the point does not give the bound that is stated")
    if "cases" in document:
        check_bound(document["cases"], Q, G, E, least)
    else:
        require(least == -inf, "a bound is stated, and has no proof")

    factors = program.factors()
    places = sorted(((i, j) for i in range(len(A)) for j in range(i, len(A))), key=lambda pair: pair[1] == len(names))
    objective = [(sign * Q[i][j] * (1 if i == j else 2), factors[i] + factors[j]) for i, j in places]
    return statement(document, program, polynomial(objective), [])


# Bounds on the optimum of cz, over those of these z for which a matrix M(z) is in one of the two cones.

DUAL = {"copositive": "completely positive", "completely positive": "copositive"}


def symmetric_table(texts: Any, order: int) -> list[list[Any]]:
    M = table(listed(texts, length=order), order)
    require([list(column) for column in zip(*M)] == M, "a matrix is not symmetric")
    return M


def check_member(cone: str, M: list[list[Any]], reason: Any) -> None:
    scale = lcm(*{x.denominator for row in M for x in row})
    B = [[int(x * scale) for x in row] for row in M]
    if cone == "copositive":
        check_copositive(B, scale, listed(member(reason, "proof")))
    else:
        check_terms({"terms": member(reason, "terms")}, B, scale)


def check_conic(document: Any, A: list[list[int]], scale: int) -> str:
    cone, n = member(document, "cone"), len(A)
    if cone not in list(DUAL) or not n:
        raise Malformed("the cone is unknown, or the matrix is empty")
    matrices = [symmetric_table(M, n) for M in [*listed(member(document, "coefficients")), document["matrix"]]]
    pencil = [list(zip(*rows)) for rows in zip(*matrices)]  # its entries are affine functions
    _, G, E, sign, least, most = program = read_program(document, len(matrices))
    (objective,) = table([member(document, "objective")], len(matrices))
    c = [sign * x for x in objective]  # which is minimized

    def value(key: str, last: int) -> Any:
        z = [*table([member(document[key], "vector")], len(c) - 1)[0], last]
        require(all(dot(g, z) >= 0 for g in G) and not any(dot(g, z) for g in E), f"the {key} is infeasible")
        check_member(cone, [[dot(entry, z) for entry in row] for row in pencil], document[key])
        return dot(c, z)

    reached = value("point", 1) if "point" in document else inf
    if "ray" in document:
        require("point" in document and value("ray", 0) < 0, "the ray has no start, or does not improve")
        reached = -inf
    require(reached == most, "the point does not give the bound that is stated")
    if "dual" in document:
        dual = document["dual"]
        Y, (weights,) = symmetric_table(member(dual, "matrix"), n), table([member(dual, "weights")], len(G) + len(E))
        require(all(w >= 0 for w in weights[: len(G)]), "an inequality has a negative weight")
        total = [sum(map(dot, M, Y)) + dot(weights, [g[k] for g in G + E]) for k, M in enumerate(matrices)]
        if "tangent" in dual:
            u, v = table(listed(dual["tangent"], length=2), n)
            images = [[dot(row, v) for row in M] for M in matrices]
            require(cone == "copositive" and min(u + v) >= 0, "the tangent has the wrong cone, or a negative entry")
            require(not any(dot(v, image) for image in images), "the tangent is not at a zero of all the matrices")
            total = [t + dot(u, image) for t, image in zip(total, images)]
        if least in (inf, -inf):
            require(not any(total[:-1]) and total[-1] < 0, "the constraints do not add up to a negative constant")
        else:
            require(total == [*c[:-1], c[-1] - least], "the constraints do not add up to the objective less the bound")
        check_member(DUAL[cone], Y, dual)
    else:
        require(least == -inf, "a bound is stated, and has no proof")
    rows = ", ".join(f"[{', '.join(map(program.affine, row))}]" for row in pencil)
    return statement(document, program, program.affine(objective), [f"[{rows}] {cone}"])


def unique(members: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(members)) < len(members):
        raise Malformed("a key occurs twice")
    return dict(members)


# The kinds of certificate. Each check gets the document, and its matrix as A/scale. It returns what is proved.


def check_terms(document: Any, A: list[list[int]], scale: int) -> str:
    (tolerance,) = numbers([document.get("tolerance", "0")])
    M, other = sum_of_terms(member(document, "terms"), len(A))
    error = max((abs(x * scale - a * other) for rows in zip(M, A) for x, a in zip(*rows)), default=0)
    require(error <= tolerance * scale * other, "the terms do not add up to the matrix")
    if tolerance:
        return f"within {document['tolerance']} of a completely positive one"
    return "completely positive"


def check_witness(document: Any, A: list[list[int]], scale: int) -> str:
    (tolerance,) = numbers([document.get("tolerance", "0")])
    W, other = integers(member(document, "witness"), len(A))
    require(len(W) == len(A) and [list(column) for column in zip(*W)] == W, "the witness is not symmetric")
    leeway = tolerance * scale * sum(abs(x) for row in W for x in row)
    require(sum(map(dot, W, A)) + leeway < 0, "<W, A> is not negative" + (" enough" if tolerance else ""))
    check_copositive(W, other, listed(document["proof"]) if "proof" in document else None)
    if tolerance:
        return f"not completely positive, nor is any within {document['tolerance']} of it"
    return "not completely positive"


def check_copositivity(document: Any, A: list[list[int]], scale: int) -> str:
    ((margin,),), one = integers([[member(document, "margin")]], 1)
    require(margin == 0 or (margin > 0 and all(row[i] > 0 for i, row in enumerate(A))), "the margin leaves no room")
    lowered = [[x * (one - margin * (i == j)) for j, x in enumerate(row)] for i, row in enumerate(A)]
    check_copositive(lowered, scale * one, listed(member(document, "proof")))
    return "strictly copositive" if margin else "copositive"


def check_rank(document: Any, A: list[list[int]], scale: int) -> str:
    check_terms(document, A, scale)
    lower, upper = least_terms(A, member(document, "lower")), len(document["terms"])
    stated = listed(member(document, "bounds"), int)
    require(stated == [lower, upper], f"it proves the bounds {lower} and {upper}, and states others")
    extent = f"between {lower} and {upper}" if lower < upper else upper
    return f"completely positive with cp-rank {extent}"


class Kind(NamedTuple):
    check: Callable[[Any, list[list[int]], int], str]
    versions: tuple[int, ...]  # of the format, that can hold it
    may_have_tolerance: bool = False
    subject: str = "the matrix is"  # how the verdict starts


KINDS = {
    "factorization": Kind(check_terms, (1, 2), may_have_tolerance=True),
    "witness": Kind(check_witness, (1, 2), may_have_tolerance=True),
    "copositivity": Kind(check_copositivity, (2,)),
    "rank": Kind(check_rank, (2,)),
    "optimum": Kind(check_optimum, (3,), subject="the"),
    "conic optimum": Kind(check_conic, (3,), subject="the"),
}


def check(document: Any) -> str:
    """What the document proves its matrix to be. Raises ``Invalid`` if it is no proof."""
    form, version, name, field = (member(document, key) for key in ("format", "version", "kind", "field"))
    if form != "sage_cpfactor" or field != "QQ" or name not in list(KINDS):
        raise Malformed(f"only rational numbers can be checked here, and only these kinds: {', '.join(KINDS)}")
    kind = KINDS[name]
    if type(version) is not int or version not in kind.versions:
        raise Malformed(f"the version of this kind must be {' or '.join(map(str, kind.versions))}")
    if "tolerance" in document and (
        not kind.may_have_tolerance or version < 2 or numbers([document["tolerance"]])[0] <= 0
    ):
        raise Malformed("a tolerance must be positive, and needs a factorization or a witness of version 2")
    rows = listed(member(document, "matrix"))
    A, scale = integers(rows, len(rows))
    require([list(column) for column in zip(*A)] == A, "the matrix is not symmetric")
    return kind.check(document, A, scale)


def flaw(data: bytes) -> str | None:
    """Why this certificate is no proof, or None if it is one."""
    try:
        check(json.loads(data, object_pairs_hook=unique))
    except Invalid as reason:
        return str(reason)
    return None


def main(arguments: list[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        with open(0 if arguments[0] == "-" else arguments[0], "rb") as file:
            document = json.loads(file.read(), object_pairs_hook=unique)
        verdict = check(document)
    except Invalid as reason:
        print(f"invalid: {reason}")
        return 1
    except (OSError, ValueError, RecursionError) as error:
        print(f"not a rational certificate: {error}", file=sys.stderr)
        return 2
    print(f"valid: {KINDS[document['kind']].subject} {verdict}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
