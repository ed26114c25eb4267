#!/usr/bin/env python3
"""Check a rational certificate of sage_cpfactor. This file stands alone, on Python's standard library.

    python3 cpfactor_verify.py CERTIFICATE.json

Exit status: 0 valid, 1 invalid, 2 not a rational certificate.
"""

from __future__ import annotations

import json
import re
import sys
from fractions import Fraction
from math import lcm
from typing import Any


def whole(digits: str) -> int:
    """In halves, since Python refuses to convert a long numeral at once."""
    if len(digits) <= 600:
        return int(digits)
    half = len(digits) // 2
    return whole(digits[:-half]) * 10**half + whole(digits[-half:]) * (-1 if digits[0] == "-" else 1)


def integers(table: Any, width: int) -> tuple[list[list[int]], int]:
    """Rows of exact numbers, times their common denominator; and that denominator."""
    if not isinstance(table, list):
        raise ValueError("a matrix is not a list of rows")
    for row in table:
        if not isinstance(row, list) or len(row) != width:
            raise ValueError(f"a row or a vector does not have {width} entries")
        if not all(isinstance(x, str) and re.fullmatch(r"-?[0-9]+(/[0-9]+)?", x) for x in row):
            raise ValueError('numbers must be strings such as "-3/7"')
    rows = [[Fraction(*map(whole, x.split("/"))) if "/" in x else whole(x) for x in row] for row in table]
    scale = lcm(*{x.denominator for row in rows for x in row})
    return [[int(x * scale) for x in row] for row in rows], scale


def factorization_flaw(A: list[list[int]], scale: int, terms: Any) -> str | None:
    """The terms must have c > 0 and v >= 0, and their c v v^T must add up to A/scale."""
    if not isinstance(terms, list):
        raise ValueError("the terms are not a list")
    weights, weight_scale = integers([[term["coefficient"]] for term in terms], 1)
    vectors, vector_scale = integers([term["vector"] for term in terms], len(A))
    rest = [[x * weight_scale * vector_scale**2 for x in row] for row in A]
    for (c,), v in zip(weights, vectors):
        if c <= 0 or min(v, default=0) < 0:
            return "a coefficient is not positive, or a vector has a negative entry"
        support = [(i, x) for i, x in enumerate(v) if x]
        for i, x in support:
            for j, y in support:
                rest[i][j] -= scale * c * x * y
    return "the terms do not add up to the matrix" if any(map(any, rest)) else None


def is_semidefinite(W: list[list[int]], S: list[int]) -> bool:
    """Whether W is positive semidefinite on the indices S, by Schur complements."""
    M = [[Fraction(W[i][j]) for j in S] for i in S]
    while M:
        (p, *top), rest = M[0], M[1:]
        if p < 0 or (p == 0 and any(top)):
            return False
        M = [[x - row[0] * y / p for x, y in zip(row[1:], top)] if row[0] else row[1:] for row in rest]
    return True


def falls_below_zero(W: list[list[int]], S: list[int]) -> bool:
    """Whether W_SS y = (-1, ..., -1) has just one solution, and it is nonnegative. Then y^T W y < 0."""
    M = [[Fraction(W[i][j]) for j in S] + [Fraction(-1)] for i in S]
    for k in range(len(S)):
        M[k:] = sorted(M[k:], key=lambda row: row[k] == 0)
        if M[k][k] == 0:
            return False
        top = [x / M[k][k] for x in M[k]]
        M = [top if i == k else [x - row[k] * y for x, y in zip(row, top)] for i, row in enumerate(M)]
    return all(row[-1] >= 0 for row in M)


def is_copositive(W: list[list[int]]) -> bool:
    """If W is not copositive, take a smallest set of indices S on which it is not.

    Negative entries connect S. By Cottle, Habetler and Lemke, W_SS has an inverse with no positive entry, so
    `falls_below_zero` finds it; and W is semidefinite on each proper subset of S. So it is enough to grow connected
    sets one index at a time, for as long as W is semidefinite on them.
    """
    negative = [{j for j, x in enumerate(row) if x < 0} for row in W]
    live = [i for i in range(len(W)) if negative[i]]
    layer = set() if is_semidefinite(W, live) else {frozenset([i]) for i in live}
    while layer:
        growing = {S for S in layer if is_semidefinite(W, sorted(S))}
        if any(falls_below_zero(W, sorted(S)) for S in layer - growing):
            return False
        layer = {S | {j} for S in growing for i in S for j in negative[i] - S}
    return True


def unique(members: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(members)) < len(members):
        raise ValueError("a key occurs twice")
    return dict(members)


def flaw(data: bytes) -> str | None:
    """Why this certificate is no proof, or None if it is one."""
    document = json.loads(data, object_pairs_hook=unique)
    if (document["format"], repr(document["version"]), document["field"]) != ("sage_cpfactor", "1", "QQ"):
        raise ValueError("only version 1 with rational numbers can be checked here")
    n = len(document["matrix"])
    A, scale = integers(document["matrix"], n)
    if [list(column) for column in zip(*A)] != A:
        return "the matrix is not symmetric"
    if document["kind"] == "factorization":
        return factorization_flaw(A, scale, document["terms"])
    if document["kind"] != "witness":
        raise ValueError("it is neither a factorization nor a witness")
    W, _ = integers(document["witness"], n)
    if len(W) != n or [list(column) for column in zip(*W)] != W:
        return "the witness is not symmetric"
    if sum(W[i][j] * A[i][j] for i in range(n) for j in range(n)) >= 0:
        return "<W, A> is not negative"
    return None if is_copositive(W) else "W is not copositive"


def main(arguments: list[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        with open(0 if arguments[0] == "-" else arguments[0], "rb") as file:
            data = file.read()
        reason = flaw(data)
    except (OSError, ValueError, KeyError, TypeError, ZeroDivisionError, RecursionError) as error:
        print(f"not a rational certificate: {type(error).__name__}: {error}", file=sys.stderr)
        return 2
    verdict = "completely positive" if json.loads(data)["kind"] == "factorization" else "not completely positive"
    print(f"invalid: {reason}" if reason else f"valid: the matrix is {verdict}")
    return 1 if reason else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
