"""Is A completely positive? With how few terms? The entry points: no certificate leaves here unverified."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from ._sage import AA, QQ, Matrix, Scalar
from .algebra.embeddings import in_number_field
from .algebra.fields import magnitude, rounded
from .algebra.matrices import cleared, from_rows, frozen
from .certificates.base import Certificate
from .certificates.factorization import CPFactorization
from .certificates.witness import SeparatingWitness
from .checks import theorem, witness
from .checks.factorization import weighted_sum
from .display import brief, plural, short
from .errors import InvalidCertificate, NotCompletelyPositive, Undecided, warn_caller
from .rank import bounds
from .reading.digits import last_digit
from .reading.values import RoundedInputWarning, exact_number, symmetric_matrix
from .runtime.budget import Budget
from .runtime.isolation import on_matrix
from .runtime.options import choice, count
from .search import nearby
from .search.core.shrink import few_terms, small_witness
from .search.pipeline import Pipeline
from .voronoi.walker import NeighbourWalker

ALGORITHMS = ("auto", "simplex", "projection", "interior")


def is_completely_positive(
    A: Any,
    *,
    certificate: bool = False,
    tolerance: Any = None,
    algorithm: str = "auto",
    seed: int = 0,
    timeout: float | None = None,
    max_steps: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Whether A is a sum of matrices v v^T with v >= 0.

    INPUT:

    - ``A`` -- a symmetric matrix: a Sage, NumPy, SciPy or SymPy one, or a list of rows
    - ``certificate`` -- return a pair: the verdict, and a verified ``CPFactorization`` or ``SeparatingWitness``
    - ``tolerance`` -- ask instead whether some matrix whose entries are within this of A's is completely positive.
      Both answers stay exact: a factorization of one such matrix, or a witness against them all.
    - ``algorithm`` -- one of

      - ``"auto"``: exact screens, and then all of the following in turns
      - ``"simplex"``: the paper's walk, with no shortcut before it
      - ``"projection"``: column generation
      - ``"interior"``: rounding of a numerical factorization, which can only say yes

    - ``seed`` -- the same matrix and seed give the same certificate
    - ``timeout`` -- in seconds; ``max_steps`` -- steps of the walk and rounds of the other searches, together.
      Past either one, this raises ``Undecided``. Without them it may never end.
    - ``progress`` -- whether to show progress after two seconds; by default, in terminals and notebooks

    EXAMPLES::

        >>> is_completely_positive([[2, 1], [1, 2]])
        True
        >>> from sage_cpfactor import examples
        >>> verdict, witness = is_completely_positive(examples.not_cp(), certificate=True)
        >>> verdict, witness.value() < 0, witness.verify()
        (False, True, True)
    """
    with Budget(timeout, progress, max_steps) as budget:
        near = exact_tolerance(tolerance)
        verdict, proof = _answer(A, near, lambda M: decide(M, algorithm, bool(certificate), seed, budget, near), budget)
    return (verdict, proof) if certificate else verdict


def cp_factorization(
    A: Any,
    *,
    terms: int | None = None,
    tolerance: Any = None,
    algorithm: str = "auto",
    seed: int = 0,
    timeout: float | None = None,
    max_steps: int | None = None,
    progress: bool | None = None,
) -> CPFactorization:
    """A verified factorization of A. If there is none, raises ``NotCompletelyPositive``, with a ``.witness``.

    It is the one found that is shortest to print. With ``terms``, it has at most that many, however long its numbers
    are, and ``ValueError`` says that a lower bound on the cp-rank rules that out. The other options are those of
    :func:`is_completely_positive`.

    EXAMPLES::

        >>> from sage_cpfactor import examples
        >>> cp_factorization(examples.ten_days()).vectors()
        [(3, 5, 8, 8, 2), (4, 1, 7, 2, 5), (4, 6, 7, 6, 6)]
        >>> len(cp_factorization(examples.random_interior(10), terms=10))
        10
    """
    most = None if terms is None else count(terms, "terms")
    with Budget(timeout, progress, max_steps) as budget:
        near = exact_tolerance(tolerance)
        ask = partial(
            decide, algorithm=algorithm, constructive=True, seed=seed, budget=budget, tolerance=near, most=most
        )
        return _factorization(_answer(A, near, ask, budget, counts_terms=most is not None)[1])


def cp_rank_bounds(
    A: Any, certificate: bool = False, *, seed: int = 0, timeout: float | None = None, progress: bool | None = None
) -> Any:
    """Proved bounds (lower, upper) on the cp-rank: the least number of v v^T, with real v >= 0, that add up to A.

    The search stops when they meet, or after a modest effort, which ``timeout`` replaces. It raises ``Undecided`` only
    if it has found no factorization by then, and ``NotCompletelyPositive`` if there is none. With ``certificate``,
    return a pair: the bounds, and their proof.

    EXAMPLES::

        >>> from sage_cpfactor import examples
        >>> cp_rank_bounds([[2, 1], [1, 2]]), cp_rank_bounds(examples.bomze_schachinger_ullrich())
        ((2, 2), (14, 14))
    """

    def ask(M: Matrix) -> tuple[bool, Any]:
        return bounds.best_bounds(M, lambda _: decide(M, "auto", True, seed, budget), timeout is None, seed, budget)

    with Budget(timeout, progress) as budget:
        seed = count(seed, "seed")
        verdict, proof = _answer(A, 0, ask, budget, counts_terms=True)
        if not verdict:
            raise NotCompletelyPositive(proof)
        return (proof.bounds(), proof) if certificate else proof.bounds()


def _answer(
    value: Any, tolerance: Scalar, ask: Callable[[Matrix], tuple[bool, Any]], budget: Budget, counts_terms: bool = False
) -> tuple[bool, Any]:
    """Ask about a user's value, with at most one warning that it was rounded."""
    notes: list[str] = []
    A = symmetric_matrix(value, budget, warn=notes.append)
    if counts_terms and not tolerance and (doubt := bounds.doubt_about_rank(A)) is not None:
        notes[:] = [doubt]
    try:
        verdict, certificate = ask(A)
        if not tolerance and (doubt := doubt_about(certificate, A, budget)) is not None:
            notes[:] = [doubt.format("tolerance=")]
        return verdict, certificate
    finally:
        if notes and (not tolerance or "averaged" in notes[0]):
            warn_caller(notes[0], RoundedInputWarning)


def exact_tolerance(value: Any) -> Scalar:
    """The option as a rational, which is 0 if it was not given."""
    tolerance = QQ.zero() if value is None else exact_number(value, "the tolerance")
    if isinstance(value, bool) or tolerance.parent() is not QQ or tolerance < 0:
        raise ValueError(f"the tolerance must be a rational number that is not negative, but it is {brief(value)}")
    return tolerance


def doubt_about(certificate: Any, A: Matrix, budget: Budget) -> str | None:
    """If a no may be due to the last digits of decimals in A: that in words, with {} for the option."""
    if not isinstance(certificate, SeparatingWitness) or (unit := last_digit(A)) is None:
        return None
    if witness.separation_flaw(A, certificate.matrix(), unit / 2) is None:
        return None
    # The witness was made small at the cost of its margin, and another may have more.
    with suppress(Undecided):
        second_try = partial(budget.within, 1e5, lambda: _within(A, unit / 2, "auto", 0, budget))
        if (answer := on_matrix(A, second_try, budget)) and not answer[0]:
            return None
    return (
        "the margin of this no is within the last digits of the input, so it may be due to their rounding: "
        f"{{}}{short(unit)} asks about all matrices that close"
    )


def factorization(A: Matrix, algorithm: str, seed: int, budget: Budget) -> CPFactorization:
    return _factorization(decide(A, algorithm, True, seed, budget)[1])


def _factorization(proof: Certificate | None) -> CPFactorization:
    if not isinstance(proof, CPFactorization):
        raise NotCompletelyPositive(proof)
    return proof


def decide(
    A: Matrix,
    algorithm: str,
    constructive: bool,
    seed: int,
    budget: Budget,
    tolerance: Scalar = 0,
    most: int | None = None,
) -> tuple[bool, Certificate | None]:
    """The verdict and its certificate. Unless ``constructive``, a yes may have none, and rest on a theorem
    whose premises have been checked.

    A factorization has at ``most`` this many terms.
    """
    choice(algorithm, "algorithm", ALGORITHMS)
    seed = count(seed, "seed")
    if tolerance:
        return on_matrix(A, lambda: _within(A, tolerance, algorithm, seed, budget, most), budget)
    if most is not None:
        return bounds.few_enough(A, lambda full: decide(A, algorithm, full, seed, budget), most, seed, budget)
    return on_matrix(A, lambda: _decided(A, algorithm, constructive, seed, budget), budget)


def _within(
    A: Matrix, tolerance: Scalar, algorithm: str, seed: int, budget: Budget, most: int | None = None
) -> tuple[bool, Certificate]:
    n, near, error = A.nrows(), A, 0
    if A.base_ring() is not QQ:
        bits = 20 - magnitude(tolerance)
        near, error = from_rows([[rounded(x, bits) for x in row] for row in A.rows()]) / QQ(2) ** bits, QQ(2) ** -bits
    found: Certificate
    findings = nearby.search(near, tolerance - error, tolerance + error, algorithm, seed, budget, most)
    for finding in filter(None, findings):
        if finding.witness is not None:
            found = SeparatingWitness._unchecked(A, from_rows(finding.witness), finding.method)
            found._tolerance = tolerance
        else:
            terms = few_terms(finding.terms or [], n, budget)
            total, denominator = weighted_sum([QQ(c) for c, _ in terms], [v for _, v in terms], n, QQ, budget)
            M = frozen(from_rows([[QQ((x, denominator)) for x in row] for row in total]))
            found = CPFactorization._unchecked(M, terms, finding.method)
            if (
                most is not None
                and len(terms) > most
                and len(found := bounds.shortened(found, most, seed, budget)) > most
            ):
                continue
            found = found._near(A, tolerance)
        if found._find_flaw(budget) is None:  # floats may have misjudged the distance
            return isinstance(found, CPFactorization), found
    raise budget.undecided(
        f'the reach of algorithm="{algorithm}"' + f", for {plural(most or 0, 'term')}" * (most is not None)
    )


def _decided(
    A: Matrix, algorithm: str, constructive: bool, seed: int, budget: Budget
) -> tuple[bool, Certificate | None]:
    if algorithm == "simplex":
        found = NeighbourWalker(A, seed=seed)._run(budget)
        return isinstance(found, CPFactorization), found
    exact = in_number_field(A)
    Q, denominator = cleared(exact)
    finding = next(filter(None, Pipeline(algorithm, constructive, seed, budget).search(Q)), None)
    if algorithm == "interior" and finding is not None and finding.witness is not None:
        raise Undecided(f'algorithm="interior" can only say yes, but this matrix has a {finding.method}: use "auto"')
    if finding is None:
        raise budget.undecided(f'the reach of algorithm="{algorithm}"')
    if finding.witness is not None:
        found = SeparatingWitness._unchecked(
            exact, from_rows(small_witness(finding.witness, Q, budget)), finding.method
        )
    else:
        terms = [(c / denominator, v) for c, v in few_terms(finding.terms or [], len(Q), budget)]
        if finding.by_theorem and not constructive:
            if (flaw := theorem.flaw(exact, finding.by_theorem, budget)) is not None:
                raise InvalidCertificate(flaw)
            CPFactorization._unchecked(theorem.rest(exact, finding.by_theorem), terms, None)._checked(budget)
            return True, None
        found = CPFactorization._unchecked(exact, terms, finding.method)
    found._checked(budget)
    return isinstance(found, CPFactorization), found._embedded() if A.base_ring() is AA else found
