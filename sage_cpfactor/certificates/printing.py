"""Certificates as plain text. Unless it is wanted ``in_full``, one that would not fit a screen is summarized.

A summary has the largest terms, or the corner of a matrix, with long numbers rounded. ``formulas`` typesets the same.
"""

import heapq
import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from .._sage import Matrix, Scalar
from ..display import approximately, four_digits, plural, short

SHOWN_TERMS = 30
SHOWN_ORDER = 20
GAP = "..."  # for the entries that a summary leaves out
WITNESS_CALLS = ["matrix()", "separates()", "value()"]

_FIRST = 10  # terms, or rows, of a summary that cannot show all
_WIDEST = 100  # characters in a line of exact numbers
_COEFFICIENT_WIDTH = 40
_SUMMARY_WIDTH = 72
_RUNS_WIDTH = 24  # of a set of indices, so that two of them and a reason fit in a line

Cells = list[list[str]]


class Terms(NamedTuple):
    """The terms of a summary, as text."""

    coefficients: list[str] | None  # if there are none, the vectors are the sqrt(c) v
    vectors: Cells
    is_sparse: bool  # then the entries are "index: value"
    remark: str  # on the terms that are left out


def is_sparse(v: Sequence[Any]) -> bool:
    """Whether a vector is best given by its nonzero entries."""
    return len(v) > 10 and 3 * sum(map(bool, v)) <= len(v)


def _width(cells: Cells) -> int:
    return sum(max(map(len, column)) + 2 for column in zip(*cells))


def _weight(term: tuple[Scalar, Sequence[Any]]) -> Scalar:
    """The sum of the entries of c v v^T, roughly."""
    c, v = term
    total = sum(v) if set(map(type, v)) == {int} else sum(map(approximately, v))
    return approximately(c) * approximately(total) ** 2


def main_terms(F: Any) -> Terms:
    """All terms if they are few, or else the largest. Once rounded, a huge v with a tiny c says less than sqrt(c) v."""
    terms = list(zip(F._coefficients, F._points))
    if len(terms) > SHOWN_TERMS:
        terms = heapq.nlargest(_FIRST, terms, key=_weight)
    sparse = all(is_sparse(v) for _, v in terms)
    entries = [[(i, x) for i, x in enumerate(v) if x or not sparse][: SHOWN_ORDER + 1] for _, v in terms]
    coefficients: list[str] | None = [four_digits(c) for c, _ in terms]
    if any("e" in four_digits(x) for v in entries for _, x in v):
        roots, coefficients = [approximately(c).sqrt() for c, _ in terms], None
        entries = [[(i, root * approximately(x)) for i, x in v] for root, v in zip(roots, entries)]
    vectors = [[f"{i}: " * sparse + four_digits(x) for i, x in v] for v in entries]
    room = _SUMMARY_WIDTH - max(map(len, coefficients or [""]))
    fitting = max(k for k in range(SHOWN_ORDER + 1) if all(len(", ".join(v[:k])) <= room for v in vectors))
    remark = f"and {len(F) - len(terms)} more terms, none of them larger" * (len(terms) < len(F))
    return Terms(coefficients, [v[:fitting] + [GAP] * (len(v) > fitting) for v in vectors], sparse, remark)


def corner(M: Matrix) -> Cells:
    """The entries of a summary: all of M if they fit once rounded, or else its upper left corner."""
    n = M.nrows()
    size = n if n <= SHOWN_ORDER else _FIRST
    cells = [[four_digits(M[i, j]) for j in range(size)] for i in range(size)]
    while size > 1 and _width(cells) > _SUMMARY_WIDTH:
        size -= 1
        cells = [row[:size] for row in cells[:size]]
    return cells if size == n else [*([*row, GAP] for row in cells), [GAP] * (size + 1)]


def first_indices(indices: Sequence[int]) -> str:
    return ", ".join(map(str, indices if len(indices) <= 12 else [*indices[:_FIRST], GAP, indices[-1]]))


def runs(indices: Sequence[int]) -> str:
    """A set of indices, with three or more in a row as a range. A long one is cut short, and counted.

    EXAMPLES::

        >>> runs([7, 0, 1, 2, 3, 6]), runs(range(0, 100, 2))
        ('0-3, 6, 7', '0, 2, 4, ... (50 in all)')
    """
    words = []
    for _, group in groupby(enumerate(sorted(indices)), key=lambda pair: pair[1] - pair[0]):
        run = [str(index) for _, index in group]
        words += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else run
    if len(", ".join(words)) <= _RUNS_WIDTH:
        return ", ".join(words) or "none"
    words.append(f"{GAP} ({len(indices)} in all)")
    while len(words) > 1 and len(", ".join(words)) > _RUNS_WIDTH:
        del words[-2]
    return ", ".join(words)


def advice(shown: str, calls: Sequence[str]) -> str:
    """The last line of a summary that has ``shown`` these numbers."""
    warning = "Decimals are rounded. " if re.search(r"\d\.\d", shown) else ""
    return f"{warning}For all exact values, use {', '.join(calls)} or save(path)."


def factorization_calls(F: Any) -> list[str]:
    return ["coefficients()", "vectors()", *["approximates()"] * bool(F.tolerance())]


def _fits(text: str) -> bool:
    return all(len(line) <= _WIDEST for line in text.splitlines())


def _matrix(M: Matrix, in_full: bool) -> tuple[str, bool]:
    """M as text, and whether that is all of it, exactly."""
    if in_full or (M.nrows() <= SHOWN_ORDER and _fits(M.str())):
        return M.str(), True
    cells = corner(M)
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "\n".join(f"[{' '.join(map(str.rjust, row, widths))}]" for row in cells), False


def _table(rows: Sequence[tuple[str, str]]) -> str:
    width = min(_COEFFICIENT_WIDTH, max(len(c) for c, _ in rows))
    return "\n".join(f"  {c:>{width}}  {v}" for c, v in rows)


def _terms(F: Any, name: str, in_full: bool) -> tuple[str, bool]:
    """The terms as text, and whether that is all of them, exactly."""
    if not len(F):
        return "", True
    opening = f": {name} is the sum of c v v^T over\n"
    if in_full or (len(F) <= SHOWN_TERMS and F.matrix().nrows() <= SHOWN_ORDER):
        rows = [("c", "v"), *((str(c), str(v)) for c, v in F)]
        if in_full or (_fits(_table(rows)) and all(len(c) <= _COEFFICIENT_WIDTH for c, _ in rows)):
            return opening + _table(rows), True
    coefficients, vectors, sparse, remark = main_terms(F)
    brackets, legend = ("{{{}}}", ", as {index: entry}, from index 0") if sparse else ("({})", "")
    lines = [brackets.format(", ".join(v)) for v in vectors]
    if coefficients is None:
        table = "\n".join(f"  {line}" for line in [f"sqrt(c) v{legend}", *lines])
    else:
        table = _table([("c", f"v{legend}"), *zip(coefficients, lines)])
    return opening + table + f"\n  {remark}" * bool(remark), False


def _origin(certificate: Any) -> str:
    return "" if certificate.method() is None else f" (method: {certificate.method()})"


def factorization(F: Any, *, in_full: bool) -> str:
    title = f"cp-factorization of order {F.matrix().nrows()} with {plural(len(F), 'term')}{_origin(F)}"
    body, is_whole = _terms(F, "M" if F.tolerance() else "A", in_full)
    if F.tolerance():
        title += f", not of A but of a matrix M within {short(F.tolerance())} of it in each entry"
        A, is_exact = _matrix(F.approximates(), in_full)
        body, is_whole = f"{body}\nwhere A is\n{A}", is_whole and is_exact
    return title + body if is_whole else f"{title}{body}\n{advice(body, factorization_calls(F))}"


def witness(found: Any, *, in_full: bool) -> str:
    n, value = found.matrix().nrows(), found.value()
    is_whole = in_full or len(str(value)) <= 30
    stated = f"= {value}" if is_whole else f"~ {four_digits(value)}"
    title = f"Separating witness of order {n}{_origin(found)}: a copositive W with <W, A> {stated}"
    if found.tolerance():
        title += f", which stays negative if each entry of A changes by up to {short(found.tolerance())}"
    block = list(range(n)) if in_full else found._block()
    body, is_exact = _matrix(found.matrix()[block, block], in_full)
    is_whole &= is_exact
    if len(block) < n:
        body = f"W is zero outside the rows and columns {first_indices(block)} (counted from 0). There, W is\n{body}"
    if len(block) < n or found.tolerance():
        A, is_exact = _matrix(found.separates()[block, block], in_full)
        body, is_whole = f"{body}\n{'and' if len(block) < n else 'where'} A is\n{A}", is_whole and is_exact
    return f"{title}\n{body}" if is_whole else f"{title}\n{body}\n{advice(stated + body, WITNESS_CALLS)}"


def copositivity(proof: Any) -> str:
    n, steps = proof.matrix().nrows(), plural(len(proof._steps), "step")
    return f"Proof that a matrix of order {n} is {proof._claim()}, in {steps}{_origin(proof)}"


def case_table(proof: Any, lines: Sequence[Any], is_whole: bool) -> tuple[list[str], Cells, list[str]]:
    """The sentences before a table of cases, the table with its head, and the sentences after it."""
    before = [
        "Suppose that S is a smallest set of indices, from 0, on which the matrix is not copositive.",
        "What a case leaves out is covered by an earlier one, or is ruled out by signs.",
    ]
    if proof.is_strict():
        before.insert(0, f"To prove it strictly copositive, lower its diagonal by {short(proof._margin)} of itself.")
    cells = [["case", "S holds", "and may hold", "then"]]
    cells += [[".".join(map(str, line.number)), runs(line.chosen), runs(line.live), line.outcome] for line in lines]
    if is_whole:
        return before, cells, ["So there is no such S."]
    steps = plural(len(proof._steps), "step")
    return before, cells, [f"The proof goes on, and has {steps}. Raise the limit to see more."]


def cases(proof: Any, lines: Sequence[Any], is_whole: bool) -> str:
    before, cells, after = case_table(proof, lines, is_whole)
    widths = [max(map(len, column)) for column in zip(*cells)]
    table = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    return "\n".join([*before, *table, *after])
