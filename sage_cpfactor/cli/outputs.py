"""Where ``--output`` puts its certificates."""

import os
import zlib
from collections import Counter
from pathlib import Path

from ..certificates.loading import KINDS
from ..certificates.storage import FORMAT
from ..certificates.typesetting import LATEX_OPENING
from ..runtime.files import is_stream
from .terminal import say


def _certificate_name(file: str) -> str:
    """A name that the ending would make too long keeps its start, and a checksum."""
    name = os.fsencode("stdin" if file == "-" else Path(file).name)
    stem = os.fsdecode(name) if len(name) <= 238 else f"{name[:229].decode(errors='ignore')}.{zlib.crc32(name):08x}"
    return f"{stem}.certificate.json"


def outputs(output: str | None, files: list[str], others: list[str | None]) -> list[Path]:
    """Where each certificate goes. This is settled before any work, so that no result is lost and no input replaced.

    The ``others`` are the further files that the command writes.
    """
    paths = [] if output is None else [Path(output)]
    if output is not None and (len(files) > 1 or paths[0].is_dir() or output.endswith(os.sep)):
        if paths[0].is_file():
            raise ValueError(f"--output must be a folder here, but {output} is a file")
        paths[0].mkdir(exist_ok=True)
        paths = [paths[0] / _certificate_name(name) for name in files]
    written = [*paths, *(Path(name) for name in others if name)]
    uses = Counter(path.resolve() for path in written) + Counter({Path(name).resolve() for name in files})
    for path in written:
        if uses[path.resolve()] > 1:
            raise ValueError(f"{path} would be overwritten, as it is named twice")
        if not path.parent.is_dir():
            raise ValueError(f"{path} cannot be written: there is no folder {path.parent}")
    for path in paths:
        if is_stream(path):
            continue
        if path.is_file() and not _is_replaceable(path):
            raise ValueError(f"{path} would be overwritten, and is not a certificate: name another file, or remove it")
        if path.suffix.lower() not in ("", ".json", ".tex"):
            say(f"{path} will hold JSON, despite its name: a certificate is JSON, or LaTeX if named *.tex")
    return paths


def _is_replaceable(path: Path) -> bool:
    """Whether a file is empty or an earlier proof, rather than a matrix or a paper that was named by mistake."""
    with open(path, "rb") as file:
        head = file.read(200).decode(errors="replace")
    is_json = f'"{FORMAT}"' in head and any(f'"kind": "{kind}"' in head for kind in KINDS)
    return not head or is_json or head.startswith(LATEX_OPENING)
