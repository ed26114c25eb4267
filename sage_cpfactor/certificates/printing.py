"""Certificates as plain text. Unless it is wanted ``in_full``, a large one shows only its title."""

from typing import Any

from ..display import brief, plural, short

SHOWN_TERMS = 30
SHOWN_ORDER = 20


def _origin(certificate: Any) -> str:
    return "" if certificate.method() is None else f" (method: {certificate.method()})"


def _given(A: Any, in_full: bool) -> str:
    return f"\nwhere A is\n{A.str()}" if in_full or A.nrows() <= SHOWN_ORDER else ""


def factorization(F: Any, *, in_full: bool) -> str:
    n = F.matrix().nrows()
    title = f"cp-factorization of order {n} with {plural(len(F), 'term')}{_origin(F)}"
    name, given = "A", ""
    if F.tolerance():
        title += f", not of A but of a matrix M within {short(F.tolerance())} of it in each entry"
        name, given = "M", _given(F.approximates(), in_full)
    if not len(F) or not (in_full or (len(F) <= SHOWN_TERMS and n <= SHOWN_ORDER)):
        return title + given
    rows = [("c", "v"), *((str(c), str(v)) for c, v in zip(F.coefficients(), F.vectors()))]
    width = min(40, max(len(c) for c, _ in rows))
    lines = "\n".join(f"  {c:>{width}}  {v}" for c, v in rows)
    return f"{title}: {name} is the sum of c v v^T over\n{lines}{given}"


def witness(found: Any, *, in_full: bool) -> str:
    n, value = found.matrix().nrows(), brief(found.value())
    title = f"Separating witness of order {n}{_origin(found)}: a copositive W with <W, A> = {value}"
    given = ""
    if found.tolerance():
        title += f", which stays negative if each entry of A changes by up to {short(found.tolerance())}"
        given = _given(found.separates(), in_full)
    return f"{title}\n{found.matrix().str()}{given}" if in_full or n <= SHOWN_ORDER else title


def copositivity(proof: Any) -> str:
    n, steps = proof.matrix().nrows(), plural(len(proof._steps), "step")
    return f"Proof that a matrix of order {n} is {proof._claim()}, in {steps}{_origin(proof)}"
