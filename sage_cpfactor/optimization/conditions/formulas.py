"""Inequalities between polynomials in plain integers, which every Sage can unpickle, and their text and LaTeX."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..._sage import ZZ
from ...display import latex_width, plural

Terms = tuple[tuple[tuple[int, ...], int], ...]  # the exponents and the coefficient of each

_MOST_TERMS = 1000  # that are shown. A matrix of order 5 with a parameter for each entry has about half as many
_COLUMNS, _EMS = 100, 30  # the width of a line of text, and of one in LaTeX


class Formula(NamedTuple):
    """``sign`` times the product of these powers is positive, or may be zero if not ``strict``."""

    factors: tuple[tuple[Terms, int], ...]
    sign: int
    strict: bool

    def at(self, values: Sequence[Any]) -> Any:
        """That product, for numbers or polynomials as the values of the parameters."""
        return self.sign * math.prod(_value(terms, values) ** power for terms, power in self.factors)


Clauses = tuple[tuple[Formula, ...], ...]


def _value(terms: Terms, values: Sequence[Any]) -> Any:
    return sum(ZZ(c) * math.prod(x**k for x, k in zip(values, powers) if k) for powers, c in terms)


class _Notation(NamedTuple):
    names: Sequence[str]
    times: str
    power: str
    at_least: str
    at_most: str

    def raised(self, base: str, k: int) -> str:
        return base if k == 1 else self.power.format(base, k)

    def sum(self, terms: Iterable[tuple[tuple[int, ...], int]]) -> list[str]:
        pieces: list[str] = []
        for powers, c in terms:
            parts = [self.raised(name, k) for name, k in zip(self.names, powers) if k]
            if abs(c) != 1 or not parts:
                parts.insert(0, str(ZZ(abs(c))))
            sign = ("- " if c < 0 else "+ ") if pieces else ("-" if c < 0 else "")
            pieces.append(sign + self.times.join(parts))
        return pieces or ["0"]

    def product(self, factors: Iterable[tuple[Terms, int]]) -> list[str]:
        pieces: list[str] = []
        for terms, power in factors:
            inner = self.sum(terms)
            if len(terms) > 1:
                inner[0] = "(" + inner[0]
                inner[-1] += ")"
            inner[-1] = self.raised(inner[-1], power)
            if pieces:
                inner[0] = pieces.pop() + self.times + inner[0]
            pieces += inner
        return pieces

    def inequality(self, formula: Formula) -> list[str]:
        """The pieces between which a line may break. A lone factor has its negative terms on the other side."""
        above, below = (">", "<") if formula.strict else (self.at_least, self.at_most)
        (terms, power), *others = formula.factors
        if others or power > 1:
            return [*self.product(formula.factors), f"{above if formula.sign > 0 else below} 0"]
        left = [(powers, abs(c)) for powers, c in terms if c * formula.sign > 0]
        right = [(powers, abs(c)) for powers, c in terms if c * formula.sign < 0]
        if not any(any(powers) for powers, _ in left):
            left, right, above = right, left, below
        first, *rest = self.sum(right)
        return [*self.sum(left), f"{above} {first}", *rest]


def _lines(clause: list[list[str]], word: str, width: Any, most: float) -> list[tuple[str, str]]:
    """The clause on one line if it fits, or else a line or more for each part. With each line, its "or" if any."""
    whole = word.join(" ".join(pieces) for pieces in clause)
    if width(whole) <= most:
        return [("", whole)]
    lines: list[tuple[str, str]] = []
    for first, *pieces in clause:
        lines.append(("or" if lines else "", first))
        for piece in pieces:
            start, line = lines[-1]
            if width(f"{line} {piece}") <= most:
                lines[-1] = start, f"{line} {piece}"
            else:
                lines.append(("", piece))
    return lines


def _outline(clauses: Clauses, strict: bool) -> tuple[str, Clauses, list[str]]:
    """The first sentence, the clauses that are shown, and a last line if there are more."""
    kind = "strictly copositive" if strict else "copositive"
    if not clauses or not all(clauses):
        return f"The matrix is {'never' if clauses else 'always'} {kind}.", (), []
    heading = f"The matrix is {kind} if and only if{' all of these hold' if len(clauses) > 1 else ''}:"
    total = 0
    for k, clause in enumerate(clauses):
        total += sum(len(terms) for formula in clause for terms, _ in formula.factors)
        if total > _MOST_TERMS:
            return heading, clauses[:k], [f"and {plural(len(clauses) - k, 'more clause')}: see .clauses()"]
    return heading, clauses, []


def as_text(clauses: Clauses, names: Sequence[str], strict: bool) -> str:
    notation = _Notation(names, "*", "{}^{}", ">=", "<=")
    heading, shown, ending = _outline(clauses, strict)
    rows, margin = [heading], len(f"({len(shown)})")
    for number, clause in enumerate(shown, 1):
        lines = _lines([notation.inequality(formula) for formula in clause], "  or  ", len, _COLUMNS)
        rows += [f"{f'({number})' if k == 0 else start:>{margin}} {line}" for k, (start, line) in enumerate(lines)]
    return "\n".join(rows + ending)


def as_latex(clauses: Clauses, symbols: Sequence[str], strict: bool) -> str:
    bases = [f"{{{symbol}}}" if "^" in symbol or "'" in symbol else symbol for symbol in symbols]
    notation = _Notation(bases, " ", "{}^{{{}}}", r"\geq", r"\leq")
    heading, shown, ending = _outline(clauses, strict)
    rows = []
    for number, clause in enumerate(shown, 1):
        parts = [notation.inequality(formula) for formula in clause]
        lines = _lines(parts, r" \quad\text{or}\quad ", latex_width, _EMS)
        rows.append(f"({number}) & {lines[0][1]}")
        rows += [rf"\text{{or}} & {line}" if start else rf"& \quad {{}} {line}" for start, line in lines[1:]]
    rows += [rf"& \text{{{line}}}" for line in ending]
    if not rows:
        return rf"\text{{{heading}}}"
    table = r"\begin{array}{rl} " + r" \\ ".join(rows) + r" \end{array}"
    return rf"\begin{{array}}{{l}} \text{{{heading}}} \\ {table} \end{{array}}"
