"""What a search finds, before it is lifted and verified."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...algebra.matrices import Rows

Terms = list[tuple[Any, tuple[Any, ...]]]


class Finding(NamedTuple):
    """A witness; or the terms of a factorization; or neither, if a theorem says that a factorization exists.

    It becomes a certificate only once it has been checked.
    """

    method: str
    terms: Terms | None = None
    witness: Rows | None = None


Search = Iterator[Finding | None]
