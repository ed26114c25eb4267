"""Certificates as one formula, for a notebook. One that would not fit a window is summarized, as in ``printing``."""

import re
from collections.abc import Sequence
from typing import Any

from .._sage import Matrix
from ..display import (
    four_digits,
    latex_array,
    latex_cells,
    latex_columns,
    latex_number,
    latex_tolerance,
    latex_vector,
    latex_width,
    plural,
)
from . import printing
from .printing import GAP, SHOWN_ORDER, SHOWN_TERMS

_WINDOW = 46  # ems


def _entry(text: str) -> str:
    """An entry of a summary, in LaTeX."""
    index, _, number = text.rpartition(": ")
    number = re.sub(r"e(-?\d+)", r" \\cdot 10^{\1}", number.replace(GAP, r"\dots"))
    return f"{number} " * (number != "1") + rf"\mathbf{{e}}_{{{index}}}" if index else number


def _matrix(M: Matrix) -> tuple[str, float, bool]:
    """M in LaTeX, its width, and whether that is all of it, exactly."""
    is_exact = M.nrows() <= SHOWN_ORDER and _width(cells := latex_cells(M)) <= _WINDOW - 3
    if not is_exact:
        corner = printing.corner(M)
        cells = [list(map(_entry, row)) for row in corner]
        if corner[-1][-1] == GAP:
            cells[-1] = [r"\vdots"] * (len(cells) - 1) + [r"\ddots"]
    return latex_array(cells), _width(cells), is_exact


def _width(cells: Sequence[Sequence[str]]) -> float:
    return sum(latex_columns(cells)) + len(cells[0] if cells else ()) + 2


def _lines(lines: Sequence[str], calls: Sequence[str] = ()) -> str:
    """Formulas below each other. A summary ends with the ``calls`` that give the exact values."""
    if calls:
        numbers = re.sub(r"\[[\d.]+ex\]", "", " ".join(lines))
        # The names stay outside \text, where LaTeX and MathJax disagree about what must be escaped.
        advice = re.sub(r"\w+\(\w*\)", r"}\\mathtt{\g<0>}\\text{", printing.advice(numbers, calls))
        lines = [*lines, rf"\text{{{advice}}}"]
    if len(lines) == 1:
        return lines[0]
    return r"\begin{array}{l} " + r" \\[1ex] ".join(rf"\displaystyle {line}" for line in lines) + r" \end{array}"


def _table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [" & ".join(row) for row in rows]
    body = (r" \\[0.5ex] " if any("frac" in line for line in lines) else r" \\ ").join(lines)
    return rf"\begin{{array}}{{{'r|l' if len(head) == 2 else 'l'}}} {' & '.join(head)} \\ \hline {body} \end{{array}}"


def _main_terms(F: Any) -> list[str]:
    coefficients, vectors, is_sparse, remark = printing.main_terms(F)
    lines = [" + ".join(map(_entry, v)) or "0" if is_sparse else f"({', '.join(map(_entry, v))})" for v in vectors]
    if coefficients is None:
        table = _table([r"\sqrt{c}\, v"], [[line] for line in lines])
    else:
        table = _table(["c", "v"], list(zip(map(_entry, coefficients), lines)))
    units = rf"\text{{with the unit vectors }} \mathbf{{e}}_0, \dots, \mathbf{{e}}_{{{F.matrix().nrows() - 1}}}"
    return [table, *[rf"\text{{{remark}}}"] * bool(remark), *[units] * is_sparse]


def factorization(F: Any) -> str:
    n, name = F.matrix().nrows(), "M" if F.tolerance() else "A"
    total = rf"{name} = \sum_{{i=1}}^{{{len(F)}}} c_i v_i v_i^{{\mathsf T}} \in \mathcal{{CP}}^{{{n}}}"
    is_small = len(F) <= SHOWN_TERMS and n <= SHOWN_ORDER
    rows = [(latex_number(c), latex_vector(v)) for c, v in F] if is_small else []
    is_whole = is_small and _width(rows) <= _WINDOW
    if not len(F):
        lines, is_whole = [f"{name} = 0"], True
    elif not is_whole:
        lines = [total, *_main_terms(F)]
    else:
        A, width, is_exact = _matrix(F.matrix())
        left = A if is_exact and not F.tolerance() and width + _width(rows) + 9 <= _WINDOW else name
        lines = [rf"{left} = \sum c\, v v^{{\mathsf T}} \quad \text{{over}} \quad {_table(['c', 'v'], rows)}"]
        if _width(rows) + 11 > _WINDOW:
            lines = [total, _table(["c", "v"], rows)]
    if F.tolerance():
        A, _, is_exact = _matrix(F.approximates())
        bound = rf"\text{{where }} |M_{{ij}} - A_{{ij}}| \le {_tolerance(F)} \text{{ for all }} i, j \text{{, and}}"
        lines, is_whole = [*lines, bound, f"A = {A}"], is_whole and is_exact
    return _lines(lines, () if is_whole else printing.factorization_calls(F))


def _tolerance(certificate: Any) -> str:
    exact = latex_tolerance(certificate.tolerance())
    stated = f"= {exact}" if latex_width(exact) <= 12 else rf"\approx {_entry(four_digits(certificate.tolerance()))}"
    return rf"\varepsilon {stated}"


def witness(found: Any) -> str:
    n, block, value = found.matrix().nrows(), found._block(), found._worst_value()
    is_short = latex_width(latex_number(value)) <= 12
    pairing = r"\langle W, A \rangle" + r" + \varepsilon \sum |W_{ij}|" * bool(found.tolerance())
    claim = pairing + (f" = {latex_number(value)} < 0" if is_short else rf" \approx {_entry(four_digits(value))} < 0")
    cone = rf"\in \mathcal{{COP}}^{{{n}}}"
    W, width, is_whole = _matrix(found.matrix()[block, block])
    if (
        len(block) == n
        and is_whole
        and is_short
        and not found.tolerance()
        and width + latex_width(claim) + 9 <= _WINDOW
    ):
        return rf"W = {W} {cone}, \qquad {claim}"
    lines, part = [rf"W {cone}, \qquad {claim}"], ""
    if found.tolerance():
        lines[0] += rf" \quad \text{{for }} {_tolerance(found)}"
    if len(block) < n:
        indices, part = printing.first_indices(block).replace(GAP, r"\dots"), "_{II}"
        lines.append(
            rf"W \text{{ is zero outside the rows and columns }} I = \{{{indices}\}} \text{{, counted from 0}}"
        )
    lines.append(f"W{part} = {W}")
    if part or found.tolerance():
        A, other, is_exact = _matrix(found.separates()[block, block])
        is_whole &= is_exact
        if width + other + 10 <= _WINDOW:
            lines[-1] += rf", \qquad A{part} = {A}"
        else:
            lines.append(f"A{part} = {A}")
    return _lines(lines, () if is_whole and is_short else printing.WITNESS_CALLS)


def copositivity(proof: Any) -> str:
    B, width, is_exact = _matrix(proof.matrix())
    cone = r"\operatorname{int} " * proof.is_strict() + rf"\mathcal{{COP}}^{{{proof.matrix().nrows()}}}"
    claim = rf"\in {cone} \quad \text{{by a proof in {plural(len(proof._steps), 'step')}}}"
    if is_exact and width + 18 <= _WINDOW:
        return f"{B} {claim}"
    return _lines([f"B {claim}", f"B = {B}"], () if is_exact else ["matrix()"])


def cases(proof: Any, lines: Sequence[Any], is_whole: bool) -> str:
    def words(text: str) -> str:
        return r"\text{" + re.sub(r"\bS\b", r"}S\\text{", text) + "}"

    before, cells, after = printing.case_table(proof, lines, is_whole)
    head, *rows = (" & ".join(map(words, row)) for row in cells)
    body = r" \\ ".join(rows)
    table = rf"\begin{{array}}{{l|l|l|l}} {head} \\ \hline {body} \end{{array}}"
    return _lines([*map(words, before), table, *map(words, after)])
