"""Copositive perfect matrices, the vertices of the Ryshkov polyhedron: the paper's Section 2.4."""

from collections.abc import Iterable, Iterator
from functools import total_ordering
from itertools import pairwise
from typing import Any

from .._sage import QQ, ZZ, Matrix, Scalar, Vector
from ..algebra.linear import echelon_form
from ..algebra.matrices import (
    Point,
    Rows,
    cleared,
    evaluate,
    from_rows,
    frozen,
    integer_vectors,
    pairs,
    principal,
    rank_one_coordinates,
)
from ..copositivity import minimum
from ..display import Displayed, latex_matrix, plural
from ..reading.values import symmetric_matrix
from ..runtime.budget import Budget
from ..runtime.options import choice, count
from . import symmetry
from .cone import VoronoiCone
from .contiguous import ALGORITHMS, moved


def span(points: Iterable[Point], n: int, budget: Budget) -> int:
    """The dimension of the span of the v v^T."""
    return len(echelon_form([rank_one_coordinates(v) for v in points], budget, len(pairs(n)))[0])


@total_ordering
class CopPerfectMatrix(Displayed):
    """A strictly copositive matrix that its minimum and its minimal vectors determine, scaled to minimum 1.

    Raises ``ValueError`` unless B is perfect. Instances are immutable and hashable. ``matrix(P)`` and ``P[i, j]``
    work as for :meth:`matrix`. They sort by their order, and then by their entries, row by row.

    INPUT:

    - ``B`` -- a symmetric matrix
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> P = CopPerfectMatrix([[2, -1], [-1, 2]]); P
        Copositive perfect matrix of order 2 with 3 minimal vectors
        [   1 -1/2]
        [-1/2    1]
        >>> P.neighbour([[2, -1], [-1, 0]]).minimal_vectors()
        [(0, 1), (1, 1), (1, 2)]
    """

    def __init__(self, B: Any, *, timeout: float | None = None, progress: bool | None = None) -> None:
        with Budget(timeout, progress) as budget:
            self._adopt(B, budget)

    @classmethod
    def _of(cls, B: Any, budget: Budget) -> "CopPerfectMatrix":
        self = cls.__new__(cls)
        self._adopt(B, budget)
        return self

    def _adopt(self, B: Any, budget: Budget) -> None:
        if isinstance(B, CopPerfectMatrix):
            self._fill(B._rows, B._denominator, B._points)
            return
        B = symmetric_matrix(B, budget)
        n = B.nrows()
        least, points = minimum(B, "supports", budget) if n else (1, [])
        dimension = span(points, n, budget)
        if dimension < len(pairs(n)):
            raise ValueError(
                f"the matrix is not perfect: the v v^T of its {plural(len(points), 'minimal vector')} span only "
                f"{dimension} of the {len(pairs(n))} dimensions of the symmetric matrices"
            )
        self._fill(*cleared((B / least).change_ring(QQ)), points)

    @classmethod
    def _known(cls, rows: Rows, denominator: int, points: Iterable[Point]) -> "CopPerfectMatrix":
        """The perfect matrix rows/denominator, in lowest terms, whose minimal vectors are already proved."""
        self = cls.__new__(cls)
        self._fill(rows, denominator, points)
        return self

    def _fill(self, rows: Rows, denominator: int, points: Iterable[Point]) -> None:
        self._n, self._rows, self._denominator, self._points = len(rows), rows, denominator, tuple(sorted(points))
        self._cone: VoronoiCone | None = None

    @classmethod
    def initial(cls, n: int) -> "CopPerfectMatrix":
        """Half the Gram matrix of the root lattice A_n. Its minimal vectors are the runs of ones (Lemma 2.5).

        EXAMPLES::

            >>> CopPerfectMatrix.initial(3).minimal_vectors()
            [(0, 0, 1), (0, 1, 0), (0, 1, 1), (1, 0, 0), (1, 1, 0), (1, 1, 1)]
        """
        n = count(n, "the order")
        Budget().reserve(4 * n**3)
        denominator = 2 if n > 1 else 1
        rows = [[denominator if i == j else -(abs(i - j) == 1) for j in range(n)] for i in range(n)]
        return cls._known(rows, denominator, ((0,) * i + (1,) * (j - i + 1) + (0,) * (n - j - 1) for i, j in pairs(n)))

    def matrix(self) -> Matrix:
        """The matrix itself, which is rational and has copositive minimum 1."""
        return frozen(from_rows(self._rows) / self._denominator)

    def _matrix_(self, ring: Any = None) -> Matrix:
        """What Sage's ``matrix(P)`` returns."""
        return from_rows(self.matrix().rows(), QQ if ring is None else ring)

    def __getitem__(self, place: Any) -> Any:
        return self.matrix()[place]

    def inertia(self) -> tuple[Scalar, Scalar, Scalar]:
        """The numbers of positive, negative and zero eigenvalues.

        EXAMPLES::

            >>> CopPerfectMatrix([[2, -5, 4], [-5, 14, -9], [4, -9, 6]]).inertia()
            (2, 1, 0)
        """
        polynomial = from_rows(self._rows, ZZ).charpoly(algorithm="flint")
        # All its roots are real, and so Descartes' rule of signs is exact.
        signs = [c > 0 for c in polynomial.coefficients()]
        positive, zero = sum(a != b for a, b in pairwise(signs)), polynomial.valuation()
        return ZZ(positive), ZZ(self._n - positive - zero), ZZ(zero)

    def canonical(self, *, timeout: float | None = None, progress: bool | None = None) -> "CopPerfectMatrix":
        """The least of the perfect matrices that a permutation of the coordinates makes of this one.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

        EXAMPLES::

            >>> P, N = CopPerfectMatrix.initial(2).neighbours()
            >>> P == N, P.canonical() == N.canonical() == min(P, N)
            (False, True)
        """
        with Budget(timeout, progress) as budget:
            return self._canonical(budget)

    def _canonical(self, budget: Budget) -> "CopPerfectMatrix":
        order = symmetry.least_order(self._rows, budget)
        points = (symmetry.permuted(v, order) for v in self._points)
        return self._known(principal(self._rows, order), self._denominator, points)

    def automorphisms(self, *, timeout: float | None = None, progress: bool | None = None) -> list[tuple[int, ...]]:
        """The sorted permutations s of 0, ..., n - 1, as tuples, with ``P[s[i], s[j]] == P[i, j]`` for all i and j.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

        EXAMPLES::

            >>> CopPerfectMatrix.initial(4).automorphisms()
            [(0, 1, 2, 3), (3, 2, 1, 0)]
        """
        with Budget(timeout, progress) as budget:
            return symmetry.automorphisms(self._rows, budget)

    def minimal_vectors(self) -> list[Vector]:
        """The sorted integer v >= 0 with P[v] = 1."""
        return integer_vectors(self._points, self._n)

    def voronoi_cone(self) -> VoronoiCone:
        """V(P), the cone of the v v^T for the minimal vectors v."""
        if self._cone is None:
            self._cone = VoronoiCone(self)
        return self._cone

    def neighbour(
        self, R: Any, *, algorithm: str = "supports", timeout: float | None = None, progress: bool | None = None
    ) -> "CopPerfectMatrix":
        """The perfect matrix P + lambda R at the other end of an edge (Algorithm 2).

        INPUT:

        - ``R`` -- a positive multiple of one of ``voronoi_cone().dual_rays()``. If it is copositive, the edge is
          unbounded, and this raises ``ValueError``.
        - ``algorithm`` -- (default: ``'supports'``) ``'supports'``, or ``'paper'`` for bisection on Gaddum's test and
          the simplicial partition
        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        choice(algorithm, "algorithm", tuple(ALGORITHMS))
        with Budget(timeout, progress) as budget:
            budget.report("neighbour", f"order {self._n}")
            edge = self._edge(self._extreme_ray(R, budget), algorithm, budget)
        if edge is None:
            raise ValueError("R is copositive, so the edge in its direction is unbounded and leads to no neighbour")
        return edge[1]

    def neighbours(self, *, timeout: float | None = None, progress: bool | None = None) -> list["CopPerfectMatrix"]:
        """The perfect matrices at the ends of all bounded edges, in the order of the dual rays.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

        EXAMPLES::

            >>> [(2 * N.matrix()).list() for N in CopPerfectMatrix.initial(2).neighbours()]
            [[2, -3, -3, 6], [6, -3, -3, 2]]
        """
        with Budget(timeout, progress) as budget:
            return list(self._neighbours(budget))

    def _neighbours(self, budget: Budget) -> Iterator["CopPerfectMatrix"]:
        forms = self.voronoi_cone()._forms(budget)
        for done, R in enumerate(VoronoiCone._rays(forms, budget)):
            budget.report("neighbours", f"{done} of {len(forms)} edges")
            edge = self._edge(R, "supports", budget)
            if edge is not None:
                yield edge[1]

    def _edge(self, R: Rows, algorithm: str, budget: Budget) -> tuple[Scalar, "CopPerfectMatrix"] | None:
        """The length and the far end of the edge along an extreme ray; None if it is unbounded."""
        edge = ALGORITHMS[algorithm](self._rows, self._denominator, self._points, R, budget)
        if edge is None:
            return None
        length, points = edge
        return length, self._known(*moved(self._rows, self._denominator, R, length), points)

    def _extreme_ray(self, R: Any, budget: Budget) -> Rows:
        """The primitive integer matrix on the ray of R, which must be the direction of an edge."""
        R = symmetric_matrix(R, budget, limited=False)
        if R.nrows() != self._n:
            raise ValueError(f"R has order {R.nrows()} but the perfect matrix has order {self._n}")
        if R.is_zero():
            raise ValueError("R is zero, and so it is not the direction of an edge")
        R = R / max(map(abs, R.list()))
        if all(x in QQ for x in R.list()):
            rows = cleared(R.change_ring(QQ))[0]
            for v in self._points:
                if evaluate(rows, v) < 0:
                    raise ValueError(f"R is not in the dual of the Voronoi cone: R[v] < 0 for the minimal vector {v}")
            if span((v for v in self._points if evaluate(rows, v) == 0), self._n, budget) == len(pairs(self._n)) - 1:
                return rows
        raise ValueError("R is not an extreme ray of the dual of the Voronoi cone: take one of its dual_rays()")

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._rows, self._denominator, self._points)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CopPerfectMatrix) and self._points == other._points

    def __lt__(self, other: object) -> bool:
        if not isinstance(other, CopPerfectMatrix):
            return NotImplemented
        ours = [x * other._denominator for row in self._rows for x in row]
        theirs = [x * self._denominator for row in other._rows for x in row]
        return (self._n, ours) < (other._n, theirs)

    def __hash__(self) -> int:
        return hash(self._points)

    def _repr_(self) -> str:
        title = f"Copositive perfect matrix of order {self._n} with {plural(len(self._points), 'minimal vector')}"
        return f"{title}\n{self.matrix().str()}"

    def _latex_(self) -> str:
        return latex_matrix(self.matrix())


def _unpickle(rows: Rows, denominator: int, points: Iterable[Point]) -> CopPerfectMatrix:
    return CopPerfectMatrix._known(rows, denominator, points)
