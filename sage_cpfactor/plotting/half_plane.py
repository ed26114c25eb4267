"""A Farey path in the upper half plane.

The vector (p, q) is the point p/q of the real line, with its Ford circle of diameter 1/q^2, and a cone is a triangle
of arcs. Ten steps shrink those by a factor of thousands, so the path runs through several panels, each of which
magnifies a part of the last. Places are exact until they are relative to a panel, whose width is 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import cos, pi, sin, sqrt
from typing import Any

from .._sage import QQ, Scalar
from ..algebra.matrices import Point
from ..algebra.mediants import Basis, mediant
from ..display import four_digits
from . import BLUE, FAINT, GREEN, INK, ORANGE, RED, Options
from .canvas import drawn_by
from .tessellation import cones_below, numeral

_HEIGHT, _MARGIN = 0.56, 0.05  # of a panel: room for its largest arc, and for the labels at its ends
_PANEL_INCHES = 4.7, 3.1  # with its title and labels
_MOST_PANELS = 12  # which fill two pages
_LEAST_STRIP = QQ("12/5")  # the width of a panel that is high enough for the Ford circles of the integers
_LEGIBLE = QQ("1/16")  # a triangle whose shortest side is less has no room for its number
_FINEST = 0.006  # a smaller arc is a dot
_FONT = 9
_NEXT = {"fill": False, "color": INK, "linestyle": "--", "linewidth": 0.8, "zorder": 4}  # frames the next panel
_TURNS = {"": (FAINT, "start"), "L": (BLUE, "left turn"), "R": (ORANGE, "right turn")}


@dataclass
class Panel:
    """Some steps of the path, and the interval of the real line that they stand on."""

    steps: range
    left: Scalar
    width: Scalar

    def place(self, x: Scalar) -> float:
        return float((x - self.left) / self.width)

    def shows(self, basis: Basis) -> bool:
        return self.place(QQ(basis[1])) < 1 and _span(basis) > _FINEST * self.width


def _span(basis: Basis) -> Scalar:
    """The width of a triangle. One with a corner at infinity is a strip between two integers."""
    (_, b), (_, d) = basis
    return QQ((1, max(1, b * d)))


def _shortest_side(basis: Basis) -> Scalar:
    (_, b), (_, d) = basis
    return QQ((1, max(b, d) * (b + d)))


def _panel(bases: Sequence[Basis], steps: range) -> Panel:
    u, w = bases[steps[0]]
    if u[1]:
        return Panel(steps, QQ(w), _span((u, w)))
    return Panel(steps, QQ(w), max(_LEAST_STRIP, QQ(mediant(bases[steps[-1]])).ceil() - QQ(w)))


def _panels(bases: Sequence[Basis], first: int) -> list[Panel]:
    """A step opens a new panel if it is too small for the last one, and would be at least twice as large there."""
    panels = [_panel(bases, range(first, first + 1))]
    for k in range(first + 1, len(bases)):
        longer = _panel(bases, range(panels[-1].steps[0], k + 1))
        if _shortest_side(bases[k]) >= _LEGIBLE * longer.width or 2 * _span(bases[k]) > longer.width:
            panels[-1] = longer
        elif len(panels) < _MOST_PANELS:
            panels.append(_panel(bases, range(k, k + 1)))
        else:
            raise ValueError(
                f"only steps {first} to {k - 1} fit in {_MOST_PANELS} panels: draw fewer, or start later with zoom="
            )
    return panels


def _side(panel: Panel, start: Point, end: Point) -> list[tuple[float, float]]:
    """The arc between two fractions. Towards infinity it is an upright line, which leaves the panel."""
    if not start[1]:
        return _side(panel, end, start)[::-1]
    x = panel.place(QQ(start))
    if not end[1]:
        return [(x, 0), (x, 1)]
    radius = (panel.place(QQ(end)) - x) / 2
    angles = [pi * k / 60 for k in range(61)]
    return [(x + radius * (1 - cos(angle)), abs(radius) * sin(angle)) for angle in angles]


def _triangle(panel: Panel, basis: Basis) -> list[tuple[float, float]]:
    (u, w), middle = basis, mediant(basis)
    return _side(panel, w, middle) + _side(panel, middle, u) + _side(panel, u, w)


def _centre(panel: Panel, basis: Basis) -> tuple[float, float]:
    """The point between the three Ford circles of a triangle, which stands for its perfect matrix."""
    (a, b), (c, d) = basis
    norm = b * b + b * d + d * d
    x = QQ((2 * a * b + 2 * c * d + a * d + b * c, 2 * norm))
    return panel.place(x), sqrt(3) / 2 * float(1 / (norm * panel.width))


def _draw_ford_circle(axes: Any, panel: Panel, v: Point, **style: Any) -> None:
    from matplotlib.patches import Circle

    if not v[1]:
        axes.axhline(float(1 / panel.width), **style)
        return
    radius = float(1 / (2 * v[1] ** 2 * panel.width))
    axes.add_patch(Circle((panel.place(QQ(v)), radius), radius, fill=False, **style))


def _draw_fractions(axes: Any, panel: Panel, vectors: Sequence[Point], em: float) -> None:
    """Label the real line, and leave out what would overlap an earlier label."""
    taken: list[tuple[float, float]] = []
    for p, q in vectors:
        if not q:
            continue
        reach = em * (0.3 * len(numeral(max(p, q))) + 0.15)
        x = min(max(panel.place(QQ((p, q))), reach - _MARGIN), 1 + _MARGIN - reach)  # not under another panel
        if all(abs(x - other) > reach + its_reach for other, its_reach in taken):
            taken.append((x, reach))
            text = f"${numeral(p)}$" if q == 1 else rf"$\dfrac{{{numeral(p)}}}{{{numeral(q)}}}$"
            axes.annotate(text, (x, 0), (0, -5), textcoords="offset points", ha="center", va="top", size=_FONT)


def _draw_steps(axes: Any, panel: Panel, bases: Sequence[Basis], turns: str, em: float) -> None:
    """Colour each triangle by the turn that led into it, and number those of this panel that have room."""
    numbered: list[tuple[float, float]] = []
    for k in range(panel.steps[0], len(bases)):
        if not panel.shows(bases[k]):
            break
        colour, _ = _TURNS[turns[k - 1] if k else ""]
        outline = list(zip(*_triangle(panel, bases[k])))
        axes.fill(*outline, color=colour, alpha=0.4, linewidth=0)
        axes.plot(*outline, color=INK, linewidth=0.8)
        x, y = _centre(panel, bases[k])
        if k in panel.steps and all(max(abs(x - a), abs(y - b)) > 1.3 * em for a, b in numbered):
            numbered.append((x, y))
            disc = {"boxstyle": "circle,pad=0.12", "facecolor": "white", "edgecolor": colour}
            axes.text(x, max(y, 0.8 * em), str(k), ha="center", va="center", size=_FONT, bbox=disc, zorder=5)


def _draw_panel(axes: Any, panel: Panel, bases: Sequence[Basis], turns: str, depth: int) -> None:
    from matplotlib.collections import LineCollection

    axes.set(xlim=(-_MARGIN, 1 + _MARGIN), ylim=(0, _HEIGHT), aspect="equal", xticks=[], yticks=[])
    for name, spine in axes.spines.items():
        spine.set_edgecolor(INK if name == "bottom" else FAINT)
    em = _FONT / 72 * axes.figure.dpi / (axes.get_window_extent().width / (1 + 2 * _MARGIN))
    own = [bases[k] for k in panel.steps]
    corners = [*own[0], *map(mediant, own)]
    others = cones_below(own, depth, panel.shows)
    axes.add_collection(LineCollection([_triangle(panel, basis) for basis in others], colors=FAINT, linewidths=0.4))
    for v in {mediant(basis) for basis in others} - set(corners):
        _draw_ford_circle(axes, panel, v, color=GREEN, linewidth=0.4, alpha=0.35)
    for v in corners:
        _draw_ford_circle(axes, panel, v, color=GREEN, linewidth=0.7)
    _draw_steps(axes, panel, bases, turns, em)
    _draw_fractions(axes, panel, corners, em)


def _title(panel: Panel, first: Panel) -> str:
    start, end = panel.steps[0], panel.steps[-1]
    steps = f"step {start}" if start == end else f"steps {start} to {end}"
    if panel is first or panel.width > 1:
        return steps
    return f"{steps}, magnified {four_digits((first.width / panel.width).round())} times"


def _draw(panels: Sequence[Panel], bases: Sequence[Basis], turns: str, target: Scalar, depth: int, sheet: Any) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch, Rectangle

    rows, columns = _grid(panels)
    for k, panel in enumerate(panels):
        row, column = divmod(k, columns)
        axes = sheet.inset_axes([(column + 0.02) / columns, 1 - (row + 0.87) / rows, 0.96 / columns, 0.77 / rows])
        _draw_panel(axes, panel, bases, turns, depth)
        axes.set_title(_title(panel, panels[0]), size=_FONT + 1, pad=4)
        if target <= panel.left + panel.width:
            axes.axvline(panel.place(target), color=RED, linewidth=0.8, zorder=4)
        if k + 1 < len(panels) and panels[k + 1].left + panels[k + 1].width <= panel.left + panel.width:
            scale = float(panels[k + 1].width / panel.width)
            corner = panel.place(panels[k + 1].left) - _MARGIN * scale, 0
            axes.add_patch(Rectangle(corner, (1 + 2 * _MARGIN) * scale, _HEIGHT * scale, **_NEXT))
    legend = [Patch(color=colour, alpha=0.4, label=name) for colour, name in _TURNS.values()]
    legend.append(Line2D([], [], color=GREEN, linewidth=0.7, label="Ford circle"))
    legend.append(Line2D([], [], color=RED, linewidth=0.8, label="α"))
    if len(panels) > 1:
        legend.append(Patch(label="next panel", **_NEXT))
    below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncol": 3 * columns}
    sheet.legend(handles=legend, frameon=False, fontsize=_FONT, **below)


def _grid(panels: Sequence[Panel]) -> tuple[int, int]:
    """The numbers of rows and of columns."""
    return (len(panels) + 1) // 2, min(2, len(panels))


def path(bases: Sequence[Basis], turns: str, target: Scalar, zoom: int, depth: int, options: Options) -> Any:
    """The cones ``bases`` of a walk towards (target, 1), from the one at ``zoom`` on."""
    panels = _panels(bases, zoom)
    rows, columns = _grid(panels)
    inches = columns * _PANEL_INCHES[0], rows * _PANEL_INCHES[1] + 0.4
    draw = partial(_draw, panels, bases, turns, target, depth)
    return drawn_by(draw, "Farey path in the upper half plane", {"figsize": inches} | options)
