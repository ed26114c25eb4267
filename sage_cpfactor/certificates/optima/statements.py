"""A program, and what is proved about its optimum, in words: as plain text, and in LaTeX."""

import json
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..._sage import QQ, ZZ, Scalar, Vector
from ...algebra.matrices import from_coordinates
from ...checks.conic import DUAL
from ...checks.optimum import Program, is_finite
from ...display import (
    approximately,
    brief,
    four_digits,
    latex_array,
    latex_columns,
    latex_greek,
    latex_number,
    latex_width,
    plural,
)
from ..typesetting import listing

LATEX_OPENING = "Consider the program"

_LINE = 110  # characters
_SHOWN_TERMS, _SHOWN_CONSTRAINTS, _SHOWN_ENTRIES = 12, 10, 12  # in a display, which must fit a window
_SHOWN_ORDER = 10  # of a matrix in a cone
_LATEX_MATRIX = 28  # ems: the widest such matrix that fits a window or a page, beside a few words
_LETTERS = "A-Za-zα-ξπρσ-ω"  # the Latin ones, and the Greek ones that look like none of those
_SHORT = 7  # characters: a longer fraction gets a decimal beside it
_DIGITS = 10  # of such a decimal, which tells apart bounds at the usual gap
_WINDOW = 44  # ems

Terms = list[tuple[Scalar, tuple[int, ...]]]  # coefficients, each with the places of its variables


class Notation(NamedTuple):
    number: Callable[[Scalar], str]
    name: Callable[[str], str]
    times: str
    at_least: str
    dots: str


def _plain_name(name: str) -> str:
    """In quotes and in ASCII, if it could be taken for anything else."""
    return name if re.fullmatch(f"[{_LETTERS}_][{_LETTERS}_0-9]*", name) else json.dumps(name)


def _latex_name(name: str) -> str:
    if indexed := re.fullmatch(f"([{_LETTERS}])(?:_?([0-9]+))?", name):
        return latex_greek(f"{indexed[1]}_{{{indexed[2]}}}" if indexed[2] else name)
    return _literal_name(name)


def _literal_name(name: str) -> str:
    escaped = re.sub(r"[^A-Za-z0-9_.,()\[\]]", lambda found: f"U{ord(found[0]):04X}", name).replace("_", r"\_")
    return rf"\mathit{{{escaped}}}"


def _unambiguous(notation: Notation, program: Program) -> Notation:
    """With both x1 and x_1, neither gets a subscript."""
    is_clear = len(set(map(_latex_name, program.variables))) == len(program.variables)
    return notation if is_clear else notation._replace(name=_literal_name)


def _decimal(x: Scalar) -> str:
    mantissa, _, exponent = format(approximately(x), f".{_DIGITS - 1}e").partition("e")
    if abs(int(exponent)) < _DIGITS:
        return format(float(f"{mantissa}e{exponent}"), f".{_DIGITS}g")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"


def _latex_decimal(x: Scalar) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", _decimal(x))


def _is_long(x: Scalar) -> bool:
    return x in QQ and len(str(x)) > (_SHORT if x not in ZZ else 4 * _SHORT)


def _shown_latex(x: Scalar) -> str:
    return latex_number(x) if len(str(x)) <= 4 * _SHORT else rf"{_latex_decimal(x)}\ldots"


_EXACT = Notation(str, _plain_name, "*", ">=", "...")
_BRIEF = _EXACT._replace(number=brief)
_LATEX = Notation(latex_number, _latex_name, r"\,", r"\ge", r"\dots")
_BRIEF_LATEX = _LATEX._replace(number=_shown_latex)


def _objective(program: Program) -> Terms:
    Q, n = program.Q, len(program.variables)
    quadratic = [(Q[i, j] if i == j else 2 * Q[i, j], (i, j)) for i in range(n) for j in range(i, n)]
    return [*quadratic, *_affine([*(2 * Q[i, n] for i in range(n)), Q[n, n]])]


def _affine(row: Sequence[Scalar]) -> Terms:
    *coefficients, constant = row
    return [*((c, (i,)) for i, c in enumerate(coefficients)), (constant, ())]


def _polynomial(terms: Terms, program: Program, notation: Notation, most: int | None = None) -> str:
    terms, text = [term for term in terms if term[0]], ""
    for c, places in terms[:most]:
        factors = [notation.name(program.variables[i]) for i in places]
        if len(places) == 2 and places[0] == places[1]:
            factors = [f"{factors[0]}^2"]
        if abs(c) != 1 or not factors:
            factors.insert(0, notation.number(abs(c)))
        text += (" - " if c < 0 else " + ") + notation.times.join(factors)
    if most is not None and len(terms) > most:
        text += f" + {notation.dots}"
    return f"-{text[3:]}" if text.startswith(" -") else text[3:] or "0"


def _constraints(program: Program, notation: Notation, most: int | None = None) -> list[str]:
    return [
        f"{_polynomial(_affine(row), program, notation, most)} {relation} 0"
        for rows, relation in ((program.G, notation.at_least), (program.E, "="))
        for row in rows.rows()
    ]


def _counted_constraints(program: Program) -> str:
    m = program.G.nrows()
    counts = [f"{m} {'inequality' if m == 1 else 'inequalities'}"] if m else []
    counts += [plural(program.E.nrows(), "equation")] if program.E.nrows() else []
    return f"{' and '.join(counts)} in {plural(len(program.variables), 'variable')}"


def _matrix(found: Any, notation: Notation) -> list[list[str]]:
    """The entries of the matrix that must lie in a cone."""
    columns = found._cone().pencil.columns()
    return from_coordinates([_polynomial(_affine(column), found._program, notation) for column in columns])


def _small_matrix(found: Any, notation: Notation) -> list[list[str]]:
    """The same, or nothing if there is no such matrix or it is too large to show."""
    return _matrix(found, notation) if found._cone() and found.matrix().nrows() <= _SHOWN_ORDER else []


def _by_order(found: Any) -> str:
    return f"a {found._cone().cone} matrix of order {found.matrix().nrows()}"


def _nested(cells: list[list[str]]) -> str:
    return "[" + ", ".join(f"[{', '.join(row)}]" for row in cells) + "]"


def _in_cone(found: Any, whole: bool) -> tuple[list[str], list[str]]:
    """The constraint on the matrix, if there is one; and the lines that show it, if it does not fit the sentence."""
    if found._cone() is None:
        return [], []
    cone, cells = found._cone().cone, _matrix(found, _EXACT) if whole else _small_matrix(found, _BRIEF)
    if whole or (cells and len(_nested(cells)) < _LINE / 2):
        return [f"{_nested(cells)} {cone}"], []
    widths = [max(map(len, column)) for column in cells]
    if not cells or sum(widths) + 2 * len(widths) > _LINE:
        return [_by_order(found)], []
    return [f"the matrix below {cone}"], [f"[{'  '.join(map(str.rjust, row, widths))}]" for row in cells]


def _fitting_array(found: Any, notation: Notation) -> str | None:
    cells = _small_matrix(found, notation)
    return latex_array(cells) if cells and sum(latex_columns(cells)) + len(cells) < _LATEX_MATRIX else None


def _latex_in_cone(found: Any, notation: Notation) -> list[str]:
    if found._cone() is None:
        return []
    if array := _fitting_array(found, notation):
        return [rf"{array} \text{{ {found._cone().cone}}}"]
    return [rf"\text{{{_by_order(found)}}}"]


def _has_few_constraints(program: Program) -> bool:
    return bool(program.G.nrows() + program.E.nrows() <= _SHOWN_CONSTRAINTS)


def _assignments(program: Program, v: Vector, notation: Notation, most: int | None = None) -> list[str]:
    shown = [f"{notation.name(name)} = {notation.number(x)}" for name, x in list(zip(program.variables, v))[:most]]
    return shown if len(shown) == len(v) else [*shown, notation.dots]


def verdict(found: Any) -> str:
    """One word for the outcome."""
    lower, upper = found.bounds()
    if found.ray() is not None:
        return "unbounded"
    if lower != upper:
        return "bounded" if is_finite(lower) and is_finite(upper) else "partly bounded"
    return "optimal" if is_finite(lower) else "infeasible"


def bounds_so_far(lower: Scalar, upper: Scalar) -> str:
    """For a report of progress."""
    return "between {} and {}".format(*(four_digits(x) if is_finite(x) else x for x in (lower, upper)))


def _claim(found: Any, number: Callable[[Scalar], str]) -> str:
    lower, upper = found.bounds()
    subject = "the maximum" if found._program.maximize else "the minimum"
    if verdict(found) in ("unbounded", "infeasible"):
        return f"the program is {verdict(found)}, so {subject} is {number(lower)}"
    if lower == upper:
        return f"{subject} is {number(lower)}"
    if verdict(found) == "bounded" or (not is_finite(lower) and not is_finite(upper)):
        return f"{subject} is between {number(lower)} and {number(upper)}"
    return f"{subject} is at least {number(lower)}" if is_finite(lower) else f"{subject} is at most {number(upper)}"


def _about_the_point(found: Any) -> str:
    if found.ray() is not None:
        return f"The objective {'rises' if found._program.maximize else 'falls'} without end from"
    return "It is attained at" if verdict(found) == "optimal" else "The best point found is"


def program_in_full(found: Any) -> str:
    program = found._program
    sense = "maximize" if program.maximize else "minimize"
    lines = [f"{sense} {_polynomial(_objective(program), program, _EXACT)}"]
    constraints = _in_cone(found, True)[0] + _constraints(program, _EXACT)
    return "\n".join(lines + [f"subject to {line}" for line in constraints])


def conclusion(found: Any) -> str:
    return f"{_claim(found, str)}, for\n{program_in_full(found)}"


def text(found: Any, whole: bool, whole_point: bool = False) -> str:
    """Unless they are to be ``whole``, a long program, a long point and long numbers are cut short."""
    program, exact = found._program, _EXACT if whole or whole_point else _BRIEF
    terms, entries = None if whole else _SHOWN_TERMS, None if whole or whole_point else _SHOWN_ENTRIES

    def number(x: Scalar) -> str:
        if is_finite(x) and x not in QQ:
            return f"{_decimal(x)}... (a root of {x.minpoly()})"
        return f"{exact.number(x)} (about {_decimal(x)})" if _is_long(x) else str(x)

    if whole or _has_few_constraints(program):
        linear = _constraints(program, exact, terms)
    else:
        linear = [_counted_constraints(program)]
    in_cone, table = _in_cone(found, whole)
    constraints = ", ".join(in_cone + linear) or "no constraints"
    lines = [
        f"Proof that {_claim(found, number)}",
        f"of {_polynomial(_objective(program), program, exact, terms)}",
        f"subject to {constraints}.",
        *table,
    ]
    if found.point() is not None and program.variables:
        where = ", ".join(_assignments(program, found.point(), exact._replace(number=number), entries))
        if found.ray() is not None:
            where += f" in the direction {', '.join(_assignments(program, found.ray(), exact, entries))}"
        lines.append(f"{_about_the_point(found)} {where}.")
    return "\n".join(textwrap.fill(line, _LINE, subsequent_indent="  ", break_long_words=False) for line in lines)


def _latex_bound(x: Scalar, notation: Notation) -> str:
    if not is_finite(x):
        return r"+\infty" if x > 0 else r"-\infty"
    exact = notation.number(x)
    return rf"{exact} \approx {_latex_decimal(x)}" if _is_long(x) and exact == latex_number(x) else exact


def _broken(formula: str, separator: str) -> list[str]:
    """In lines that fit a window. They break before a match of the ``separator``."""
    lines = [""]
    for piece in re.split(f"(?={separator})", formula):
        if lines[-1] and latex_width(lines[-1] + piece) > _WINDOW - 10:
            lines.append("{}")
        lines[-1] += piece
    return lines


def formula(found: Any) -> str:
    program, notation, comma = found._program, _unambiguous(_BRIEF_LATEX, found._program), r",\quad "
    claim = _claim(found, lambda x: rf"}} {_latex_bound(x, notation)} \text{{")
    if _has_few_constraints(program):
        linear = _constraints(program, notation, _SHOWN_TERMS)
    else:
        linear = [rf"\text{{{_counted_constraints(program)}}}"]
    constraints = comma.join(_latex_in_cone(found, notation) + linear) or r"\text{no constraints}"
    parts = [("of", _polynomial(_objective(program), program, notation, _SHOWN_TERMS), " [-+] ")]
    parts.append(("subject to", constraints, r"\\quad"))
    for words, v in ((_about_the_point(found), found.point()), ("in the direction", found.ray())):
        if v is not None and len(v):
            parts.append((words, comma.join(_assignments(program, v, notation, _SHOWN_ENTRIES)), r"\\quad"))
    lines = [rf"\text{{Proof that {claim}}}"]
    for words, content, separator in parts:
        first, *others = _broken(content, separator)
        lines += [rf"\text{{{words} }} {first}", *(rf"\quad {line}" for line in others)]
    return r"\begin{array}{l} " + r" \\[0.5ex] ".join(lines) + r" \end{array}"


def paragraph(found: Any) -> str:
    """All of the program and of the claim, exactly."""
    program, (lower, upper) = found._program, found.bounds()
    notation, extreme = _unambiguous(_LATEX, program), "maxim" if program.maximize else "minim"
    text = f"{LATEX_OPENING} to {extreme}ize\n{listing([_polynomial(_objective(program), program, notation)])}"
    if found._cone() is not None:
        text += _matrix_paragraph(found, notation)
    if constraints := _constraints(program, notation):
        text += f"\\noindent subject to\n{listing(constraints)}"

    subject = f"Its {extreme}um"
    if verdict(found) in ("unbounded", "infeasible"):
        subject = f"It is {verdict(found)}, so its {extreme}um"
    ends = [_latex_bound(x, notation) for x in ([lower] if lower == upper else [lower, upper])]
    text += f"\\noindent {subject} {'is' if lower == upper else 'lies between these two numbers:'}\n{listing(ends)}"
    for words, v in ((_about_the_point(found), found.point()), ("in the direction", found.ray())):
        if v is not None and len(v):
            text += f"\\noindent {words}\n{listing([', '.join(_assignments(program, v, notation))])}"

    text += "\\noindent This was checked by computer, in exact arithmetic."
    if is_finite(upper if program.maximize else lower):
        text += f" The bound rests on {_basis_of_bound(found)}."
    return text + "\n"


def _matrix_paragraph(found: Any, notation: Notation) -> str:
    cone = found._cone().cone
    if array := _fitting_array(found, notation):
        return f"\\noindent where this matrix must be {cone}:\n\\[ {array} \\]\n"
    rows = [f"({', '.join(row)})" for row in _matrix(found, notation)]
    return f"\\noindent where the matrix with these rows must be {cone}:\n{listing(rows)}"


def _basis_of_bound(found: Any) -> str:
    if found._cone() is None:
        pieces = plural((len(found._bound.cases) + 1) // 2, "piece")
        return f"a proof of copositivity for the feasible set, in {pieces}"
    if found._evidence.dual.tangent is not None:
        return "a nonnegative vector at which the form of the matrix always vanishes, and so has no negative slope"
    return f"a {DUAL[found._cone().cone]} matrix that is feasible for the dual program"
