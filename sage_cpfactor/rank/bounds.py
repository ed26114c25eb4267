"""The two questions about the cp-rank: which bounds can be proved, and whether so many terms suffice."""

from collections.abc import Callable
from contextlib import suppress
from math import inf
from typing import Any

from .._sage import Matrix
from ..certificates import reasons
from ..certificates.factorization import CPFactorization
from ..checks.rank import Part, bound
from ..display import plural, short
from ..errors import Undecided
from ..reading.digits import last_digit
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from .narrowing import Narrowing, checked_blocks

Answer = tuple[bool, Any]  # whether the matrix is completely positive, and the certificate
Decide = Callable[[bool], Answer]  # the default search, which is told whether a yes needs a certificate


def _modest(A: Matrix) -> float:
    return min(3e5 * A.nrows(), 2e7)


def best_bounds(A: Matrix, decide: Decide, modest: bool, seed: int, budget: Budget) -> Answer:
    """The plain lower bounds come first, so that any factorization completes a proof."""
    blocks, n = on_matrix(A, lambda: checked_blocks(A, budget), budget), A.nrows()
    is_sure = all(bound([part]) <= 2 for _, part in blocks)  # elimination then ends the search
    effort = 3e7 + 50 * n**2 + 2 * n**3 if modest and not is_sure else inf
    with budget.limited(effort, "a modest effort, which a timeout would replace"):
        verdict, found = decide(True)
    if not verdict:
        return False, found
    return True, Narrowing(found, blocks, seed, budget).run(None, _modest(A) if modest else inf)


def few_enough(A: Matrix, decide: Decide, most: int, seed: int, budget: Budget) -> Answer:
    """A witness, or a factorization with at ``most`` this many terms."""
    blocks = on_matrix(A, lambda: checked_blocks(A, budget), budget)
    if bound(parts := [part for _, part in blocks]) > most:
        with suppress(Undecided), budget.limited(1e5, "a glance"):  # a witness would say more
            if not (answer := decide(False))[0]:
                return answer
        raise _too_few(most, parts, A)
    if not (answer := decide(True))[0]:
        return answer
    proof = Narrowing(answer[1], blocks, seed, budget).run(most, inf)
    if proof.bounds()[0] > most:
        raise _too_few(most, proof._parts, A)
    if proof.bounds()[1] > most:
        budget.look()
        raise budget.undecided(f"the reach of the searches for {plural(most, 'term')}")
    return True, proof.factorization()


def _too_few(most: int, parts: list[Part], A: Matrix) -> ValueError:
    words = " ".join(reasons.lower_bound(parts, A.nrows()))
    return ValueError(f"the matrix has no factorization with {plural(most, 'term')} or fewer. It needs a{words[1:]}")


def shortened(F: CPFactorization, most: int, seed: int, budget: Budget) -> CPFactorization:
    """F, or what a modest effort finds on the way to at ``most`` this many terms. A higher rank ends it at once."""
    narrowing = Narrowing(F, checked_blocks(F.matrix(), budget), seed, budget)
    return narrowing.run(most, _modest(F.matrix())).factorization()


def doubt_about_rank(A: Matrix) -> str | None:
    """If A has decimals, and an eigenvalue that their rounding could explain: that in words."""
    if (unit := last_digit(A)) is None:
        return None
    import numpy as np

    largest = max(map(abs, A.list()))
    values, noise = np.abs(np.linalg.eigvalsh(np.array((A / largest).rows(), dtype=float))), float(unit / largest)
    if not ((values < max(noise, 1e-14) * A.nrows() ** 0.5) & ((values > 1e-13) | (noise < 1e-13))).any():
        return None
    return (
        "the rank of this matrix rests on the last digits of the input, so its cp-rank may be due to their rounding: "
        f"cp_factorization(A, terms=m, tolerance={short(unit)}) asks about all matrices that close"
    )
