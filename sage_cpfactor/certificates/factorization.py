"""A cp-factorization of A."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from .._sage import AA, QQ, ZZ, Matrix, Scalar, Vector, vector
from ..algebra.embeddings import common_field, identity, in_aa, into, over
from ..algebra.matrices import from_rows, frozen, integer_vectors
from ..algebra.squares import squares
from ..checks import Flaw, factorization
from ..display import approximately, plural
from ..reading.values import exact_numbers, symmetric_matrix
from ..runtime.budget import Budget
from ..runtime.isolation import on_matrix
from . import formulas, printing, typesetting
from .base import Certificate, Opening
from .rank_bounds import lower_bound
from .storage import Document, Reader, member


def _plain(x: Any) -> Any:
    return int(ZZ(x)) if type(x) is int or (x.parent() is not AA and x in ZZ) else x


class CPFactorization(Certificate):
    """A = sum of c v v^T, with coefficients c > 0 and vectors v >= 0: the proof that A is completely positive.

    Raises ``InvalidCertificate`` unless the terms add up to A.

    INPUT:

    - ``A`` -- a symmetric matrix
    - ``coefficients`` -- the numbers c
    - ``vectors`` -- the vectors v, in the same order

    EXAMPLES::

        >>> F = CPFactorization([[2, 1], [1, 1]], [1, 1], [(1, 0), (1, 1)]); F
        cp-factorization of order 2 with 2 terms: A is the sum of c v v^T over
          c  v
          1  (1, 0)
          1  (1, 1)
        >>> F.verify()
        True
    """

    _KIND = "factorization"
    _VERSIONS = (1, 2)
    _MAY_HAVE_TOLERANCE = True

    _target: Matrix  # the matrix that was asked about, if there is a tolerance

    def __init__(self, A: Any, coefficients: Iterable[Any], vectors: Iterable[Iterable[Any]]) -> None:
        coefficients, rows = list(coefficients), [list(v) for v in vectors]
        with Budget() as budget:
            A = symmetric_matrix(A, budget)
            n = A.nrows()
            if len(coefficients) != len(rows):
                counts = plural(len(coefficients), "coefficient"), plural(len(rows), "vector")
                raise ValueError("there are {} but {}".format(*counts))
            for k, v in enumerate(rows):
                if len(v) != n:
                    raise ValueError(f"vector {k} has length {len(v)} but the matrix has order {n}")
            weights = exact_numbers(coefficients, "coefficient {}".format, budget, limited=False)
            entries = [x for v in rows for x in v]
            entries = exact_numbers(entries, lambda k: f"entry {k % n} of vector {k // n}", budget, limited=False)
            self._fill(A, [(c, entries[k * n : (k + 1) * n]) for k, c in enumerate(weights)], None)
            self._checked(budget)

    @classmethod
    def _unchecked(cls, A: Matrix, terms: Iterable[tuple[Scalar, Any]], method: str | None) -> "CPFactorization":
        self = cls.__new__(cls)
        self._fill(A, list(terms), method)
        return self

    def _fill(self, A: Matrix, terms: list[tuple[Scalar, Any]], method: str | None) -> None:
        self._A, self._method = A, method
        self._coefficients = tuple(c if hasattr(c, "parent") and c.parent() is not ZZ else QQ(c) for c, _ in terms)
        # Python integers: a long certificate costs several times as much as Sage vectors.
        self._points = tuple(tuple(v if set(map(type, v)) == {int} else map(_plain, v)) for _, v in terms)

    def matrix(self) -> Matrix:
        """The matrix that this proves completely positive: the sum of the terms."""
        return self._A

    def approximates(self) -> Matrix:
        """The matrix that was asked about. Each entry of :meth:`matrix` is within the :meth:`tolerance` of it."""
        return self._A if self._target is None else self._target

    def tolerance(self) -> Scalar:
        """The ``tolerance`` that was given, or 0."""
        return self._tolerance

    def _near(self, A: Matrix, tolerance: Scalar) -> "CPFactorization":
        """This factorization, which is not checked yet, as a proof about the matrices near A."""
        self._target, self._tolerance = A, tolerance
        return self

    def _find_flaw(self, budget: Budget) -> Flaw:
        def distance_flaw() -> Flaw:
            ring = common_field([self._A.base_ring().one()], self.approximates().base_ring())
            return factorization.distance_flaw(over(ring, self._A), over(ring, self._target), self._tolerance)

        return super()._find_flaw(budget) or (
            on_matrix(self._target, distance_flaw, budget) if self._tolerance else None
        )

    def coefficients(self) -> list[Scalar]:
        """The positive coefficients, in the order of :meth:`vectors`."""
        return list(self._coefficients)

    def vectors(self) -> list[Vector]:
        """The nonnegative vectors. They are integral, unless A is irrational and may have no such factorization."""
        if self._is_integral():
            return integer_vectors(self._points, self._A.nrows())
        ring = self._ring()
        return [frozen(vector(ring, [into(ring, x) for x in v])) for v in self._points]

    def __len__(self) -> int:
        return len(self._points)

    def __iter__(self) -> Iterator[tuple[Scalar, Vector]]:
        """The terms, as pairs ``(c, v)``.

        EXAMPLES::

            >>> list(CPFactorization([[3, 1], [1, 1]], [2, 1], [(1, 0), (1, 1)]))
            [(2, (1, 0)), (1, (1, 1))]
        """
        return zip(self._coefficients, self.vectors())

    def __bool__(self) -> bool:
        return True

    def numerical_factor(self) -> Any:
        """A NumPy array F of floats, with the column sqrt(c) v for each term, so that F F^T is close to A.

        It is rounded, and so is no proof. The numbers in c and v may have any size, but if an entry of F itself is
        too large for a float, this raises ``OverflowError``.

        EXAMPLES::

            >>> CPFactorization([[13, 4], [4, 4]], [9, 4], [(1, 0), (1, 1)]).numerical_factor()
            array([[3., 2.],
                   [0., 2.]])
        """
        F = self._floats(1)
        if F.max(initial=0) == float("inf"):
            raise OverflowError("the factor is too large for floats: scale A down, or use coefficients() and vectors()")
        return F

    def _floats(self, unit: Scalar) -> Any:
        """The columns sqrt(c) v / unit. Where c or v is beyond the range of floats, only their product becomes one."""
        import numpy as np

        F = np.zeros((self._A.nrows(), len(self)))
        for column, c, v in zip(F.T, self._coefficients, self._points):
            root = approximately(c).sqrt() / unit
            if 1e-150 < float(root) < 1e150 and set(map(type, v)) == {int} and max(v).bit_length() < 500:
                column[:] = float(root) * np.array(v, dtype=float)
            else:
                column[:] = [float(root * approximately(x)) for x in v]
        return F

    def plot(self, **options: Any) -> Any:
        """The :meth:`numerical_factor` as a heat map, in Sage graphics. Its zeros are white.

        The ``options`` are those of Sage's ``show``, such as ``figsize`` and ``title``.
        """
        from ..plotting import heat_maps

        unit = heat_maps.unit([approximately(x).sqrt() for x in self._A.diagonal()])
        return heat_maps.factor(self._floats(unit), unit, "M" if self._tolerance else "A", options)

    def factor(self, *, timeout: float | None = None, progress: bool | None = None) -> Matrix:
        """A nonnegative rational F with A = F F^T, which is integral if the coefficients are.

        Each coefficient is written as a sum of at most four squares, so F has at most four columns for each term,
        and one where the coefficient is a square.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

        EXAMPLES::

            >>> CPFactorization([[5, 5], [5, 5]], [5], [(1, 1)]).factor()
            [2 1]
            [2 1]
        """
        if self._ring() is not QQ:
            raise ValueError("factor() needs rational coefficients and vectors: use coefficients() and vectors()")
        columns = []
        with Budget(timeout, progress) as budget:
            roots = cache(lambda c: [QQ(x) / c.denom() for x in squares(int(c.numer() * c.denom()), budget)])
            for c, v in budget.metered(zip(self._coefficients, self._points), self._A.nrows()):
                columns += [[x and root * x for x in v] for root in roots(c)]
            F = from_rows(columns, QQ, self._A.nrows()).transpose()
            return frozen(F.change_ring(ZZ) if F.denominator() == 1 else F)

    def cp_rank_bounds(self, *, timeout: float | None = None, progress: bool | None = None) -> tuple[Scalar, Scalar]:
        """A proved lower bound on the cp-rank of A, from its rank and its graph, and the number of terms here.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

        EXAMPLES::

            >>> from sage_cpfactor import cp_factorization, examples
            >>> cp_factorization(examples.bipartite(2, 3)).cp_rank_bounds()
            (6, 6)
        """
        with Budget(timeout, progress) as budget:
            return ZZ(lower_bound(self._A, budget)), ZZ(len(self))

    def _is_integral(self) -> bool:
        return all(set(map(type, v)) <= {int} for v in self._points)

    def _ring(self) -> Any:
        entries = [] if self._is_integral() else [x for v in self._points for x in v]
        return common_field([*self._coefficients, *entries], self._A.base_ring())

    def _is_irrational(self) -> bool:
        numbers = [*self._coefficients, *(x for v in self._points for x in v if type(x) is not int)]
        rings = self._A.base_ring(), self.approximates().base_ring()
        return any(ring is not QQ for ring in rings) or any(x.parent() is not QQ for x in numbers)

    def _flaw(self, budget: Budget) -> Flaw:
        return factorization.flaw(self._A, self._coefficients, self._points, self._ring(), budget)

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        if not irrational:
            return self.approximates(), self._coefficients, self._points
        return tuple(
            tuple(map(identity, row)) for row in (self.approximates().list(), self._coefficients, *self._points)
        )

    def _embedded(self) -> "CPFactorization":
        points = [[x if type(x) is int else in_aa(x) for x in v] for v in self._points]
        embedded = self._unchecked(over(AA, self._A), zip(map(in_aa, self._coefficients), points), self._method)
        return embedded._near(over(AA, self._target), self._tolerance) if self._tolerance else embedded

    def _document(self) -> Document:
        document, writer = self._opening(self.approximates(), [self._coefficients, *self._points])
        terms = zip(map(writer.number, self._coefficients), writer.rows(self._points))
        return document | {"terms": [{"coefficient": c, "vector": v} for c, v in terms]}

    @classmethod
    def _from_document(cls, document: Document, reader: Reader, opening: Opening) -> "CPFactorization":
        A, terms = opening.matrix, []
        for k, term in enumerate(member(document, "terms", list)):
            v = reader.row(member(term, "vector", list), A.nrows(), f"the vector of term {k}")
            terms.append((reader.number(term.get("coefficient")), v))
        self = cls._unchecked(A, terms, opening.method)
        if not opening.tolerance:
            return self
        # The file holds the matrix that was asked about, and the terms give the one near it.
        return cls._unchecked(self._sum(reader.budget), terms, opening.method)._near(A, opening.tolerance)

    def _sum(self, budget: Budget) -> Matrix:
        """The sum of the terms, over ``QQ`` if it is rational."""
        ring = self._ring()
        total, denominator = factorization.weighted_sum(self._coefficients, self._points, self._A.nrows(), ring, budget)
        entries = [[ring(x) / denominator for x in row] for row in total]
        return frozen(from_rows(entries, QQ if all(x in QQ for row in entries for x in row) else ring))

    def to_latex(self) -> str:
        """The whole proof as a paragraph of LaTeX, which needs only amsmath. A long one runs on over lines and pages.

        EXAMPLES::

            >>> print(CPFactorization([[2]], [2], [(1,)]).to_latex())
            The matrix
            \\[ A = \\left(\\begin{array}{r} 2 \\end{array}\\right) \\]
            is completely positive, because $A = \\sum_i c_i v_i v_i^{\\mathsf T}$ with
            \\begin{align*}
            c_{1} &= 2, & v_{1} &= \\left(1\\right)^{\\mathsf T}
            \\end{align*}
        """
        return typesetting.factorization_paragraph(self)

    def _claim(self) -> str:
        return "completely positive" + " within tolerance" * bool(self._tolerance)

    def _repr_(self) -> str:
        return printing.factorization(self, in_full=False)

    def _in_full(self) -> str:
        return printing.factorization(self, in_full=True)

    def _latex_(self) -> str:
        return formulas.factorization(self)
