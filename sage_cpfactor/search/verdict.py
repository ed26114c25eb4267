"""From a finding to a verdict. Every yes and every no about a matrix itself passes its exact check here."""

from .._sage import AA, Matrix
from ..algebra.embeddings import in_number_field
from ..algebra.matrices import cleared, from_rows
from ..certificates.base import Certificate
from ..certificates.factorization import CPFactorization
from ..certificates.witness import SeparatingWitness
from ..checks import theorem
from ..errors import InvalidCertificate, Undecided
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from ..voronoi.walker import NeighbourWalker
from .core.finding import Terms
from .core.shrink import few_terms, small_witness
from .pipeline import Pipeline

Answer = tuple[bool, Certificate | None]  # whether the matrix is completely positive, and the proof


def decided(A: Matrix, algorithm: str, constructive: bool, seed: int, budget: Budget) -> Answer:
    """Unless ``constructive``, a yes may have no certificate, and rest on a theorem whose premises were checked."""
    return on_matrix(A, lambda: decided_here(A, algorithm, constructive, seed, budget), budget)


def decided_here(A: Matrix, algorithm: str, constructive: bool, seed: int, budget: Budget) -> Answer:
    """The same in this process, however large the matrix is."""
    if algorithm == "simplex":
        found = NeighbourWalker(A, seed=seed)._run(budget)
        return isinstance(found, CPFactorization), found
    exact = in_number_field(A)
    Q, denominator = cleared(exact)
    finding = next(filter(None, Pipeline(algorithm, constructive, seed, budget).search(Q)), None)
    if finding is None:
        raise budget.undecided(f'the reach of algorithm="{algorithm}"')
    if finding.witness is not None:
        if algorithm == "interior":
            raise Undecided(
                f'algorithm="interior" can only say yes, but this matrix has a {finding.method}: use "auto"'
            )
        W = from_rows(small_witness(finding.witness, Q, budget))
        found = SeparatingWitness._unchecked(exact, W, finding.method)
    else:
        terms = [(c / denominator, v) for c, v in few_terms(finding.terms or [], len(Q), budget)]
        if finding.by_theorem and not constructive:
            _check_theorem(exact, finding.by_theorem, terms, budget)
            return True, None
        found = CPFactorization._unchecked(exact, terms, finding.method)
    found._checked(budget)
    return isinstance(found, CPFactorization), found._embedded() if A.base_ring() is AA else found


def _check_theorem(A: Matrix, blocks: tuple[list[int], ...], terms: Terms, budget: Budget) -> None:
    """The blocks must meet its premises, and the terms must add up to all the rest."""
    if (flaw := theorem.flaw(A, blocks, budget)) is not None:
        raise InvalidCertificate(flaw)
    CPFactorization._unchecked(theorem.rest(A, blocks), terms, None)._checked(budget)
