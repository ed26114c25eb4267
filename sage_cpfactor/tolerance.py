"""Is some matrix within a tolerance of A completely positive? And does a no hang on the last digits of the input?"""

from contextlib import suppress
from functools import partial
from typing import Any

from ._sage import QQ, Matrix, Scalar
from .algebra.fields import magnitude, rounded
from .algebra.matrices import from_rows, frozen
from .certificates.base import Certificate
from .certificates.factorization import CPFactorization
from .certificates.witness import SeparatingWitness
from .checks.factorization import weighted_sum
from .checks.witness import separation_flaw
from .display import brief, plural, short
from .errors import Undecided
from .rank.bounds import shortened
from .reading.digits import last_digit
from .reading.values import exact_number
from .runtime.budget import Budget
from .runtime.isolation import on_matrix
from .search import nearby
from .search.core.finding import Finding
from .search.core.shrink import few_terms
from .search.verdict import Answer

_GUARD_BITS = 20  # an irrational matrix is rounded so much more finely than the tolerance, of which that takes a share
_SECOND_TRY = 1e5  # the effort that a warning is worth


def exact_tolerance(value: Any) -> Scalar:
    """The option as a rational, which is 0 if it was not given."""
    tolerance = QQ.zero() if value is None else exact_number(value, "the tolerance")
    if isinstance(value, bool) or tolerance.parent() is not QQ or tolerance < 0:
        raise ValueError(f"the tolerance must be a rational number that is not negative, but it is {brief(value)}")
    return tolerance


def rounding_advice(note: str, averaged: bool, tolerance: Scalar) -> str | None:
    """What a call that takes a tolerance says of rounded input. With one, only an averaged matrix is worth a word."""
    if tolerance:
        return note if averaged else None
    return f"{note}. Or pass tolerance=, to ask about all matrices that close"


def decided_within(
    A: Matrix, tolerance: Scalar, algorithm: str, seed: int, budget: Budget, most: int | None = None
) -> Answer:
    """A factorization of some matrix that near, with at ``most`` this many terms; or a witness against them all."""
    return on_matrix(A, partial(_search, A, tolerance, algorithm, seed, budget, most), budget)


def _search(A: Matrix, tolerance: Scalar, algorithm: str, seed: int, budget: Budget, most: int | None) -> Answer:
    rational, error = _rational_near(A, tolerance)
    findings = nearby.search(rational, tolerance - error, tolerance + error, algorithm, seed, budget, most)
    for finding in filter(None, findings):
        found = _certificate(finding, A, tolerance, most, seed, budget)
        if found is not None and found._find_flaw(budget) is None:  # floats may have misjudged the distance
            return isinstance(found, CPFactorization), found
    limit = f'the reach of algorithm="{algorithm}"'
    raise budget.undecided(limit if most is None else f"{limit}, for {plural(most, 'term')}")


def _rational_near(A: Matrix, tolerance: Scalar) -> tuple[Matrix, Scalar]:
    """A rational matrix for the searches, and a bound on its distance from A."""
    if A.base_ring() is QQ:
        return A, 0
    bits = _GUARD_BITS - magnitude(tolerance)
    unit = QQ(2) ** -bits
    return unit * from_rows([[rounded(x, bits) for x in row] for row in A.rows()]), unit


def _certificate(
    finding: Finding, A: Matrix, tolerance: Scalar, most: int | None, seed: int, budget: Budget
) -> Certificate | None:
    """It is not checked yet. There is none if the finding has too many terms."""
    if finding.witness is not None:
        witness = SeparatingWitness._unchecked(A, from_rows(finding.witness), finding.method)
        witness._tolerance = tolerance
        return witness
    terms = few_terms(finding.terms or [], A.nrows(), budget)
    total, denominator = weighted_sum([QQ(c) for c, _ in terms], [v for _, v in terms], A.nrows(), QQ, budget)
    F = CPFactorization._unchecked(frozen(from_rows(total) / denominator), terms, finding.method)
    if most is not None and len(F) > most:
        F = shortened(F, most, seed, budget)
    return F._near(A, tolerance) if most is None or len(F) <= most else None


def doubt_about(certificate: Any, A: Matrix, budget: Budget) -> str | None:
    """If a no may be due to the last digits of decimals in A: that in words, with {} for the option."""
    if not isinstance(certificate, SeparatingWitness) or (unit := last_digit(A)) is None:
        return None
    if separation_flaw(A, certificate.matrix(), unit / 2) is None:
        return None
    # The witness was made small at the cost of its margin, and another may have more.
    second_try = partial(budget.within, _SECOND_TRY, partial(_search, A, unit / 2, "auto", 0, budget, None))
    with suppress(Undecided):
        answer = on_matrix(A, second_try, budget)
        if answer is not None and not answer[0]:
            return None
    return (
        "the margin of this no is within the last digits of the input, so it may be due to their rounding: "
        f"{{}}{short(unit)} asks about all matrices that close"
    )
