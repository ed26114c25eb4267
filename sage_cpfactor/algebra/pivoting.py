"""Fraction-free elimination of a symmetric matrix, one index at a time, over any real field.

Q is symmetric. For a support S with Q_SS positive definite and an index j outside S, let u be the vector with
u_j = D = det Q_SS, zeros elsewhere outside S, and (Qu)_S = 0. Column j of the table of S holds u_i in the rows of S,
and (Qu)_i in the other rows. These are integers if Q is integral, and Q[u] is D times the column's entry j.
"""

from collections.abc import Callable, Iterable
from operator import floordiv, truediv
from typing import Any, NamedTuple

from gmpy2 import divexact, mpz

from .matrices import Rows

Spend = Callable[[float], None]

_DIVISIONS: dict[type, Callable[[Any, Any], Any]] = {int: floordiv, mpz: divexact}  # a field has true division


class Table(NamedTuple):
    support: tuple[int, ...]
    determinant: Any
    columns: dict[int, list[Any]]


def first_table(Q: Rows) -> Table:
    return Table((), 1, dict(enumerate(Q)))


def eliminated(row: Iterable[Any], lead: Iterable[Any], pivot: Any, factor: Any, divisor: Any) -> list[Any]:
    """(pivot * row - factor * lead) / divisor: one row of a step of elimination. Integers must divide exactly.

    By Bareiss's theorem they do if the divisor is the pivot of the step before.
    """
    divide = _DIVISIONS.get(type(pivot), truediv)
    return [divide(pivot * x - factor * y, divisor) for x, y in zip(row, lead)]


def pivot(table: Table, k: int, wanted: Iterable[int], spend: Spend) -> Table:
    """The ``wanted`` columns of the table of S + {k}."""
    lead, columns = table.columns[k], {}
    for j in wanted:
        spend(len(lead))
        column = table.columns[j]
        columns[j] = eliminated(column, lead, lead[k], column[k], table.determinant)
        columns[j][k] = -column[k]
    return Table((*table.support, k), lead[k], columns)


def column_vector(table: Table, k: int) -> list[Any]:
    """The vector u that column k describes."""
    u = [x if i in table.support else 0 for i, x in enumerate(table.columns[k])]
    u[k] = table.determinant
    return u
