"""Any matrix-like value as an exact symmetric Sage matrix, or an error that names the place."""

import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from itertools import islice
from os import PathLike
from typing import Any, NamedTuple

from .._sage import QQ, ZZ, Matrix, MatrixBase, MatrixSpace, SageObject, Scalar
from ..algebra.embeddings import common_field, into
from ..algebra.matrices import frozen
from ..display import brief
from ..errors import warn_caller
from ..runtime.budget import Budget
from ..runtime.isolation import in_helper, interruptible
from ..runtime.signals import unshielded_items
from .digits import copy_mark, mark_decimal, places_in
from .limits import MAX_ORDER, ORDER_EXCEEDED
from .numerals import is_numpy, looks_rounded, short_rationals
from .scalars import INTEGER, RATIONAL, TOO_LARGE, Refused, algebraic, converted, is_polynomial, is_quick

_AT_ONCE = 300  # up to this order, Sage converts a whole matrix in a small part of a second
_NOISE_BITS = 4  # how many last bits of a float the rounding of a computation may have changed
# What is no matrix but has several, by the name of its class: not every Sage has these classes to import.
_WHICH_MATRIX = {
    "Graph": "G.adjacency_matrix(), or G.adjacency_matrix() + k to put k on its diagonal",
    "DiGraph": "a symmetric one, such as G.to_undirected().adjacency_matrix()",
    "QuadraticForm": "Q.Gram_matrix_rational(), the A with Q(x) = x*A*x. Its Hessian Q.matrix() is 2*A",
    "BinaryQF": "matrix([[a, b/2], [b/2, c]]) for the form a*x^2 + b*x*y + c*y^2",
}


class RoundedInputWarning(UserWarning):
    """The input has floats that were probably rounded, so the verdict may not hold for the matrix that was meant."""


class Rounding(NamedTuple):
    """A float that was probably rounded: where it is, how it reads, and its precision."""

    place: str
    numeral: str
    bits: int


def exact_number(value: Any, place: str, budget: Budget | None = None) -> Scalar:
    """Return ``value`` in ``QQ``, or if it is irrational in ``AA`` or a real number field.

    ``place`` names it in errors.

    EXAMPLES::

        >>> exact_number(0.1, "the bound")
        1/10
        >>> exact_number(float("nan"), "the bound")
        Traceback (most recent call last):
        ValueError: the bound is nan, which is not a finite number
    """
    return exact_numbers([value], lambda k: place, budget or Budget(), limited=True)[0]


def exact_gap(value: Any) -> Scalar:
    """The option ``gap`` as a rational."""
    gap = exact_number(value, "the gap")
    if isinstance(value, bool) or gap.parent() is not QQ or gap < 0:
        raise ValueError(f"the gap must be a rational number that is not negative, but it is {brief(value)}")
    return gap


def exact_numbers(
    values: Sequence[Any],
    place: Callable[[int], str],
    budget: Budget,
    *,
    limited: bool,
    on_rounding: Callable[[Rounding], None] | None = None,
) -> list[Scalar]:
    """As :func:`exact_number`. Unless ``limited``, they may have any number of digits.

    ``on_rounding`` is called for the first float that was probably rounded.
    """
    numbers = []
    for k, value in enumerate(budget.metered(values, 0)):
        x, numeral, bits = _placed(converted, value, limited, place, k)
        if on_rounding and bits and looks_rounded(x, numeral, bits):
            on_rounding(Rounding(place(k), numeral, bits))
            on_rounding = None
        numbers.append(x)
    slow = [k for k, x in enumerate(numbers) if x is None]
    if slow:
        found = interruptible(
            lambda: [_placed(algebraic, values[k], limited, place, k) for k in slow],
            budget,
            quick=in_helper() or is_quick(values[k] for k in slow),
        )
        for k, x in zip(slow, found):
            numbers[k] = x
    return numbers


def _placed(convert: Callable[[Any, bool], Any], value: Any, limited: bool, place: Callable[..., str], *at: int) -> Any:
    try:
        return convert(value, limited)
    except Refused as refusal:
        raise refusal.at(place(*at), value) from None


Warn = Callable[[str, bool], None]  # takes the words, and whether the matrix was averaged with its transpose


def _warn(note: str, averaged: bool) -> None:
    warn_caller(note, RoundedInputWarning)


def symmetric_matrix(value: Any, budget: Budget | None = None, *, limited: bool = True, warn: Warn = _warn) -> Matrix:
    """Return an immutable dense copy of ``value`` over ``QQ``, or over a real field if an entry is irrational.

    With ``limited=False`` the entries may have any number of digits. ``warn`` takes the place of a warning.

    EXAMPLES::

        >>> symmetric_matrix([[0.1, "3/7"], ["3/7", 2]])
        [1/10  3/7]
        [ 3/7    2]
        >>> symmetric_matrix([[1, 2], [3, 4]])
        Traceback (most recent call last):
        ValueError: entry (0, 1) is 2 but entry (1, 0) is 3: the matrix must be symmetric
    """
    budget = budget or Budget()
    spend = budget.spend
    if not isinstance(value, MatrixBase) and hasattr(value, "voronoi_cone") and hasattr(value, "matrix"):
        value = value.matrix()
    if isinstance(value, MatrixBase):
        n, ring = _order(value.dimensions()), value.base_ring()
        quick = (ring is QQ and value.is_dense()) or (n <= _AT_ONCE and (ring is ZZ or ring is QQ))
        if quick and hasattr(value, "height") and not any(value.subdivisions()):
            A = value.__copy__() if ring is QQ else value.change_ring(QQ)
            A = A.dense_matrix()
            spend()
            if not (limited and n and A.height() >= TOO_LARGE):
                average_noise(A, _entry, None, lambda i, j: False, spend)
                copy_mark(value, A)
                return frozen(A)
    entries = _Entries(limited, spend)
    rational = entries.rational_part(*_rows(value, spend))

    def finish() -> tuple[Matrix, bool]:
        A = entries.with_algebraic(rational)
        return A, average_noise(A, _entry, entries.rounding, entries.is_float, spend)

    # Merely to see whether an algebraic number is rational, or equals another, can take for ever.
    A, averaged = interruptible(
        finish, budget, quick=not entries.slow or in_helper() or is_quick(entries.slow.values())
    )
    if entries.rounding:
        warn(rounding_note(entries.rounding, averaged), averaged)
    if entries.has_decimals:
        mark_decimal(A, entries.places, entries.rounding.bits if entries.rounding else 53)
    return frozen(A)


def _entry(i: int, j: int) -> str:
    return f"entry ({i}, {j})"


def zero_matrix(n: int, ring: Any = QQ) -> Matrix:
    """A new mutable matrix. Filling it row by row is several times faster than making it from a list of all entries."""
    return MatrixSpace(ring, n, n)(0).__copy__()


def average_noise(
    A: Matrix,
    place: Callable[[int, int], str],
    rounding: Rounding | None,
    is_float: Callable[[int, int], bool],
    spend: Callable[[], None] = lambda: None,
) -> bool:
    """Average out the asymmetry of A that ``rounding`` explains, and refuse any other. Return whether A changed."""
    n = A.nrows()
    if A.is_symmetric() if n <= _AT_ONCE else A.base_ring() is QQ and A.transpose() == A:
        return False
    averaged, diagonal = False, [abs(x) for x in A.diagonal()]
    scale = ZZ(4) ** max(rounding.bits - _NOISE_BITS, _NOISE_BITS) if rounding else 0
    for i in range(n):
        spend()
        for j in range(i + 1, n):
            a, b = A[i, j], A[j, i]
            if a == b:
                continue
            # Cancellation leaves an error that is small beside the diagonal, though not beside the entry itself.
            error = (a - b) * (a - b) * scale
            small = error <= diagonal[i] * diagonal[j] or error <= a * a
            if not (rounding and small and (is_float(i, j) or is_float(j, i))):
                raise ValueError(
                    f"{place(i, j)} is {brief(a)} but {place(j, i)} is {brief(b)}: the matrix must be symmetric"
                )
            A[i, j] = A[j, i] = (a + b) / 2
            averaged = True
    return averaged


def rounding_note(rounding: Rounding, averaged: bool) -> str:
    """The words of the one warning of a call."""
    asymmetry = "the matrix is symmetric only up to rounding, and was averaged with its transpose; " * averaged
    return (
        f"{rounding.place} is {brief(rounding.numeral)}, which was probably rounded; {asymmetry}"
        "the verdict is about the rounded matrix. Give exact entries, such as 1/3, to avoid this"
    )


def _order(shape: Sequence[int]) -> int:
    if len(shape) != 2:
        raise ValueError(f"expected a matrix, not an array of shape {tuple(shape)}")
    if shape[0] != shape[1]:
        raise ValueError(f"there are {shape[0]} rows and {shape[1]} columns: the matrix must be square")
    if shape[0] > MAX_ORDER:
        raise ValueError(ORDER_EXCEEDED)
    return int(shape[0])


def _rows(value: Any, spend: Callable[[], None]) -> tuple[int, Iterable[Sequence[Any]]]:
    """The order and the rows. The shape is checked before any entry is converted."""
    if isinstance(value, str | bytes | PathLike):
        raise TypeError(
            f"expected a matrix, not {brief(repr(value))}: use parse_matrix for text, or read_matrix for a file"
        )
    for kind in type(value).__mro__ if isinstance(value, SageObject) else ():
        if advice := _WHICH_MATRIX.get(kind.__name__):
            raise TypeError(f"expected a matrix, not a {kind.__name__}: pass {advice}")
    if isinstance(value, MatrixBase):
        n = value.nrows()
        return n, ([value[i, j] for j in range(n)] for i in range(n))
    if hasattr(value, "tocsr"):
        n, sparse = _order(value.shape), value.tocsr(copy=True)
        return n, (_array_row(sparse[[i], :].toarray()[0]) for i in range(n))
    if hasattr(value, "to_numpy"):  # a data frame, whose items are its column labels
        value = value.to_numpy()
    if is_numpy(value, "ndarray") and (value.ndim != 1 or value.dtype != object):
        return _order(value.shape), map(_array_row, value.A if is_numpy(value, "matrix") else value)
    if getattr(value, "is_Matrix", False):
        n = _order(value.shape)
        return n, ([value[i, j] for j in range(n)] for i in range(n))
    rows = []
    for i, row in enumerate(_items(value, "expected a matrix or a list of rows")):
        spend()
        rows.append(_items(row, f"expected a matrix, so row {i} must be a list of numbers"))
    for i, row in enumerate(rows):
        if len(row) != len(rows):
            found = f"{len(row)} {'entry' if len(row) == 1 else 'entries'}"
            raise ValueError(f"row {i} has {found} but the number of rows is {len(rows)}: the matrix must be square")
    return len(rows), rows


def _array_row(row: Any) -> Any:
    # Python's numbers are the fastest, but its float would give a float32 the digits of a float64.
    return row.tolist() if row.dtype.kind in "biu" or row.dtype == "float64" else row


def _items(value: Any, expected: str) -> list[Any]:
    try:
        # Sage's rationals and number field elements iterate over their coordinates, and polynomials do too.
        scalar = isinstance(value, numbers.Number) or (hasattr(value, "minpoly") and not hasattr(value, "__len__"))
        if scalar or is_polynomial(value) or isinstance(value, str | bytes | Mapping | Set):
            raise TypeError
        iterator = iter(value)
    except TypeError:
        raise TypeError(f"{expected}, not {type(value).__name__}") from None
    items = list(islice(iterator if hasattr(value, "__len__") else unshielded_items(iterator), MAX_ORDER + 1))
    if len(items) > MAX_ORDER:
        raise ValueError(ORDER_EXCEEDED)
    return items


class _Entries:
    """The conversion of the entries of one matrix, and what it learns about their floats."""

    def __init__(self, limited: bool, spend: Callable[[], None]) -> None:
        self.rounding: Rounding | None = None
        self.has_decimals, self.places = False, 0
        self._floats: list[bytearray] = []
        self.slow: dict[tuple[int, int], Any] = {}  # the entries that may be irrational
        self._limited, self._spend = limited, spend

    def is_float(self, i: int, j: int) -> bool:
        return bool(self._floats[i][j])

    def rational_part(self, n: int, rows: Iterable[Sequence[Any]]) -> Matrix:
        """The matrix with zeros for the ``slow`` entries."""
        A = zero_matrix(n)
        for i, row in enumerate(rows):
            self._spend()
            self._floats.append(bytearray(n))
            A[i] = self._plain_row(i, row) or list(self._rational_row(i, row))
        return A

    def with_algebraic(self, A: Matrix) -> Matrix:
        if not self.slow:
            return A
        known: dict[int, Scalar] = {}
        for (i, j), value in self.slow.items():
            self._spend()
            if id(value) not in known:
                known[id(value)] = _placed(algebraic, value, self._limited, _entry, i, j)
        field = common_field(known.values())
        B = zero_matrix(A.nrows(), field)
        known = {key: into(field, x) for key, x in known.items()}
        for i, row in enumerate(A.rows()):
            self._spend()
            B[i] = [known[id(self.slow[i, j])] if (i, j) in self.slow else field(x) for j, x in enumerate(row)]
        return B

    def _plain_row(self, i: int, row: Sequence[Any]) -> list[Any] | None:
        """The entries of a row that needs no checks one by one, as most rows of a large matrix do not."""
        kinds = set(map(type, row))
        if kinds <= {int, INTEGER} and max(map(abs, row)) < 2**64:
            return list(row)
        if kinds == {float} and self.rounding and self.rounding.bits <= 53:
            self._floats[i][:] = b"\1" * len(row)
            return short_rationals(list(map(repr, row)))
        return None

    def _rational_row(self, i: int, row: Iterable[Any]) -> Iterator[Scalar]:
        for j, value in enumerate(row):
            x, numeral, bits = _placed(converted, value, self._limited, _entry, i, j)
            if isinstance(value, str | Decimal) and "." in str(value):
                self.has_decimals, self.places = True, max(self.places, places_in([str(value)]))
            if bits:
                self.has_decimals = self._floats[i][j] = True
                if (not self.rounding or bits < self.rounding.bits) and looks_rounded(x, numeral, bits):
                    self.rounding = Rounding(_entry(i, j), numeral, bits)
            if x is None:
                self.slow[i, j], x = value, QQ.zero()
            if type(value) not in (int, float, INTEGER, RATIONAL):
                self._spend()  # a single long string can be slow
            yield x
