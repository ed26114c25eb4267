"""The exceptions, and how warnings are issued."""

import inspect
import warnings
from typing import Any


class Undecided(Exception):
    """The time, the steps or the memory ran out before there was a proof. This says nothing about the matrix.

    After a search for an optimum, ``best`` is an ``Optimum`` with what has been proved, if anything has.
    """

    best: Any = None


class NotCompletelyPositive(ValueError):
    """The matrix has no cp-factorization, and ``witness``, a ``SeparatingWitness``, proves it."""

    def __init__(self, witness: Any) -> None:
        super().__init__(witness)
        self.witness = witness

    def __str__(self) -> str:
        return f"the matrix is {self.witness._statement()}; the proof is in this exception's .witness"


class NotCopositive(ValueError):
    """The matrix is not copositive, or not strictly so if that was asked, and ``vector`` shows it."""

    def __init__(self, message: str, vector: Any) -> None:
        super().__init__(message, vector)
        self.vector = vector

    def __str__(self) -> str:
        return str(self.args[0])


class InvalidCertificate(ValueError):
    """A certificate is well formed, but does not prove what it claims."""


class NoIntegralFactorization(ValueError):
    """The matrix is completely positive, as ``factorization`` proves, but is no sum of v v^T with integer v >= 0."""

    def __init__(self, reason: str, factorization: Any) -> None:
        super().__init__(reason, factorization)
        self.factorization = factorization

    def __str__(self) -> str:
        return f"the matrix is completely positive, but {self.args[0]}"


def warn_caller(message: str, category: type[Warning]) -> None:
    """Issue a warning at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
