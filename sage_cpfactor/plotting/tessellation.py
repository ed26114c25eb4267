"""The paper's Figure 1, and Farey paths on it.

The vector (a, b) is drawn at (a^2 - b^2, ab)/(a^2 + b^2), on an ellipse. A zoom is a change of basis: it draws the
vectors between u and w where (1, 0) and (0, 1) would be, so it stays exact and legible at any depth.
"""

from collections.abc import Sequence
from math import atan2, cos, hypot, pi, sin
from typing import Any

from .._sage import QQ, ZZ, Scalar, graphics
from ..algebra.matrices import Point
from ..algebra.mediants import Basis, mediant, turned
from . import BLUE, FAINT, INK, ORANGE, RED, Options, displayable

_FIRST: Basis = ((1, 0), (0, 1))
_INCHES = 4.0  # to one unit of the picture
_FONT = 10
_FINEST = 0.002  # an edge shorter than this cannot be seen, so nothing beyond it is drawn

Box = tuple[float, float, float, float]


def position(v: Sequence[Any]) -> tuple[float, float]:
    a, b = v
    return float(QQ(a * a - b * b) / (a * a + b * b)), float(QQ(a * b) / (a * a + b * b))


def _triangles(depth: int) -> list[Basis]:
    """The cones within ``depth`` steps of the first, level by level."""
    found = layer = [_FIRST]
    for _ in range(depth):
        layer = [turned(basis, right, 1) for basis in layer for right in (False, True)]
        layer = [(u, w) for u, w in layer if hypot(*(x - y for x, y in zip(position(u), position(w)))) > _FINEST]
        found = found + layer
        if not layer:
            break
    return found


def _outline(depth: int) -> Any:
    g = graphics()
    picture = g.line([(cos(pi * k / 200), sin(pi * k / 200) / 2) for k in range(201)], color=FAINT, thickness=0.8)
    # Each level is one zigzag line between the pieces that can be seen.
    runs = [[position((1, 0)), position((0, 1))]]
    for u, w in _triangles(depth):
        if runs[-1][-1] != position(w) or len(runs) == 1:
            runs.append([position(w)])
        runs[-1] += [position(mediant((u, w))), position(u)]
    for run in runs:
        picture += g.line(run, color=INK, thickness=0.7, zorder=3)
    return picture


def _number(x: int) -> str:
    text = str(ZZ(x))
    return text if len(text) <= 12 else f"{text[:4]}…{text[-4:]}"


def _labels(named: Sequence[tuple[Sequence[Any], str, str]]) -> tuple[Any, list[Box]]:
    """Set each label outside the ellipse, in order of importance, and leave out those that would overlap."""
    g = graphics()
    picture, boxes = g.Graphics(), [(-1.0, 1.0, -0.02, -0.01)]
    for v, text, colour in named:
        x, y = position(v)
        angle = atan2(4 * y, x)  # of the outward normal
        width, height = (len(text) * 0.63 + 0.5) * _FONT / 72 / _INCHES, 1.25 * _FONT / 72 / _INCHES
        gap = 0.07 if colour == RED else 0.012
        reach = gap + abs(cos(angle)) * width / 2 + sin(angle) * height / 2
        x, y = x + reach * cos(angle), y + reach * sin(angle)
        box = (x - width / 2, x + width / 2, y - height / 2, y + height / 2)
        if all(box[1] < b[0] or b[1] < box[0] or box[3] < b[2] or b[3] < box[2] for b in boxes[1:]):
            boxes.append(box)
            picture += g.text(text, (x, y), color=colour, fontsize=_FONT)
            if colour != RED:
                picture += g.point(position(v), color=colour, size=12, zorder=5)
    return picture, boxes


def _framed(picture: Any, named: Sequence[tuple[Sequence[Any], str, str]], options: Options) -> Any:
    labels, boxes = _labels(named)
    left, right = min(box[0] for box in boxes) - 0.02, max(box[1] for box in boxes) + 0.02
    top = max(0.52, *(box[3] for box in boxes)) + 0.02
    picture += labels
    picture.set_aspect_ratio(1)
    picture.axes(False)
    picture.set_axes_range(left, right, -0.04, top)
    inches = (right - left) * _INCHES + 0.3, (top + 0.04) * _INCHES + 0.3
    return displayable(picture, {"figsize": inches, "axes_pad": 0} | options)


def _corners(depth: int) -> list[Point]:
    return [*_FIRST, *map(mediant, _triangles(min(depth, 6)))]


def figure(depth: int, labels: bool, options: Options) -> Any:
    return _framed(_outline(depth), [(v, f"{v[0]},{v[1]}", INK) for v in _corners(depth)] if labels else [], options)


def path(bases: Sequence[Basis], target: Scalar, zoom: int, depth: int, options: Options) -> Any:
    """The cones ``bases`` of a walk towards (target, 1), seen from the one at ``zoom``."""
    g = graphics()
    (a, b), (c, d) = bases[zoom]

    def local(v: Sequence[Any]) -> tuple[Any, Any]:
        return d * v[0] - c * v[1], a * v[1] - b * v[0]

    def name(v: Point) -> str:
        return f"{_number(a * v[0] + c * v[1])},{_number(b * v[0] + d * v[1])}"

    picture, centres, visited = _outline(depth), [], []
    for u, w in bases[zoom:]:
        corners = [position(local(v)) for v in (u, w, mediant((u, w)))]
        if hypot(corners[0][0] - corners[1][0], corners[0][1] - corners[1][1]) < _FINEST:
            break
        picture += g.polygon(corners, color=ORANGE, alpha=0.35, zorder=1)
        picture += g.line([*corners, corners[0]], color=INK, thickness=0.7, zorder=3)
        centres.append(tuple(sum(axis) / 3 for axis in zip(*corners)))
        visited.append(local(mediant((u, w))))
    picture += g.line(centres, color=BLUE, thickness=1.5, marker="o", markersize=3, zorder=4)
    goal = local((target, 1))
    picture += g.point(position(goal), color=RED, size=90, marker="*", zorder=6)
    named = [(goal, "α", RED), *((v, name(v), BLUE) for v in visited), *((v, name(v), INK) for v in _corners(depth))]
    return _framed(picture, named, options)
