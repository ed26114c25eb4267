"""Sage's polynomials, and the expressions and relations of Sage and SymPy, as terms with rational coefficients."""

import operator
import re
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any

from .._sage import QQ, ZZ, Scalar
from ..display import brief
from ..reading.limits import MAX_DIGITS
from .data import Data

Terms = dict[tuple[str, ...], Scalar]  # for each sorted tuple of names, the nonzero coefficient of their product

_SAGE_RELATIONS = {operator.ge: ">=", operator.le: "<=", operator.eq: "==", operator.gt: ">", operator.lt: "<"}
_SIGN_ASSUMPTIONS = ("nonnegative", "nonpositive", "nonzero")
_TERM_EFFORT = 5  # of a few calls into Sage


def is_sympy(value: Any) -> bool:
    return hasattr(value, "free_symbols") and hasattr(value, "is_Add") and not value.is_Matrix


def is_symbolic(value: Any) -> bool:
    return hasattr(value, "is_relational") and hasattr(value, "operands")


def is_polynomial(value: Any) -> bool:
    return hasattr(value, "exponents") and hasattr(value, "parent") and hasattr(value.parent(), "variable_names")


def is_expression(value: Any) -> bool:
    return is_sympy(value) or is_symbolic(value) or is_polynomial(value) or _is_quotient(value)


def _is_quotient(value: Any) -> bool:
    return type(value).__name__.startswith("FractionFieldElement")


def _without_denominator(value: Any) -> Any:
    """Sage puts a quotient of polynomials in their field of fractions, even if it is a polynomial."""
    if _is_quotient(value) and value.denominator().is_constant():
        return value.numerator() * (1 / value.denominator().constant_coefficient())
    return value


def variables(values: Iterable[Any]) -> tuple[str, ...]:
    """The generators of rings and the arguments of functions in their order, and then the other names, sorted."""
    ordered: dict[str, None] = {}
    others: set[str] = set()
    symbols: dict[str, Any] = {}
    for value in map(_without_denominator, values):
        if type(value).__name__.startswith("InfinitePolynomial"):
            raise TypeError(f"{brief(value)} is in a ring with infinitely many variables: use a PolynomialRing")
        if is_polynomial(value):
            ordered |= dict.fromkeys(value.parent().variable_names())
        elif is_sympy(value):
            for symbol in _sympy_variables(value):
                if symbols.setdefault(str(symbol), symbol) != symbol:
                    raise ValueError(f"two different symbols are both called {symbol}: give them different names")
        elif is_symbolic(value):
            ordered |= dict.fromkeys(map(str, value.arguments() if value.is_callable() else ()))
            others |= set(map(str, value.variables()))
    return (*ordered, *sorted((others | set(symbols)) - set(ordered), key=_naturally))


def _sympy_variables(value: Any) -> Iterator[Any]:
    """Unlike its ``free_symbols``, these are without the x of an indexed x[0]."""
    if value.is_Symbol or value.is_Indexed:
        yield value
    else:
        for operand in value.args:
            yield from _sympy_variables(operand)


def _naturally(name: str) -> tuple[str, str]:
    """A key by which x2 comes before x10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name), name


def relation(value: Any, place: str, data: Data) -> tuple[Terms, str | None]:
    """A constraint as terms, and ``">="`` or ``"=="`` for how it compares them with 0. None if it is no relation."""
    if type(value).__name__ in ("bool", "bool_", "BooleanTrue", "BooleanFalse"):
        raise TypeError(
            f"{place} is {value}, as the comparison was evaluated before the call. "
            "With polynomials, write 1 - x for x <= 1. In SymPy, write Eq(x, 1) for x == 1"
        )
    if is_sympy(value) and value.is_Relational:
        sign, (left, right) = value.rel_op, value.args
    elif is_symbolic(value) and value.is_relational():
        sign, (left, right) = _SAGE_RELATIONS.get(value.operator(), "!="), value.operands()
    else:
        return terms(value, place, data), None
    if sign == "!=":
        raise ValueError(f"{place} is {brief(value)}, but a constraint must be one of >=, <= and ==")
    if sign in (">", "<"):
        raise ValueError(
            f"{place} is {brief(value)}, a strict inequality, under which an optimum may not be attained: use >= or <="
        )
    larger, smaller = (terms(side, place, data) for side in ((right, left) if sign == "<=" else (left, right)))
    return _sum([larger, {names: -c for names, c in smaller.items()}]), "==" if sign == "==" else ">="


def terms(value: Any, place: str, data: Data) -> Terms:
    """A float becomes its shortest decimal before any product is multiplied out."""
    data.budget.spend(_TERM_EFFORT)
    value = _without_denominator(value)
    if is_polynomial(value):
        return _of_polynomial(value, place, data)
    if _is_quotient(value):
        raise _no_polynomial(value, place, data)
    if is_sympy(value) and value.is_Poly:
        value = value.as_expr()
    if not ((is_sympy(value) and value.free_symbols) or (is_symbolic(value) and value.variables())):
        return _sum([{(): data.number(value, f"a coefficient of {place}")}])
    kind, operands = _sympy_parts(value) if is_sympy(value) else _symbolic_parts(value)
    if kind == "variable":
        if not data.rules.ignores_assumptions:
            _refuse_assumptions(operands[0])
        return {(str(operands[0]),): QQ.one()}
    if kind == "sum":
        return _sum(terms(x, place, data) for x in operands)
    if kind == "product":
        return _product([terms(x, place, data) for x in operands], place, data)
    if kind == "power":
        base, exponent = (terms(x, place, data) for x in operands)
        power = exponent.get((), QQ.zero())
        if not any(exponent) and power in ZZ and power >= 0:
            _require_degree(power * _degree(base), place, data)
            if power <= MAX_DIGITS:  # the base may be a constant, once its terms have cancelled
                return _product([base] * int(power), place, data)
    raise _no_polynomial(value, place, data)


def _sympy_parts(value: Any) -> tuple[str | None, Any]:
    if value.is_Symbol or value.is_Indexed:
        return "variable", [value]
    return "sum" if value.is_Add else "product" if value.is_Mul else "power" if value.is_Pow else None, value.args


def _symbolic_parts(value: Any) -> tuple[str | None, Any]:
    if value.is_callable():
        value = value(*value.arguments())
    if value.is_symbol():
        return "variable", [value]
    kinds = {"add_vararg": "sum", "mul_vararg": "product", "pow": "power"}
    return kinds.get(getattr(value.operator(), "__name__", "")), value.operands()


def _refuse_assumptions(symbol: Any) -> None:
    if symbol.is_integer if is_sympy(symbol) else symbol.is_integer():
        raise ValueError(f"{symbol} is an integer variable, and only real ones are supported")
    if is_sympy(symbol) and any(getattr(symbol, f"is_{name}") for name in _SIGN_ASSUMPTIONS):
        raise ValueError(f"{symbol} has an assumption about its sign: use a plain symbol, and state it as a constraint")


def _of_polynomial(p: Any, place: str, data: Data) -> Terms:
    names, found = p.parent().variable_names(), {}
    if p.parent().characteristic() or is_polynomial(p.base_ring().one()):
        raise TypeError(f"{place} has its coefficients in {p.base_ring()}, but they must be rational numbers")
    for exponents, c in data.budget.metered(p.dict().items(), _TERM_EFFORT):
        powers = list(exponents.sparse_iter()) if hasattr(exponents, "sparse_iter") else [(0, exponents)]
        if any(power < 0 for _, power in powers):
            raise _no_polynomial(p, place, data)
        _require_degree(sum(power for _, power in powers), place, data)
        factors = sorted(names[i] for i, power in powers for _ in range(power))
        found[tuple(factors)] = data.number(c, f"a coefficient of {place}")
    return _sum([found])


def _no_polynomial(part: Any, place: str, data: Data) -> ValueError:
    return ValueError(f"{place} is not a polynomial, as it holds {brief(part)}: {data.rules.if_no_polynomial}")


def _degree(p: Terms) -> int:
    return max(map(len, p), default=0)


def _require_degree(degree: int, place: str, data: Data) -> None:
    if degree > data.rules.degree:
        raise ValueError(f"{place} has a term of degree {brief(degree)}: {data.rules.beyond_degree}")


def _sum(summands: Iterable[Terms]) -> Terms:
    total: Terms = {}
    for summand in summands:
        for names, c in summand.items():
            total[names] = total.get(names, 0) + c
    return {names: c for names, c in total.items() if c}


def _product(factors: list[Terms], place: str, data: Data) -> Terms:
    def times(p: Terms, q: Terms) -> Terms:
        lefts = data.budget.metered(p.items(), _TERM_EFFORT * len(q))
        return _sum({tuple(sorted(left + right)): a * b} for left, a in lefts for right, b in q.items())

    _require_degree(sum(map(_degree, factors)), place, data)
    return reduce(times, factors, {(): QQ.one()})
