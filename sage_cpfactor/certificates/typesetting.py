"""Certificates as a paragraph for a paper: exact, whole, and within the margins of LaTeX's standard classes.

TeX breaks neither a displayed matrix nor a row of an alignment. So what is too large for those becomes a listing:
lines of running mathematics, which may break after any entry, and within a long number.
"""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from .._sage import AA, QQ, ZZ, Matrix, Scalar
from ..algebra.embeddings import common_field, into, over
from ..display import (
    FRACTION,
    latex_array,
    latex_cells,
    latex_columns,
    latex_field,
    latex_number,
    latex_tolerance,
    latex_width,
    plural,
)
from .printing import is_sparse

LATEX_OPENING = "The matrix\n\\[ A = "

_LINE = 32  # ems: the narrowest text of the article class
_ARRAY_ORDER, _SMALL_ORDER = 16, 32  # beyond which a matrix would take over half a page
_ALIGNED_TERMS = 300  # amsmath holds a whole alignment in memory
_LONG = 24  # digits, from which a number may be broken
_RELUCTANT_BREAK = r"\penalty50 "  # so that a number is broken only if no line holds it


def _breakable(formula: str) -> str:
    """A formula for running text, with no box that is too wide for a line."""

    def slashed(fraction: re.Match[str]) -> str:
        text = fraction[1] + "/" + r"\penalty20 " * (len(fraction[0]) > _LONG) + fraction[2]
        return f"({text})" if re.match(r" ?(?!\\right)[A-Za-z\\]", formula[fraction.end() :][:7]) else text

    def grouped(digits: re.Match[str]) -> str:
        return _RELUCTANT_BREAK.join(re.findall(r"\d{1,8}", digits[0]))

    formula = FRACTION.sub(slashed, formula).replace(r"\left(", "(").replace(r"\right)", ")")
    formula = re.sub(rf"\\sqrt\{{(\d{{{_LONG},}})\}}", r"(\1)^{1/2}", formula)
    return re.sub(rf"\d{{{_LONG},}}", grouped, formula).replace(", ", r",\allowbreak ")


def listing(formulas: Iterable[str]) -> str:
    """Each formula as a paragraph with a hanging indent. The source is wrapped too, as TeX limits its lines."""
    wrapper = textwrap.TextWrapper(110, break_long_words=False, break_on_hyphens=False)
    lines = "".join(wrapper.fill(f"${_breakable(formula)}$\\par") + "\n" for formula in formulas)
    shape = r"\raggedright \leftskip=3em \parindent=-2em \parskip=0.5ex \relpenalty=10000 \binoppenalty=0"
    return f"\\par\\nopagebreak\\begingroup{shape}\n{lines}\\endgroup\\smallskip\n"


class Paragraph:
    """A statement, and after it the listings of all that was too large to stand in it."""

    def __init__(self, field: Any) -> None:
        self.field = field
        self.remarks: list[str] = []
        self.listings: list[str] = []

    def add(self, sentence: str, formulas: Iterable[str]) -> None:
        """The latest listing comes first, so that the proof precedes the matrix that it is about."""
        self.listings.insert(0, f"\\noindent {sentence}\n{listing(formulas)}")

    def number(self, formula: str, name: str) -> str:
        """The formula, or else this name for it."""
        if latex_width(formula) <= _LINE / 4:
            return formula
        self.add(f"The number ${name}$ is", [f"{name} = {formula}"])
        return name

    def matrix(self, name: str, M: Matrix, indices: Sequence[int] | None = None) -> str:
        """The display that defines M. If M is a block, its rows and columns have these ``indices``."""
        M, n = over(self.field, M), M.nrows()
        cells = latex_cells(M) if n <= _SMALL_ORDER else []
        width, left = sum(latex_columns(cells)), name if indices is None else f"{name}_{{II}}"
        if n <= _ARRAY_ORDER and width + n + 5.5 <= _LINE:
            return f"\\[ {left} = {latex_array(cells)} \\]\n"
        gap, separator = (0.28, " & ") if width <= 1.5 * n else (0.5, r" &\; ")
        if n <= _SMALL_ORDER and 0.82 * width + gap * n + 5.5 <= _LINE and "frac" not in str(cells):
            rows = " \\\\\n".join(map(separator.join, cells))
            return f"\\[ {left} = \\left(\\begin{{smallmatrix}}\n{rows}\n\\end{{smallmatrix}}\\right) \\]\n"
        self._list_entries(name, M, indices)
        ranges = rf"1 \le i, j \le {n}" if indices is None else r"i, j \in I"
        return f"\\[ {left} = ({name}_{{ij}})_{{{ranges}}} \\quad \\text{{(listed below)}} \\]\n"

    def _list_entries(self, name: str, M: Matrix, indices: Sequence[int] | None) -> None:
        n, rows = M.nrows(), [row.list() for row in M.rows()]
        labels = [i + 1 for i in indices or range(n)]
        is_decimal = M.base_ring() is QQ and M.denominator() % 5 == 0 and M.denominator().prime_to_m_part(10) == 1
        write = _decimal if is_decimal else latex_number
        if 0 < 5 * sum(n - row.count(0) for row in rows) <= n * n:
            lines = (
                r", \; ".join(f"{name}_{{{labels[i]},{labels[j]}}} = {write(row[j])}" for j in range(i, n) if row[j])
                for i, row in enumerate(rows)
            )
            self.add(f"The nonzero entries of the symmetric matrix ${name}$ with $i \\le j$ are", filter(None, lines))
        else:
            columns = r"\ast" if indices is None else "I"
            lines = (f"{name}_{{{i},{columns}}} = ({', '.join(map(write, row))})" for i, row in zip(labels, rows))
            self.add(f"The rows of ${name}$ are{', exactly,' * is_decimal}", lines)

    def text(self, statement: str) -> str:
        legend = latex_field(self.field, statement + "".join(self.listings))
        if long := [formula for formula in legend.split("$")[1::2] if latex_width(formula) > _LINE / 2]:
            self.listings.append(f"\\noindent The generator of the field is\n{listing(long)}")
            legend = latex_field(AA, long[0])
        listings = "".join(self.listings)
        if _RELUCTANT_BREAK.strip() in listings:
            legend += "A long number may run on from one line to the next.\n"
        return statement + "".join(self.remarks) + legend + "\\par\\smallskip\n" * bool(listings) + listings


def _decimal(x: Scalar) -> str:
    """A rational whose denominator divides a power of ten, as the decimal that it was probably given as."""
    places = max(x.denominator().valuation(2), x.denominator().valuation(5))
    digits = str(ZZ(abs(x) * ZZ(10) ** places)).rjust(places + 1, "0")
    return "-" * (x < 0) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def _opening(paragraph: Paragraph, A: Matrix) -> str:
    return "The matrix\n" + paragraph.matrix("A", A)


def _vector(entries: Sequence[str], sparse: bool) -> str:
    if not sparse:
        return rf"\left({', '.join(entries)}\right)^{{\mathsf T}}"
    nonzero = ((i, x if x.isdigit() else f"({x})") for i, x in enumerate(entries, 1) if x != "0")
    return " + ".join(f"{x} " * (x != "1") + rf"\mathbf{{e}}_{{{i}}}" for i, x in nonzero) or "0"


def _terms(paragraph: Paragraph, F: Any) -> str:
    """The end of the sentence that has named c and v."""

    def write(x: Any) -> str:
        return str(ZZ(x)) if type(x) is int else latex_number(x if x.parent() is QQ else into(paragraph.field, x))

    sparse = list(map(is_sparse, F._points))
    vectors = (_vector([write(x) for x in v], own) for v, own in zip(F._points, sparse))
    terms = list(enumerate(zip(map(write, F._coefficients), vectors), 1))
    if any(sparse):
        paragraph.remarks.append("Here $\\mathbf{e}_j$ is the $j$-th unit vector.\n")
    if len(F) > _ALIGNED_TERMS or sum(latex_columns(term for _, term in terms)) + 9 > _LINE:
        paragraph.listings.insert(0, listing(rf"c_{{{k}}} = {c}, \quad v_{{{k}}} = {v}" for k, (c, v) in terms))
        return f" with the following {plural(len(F), 'term')}.\n"
    rows = " \\\\\n".join(f"c_{{{k}}} &= {c}, & v_{{{k}}} &= {v}" for k, (c, v) in terms)
    aligned = f"\\begin{{align*}}\n{rows}\n\\end{{align*}}\n"
    if len(F) > 5:
        aligned = f"\\begingroup\\allowdisplaybreaks\n{aligned}\\endgroup\n"
    return f" with\n{aligned}"


def factorization_paragraph(F: Any) -> str:
    paragraph = Paragraph(common_field([F._ring().one()], F.approximates().base_ring()))
    statement, name = _opening(paragraph, F.approximates()) + "is ", "M" if F.tolerance() else "A"
    if F.tolerance():
        statement += f"within ${_tolerance(paragraph, F)}$ in each entry of a matrix $M$ that is "
    reason = rf"because ${name} = \sum_i c_i v_i v_i^{{\mathsf T}}$"
    reason = reason + _terms(paragraph, F) if len(F) else "as the sum of no terms.\n"
    return paragraph.text(f"{statement}completely positive, {reason}")


def _tolerance(paragraph: Paragraph, certificate: Any) -> str:
    return paragraph.number(latex_tolerance(certificate.tolerance()), r"\varepsilon")


def witness_paragraph(found: Any) -> str:
    paragraph, block = Paragraph(found._ring()), found._block()
    statement, pairing = (
        _opening(paragraph, found.separates()) + "is not completely positive, ",
        r"\langle W, A \rangle",
    )
    if found.tolerance():
        tolerance = _tolerance(paragraph, found)
        statement += f"nor is any within ${tolerance}$ of it in each entry, "
        pairing += rf" + {tolerance} \sum |W_{{ij}}|"
    if len(block) == found.matrix().nrows():
        statement += "because\n" + paragraph.matrix("W", found.matrix())
    else:
        indices = ",$ $".join(str(i + 1) for i in block)  # as words, between which a line may break
        statement += (
            f"because the matrix $W$ that is zero outside the rows and columns\n$I = \\{{{indices}\\}}$,\n"
            f"counted from 1, and has the block\n{paragraph.matrix('W', found.matrix()[block, block], block)}"
        )
    value = paragraph.number(latex_number(found._worst_value()), r"\delta")
    inequality = f"{pairing} = {value} < 0"
    ending = f" ${inequality}$." if latex_width(inequality) <= _LINE / 2 else f"\n\\[ {inequality}. \\]"
    return paragraph.text(f"{statement}is copositive and{ending}\n")


def copositivity_paragraph(proof: Any) -> str:
    paragraph = Paragraph(proof._ring())
    return paragraph.text(
        f"{_opening(paragraph, proof.matrix())}is {proof._claim()}, by an exact proof in "
        f"{plural(len(proof._steps), 'step')} ({proof.method()}) that was checked by computer.\n"
    )
