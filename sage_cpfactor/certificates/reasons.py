"""Why the bounds on a cp-rank hold, in words: as plain text, and in LaTeX."""

import re
import textwrap
from typing import Any

from .._sage import QQ
from ..algebra.matrices import from_rows
from ..checks import rank
from ..checks.rank import Part
from ..display import plural
from ..runtime.budget import Budget
from .typesetting import Paragraph

_SHOWN_PARTS = 6
_IN_LATEX = {"<W, A> = 0": r"$\langle W, A \rangle = 0$", "W": "$W$"}


def extent(proof: Any) -> str:
    lower, upper = proof.bounds()
    return f"cp-rank {lower}" if lower == upper else f"cp-rank between {lower} and {upper}"


def _witness(part: Part) -> Any:
    return from_rows([list(map(QQ, row)) for row in part["witness"]])


def _reason(part: Part, is_whole: bool, origin: int) -> str:
    count = rank.bound([part])
    if part["rule"] == "rank":
        return f"it has {'' if is_whole else 'a submatrix of '}rank {count}, and each term has rank 1."
    if part["rule"] == "schur":
        return (
            f"it has rank {count - 1}. Were there only that many terms on it, their sum would be known, and would be "
            "negative or too large at entry ({}, {}) of the matrix.".format(*(i + origin for i in part["entry"]))
        )
    if part["rule"] == "edges":
        return (
            f"its graph has {plural(count, 'edge')} of which no two lie in a clique, so each needs a term of its own."
        )
    zeros = rank.minimal_zeros(_witness(part), part["proof"], Budget(progress=False))
    return (
        "a copositive W has <W, A> = 0, so each vector of a factorization is a zero of W. "
        f"The {len(zeros)} minimal zeros of W show that no zero makes more than one of {plural(count, 'linear form')} "
        "positive. All of those are positive at the matrix, so each needs a term of its own."
    )


def lower_bound(parts: list[Part], n: int, for_paper: bool = False) -> list[str]:
    """One sentence, and if there are several parts, one more for each. A paper has them all, and counts from 1."""
    shown, origin = (None, 1) if for_paper else (_SHOWN_PARTS, 0)
    opening = f"At least {rank.bound(parts)}: "
    if not parts:
        return [opening + "no factorization has fewer."]
    if len(parts) == 1 and (parts[0]["rule"] == "rank" or len(parts[0]["indices"]) == n):
        return [opening + _reason(parts[0], len(parts[0]["indices"]) == n, origin)]
    lines = [opening + "no entry joins two of the following parts, so no term serves two, and their bounds add up."]
    for part in parts[:shown]:
        indices = ", ".join(str(i + origin) for i in part["indices"])
        indices = indices if for_paper else textwrap.shorten(indices, 60, placeholder=" ...")
        lines.append(f"{rank.bound([part])} for the submatrix on {indices}: {_reason(part, True, origin)}")
    if shown and len(parts) > shown:
        lines.append(f"{rank.bound(parts[shown:])} in {plural(len(parts) - shown, 'further part')}.")
    return lines


def _upper(proof: Any) -> str:
    return f"At most {proof.bounds()[1]}: it has a factorization with {plural(proof.bounds()[1], 'term')}"


def _title(proof: Any) -> str:
    return f"Proof that a matrix of order {proof.matrix().nrows()} has {extent(proof)}"


def text(proof: Any, where: str) -> str:
    first, *others = lower_bound(proof._parts, proof.matrix().nrows())
    lines = [_title(proof), f"{_upper(proof)}, {where}", first, *(f"- {line}" for line in others)]
    return "\n".join(textwrap.fill(line, 110, subsequent_indent="  ") for line in lines)


def formula(proof: Any) -> str:
    sentences = [_title(proof) + ".", _upper(proof) + ".", *lower_bound(proof._parts, proof.matrix().nrows())]
    lines = [line for words in sentences for line in textwrap.wrap(words.replace("<W, A> = 0", "<W,A>=0"), 90)]
    rows = (rf"\text{{{line}}}".replace("<W,A>=0", r"} \langle W, A \rangle = 0 \text{") for line in lines)
    return r"\begin{array}{l} " + r" \\ ".join(rows) + r" \end{array}"


def paragraph(proof: Any) -> str:
    """What follows the paragraph of the factorization."""
    first, *others = (
        re.sub(r"<W, A> = 0|\bW\b", lambda m: _IN_LATEX[m[0]], line)
        for line in lower_bound(proof._parts, proof.matrix().nrows(), for_paper=True)
    )
    lines = [f"So the cp-rank of $A$ is at most {proof.bounds()[1]}. It is a{first[1:]}"]
    for part, line in zip(proof._parts, others or [""]):
        lines += ["", line] if line else []
        if part["rule"] == "zeros":
            block = Paragraph(QQ)
            checked = "Its zeros and the forms were checked by computer, in exact arithmetic.\n"
            lines.append(block.text(f"Here\n{block.matrix('W', _witness(part))}{checked}"))
    return "\n".join([*lines, *["", "Indices count from 1."] * bool(others)]) + "\n"
