"""The conditions as an object: to read, to evaluate and to draw."""

from collections.abc import Mapping
from typing import Any

from ..._sage import AA, QQ, Polynomial, PolynomialRing, Scalar
from ...algebra.embeddings import in_aa
from ...display import Displayed, approximately, brief, plural
from ...reading.values import exact_number
from ..expressions import is_symbolic, is_sympy
from .entries import polynomial_ring
from .formulas import Clauses, as_latex, as_text

_REACH = 2  # an axis without a range goes this far from 0, since couplings are mostly of the size of 1


class CopositivityConditions(Displayed):
    """Conditions on the parameters of a matrix, from ``copositivity_conditions``. They are immutable."""

    def __init__(self, symbols: Mapping[str, str], clauses: Clauses, strict: bool) -> None:
        self._names, self._symbols = tuple(symbols), tuple(symbols.values())
        self._clauses, self._strict = clauses, strict

    def variables(self) -> tuple[str, ...]:
        """The names of the parameters: the generators of their ring in its order, or else sorted."""
        return self._names

    def clauses(self) -> list[list[tuple[Polynomial, bool]]]:
        """Lists of pairs ``(p, strict)``. In each list some p must be positive, or may be zero if not ``strict``.

        Each p is a Sage polynomial over ``QQ`` in all the ``variables()``.
        """
        generators = polynomial_ring(self._names).gens()
        return [[(formula.at(generators), formula.strict) for formula in clause] for clause in self._clauses]

    def __call__(self, /, *point: Any, **named: Any) -> bool:
        """Whether the conditions hold at a point, exactly. A float means its shortest decimal.

        Give the values by keywords, as a dict, or as a sequence in the order of ``variables()``.
        """
        if len(point) == 1 and isinstance(point[0], Mapping):
            pairs = list(point[0].items())
        else:
            is_sequence = len(point) == 1 and hasattr(point[0], "__len__") and not isinstance(point[0], str)
            pairs = self._in_order(list(point[0] if is_sequence else point)) if point else []
        given = self._by_name([*pairs, *named.items()])
        if missing := [name for name in self._needed() if name not in given]:
            raise ValueError(f"there is no value for {', '.join(missing)}")
        values = [_real(given.get(name, 0), f"the value of {name}") for name in self._names]
        return all(
            any(formula.at(values) > 0 if formula.strict else formula.at(values) >= 0 for formula in clause)
            for clause in self._clauses
        )

    def plot(self, /, *ranges: Any, **keywords: Any) -> Any:
        """The region where the conditions hold, in two parameters, as Sage graphics.

        INPUT:

        - ``ranges`` -- up to two triples ``(parameter, least, greatest)``, the horizontal axis first. An axis without
          one gets the next parameter that has no value, from -2 to 2, or as ``xmin`` and its like say
        - ``keywords`` -- the values of the other parameters, and options of Sage's ``show``, such as ``title``

        The picture is sampled in floats, so it shows neither a part without area nor whether the boundary belongs.
        """
        from ...plotting.regions import region

        if not all(isinstance(triple, tuple | list) and len(triple) == 3 for triple in ranges):
            raise TypeError("a range must be a triple (parameter, least, greatest)")
        options = {name: value for name, value in keywords.items() if name not in self._names}
        fixed = {name: _real(x, f"the value of {name}") for name, x in keywords.items() if name in self._names}
        given = self._by_name([*((name, ends) for name, *ends in ranges), *fixed.items()])
        axes = [name for name in given if name not in fixed]
        free = [name for name in self._names if name not in given]
        axes += free if len(axes) + len(free) == 2 else [name for name in free if name in self._needed()]
        if len(axes) != 2:
            advice = ": give the others values by keywords" if len(axes) > 2 else ""
            raise ValueError(
                f"a plot needs two parameters without a value, but has {', '.join(axes) or 'none'}{advice}"
            )
        ring = PolynomialRing(QQ if all(x.parent() is QQ for x in fixed.values()) else AA, 2, "u, v")
        window = []
        for name, letter, u in zip(axes, "xy", ring.gens()):
            ends = given.get(name) or [options.get(f"{letter}min", -_REACH), options.get(f"{letter}max", _REACH)]
            least, greatest = (_roughly(x, f"an end of the range of {name}") for x in ends)
            if least >= greatest:
                raise ValueError(f"the range of {name} is empty: it goes from {brief(ends[0])} to {brief(ends[1])}")
            window.append((float(least), float(greatest)))
            fixed[name] = (least + greatest) / 2 + (greatest - least) / 2 * u
        values = [fixed.get(name, 0) for name in self._names]
        clauses = [[(ring(formula.at(values)), formula.strict) for formula in clause] for clause in self._clauses]
        labels = [f"${self._symbols[self._names.index(name)]}$" for name in axes]
        return region(clauses, window, {"axes_labels": labels} | options)

    def _needed(self) -> list[str]:
        """The parameters that occur in the conditions."""
        factors = {terms for clause in self._clauses for formula in clause for terms, _ in formula.factors}
        return [name for k, name in enumerate(self._names) if any(e[k] for terms in factors for e, _ in terms)]

    def _in_order(self, values: list[Any]) -> list[tuple[str, Any]]:
        if len(values) != len(self._names):
            raise ValueError(f"the point has {plural(len(values), 'value')}, but {self._listed()}")
        return list(zip(self._names, values))

    def _by_name(self, pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for parameter, value in pairs:
            name = str(parameter)
            if name not in self._names:
                raise ValueError(f"{brief(name)} is not a parameter: {self._listed()}")
            if name in given:
                raise ValueError(f"{name} is given twice")
            given[name] = value
        return given

    def _listed(self) -> str:
        return f"the parameters are {', '.join(self._names) or 'none'}"

    def __bool__(self) -> bool:
        raise TypeError("conditions are neither true nor false: call them with values for their parameters")

    def _key(self) -> tuple[Any, ...]:
        return self._names, self._clauses, self._strict

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CopositivityConditions) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _repr_(self) -> str:
        return as_text(self._clauses, self._names, self._strict)

    def _latex_(self) -> str:
        return as_latex(self._clauses, self._symbols, self._strict)


def _real(value: Any, place: str) -> Scalar:
    x = exact_number(value, place)
    return x if x.parent() is QQ else in_aa(x)


def _roughly(value: Any, place: str) -> Scalar:
    """For a picture, a constant such as 4*pi will do."""
    return QQ(approximately(_real(float(value) if is_symbolic(value) or is_sympy(value) else value, place)))
