"""Certificates as JSON documents. ``loading`` is the way back."""

from collections.abc import Iterable, Sequence
from typing import Any

from .._sage import Matrix, Scalar
from .storage import Document, Writer, header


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


def of_witness(A: Matrix, W: Matrix, method: str | None) -> Document:
    rows = [row.list() for row in W.rows()]
    document, writer = _opening("witness", A, method, rows)
    return document | {"witness": writer.rows(rows)}
