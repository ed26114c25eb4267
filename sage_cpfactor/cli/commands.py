"""``cpfactor verify``, ``rank``, ``copositive``, ``minimum`` and ``optimize``."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..certificates import loading, reasons
from ..certificates.optima import statements
from ..copositivity import copositive_minimum, copositivity_proof, is_copositive, standard_quadratic_minimum
from ..decide import cp_rank_bounds
from ..display import plural
from ..errors import InvalidCertificate, NotCompletelyPositive, NotCopositive, Undecided
from ..optimization.solving import quadratic_program
from ..reading import programs
from ..runtime.budget import Budget
from .outputs import outputs
from .terminal import DECIDED, INVALID, UNDECIDED, explain, read, say


def show(options: Namespace, document: dict[str, Any], text: str) -> None:
    print(json.dumps(document) if getattr(options, "json", False) else text)


def verify(options: Namespace) -> int:
    data = sys.stdin.buffer.read() if options.file == "-" else Path(options.file).read_bytes()
    try:
        with Budget(options.timeout) as budget:
            certificate = loading.from_bytes(data, budget)
    except InvalidCertificate as error:
        show(options, {"valid": False, "reason": str(error)}, f"invalid: {error}")
        return INVALID
    words, members = certificate._conclusion()
    show(options, {"valid": True} | members, f"valid: {words}")
    return DECIDED


def rank(options: Namespace) -> int:
    output = _output(options)
    try:
        (lower, upper), proof = cp_rank_bounds(read(options.file), certificate=True, timeout=options.timeout)
        document = {"verdict": "completely positive", "lower": int(lower), "upper": int(upper)}
        text = reasons.text(proof, "which --output saves." if output is None else f"which is in {output}.")
    except NotCompletelyPositive as error:
        proof, document = error.witness, {"verdict": "not completely positive"}
        text = f"not completely positive, so it has no cp-rank\n{proof}"
    if output is not None:  # before printing, which ends the process if nobody reads on
        proof.save(output)
    show(options, document | {"certificate": proof._document()} if options.json else document, text)
    return DECIDED


def copositive(options: Namespace) -> int:
    output, B, v = _output(options), read(options.file), None
    if output is None:
        _, v = is_copositive(B, strict=options.strict, certificate=True, timeout=options.timeout)
    else:
        try:
            copositivity_proof(B, strict=options.strict, timeout=options.timeout).save(output)
        except NotCopositive as error:
            v = error.vector
            say(f"{output} was not written, as there is no proof")
    verdict = "not " * (v is not None) + "strictly " * options.strict + "copositive"
    if v is None:
        show(options, {"verdict": verdict}, verdict)
    else:
        document = {"verdict": verdict, "vector": [str(x) for x in v], "value": str(v * B * v)}
        show(options, document, f"{verdict}: B[v] = {v * B * v} for v = {v}")
    return DECIDED


def minimum(options: Namespace) -> int:
    if options.simplex:
        return _on_simplex(options)
    if options.output is not None:
        raise ValueError("--output saves the proof of a minimum on the simplex, and so needs --simplex")
    if options.gap is not None:
        raise ValueError("--gap is for a minimum on the simplex, and so needs --simplex")
    least, vectors = copositive_minimum(read(options.file), timeout=options.timeout)
    lines = [f"copositive minimum {least}, at {plural(len(vectors), 'vector')}:", *(f"  {v}" for v in vectors)]
    show(options, {"minimum": str(least), "vectors": [[str(x) for x in v] for v in vectors]}, "\n".join(lines))
    return DECIDED


def _on_simplex(options: Namespace) -> int:
    output, Q, gap = _output(options), read(options.file), options.gap or 0
    value, x, *proofs = standard_quadratic_minimum(Q, certificate=bool(output or gap), gap=gap, timeout=options.timeout)
    document = {"minimum": str(value), "point": [str(entry) for entry in x]}
    text = f"minimum {value} on the standard simplex, at x = {x}"
    if gap:
        lower = Q[0, 0] - proofs[0].matrix()[0, 0]
        document["lower"] = str(lower)
        if lower != value:
            text = f"minimum between {lower} and {value} on the standard simplex, with the latter at x = {x}"
    if output is not None:
        proofs[0].save(output)
    show(options, document, text)
    return DECIDED


def optimize(options: Namespace) -> int:
    """At the deadline, what has been proved is still shown and saved."""
    output, status = _output(options), DECIDED
    program = programs.of_stream(sys.stdin.buffer, "-") if options.file == "-" else programs.read_program(options.file)
    try:
        found = quadratic_program(**program, gap=options.gap, timeout=options.timeout)
    except Undecided as error:
        if error.best is None:
            raise
        say(explain(error))
        found, status = error.best, UNDECIDED
    if output is not None:
        found.save(output)
    document: dict[str, Any] = {"verdict": "undecided" if status == UNDECIDED else statements.verdict(found)}
    if options.json:
        certificate = found._document()
        document |= dict(zip(("lower", "upper"), certificate["bounds"]))
        document |= {key: certificate.get(key) for key in ("variables", "point", "ray")} | {"certificate": certificate}
    text = statements.text(found, whole=False, whole_point=True)
    show(options, document, f"undecided\n{text}" if status == UNDECIDED else text)
    return status


def _output(options: Namespace) -> Path | None:
    return next(iter(outputs(options.output, [options.file], [])), None)
