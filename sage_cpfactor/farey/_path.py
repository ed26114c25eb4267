"""The Farey path. It is kept here so that ``farey.<Tab>`` shows nothing else."""

from collections.abc import Iterator
from contextlib import nullcontext
from itertools import count as naturals
from typing import Any

from .._sage import (
    QQ,
    ZZ,
    ContinuedFraction,
    Infinity,
    Matrix,
    RealIntervalField,
    Scalar,
    Vector,
    continued_fraction,
    matrix,
    require_pari,
)
from ..algebra.matrices import frozen, integer_vectors
from ..algebra.mediants import FIRST, Basis, mediant, turned
from ..display import Displayed, brief, plural
from ..reading.values import exact_number
from ..runtime.budget import Budget
from ..runtime.options import choice, count
from ..runtime.pickling import Sealed
from ..runtime.signals import unshielded
from ..voronoi.order_two import perfect_matrix
from ..voronoi.perfect import CopPerfectMatrix

_SPARE_QUOTIENTS = 20  # after which a convergent differs from alpha by far less than a pixel


def _exact_real(alpha: Any) -> Any:
    """A rational, a real algebraic number, a continued fraction, or a real symbolic constant."""
    if isinstance(alpha, ContinuedFraction):
        return alpha if alpha.length() == Infinity else QQ(alpha.value())
    try:
        alpha = exact_number(alpha, "alpha")
    except (TypeError, ValueError):
        if not hasattr(alpha, "is_symbol") or alpha.variables():
            raise
        try:
            real = RealIntervalField(53)(alpha).absolute_diameter() < Infinity
        except (TypeError, ValueError):
            real = False
        if not real:
            raise ValueError(f"alpha is {brief(alpha)}, which is not a real number") from None
        return alpha
    return alpha


class FareyPath(Sealed, Displayed):
    """The walk from ``CopPerfectMatrix.initial(2)`` towards the matrix v v^T with v = (alpha, 1), computed lazily.

    INPUT:

    - ``alpha`` -- an exact real number that is not negative: a rational, an element of ``AA`` or of a real number
      field, a Sage continued fraction, or a symbolic constant. A symbolic constant that Sage cannot convert to
      ``AA`` is taken to be irrational.

    Iterating gives the new vector of each step, without end if alpha is irrational.

    EXAMPLES::

        >>> from sage.rings.qqbar import AA
        >>> path = FareyPath(AA(2).sqrt())
        >>> path.vectors(4), path.turns(4), path.convergents(3)
        ([(2, 1), (3, 2), (4, 3), (7, 5)], 'RLLR', [1, 3/2, 7/5])
        >>> 2 * path.perfect_matrix(10).matrix()
        [  7422 -10497]
        [-10497  14846]
        >>> FareyPath(10**20 + QQ("1/3")).length()
        100000000000000000002
    """

    def __init__(self, alpha: Any) -> None:
        self._alpha = _exact_real(alpha)
        self._fraction = self._alpha if isinstance(self._alpha, ContinuedFraction) else continued_fraction(self._alpha)
        if self._fraction.quotient(0) < 0:
            raise ValueError(f"alpha must not be negative, but it is {brief(alpha)}")

    def _is_rational(self) -> bool:
        return self._alpha.parent() is QQ

    def _is_irrational(self) -> bool:
        return not self._is_rational()

    def _quotients(self, budget: Budget) -> Iterator[int]:
        if self._is_irrational():
            require_pari()
        for k in range(self._fraction.length()) if self._is_rational() else naturals():
            budget.spend()
            budget.report("Farey path", plural(k, "partial quotient"))
            with unshielded() if self._is_irrational() else nullcontext():  # one quotient can take seconds
                quotient = int(self._fraction.quotient(k))
            yield quotient

    def _runs(self, steps: int, budget: Budget) -> Iterator[tuple[bool, int]]:
        """The first steps, in runs: whether they turn right, which is towards (1, 0), and how many they are."""
        steps = min(steps, self.length())
        quotients, right = self._quotients(budget), True
        while steps:
            run = min(next(quotients), steps)
            yield right, int(run)
            steps, right = steps - run, not right

    def _bases(self, steps: int, budget: Budget) -> Iterator[Basis]:
        basis = FIRST
        for right, run in self._runs(steps, budget):
            for _ in range(run):
                budget.spend()
                basis = turned(basis, right, 1)
                yield basis

    def __iter__(self) -> Iterator[Vector]:
        # Ever longer lists, so that the caller's code never runs within a budget, where signals have to wait.
        done = 0
        while done < self.length():
            vectors = self.vectors(2 * done + 1)
            yield from vectors[done:]
            done = len(vectors)

    def length(self) -> Any:
        """The number of steps until (alpha, 1) is on the ray of a minimal vector: infinity if alpha is irrational."""
        return ZZ(max(0, sum(self._fraction.quotients()) - 1)) if self._is_rational() else Infinity

    def vectors(self, k: int, *, timeout: float | None = None, progress: bool | None = None) -> list[Vector]:
        """The new minimal vector of each of the first k steps, or of all steps if there are fewer.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        with Budget(timeout, progress) as budget:
            return integer_vectors(map(mediant, self._bases(count(k, "k"), budget)), 2)

    def turns(self, k: int, *, timeout: float | None = None, progress: bool | None = None) -> str:
        """The first k steps as letters: ``R`` where the new fraction is larger than the last, ``L`` where smaller.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        with Budget(timeout, progress) as budget:
            budget.reserve(2 * min(count(k, "k"), self.length()))
            return "".join("LR"[right] * run for right, run in self._runs(int(k), budget))

    def perfect_matrix(self, k: int, *, timeout: float | None = None, progress: bool | None = None) -> CopPerfectMatrix:
        """The perfect matrix after k steps, by jumps and a closed formula. Its minimum is 1, half of the paper's.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        if count(k, "k") > self.length():
            raise ValueError(f"the path ends after {self.length()} steps, so it has no step {brief(ZZ(k))}")
        basis = FIRST
        with Budget(timeout, progress) as budget:
            for right, run in self._runs(int(k), budget):
                basis = turned(basis, right, run)
        return perfect_matrix(basis)

    def partial_quotients(self, k: int, *, timeout: float | None = None, progress: bool | None = None) -> list[Scalar]:
        """The first k terms of alpha's continued fraction. They are the lengths of the runs of equal turns.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        with Budget(timeout, progress) as budget:
            return [ZZ(a) for _, a in zip(range(count(k, "k")), self._quotients(budget))]

    def convergents(self, k: int, *, timeout: float | None = None, progress: bool | None = None) -> list[Scalar]:
        """The first k convergents of alpha. The path goes round each of them in one run of equal turns.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        fractions, last, current = [], (0, 1), (1, 0)
        with Budget(timeout, progress) as budget:
            for _, a in zip(range(count(k, "k")), self._quotients(budget)):
                last, current = current, (a * current[0] + last[0], a * current[1] + last[1])
                fractions.append(QQ(current))
        return fractions

    def limit_direction(self) -> Matrix:
        """[[1, -alpha], [-alpha, alpha^2]], the copositive matrix that vanishes at (alpha, 1).

        For irrational alpha, the perfect matrices converge to its ray. For rational alpha the path stops short of
        that, and it is the direction in which they would go on.
        """
        if self._is_irrational():
            require_pari()
        alpha = self._alpha.value() if isinstance(self._alpha, ContinuedFraction) else self._alpha
        return frozen(matrix([[1, -alpha], [-alpha, alpha * alpha]]))

    def plot(self, steps: int = 6, *, view: str = "ellipse", zoom: int = 0, depth: int = 3, **options: Any) -> Any:
        """The first steps and their target, as Sage graphics.

        INPUT:

        - ``steps`` -- (default: 6) how many steps to draw
        - ``view`` -- (default: ``'ellipse'``) where to draw them:

          - ``'ellipse'`` is the paper's Figure 1
          - ``'half_plane'`` is the upper half plane, with arcs and Ford circles. The steps are numbered and coloured
            by their turns, in up to twelve panels, each of which magnifies a part of the last.

        - ``zoom`` -- (default: 0) start at this step, magnified to fill the picture
        - ``depth`` -- (default: 3) of the tessellation behind the path
        - ``options`` -- those of Sage's ``show``, such as ``figsize`` and ``title``
        """
        from ..plotting import half_plane, tessellation

        steps, zoom, depth = count(steps, "steps"), count(zoom, "zoom"), count(depth, "depth")
        view = choice(view, "view", ("ellipse", "half_plane"))
        if zoom > min(steps, self.length()):
            raise ValueError(f"zoom must be at most the number of steps drawn, {min(steps, self.length())}")
        with Budget() as budget:
            bases = [FIRST, *self._bases(steps, budget)]
        target = self.convergents(steps + _SPARE_QUOTIENTS)[-1]
        if view == "half_plane":
            return half_plane.path(bases, self.turns(steps), target, zoom, depth, options)
        return tessellation.path(bases, target, zoom, depth, options)

    def _repr_(self) -> str:
        steps = plural(self.length(), "step") if self._is_rational() else "infinitely many steps"
        return f"Farey path towards ({brief(self._alpha)}, 1), of {steps}"

    def _latex_(self) -> str:
        shown = [f"({x}, {y})" for x, y in self.vectors(6)] + [r"\cdots"] * (self.length() > 6)
        return r" \to ".join(["(1, 1)", *shown])
