"""Lower bounds for a graph that falls apart without a few indices, as a book falls into pages without its spine."""

from collections.abc import Iterator

from ..algebra.linear import solve
from ..algebra.matrices import Rows, cleared, components, dot, principal
from ..certificates.rank_bounds import block_bounds
from ..checks.rank import Part, bound
from ..runtime.budget import Budget
from .standing import Standing


def search(standing: Standing, budget: Budget) -> Iterator[None]:
    """Take out the index with the most neighbours, again and again, and add up the bounds of the pieces."""
    near, A = [set(others) for others in standing.block.neighbours], standing.matrix
    kept, Q = set(range(len(near))), cleared(A)[0]
    while any(near):
        budget.spend(len(near) + sum(map(len, near)) / 10)
        hub = max(sorted(kept), key=lambda i: len(near[i]))
        kept.remove(hub)
        near = [others - {hub} if i in kept else set() for i, others in enumerate(near)]
        if len(kept) + sum(piece[0] in kept for piece in components(near)) > standing.lower:
            rest, parts = sorted(kept), []
            for _, part in block_bounds(A.matrix_from_rows_and_columns(rest, rest), budget):
                indices = [rest[k] for k in part["indices"]]
                if part["rule"] == "rank":
                    part |= _one_more(Q, indices, standing.indices, budget)
                parts.append(part | {"indices": [standing.indices[i] for i in indices]})
            standing.parts = max(standing.parts, parts, key=bound)
        yield None


def _one_more(Q: Rows, indices: list[int], names: list[int], budget: Budget) -> Part:
    """The members that turn a bound by the rank into one by the Schur complement, if there are any."""
    outside = [j for j, row in enumerate(Q) if j not in indices and any(row[i] for i in indices)]
    columns = [[Q[j][i] for i in indices] for j in outside]
    for k, x in zip(outside, zip(*solve(principal(Q, indices), columns, budget) or ())):
        for j, column in budget.metered(zip(outside, columns), len(indices)):
            if not 0 <= dot(column, x) <= Q[j][k]:
                return {"rule": "schur", "entry": [names[j], names[k]], "solution": list(map(str, x))}
    return {}
