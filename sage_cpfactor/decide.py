"""Is A completely positive? The two entry points, and the last word: no certificate leaves here unverified."""

from typing import Any

from ._sage import AA, Matrix
from .algebra.embeddings import in_number_field
from .algebra.matrices import cleared, from_rows
from .certificates.base import Certificate
from .certificates.factorization import CPFactorization
from .certificates.witness import SeparatingWitness
from .errors import NotCompletelyPositive, Undecided
from .reading.values import symmetric_matrix
from .runtime.budget import Budget
from .runtime.isolation import on_matrix
from .runtime.options import choice, count
from .search.core.shrink import few_terms, small_witness
from .search.pipeline import Pipeline
from .voronoi.walker import NeighbourWalker

ALGORITHMS = ("auto", "simplex", "projection", "interior")


def is_completely_positive(
    A: Any,
    *,
    certificate: bool = False,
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
        verdict, proof = decide(symmetric_matrix(A, budget), algorithm, bool(certificate), seed, budget)
    return (verdict, proof) if certificate else verdict


def cp_factorization(
    A: Any,
    *,
    algorithm: str = "auto",
    seed: int = 0,
    timeout: float | None = None,
    max_steps: int | None = None,
    progress: bool | None = None,
) -> CPFactorization:
    """A verified factorization of A. If there is none, raises ``NotCompletelyPositive``, with a ``.witness``.

    The options are those of :func:`is_completely_positive`.

    EXAMPLES::

        >>> from sage_cpfactor import examples
        >>> cp_factorization(examples.ten_days()).vectors()
        [(3, 5, 8, 8, 2), (4, 1, 7, 2, 5), (4, 6, 7, 6, 6)]
    """
    with Budget(timeout, progress, max_steps) as budget:
        return factorization(symmetric_matrix(A, budget), algorithm, seed, budget)


def factorization(A: Matrix, algorithm: str, seed: int, budget: Budget) -> CPFactorization:
    _, proof = decide(A, algorithm, True, seed, budget)
    if not isinstance(proof, CPFactorization):
        raise NotCompletelyPositive(proof)
    return proof


def decide(A: Matrix, algorithm: str, constructive: bool, seed: int, budget: Budget) -> tuple[bool, Certificate | None]:
    """The verdict and its certificate. Unless ``constructive``, a yes may rest on a theorem, and have none."""
    choice(algorithm, "algorithm", ALGORITHMS)
    seed = count(seed, "seed")
    return on_matrix(A, lambda: _decided(A, algorithm, constructive, seed, budget), budget)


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
    elif finding.terms is not None:
        terms = [(c / denominator, v) for c, v in few_terms(finding.terms, len(Q), budget)]
        found = CPFactorization._unchecked(exact, terms, finding.method)
    else:
        return True, None
    found._checked(budget)
    return isinstance(found, CPFactorization), found._embedded() if A.base_ring() is AA else found
