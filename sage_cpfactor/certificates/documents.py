"""Certificates as JSON documents. ``loading`` is the way back."""

from collections.abc import Iterable, Sequence
from typing import Any

from .._sage import Matrix, Scalar
from ..checks.copositivity import Step
from ..checks.rank import Part, bound
from .storage import Document, Writer, header

_SMALL_SUPPORT = 12


def _opening(kind: str, A: Matrix, method: str | None, others: Iterable[Iterable[Any]]) -> tuple[Document, Writer]:
    rows = [row.list() for row in A.rows()]
    writer = Writer([*rows, *others])
    return header(kind) | {"method": method, "field": writer.field, "matrix": writer.rows(rows)}, writer


def of_factorization(
    A: Matrix, coefficients: Sequence[Scalar], vectors: Sequence[Sequence[Any]], method: str | None
) -> Document:
    document, writer = _opening("factorization", A, method, [coefficients, *vectors])
    terms = zip(map(writer.number, coefficients), writer.rows(vectors))
    return document | {"terms": [{"coefficient": c, "vector": v} for c, v in terms]}


def of_witness(A: Matrix, W: Matrix, steps: list[Step] | None, method: str | None) -> Document:
    """A reader of version 1 passes over the steps and searches anew, which it can do only while W is small."""
    rows = [row.list() for row in W.rows()]
    document, writer = _opening("witness", A, method, rows)
    document["witness"] = writer.rows(rows)
    if steps is not None:
        document |= {"version": 1 if sum(min(row) < 0 for row in rows) <= _SMALL_SUPPORT else 2, "proof": steps}
    return document


def of_copositivity(B: Matrix, steps: list[Step], margin: Scalar, method: str) -> Document:
    document, _ = _opening("copositivity", B, method, [])
    return document | {"version": 2, "margin": str(margin), "proof": steps}


def of_rank(factorization: Document, parts: list[Part]) -> Document:
    bounds = [bound(parts), len(factorization["terms"])]
    return header("rank") | {"bounds": bounds} | factorization | {"version": 2, "kind": "rank", "lower": parts}


def within(tolerance: Scalar, document: Document) -> Document:
    """A document with a tolerance has version 2, so that no reader of version 1 can overlook it."""
    if not tolerance:
        return document
    return header(document["kind"]) | {"tolerance": str(tolerance)} | document | {"version": 2}
