"""Certificates from JSON documents. Reading one verifies it."""

from pathlib import Path
from typing import Any

from .._sage import AA, QQ
from ..algebra.matrices import from_rows, frozen
from ..checks.factorization import weighted_sum
from ..errors import InvalidCertificate
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from . import storage
from .base import Certificate
from .copositivity import CopositivityProof
from .factorization import CPFactorization
from .rank import CPRankProof
from .storage import Document, member
from .witness import SeparatingWitness

KINDS = ("factorization", "witness", "copositivity", "rank")


def from_document(document: Document, budget: Budget) -> Certificate:
    return interruptible(lambda: _read(document, budget), budget, quick=document.get("field") == "QQ")


def _read(document: Document, budget: Budget) -> Certificate:
    reader = storage.Reader(document, budget)
    method = document.get("method")
    if method is not None and not (isinstance(method, str) and method.isprintable() and len(method) <= 500):
        raise ValueError('"method" must be one short line of text')
    A = reader.matrix(document, "matrix")
    tolerance = storage.rational(document.get("tolerance", "0"))
    if "tolerance" in document and (tolerance <= 0 or document["version"] < 2 or document["kind"] not in KINDS[:2]):
        raise ValueError("a tolerance must be positive, and needs a factorization or a witness of version 2")
    certificate: Certificate
    if document["kind"] == "witness":
        W = reader.matrix(document, "witness", A.nrows())
        certificate = SeparatingWitness._unchecked(A, W, method)
        certificate._tolerance = tolerance
        certificate._steps = member(document, "proof", list) if "proof" in document else None
        if not W.is_symmetric():
            raise InvalidCertificate("the witness is not symmetric")
    elif document["kind"] == "copositivity":
        margin = storage.rational(document.get("margin"))
        certificate = CopositivityProof._unchecked(A, member(document, "proof", list), margin)
    else:
        terms = []
        for k, term in enumerate(member(document, "terms", list)):
            vector = reader.row(member(term, "vector", list), A.nrows(), f"the vector of term {k}")
            terms.append((reader.number(term.get("coefficient")), vector))
        certificate = CPFactorization._unchecked(A, terms, method)
        if tolerance:  # the file holds the matrix that was asked about, and the terms give the one near it
            ring = certificate._ring()
            total, denominator = weighted_sum(certificate._coefficients, certificate._points, A.nrows(), ring, budget)
            entries = [[ring(x) / denominator for x in row] for row in total]
            M = from_rows(entries, QQ if all(x in QQ for row in entries for x in row) else ring)
            certificate = CPFactorization._unchecked(frozen(M), terms, method)._near(A, tolerance)
        if document["kind"] == "rank":
            certificate = CPRankProof._unchecked(certificate, member(document, "lower", list))
    if not A.is_symmetric():
        raise InvalidCertificate("the matrix is not symmetric")
    certificate._checked(budget)
    if isinstance(certificate, CPRankProof) and repr(member(document, "bounds", list)) != repr([*certificate.bounds()]):
        raise InvalidCertificate("it proves the bounds {} and {}, and states others".format(*certificate.bounds()))
    return certificate._embedded() if reader.ring is AA and reader.field not in (QQ, AA) else certificate


def load_certificate(path: Any, *, timeout: float | None = None, progress: bool | None = None) -> Any:
    """Read a certificate of any kind that ``save`` wrote, and verify it.

    Raises ``InvalidCertificate`` if it is no proof, and a plain ``ValueError`` if the file is not a certificate.
    """
    data = Path(path).expanduser().read_bytes()
    with Budget(timeout, progress) as budget:
        return from_document(storage.loads(data, KINDS), budget)
