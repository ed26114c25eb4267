"""Figure 1, bare and with the walk of a matrix. They are kept here so that ``farey.<Tab>`` shows nothing else."""

from typing import Any

from ..algebra.mediants import Basis
from ..certificates.witness import SeparatingWitness
from ..errors import Undecided
from ..reading.values import symmetric_matrix
from ..runtime.options import count
from ..voronoi.perfect import CopPerfectMatrix
from ..voronoi.walker import NeighbourWalker


def plot_tessellation(depth: int = 3, *, labels: bool = True, **options: Any) -> Any:
    """The paper's Figure 1: the Voronoi cones of order 2, as Sage graphics.

    A matrix with the rows (a, b) and (b, c) is drawn at (a - c, b)/(a + c). The label "p,q" marks the matrix of rank 1
    that belongs to the vector (p, q).

    INPUT:

    - ``depth`` -- (default: 3) draw the cones within so many steps of the first
    - ``labels`` -- (default: ``True``) whether to label the corners, as far as there is room
    - ``options`` -- those of Sage's ``show``, such as ``figsize`` and ``title``
    """
    from ..plotting import tessellation

    return tessellation.figure(count(depth, "depth"), labels, options)


def _basis(P: CopPerfectMatrix) -> Basis:
    """The two minimal vectors whose sum is the third."""
    u, w, _ = sorted(((int(p), int(q)) for p, q in P.minimal_vectors()), key=sum)
    return (u, w) if u[0] * w[1] > u[1] * w[0] else (w, u)


def plot_walk(
    A: Any,
    *,
    steps: int = 200,
    depth: int = 3,
    timeout: float | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Any:
    """The walk of a symmetric matrix of order 2 on Figure 1, as Sage graphics.

    A is a star. If it is completely positive, the walk ends at a blue triangle that holds it. If not, the walk ends
    with a witness, whose line parts the star from the cone. A second row magnifies the last of several steps.

    INPUT:

    - ``A`` -- the matrix
    - ``steps`` -- (default: 200) the most steps to take. The picture says so if the walk has not ended by then.
    - ``depth`` -- (default: 3) of the tessellation behind the walk
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
    - ``options`` -- those of Sage's ``show``, such as ``figsize`` and ``title``

    EXAMPLES::

        >>> plot_walk([[5, 7], [7, 10]])
        Graphics object consisting of ... graphics primitives
    """
    from ..plotting import matrix_walk

    A, steps, depth = symmetric_matrix(A), count(steps, "steps"), count(depth, "depth")
    if A.nrows() != 2:
        raise ValueError(f"Figure 1 holds matrices of order 2, not {A.nrows()}: use NeighbourWalker(A).plot()")
    walker = NeighbourWalker(A)
    try:
        proof = walker.run(steps, timeout=timeout, progress=progress)
    except Undecided:
        if len(walker.steps()) < steps:
            raise
        proof = None
    bases = [_basis(P) for P in [*(step.P for step in walker.steps()), walker.current()]]
    W = proof.matrix() if isinstance(proof, SeparatingWitness) else None
    return matrix_walk.walk(bases, A, W, proof is not None, depth, options)
