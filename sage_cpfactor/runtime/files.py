"""Write a file so that nothing is lost."""

import os
import re
import secrets
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from .signals import unshielded


def write_text(path: Any, text: str) -> None:
    """Replace the file in one step, so that a kill or a full disk leaves the previous one whole.

    A device, a pipe or an open descriptor such as ``/dev/stdout`` is written to, and not replaced.
    """
    target = Path(path).expanduser()
    try:
        if not is_stream(target):
            return _replace(target.resolve(), text)
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()  # what was printed before comes first
        link = _descriptor(target)
        with unshielded():
            if link is not None and link.parent == Path("/dev/fd").resolve():  # our own: share its position
                with open(int(link.name), "w", encoding="utf-8", closefd=False) as file:
                    file.write(text)
            else:
                with open(target, "a", encoding="utf-8") as file:
                    file.write(text)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def is_stream(path: Path) -> bool:
    """Whether this is something other than a file that could be read back and replaced."""
    return _descriptor(path) is not None or (path.exists() and not path.is_file())


def _descriptor(path: Path) -> Path | None:
    """The open descriptor that the path names through any links, such as ``/proc/1234/fd/1``."""
    for _ in range(40):
        link = path.parent.resolve() / path.name
        if re.fullmatch(r"/(dev|proc/[0-9]+(/task/[0-9]+)?)/fd/[0-9]+", str(link)):
            return link
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _replace(target: Path, text: str) -> None:
    temporary = target.with_name(f".{secrets.token_hex(6)}.tmp")
    try:
        with open(temporary, "x", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            temporary.chmod(target.stat().st_mode)
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def set_aside(path: Path) -> Path:
    """Rename a file to the first free name among ``NAME.1.kept``, ``NAME.2.kept``, ..., and return that."""
    stem = os.fsencode(path.name)[:230].decode(errors="ignore")
    kept = next(name for k in count(1) if not os.path.lexists(name := path.with_name(f"{stem}.{k}.kept")))
    return path.rename(kept)
