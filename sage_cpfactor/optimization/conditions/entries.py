"""A symmetric matrix of Sage's polynomials, or of expressions of Sage or SymPy, as rational polynomials."""

import math
from itertools import combinations
from typing import Any

from ..._sage import QQ, ZZ, Polynomial, PolynomialRing, latex
from ...display import brief, latex_greek
from ...reading.values import exact_number
from ...runtime.budget import Budget
from ..expressions import is_polynomial, is_symbolic, is_sympy, symbolic_parts, sympy_parts, variables

MAX_DEGREE = 100  # of an entry, so that a determinant stays far below the largest exponent that Singular can hold


def polynomial_ring(names: tuple[str, ...]) -> Any:
    """Sage's rings need a generator, so a matrix of numbers gets one that it does not use."""
    return PolynomialRing(QQ, len(names) or 1, names or "x")


def parameters(rows: list[list[Any]]) -> dict[str, str]:
    """The names in their order, each with its LaTeX."""
    entries = [_without_denominator(x) for row in rows for x in row]
    names = variables(entries)
    for name in names:
        if not (name[:1].isalpha() and name.replace("_", "").isalnum()):
            raise ValueError(f"a parameter is called {brief(name)}: use letters, digits and _, as in lambda_1")
    symbols = {name: str(latex(x)) for name, x in zip(names, polynomial_ring(names).gens())}
    symbols |= {str(x): str(latex(x)) for entry in entries if is_symbolic(entry) for x in entry.variables()}
    return {name: latex_greek(symbol) for name, symbol in symbols.items()}


def polynomial_rows(rows: list[list[Any]], ring: Any, budget: Budget) -> list[list[Polynomial]]:
    M = [[_polynomial(x, ring, f"entry ({i}, {j})", budget) for j, x in enumerate(row)] for i, row in enumerate(rows)]
    for i, j in combinations(range(len(M)), 2):
        if M[i][j] != M[j][i]:
            found = f"entry ({i}, {j}) is {brief(M[i][j])} but entry ({j}, {i}) is {brief(M[j][i])}"
            raise ValueError(f"{found}: the matrix must be symmetric")
    return M


def _without_denominator(value: Any) -> Any:
    """Sage puts a quotient of polynomials in their field of fractions, even if it is a polynomial."""
    if _is_quotient(value) and value.denominator().is_constant():
        return value.numerator() * (1 / value.denominator().constant_coefficient())
    return value


def _is_quotient(value: Any) -> bool:
    return type(value).__name__.startswith("FractionFieldElement")


def _polynomial(value: Any, ring: Any, place: str, budget: Budget) -> Polynomial:
    """A float becomes its shortest decimal before any product is multiplied out."""
    budget.spend(5)
    value = _without_denominator(value)
    if is_polynomial(value):
        return _from_sage(value, ring, place, budget)
    if _is_quotient(value):
        raise _no_polynomial(value, place)
    if is_sympy(value) and value.is_Poly:
        value = value.as_expr()
    if not ((is_sympy(value) and value.free_symbols) or (is_symbolic(value) and value.variables())):
        return ring(_coefficient(value, place, budget))
    if str(value) in ring.variable_names():
        return ring.gen(ring.variable_names().index(str(value)))
    kind, operands = sympy_parts(value) if is_sympy(value) else symbolic_parts(value)
    if kind is None:
        raise _no_polynomial(value, place)
    parts = [_polynomial(x, ring, place, budget) for x in operands]
    if kind == "sum":
        return sum(parts)
    if kind != "power":
        _require_degree(sum(p.degree() for p in parts), place)
        return math.prod(parts)
    base, power = parts[0], parts[1].constant_coefficient()
    if not parts[1].is_constant() or power not in ZZ or power < 0:
        raise _no_polynomial(value, place)
    _require_degree(power * max(1, base.degree()), place)
    return base ** int(power)


def _from_sage(p: Any, ring: Any, place: str, budget: Budget) -> Polynomial:
    if p.parent().characteristic() or is_polynomial(p.base_ring().one()):
        raise TypeError(f"{place} has its coefficients in {p.base_ring()}, but they must be rational numbers")
    generators = [ring.gens_dict()[name] for name in p.parent().variable_names()]
    total = ring.zero()
    for exponents, c in budget.metered(p.dict().items(), 20):
        powers = list(exponents) if hasattr(exponents, "sparse_iter") else [exponents]
        if min(powers) < 0:
            raise _no_polynomial(p, place)
        _require_degree(sum(powers), place)
        total += _coefficient(c, place, budget) * math.prod(x**k for x, k in zip(generators, powers) if k)
    return total


def _coefficient(value: Any, place: str, budget: Budget) -> Any:
    x = exact_number(value, f"a coefficient of {place}", budget)
    if x.parent() is not QQ:
        raise ValueError(
            f"a coefficient of {place} is {brief(value)}, which is irrational: "
            "make it a parameter, and give its value when you evaluate or plot the conditions"
        )
    return x


def _no_polynomial(part: Any, place: str) -> ValueError:
    return ValueError(f"{place} is not a polynomial, as it holds {brief(part)}: make that a parameter of its own")


def _require_degree(degree: int, place: str) -> None:
    if degree > MAX_DEGREE:
        raise ValueError(f"{place} has a term of degree {brief(degree)}, and the limit is {MAX_DEGREE}")
