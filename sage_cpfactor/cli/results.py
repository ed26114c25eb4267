"""The outcome for one matrix as a line of JSON, and the results file that collects such lines."""

import hashlib
import json
import os
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from .._sage import AA, QQ, ZZ, Matrix, Scalar
from ..algebra.embeddings import over
from ..certificates import loading, storage
from ..certificates.base import Certificate
from ..certificates.factorization import CPFactorization
from ..certificates.storage import Document, member
from ..certificates.witness import SeparatingWitness
from ..errors import NoIntegralFactorization, Undecided
from ..integral.rounding import integral_factorization
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible
from ..runtime.parallel import attempt
from .terminal import explain

_VERSIONS = (1, 2)  # that a line can have
_NO_INTEGRAL = "no integral factorization"


class Source(NamedTuple):
    """A file, and the name of one of its matrices if it has several."""

    file: str
    name: str = ""

    def __str__(self) -> str:
        return f"{self.file}: matrix {self.name}" if self.name else self.file


def certificate_of(outcome: Any) -> Certificate | None:
    if isinstance(outcome, NoIntegralFactorization):
        return outcome.factorization
    return outcome if isinstance(outcome, Certificate) else None


def verdict_of(outcome: Any) -> str:
    if isinstance(outcome, Certificate):
        return outcome._claim()
    if isinstance(outcome, NoIntegralFactorization):
        return _NO_INTEGRAL
    return "undecided" if isinstance(outcome, Undecided) else "error"


def to_line(source: Source, outcome: Any, integral: bool, tolerance: Scalar) -> str:
    document = storage.header("result", tolerance=tolerance) | {"file": source.file}
    if source.name:
        document["name"] = source.name
    document |= {"integral": integral, "verdict": verdict_of(outcome)}
    if (certificate := certificate_of(outcome)) is not None:
        document["certificate"] = certificate._document()
    # How far an undecided search got depends on the clock, and these lines are the same on every run.
    if isinstance(outcome, Exception) and not isinstance(outcome, Undecided):
        document["reason"] = outcome.args[0] if certificate is not None else explain(outcome)
    return json.dumps(document) + "\n"


def _key(source: Source, integral: bool, tolerance: Any, rows: list[list[Any]] | None) -> bytes:
    """An irrational matrix has no ``rows`` here, since it can be written over many fields."""
    return hashlib.sha256(json.dumps([*source, integral, tolerance, rows]).encode()).digest()


def _is_about(certificate: Any, A: Matrix, budget: Budget) -> bool:
    B = certificate._A if certificate._target is None else certificate._target
    return B.nrows() == A.nrows() and interruptible(lambda: over(AA, B) == A, budget)


class ResultsFile:
    """An append-only file of results. A matrix counts as finished if it was decided, and its file still holds it.

    An answer for one tolerance is none for another.
    """

    def __init__(self, path: str, integral: bool, tolerance: Scalar) -> None:
        self._integral, self._tolerance = integral, tolerance
        self._offsets: dict[bytes, int] = {}
        self._file = Path(path).open("a+b")  # noqa: SIM115  (closed by close())
        self._file.seek(0)
        line, offset = b"\n", 0
        openings = [json.dumps(storage.header("result", version))[:-1].encode() for version in _VERSIONS]
        for number, line in enumerate(self._file, 1):
            try:
                self._note(storage.loads(line, {"result": _VERSIONS}), offset)
            except ValueError as error:
                # A kill may have cut a line short. Anything else means that this file is not ours to write to.
                if not any(opening.startswith(line.strip()[: len(opening)]) for opening in openings):
                    self.close()
                    raise ValueError(f"{path} is not a results file: line {number}: {error}") from None
            offset += len(line)
        self._separator = b"" if line.endswith(b"\n") else b"\n"

    def _note(self, document: Document, offset: int) -> None:
        if "certificate" in document:
            rows = member(document["certificate"], "matrix", list)
            source = Source(member(document, "file", str), member(document, "name", str) if "name" in document else "")
            integral, tolerance = member(document, "integral", bool), document["certificate"].get("tolerance", "0")
            is_rational = document["certificate"].get("field") == "QQ"
            self._offsets[_key(source, integral, tolerance, rows if is_rational else None)] = offset

    def finished(self, source: Source, A: Matrix, timeout: float | None) -> Any:
        """The stored outcome for this matrix, with its certificate verified again; None if there is none."""
        rows = [[str(x) for x in row] for row in A.rows()] if A.base_ring() is QQ else None
        offset = self._offsets.get(_key(source, self._integral, str(self._tolerance), rows))
        if offset is None:
            return None
        self._file.seek(offset)
        document = json.loads(self._file.readline())
        try:
            with Budget() as budget:
                certificate = loading.from_document(document["certificate"], budget)
            if not isinstance(certificate, CPFactorization | SeparatingWitness):
                return None
            if rows is None and attempt(partial(_is_about, certificate), A, timeout) is not True:
                return None
            if self._integral and isinstance(certificate, CPFactorization):
                if document.get("verdict") == _NO_INTEGRAL:  # which has no certificate, so the search must run again
                    outcome = attempt(lambda A, budget: integral_factorization(A, False, budget), A, timeout)
                    return outcome if isinstance(outcome, NoIntegralFactorization) else None
                integral = certificate._is_integral() and all(c in ZZ for c in certificate.coefficients())
                return certificate if integral else None
        except ValueError:
            return None
        return certificate

    def append(self, source: Source, outcome: Any) -> None:
        self._file.write(self._separator + to_line(source, outcome, self._integral, self._tolerance).encode())
        self._file.flush()
        self._separator = b""

    def close(self) -> None:
        with self._file:
            if os.path.isfile(self._file.name):
                os.fsync(self._file.fileno())
