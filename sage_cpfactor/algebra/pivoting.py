"""Fraction-free elimination of a symmetric matrix, one index at a time, over any real field.

Q is symmetric. For a support S with Q_SS positive definite and an index j outside S, let u be the vector with
u_j = D = det Q_SS, zeros elsewhere outside S, and (Qu)_S = 0. Column j of the table of S holds u_i in the rows of S,
and (Qu)_i in the other rows. These are integers if Q is integral, and Q[u] is D times the column's entry j.
"""

from collections.abc import Callable, Iterable
from operator import floordiv, truediv
from typing import Any, NamedTuple

from .matrices import Rows

Spend = Callable[[float], None]


class Table(NamedTuple):
    support: tuple[int, ...]
    determinant: Any
    columns: dict[int, list[Any]]


def first_table(Q: Rows) -> Table:
    return Table((), 1, dict(enumerate(Q)))


def pivot(table: Table, k: int, wanted: Iterable[int], spend: Spend) -> Table:
    """The ``wanted`` columns of the table of S + {k}. Every division is exact."""
    D, lead = table.determinant, table.columns[k]
    p = lead[k]
    divide = floordiv if isinstance(p, int) else truediv
    columns = {}
    for j in wanted:
        spend(len(lead))
        column = table.columns[j]
        columns[j] = [divide(p * x - y * column[k], D) for x, y in zip(column, lead)]
        columns[j][k] = -column[k]
    return Table((*table.support, k), p, columns)


def column_vector(table: Table, k: int) -> list[Any]:
    """The vector u that column k describes."""
    u = [x if i in table.support else 0 for i, x in enumerate(table.columns[k])]
    u[k] = table.determinant
    return u
