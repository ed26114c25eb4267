"""The matrices in a text or a file."""

import os

from .._sage import Matrix
from .text.forms import parse_matrix, read_matrix

__all__ = ["parse_matrices", "parse_matrix", "read_matrices", "read_matrix"]


def parse_matrices(text: str) -> list[Matrix]:
    """Return the list of the matrices that ``text`` holds."""
    return [parse_matrix(text)]


def read_matrices(path: str | os.PathLike[str]) -> list[Matrix]:
    """Return the list of the matrices in the file at ``path``."""
    return [read_matrix(path)]
