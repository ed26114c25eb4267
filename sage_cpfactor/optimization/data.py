"""The numbers of one program, as rationals."""

from collections.abc import Callable, Sequence
from typing import Any

from .._sage import QQ, Matrix, Scalar
from ..display import brief
from ..errors import warn_caller
from ..reading.values import RoundedInputWarning, Rounding, exact_numbers, symmetric_matrix
from ..runtime.budget import Budget


class Data:
    """It warns once, at the first float that was probably rounded."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self._has_warned = budget, False

    def number(self, value: Any, place: str) -> Scalar:
        return self._numbers([value], lambda _: place)[0]

    def vector(self, values: Sequence[Any], name: str) -> list[Scalar]:
        return self._numbers(values, lambda k: f"{name}[{k}]")

    def table(self, rows: Sequence[Sequence[Any]], name: str) -> list[list[Scalar]]:
        return [self.vector(row, f"{name}[{i}]") for i, row in enumerate(rows)]

    def symmetric_matrix(self, value: Any, name: str) -> Matrix:
        try:
            M = symmetric_matrix(value, self.budget, warn=lambda note, _: self._warn(f"in {name}, {note}"))
        except (TypeError, ValueError) as error:
            raise (TypeError if isinstance(error, TypeError) else ValueError)(f"in {name}, {error}") from None
        if M.base_ring() is not QQ or not M.nrows():
            raise ValueError(f"{name} must have rational entries, and at least one")
        return M

    def _numbers(self, values: Sequence[Any], place: Callable[[int], str]) -> list[Scalar]:
        numbers = exact_numbers(values, place, self.budget, limited=True, on_rounding=self._rounded)
        for k, x in enumerate(numbers):
            if x.parent() is not QQ:
                found = f"{place(k)} is {brief(values[k])}"
                raise ValueError(f"{found}, which is irrational: a program must have rational data")
        return numbers

    def _rounded(self, rounding: Rounding) -> None:
        self._warn(
            f"{rounding.place} is {brief(rounding.numeral)}, which was probably rounded; the answer is about the "
            "rounded program. Give exact numbers, such as 1/3, to avoid this"
        )

    def _warn(self, note: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            warn_caller(note, RoundedInputWarning)
