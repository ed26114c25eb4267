"""Lower bounds on the cp-rank, the least number of terms in any factorization."""

from .._sage import Matrix
from ..algebra.matrices import components
from ..runtime.budget import Budget
from ..runtime.isolation import interruptible


def lower_bound(A: Matrix, budget: Budget) -> int:
    """The sum over the blocks of A of the larger of two bounds.

    One is the rank. The other counts edges of the graph of which no two lie in one clique: each needs a term of its
    own. Without triangles, that is every edge.

    EXAMPLES::

        >>> from sage_cpfactor import examples
        >>> lower_bound(examples.bipartite(3, 4), Budget())
        12
    """
    near = []
    for row in A.rows():
        budget.spend(len(row) / 10)
        near.append(set(row.nonzero_positions()))
    total = 0
    for block in components(near):
        part = A[block, block]
        total += max(interruptible(part.rank, budget, quick=len(block) <= 30), _separate_edges(block, near, budget))
    return int(total)


def _separate_edges(block: list[int], near: list[set[int]], budget: Budget) -> int:
    """Greedily, starting from the edges in the fewest triangles. ``near[i]`` includes i."""
    edges = []
    for i in block:
        budget.spend(len(near[i]) ** 2 / 30)
        edges += [(len(near[i] & near[j]), i, j) for j in near[i] if i < j]
    chosen: dict[int, set[int]] = {i: set() for i in block}
    for _, i, j in sorted(edges):
        common = near[i] & near[j]
        budget.spend(len(common) / 10)
        if all(chosen[k].isdisjoint(common) for k in common):
            chosen[i].add(j)
    return sum(map(len, chosen.values()))
