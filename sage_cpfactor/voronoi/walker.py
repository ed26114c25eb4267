"""The paper's walk: Algorithm 1, with the two exits that Procedure 3 adds for general input."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from .._sage import QQ, Matrix, Scalar, latex, require_pari
from ..algebra.fields import RationalParts
from ..algebra.matrices import Rows, coordinates, from_rows, frozen, functional, inner_product, integer_direction, pairs
from ..certificates.base import Certificate
from ..certificates.factorization import CPFactorization
from ..certificates.witness import SeparatingWitness
from ..display import Displayed, brief, latex_matrix, plural
from ..reading.values import symmetric_matrix
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from ..runtime.options import choice, count, seconds
from ..runtime.pickling import Sealed
from . import checkpoints, normaliz, pivots
from .contiguous import ALGORITHMS
from .perfect import CopPerfectMatrix


@dataclass(frozen=True, repr=False)
class Step(Sealed):
    """One edge of a walk: ``N = P + length * R``, where ``length`` is the paper's lambda and ``value`` is <A,P>."""

    P: CopPerfectMatrix
    R: Matrix
    length: Scalar
    value: Scalar
    N: CopPerfectMatrix

    def _is_irrational(self) -> bool:
        return self.value.parent() is not QQ

    def __repr__(self) -> str:
        new = len(set(self.N._points) - set(self.P._points))
        return f"Step from <A, P> = {brief(self.value)} with lambda = {brief(self.length)}: {plural(new, 'new vector')}"

    def _latex_(self) -> str:
        return rf"{self.P._latex_()} + {latex(self.length)} {latex_matrix(self.R)} = {self.N._latex_()}"

    _repr_latex_ = Displayed._repr_latex_


class NeighbourWalker(Sealed, Displayed):
    """A walk along the edges of the Ryshkov polyhedron, down <A,P>, until A is in V(P) or a witness turns up.

    INPUT:

    - ``A`` -- a symmetric matrix
    - ``start`` -- (default: ``None``) a perfect matrix, or ``None`` for ``CopPerfectMatrix.initial(n)``
    - ``pivot`` -- (default: ``'lp'``) how to choose among the extreme rays R with <A,R> < 0:

      - ``'lp'`` solves a linear program, and lists no rays
      - ``'steepest'`` minimizes ``<A, R/|R|>``, as the paper suggests
      - ``'random'`` draws one, from ``seed``: uniformly in a small cone, and by a linear program in a large one
      - ``'breadth_first'`` follows them all, and so must end if A has a rational factorization (Theorem 3.1)
      - a function ``pivot(A, P, rays)`` returns one of ``rays``, which are sorted with the steepest first

    - ``algorithm`` -- (default: ``'supports'``) how to find a neighbour, as for :meth:`CopPerfectMatrix.neighbour`
    - ``seed`` -- (default: 0) of the rule ``'random'``
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    Iterating takes the remaining steps one by one. After ``Undecided`` or Ctrl-C, the walk can go on.

    EXAMPLES::

        >>> walker = NeighbourWalker([[4, 6], [6, 9]])
        >>> list(walker)
        [Step from <A, P> = 7 with lambda = 1: 1 new vector, Step from <A, P> = 3 with lambda = 1: 1 new vector]
        >>> walker.run().vectors()
        [(2, 3)]
    """

    def __init__(
        self,
        A: Any,
        *,
        start: Any = None,
        pivot: str | Callable[..., Any] = "lp",
        seed: int = 0,
        algorithm: str = "supports",
        timeout: float | None = None,
        progress: bool | None = None,
    ) -> None:
        self._pivot = pivot if callable(pivot) else choice(pivot, "pivot", pivots.RULES)
        self._algorithm = choice(algorithm, "algorithm", tuple(ALGORITHMS))
        self._seed = count(seed, "seed")
        with Budget(timeout, progress) as budget:
            self._A = symmetric_matrix(A, budget)
            n = self._A.nrows()
            budget.reserve(8 * len(pairs(n)) ** 2)
            self._start = CopPerfectMatrix.initial(n) if start is None else CopPerfectMatrix._of(start, budget)
            self._a = on_matrix(self._A, lambda: RationalParts(coordinates(self._A)), budget)
        if self._start._n != n:
            raise ValueError(f"the starting matrix has order {self._start._n} but A has order {n}")
        self._steps: list[Step] = []
        self._frontier = pivots.Frontier(self._start)
        self._certificate: Certificate | None = None

    def _is_irrational(self) -> bool:
        return self._A.base_ring() is not QQ

    def _advance(self, budget: Budget) -> Certificate | None:
        """One round of Procedure 3. It changes the walker only at its end, so it may be interrupted anywhere."""
        if self._certificate is not None:
            return self._certificate
        if self._is_irrational():
            require_pari()
        A, P = self._A, self.current()
        budget.report("walk", f"{plural(len(self._steps), 'step')}, at a cone of {len(P._points)} vectors")
        if inner_product(A, P.matrix()) < 0:  # Step 2(a)
            return self._finish(SeparatingWitness._unchecked(A, P.matrix(), "simplex"), budget)
        located = P.voronoi_cone()._locate(self._a, budget)  # Step 2
        if isinstance(located, list):  # Step 3
            return self._finish(CPFactorization._unchecked(A, located, "simplex"), budget)
        P, R = pivots.choose(self, P, located, budget)  # Step 2(b)
        edge = P._edge(R, self._algorithm, budget)  # Step 2(d), which starts with the test of Step 2(c)
        if edge is None:
            return self._finish(SeparatingWitness._unchecked(A, from_rows(R), "simplex"), budget)
        budget.step()
        self._record(P, R, *edge)  # Step 2(e)
        return None

    def _record(self, P: CopPerfectMatrix, R: Rows, length: Scalar, N: CopPerfectMatrix) -> None:
        step = Step(P, frozen(from_rows(R)), length, inner_product(self._A, P.matrix()), N)
        if self._pivot == "breadth_first":
            self._frontier.record(P, N)
        self._steps.append(step)
        P._cone = None  # a long walk would otherwise hold every cone with its facets

    def _finish(self, certificate: Certificate, budget: Budget) -> Certificate:
        self._certificate = certificate._checked(budget)
        return certificate

    def _run(self, budget: Budget) -> Certificate:
        while (certificate := self._advance(budget)) is None:
            pass
        return certificate

    def run(
        self,
        max_steps: int | None = None,
        *,
        timeout: float | None = None,
        progress: bool | None = None,
        checkpoint: Any = None,
        interval: float = 60,
    ) -> Any:
        """Walk on to the end, and return the ``CPFactorization`` or the ``SeparatingWitness``.

        Raises ``Undecided`` if that takes over ``max_steps`` more steps or ``timeout`` seconds. With a path as
        ``checkpoint``, the walk is saved there every ``interval`` seconds, and whenever it stops. A file
        there that holds anything but this walk is first renamed, with a warning.

        INPUT:

        - ``max_steps`` -- (default: ``None``) the most steps to take in this call
        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        - ``checkpoint`` -- (default: ``None``) a path at which to save the walk
        - ``interval`` -- (default: 60) the seconds between two saves
        """
        interval = seconds(interval, "interval")
        with Budget(timeout, progress, max_steps) as budget:
            return (
                self._run(budget) if checkpoint is None else checkpoints.run_saving(self, checkpoint, interval, budget)
            )

    def save(self, path: Any) -> None:
        """Write the walk so far as JSON. The file is replaced in one step, so a failed save leaves it whole."""
        checkpoints.save(self, path)

    @classmethod
    def load(
        cls,
        path: Any,
        *,
        pivot: Callable[..., Any] | None = None,
        timeout: float | None = None,
        progress: bool | None = None,
    ) -> "NeighbourWalker":
        """Read a saved walk, and check each of its steps. It goes on as if it had never stopped.

        A file cannot hold a pivot function, so a walk that had one needs it again as ``pivot``.

        INPUT:

        - ``path`` -- a file that ``save`` or ``run`` wrote
        - ``pivot`` -- (default: ``None``) the walk's pivot function, if it had one
        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        with Budget(timeout, progress) as budget:
            return checkpoints.load(cls, path, pivot, budget)

    def __iter__(self) -> Iterator[Step]:
        return self

    def __next__(self) -> Step:
        with Budget() as budget:
            if self._advance(budget) is not None:
                raise StopIteration
        return self._steps[-1]

    def steps(self) -> list[Step]:
        """The steps taken so far. Each has the attributes ``P``, ``R``, ``length``, ``value`` and ``N``."""
        return list(self._steps)

    def current(self) -> CopPerfectMatrix:
        """The perfect matrix that the last step reached."""
        return self._steps[-1].N if self._steps else self._start

    def outer_approximation(self, *, timeout: float | None = None, progress: bool | None = None) -> Any:
        """The ``Polyhedron`` of all Q with <Q,B> >= 0 for the vertices B so far, and for the witness if there is one.

        It contains the completely positive cone (Section 3.5). Its coordinates are the q_ij for i <= j, by rows.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

        EXAMPLES::

            >>> walker = NeighbourWalker([[1, 2], [2, 3]])
            >>> walker.outer_approximation().contains([1, 2, 3])
            True
            >>> _ = walker.run()
            >>> walker.outer_approximation().contains([1, 2, 3])
            False
        """
        bounds = [P.matrix() for P in self._vertices()]
        if isinstance(self._certificate, SeparatingWitness):
            bounds.append(self._certificate.matrix())
        with Budget(timeout, progress) as budget:
            budget.report("Normaliz", f"the rays of a cone with {len(bounds)} inequalities")
            forms = sorted({integer_direction(functional(B)) for B in bounds})
            return normaliz.polyhedron(len(pairs(self._A.nrows())), budget, forms=forms)

    def plot(self, **options: Any) -> Any:
        """<A,P> and the size of the Voronoi cone at each step so far, as Sage graphics.

        The ``options`` are those of Sage's ``show``, such as ``figsize`` and ``title``.
        """
        from ..plotting import walks

        return walks.walk(self._A, self._vertices(), options)

    def _vertices(self) -> list[CopPerfectMatrix]:
        return [self._start, *(step.N for step in self._steps)]

    def _state(self) -> str:
        if self._certificate is None:
            return "under way"
        return f"ended with a {'factorization' if isinstance(self._certificate, CPFactorization) else 'witness'}"

    def _repr_(self) -> str:
        rule = self._pivot if isinstance(self._pivot, str) else "custom"
        return (
            f"Walk of order {self._A.nrows()} by the {rule} rule: {plural(len(self._steps), 'step')}, {self._state()}"
        )

    def _latex_(self) -> str:
        return rf"P^{{({len(self._steps)})}} = {self.current()._latex_()} \quad \text{{({self._state()})}}"
