"""A proof of bounds on the optimum of a program."""

from collections.abc import Callable, Iterable
from typing import Any

from ..._sage import QQ, Infinity, Matrix, Scalar, Vector, vector
from ...algebra.matrices import from_rows, frozen
from ...checks import Flaw, optimum
from ...checks.conic import ConicProgram
from ...checks.optimum import Bound, Piece, Program
from ...display import plural
from ...reading.limits import MAX_ORDER
from ...runtime.budget import Budget
from ...runtime.options import count
from .. import storage
from ..base import Certificate, Opening
from ..copositivity import CopositivityProof
from ..factorization import CPFactorization
from ..storage import Document, Reader, member
from . import statements

_SENSES = ("minimize", "maximize")
_INFINITIES = {"+Infinity": Infinity, "-Infinity": -Infinity}


class Optimum(Certificate):
    """Bounds on the optimum of a program, with their proof.

    Get one from :func:`certified_minimum`, :func:`certified_maximum`, :func:`quadratic_program` or
    :func:`copositive_program`.

    EXAMPLES::

        >>> from sage_cpfactor import quadratic_program
        >>> best = quadratic_program([[0, -1], [-1, 0]], [0, 0], A=[[1, 2]], b=[1], lower=0, names=["x", "y"]); best
        Proof that the minimum is -1/8
        of -x*y
        subject to -x - 2*y + 1 >= 0, x >= 0, y >= 0.
        It is attained at x = 1/2, y = 1/4.
        >>> best.bounds(), best.point(), best.verify()
        ((-1/8, -1/8), (1/2, 1/4), True)
    """

    _KIND = "optimum"
    _VERSIONS = (3,)
    _LATEX_OPENING = statements.LATEX_OPENING

    _program: Program
    _point: Vector | None
    _ray: Vector | None
    _bound: Bound | None

    def __init__(self, *arguments: Any, **options: Any) -> None:
        raise TypeError("get an Optimum from certified_minimum(f, ...), or from load_certificate(path)")

    @classmethod
    def _unchecked(
        cls, program: Program, point: Vector | None, ray: Vector | None, bound: Bound | None, method: str | None
    ) -> "Optimum":
        self = cls.__new__(cls)
        self._A, self._program, self._bound, self._method = frozen(program.Q), program, bound, method
        self._point, self._ray = (None if v is None else frozen(v) for v in (point, ray))
        return self

    def variables(self) -> tuple[str, ...]:
        """The names of the variables, in the order of the entries of :meth:`point`."""
        return self._program.variables

    def matrix(self) -> Matrix:
        """The symmetric Q for which the objective is Q[(x, 1)]."""
        return self._A

    def bounds(self) -> tuple[Scalar, Scalar]:
        """A lower and an upper bound on the optimum. Either may be infinite."""
        return optimum.bounds(self._program, self._point, self._ray, self._bound)

    def point(self) -> Vector | None:
        """The best feasible point that was found, or where the :meth:`ray` starts. ``None`` if there is none."""
        return self._point

    def value(self) -> Scalar | None:
        """The objective at :meth:`point`."""
        return None if self._point is None else self._program.value(self._point)

    def ray(self) -> Vector | None:
        """If the program is unbounded, a feasible direction from :meth:`point` in which it improves without end."""
        return self._ray

    def copositivity_proof(self, piece: int | None = None) -> CopositivityProof | None:
        """What proves the bound that the point does not. ``None`` if that bound is infinite.

        Each piece into which the proof cuts the feasible set has a copositive matrix. This is the proof for their
        direct sum, or for the one of the given ``piece``, counted from 0.

        INPUT:

        - ``piece`` -- (default: ``None``) the number of one piece, or ``None`` for all
        """
        pieces = [case for case in self._bound.cases if isinstance(case, Piece)] if self._bound else []
        proofs = [CopositivityProof._unchecked(frozen(p.S), list(p.steps)) for p in pieces if p.S is not None]
        if piece is not None:
            if count(piece, "piece") >= len(proofs):
                raise ValueError(f"there is no piece {piece}, as the proof has {plural(len(proofs), 'piece')}")
            return proofs[piece]
        if sum(proof.matrix().nrows() for proof in proofs) > MAX_ORDER:
            raise ValueError(f"the {len(proofs)} pieces are too large for one matrix: ask for one, by its number")
        return CopositivityProof._direct_sum(proofs) if proofs else None

    def factorization(self) -> CPFactorization | None:
        """The completely positive matrix in the proof for a program over a cone. A quadratic program has none."""
        return None

    def _cone(self) -> ConicProgram | None:
        """The program with its matrix, if it has one in a cone."""
        return None

    def _ring(self) -> Any:
        return QQ

    def _is_irrational(self) -> bool:
        return False

    def _flaw(self, budget: Budget) -> Flaw:
        return optimum.flaw(self._program, self._point, self._ray, self._bound, budget)

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        return self._program, self._point, self._ray, self._bound

    def _program_members(self) -> Document:
        program = self._program
        return {
            "sense": _SENSES[program.maximize],
            "variables": list(program.variables),
            "nonnegative": list(map(_texts, program.G.rows())),
            "zero": list(map(_texts, program.E.rows())),
        }

    def _document(self) -> Document:
        document, _ = self._opening(self._program.Q)
        document |= self._program_members() | {"bounds": _texts(self.bounds())}
        for key, v in (("point", self._point), ("ray", self._ray)):
            if v is not None:
                document[key] = _texts(v)
        if self._bound is not None:
            document["cases"] = list(map(_case_document, self._bound.cases))
        return document

    @classmethod
    def _from_document(cls, document: Document, reader: Reader, opening: Opening) -> "Optimum":
        if reader.field is not QQ:
            raise ValueError('a quadratic program must have the field "QQ"')
        program = read_program(document, reader, opening.matrix)
        n = len(program.variables)
        point, ray = (_vector(document, reader, key, n) if key in document else None for key in ("point", "ray"))
        bound = None
        if "cases" in document:
            cases = [_case(case, reader, n + 1) for case in member(document, "cases", list)]
            bound = Bound(stated_bounds(document)[program.maximize], cases)
        return cls._unchecked(program, point, ray, bound, opening.method)

    def _misstatement(self, document: Document) -> Flaw:
        if stated_bounds(document) != self.bounds():
            return "it proves the bounds {} and {}, and states others".format(*self.bounds())
        return None

    def to_latex(self) -> str:
        """The program and the claim as LaTeX, which needs only amsmath. The proof of the bound is in the JSON file."""
        return statements.paragraph(self)

    def _conclusion(self) -> tuple[str, Document]:
        lower, upper = _texts(self.bounds())
        members = {"verdict": statements.verdict(self), "lower": lower, "upper": upper}
        return statements.conclusion(self), members | {"program": statements.program_in_full(self)}

    def _repr_(self) -> str:
        return statements.text(self, whole=False)

    def _in_full(self) -> str:
        return statements.text(self, whole=True)

    def _latex_(self) -> str:
        return statements.formula(self)


def _texts(numbers: Iterable[Scalar]) -> list[str]:
    return list(map(str, numbers))


def _vector(document: Any, reader: Reader, key: str, length: int) -> Vector:
    return vector(QQ, reader.row(member(document, key, list), length, f'"{key}"'))


def _table(document: Document, reader: Reader, key: str, width: int) -> Matrix:
    rows = [reader.row(row, width, f'a row of "{key}"') for row in member(document, key, list)]
    if reader.field is not QQ and not all(x in QQ for row in rows for x in row):
        raise ValueError(f'"{key}" must be rational')
    return from_rows(rows, QQ, width)


def stated_bounds(document: Document, number: Callable[[Any], Scalar] = storage.rational) -> tuple[Scalar, ...]:
    texts = member(document, "bounds", list)
    if len(texts) != 2:
        raise ValueError('"bounds" must be two numbers')
    return tuple(_INFINITIES[text] if text in list(_INFINITIES) else number(text) for text in texts)


def read_program(document: Document, reader: Reader, Q: Matrix) -> Program:
    names, sense = member(document, "variables", list), member(document, "sense", str)
    if sense not in _SENSES:
        raise ValueError('a program must have the sense "minimize" or "maximize"')
    if not all(type(name) is str for name in names) or not len(names) == len(set(names)) == Q.nrows() - 1:
        raise ValueError('"variables" must be different strings, one for each row of the matrix but the last')
    G, E = (_table(document, reader, key, Q.nrows()) for key in ("nonnegative", "zero"))
    return Program(tuple(names), sense == "maximize", Q, G, E)


def _case_document(case: Vector | Piece) -> Document:
    if not isinstance(case, Piece):
        return {"cut": _texts(case)}
    if case.S is None:
        return {"weights": _texts(case.weights)}
    return {
        "weights": _texts(case.weights),
        "products": [[i, j, str(c)] for i, j, c in case.products],
        "squares": [{"coefficient": str(c), "vector": _texts(f)} for c, f in case.squares],
        "multipliers": list(map(_texts, case.Y.rows())),
        "slacks": list(case.slacks),
        "copositive": list(map(_texts, case.S.rows())),
        "proof": list(case.steps),
    }


def _case(case: Any, reader: Reader, width: int) -> Vector | Piece:
    if isinstance(case, dict) and "cut" in case:
        return _vector(case, reader, "cut", width)
    weights = vector(QQ, list(map(storage.rational, member(case, "weights", list))))
    if "copositive" not in case:
        return Piece(weights)
    slacks, triples = member(case, "slacks", list), member(case, "products", list)
    if set(map(type, slacks)) - {int} or any(
        type(t) is not list or list(map(type, t)) != [int, int, str] for t in triples
    ):
        raise ValueError('"slacks" must be whole numbers, and each of the "products" two of those and a coefficient')
    products = [(i, j, storage.rational(c)) for i, j, c in reader.budget.metered(triples, 3)]
    squares = [
        (storage.rational(member(square, "coefficient", str)), _vector(square, reader, "vector", width))
        for square in member(case, "squares", list)
    ]
    S, Y = reader.matrix(case, "copositive", len(slacks)), _table(case, reader, "multipliers", width)
    return Piece(weights, slacks, S, member(case, "proof", list), products, squares, Y)
