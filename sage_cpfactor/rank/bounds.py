"""The two questions about the cp-rank: which bounds can be proved, and whether so many terms suffice."""

from contextlib import suppress
from math import inf

from .._sage import Matrix
from ..certificates import reasons
from ..certificates.factorization import CPFactorization
from ..checks.rank import Part, bound
from ..checks.theorem import HIGHEST_RANK
from ..display import plural, short
from ..errors import Undecided
from ..reading.digits import last_digit
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from ..search.verdict import Answer, decided
from .narrowing import Narrowing, checked_blocks

_GLANCE = 1e5  # the effort that goes into a witness once a bound has answered the question
# The error of an eigenvalue in floats, relative to the largest entry: as it usually is, and at the most.
_USUAL_ERROR, _FLOAT_ERROR = 1e-14, 1e-13


def _modest_search(n: int) -> float:
    """The effort for a first factorization, without a timeout: half a minute, and several times what order n needs."""
    return 3e7 + 50 * n**2 + 2 * n**3


def _modest_narrowing(n: int) -> float:
    """The effort for better bounds, without a timeout: a second or two at order 5, and at most 20."""
    return min(3e5 * n, 2e7)


def best_bounds(A: Matrix, modest: bool, seed: int, budget: Budget) -> Answer:
    """The plain lower bounds come first, so that any factorization completes a proof."""
    blocks, n = on_matrix(A, lambda: checked_blocks(A, budget), budget), A.nrows()
    is_sure = all(bound([part]) <= HIGHEST_RANK for _, part in blocks)  # elimination then ends the search
    effort = _modest_search(n) if modest and not is_sure else inf
    with budget.limited(effort, "a modest effort, which a timeout would replace"):
        _, found = decided(A, "auto", True, seed, budget)
    if not isinstance(found, CPFactorization):
        return False, found
    return True, Narrowing(found, blocks, seed, budget).run(None, _modest_narrowing(n) if modest else inf)


def few_enough(A: Matrix, most: int, algorithm: str, seed: int, budget: Budget) -> Answer:
    """A witness, or a factorization with at ``most`` this many terms."""
    blocks = on_matrix(A, lambda: checked_blocks(A, budget), budget)
    parts = [part for _, part in blocks]
    if bound(parts) > most:
        with suppress(Undecided), budget.limited(_GLANCE, "a glance"):  # a witness would say more
            verdict, witness = decided(A, algorithm, False, seed, budget)
            if not verdict:
                return False, witness
        raise _too_few(most, parts, A)
    _, found = decided(A, algorithm, True, seed, budget)
    if not isinstance(found, CPFactorization):
        return False, found
    proof = Narrowing(found, blocks, seed, budget).run(most, inf)
    lower, upper = proof.bounds()
    if lower > most:
        raise _too_few(most, proof._parts, A)
    if upper > most:
        budget.look()  # if the deadline has ended the searches, this says so
        raise budget.undecided(f"the reach of the searches for {plural(most, 'term')}")
    return True, proof.factorization()


def _too_few(most: int, parts: list[Part], A: Matrix) -> ValueError:
    words = " ".join(reasons.lower_bound(parts, A.nrows()))  # "At least 6: ..."
    return ValueError(f"the matrix has no factorization with {plural(most, 'term')} or fewer. It needs a{words[1:]}")


def shortened(F: CPFactorization, most: int, seed: int, budget: Budget) -> CPFactorization:
    """F, or what a modest effort finds on the way to at ``most`` this many terms. A higher rank ends it at once."""
    narrowing = Narrowing(F, checked_blocks(F.matrix(), budget), seed, budget)
    return narrowing.run(most, _modest_narrowing(F.matrix().nrows())).factorization()


def doubt_about_rank(A: Matrix) -> str | None:
    """If A has decimals, and an eigenvalue that their rounding could explain: that in words."""
    if (unit := last_digit(A)) is None:
        return None
    import numpy as np

    largest = max(map(abs, A.list()))
    values = np.abs(np.linalg.eigvalsh(np.array((A / largest).rows(), dtype=float)))
    noise = float(unit / largest)
    is_explained = values < max(noise, _USUAL_ERROR) * A.nrows() ** 0.5  # errors add up like a random walk
    # Short decimals with an eigenvalue that floats cannot tell from zero are most likely exact, and singular.
    is_exactly_zero = (values <= _FLOAT_ERROR) & (noise >= _FLOAT_ERROR)
    if not (is_explained & ~is_exactly_zero).any():
        return None
    return (
        "the rank of this matrix rests on the last digits of the input, so its cp-rank may be due to their rounding: "
        f"cp_factorization(A, terms=m, tolerance={short(unit)}) asks about all matrices that close"
    )
