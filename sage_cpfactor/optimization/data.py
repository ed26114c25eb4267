"""The numbers of one question, as rationals."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._sage import QQ, Matrix, Scalar
from ..display import brief
from ..errors import warn_caller
from ..reading.values import RoundedInputWarning, Rounding, exact_numbers, symmetric_matrix
from ..runtime.budget import Budget


class Rules(NamedTuple):
    """What a question allows in its expressions, and the words that end an error about each."""

    degree: int
    beyond_degree: str
    if_irrational: str
    if_no_polynomial: str
    ignores_assumptions: bool  # on symbols. Otherwise those that would change the answer are refused


OF_PROGRAMS = Rules(
    degree=2,
    beyond_degree="an objective may have degree 2, and a constraint 1",
    if_irrational="a program must have rational data",
    if_no_polynomial="write it with sums, products and whole powers",
    ignores_assumptions=False,
)


class Data:
    """It warns once, at the first float that was probably rounded."""

    def __init__(self, budget: Budget, rules: Rules = OF_PROGRAMS) -> None:
        self.budget, self.rules, self._has_warned = budget, rules, False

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
                raise ValueError(f"{found}, which is irrational: {self.rules.if_irrational}")
        return numbers

    def _rounded(self, rounding: Rounding) -> None:
        self._warn(
            f"{rounding.place} is {brief(rounding.numeral)}, which was probably rounded; the answer is about the "
            "rounded data. Give exact numbers, such as 1/3, to avoid this"
        )

    def _warn(self, note: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            warn_caller(note, RoundedInputWarning)
