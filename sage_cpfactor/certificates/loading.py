"""The table of the kinds of certificate, and how a file becomes one. Reading one verifies it."""

from pathlib import Path
from typing import Any

from .._sage import AA, QQ
from ..errors import InvalidCertificate
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from . import storage
from .base import Certificate, Opening
from .copositivity import CopositivityProof
from .factorization import CPFactorization
from .optima.conic import ConicOptimum
from .optima.optimum import Optimum
from .rank import CPRankProof
from .storage import Document
from .witness import SeparatingWitness

_CLASSES: list[type[Certificate]] = [
    CPFactorization,
    SeparatingWitness,
    CopositivityProof,
    CPRankProof,
    Optimum,
    ConicOptimum,
]
KINDS = {cls._KIND: cls for cls in _CLASSES}
_VERSIONS = {cls._KIND: cls._VERSIONS for cls in _CLASSES}

_LONGEST_METHOD = 500  # characters: the name of a method is printed, so a file may not fill the screen with it


def from_bytes(data: bytes, budget: Budget) -> Certificate:
    return from_document(storage.loads(data, _VERSIONS), budget)


def from_document(document: Any, budget: Budget) -> Certificate:
    storage.checked(document, _VERSIONS)
    return interruptible(lambda: _read(document, budget), budget, quick=document.get("field") == "QQ")


def _read(document: Document, budget: Budget) -> Certificate:
    cls, reader = KINDS[document["kind"]], storage.Reader(document, budget)
    opening = _opening(cls, document, reader)
    certificate = cls._from_document(document, reader, opening)
    if not opening.matrix.is_symmetric():
        raise InvalidCertificate("the matrix is not symmetric")
    certificate._checked(budget)
    if (flaw := certificate._misstatement(document)) is not None:
        raise InvalidCertificate(flaw)
    return certificate._embedded() if reader.ring is AA and reader.field not in (QQ, AA) else certificate


def _opening(cls: type[Certificate], document: Document, reader: storage.Reader) -> Opening:
    method = document.get("method")
    if method is not None and not (isinstance(method, str) and method.isprintable() and len(method) <= _LONGEST_METHOD):
        raise ValueError('"method" must be one short line of text')
    tolerance = storage.rational(document.get("tolerance", "0"))
    if "tolerance" in document:
        if not cls._MAY_HAVE_TOLERANCE:
            raise ValueError(f"a {cls._KIND!r} cannot have a tolerance")
        if tolerance <= 0 or document["version"] < storage.TOLERANCE_VERSION:
            raise ValueError(f"a tolerance must be positive, and needs version {storage.TOLERANCE_VERSION}")
    return Opening(reader.matrix(document, "matrix"), method, tolerance)


def load_certificate(path: Any, *, timeout: float | None = None, progress: bool | None = None) -> Any:
    """Read a certificate of any kind that ``save`` wrote, and verify it.

    Raises ``InvalidCertificate`` if it is no proof, and a plain ``ValueError`` if the file is not a certificate.

    INPUT:

    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
    """
    data = Path(path).expanduser().read_bytes()
    with Budget(timeout, progress) as budget:
        return from_bytes(data, budget)
