"""Certificates in LaTeX: a paragraph for a paper, and a formula for a notebook."""

from typing import Any

from ..display import latex_field, latex_matrix, latex_number, latex_vector, plural
from .printing import SHOWN_ORDER, SHOWN_TERMS

LATEX_OPENING = "The matrix\n\\[ A = "  # by which the command knows an earlier proof


def factorization_paragraph(F: Any) -> str:
    opening = f"{LATEX_OPENING}{latex_matrix(F.matrix())} \\]\nis completely positive, "
    if not len(F):
        return opening + "as the sum of no terms.\n"
    terms = enumerate(zip(F.coefficients(), F.vectors()), 1)
    rows = [rf"c_{{{k}}} &= {latex_number(c)}, & v_{{{k}}} &= {latex_vector(v)}^{{\mathsf T}}" for k, (c, v) in terms]
    body = " \\\\\n".join(rows)
    reason = r"because $A = \sum_i c_i v_i v_i^{\mathsf T}$ with"
    return f"{opening}{reason}\n\\begin{{align*}}\n{body}\n\\end{{align*}}\n{latex_field(F._ring())}"


def factorization_formula(F: Any) -> str:
    A = F.matrix()
    if len(F) > SHOWN_TERMS or A.nrows() > SHOWN_ORDER:
        return rf"A = \sum_{{i=1}}^{{{len(F)}}} c_i v_i v_i^{{\mathsf T}} \in \mathcal{{CP}}^{{{A.nrows()}}}"
    if not len(F):
        return "A = 0"
    rows = r" \\ ".join(f"{latex_number(c)} & {latex_vector(v)}" for c, v in zip(F.coefficients(), F.vectors()))
    return (
        rf"{latex_matrix(A)} = \sum c\, v v^{{\mathsf T}} \quad \text{{over}} \quad "
        rf"\begin{{array}}{{r|l}} c & v \\ \hline {rows} \end{{array}}"
    )


def witness_paragraph(found: Any) -> str:
    return (
        f"{LATEX_OPENING}{latex_matrix(found.separates())} \\]\nis not completely positive, because\n"
        f"\\[ W = {latex_matrix(found.matrix())} \\]\n"
        f"is copositive and $\\langle W, A \\rangle = {latex_number(found.value())} < 0$.\n"
        + latex_field(found.value().parent())
    )


def witness_formula(found: Any) -> str:
    n = found.matrix().nrows()
    W = "W" if n > SHOWN_ORDER else f"W = {latex_matrix(found.matrix())}"
    return rf"{W} \in \mathcal{{COP}}^{{{n}}}, \qquad \langle W, A \rangle = {latex_number(found.value())} < 0"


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
