"""How objects print, in Sage and in a plain Python notebook."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from ._sage import AA, QQ, ZZ, Matrix, RealField, SageObject, Scalar, Vector, latex
from .algebra.embeddings import identity, in_aa

FRACTION = re.compile(r"\\frac\{(\d+)\}\{(\d+)\}")
_TRIAL_DIVISORS = 10_000  # up to which squares are sought under a radical: to factor in full could take any time


class Displayed(SageObject):
    """A Sage object that also typesets itself on a plain Python kernel. Subclasses give ``_repr_`` and ``_latex_``."""

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex_()}$"


def plural(number: int, noun: str) -> str:
    return f"{brief(ZZ(number))} {noun}{'s' * (number != 1)}"


def brief(value: Scalar) -> str:
    """A number or a text for a message. A long fraction is rounded, and anything else that is long loses its middle.

    EXAMPLES::

        >>> brief(QQ(-2) / 3**200), brief(ZZ(3) ** 200)
        ('about -7.52972389920e-96', '26561398887587476933...02182994384699044001')
    """
    text = str(value)
    if len(text) <= 50:
        return text
    if isinstance(value, type(QQ.one())) and value not in ZZ:
        return f"about {approximately(value):.11e}"
    return f"{text[:20]}...{text[-20:]}"


def short(x: Scalar) -> str:
    """A positive rational, exactly: as 5e-9 where that is shorter than its fraction."""
    places = max(x.denominator().valuation(2), x.denominator().valuation(5))
    digits = x * ZZ(10) ** places
    return min(str(x), f"{brief(digits)}e-{places}", key=len) if digits in ZZ else brief(x)


def approximately(x: Any) -> Scalar:
    """An exact real number in floating point, with more digits than a float and an exponent of any size."""
    reals = RealField(80)
    if isinstance(x, int) or x.parent() in (ZZ, QQ, reals):
        return reals(x)
    return reals(in_aa(x) if x else 0)  # AA refines until the leading digits are known, whatever cancels


def four_digits(x: Any) -> str:
    """A short rational exactly, and any other number to four digits. Only those have a decimal point.

    EXAMPLES::

        >>> [four_digits(x) for x in (QQ("-22/7"), AA(2).sqrt(), 1 + QQ(10) ** -30, QQ(7) ** -1000)]
        ['-22/7', '1.414', '1.000', '7.979e-846']
    """
    if not x:
        return "0"
    is_rational = isinstance(x, int) or x.parent() in (ZZ, QQ) or (x.parent().is_exact() and x in QQ)
    if is_rational and QQ(x).height() < 10**8 and len(text := str(QQ(x))) <= 9:
        return text
    mantissa, _, exponent = format(approximately(x), ".3e").partition("e")
    places = 3 - int(exponent)
    return f"{float(f'{mantissa}e{exponent}'):.{places}f}" if 0 < places <= 6 else f"{mantissa}e{int(exponent)}"


def _symbol(field: Any) -> str:
    """The generator of a number field. It is theta if LaTeX would fail on its name, or a proof uses that letter."""
    name = field.variable_name()
    is_usable = re.fullmatch(r"[A-Za-z]+(_?[A-Za-z0-9]+)?", name) and name not in ("A", "B", "M", "W", "c", "v", "x")
    return str(latex(field.gen())) if is_usable else r"\theta"


def _radical(polynomial: Any, rank: int) -> str:
    """The smaller (rank 1) or larger (rank 2) root of a monic irreducible quadratic, as a sqrt(d) + b."""
    mean = -polynomial[1] / 2
    square = mean**2 - polynomial[0]
    outside, inside = 1 / square.denominator(), ZZ.one()
    for factor, power in (square.numerator() * square.denominator()).factor(limit=_TRIAL_DIVISORS):
        if factor.is_square():  # the last factor need not be prime
            factor, power = factor.isqrt(), 2 * power
        outside *= factor ** (power // 2)
        inside *= factor ** (power % 2)
    linear = polynomial.parent()([mean, outside if rank == 2 else -outside])
    return str(linear._latex_(name=rf"\sqrt{{{inside}}}")).strip()


def _has_symbol(field: Any) -> bool:
    """Whether the irrational numbers of this field are written as polynomials in its generator."""
    return field is not AA and field.degree() > 2


def latex_number(x: Scalar) -> str:
    r"""An exact real number, exactly. Sage typesets an element of ``AA`` as a decimal, which is no use in a proof.

    EXAMPLES::

        >>> print(latex_number((1 - AA(45).sqrt()) / 2))
        -\frac{3}{2} \sqrt{5} + \frac{1}{2}
        >>> print(latex_number(AA(2).nth_root(3)))
        \operatorname{root}_{1}\left(x^{3} - 2\right)
    """
    if x.parent() in (ZZ, QQ):
        return str(x._latex_())
    if x in QQ:
        return latex_number(QQ(x))
    if _has_symbol(x.parent()):
        return str(x.polynomial()._latex_(name=_symbol(x.parent()))).strip()
    polynomial, rank = identity(x)
    if polynomial.degree() == 2:
        return _radical(polynomial, rank)
    return rf"\operatorname{{root}}_{{{rank}}}\left({latex(polynomial)}\right)"


def latex_field(field: Any, text: str) -> str:
    """The sentence that says what the symbols of :func:`latex_number` mean, in a ``text`` about this field."""
    roots = r"$\operatorname{root}_k(p)$ is the $k$-th smallest real root of $p$"
    if _has_symbol(field):
        return f"Here ${_symbol(field)} = {latex_number(in_aa(field.gen()))}$, where {roots}.\n"
    return f"Here {roots}.\n" if r"\operatorname{root}" in text else ""


def latex_tolerance(x: Scalar) -> str:
    """A positive rational, exactly: by a power of ten, once the zeros of its fraction are too many to count."""
    power = re.fullmatch(r"(\d+)e(-\d+)", short(x))
    if power is None or x.denominator() <= 10**6:
        return latex_number(x)
    return rf"{power[1]} \cdot " * (power[1] != "1") + f"10^{{{power[2]}}}"


def latex_greek(formula: str) -> str:
    """LaTeX knows a Greek letter only by its name."""

    def named(letter: re.Match[str]) -> str:
        name = unicodedata.name(letter[0]).split()[-1].lower().replace("lamda", "lambda")
        return "o" if name == "omicron" else "{\\" + (name.title() if letter[0].isupper() else name) + "}"

    return re.sub("[α-ρσ-ωΓΔΘΛΞΠΣΦΨΩ]", named, formula)


def latex_array(cells: Sequence[Sequence[str]]) -> str:
    """A matrix of formulas. It is an array, because amsmath's pmatrix stops at ten columns."""
    lines = [" & ".join(row) for row in cells]
    rows = (r" \\[0.8ex] " if any("frac" in line for line in lines) else r" \\ ").join(lines)
    return rf"\left(\begin{{array}}{{{'r' * max(1, len(cells[0]) if cells else 0)}}} {rows} \end{{array}}\right)"


def latex_cells(M: Matrix) -> list[list[str]]:
    return [[latex_number(x) for x in row] for row in M.rows()]


def latex_matrix(M: Matrix) -> str:
    return latex_array(latex_cells(M))


def latex_vector(v: Vector) -> str:
    return r"\left(" + ", ".join(latex_number(x) for x in v) + r"\right)"


def latex_width(formula: str) -> float:
    """The width of a number, a vector or a sum in ems, erring on the wide side. A digit is half an em.

    EXAMPLES::

        >>> latex_width("1234"), latex_width(r"\\frac{1}{1234}")
        (2.0, 2.5)
    """
    formula = FRACTION.sub(lambda parts: "0" + max(parts.groups(), key=len), formula)
    formula = re.sub(r"\\(left|right|operatorname|math[a-z]+)|[{}^_ ]", "", formula)
    formula = re.sub(r"\\[a-zA-Z]+", "W", formula)
    signs = len(re.findall(r"(?<=[^(,])[-+=<]", formula))  # which have a space on either side
    return sum(0.5 if c in "0123456789,()" else 0.8 for c in formula) + 0.5 * signs


def latex_columns(cells: Iterable[Sequence[str]]) -> list[float]:
    """The width of each column of a table of formulas."""
    return [max(map(latex_width, column)) for column in zip(*cells)]
