"""A graph without triangles leaves only one way to be completely positive."""

from collections.abc import Callable, Sequence

from ...algebra.matrices import Rows
from ...algebra.semidefinite import negative_vector
from ...runtime.budget import Budget
from ..core.block import Block
from ..core.finding import Finding
from .dominance import comparison_matrix
from .doubly_nonnegative import small_negative_vector


def scaled_signs(d: Sequence[int], is_edge: Callable[[int, int], bool]) -> Rows:
    """diag(d) H diag(d), with H = -1 on the edges of a graph and 1 elsewhere.

    By the theorem of Motzkin and Straus, this is copositive if the graph has no triangle.
    """
    return [[-x * y if is_edge(i, j) else x * y for j, y in enumerate(d)] for i, x in enumerate(d)]


def screen(block: Block, budget: Budget) -> Finding | None:
    """Without triangles, Q is completely positive only if its comparison matrix is semidefinite."""
    near = block.neighbours
    if any(not near[i].isdisjoint(near[j]) for i in range(block.n) for j in near[i]):
        return None
    M = comparison_matrix(block.Q)
    x = negative_vector(M, False, budget)
    if x is None:
        return None
    d = [abs(y) for y in small_negative_vector(M, x, budget)]
    return Finding("triangle-free graph", witness=scaled_signs(d, lambda i, j: j in near[i]))
