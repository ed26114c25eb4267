"""``cpfactor verify``, ``copositive`` and ``minimum``."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..certificates import loading, storage
from ..certificates.factorization import CPFactorization
from ..copositivity import copositive_minimum, is_copositive
from ..display import plural
from ..errors import InvalidCertificate
from ..runtime.budget import Budget
from .terminal import DECIDED, INVALID, read


def show(options: Namespace, document: dict[str, Any], text: str) -> None:
    print(json.dumps(document) if getattr(options, "json", False) else text)


def verify(options: Namespace) -> int:
    data = sys.stdin.buffer.read() if options.file == "-" else Path(options.file).read_bytes()
    try:
        with Budget(options.timeout) as budget:
            certificate = loading.from_document(storage.loads(data, loading.KINDS), budget)
    except InvalidCertificate as error:
        show(options, {"valid": False, "reason": str(error)}, f"invalid: {error}")
        return INVALID
    verdict = ("" if isinstance(certificate, CPFactorization) else "not ") + "completely positive"
    show(
        options,
        {"valid": True, "verdict": verdict},
        f"valid: the matrix of order {certificate._A.nrows()} is {verdict}",
    )
    return DECIDED


def copositive(options: Namespace) -> int:
    B = read(options.file)
    holds, v = is_copositive(B, strict=options.strict, certificate=True, timeout=options.timeout)
    verdict = "not " * (not holds) + "strictly " * options.strict + "copositive"
    if holds:
        show(options, {"verdict": verdict}, verdict)
    else:
        document = {"verdict": verdict, "vector": [str(x) for x in v], "value": str(v * B * v)}
        show(options, document, f"{verdict}: B[v] = {v * B * v} for v = {v}")
    return DECIDED


def minimum(options: Namespace) -> int:
    least, vectors = copositive_minimum(read(options.file), timeout=options.timeout)
    lines = [f"copositive minimum {least}, at {plural(len(vectors), 'vector')}:", *(f"  {v}" for v in vectors)]
    show(options, {"minimum": str(least), "vectors": [[str(x) for x in v] for v in vectors]}, "\n".join(lines))
    return DECIDED
