"""Save a walk, also as it runs, and load it. Reading one checks every step again."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._sage import AA
from ..algebra.embeddings import over
from ..certificates import storage
from ..certificates.storage import Document, member
from ..errors import warn_caller
from ..runtime.budget import Budget
from ..runtime.files import is_stream, set_aside, write_text
from ..runtime.signals import shield_in_thread, unshielded
from .perfect import CopPerfectMatrix

_VERSIONS = {"walk": (1, 2)}


def save(walker: Any, path: Any) -> None:
    with shield_in_thread():
        write_text(path, storage.dumps(to_document(walker)))


def load(cls: Any, path: Any, pivot: Callable[..., Any] | None, budget: Budget) -> Any:
    with unshielded():
        data = Path(path).expanduser().read_bytes()
    return from_document(cls, storage.loads(data, _VERSIONS), pivot, budget)


def run_saving(walker: Any, path: Any, interval: float, budget: Budget) -> Any:
    """Run the walk to its certificate. Save it every ``interval`` seconds, and whenever it stops."""
    _protect(Path(path).expanduser(), walker)
    save(walker, path)  # so that a bad path shows now, and not after hours
    saved, due = len(walker._steps), time.monotonic() + interval
    try:
        while (certificate := walker._advance(budget)) is None:
            if time.monotonic() >= due:
                save(walker, path)
                saved, due = len(walker._steps), time.monotonic() + interval
    finally:
        if saved < len(walker._steps):
            save(walker, path)
    return certificate


def to_document(walker: Any) -> Document:
    A = [row.list() for row in walker._A.rows()]
    writer = storage.Writer(A)
    vertices, steps = {walker._start: 0}, []
    for k, step in enumerate(walker._steps, 1):
        steps.append({"from": vertices[step.P], "length": str(step.length), "ray": writer.rows(step.R.rows())})
        vertices.setdefault(step.N, k)
    return storage.header("walk") | {
        "pivot": walker._pivot if isinstance(walker._pivot, str) else "custom",
        "seed": writer.number(walker._seed),
        "algorithm": walker._algorithm,
        "field": writer.field,
        "matrix": writer.rows(A),
        "start": writer.rows(walker._start.matrix().rows()),
        "steps": steps,
    }


def _protect(path: Path, walker: Any) -> None:
    """Rename the file at the path, and warn, unless the walker has all that it holds."""
    if is_stream(path) or not path.exists() or not path.stat().st_size:
        return
    with suppress(ValueError, PermissionError), open(path, "rb") as file:
        head = file.read(200)
        if b'"walk"' in head:
            saved, own = storage.loads(head + file.read(), _VERSIONS), to_document(walker)
            if saved == own | {"steps": own["steps"][: len(member(saved, "steps", list))]}:
                return
    kept = set_aside(path.resolve())
    warn_caller(f"{path} is not a checkpoint of this walk so far, and was kept as {kept.name}", UserWarning)


def from_document(cls: Any, document: Document, pivot: Callable[..., Any] | None, budget: Budget) -> Any:
    reader = storage.Reader(document, budget)
    rule = member(document, "pivot", str)
    if (rule == "custom") != callable(pivot):
        raise ValueError(
            "this walk has a pivot function, which files do not hold: pass it again, as load(path, pivot=...)"
            if rule == "custom"
            else f"this walk has its own pivot rule, {rule!r}: load it without pivot="
        )
    A = reader.matrix(document, "matrix")
    if reader.ring is AA:
        A = over(AA, A)
    seed = reader.number(member(document, "seed", str)).floor()
    start = CopPerfectMatrix._of(reader.matrix(document, "start", A.nrows()), budget)
    walker = cls(A, start=start, pivot=pivot or rule, seed=seed, algorithm=member(document, "algorithm", str))
    vertices = [start]
    for k, step in enumerate(member(document, "steps", list), 1):
        budget.report("checkpoint", f"checking step {k}")
        try:
            origin, length = member(step, "from", int), reader.number(member(step, "length", str))
            if not 0 <= origin < k or not (rule == "breadth_first" or origin == k - 1):
                raise ValueError("it does not start where the walk has been")
            P, R = vertices[origin], reader.matrix(step, "ray", A.nrows())
            ray, end = P._extreme_ray(R, budget), P.matrix() + length * R
            N = CopPerfectMatrix._of(end, budget)
            if length <= 0 or N.matrix() != end or list(map(list, R)) != ray or (A * R).trace() >= 0:
                raise ValueError("it is not an improving edge")
            walker._record(P, ray, length, N)
        except ValueError as error:
            raise ValueError(f"step {k} of the saved walk is damaged: {error}") from None
        vertices.append(N)
    return walker
