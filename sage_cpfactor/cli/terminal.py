"""What the commands share: exit statuses, messages, and reading a file or standard input."""

import sys

from .._sage import Matrix
from ..reading.sources import Contents, of_file, of_stream

DECIDED, INVALID, BAD_INPUT, UNDECIDED, INTERRUPTED = 0, 1, 2, 3, 130


def printable(text: str) -> str:
    """Text from a user, such as a file name, with anything that a terminal would act on escaped."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def say(message: str) -> None:
    print(f"cpfactor: {printable(message)}", file=sys.stderr, flush=True)


def explain(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or type(error).__name__


def contents(name: str) -> Contents:
    return of_stream(sys.stdin.buffer) if name == "-" else of_file(name)


def read(name: str) -> Matrix:
    return contents(name).one("this command takes a file with one")
