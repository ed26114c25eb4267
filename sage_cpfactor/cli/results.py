"""The outcome for one matrix as a line of JSON, and the results file that collects such lines."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from .._sage import ZZ, Matrix, Scalar
from ..certificates import documents, loading, storage
from ..certificates.base import Certificate
from ..certificates.factorization import CPFactorization
from ..certificates.storage import Document, member
from ..errors import NoIntegralFactorization, Undecided
from ..integral.rounding import integral_factorization
from ..runtime.budget import Budget
from ..runtime.parallel import attempt
from .terminal import explain

_NO_INTEGRAL = "no integral factorization"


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


def to_line(name: str, outcome: Any, integral: bool, tolerance: Scalar) -> str:
    document = storage.header("result") | {"file": name, "integral": integral, "verdict": verdict_of(outcome)}
    document = documents.within(tolerance, document)
    if (certificate := certificate_of(outcome)) is not None:
        document["certificate"] = certificate._document()
    # How far an undecided search got depends on the clock, and these lines are the same on every run.
    if isinstance(outcome, Exception) and not isinstance(outcome, Undecided):
        document["reason"] = outcome.args[0] if certificate is not None else explain(outcome)
    return json.dumps(document) + "\n"


def _key(name: str, integral: bool, tolerance: Any, rows: list[list[Any]]) -> bytes:
    return hashlib.sha256(json.dumps([name, integral, tolerance, rows]).encode()).digest()


class ResultsFile:
    """An append-only file of results. A file counts as finished if it was decided, and still holds that matrix.

    An answer for one tolerance is none for another.
    """

    def __init__(self, path: str, integral: bool, tolerance: Scalar) -> None:
        self._integral, self._tolerance = integral, tolerance
        self._offsets: dict[bytes, int] = {}
        self._file = Path(path).open("a+b")  # noqa: SIM115  (closed by close())
        self._file.seek(0)
        line, offset = b"\n", 0
        openings = [json.dumps(storage.header("result") | {"version": k})[:-1].encode() for k in storage.VERSIONS]
        for number, line in enumerate(self._file, 1):
            try:
                self._note(storage.loads(line, ("result",)), offset)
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
            name, integral = member(document, "file", str), member(document, "integral", bool)
            self._offsets[_key(name, integral, document["certificate"].get("tolerance", "0"), rows)] = offset

    def finished(self, name: str, A: Matrix, timeout: float | None) -> Any:
        """The stored outcome for this file, with its certificate verified again; None if there is none."""
        offset = self._offsets.get(
            _key(name, self._integral, str(self._tolerance), [[str(x) for x in row] for row in A.rows()])
        )
        if offset is None:
            return None
        self._file.seek(offset)
        document = json.loads(self._file.readline())
        try:
            with Budget() as budget:
                stored = storage.checked(document["certificate"], ("factorization", "witness"))
                certificate = loading.from_document(stored, budget)
            if self._integral and isinstance(certificate, CPFactorization):
                if document.get("verdict") == _NO_INTEGRAL:  # which has no certificate, so the search must run again
                    outcome = attempt(lambda A, budget: integral_factorization(A, False, budget), A, timeout)
                    return outcome if isinstance(outcome, NoIntegralFactorization) else None
                integral = certificate._is_integral() and all(c in ZZ for c in certificate.coefficients())
                return certificate if integral else None
        except ValueError:
            return None
        return certificate

    def append(self, name: str, outcome: Any) -> None:
        self._file.write(self._separator + to_line(name, outcome, self._integral, self._tolerance).encode())
        self._file.flush()
        self._separator = b""

    def close(self) -> None:
        with self._file:
            if os.path.isfile(self._file.name):
                os.fsync(self._file.fileno())
