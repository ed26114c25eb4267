"""A proof of bounds on the optimum of a linear program over the copositive or the completely positive cone."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..._sage import AA, QQ, Matrix, Scalar, Vector, vector
from ...algebra.embeddings import common_field, identity, in_aa
from ...algebra.matrices import coordinates, from_coordinates, from_rows, frozen, zeros
from ...checks import Flaw, conic
from ...checks.conic import COMPLETELY_POSITIVE, COPOSITIVE, DUAL, ConicProgram, Dual, Evidence, Feasible, Reason
from ...checks.optimum import is_finite
from ...errors import InvalidCertificate
from ...runtime.budget import Budget
from ...runtime.isolation import interruptible
from ..base import Opening
from ..copositivity import CopositivityProof
from ..factorization import CPFactorization
from ..storage import Document, Reader, Writer, member
from .optimum import Optimum, read_program, stated_bounds


def _for_users(x: Scalar) -> Scalar:
    """Irrational numbers are kept in a number field, where checks are quick, and are shown in ``AA``."""
    return x if not is_finite(x) else QQ(x) if x in QQ else in_aa(x)


class ConicOptimum(Optimum):
    """An :class:`Optimum` of a program that has a matrix M in a cone.

    EXAMPLES::

        >>> from sage_cpfactor import copositive_program
        >>> best = copositive_program([[1, -2], [-2, 1]], [[[1, 0], [0, 1]]], [1])
        >>> best.bounds(), list(best.factorization())
        ((-1, -1), [(1/2, (1, 1))])
    """

    _KIND = "conic optimum"

    _conic: ConicProgram
    _evidence: Evidence

    @classmethod
    def _of(cls, program: ConicProgram, evidence: Evidence, method: str | None) -> "ConicOptimum":
        """It is not checked yet."""
        self = cls.__new__(cls)
        self._conic, self._evidence, self._method = program, evidence, method
        self._program, self._A = program.linear, program.matrix([0] * len(program.linear.variables) + [1])
        ends = (None if end is None else list(map(_for_users, end.z[:-1])) for end in (evidence.point, evidence.ray))
        self._point, self._ray = (None if x is None else frozen(vector(common_field(x), x)) for x in ends)
        return self

    def matrix(self) -> Matrix:
        """The constant part of M."""
        return self._A

    def bounds(self) -> tuple[Scalar, Scalar]:
        """A lower and an upper bound on the optimum. Either may be infinite. An irrational one is in ``AA``."""
        lower, upper = conic.bounds(self._conic, self._evidence)
        return (_for_users(lower),) * 2 if lower == upper else (_for_users(lower), _for_users(upper))

    def value(self) -> Scalar | None:
        """The objective at :meth:`point`."""
        point = self._evidence.point
        return None if point is None else _for_users(self._conic.objective() * point.z)

    def copositivity_proof(self, piece: int | None = None) -> CopositivityProof | None:
        """For a copositive M, the proof for M at :meth:`point`. Otherwise that for the matrix of the other bound.

        INPUT:

        - ``piece`` -- (default: ``None``) it may be 0, as this proof is in one piece
        """
        if piece not in (None, 0):
            raise ValueError(f"there is no piece {piece}, as the proof for a program over a cone has no pieces")
        if (found := self._member_of(COPOSITIVE)) is None:
            return None
        proof = CopositivityProof._unchecked(found[0], list(found[1]))
        return proof._embedded() if proof._is_irrational() else proof

    def factorization(self) -> CPFactorization | None:
        """For a completely positive M, that of M at :meth:`point`. Otherwise that of the matrix of the other bound."""
        if (found := self._member_of(COMPLETELY_POSITIVE)) is None:
            return None
        terms = CPFactorization._unchecked(*found, self._method)
        return terms._embedded() if terms._is_irrational() else terms

    def _member_of(self, cone: str) -> tuple[Matrix, Reason] | None:
        point, _, dual = self._evidence
        if cone == self._conic.cone:
            return point and (self._conic.matrix(point.z), point.reason)
        return None if dual is None or dual.tangent else (frozen(dual.Y), dual.reason)

    def _cone(self) -> ConicProgram:
        return self._conic

    def _rows(self) -> Iterator[Sequence[Scalar]]:
        """All the numbers that may be irrational."""
        point, ray, dual = self._evidence
        ends = [end for end in (point, ray) if end is not None]
        yield from (end.z.list() for end in ends)
        if dual is not None:
            yield from (dual.Y.list(), dual.weights.list(), [dual.value] if is_finite(dual.value) else [])
            yield from (v.list() for v in dual.tangent or ())
        for part in ends if self._conic.cone == COMPLETELY_POSITIVE else [dual] if dual else []:
            yield from ([c, *v] for c, v in part.reason)

    def _is_irrational(self) -> bool:
        return common_field(x for row in self._rows() for x in row) is not QQ

    def _find_flaw(self, budget: Budget) -> Flaw:
        return interruptible(lambda: self._flaw(budget), budget, quick=not self._is_irrational())

    def _flaw(self, budget: Budget) -> Flaw:
        return conic.flaw(self._conic, self._evidence, budget)

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        numbers = [list(map(identity, row) if irrational else row) for row in self._rows()]
        return self._conic, [part is None for part in self._evidence], numbers

    def _embedded(self) -> "ConicOptimum":
        return self

    def _document(self) -> Document:
        program, (point, ray, dual) = self._conic, self._evidence
        writer = _FieldWriter(common_field(x for row in self._rows() for x in row))
        document: Document = self._opening(self._A)[0] | {"field": writer.field, "cone": program.cone}
        document |= self._program_members()
        document["objective"] = list(map(str, program.objective()))
        document["coefficients"] = [writer.rows(from_coordinates(row)) for row in program.pencil.rows()[:-1]]
        document["bounds"] = [
            writer.number(x) if is_finite(x) else str(x) for x in conic.bounds(program, self._evidence)
        ]
        for key, end in (("point", point), ("ray", ray)):
            if end is not None:
                document[key] = {"vector": writer.rows([end.z[:-1]])[0]} | _spelled(program.cone, end.reason, writer)
        if dual is not None:
            document["dual"] = {"matrix": writer.rows(dual.Y.rows()), "weights": writer.rows([dual.weights])[0]}
            document["dual"] |= _spelled(DUAL[program.cone], dual.reason, writer)
            if dual.tangent is not None:
                document["dual"]["tangent"] = writer.rows(dual.tangent)
        return document

    @classmethod
    def _from_document(cls, document: Document, reader: Reader, opening: Opening) -> "ConicOptimum":
        program = _program(document, reader, opening.matrix)
        linear, order = program.linear, opening.matrix.nrows()

        def feasible(key: str, last: int) -> Feasible | None:
            if key not in document:
                return None
            x = reader.row(member(document[key], "vector", list), len(linear.variables), f'the "{key}"')
            return Feasible(vector(common_field(x), [*x, last]), _reason(program.cone, document[key], reader, order))

        dual = None
        if "dual" in document:
            part = member(document, "dual", dict)
            weights = [reader.number(w) for w in member(part, "weights", list)]
            dual = Dual(
                stated_bounds(document, reader.number)[linear.maximize],
                reader.matrix(part, "matrix", order),
                _reason(DUAL[program.cone], part, reader, order),
                vector(common_field(weights), weights),
                _tangent(part, reader, order),
            )
        self = cls._of(program, Evidence(feasible("point", 1), feasible("ray", 0), dual), opening.method)
        if stated_bounds(document, reader.number) != conic.bounds(program, self._evidence):
            raise InvalidCertificate("it states other bounds than its point and its ray give")
        return self

    def _misstatement(self, document: Document) -> Flaw:
        """The bounds were compared on reading, when their field was at hand."""
        return None


class _FieldWriter(Writer):
    """Spells any number of one number field. They are read back as numbers of that field."""

    def __init__(self, field: Any) -> None:
        super().__init__([] if field is QQ else [[field.gen()]])

    def number(self, x: Any) -> Any:
        return str(QQ(x)) if x in QQ else list(map(str, x.list()))


def _spelled(cone: str, reason: Reason, writer: Writer) -> Document:
    if cone == COPOSITIVE:
        return {"proof": list(reason)}
    return {"terms": [{"coefficient": writer.number(c), "vector": writer.rows([v])[0]} for c, v in reason]}


def _reason(cone: str, part: Document, reader: Reader, order: int) -> Reason:
    if cone == COPOSITIVE:
        return list(member(part, "proof", list))
    terms = member(part, "terms", list)
    vectors = [tuple(reader.row(member(term, "vector", list), order, "the vector of a term")) for term in terms]
    return [(reader.number(term.get("coefficient")), v) for term, v in zip(terms, vectors)]


def _tangent(part: Document, reader: Reader, order: int) -> tuple[Vector, Vector] | None:
    if "tangent" not in part:
        return None
    rows = [reader.row(row, order, 'a vector of the "tangent"') for row in member(part, "tangent", list)]
    if len(rows) != 2:
        raise ValueError('a "tangent" must be two vectors')
    u, v = (vector(common_field(row), row) for row in rows)
    return u, v


def linear_objective(row: Sequence[Scalar]) -> Matrix:
    """The symmetric Q for which Q[z] is this affine function."""
    Q = zeros(len(row), len(row))
    Q[-1] = row
    return frozen((Q + Q.transpose()) / 2)


def _program(document: Document, reader: Reader, constant: Matrix) -> ConicProgram:
    cone, order = member(document, "cone", str), constant.nrows()
    if cone not in DUAL or reader.field is AA:
        raise ValueError(f'"cone" must be "{COPOSITIVE}" or "{COMPLETELY_POSITIVE}", and Sage must order the field')
    if not order:
        raise ValueError("the matrix of a program must not be empty")
    tables = member(document, "coefficients", list)
    matrices = [*(reader.matrix({"coefficients": rows}, "coefficients", order) for rows in tables), constant]
    objective = reader.row(member(document, "objective", list), len(matrices), '"objective"')
    if common_field([*objective, *(x for M in matrices for x in M.list())]) is not QQ:
        raise ValueError("the data of a program must be rational")
    if not all(M.is_symmetric() for M in matrices):
        raise InvalidCertificate("a matrix of the program is not symmetric")
    linear = read_program(document, reader, linear_objective(objective))
    return ConicProgram(linear, cone, frozen(from_rows(list(map(coordinates, matrices)))))
