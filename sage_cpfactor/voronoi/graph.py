"""The graph of the vertices and bounded edges of the Ryshkov polyhedron, around one vertex."""

from typing import Any

from ..algebra.matrices import Point
from ..algebra.semidefinite import negative_vector
from ..display import Displayed, plural
from ..runtime.budget import Budget
from ..runtime.options import count
from ..runtime.parallel import run_all
from .perfect import CopPerfectMatrix, span


def _kind(P: CopPerfectMatrix) -> str:
    if negative_vector(P._rows, True, Budget()) is None:
        return "positive definite"
    return "semidefinite" if negative_vector(P._rows, False, Budget()) is None else "indefinite"


class NeighbourGraph(Displayed):
    """The perfect matrices within some number of edges of a start, and the edges among them."""

    def __init__(self, distances: dict[CopPerfectMatrix, int], edges: list[tuple[int, int]]) -> None:
        self._distances, self._edges = distances, edges

    def vertices(self) -> list[CopPerfectMatrix]:
        """The perfect matrices, in breadth-first order from the start."""
        return list(self._distances)

    def edges(self) -> list[tuple[CopPerfectMatrix, CopPerfectMatrix]]:
        """The pairs of neighbours, each once."""
        vertices = self.vertices()
        return [(vertices[i], vertices[j]) for i, j in self._edges]

    def distance(self, P: CopPerfectMatrix) -> int:
        """The number of edges between the start and P."""
        if P not in self._distances:
            raise ValueError("this is not one of the graph's vertices()")
        return self._distances[P]

    def plot(self, **options: Any) -> Any:
        """The graph as Sage graphics, with a ring for each distance, and a colour for each kind of definiteness.

        The ``options`` are those of Sage's ``show``, such as ``figsize`` and ``title``.
        """
        from ..plotting import walks

        return walks.graph(list(self._distances.values()), self._edges, [_kind(P) for P in self._distances], options)

    def __len__(self) -> int:
        return len(self._distances)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NeighbourGraph) and (self._distances, self._edges) == (other._distances, other._edges)

    def __hash__(self) -> int:
        return hash(tuple(self._distances))

    def _repr_(self) -> str:
        return f"Neighbour graph with {len(self)} perfect {'matrix' if len(self) == 1 else 'matrices'} and " + plural(
            len(self._edges), "edge"
        )

    def _latex_(self) -> str:
        return rf"\text{{{self._repr_()}}}"


def neighbour_graph(
    start: Any, depth: int, *, executor: Any = None, timeout: float | None = None, progress: bool | None = None
) -> NeighbourGraph:
    """The perfect matrices within ``depth`` edges of the perfect matrix ``start``, with all edges among them.

    With a ``concurrent.futures`` executor or a Dask ``Client`` as ``executor``, its workers find the neighbours.

    EXAMPLES::

        >>> neighbour_graph(CopPerfectMatrix.initial(2), 2)
        Neighbour graph with 7 perfect matrices and 6 edges
    """
    depth = count(depth, "depth")
    with Budget(timeout, progress) as budget:
        layer = [CopPerfectMatrix._of(start, budget)]
        distances = {layer[0]: 0}
        for distance in range(1, depth + 1):
            budget.report("graph", f"{len(distances)} vertices within depth {distance - 1}")
            reached = _next_layer(layer, executor, budget)
            layer = [N for N in dict.fromkeys(reached) if N not in distances]
            distances.update(dict.fromkeys(layer, distance))
            if not layer:
                break
        return NeighbourGraph(distances, _edges(list(distances), budget))


def _neighbours(P: CopPerfectMatrix, budget: Budget) -> list[CopPerfectMatrix]:
    return list(P._neighbours(budget))


def _next_layer(layer: list[CopPerfectMatrix], executor: Any, budget: Budget) -> list[CopPerfectMatrix]:
    if executor is None:
        return [N for P in layer for N in P._neighbours(budget)]
    found = {}
    for k, result in run_all(_neighbours, enumerate(layer), executor, budget.seconds_left(), budget):
        if isinstance(result, Exception):
            raise result
        found[k] = result
    return [N for k in range(len(layer)) for N in found[k]]


def _edges(vertices: list[CopPerfectMatrix], budget: Budget) -> list[tuple[int, int]]:
    """Two vertices are neighbours just when the v v^T of their common minimal vectors span a hyperplane."""
    n = vertices[0]._n
    rank = n * (n + 1) // 2 - 1
    holders: dict[Point, list[int]] = {}
    edges = []
    for j, P in enumerate(vertices):
        budget.report("graph", f"the edges at {j} of {len(vertices)} vertices")
        # A neighbour lacks at most len - rank of these vectors, so it has one of any len - rank + 1: take the rarest.
        rare = sorted(P._points, key=lambda v: len(holders.setdefault(v, [])))[: len(P._points) - rank + 1]
        for i in {i for v in rare for i in holders[v]}:
            budget.spend(len(P._points) / 10)
            common = set(P._points).intersection(vertices[i]._points)
            if len(common) >= rank and span(common, n, budget) == rank:
                edges.append((i, j))
        for v in P._points:
            holders[v].append(j)
    return sorted(edges)
