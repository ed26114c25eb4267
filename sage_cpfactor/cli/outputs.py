"""Where ``--output`` puts its certificates."""

import os
import re
import zlib
from collections import Counter
from pathlib import Path

from ..certificates.loading import KINDS
from ..certificates.storage import FORMAT
from ..runtime.files import is_stream
from .terminal import say


def _certificate_name(file: str, part: str = "") -> str:
    """A name that the ending would make too long keeps its start, and a checksum."""
    name = os.fsencode(("stdin" if file == "-" else Path(file).name) + (part and f".{part}"))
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
    return _checked(paths, files, others)


def outputs_of_parts(output: str, file: str, names: list[str], taken: list[str]) -> list[Path]:
    """The same for a file with several matrices of these ``names``. The ``taken`` paths must be left alone."""
    folder = Path(output)
    if not folder.is_dir() and (folder.exists() or folder.suffix.lower() in (".json", ".tex")):
        raise ValueError(f"{file} holds {len(names)} matrices, so --output must be a folder, and {output} is none")
    folder.mkdir(exist_ok=True)
    # A name comes from the file, so it may hold a slash, or differ from another only in what a disk ignores.
    if not all(re.fullmatch(r"[\w.-]+", name, re.ASCII) for name in names) or len({*map(str.lower, names)}) < len(
        names
    ):
        names = [str(k + 1) for k in range(len(names))]
    return _checked([folder / _certificate_name(file, name) for name in names], taken, [])


def _checked(paths: list[Path], files: list[str], others: list[str | None]) -> list[Path]:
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
    is_latex = any(head.startswith(cls._LATEX_OPENING) for cls in KINDS.values())
    return not head or is_json or is_latex
