"""The lower bounds on the cp-rank that take no search: the rank, and the edges of the graph."""

from collections.abc import Iterator
from functools import partial

from .._sage import QQ, Matrix
from ..algebra.matrices import components
from ..checks.rank import Part, bound, flaw
from ..errors import InvalidCertificate
from ..runtime.budget import Budget
from ..runtime.isolation import in_helper, interruptible


def lower_bound(A: Matrix, budget: Budget) -> int:
    """The sum over the blocks of A of the larger of two bounds, which has passed its check.

    One is the rank. The other counts edges of the graph of which no two lie in one clique: each needs a term of its
    own. Without triangles, that is every edge.

    EXAMPLES::

        >>> from sage_cpfactor import examples
        >>> lower_bound(examples.bipartite(3, 4), Budget())
        12
    """
    parts = [part for _, part in block_bounds(A, budget)]
    if (reason := flaw(A, parts, budget)) is not None:
        raise InvalidCertificate(reason)
    return bound(parts)


def block_bounds(A: Matrix, budget: Budget) -> Iterator[tuple[list[int], Part]]:
    """The indices of each connected block that is not zero, and the proof of its bound."""
    graph = [row.nonzero_positions() for row in budget.metered(A.rows(), A.nrows() / 10)]
    for block in components(graph):
        if graph[block[0]]:
            M, place = A.matrix_from_rows_and_columns(block, block), {i: k for k, i in enumerate(block)}
            basis = interruptible(partial(_basis, M), budget, quick=len(block) <= 30 or in_helper())
            edges = _separate_edges([{place[j] for j in (i, *graph[i])} for i in block], budget)
            if len(edges) > len(basis):
                yield block, {"rule": "edges", "indices": block, "edges": edges}
            else:
                yield block, {"rule": "rank", "indices": [block[k] for k in basis]}


def _basis(M: Matrix) -> list[int]:
    """A symmetric matrix is nonsingular on a basis of its rows."""
    if M.rank() == M.nrows():
        return list(range(M.nrows()))
    return list(map(int, M.echelon_form(**({"algorithm": "flint"} if M.base_ring() is QQ else {})).pivots()))


def _separate_edges(near: list[set[int]], budget: Budget) -> list[list[int]]:
    """Greedily, starting from the edges in the fewest triangles. ``near[i]`` includes i."""
    n, edges = len(near), []
    bits = [sum(1 << j for j in others) for others in budget.metered(near, n / 10)]
    for i in (i for i in budget.metered(range(n), n / 10) if len(near[i]) < n):  # the others lie in every clique
        edges += [((bits[i] & bits[j]).bit_count(), *sorted((i, j))) for j in near[i] if i < j or len(near[j]) == n]
    chosen: dict[int, int] = {}
    found = []
    for _, i, j in budget.metered(sorted(edges), 1):
        common = bits[i] & bits[j]
        corners = chosen if len(chosen) < len(near[i]) else near[i]
        if not any(common >> k & 1 and chosen.get(k, 0) & common for k in corners):
            chosen[i] = chosen.get(i, 0) | 1 << j
            found.append([i, j])
    return sorted(found)
