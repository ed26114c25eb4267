"""A proof of bounds on the optimum of a program."""

from collections.abc import Iterable
from typing import Any

from ..._sage import QQ, Infinity, Matrix, Scalar, Vector, vector
from ...algebra.matrices import from_rows, frozen
from ...checks import Flaw, optimum
from ...checks.optimum import Bound, Program
from ...runtime.budget import Budget
from .. import storage
from ..base import Certificate, Opening
from ..copositivity import CopositivityProof
from ..storage import Document, Reader, member
from . import statements

_SENSES = ("minimize", "maximize")
_INFINITIES = {"+Infinity": Infinity, "-Infinity": -Infinity}


class Optimum(Certificate):
    """Bounds on the optimum of a program, with their proof.

    Get one from :func:`certified_minimum`, :func:`certified_maximum` or :func:`quadratic_program`.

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

    def copositivity_proof(self) -> CopositivityProof | None:
        """What proves the bound that the point does not. ``None`` if that bound is infinite."""
        if self._bound is None or self._bound.S is None:
            return None
        return CopositivityProof._unchecked(frozen(self._bound.S), self._bound.steps)

    def _ring(self) -> Any:
        return QQ

    def _is_irrational(self) -> bool:
        return False

    def _flaw(self, budget: Budget) -> Flaw:
        return optimum.flaw(self._program, self._point, self._ray, self._bound, budget)

    def _key(self, irrational: bool) -> tuple[Any, ...]:
        return self._program, self._point, self._ray, self._bound

    def _document(self) -> Document:
        program, bound = self._program, self._bound
        document, _ = self._opening(program.Q)
        document |= {
            "sense": _SENSES[program.maximize],
            "variables": list(program.variables),
            "nonnegative": list(map(_texts, program.G.rows())),
            "zero": list(map(_texts, program.E.rows())),
            "bounds": _texts(self.bounds()),
        }
        for key, v in (("point", self._point), ("ray", self._ray), ("weights", bound and bound.weights)):
            if v is not None:
                document[key] = _texts(v)
        if bound is not None and bound.N is not None:
            document["products"] = list(map(_texts, bound.N.rows()))
        if bound is not None and bound.S is not None:
            document |= {
                "squares": [{"coefficient": str(c), "vector": _texts(f)} for c, f in bound.squares],
                "multipliers": list(map(_texts, bound.Y.rows())),
                "copositive": list(map(_texts, bound.S.rows())),
                "proof": bound.steps,
            }
        return document

    @classmethod
    def _from_document(cls, document: Document, reader: Reader, opening: Opening) -> "Optimum":
        program = _program(document, reader, opening.matrix)
        n = len(program.variables)
        point, ray = (_vector(document, reader, key, n) if key in document else None for key in ("point", "ray"))
        bound = _bound(document, reader, program) if "weights" in document else None
        return cls._unchecked(program, point, ray, bound, opening.method)

    def _misstatement(self, document: Document) -> Flaw:
        if _stated_bounds(document) != self.bounds():
            return "it proves the bounds {} and {}, and states others".format(*self.bounds())
        return None

    def to_latex(self) -> str:
        """The program and the claim as LaTeX, which needs only amsmath. The proof of the bound is in the JSON file."""
        return statements.paragraph(self)

    def _conclusion(self) -> tuple[str, Document]:
        lower, upper = _texts(self.bounds())
        members = {"verdict": statements.verdict(self), "lower": lower, "upper": upper}
        return statements.conclusion(self), members | {"program": statements.program_in_full(self._program)}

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
    return from_rows([reader.row(row, width, f'a row of "{key}"') for row in member(document, key, list)], QQ, width)


def _stated_bounds(document: Document) -> tuple[Scalar, ...]:
    texts = member(document, "bounds", list)
    if list(map(type, texts)) != [str, str]:
        raise ValueError('"bounds" must be two strings')
    return tuple(_INFINITIES[text] if text in _INFINITIES else storage.rational(text) for text in texts)


def _program(document: Document, reader: Reader, Q: Matrix) -> Program:
    names, sense = member(document, "variables", list), member(document, "sense", str)
    if reader.field is not QQ or sense not in _SENSES:
        raise ValueError('a program must have the field "QQ", and the sense "minimize" or "maximize"')
    if not all(type(name) is str for name in names) or not len(names) == len(set(names)) == Q.nrows() - 1:
        raise ValueError('"variables" must be different strings, one for each row of the matrix but the last')
    G, E = (_table(document, reader, key, Q.nrows()) for key in ("nonnegative", "zero"))
    return Program(tuple(names), sense == "maximize", Q, G, E)


def _bound(document: Document, reader: Reader, program: Program) -> Bound:
    m, width = program.G.nrows() + 1, program.Q.nrows()
    weights = _vector(document, reader, "weights", m + program.E.nrows())
    if weights[m - 1] > 0:
        return Bound(program.sign() * Infinity, weights)
    squares = tuple(
        (storage.rational(member(square, "coefficient", str)), _vector(square, reader, "vector", width))
        for square in member(document, "squares", list)
    )
    S, Y = reader.matrix(document, "copositive", m), _table(document, reader, "multipliers", width)
    N = reader.matrix(document, "products", m) if "products" in document else None
    return Bound(_stated_bounds(document)[program.maximize], weights, S, N, member(document, "proof", list), squares, Y)
