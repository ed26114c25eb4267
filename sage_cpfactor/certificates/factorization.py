"""The two proofs: a cp-factorization of A, and a copositive matrix that separates A from the cone."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from .._sage import AA, QQ, ZZ, Matrix, Scalar, Vector, vector
from ..algebra.embeddings import common_field, identity, in_aa, into, over
from ..algebra.matrices import cleared, from_rows, frozen, inner_product, integer_vectors
from ..algebra.squares import squares
from ..algebra.sums import weighted_sum
from ..copositive.violation import violating_vector
from ..display import Displayed, brief, latex_field, latex_matrix, latex_number, latex_vector, plural
from ..errors import InvalidCertificate
from ..reading.values import exact_numbers, symmetric_matrix
from ..runtime.budget import Budget
from ..runtime.files import write_text
from ..runtime.isolation import interruptible, on_matrix
from ..runtime.pickling import Sealed
from ..runtime.signals import shield_in_thread
from . import storage
from .rank_bounds import lower_bound

LATEX_OPENING = "The matrix\n\\[ A = "  # by which the command knows an earlier proof

_SHOWN_TERMS = 30
_SHOWN_ORDER = 20


def _plain(x: Any) -> Any:
    return int(ZZ(x)) if type(x) is int or (x.parent() is not AA and x in ZZ) else x


class Certificate(Sealed, Displayed):
    """What the two proofs have in common. They are immutable, and are checked when they are made."""

    _A: Matrix
    _method: str | None

    def method(self) -> str | None:
        """The name of the method that found this certificate, or ``None`` if it was given."""
        return self._method

    def verify(self, *, timeout: float | None = None, progress: bool | None = None) -> bool:
        """Check the proof again from its data, in exact arithmetic."""
        with Budget(timeout, progress) as budget:
            return self._find_flaw(budget) is None

    def save(self, path: Any) -> None:
        """Write the matrix and the proof as JSON, for ``load_certificate``; or as LaTeX if the name ends in ``.tex``.

        The file is replaced in one step, so a save that fails leaves the previous one whole.
        """
        as_latex = Path(path).suffix.lower() == ".tex"
        with shield_in_thread():
            write_text(path, self.to_latex() if as_latex else storage.dumps(self._document()))

    def to_latex(self) -> str:
        """The whole proof as a paragraph of LaTeX, which needs only amsmath."""
        raise NotImplementedError

    def _document(self) -> storage.Document:
        raise NotImplementedError

    def _header(self, kind: str, proof: Iterable[Iterable[Any]]) -> tuple[storage.Document, storage.Writer]:
        A = [row.list() for row in self._A.rows()]
        writer = storage.Writer([*A, *proof])
        return storage.header(kind) | {"method": self._method, "field": writer.field, "matrix": writer.rows(A)}, writer

    def _embedded(self) -> "Certificate":
        """This proof over a number field as one over ``AA``. The embedding keeps sums, products and signs."""
        raise NotImplementedError

    def _in_full(self) -> str:
        """As ``_repr_``, however long."""
        raise NotImplementedError

    def _checked(self, budget: Budget) -> Any:
        budget.report("verification", "under way")
        flaw = self._find_flaw(budget)
        if flaw is not None:
            raise InvalidCertificate(flaw)
        return self

    def _ring(self) -> Any:
        """A field that holds all the numbers of this proof, and whose order is known to be the real one."""
        raise NotImplementedError

    def _find_flaw(self, budget: Budget) -> str | None:
        if self._ring() is AA:
            return interruptible(lambda: self._embedded()._flaw(budget), budget)
        return on_matrix(self._A, lambda: self._flaw(budget), budget)

    def _flaw(self, budget: Budget) -> str | None:
        """Why this is no proof, or None if it is one."""
        raise NotImplementedError

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        raise NotImplementedError

    def _origin(self) -> str:
        return "" if self._method is None else f" (method: {self._method})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Certificate) or type(self) is not type(other):
            return False
        irrational = self._is_irrational() or other._is_irrational()
        return self._key(irrational) == other._key(irrational)

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._A.nrows()))


class CPFactorization(Certificate):
    """A = sum of c v v^T, with coefficients c > 0 and vectors v >= 0: the proof that A is completely positive.

    Raises ``InvalidCertificate`` unless the terms add up to A.

    EXAMPLES::

        >>> F = CPFactorization([[2, 1], [1, 1]], [1, 1], [(1, 0), (1, 1)]); F
        cp-factorization of order 2 with 2 terms: A is the sum of c v v^T over
          c  v
          1  (1, 0)
          1  (1, 1)
        >>> F.verify()
        True
    """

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
        """The matrix A that this proves completely positive."""
        return self._A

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

    def __bool__(self) -> bool:
        return True

    def factor(self, *, timeout: float | None = None, progress: bool | None = None) -> Matrix:
        """A nonnegative rational F with A = F F^T, which is integral if the coefficients are.

        Each coefficient is written as a sum of at most four squares, so F has at most four columns for each term,
        and one where the coefficient is a square.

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
        return self._A.base_ring() is not QQ or any(x.parent() is not QQ for x in numbers)

    def _flaw(self, budget: Budget) -> str | None:
        for k, (c, v) in enumerate(zip(self._coefficients, self._points)):
            budget.spend()
            if not c > 0:
                return f"coefficient {k} is {brief(c)}, which is not positive"
            if min(v, default=0) < 0:
                return f"vector {k} has a negative entry"
        total = weighted_sum(self._coefficients, self._points, self._A.nrows(), self._ring(), budget)
        if total == self._A:
            return None
        i, j = min((total - self._A).nonzero_positions())
        return (
            f"the terms add up to {brief(total[i, j])} at entry ({i}, {j}), but the matrix has {brief(self._A[i, j])}"
        )

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        if not irrational:
            return self._A, self._coefficients, self._points
        return tuple(tuple(map(identity, row)) for row in (self._A.list(), self._coefficients, *self._points))

    def _embedded(self) -> "CPFactorization":
        points = [[x if type(x) is int else in_aa(x) for x in v] for v in self._points]
        return self._unchecked(over(AA, self._A), zip(map(in_aa, self._coefficients), points), self._method)

    def _document(self) -> storage.Document:
        document, writer = self._header("factorization", [self._coefficients, *self._points])
        terms = zip(map(writer.number, self._coefficients), writer.rows(self._points))
        return document | {"terms": [{"coefficient": c, "vector": v} for c, v in terms]}

    def to_latex(self) -> str:
        """The whole proof as a paragraph of LaTeX, which needs only amsmath.

        EXAMPLES::

            >>> print(CPFactorization([[2]], [2], [(1,)]).to_latex())
            The matrix
            \\[ A = \\left(\\begin{array}{r} 2 \\end{array}\\right) \\]
            is completely positive, because $A = \\sum_i c_i v_i v_i^{\\mathsf T}$ with
            \\begin{align*}
            c_{1} &= 2, & v_{1} &= \\left(1\\right)^{\\mathsf T}
            \\end{align*}
        """
        opening = f"{LATEX_OPENING}{latex_matrix(self._A)} \\]\nis completely positive, "
        if not len(self):
            return opening + "as the sum of no terms.\n"
        terms = enumerate(zip(self._coefficients, self.vectors()), 1)
        rows = [
            rf"c_{{{k}}} &= {latex_number(c)}, & v_{{{k}}} &= {latex_vector(v)}^{{\mathsf T}}" for k, (c, v) in terms
        ]
        body = " \\\\\n".join(rows)
        reason = r"because $A = \sum_i c_i v_i v_i^{\mathsf T}$ with"
        return f"{opening}{reason}\n\\begin{{align*}}\n{body}\n\\end{{align*}}\n{latex_field(self._ring())}"

    def _title(self) -> str:
        return f"cp-factorization of order {self._A.nrows()} with {plural(len(self), 'term')}{self._origin()}"

    def _repr_(self) -> str:
        return self._title() if len(self) > _SHOWN_TERMS or self._A.nrows() > _SHOWN_ORDER else self._in_full()

    def _in_full(self) -> str:
        if not len(self):
            return self._title()
        rows = [("c", "v"), *((str(c), str(v)) for c, v in zip(self._coefficients, self.vectors()))]
        width = min(40, max(len(c) for c, _ in rows))
        return f"{self._title()}: A is the sum of c v v^T over\n" + "\n".join(f"  {c:>{width}}  {v}" for c, v in rows)

    def _latex_(self) -> str:
        if len(self) > _SHOWN_TERMS or self._A.nrows() > _SHOWN_ORDER:
            return (
                rf"A = \sum_{{i=1}}^{{{len(self)}}} c_i v_i v_i^{{\mathsf T}} \in \mathcal{{CP}}^{{{self._A.nrows()}}}"
            )
        if not len(self):
            return "A = 0"
        terms = zip(self._coefficients, self.vectors())
        rows = r" \\ ".join(f"{latex_number(c)} & {latex_vector(v)}" for c, v in terms)
        return (
            rf"{latex_matrix(self._A)} = \sum c\, v v^{{\mathsf T}} \quad \text{{over}} \quad "
            rf"\begin{{array}}{{r|l}} c & v \\ \hline {rows} \end{{array}}"
        )


class SeparatingWitness(Certificate):
    """A copositive W with <W,A> < 0: the proof that A is not completely positive.

    Raises ``InvalidCertificate`` unless W is such a matrix.

    EXAMPLES::

        >>> SeparatingWitness([[1, 2], [2, 1]], [[1, -1], [-1, 1]])
        Separating witness of order 2: a copositive W with <W, A> = -2
        [ 1 -1]
        [-1  1]
    """

    def __init__(self, A: Any, W: Any, *, timeout: float | None = None, progress: bool | None = None) -> None:
        with Budget(timeout, progress) as budget:
            self._A, self._W, self._method = (
                symmetric_matrix(A, budget),
                symmetric_matrix(W, budget, limited=False),
                None,
            )
            if self._A.nrows() != self._W.nrows():
                raise ValueError(f"the witness has order {self._W.nrows()} but the matrix has order {self._A.nrows()}")
            self._checked(budget)

    @classmethod
    def _unchecked(cls, A: Matrix, W: Matrix, method: str | None) -> "SeparatingWitness":
        self = cls.__new__(cls)
        self._A, self._W, self._method = A, frozen(W), method
        return self

    def matrix(self) -> Matrix:
        """The copositive matrix W."""
        return self._W

    def separates(self) -> Matrix:
        """The matrix A that this proves not completely positive."""
        return self._A

    def value(self) -> Scalar:
        """The negative number <W,A>."""
        return inner_product(over(self._ring(), self._W), over(self._ring(), self._A))

    def _ring(self) -> Any:
        return common_field([self._W.base_ring().one()], self._A.base_ring())

    def _is_irrational(self) -> bool:
        return not all(QQ.has_coerce_map_from(M.base_ring()) for M in (self._A, self._W))

    def _flaw(self, budget: Budget) -> str | None:
        if not self.value() < 0:
            return f"<W, A> is {brief(self.value())}, which is not negative"
        v = violating_vector(cleared(self._W)[0], False, budget)
        if v is not None:
            return f"W is not copositive: W[v] < 0 for v = ({', '.join(brief(ZZ(x)) for x in v)})"
        return None

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        if not irrational:
            return self._A, self._W
        return tuple(tuple(map(identity, M.list())) for M in (self._A, self._W))

    def _embedded(self) -> "SeparatingWitness":
        return self._unchecked(over(AA, self._A), over(AA, self._W), self._method)

    def _document(self) -> storage.Document:
        W = [row.list() for row in self._W.rows()]
        document, writer = self._header("witness", W)
        return document | {"witness": writer.rows(W)}

    def to_latex(self) -> str:
        """The whole proof as a paragraph of LaTeX, which needs only amsmath."""
        return (
            f"{LATEX_OPENING}{latex_matrix(self._A)} \\]\nis not completely positive, because\n"
            f"\\[ W = {latex_matrix(self._W)} \\]\n"
            f"is copositive and $\\langle W, A \\rangle = {latex_number(self.value())} < 0$.\n"
            + latex_field(self.value().parent())
        )

    def _title(self) -> str:
        order, value = self._A.nrows(), brief(self.value())
        return f"Separating witness of order {order}{self._origin()}: a copositive W with <W, A> = {value}"

    def _repr_(self) -> str:
        return self._title() if self._A.nrows() > _SHOWN_ORDER else self._in_full()

    def _in_full(self) -> str:
        return f"{self._title()}\n{self._W.str()}"

    def _latex_(self) -> str:
        W = "W" if self._A.nrows() > _SHOWN_ORDER else f"W = {latex_matrix(self._W)}"
        value = latex_number(self.value())
        return rf"{W} \in \mathcal{{COP}}^{{{self._A.nrows()}}}, \qquad \langle W, A \rangle = {value} < 0"
