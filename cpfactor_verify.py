#!/usr/bin/env python3
"""Check a rational certificate of sage_cpfactor. This file stands alone, on Python's standard library.

    python3 cpfactor_verify.py CERTIFICATE.json

Exit status: 0 valid, 1 invalid, 2 not a rational certificate. The manual's formats.md says why each rule is sound.
"""

from __future__ import annotations

import json
import re
import sys
from fractions import Fraction
from math import gcd, lcm
from operator import mul
from typing import Any, NamedTuple

MOST_NUMBERS = 10_000_000  # in a proof of copositivity


class Invalid(Exception):
    """The file is well formed, but is no proof."""


def require(holds: Any, otherwise: str) -> None:
    if not holds:
        raise Invalid(otherwise)


def listed(value: Any, kind: type = object) -> list[Any]:
    if not isinstance(value, list) or (kind is not object and set(map(type, value)) - {kind}):
        raise ValueError("a list is missing, or holds the wrong kind of thing")
    return value


def whole(digits: str) -> int:
    """In halves, since Python refuses to convert a long numeral at once."""
    if len(digits) <= 600:
        return int(digits)
    half = len(digits) // 2
    return whole(digits[:-half]) * 10**half + whole(digits[-half:]) * (-1 if digits[0] == "-" else 1)


def numbers(texts: Any) -> list[Any]:
    joined = "".join(listed(texts, str))
    if joined.isascii() and joined.isdigit() and max(map(len, texts)) <= 600:  # the usual case, at speed
        return list(map(int, texts))
    if not all(re.fullmatch(r"-?[0-9]+(/[0-9]+)?", x) for x in texts):
        raise ValueError('numbers must be strings such as "-3/7"')
    return [Fraction(*map(whole, x.split("/"))) if "/" in x else whole(x) for x in texts]


def integers(table: Any, width: int) -> tuple[list[list[int]], int]:
    """Rows of exact numbers, times their common denominator; and that denominator."""
    rows = list(map(numbers, listed(table)))
    if any(len(row) != width for row in rows):
        raise ValueError(f"a row or a vector does not have {width} entries")
    scale = lcm(*{x.denominator for row in rows for x in row})
    return [[int(x * scale) for x in row] for row in rows], scale


def dot(u: Any, v: Any) -> Any:
    return sum(map(mul, u, v))


def symmetric(triangle: list[list[Any]]) -> list[list[Any]]:
    return [row + [later[i] for later in triangle[i + 1 :]] for i, row in enumerate(triangle)]


def sum_of_terms(terms: Any, n: int) -> tuple[list[list[int]], int]:
    """The sum of the c v v^T, which must have c > 0 and v >= 0, and its denominator."""
    weights, weight_scale = integers([[term["coefficient"]] for term in listed(terms)], 1)
    vectors, vector_scale = integers([term["vector"] for term in terms], n)
    groups: dict[int, list[list[int]]] = {}
    for (c,), v in zip(weights, vectors):
        require(c > 0 and min(v, default=0) >= 0, "a coefficient is not positive, or a vector has a negative entry")
        groups.setdefault(c, []).append(v)
    total = [[0] * n for _ in range(n)]
    for c, group in groups.items():
        # For speed, a vector is one long integer, with a place of `size` bytes for each entry. No sum overflows that.
        size = sum(max(v, default=0) ** 2 for v in group).bit_length() // 8 + 1
        packed = [int.from_bytes(b"".join(x.to_bytes(size, "big") for x in v), "big") for v in group]
        for i, column in enumerate(zip(*group)):
            row = sum(x * v for x, v in zip(column, packed) if x).to_bytes(n * size, "big") if any(column) else b""
            for j in range(i, len(row) // size):
                total[j][i] += c * int.from_bytes(row[j * size : (j + 1) * size], "big")
    return symmetric([row[: i + 1] for i, row in enumerate(total)]), weight_scale * vector_scale**2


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
        require(set(listed(indices, int)) <= set(self.live), "an index is not live")
        return [self.live.index(index) for index in indices]

    def clash(self, i: int, j: int) -> bool:
        a, b, c = self.C[i][i], self.C[i][j], self.C[j][j]
        return i != j and min(a, b, c) > 0 and b * b >= a * c


def check_semidefinite(case: Case, unit: Fraction, step: Any) -> None:
    """The matrix is ``unit`` times C. Scaled, and less a nonnegative matrix, it must be a semidefinite P."""
    (times,), scale, n = numbers([step["times"]]), numbers(step["scale"]), len(case.live)
    N, kernel, L = (list(map(numbers, listed(step[key]))) for key in ("subtract", "kernel", "factor"))
    require(len(scale) == n and min(times, *scale) > 0, "each index needs a positive scale")
    require([len(row) for row in N] == list(range(1, n + 1)), "what is subtracted has the wrong shape")
    require(all(min(row) >= 0 for row in N), "a negative number is subtracted")
    left = [times * unit * s for s in scale]
    P = symmetric([[left[i] * scale[j] * case.C[i][j] - x for j, x in enumerate(row)] for i, row in enumerate(N)])
    common = lcm(*{x.denominator for row in P for x in row})
    P = [[x.numerator * (common // x.denominator) for x in row] for row in P]
    require(
        all(len(x) == n and any(x) and not any(dot(row, x) for row in P) for x in kernel), "a kernel vector is none"
    )
    rest = case.others([max(i for i in range(n) if x[i]) for x in kernel])
    require(len(rest) == n - len(kernel) == len(L), "the kernel and the factor do not share out the indices")
    R = symmetric([[P[i][j] - common * dot(L[a], v) for j, v in zip(rest, L[: a + 1])] for a, i in enumerate(rest)])
    require(all(2 * row[i] >= sum(map(abs, row)) for i, row in enumerate(R)), "P - L L^T is not diagonally dominant")


def check_cliques(case: Case, step: Any) -> None:
    """C must be copositive on sets of weight at most 1, and each heavier set must hold two indices that clash."""
    C, n = case.C, len(case.live)
    require(len(listed(step["weights"])) == n, "each index needs a weight")
    (w,), one = integers([step["weights"]], n)
    require(all(0 <= w[i] < one and C[i][i] > 0 for i in range(n)), "a weight or a diagonal entry is out of range")
    for i, j in [(a, b) for a in range(n) for b in range(a) if C[a][b] < 0]:
        require(
            C[i][j] ** 2 * (one - w[i]) * (one - w[j]) <= w[i] * w[j] * C[i][i] * C[j][j], "the weights are too small"
        )
    weight, live = dict(zip(case.live, w)), set(case.live)
    friends = {case.live[i]: {case.live[j] for j in range(n) if j != i and not case.clash(i, j)} for i in range(n)}
    pending = [(set(live), one)]  # the indices that may join a set without clashes, and the weight that they may add
    for node in listed(step["tree"]):
        require(
            pending and listed(node) and all(live.issuperset(listed(x, int)) for x in node), "a colouring is astray"
        )
        (candidates, room), (branches, *colours), later = pending.pop(), node, []
        for v in branches:
            candidates.discard(v)
            later.append((candidates & friends[v], room - weight[v]))
        pending += reversed(later)
        require(all(friends[v].isdisjoint(colour) for colour in colours for v in colour), "a colour does not clash")
        require(not candidates.difference(*colours), "an index has no colour")
        require(
            sum(max((weight[v] for v in colour), default=0) for colour in colours) <= room, "a set may be too heavy"
        )
    require(not pending, "the colourings end too soon")


def after(case: Case, unit: Fraction, step: Any) -> list[Case]:
    """The cases that are left of this one after the step."""
    if type(step) is int:
        (k,) = case.places([step])
        rest = case.keeping(case.others([k]))
        case = case.keeping([j for j in range(len(case.live)) if not case.clash(k, j)])
        return [case.choosing(case.live.index(step)), rest]
    if step["rule"] == "split":
        part = sorted(set(case.places(step["part"])))
        rest_places = case.others(part)
        require(all(case.C[i][j] >= 0 for i in part for j in rest_places), "a negative entry joins the two parts")
        return [case.keeping(part), case.keeping(rest_places)]
    if step["rule"] == "eliminate":
        case = case.unchosen()
        for index in listed(step["block"]):
            case = case.choosing(*case.places([index]))._replace(chosen=[], U=[], start=None)
        return [case]
    if step["rule"] == "semidefinite":
        case = case.unchosen()
        check_semidefinite(case, unit / case.D, step)
    elif step["rule"] == "cliques":
        check_cliques(case, step)
    else:
        raise ValueError("a step has an unknown rule")
    return []


def count(value: Any) -> int:
    if isinstance(value, dict | list):
        return sum(map(count, value.values() if isinstance(value, dict) else value))
    return 1


def check_copositive(B: list[list[int]], scale: int, proof: list[Any] | None) -> None:
    """Follow the proof for B/scale. An old witness has none: then branch on each index, which may take very long."""
    if count(proof) > MOST_NUMBERS:
        raise ValueError(f"the proof has more than {MOST_NUMBERS:,} numbers, which is the limit")
    content = gcd(*(x for row in B for x in row)) or 1
    pending = [Case([], list(range(len(B))), [], [[x // content for x in row] for row in B], 1, None)]
    steps = (proof or [])[::-1]
    while pending:
        if case := pending.pop().reduced():
            require(steps or proof is None, "the proof ends before all its cases are closed")
            pending += reversed(after(case, Fraction(content, scale), steps.pop() if steps else case.live[0]))
    require(not steps, "the proof goes on after all its cases are closed")


def unique(members: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(members)) < len(members):
        raise ValueError("a key occurs twice")
    return dict(members)


def check(document: Any) -> str:
    """What the document proves its matrix to be. Raises ``Invalid`` if it is no proof."""
    if (document["format"], document["field"]) != ("sage_cpfactor", "QQ") or repr(document["version"]) not in (
        "1",
        "2",
    ):
        raise ValueError("only versions 1 and 2 with rational numbers can be checked here")
    n = len(document["matrix"])
    A, scale = integers(document["matrix"], n)
    require([list(column) for column in zip(*A)] == A, "the matrix is not symmetric")
    (tolerance,) = numbers([document.get("tolerance", "0")])
    if "tolerance" in document and (tolerance <= 0 or document["version"] < 2 or document["kind"] == "copositivity"):
        raise ValueError("a tolerance must be positive, and needs a factorization or a witness of version 2")
    if document["kind"] == "factorization":
        M, other = sum_of_terms(document["terms"], n)
        error = max((abs(x * scale - a * other) for rows in zip(M, A) for x, a in zip(*rows)), default=0)
        require(error <= tolerance * scale * other, "the terms do not add up to the matrix")
        return f"within {document['tolerance']} of a completely positive one" if tolerance else "completely positive"
    if document["kind"] == "witness":
        W, other = integers(document["witness"], n)
        require(len(W) == n and [list(column) for column in zip(*W)] == W, "the witness is not symmetric")
        leeway = tolerance * scale * sum(abs(x) for row in W for x in row)
        require(sum(map(dot, W, A)) + leeway < 0, "<W, A> is not negative" + " enough" * bool(tolerance))
        check_copositive(W, other, listed(document["proof"]) if "proof" in document else None)
        return "not completely positive" + (f", nor is any within {document['tolerance']} of it" if tolerance else "")
    if document["kind"] != "copositivity":
        raise ValueError("it is no kind of certificate")
    ((margin,),), one = integers([[document["margin"]]], 1)
    require(margin == 0 or (margin > 0 and all(A[i][i] > 0 for i in range(n))), "the margin leaves no room")
    lowered = [[x * (one - margin * (i == j)) for j, x in enumerate(row)] for i, row in enumerate(A)]
    check_copositive(lowered, scale * one, listed(document["proof"]))
    return "strictly copositive" if margin else "copositive"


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
            verdict = check(json.loads(file.read(), object_pairs_hook=unique))
    except Invalid as reason:
        print(f"invalid: {reason}")
        return 1
    except (OSError, ValueError, KeyError, TypeError, ZeroDivisionError, RecursionError) as error:
        print(f"not a rational certificate: {type(error).__name__}: {error}", file=sys.stderr)
        return 2
    print(f"valid: the matrix is {verdict}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
