"""What a search finds, before it is lifted and verified."""

from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

from ...algebra.matrices import Rows

Terms = list[tuple[Any, tuple[Any, ...]]]


class Finding(NamedTuple):
    """A witness, or the terms of a factorization. Nothing in it is trusted until it has been checked.

    The terms leave out the blocks of indices that are completely positive ``by_theorem``.
    """

    method: str
    terms: Terms | None = None
    witness: Rows | None = None
    by_theorem: tuple[list[int], ...] = ()


Search = Iterator[Finding | None]


def outcome(search: Search) -> Generator[None, None, Finding | None]:
    """Run one search as a part of another, and return its first finding, or None if it gives up."""
    for finding in search:
        if finding is not None:
            return finding
        yield None
    return None
