"""How objects print, in Sage and in a plain Python notebook."""

from typing import Any

from ._sage import AA, QQ, ZZ, Matrix, SageObject, Scalar, Vector, latex
from .algebra.embeddings import identity, in_aa


class Displayed(SageObject):
    """A Sage object that also typesets itself on a plain Python kernel. Subclasses give ``_repr_`` and ``_latex_``."""

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self._latex_()}$"


def plural(number: int, noun: str) -> str:
    return f"{brief(ZZ(number))} {noun}{'s' * (number != 1)}"


def brief(value: Scalar) -> str:
    """A number for a message: exact if that is short, and otherwise with its middle left out."""
    text = str(value)
    return text if len(text) <= 50 else f"{text[:20]}...{text[-20:]}"


def short(x: Scalar) -> str:
    """A positive rational, exactly: as 5e-9 where that is shorter than its fraction."""
    places = max(x.denominator().valuation(2), x.denominator().valuation(5))
    digits = x * ZZ(10) ** places
    return min(brief(x), f"{brief(digits)}e-{places}", key=len) if digits in ZZ else brief(x)


def latex_number(x: Scalar) -> str:
    """Sage typesets an element of ``AA`` as a rounded decimal, which is no use in a proof: add its polynomial."""
    if x.parent() is not AA:
        return str(latex(x))
    if x in QQ:
        return str(latex(QQ(x)))
    polynomial, rank = identity(x)
    return rf"\operatorname{{root}}_{{{rank}}}\left({latex(polynomial)}\right)"


def latex_field(field: Any) -> str:
    """The sentence that says what the symbols of :func:`latex_number` mean in this field."""
    if field in (ZZ, QQ):
        return ""
    roots = r"$\operatorname{root}_k(p)$ is the $k$-th smallest real root of $p$"
    if field is AA:
        return f"Here {roots}.\n"
    return f"Here ${latex(field.gen())} = {latex_number(in_aa(field.gen()))}$, where {roots}.\n"


def latex_matrix(M: Matrix) -> str:
    # An array, because amsmath's pmatrix stops at ten columns.
    lines = [" & ".join(latex_number(x) for x in row) for row in M.rows()]
    rows = (r" \\[0.8ex] " if any("frac" in line for line in lines) else r" \\ ").join(lines)
    return rf"\left(\begin{{array}}{{{'r' * max(1, M.ncols())}}} {rows} \end{{array}}\right)"


def latex_vector(v: Vector) -> str:
    return r"\left(" + ", ".join(latex_number(x) for x in v) + r"\right)"
