"""Why the bounds on a cp-rank hold, in words: as plain text, and in LaTeX."""

import re
import textwrap
from typing import Any

from .._sage import QQ
from ..checks import rank
from ..checks.rank import Part
from ..display import plural
from ..runtime.budget import Budget
from .typesetting import Paragraph

_SHOWN_PARTS = 6
_IN_LATEX = {
    "<W,A>=0": r"\langle W, A \rangle = 0",
    "<W,M>=0": r"\langle W, M \rangle = 0",
    "A[:,I]M^-1A[I,:]": r"A_{\ast I} M^{-1} A_{I \ast}",
}
_FORMULA = re.compile("|".join([*map(re.escape, _IN_LATEX), r"\b[AIMW]\b"]))


def extent(proof: Any) -> str:
    lower, upper = proof.bounds()
    return f"cp-rank {lower}" if lower == upper else f"cp-rank between {lower} and {upper}"


def _reason(part: Part, name: str, origin: int) -> str:
    """``name`` is A if the part is the whole matrix, and M otherwise."""
    count = rank.bound([part])
    if part["rule"] == "rank":
        return f"{name} has rank {count}, and each term has rank 1."
    if part["rule"] == "schur":
        return (
            f"{name} has rank {count - 1}. If only that many terms met its indices I, they would add up to "
            "A[:,I]M^-1A[I,:]. But that is negative, or above A, at entry ({}, {}).".format(
                *(i + origin for i in part["entry"])
            )
        )
    if part["rule"] == "edges":
        return f"the graph of {name} has {plural(count, 'edge')} of which no two lie in a clique, so each needs a term."
    zeros = rank.minimal_zeros(rank.witness(part), part["proof"], Budget(progress=False))
    return (
        f"a copositive W has <W,{name}>=0, so each vector of a factorization is a zero of W. "
        f"The {len(zeros)} minimal zeros of W show that no zero makes more than one of {plural(count, 'linear form')} "
        f"positive. All of those are positive at {name}, so each needs a term."
    )


def lower_bound(parts: list[Part], n: int, for_paper: bool = False) -> list[str]:
    """One sentence, and if there are several parts, one more for each. A paper has them all, and counts from 1."""
    shown, origin = (None, 1) if for_paper else (_SHOWN_PARTS, 0)
    opening, lines = f"At least {rank.bound(parts)}: ", []
    if not parts:
        return [opening + "no factorization has fewer."]
    if len(parts) == 1 and len(parts[0]["indices"]) == n and parts[0]["rule"] != "schur":
        return [opening + _reason(parts[0], "A", origin)]
    for part in parts[:shown]:
        indices = ", ".join(str(i + origin) for i in part["indices"])
        indices = indices if for_paper else textwrap.shorten(indices, 60, placeholder=" ...")
        where = f"for the submatrix M on {'the indices' if len(part['indices']) > 1 else 'index'} {indices}"
        lines.append(f"{where}, {_reason(part, 'M', origin)}")
    if len(parts) == 1:
        return [opening + lines[0]]
    lines = [f"{rank.bound([part])}, because {line}" for part, line in zip(parts, lines)]
    if shown and len(parts) > shown:
        lines.append(f"{rank.bound(parts[shown:])}, in {plural(len(parts) - shown, 'further part')}.")
    return [opening + "no entry joins two of these parts, so no term serves two, and their bounds add up.", *lines]


def _typeset(words: str, before: str, after: str) -> str:
    return _FORMULA.sub(lambda found: before + _IN_LATEX.get(found[0], found[0]) + after, words)


def _upper(proof: Any) -> str:
    return f"At most {proof.bounds()[1]}: it has a factorization with {plural(proof.bounds()[1], 'term')}"


def _title(proof: Any) -> str:
    return f"Proof that a matrix A of order {proof.matrix().nrows()} has {extent(proof)}"


def text(proof: Any, where: str) -> str:
    first, *others = lower_bound(proof._parts, proof.matrix().nrows())
    lines = [_title(proof), f"{_upper(proof)}, {where}", first, *(f"- {line}" for line in others)]
    return "\n".join(textwrap.fill(line, 110, subsequent_indent="  ", break_on_hyphens=False) for line in lines)


def formula(proof: Any) -> str:
    sentences = [_title(proof) + ".", _upper(proof) + ".", *lower_bound(proof._parts, proof.matrix().nrows())]
    lines = [line for words in sentences for line in textwrap.wrap(words, 90, break_on_hyphens=False)]
    rows = (r"\text{" + _typeset(line, "}", r"\text{") + "}" for line in lines)
    return r"\begin{array}{l} " + r" \\ ".join(rows) + r" \end{array}"


def paragraph(proof: Any) -> str:
    """What follows the paragraph of the factorization."""
    first, *others = (_typeset(line, "$", "$") for line in lower_bound(proof._parts, proof.matrix().nrows(), True))
    lines = [f"So the cp-rank of $A$ is at most {proof.bounds()[1]}. It is a{first[1:]}"]
    for part, line in zip(proof._parts, others or [""]):
        lines += ["", line] if line else []
        if part["rule"] == "zeros":
            block = Paragraph(QQ)
            checked = "Its zeros and the forms were checked by computer, in exact arithmetic.\n"
            lines.append(block.text(f"Here\n{block.matrix('W', rank.witness(part))}{checked}"))
    return "\n".join([*lines, *["", "Indices count from 1."] * any("$M$" in line for line in lines)]) + "\n"
