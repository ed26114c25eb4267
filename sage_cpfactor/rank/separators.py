"""Lower bounds for a graph that falls apart without a few indices, as a book falls into pages without its spine."""

from collections.abc import Iterator

from ..algebra.linear import solve
from ..algebra.matrices import Rows, cleared, components, dot, principal
from ..certificates.rank_bounds import block_bounds
from ..checks.rank import Part, bound
from ..runtime import effort
from ..runtime.budget import Budget
from .known import KnownBounds


def search(known: KnownBounds, budget: Budget) -> Iterator[None]:
    """Take out the index with the most neighbours, again and again, and add up the bounds of the pieces."""
    near = known.block.neighbours
    kept, Q = set(range(len(near))), cleared(known.matrix)[0]
    while any(near):
        budget.spend(len(near) + effort.entries(sum(map(len, near))))
        hub = max(sorted(kept), key=lambda i: len(near[i]))
        kept.remove(hub)
        near = [others - {hub} if i in kept else set() for i, others in enumerate(near)]
        pieces = [piece for piece in components(near) if piece[0] in kept]
        if len(kept) + len(pieces) > known.lower:  # by its rank, a piece gives at most one term more than its order
            known.parts = max(known.parts, _parts(known, Q, sorted(kept), budget), key=bound)
        yield None


def _parts(known: KnownBounds, Q: Rows, kept: list[int], budget: Budget) -> list[Part]:
    """The bounds of the pieces on the kept indices, with the indices of the user's matrix."""
    parts = []
    for _, part in block_bounds(known.matrix.matrix_from_rows_and_columns(kept, kept), budget):
        indices = [kept[k] for k in part["indices"]]
        if part["rule"] == "rank":
            part |= _one_more(Q, indices, known.indices, budget)
        parts.append(part | {"indices": [known.indices[i] for i in indices]})
    return parts


def _one_more(Q: Rows, indices: list[int], names: list[int], budget: Budget) -> Part:
    """The members that turn a bound by the rank into one by the Schur complement, if there are any."""
    outside = [j for j, row in enumerate(Q) if j not in indices and any(row[i] for i in indices)]
    columns = [[Q[j][i] for i in indices] for j in outside]
    solutions = zip(*solve(principal(Q, indices), columns, budget) or ())
    for k, x in zip(outside, solutions):
        for j, column in budget.metered(zip(outside, columns), len(indices)):
            if not 0 <= dot(column, x) <= Q[j][k]:
                return {"rule": "schur", "entry": [names[j], names[k]], "solution": list(map(str, x))}
    return {}
