"""The graph of the vertices and bounded edges of the Ryshkov polyhedron, around one vertex."""

from collections.abc import Iterator
from typing import Any

from .._sage import graph_class
from ..algebra.matrices import Point, pairs
from ..display import Displayed, plural
from ..runtime.budget import Budget
from ..runtime.options import count
from ..runtime.parallel import run_all
from .perfect import CopPerfectMatrix, span
from .symmetry import Overlaps, permuted


def _kind(P: CopPerfectMatrix) -> str:
    _, negative, zero = P.inertia()
    return "indefinite" if negative else "semidefinite" if zero else "positive definite"


class NeighbourGraph(Displayed):
    """The perfect matrices within some number of edges of a start, and the edges among them.

    ``P in graph`` asks whether P is a vertex. Up to permutation, it asks whether P's class is one.
    """

    _up_to_permutation = False  # in the pickles of releases that had no classes

    def __init__(self, distances: dict[CopPerfectMatrix, int], up_to_permutation: bool) -> None:
        self._distances, self._up_to_permutation = distances, up_to_permutation
        self._edges: list[tuple[int, int]] | None = None

    def vertices(self) -> list[CopPerfectMatrix]:
        """The perfect matrices, in breadth-first order from the start."""
        return list(self._distances)

    def edges(
        self, *, timeout: float | None = None, progress: bool | None = None
    ) -> list[tuple[CopPerfectMatrix, CopPerfectMatrix]]:
        """The pairs of neighbours, each once. Those of classes take a search, which is made when it is first needed.

        INPUT:

        - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`
        """
        vertices = self.vertices()
        with Budget(timeout, progress) as budget:
            return [(vertices[i], vertices[j]) for i, j in self._numbered_edges(budget)]

    def _numbered_edges(self, budget: Budget) -> list[tuple[int, int]]:
        if self._edges is None:
            self._edges = (_edges_of_classes if self._up_to_permutation else _edges)(self.vertices(), budget)
        return self._edges

    def distance(self, P: Any) -> int:
        """The number of edges between the start and P, or their classes."""
        vertex = self._vertex(P)
        if vertex is None:
            raise ValueError("this is not one of the graph's vertices()")
        return self._distances[vertex]

    def _vertex(self, P: Any) -> CopPerfectMatrix | None:
        """The vertex that stands for P, which may be any matrix that ``CopPerfectMatrix`` takes."""
        with Budget() as budget:
            try:
                P = CopPerfectMatrix._of(P, budget)
            except (ValueError, TypeError):
                return None
            vertex = P._canonical(budget) if self._up_to_permutation else P
        return vertex if vertex in self._distances else None

    def graph(self) -> Any:
        """A Sage ``Graph`` on the :meth:`vertices`."""
        return graph_class()([self.vertices(), self.edges()], format="vertices_and_edges")

    def plot(self, **options: Any) -> Any:
        """The graph as Sage graphics, with a ring for each distance, and a colour for each kind of definiteness.

        The ``options`` are those of Sage's ``show``, such as ``figsize`` and ``title``.
        """
        from ..plotting import walks

        with Budget() as budget:
            edges = self._numbered_edges(budget)
        return walks.graph(list(self._distances.values()), edges, [_kind(P) for P in self._distances], options)

    def __contains__(self, P: object) -> bool:
        return self._vertex(P) is not None

    def __iter__(self) -> Iterator[CopPerfectMatrix]:
        return iter(self._distances)

    def __len__(self) -> int:
        return len(self._distances)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NeighbourGraph) or self._up_to_permutation != other._up_to_permutation:
            return False
        return list(self._distances.items()) == list(other._distances.items())  # the edges follow from these

    def __hash__(self) -> int:
        return hash(tuple(self._distances))

    def _repr_(self) -> str:
        vertices = f"{len(self)} perfect {'matrix' if len(self) == 1 else 'matrices'}"
        if self._up_to_permutation:
            return f"Neighbour graph with {vertices} up to permutation"
        return f"Neighbour graph with {vertices} and {plural(len(self.edges()), 'edge')}"

    def _latex_(self) -> str:
        return rf"\text{{{self._repr_()}}}"


def neighbour_graph(
    start: Any,
    depth: int,
    *,
    up_to_permutation: bool = False,
    executor: Any = None,
    timeout: float | None = None,
    progress: bool | None = None,
) -> NeighbourGraph:
    """The perfect matrices within ``depth`` edges of the perfect matrix ``start``, with all edges among them.

    INPUT:

    - ``up_to_permutation`` -- (default: ``False``) whether matrices that differ by a permutation of the coordinates
      make one vertex, which is their ``canonical()`` one. Two classes are joined if some of their members are.
    - ``executor`` -- (default: ``None``) a ``concurrent.futures`` executor or a Dask ``Client``, whose workers find
      the neighbours
    - ``timeout``, ``progress`` -- (default: ``None``) as for :func:`is_completely_positive`

    EXAMPLES::

        >>> neighbour_graph(CopPerfectMatrix.initial(2), 2)
        Neighbour graph with 7 perfect matrices and 6 edges
        >>> neighbour_graph(CopPerfectMatrix.initial(2), 2, up_to_permutation=True)
        Neighbour graph with 4 perfect matrices up to permutation
    """
    depth = count(depth, "depth")
    with Budget(timeout, progress) as budget:

        def vertex(P: CopPerfectMatrix) -> CopPerfectMatrix:
            return P._canonical(budget) if up_to_permutation else P

        layer = [vertex(CopPerfectMatrix._of(start, budget))]
        distances = {layer[0]: 0}
        for distance in range(1, depth + 1):
            budget.report("graph", f"{len(distances)} vertices within depth {distance - 1}")
            reached = map(vertex, _next_layer(layer, executor, budget))
            layer = [N for N in dict.fromkeys(reached) if N not in distances]
            distances.update(dict.fromkeys(layer, distance))
            if not layer:
                break
        graph = NeighbourGraph(distances, bool(up_to_permutation))
        if not up_to_permutation:  # it prints the number of its edges, and printing should not search
            graph._numbered_edges(budget)
        return graph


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


def _edges_of_classes(vertices: list[CopPerfectMatrix], budget: Budget) -> list[tuple[int, int]]:
    """The same under any permutation of one of the two. It needs no facets, which are costly at the outer vertices."""
    n = vertices[0]._n
    rank = len(pairs(n)) - 1
    overlaps = Overlaps([P._points for P in vertices], n, rank, budget)
    edges = set()
    for j, P in enumerate(vertices):
        budget.report("graph", f"the edges at {j} of {len(vertices)} vertices")
        for order, i in overlaps.with_earlier(j):
            if (i, j) not in edges:
                common = {permuted(v, order) for v in P._points}.intersection(vertices[i]._points)
                if span(common, n, budget) == rank:
                    edges.add((i, j))
    return sorted(edges)
