"""A walk step by step, and a neighbour graph."""

from collections.abc import Sequence
from math import cos, pi, sin
from typing import Any

from .._sage import Matrix, graphics
from ..algebra.matrices import inner_product
from . import BLUE, FAINT, INK, ORANGE, RED, Options, displayable, round_ticks


def _by_step(values: Sequence[float], label: str, colour: str) -> Any:
    g = graphics()
    last = max(1, len(values) - 1)
    picture = g.line(list(enumerate(values)), color=colour, marker="o" if last <= 60 else None, markersize=4)
    ticks = [round_ticks(last), None]
    picture._extra_kwds.update({"frame": True, "axes": False, "ticks": ticks, "xmax": last, "title": label})
    picture.axes_labels(["step", ""])
    picture.axes_labels_size(1)
    return picture


def walk(A: Matrix, vertices: Sequence[Any], options: Options) -> Any:
    """<A,P> and the number of minimal vectors at each vertex, side by side."""
    g = graphics()
    values, sizes = [inner_product(A, P.matrix()) for P in vertices], [len(P._points) for P in vertices]
    largest = max(map(abs, values))
    scale = 1 if largest == 0 or 1e-100 < largest < 1e100 else largest
    title = "⟨A, P⟩" if scale == 1 else "⟨A, P⟩, relative to its largest"
    left = _by_step([float(x / scale) for x in values], title, BLUE)
    if values[-1] < 0:
        left += g.line([(0, 0), (max(1, len(values) - 1), 0)], color=RED, linestyle="--", thickness=0.8)
    right = _by_step(sizes, "minimal vectors of P", ORANGE)
    right._extra_kwds["ticks"][1] = round_ticks(max(sizes) + 1)
    right.set_axes_range(ymin=0, ymax=max(sizes) + 1)
    return displayable(g.graphics_array([left, right]), {"figsize": (9, 3.4)} | options)


def _radial(distances: Sequence[int], edges: Sequence[tuple[int, int]]) -> list[tuple[float, float]]:
    """A ring for each distance. Each vertex gets an arc in proportion to its leaves in a breadth-first tree."""
    parents: dict[int, int] = {}
    for i, j in edges:
        if distances[j] == distances[i] + 1:
            parents.setdefault(j, i)
    leaves = [0] * len(distances)
    for j in reversed(range(len(distances))):
        leaves[j] = max(1, leaves[j])
        if j:
            leaves[parents[j]] += leaves[j]
    free, places = {0: 0}, [(0.0, 0.0)]
    for j in range(1, len(distances)):
        free[j] = free[parents[j]]
        free[parents[j]] += leaves[j]
        angle = 2 * pi * (free[j] + leaves[j] / 2) / leaves[0]
        places.append((distances[j] * sin(angle), distances[j] * cos(angle)))
    return places


def graph(distances: Sequence[int], edges: Sequence[tuple[int, int]], kinds: Sequence[str], options: Options) -> Any:
    """The start in a ring in the middle, and the vertices coloured by their ``kinds``."""
    g = graphics()
    places = _radial(distances, edges)
    picture = g.Graphics()
    for i, j in edges:
        picture += g.line([places[i], places[j]], color=FAINT, thickness=0.7, zorder=1)
    size = max(8, min(60, 4000 // len(places)))
    styles = (("positive definite", BLUE, "o"), ("semidefinite", ORANGE, "s"), ("indefinite", RED, "^"))
    for kind, colour, marker in styles:
        if chosen := [place for place, own in zip(places, kinds) if own == kind]:
            picture += g.point(
                chosen, color=colour, marker=marker, size=size, legend_label=kind, legend_color=INK, zorder=2
            )
    ring = {"color": "white", "markeredgecolor": INK, "faceted": True, "size": 150 + 2 * size, "zorder": 0}
    picture += g.point(places[0], legend_label="start", legend_color=INK, **ring)
    reach = max(distances) + 0.2
    picture.set_aspect_ratio(1)
    picture.axes(False)
    picture.set_axes_range(-reach, reach, -1.2 * reach, reach)
    picture.set_legend_options(
        loc="lower center", ncol=4, handletextpad=1, shadow=False, back_color="white", font_size=9
    )
    return displayable(picture, {"figsize": (6, 6.5)} | options)
