"""Small exact operations on symmetric matrices: B[v], <A,B>, and coordinates.

Inner loops work on ``Rows``, lists of Python integers, which are much cheaper to make than Sage matrices.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from math import gcd, isqrt
from operator import mul
from typing import Any

from .._sage import QQ, ZZ, FreeModule, Matrix, MatrixSpace, Scalar, Vector
from ..runtime.signals import Shield

Rows = list[list[Any]]
Point = tuple[int, ...]


def frozen(value: Any) -> Any:
    """Make a Sage matrix or vector immutable, and return it."""
    value.set_immutable()
    return value


def from_rows(rows: Sequence[Sequence[Any]], ring: Any = QQ, width: int | None = None) -> Matrix:
    """The Sage matrix with these rows. ``width`` matters when there are none."""
    width = len(rows[0]) if rows else width or 0
    return _space(ring, len(rows), width)([x for row in rows for x in row])


def zeros(height: int, width: int) -> Matrix:
    """A new rational matrix, which can be filled."""
    return _space(QQ, height, width).zero().__copy__()


@cache
def _space(ring: Any, height: int, width: int) -> Any:
    return MatrixSpace(ring, height, width)


@cache
def _lattice(n: int) -> Any:
    return FreeModule(ZZ, n)


def integer_vectors(points: Iterable[Sequence[Any]], n: int) -> list[Vector]:
    """The points as immutable Sage vectors over ``ZZ``."""
    lattice = _lattice(n)
    make = lattice.element_class  # calling the lattice itself would take twice as long
    with Shield():  # Sage's handler, if it meets a vector being made, raises twice and can then crash
        return [frozen(make(lattice, list(point), True, True)) for point in points]


def cleared(B: Matrix) -> tuple[Rows, int]:
    """Return ``(Q, d)`` with B = Q/d and d > 0. Q holds Python integers if B is rational, or else B's entries.

    EXAMPLES::

        >>> cleared(from_rows([[1, "1/2"], ["1/2", "1/3"]]))
        ([[6, 3], [3, 2]], 6)
    """
    if B.base_ring() is ZZ:
        entries, d = list(map(int, B.list())), 1
    elif B.base_ring() is QQ:
        integral, d = B._clear_denom()
        entries = list(map(int, integral.list()))
    else:
        entries, d = B.list(), 1
    width = B.ncols()
    return [entries[i * width : (i + 1) * width] for i in range(B.nrows())], int(d)


def require_integers(Q: Rows) -> None:
    """For the methods that take Python's integers only, and would silently round anything else."""
    if others := {type(x).__name__ for row in Q for x in row if type(x) is not int}:
        raise TypeError(f"the entries must all be of type int, but some are: {', '.join(sorted(others))}")


def dot(u: Iterable[Any], v: Iterable[Any]) -> Any:
    return sum(map(mul, u, v))


def evaluate(Q: Sequence[Sequence[Any]], v: Sequence[Any]) -> Any:
    """Q[v], which is v^T Q v."""
    return sum(x * dot(row, v) for x, row in zip(v, Q) if x)


def inner_product(A: Matrix, B: Matrix) -> Scalar:
    """<A,B>, which is trace(AB) for symmetric matrices."""
    return sum(map(mul, A.list(), B.list()), QQ.zero())


def primitive(v: Iterable[Any]) -> Point:
    """The integer vector divided by the greatest common divisor of its entries."""
    entries = tuple(map(int, v))
    divisor = gcd(*entries)
    return entries if divisor <= 1 else tuple(x // divisor for x in entries)


def integer_direction(v: Iterable[Any]) -> Point:
    """The primitive integer vector on the ray of a rational vector."""
    return primitive(cleared(from_rows([list(v)]))[0][0])


def principal(Q: Sequence[Sequence[Any]], indices: Sequence[int]) -> Rows:
    """The principal submatrix on ``indices``, in their order."""
    return [[Q[i][j] for j in indices] for i in indices]


def spread(v: Iterable[Any], indices: Iterable[int], n: int) -> tuple[Any, ...]:
    """The vector of length n that holds ``v`` at ``indices``, and zeros elsewhere."""
    result = [0] * n
    for i, x in zip(indices, v):
        result[i] = x
    return tuple(result)


def components(neighbours: Sequence[Iterable[int]]) -> list[list[int]]:
    """The connected components of a graph on 0, 1, ..., each sorted."""
    seen, found = set(), []
    for root in range(len(neighbours)):
        if root not in seen:
            seen.add(root)
            component = [root]
            for i in component:
                new = set(neighbours[i]) - seen
                seen |= new
                component.extend(new)
            found.append(sorted(component))
    return found


@cache
def pairs(n: int) -> tuple[tuple[int, int], ...]:
    """The places (i, j) with i <= j, by rows: the order of the coordinates of a symmetric matrix."""
    return tuple((i, j) for i in range(n) for j in range(i, n))


@cache
def multiplicities(n: int) -> tuple[int, ...]:
    """For each coordinate, how many entries of the matrix it stands for."""
    return tuple(1 if i == j else 2 for i, j in pairs(n))


def coordinates(A: Matrix) -> list[Scalar]:
    """The entries a_ij with i <= j, by rows."""
    return [A[place] for place in pairs(A.nrows())]


def rank_one_coordinates(v: Sequence[Any]) -> list[Any]:
    """The coordinates of v v^T."""
    return [v[i] * v[j] for i, j in pairs(len(v))]


def from_coordinates(entries: Sequence[Any]) -> Rows:
    """The symmetric matrix with these coordinates."""
    n = isqrt(2 * len(entries))
    rows = [[0] * n for _ in range(n)]
    for (i, j), x in zip(pairs(n), entries):
        rows[i][j] = rows[j][i] = x
    return rows


def functional(B: Matrix) -> list[Scalar]:
    """The linear form X -> <B,X>, on the coordinates of X."""
    return list(map(mul, coordinates(B), multiplicities(B.nrows())))


def from_functional(form: Sequence[int]) -> Rows:
    """The primitive integer matrix R for which <R,X> is a positive multiple of the integer linear form.

    EXAMPLES::

        >>> from_functional([1, -1, 0])
        [[2, -1], [-1, 0]]
    """
    n = isqrt(2 * len(form))
    return from_coordinates(primitive(x * (2 if i == j else 1) for (i, j), x in zip(pairs(n), form)))
