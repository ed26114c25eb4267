"""Certificates in LaTeX: a paragraph for a paper, and a formula for a notebook."""

from typing import Any

from .._sage import QQ
from ..display import latex_field, latex_matrix, latex_number, latex_vector, plural
from .printing import SHOWN_ORDER, SHOWN_TERMS

LATEX_OPENING = "The matrix\n\\[ A = "  # by which the command knows an earlier proof


def factorization_paragraph(F: Any) -> str:
    opening, name = f"{LATEX_OPENING}{latex_matrix(F.approximates())} \\]\nis ", "M" if F.tolerance() else "A"
    if F.tolerance():
        opening += f"within ${latex_number(F.tolerance())}$ in each entry of a matrix $M$ that is "
    opening += "completely positive, "
    if not len(F):
        return opening + "as the sum of no terms.\n"
    terms = enumerate(zip(F.coefficients(), F.vectors()), 1)
    rows = [rf"c_{{{k}}} &= {latex_number(c)}, & v_{{{k}}} &= {latex_vector(v)}^{{\mathsf T}}" for k, (c, v) in terms]
    body = " \\\\\n".join(rows)
    reason = rf"because ${name} = \sum_i c_i v_i v_i^{{\mathsf T}}$ with"
    field = F.approximates().base_ring() if F._ring() is QQ else F._ring()
    return f"{opening}{reason}\n\\begin{{align*}}\n{body}\n\\end{{align*}}\n{latex_field(field)}"


def factorization_formula(F: Any) -> str:
    n, name, near = F.matrix().nrows(), "A", ""
    small = len(F) <= SHOWN_TERMS and n <= SHOWN_ORDER
    if F.tolerance():
        given = rf", \quad A = {latex_matrix(F.approximates())}" if small else ""
        name, near = "M", rf", \qquad \max_{{i,j}} |M_{{ij}} - A_{{ij}}| \le {latex_number(F.tolerance())}{given}"
    if not small:
        return rf"{name} = \sum_{{i=1}}^{{{len(F)}}} c_i v_i v_i^{{\mathsf T}} \in \mathcal{{CP}}^{{{n}}}{near}"
    if not len(F):
        return f"{name} = 0{near}"
    rows = r" \\ ".join(f"{latex_number(c)} & {latex_vector(v)}" for c, v in zip(F.coefficients(), F.vectors()))
    return (
        rf"{'M' if near else latex_matrix(F.matrix())} = \sum c\, v v^{{\mathsf T}} \quad \text{{over}} \quad "
        rf"\begin{{array}}{{r|l}} c & v \\ \hline {rows} \end{{array}}{near}"
    )


def _inequality(found: Any) -> str:
    if not found.tolerance():
        return rf"\langle W, A \rangle = {latex_number(found.value())} < 0"
    value = found.value() + found.tolerance() * sum(map(abs, found.matrix().list()))
    return rf"\langle W, A \rangle + {latex_number(found.tolerance())} \sum |W_{{ij}}| = {latex_number(value)} < 0"


def witness_paragraph(found: Any) -> str:
    near = f"nor is any within ${latex_number(found.tolerance())}$ of it in each entry, " * bool(found.tolerance())
    return (
        f"{LATEX_OPENING}{latex_matrix(found.separates())} \\]\nis not completely positive, {near}because\n"
        f"\\[ W = {latex_matrix(found.matrix())} \\]\n"
        f"is copositive and ${_inequality(found)}$.\n" + latex_field(found.value().parent())
    )


def witness_formula(found: Any) -> str:
    n = found.matrix().nrows()
    W = "W" if n > SHOWN_ORDER else f"W = {latex_matrix(found.matrix())}"
    given = rf", \quad A = {latex_matrix(found.separates())}" if found.tolerance() and n <= SHOWN_ORDER else ""
    return rf"{W} \in \mathcal{{COP}}^{{{n}}}, \qquad {_inequality(found)}{given}"


def copositivity_paragraph(proof: Any) -> str:
    return (
        f"{LATEX_OPENING}{latex_matrix(proof.matrix())} \\]\nis {proof._claim()}, by an exact proof in "
        f"{plural(len(proof._steps), 'step')} ({proof.method()}) that was checked by computer.\n"
        + latex_field(proof.matrix().base_ring())
    )


def copositivity_formula(proof: Any) -> str:
    B = proof.matrix()
    shown = "B" if B.nrows() > SHOWN_ORDER else latex_matrix(B)
    cone = r"\operatorname{int} " * proof.is_strict() + rf"\mathcal{{COP}}^{{{B.nrows()}}}"
    return rf"{shown} \in {cone} \quad \text{{by a proof in {plural(len(proof._steps), 'step')}}}"
