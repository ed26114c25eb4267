"""Is A completely positive? With how few terms? The entry points: no certificate leaves here unverified."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ._sage import Matrix, Scalar
from .certificates.base import Certificate
from .certificates.factorization import CPFactorization
from .errors import NotCompletelyPositive, warn_caller
from .rank import bounds
from .reading.values import RoundedInputWarning, symmetric_matrix
from .runtime.budget import Budget
from .runtime.options import choice, count
from .search.verdict import Answer, decided
from .tolerance import decided_within, doubt_about, exact_tolerance, rounding_advice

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
    - ``certificate`` -- (default: ``False``) return a pair: the verdict, and a verified ``CPFactorization`` or
      ``SeparatingWitness``
    - ``tolerance`` -- (default: ``None``) ask instead whether some matrix whose entries are within this of A's is
      completely positive. Both answers stay exact: a factorization of one such matrix, or a witness against them all.
    - ``algorithm`` -- (default: ``'auto'``) one of

      - ``'auto'``: exact screens, and then all of the following in turns
      - ``'simplex'``: the paper's walk, with no shortcut before it
      - ``'projection'``: column generation
      - ``'interior'``: rounding of a numerical factorization, which can only say yes

    - ``seed`` -- (default: 0) the same matrix and seed give the same certificate
    - ``timeout`` -- (default: ``None``) the seconds after which this raises ``Undecided``. With no limit, it may never
      end.
    - ``max_steps`` -- (default: ``None``) the same limit, in steps of the walk and rounds of the other searches
      together
    - ``progress`` -- (default: ``None``) whether to show progress after two seconds. ``None`` does so in terminals and
      notebooks.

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

    It is the one found that is shortest to print.

    INPUT:

    - ``A`` -- a symmetric matrix
    - ``terms`` -- (default: ``None``) find one with at most so many terms instead, however long its numbers are.
      ``ValueError`` says that a lower bound on the cp-rank rules that out.
    - ``tolerance``, ``timeout``, ``max_steps``, ``progress`` -- (default: ``None``) as for
      :func:`is_completely_positive`
    - ``algorithm`` -- (default: ``'auto'``) as for :func:`is_completely_positive`
    - ``seed`` -- (default: 0) as for :func:`is_completely_positive`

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
    if it has found no factorization by then, and ``NotCompletelyPositive`` if there is none.

    INPUT:

    - ``A`` -- a symmetric matrix
    - ``certificate`` -- (default: ``False``) return a pair: the bounds, and their ``CPRankProof``
    - ``seed`` -- (default: 0) as for :func:`is_completely_positive`
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> from sage_cpfactor import examples
        >>> cp_rank_bounds([[2, 1], [1, 2]]), cp_rank_bounds(examples.bomze_schachinger_ullrich())
        ((2, 2), (14, 14))
    """
    with Budget(timeout, progress) as budget:
        ask = partial(bounds.best_bounds, modest=timeout is None, seed=count(seed, "seed"), budget=budget)
        verdict, proof = _answer(A, None, ask, budget, counts_terms=True)
        if not verdict:
            raise NotCompletelyPositive(proof)
        return (proof.bounds(), proof) if certificate else proof.bounds()


def _answer(
    value: Any, tolerance: Scalar | None, ask: Callable[[Matrix], Answer], budget: Budget, counts_terms: bool = False
) -> tuple[bool, Any]:
    """Ask about a user's value. The tolerance is None if the call has no such option.

    There is at most one warning that the value was rounded: the most specific, which is the last.
    """
    notes: list[str | None] = []

    def warn(note: str, averaged: bool) -> None:
        notes.append(note if tolerance is None else rounding_advice(note, averaged, tolerance))

    A = symmetric_matrix(value, budget, warn=warn)
    if counts_terms and not tolerance:
        notes.append(bounds.doubt_about_rank(A))
    try:
        verdict, certificate = ask(A)
        if not tolerance and (doubt := doubt_about(certificate, A, budget)) is not None:
            option = "is_completely_positive with tolerance=" if tolerance is None else "tolerance="
            notes.append(doubt.format(option))
        return verdict, certificate
    finally:
        if said := [note for note in notes if note]:
            warn_caller(said[-1], RoundedInputWarning)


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
) -> Answer:
    """The verdict and its certificate. Unless ``constructive``, a yes may have none, and rest on a theorem
    whose premises have been checked.

    A factorization has at ``most`` this many terms.
    """
    choice(algorithm, "algorithm", ALGORITHMS)
    seed = count(seed, "seed")
    if tolerance:
        return decided_within(A, tolerance, algorithm, seed, budget, most)
    if most is not None:
        return bounds.few_enough(A, most, algorithm, seed, budget)
    return decided(A, algorithm, constructive, seed, budget)
