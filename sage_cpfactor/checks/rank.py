"""Does every factorization of A, with any real vectors, have at least so many terms?

The proof is a list of parts, in JSON. Each counts the terms that touch some indices, and no entry of A joins two
of those sets. So no term serves two parts, and their bounds add up. ``docs/formats.md`` states the rules, and why they
are sound.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from .._sage import QQ, Matrix
from ..algebra.matrices import Point, Rows, cleared, dot, from_rows, inner_product, primitive
from ..errors import InvalidCertificate
from ..runtime.budget import Budget
from ..runtime.isolation import in_helper, interruptible
from . import Flaw, copositivity
from .cases import Case
from .copositivity import listed, numbers, require

Part = dict[str, Any]
Pair = Sequence[int]
Form = dict[tuple[int, int], Any]  # X -> the sum of y X_ij, as y for each (i, j)

_COUNTED = {"rank": "indices", "schur": "indices", "edges": "edges", "zeros": "forms"}  # one term for each


def bound(parts: Sequence[Part]) -> int:
    return sum(len(part[_COUNTED[part["rule"]]]) + (part["rule"] == "schur") for part in parts)


def flaw(A: Matrix, parts: Any, budget: Budget) -> Flaw:
    """A part that is not even well formed is a ``ValueError``."""
    reached: set[int] = set()
    for number, part in enumerate(listed(parts), 1):
        try:
            if not isinstance(part, dict) or part.get("rule") not in tuple(_COUNTED):
                raise ValueError("it has none of the rules")
            indices = _indices(part.get("indices"), A.nrows())
            require(len(set(indices)) == len(indices), "it names an index twice")
            require(reached.isdisjoint(indices), "it meets an earlier part, or an entry joins it to one")
            for i in budget.metered(indices, A.nrows() / 10):
                reached.update([i], A.row(i).nonzero_positions())
            _follow(A.matrix_from_rows_and_columns(indices, indices), part, budget)
            if part["rule"] == "schur":
                _schur(A, indices, part)
        except InvalidCertificate as error:
            return f"part {number} of the lower bound fails: {error}"
        except ValueError as error:
            raise ValueError(f"part {number} of the lower bound is malformed: {error}") from None
    return None


def _follow(A: Matrix, part: Part, budget: Budget) -> None:
    n = A.nrows()
    if part["rule"] in ("rank", "schur"):
        require(interruptible(A.rank, budget, quick=n <= 30 or in_helper()) == n, "its matrix is singular")
    elif part["rule"] == "edges":
        edges = [_indices(edge, n, 2) for edge in listed(part.get("edges"))]
        require(all(A[i, j] != 0 for i, j in budget.metered(edges, 1)), "the matrix is zero at an edge")
        near = [{i, *row.nonzero_positions()} for i, row in enumerate(budget.metered(A.rows(), n / 10))]
        require(_apart([[edge] for edge in edges], near, budget), "two edges lie in one clique")
    else:
        _zeros(A, part, budget)


def _schur(A: Matrix, indices: list[int], part: Part) -> None:
    """As few terms as indices I would add up to A[:, I] A[I, I]^-1 A[I, :]. So that would lie between 0 and A."""
    (j, k), x = _indices(part.get("entry"), A.nrows(), 2), list(map(QQ, numbers(part.get("solution"))))
    *solved, share = (dot((A[row, i] for i in indices), x) for row in (*indices, j))
    require(len(x) == len(indices) and solved == [A[i, k] for i in indices], "the solution is none")
    require(not 0 <= share <= A[j, k], "the entry leaves room for as few terms as there are indices")


def _zeros(A: Matrix, part: Part, budget: Budget) -> None:
    """Each vector of a factorization is a zero of W, and so a sum of minimal zeros that are joined in pairs."""
    n, W = A.nrows(), witness(part)
    require(W.is_symmetric() and inner_product(W, A) == 0, "W is not symmetric with <W, A> = 0")
    zeros = minimal_zeros(W, part.get("proof"), budget)
    near = joined(cleared(W)[0], zeros, budget)
    pairs = [(a, b) for a, others in enumerate(near) for b in others if a <= b]

    def positive_pairs(form: Form) -> list[Pair]:
        require(sum(QQ(y) * A[place] for place, y in form.items()) > 0, "a form is not positive at the matrix")
        return [(a, b) for a, b in budget.metered(pairs, len(form) / 5) if _value(form, zeros[a], zeros[b]) > 0]

    groups = (positive_pairs(_form(entries, n)) for entries in listed(part.get("forms")))
    require(_apart(groups, near, budget), "one term could serve two forms")


def witness(part: Part) -> Matrix:
    """The W of a part that argues by zeros."""
    n, rows = len(part["indices"]), [numbers(row) for row in listed(part.get("witness"))]
    if len(rows) != n or any(len(row) != n for row in rows):
        raise ValueError("W does not have the order of the part")
    return from_rows([list(map(QQ, row)) for row in rows], QQ, n)


def _form(entries: Any, n: int) -> Form:
    """The entries at one place are added up, so that a long list costs no more than a matrix does."""
    form: Form = {}
    for entry in listed(entries):
        if len(listed(entry)) != 3:
            raise ValueError("an entry of a form is not two indices and a number")
        (i, j), (y,) = _indices(entry[:2], n), numbers(entry[2:])
        form[i, j] = form.get((i, j), 0) + y
    return form


def _value(form: Form, u: Point, v: Point) -> Any:
    """The form at u v^T + v u^T."""
    return sum(y * (u[i] * v[j] + u[j] * v[i]) for (i, j), y in form.items())


def minimal_zeros(W: Matrix, steps: Any, budget: Budget) -> list[Point]:
    """All of them, from a proof that W is copositive. One that only branches meets each, as a vector u of some case."""
    zeros = set()

    def collect(case: Case) -> None:
        for j, index in enumerate(case.live):
            if case.C[j][j] == 0 and all(lift[j] > 0 for lift in case.lifts):
                u = {index: case.D} | {i: lift[j] for i, lift in zip(case.chosen, case.lifts)}
                zeros.add(primitive(u.get(i, 0) for i in range(W.nrows())))

    if not set(map(type, listed(steps))) <= {int}:
        raise ValueError("the proof for W may only branch")
    reason = copositivity.flaw(W, steps, 0, budget, collect)
    require(reason is None, f"W is not proved copositive, as {reason}")
    return sorted(zeros)


def joined(W: Rows, zeros: Sequence[Point], budget: Budget) -> list[set[int]]:
    """For each zero u, those v with u^T W v = 0. It is one of them."""
    images = ([dot(row, u) for row in W] for u in budget.metered(zeros, len(W) * (len(W) + len(zeros)) / 10))
    return [{b for b, v in enumerate(zeros) if not dot(image, v)} for image in images]


def _apart(groups: Iterable[Sequence[Pair]], near: Sequence[set[int]], budget: Budget) -> bool:
    """Whether no clique holds edges of two groups. A loop is an edge, and each vertex is ``near`` itself."""
    owners: list[dict[int, int]] = [{} for _ in near]
    edges = []
    for k, group in enumerate(groups):  # an edge that comes again ends this, before more groups are made
        if any(owners[a].setdefault(b, k) != k for a, b in group):
            return False
        edges += [(k, a, b) for a, b in group]
    for k, a, b in edges:
        common = near[a] & near[b]
        budget.spend(1 + len(near[a]) / 30 + len(common) / 3)
        if any(owners[c][d] != k for c in common for d in owners[c].keys() & common):
            return False
    return True


def _indices(value: Any, n: int, length: int | None = None) -> list[int]:
    if not all(type(i) is int and 0 <= i < n for i in listed(value)) or length not in (None, len(value)):
        raise ValueError("an index is missing, or is out of range")
    return list(value)
