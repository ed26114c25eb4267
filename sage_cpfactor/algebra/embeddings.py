"""Which real number is an element of a number field, and does Sage's ``<`` on that field know it?

It does only for some embeddings: for others, it compares coordinates. Here a field's generator is matched with a root
of its polynomial by interval arithmetic alone. A field is used as it is only once its order has agreed with that root.
All other numbers move to ``AA``.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from .._sage import (
    AA,
    QQ,
    RLF,
    ComplexIntervalField,
    Matrix,
    NumberField,
    NumberFieldBase,
    PariError,
    QQbar,
    RealIntervalField,
    Scalar,
    matrix,
    number_field_elements_from_algebraics,
    require_pari,
)
from .matrices import Rows, from_rows, frozen

_MOST_BITS = 1 << 22


@lru_cache(256)
def roots(polynomial: Any, ring: Any = AA) -> list[Scalar]:
    """The roots of an irreducible rational polynomial; in ``AA``, from the least to the greatest.

    They are found around their mean, because PARI fails on a polynomial whose roots are huge and close together.
    """
    require_pari()
    degree = polynomial.degree()
    mean = -polynomial[degree - 1] / (degree * polynomial[degree])
    return [x + mean for x in polynomial(polynomial.parent().gen() + mean).roots(ring, multiplicities=False)]


def _nearest(candidates: Sequence[Scalar], target: Any) -> Scalar:
    bits = 64
    while candidates and bits < _MOST_BITS:
        intervals = ComplexIntervalField(bits)
        distances = [abs(intervals(x) - intervals(target)) for x in candidates]
        close = [x for x, d in zip(candidates, distances) if d.lower() <= min(e.upper() for e in distances)]
        if len(close) == 1:
            return close[0]
        bits *= 2
    raise ValueError("the field's embedding does not single out a root of its polynomial")


@lru_cache(256)
def _generator(field: Any) -> Scalar:
    """The image of an absolute field's generator in ``AA``, or in ``QQbar`` if it may not be real."""
    image = field.coerce_embedding()(field.gen())
    if isinstance(image.parent(), NumberFieldBase) and image.parent() is not QQ:
        image = embedded(image)
    if image.parent() in (AA, QQbar):  # Sage has checked that it is a root
        return image
    return _nearest(roots(field.polynomial(), AA if image.parent() in (AA, RLF) else QQbar), image)


def embedded(x: Scalar) -> Scalar:
    """An element of a number field in ``AA`` or ``QQbar``. Raises ``LookupError`` if no embedding says which it is."""
    field = x.parent()
    constant, *others = x.list()
    if not any(others):  # in a tower, this is a number of the base field
        return AA(constant) if constant in QQ else embedded(constant)
    if field.coerce_embedding() is None:
        raise LookupError
    if not field.is_absolute():
        image = field.coerce_embedding()(x)
        return embedded(image) if isinstance(image.parent(), NumberFieldBase) else QQbar(image)
    generator = _generator(field)
    return generator.parent()(x.polynomial()(generator))


def in_aa(x: Any) -> Scalar:
    """Any exact real number as an element of ``AA``."""
    if not hasattr(x, "parent") or not isinstance(x.parent(), NumberFieldBase) or x.parent() is QQ:
        return AA(x)
    return AA(embedded(x))


def isolating_interval(polynomial: Any, root: Scalar) -> tuple[Scalar, Scalar]:
    """Two rationals between which the polynomial has no other root than this real one."""
    bits = 16
    while True:
        interval = RealIntervalField(bits)(root)
        low, high = interval.lower().exact_rational(), interval.upper().exact_rational()
        if polynomial.number_of_roots_in_interval(low, high) == 1:
            return low, high
        bits *= 2


def identity(x: Any) -> tuple[Any, int]:
    """The minimal polynomial of an exact real number, and which of its real roots that is, counting from 1.

    Two numbers are equal just when these are, which spares PARI the joining of their fields.
    """
    x = x if hasattr(x, "parent") else QQ(x)
    polynomial = QQ["x"]((x.absolute_minpoly() if hasattr(x, "absolute_minpoly") else x.minpoly()).list())
    if polynomial.degree() == 1:
        return polynomial, 1
    return polynomial, polynomial.number_of_roots_in_interval(None, isolating_interval(polynomial, in_aa(x))[1])


@lru_cache(256)
def has_real_order(field: Any) -> bool:
    """Whether Sage orders this number field as the real numbers that its elements stand for."""
    embedding = field.coerce_embedding()
    if not field.is_absolute() or field.degree() == 1 or embedding is None or embedding.codomain() not in (AA, RLF):
        return False
    low, high = isolating_interval(field.polynomial(), _generator(field))
    return bool(low < field.gen() < high)


def common_field(numbers: Iterable[Any], field: Any = QQ) -> Any:
    """A field with the real order that holds ``field`` and these exact real numbers: ``QQ``, their own, or ``AA``."""
    parents = {x.parent() for x in numbers if hasattr(x, "parent")} | {field}
    irrational = [parent for parent in parents if not QQ.has_coerce_map_from(parent)]
    if not irrational:
        return QQ
    require_pari()
    first = irrational[0]
    return first if len(irrational) == 1 and first is not AA and has_real_order(first) else AA


def require_exact(Q: Rows) -> None:
    """Refuse rows on which the searches would miscompute. They divide Python's integers, or Sage's, each their way."""
    kinds = {type(x) for row in Q for x in row}
    if kinds <= {int}:
        return
    parents = {x.parent() if hasattr(x, "parent") else type(x) for row in Q for x in row}
    field = next(iter(parents))
    is_ordered = field is QQ or field is AA or (isinstance(field, NumberFieldBase) and has_real_order(field))
    if len(parents) > 1 or not is_ordered:
        names = ", ".join(sorted(kind.__name__ for kind in kinds))
        raise TypeError(f"the entries must all be of type int, or all lie in one exact real field, but are: {names}")


def into(field: Any, x: Any) -> Scalar:
    """x as an element of a field that :func:`common_field` gave for it."""
    return in_aa(x) if field is AA else field(x)


def over(field: Any, M: Matrix) -> Matrix:
    """The same for a matrix, which stays as it is if it is rational."""
    if M.base_ring() is field or QQ.has_coerce_map_from(M.base_ring()):
        return M
    return frozen(from_rows([[into(field, x) for x in row] for row in M.rows()], field, M.ncols()))


def ordered_field(polynomial: Any, name: str, root: Scalar) -> Any:
    """The number field that this real root generates, or None if Sage fails to make it with the real order."""
    try:
        field = NumberField(polynomial, name, embedding=root)
    except PariError:  # in comparing the root with that of a like field of the host
        return None
    return field if has_real_order(field) else None


def primitive_element(numbers: Sequence[Scalar]) -> tuple[Any, Scalar, list[list[Scalar]]]:
    """A polynomial, a root of it that generates these elements of ``AA``, and their coordinates on its powers."""
    field, converted, embedding = number_field_elements_from_algebraics(list(numbers), minimal=True)
    polynomial = QQ["x"]([-1, 1] if field is QQ else field.polynomial().list())
    return polynomial, AA(embedding(field.gen())), [x.list() for x in converted]


def in_number_field(A: Matrix) -> Matrix:
    """A matrix over ``AA`` as one over a number field, where a test for zero costs far less."""
    if A.base_ring() is not AA:
        return A
    polynomial, root, coordinates = primitive_element(A.list())
    field = QQ if polynomial.degree() == 1 else ordered_field(polynomial, "a", root)
    if field is None:
        return A
    return matrix(field, A.nrows(), A.ncols(), [field(x) for x in coordinates])
