"""Polynomials, polyhedra and arrays, as one exact program."""

import math
from collections.abc import Mapping, Sequence, Set
from itertools import islice
from typing import Any

from .._sage import QQ, Matrix, MatrixBase, Scalar
from ..algebra.matrices import Rows, from_rows, frozen
from ..checks.optimum import Program
from ..display import brief, plural
from ..reading.limits import MAX_CONSTRAINTS, require_program_size
from ..reading.numerals import is_numpy
from ..runtime.signals import unshielded_items
from . import expressions
from .data import Data
from .expressions import Terms

_INFINITIES = {"inf": 1, "infinity": 1, "oo": 1, "-inf": -1, "-infinity": -1, "-oo": -1}  # as they print, in any system


def from_polynomials(
    f: Any, nonnegative: Any, zero: Any, over: Any, maximize: bool, data: Data, entries: Sequence[Any] = ()
) -> Program:
    """The arguments are those of ``certified_minimum``. The ``entries`` of its matrix may have further variables."""
    f = _objective(f)
    given = {"nonnegative": _constraints(nonnegative, "nonnegative"), "zero": _constraints(zero, "zero")}
    names = expressions.variables([f, *given["nonnegative"], *given["zero"], *entries])
    require_program_size(len(names), sum(map(len, given.values())))
    places = {name: k for k, name in enumerate(names)}
    G: Rows = []
    E: Rows = []
    for argument, constraints in given.items():
        for k, constraint in enumerate(constraints):
            terms, sign = expressions.relation(constraint, f"{argument}[{k}]", data)
            if argument == "zero" and sign == ">=":
                raise ValueError(f"zero[{k}] is the inequality {brief(constraint)}, which belongs in nonnegative")
            (E if argument == "zero" or sign == "==" else G).append(affine_row(terms, places, f"{argument}[{k}]"))
    if over is not None:
        for rows, more in zip((G, E), _of_polyhedron(over, names, data)):
            rows += more
    Q = [[QQ.zero()] * (len(names) + 1) for _ in range(len(names) + 1)]
    for factors, c in expressions.terms(f, "the objective", data).items():
        i, j, *_ = *map(places.__getitem__, factors), -1, -1
        Q[i][j] += c
    return _program(names, maximize, from_rows(Q), G, E)


def affine_row(terms: Terms, places: Mapping[str, int], place: str) -> list[Scalar]:
    """The coefficients of the variables, which have these ``places``, and then the constant."""
    row = [QQ.zero()] * (len(places) + 1)
    for factors, c in terms.items():
        if len(factors) > 1:
            raise ValueError(f"{place} has the term {'*'.join(factors)} of degree 2, but it must be affine")
        row[places[factors[0]] if factors else -1] = c
    return row


def _objective(f: Any) -> Any:
    """A matrix of order 1, such as x^T Q x in SymPy, stands for its entry."""
    if _is_matrix(f) and len(entries := _entries(f, "the objective")) == 1:
        return entries[0]
    if not expressions.is_expression(f) and (callable(f) or _is_matrix(f)):
        advice = "its polynomial()" if hasattr(f, "polynomial") else "an expression in variables"
        raise TypeError(f"the objective must be a polynomial, not a {type(f).__name__}: pass {advice}")
    return f


def _is_matrix(value: Any) -> bool:
    if expressions.is_expression(value):  # SymPy's x[0] raises if asked for its shape
        return False
    return isinstance(value, MatrixBase) or len(getattr(value, "shape", ())) == 2


def _entries(M: Any, name: str) -> list[Any]:
    return [x for row in items(M, name) for x in row]


def _constraints(value: Any, name: str) -> list[Any]:
    """A vector or a matrix stands for its entries, in a list or alone, and SymPy's ``And`` for its parts."""

    def parts(item: Any) -> list[Any]:
        if type(item).__name__ == "And":
            return list(item.args)
        if _is_matrix(item):
            return _entries(item, name)
        return [item] if expressions.is_expression(item) or _is_scalar(item) else items(item, name)

    given = [] if value is None else parts(value)
    # In Sage, (x, 1, 2) is a range, and the lists of relations from `solve` are alternatives.
    if nested := [item for item in given if isinstance(item, list | tuple)]:
        raise TypeError(f"{name} holds {brief(nested[0])}, but it must be one flat list of constraints that all hold")
    return [part for item in given for part in parts(item)]


def _of_polyhedron(over: Any, names: Sequence[str], data: Data) -> tuple[Rows, Rows]:
    if not hasattr(over, "inequalities_list") and hasattr(over, "facet_normals"):
        over = over.polyhedron()
    if not hasattr(over, "inequalities_list"):
        raise TypeError(f"over must be a Sage Polyhedron or Cone, not {type(over).__name__}")
    if over.ambient_dim() != len(names):
        raise ValueError(
            f"over lies in dimension {over.ambient_dim()}, but the program has {plural(len(names), 'variable')} "
            f"({brief(', '.join(names))}): take them from a polynomial ring with a generator for each coordinate"
        )
    if not over.base_ring().is_exact():  # its facets have been rounded, and its own vertices may violate them
        raise ValueError("over is a polyhedron in floats: make it from exact numbers, such as 1/10 for 0.1")
    if over.is_empty():  # for which not every backend of Sage lists a constraint
        return [[0] * len(names) + [-1]], []
    G, E = (
        [[data.number(x, "a coefficient of over") for x in (*row[1:], row[0])] for row in rows]
        for rows in (over.inequalities_list(), over.equations_list())
    )
    return G, E


def from_arrays(arrays: Mapping[str, Any], constant: Any, maximize: Any, names: Any, data: Data) -> Program:
    """The ``arrays`` are the first eight arguments of ``quadratic_program``, by their names."""
    if maximize not in (True, False):
        raise TypeError(f"maximize must be True or False, not {brief(repr(maximize))}")
    linear = [] if arrays["f"] is None else vector_items(arrays["f"], "f")
    n = len(linear) or _width(arrays)
    require_program_size(n, 0)
    H, A, Aeq = (_table(arrays[name], name, n) for name in ("H", "A", "Aeq"))
    if len(H) not in (0, n):
        raise ValueError(f"H has {plural(len(H), 'row')}, but f has length {n}")
    require_program_size(n, len(A) + len(Aeq))

    def sides(name: str, count: int, of: str) -> list[Any]:
        found = [] if arrays[name] is None else vector_items(arrays[name], name)
        if len(found) != count:
            raise ValueError(f"{name} has length {len(found)}, but {of}")
        return found

    b = sides("b", len(A), f"A has {plural(len(A), 'row')}")
    beq = sides("beq", len(Aeq), f"Aeq has {plural(len(Aeq), 'row')}")
    G = [
        [*(-x for x in row), data.number(b[i], f"b[{i}]")]
        for i, row in enumerate(data.table(A, "A"))
        if not _is_absent(b[i], 1, f"b[{i}]")
    ]
    E = [[*row, -side] for row, side in zip(data.table(Aeq, "Aeq"), data.vector(beq, "beq"))]
    for name, sign in (("lower", 1), ("upper", -1)):
        given = arrays[name][()] if is_numpy(arrays[name], "ndarray") else arrays[name]  # it may have no axes
        ends = [given] * n if _is_scalar(given) else vector_items(given, name)
        if len(ends) not in (0, n):
            raise ValueError(f"{name} has length {len(ends)}, but f has length {n}")
        for i, end in enumerate(ends):
            if not _is_absent(end, -sign, f"{name}[{i}]"):
                G.append([sign * (i == j) for j in range(n)] + [-sign * data.number(end, f"{name}[{i}]")])
    quadratic = from_rows(data.table(H, "H") or [[0] * n] * n, QQ, n) / 2
    last = [*data.vector(linear or [0] * n, "f"), data.number(constant, "the constant")]
    Q = quadratic.augment(from_rows([[0]] * n, QQ, 1)).stack(from_rows([last]))
    return _program(_names(names, n), bool(maximize), Q, G, E)


def _width(arrays: Mapping[str, Any]) -> int:
    """Without f, the number of variables is that of the columns of the first table."""
    tables = (_rows(arrays[name], name) for name in ("H", "A", "Aeq"))
    return next((len(rows[0]) for rows in tables if rows), 0)


def _program(names: tuple[str, ...], maximize: bool, Q: Matrix, G: Rows, E: Rows) -> Program:
    require_program_size(len(names), len(G) + len(E))
    constraints = (frozen(from_rows(rows, QQ, len(names) + 1)) for rows in (G, E))
    return Program(names, maximize, frozen((Q + Q.transpose()) / 2), *constraints)


def _names(names: Any, n: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"x{i}" for i in range(n))
    found = tuple(map(str, items(names, "names")))
    if not len(found) == len(set(found)) == n:
        raise ValueError(f"names must be {n} different ones, as f has that length")
    return found


def _is_absent(bound: Any, direction: int, place: str) -> bool:
    """Whether this is None, or the infinity in that direction."""
    if bound is None or isinstance(bound, int):
        return bound is None
    infinity = _INFINITIES.get(str(bound).lower().removeprefix("+"), 0)
    if infinity == -direction:
        raise ValueError(f"{place} is {bound}, which no number satisfies: for no bound, give {direction * math.inf}")
    return infinity == direction


def _is_scalar(value: Any) -> bool:
    if is_numpy(value, "ndarray"):
        return False
    return isinstance(value, str) or not (hasattr(value, "__len__") or hasattr(value, "__next__") or _is_array(value))


def _is_array(value: Any) -> bool:
    return isinstance(value, MatrixBase) or hasattr(value, "tocsr")


def items(value: Any, name: str) -> list[Any]:
    """The entries of a vector, or the rows of a matrix. A size beyond the limit is refused before any is made."""
    if _is_matrix(value):
        require_program_size(0, max(value.dimensions() if isinstance(value, MatrixBase) else value.shape))
    if hasattr(value, "tocsr"):
        value = value.toarray()
    elif hasattr(value, "to_numpy"):
        value = value.to_numpy()
    elif getattr(value, "is_Matrix", False):
        value = value.as_mutable().tolist()
    if is_numpy(value, "ndarray"):  # a float32 has its own shortest decimal, which Python's float would lose
        value = value.A if is_numpy(value, "matrix") else value.reshape(value.shape or 1)
    if _is_scalar(value) or isinstance(value, bytes | Mapping | Set):
        raise TypeError(f"{name} must be a list or an array, not {type(value).__name__}")
    found = list(islice(value if hasattr(value, "__len__") else unshielded_items(iter(value)), MAX_CONSTRAINTS + 1))
    require_program_size(0, len(found))
    return found


def vector_items(value: Any, name: str) -> list[Any]:
    """It may be a number, or a matrix with one row or one column."""
    found = [value] if value is not None and _is_scalar(value) else items(value, name)
    if all(map(_is_scalar, found)):
        return found
    rows = [items(row, f"{name}[{i}]") for i, row in enumerate(found)]
    if len(rows) > 1 and any(len(row) != 1 for row in rows):
        raise ValueError(f"{name} must be a vector, but it has several rows and columns")
    return [x for row in rows for x in row]


def _rows(value: Any, name: str) -> Rows:
    """A single row, or a single number, need not be in a list of its own."""
    found = [] if value is None else [value] if _is_scalar(value) else items(value, name)
    if found and all(map(_is_scalar, found)):
        found = [found]
    return [items(row, f"{name}[{i}]") for i, row in enumerate(found)]


def _table(value: Any, name: str, n: int) -> Rows:
    rows = _rows(value, name)
    for i, row in enumerate(rows):
        if len(row) != n:
            raise ValueError(f"row {i} of {name} has length {len(row)}, but f has length {n}")
    return rows
