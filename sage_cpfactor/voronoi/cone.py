"""The Voronoi cone of a perfect matrix: the paper's Section 2.3."""

from collections.abc import Iterable
from typing import Any

from .._sage import ZZ, Matrix, Scalar, Vector
from ..algebra.fields import RationalParts
from ..algebra.matrices import (
    Point,
    Rows,
    coordinates,
    from_coordinates,
    from_functional,
    from_rows,
    frozen,
    integer_vectors,
    pairs,
    rank_one_coordinates,
)
from ..algebra.membership import locate
from ..certificates.factorization import CPFactorization
from ..display import Displayed, latex_vector, plural
from ..reading.values import symmetric_matrix
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from . import normaliz

Terms = list[tuple[Scalar, Point]]


class VoronoiCone(Displayed):
    """V(P), the cone of the v v^T for the minimal vectors v of a perfect matrix P.

    Get one from :meth:`CopPerfectMatrix.voronoi_cone`. It computes its facets only when they are asked for.

    EXAMPLES::

        >>> from sage_cpfactor import CopPerfectMatrix
        >>> V = CopPerfectMatrix.initial(2).voronoi_cone(); V
        Voronoi cone of order 2 with 3 vectors
        >>> [[3, 1], [1, 2]] in V, [[1, 2], [2, 5]] in V
        (True, False)
    """

    def __init__(self, P: Any) -> None:
        if not hasattr(P, "voronoi_cone"):
            raise TypeError(f"a Voronoi cone belongs to a CopPerfectMatrix, not to a {type(P).__name__}")
        self._n: int = P._n
        self._points: tuple[Point, ...] = P._points
        self._generators: Rows | None = None
        self._facets: list[Point] | None = None
        self._polyhedron: Any = None

    def vectors(self) -> list[Vector]:
        """The sorted vectors v whose v v^T generate the cone."""
        return integer_vectors(self._points, self._n)

    def polyhedron(self, *, timeout: float | None = None, progress: bool | None = None) -> Any:
        """The cone as a Sage ``Polyhedron`` on Normaliz, in the coordinates a_ij for i <= j, by rows.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        if self._polyhedron is None:
            with Budget(timeout, progress) as budget:
                budget.report("Normaliz", f"the facets of a cone of {len(self._points)} vectors")
                self._polyhedron = normaliz.polyhedron(len(pairs(self._n)), budget, rays=self._columns(budget))
        return self._polyhedron

    def dual_rays(self, *, timeout: float | None = None, progress: bool | None = None) -> list[Matrix]:
        """The extreme rays R of the dual cone, as primitive integer matrices: the directions of the edges at P.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

        EXAMPLES::

            >>> from sage_cpfactor import CopPerfectMatrix
            >>> [R.list() for R in CopPerfectMatrix.initial(2).voronoi_cone().dual_rays()]
            [[0, -1, -1, 2], [0, 1, 1, 0], [2, -1, -1, 0]]
        """
        with Budget(timeout, progress) as budget:
            return [frozen(from_rows(R)) for R in self._rays(self._forms(budget), budget)]

    def hilbert_basis(self, *, timeout: float | None = None, progress: bool | None = None) -> list[Matrix]:
        """The fewest integer symmetric matrices whose sums are all integer matrices of the cone.

        If these are just the v v^T, every integer matrix of the cone has an integral factorization. At order 2 they
        always are, which is the paper's proof in Section 4.3.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

        EXAMPLES::

            >>> from sage_cpfactor import CopPerfectMatrix
            >>> [M.list() for M in CopPerfectMatrix([[6, -3], [-3, 2]]).voronoi_cone().hilbert_basis()]
            [[0, 0, 0, 1], [1, 1, 1, 1], [1, 2, 2, 4]]
        """
        with Budget(timeout, progress) as budget:
            budget.report("Normaliz", f"the Hilbert basis of a cone of {len(self._points)} vectors")
            basis = normaliz.hilbert_basis(self._columns(budget), budget) if self._n else []
            return [frozen(from_rows(from_coordinates(x), ZZ)) for x in basis]

    def unimodular_matrix(self) -> Matrix:
        """At order 2, the U of determinant 1 for which A -> U A U^T carries this cone to the first one.

        EXAMPLES::

            >>> from sage_cpfactor import CopPerfectMatrix
            >>> V = CopPerfectMatrix([[6, -3], [-3, 2]]).voronoi_cone()
            >>> [V.unimodular_matrix() * v for v in V.vectors()]
            [(0, 1), (1, 0), (1, 1)]
        """
        if self._n != 2:
            raise ValueError(f"only at order 2 are all Voronoi cones equivalent, and this one has order {self._n}")
        (a, b), (c, d), _ = sorted(self._points, key=sum)
        return frozen(from_rows([[d, -c], [-b, a]] if a * d > b * c else [[b, -a], [-d, c]], ZZ))

    def decompose(self, A: Any, *, timeout: float | None = None, progress: bool | None = None) -> CPFactorization:
        """A factorization of A on linearly independent generators. ``ValueError`` if A is not in the cone.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        with Budget(timeout, progress) as budget:
            A = self._same_order(A, budget)
            terms = on_matrix(A, lambda: self._locate(RationalParts(coordinates(A)), budget), budget)
            if isinstance(terms, tuple):
                raise ValueError("the matrix is not in this Voronoi cone: <A, R> < 0 for one of its dual_rays()")
            return CPFactorization._unchecked(A, terms, "Voronoi cone")._checked(budget)

    def __contains__(self, A: Any) -> bool:
        with Budget() as budget:
            A = self._same_order(A, budget)
            return on_matrix(A, lambda: isinstance(self._locate(RationalParts(coordinates(A)), budget), list), budget)

    def _columns(self, budget: Budget) -> Rows:
        """The coordinates of the v v^T."""
        if self._generators is None:
            self._generators = [rank_one_coordinates(v) for v in budget.metered(self._points, self._n**2 / 20)]
        return self._generators

    def _same_order(self, A: Any, budget: Budget) -> Matrix:
        A = symmetric_matrix(A, budget)
        if A.nrows() != self._n:
            raise ValueError(f"the matrix has order {A.nrows()} but the cone has order {self._n}")
        return A

    def _locate(self, a: RationalParts, budget: Budget) -> Terms | Point:
        """The terms of a factorization, or the form of a dual ray that is negative on the matrix."""
        answer = locate(self._columns(budget), a, budget)
        return [(c, self._points[j]) for j, c in sorted(answer.items())] if isinstance(answer, dict) else answer

    def _forms(self, budget: Budget) -> list[Point]:
        if self._facets is None:
            budget.report("Normaliz", f"the facets of a cone of {len(self._points)} vectors")
            self._facets = normaliz.facets(self._columns(budget), budget) if self._n else []
        return self._facets

    @staticmethod
    def _rays(forms: Iterable[Point], budget: Budget) -> Iterable[Rows]:
        return map(from_functional, budget.metered(forms, 20))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_polyhedron": None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, VoronoiCone) and self._points == other._points

    def __hash__(self) -> int:
        return hash(self._points)

    def _repr_(self) -> str:
        return f"Voronoi cone of order {self._n} with {plural(len(self._points), 'vector')}"

    def _latex_(self) -> str:
        shown = [latex_vector(v) for v in self.vectors()[:10]] + [r"\ldots"] * (len(self._points) > 10)
        return rf"\operatorname{{cone}}\left\{{ v v^{{\mathsf T}} : v = {', '.join(shown)} \right\}}"
