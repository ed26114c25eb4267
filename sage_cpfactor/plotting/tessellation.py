"""The paper's Figure 1, and Farey paths on it.

A matrix is drawn at (a_11 - a_22, a_12)/(a_11 + a_22), which puts each v v^T on an ellipse. A zoom is a change of
basis: it draws the vectors between u and w where (1, 0) and (0, 1) would be, so it stays exact at any depth.
"""

from collections.abc import Callable, Sequence
from math import atan2, cos, dist, pi, sin
from typing import Any

from .._sage import QQ, ZZ, Scalar, graphics
from ..algebra.matrices import Point
from ..algebra.mediants import FIRST, Basis, mediant, turned
from . import BLUE, FAINT, INK, ORANGE, RED, Options, displayable

_INCHES = 4.0  # to one unit of the picture
_WIDTH, _HEIGHT = 2.5, 0.75  # the units that a figure takes with its labels
_FONT = 10
_FINEST = 0.002  # an edge shorter than this cannot be seen, so nothing beyond it is drawn
_LABELLED_DEPTH = 6  # beyond which no label finds room

Place = tuple[float, float]
Box = tuple[float, float, float, float]  # left, right, bottom, top


def cones_below(tops: Sequence[Basis], depth: int, is_visible: Callable[[Basis], bool]) -> list[Basis]:
    """The visible cones within ``depth`` steps of these, level by level."""
    found, layer = dict.fromkeys(tops), list(tops)
    for _ in range(depth):
        children = (turned(basis, right, 1) for basis in layer for right in (False, True))
        layer = [basis for basis in children if basis not in found and is_visible(basis)]
        found.update(dict.fromkeys(layer))
        if not layer:
            break
    return list(found)


def numeral(x: int) -> str:
    text = str(ZZ(x))
    return text if len(text) <= 12 else f"{text[:4]}…{text[-4:]}"


def inches_to_unit(options: Options, across: float = _WIDTH, up: float = _HEIGHT) -> float:
    """The scale for which labels must be laid out, so that they do not overlap in a smaller picture."""
    size = options.get("figsize")
    if size is None:
        return _INCHES
    width, height = size if isinstance(size, list | tuple) else (size, 0.75 * size)  # as Sage reads one number
    if not min(width, height) > 0:
        raise ValueError(f"figsize must be positive, but it is {size}")
    return min(float(width) / across, float(height) / up)


class Figure:
    """The tessellation as seen from the cone ``basis``, with its straight edge at the height ``base``."""

    def __init__(self, basis: Basis, depth: int, inches: float, base: float = 0) -> None:
        self._basis, self._depth, self._base = basis, depth, base
        self._em = _FONT / 72 / inches
        self._labels: list[Box] = []
        self.extents: list[Box] = [(-1, 1, self._base - 0.02, self._base + 0.52)]
        self.picture = graphics().Graphics()
        self._draw_outline()

    def place(self, v: Sequence[Any]) -> Place:
        (a, b), (c, d) = self._basis
        p, q = d * v[0] - c * v[1], a * v[1] - b * v[0]
        return float(QQ(p * p - q * q) / (p * p + q * q)), float(QQ(p * q) / (p * p + q * q)) + self._base

    def _shows(self, basis: Basis) -> bool:
        return dist(*map(self.place, basis)) > _FINEST

    def _corners(self, basis: Basis) -> list[Place]:
        return [self.place(v) for v in (basis[1], mediant(basis), basis[0])]

    def _draw_outline(self) -> None:
        line = graphics().line
        arc = [(cos(pi * k / 200), sin(pi * k / 200) / 2 + self._base) for k in range(201)]
        self.picture += line(arc, color=FAINT, thickness=0.8)
        # Each level is one zigzag line between the pieces that can be seen.
        runs = [[self.place(v) for v in self._basis]]
        for basis in cones_below([self._basis], self._depth, self._shows):
            start, *rest = self._corners(basis)
            if runs[-1][-1] != start:
                runs.append([start])
            runs[-1] += rest
        for run in runs:
            self.picture += line(run, color=INK, thickness=0.7, zorder=3)

    def _write(self, text: str, x: float, y: float, colour: str) -> bool:
        """Write a label unless it would overlap an earlier one, and say whether that was done."""
        across, up = self._half_size(text)
        box = (x - across, x + across, y - up, y + up)
        if not all(box[1] < b[0] or b[1] < box[0] or box[3] < b[2] or b[3] < box[2] for b in self._labels):
            return False
        self._labels.append(box)
        self.extents.append(box)
        self.picture += graphics().text(text, (x, y), color=colour, fontsize=_FONT, zorder=7)
        return True

    def _half_size(self, text: str) -> Place:
        return (0.63 * len(text) + 0.5) * self._em / 2, 1.25 * self._em / 2

    def _write_outside(self, text: str, place: Place, gap: float, colour: str) -> bool:
        """Write a label some ems from this place, away from the ellipse."""
        (x, y), (across, up) = place, self._half_size(text)
        angle = atan2(4 * (y - self._base), x)  # of the outward normal
        reach = gap * self._em + abs(cos(angle)) * across + abs(sin(angle)) * up
        return self._write(text, x + reach * cos(angle), y + reach * sin(angle), colour)

    def label(self, vectors: Sequence[Point], colour: str) -> None:
        for v in vectors:
            if self._write_outside(f"{numeral(v[0])},{numeral(v[1])}", self.place(v), 0.35, colour):
                self.picture += graphics().point(self.place(v), color=colour, size=12, zorder=5)

    def label_all(self) -> None:
        cones = cones_below([self._basis], min(self._depth, _LABELLED_DEPTH), self._shows)
        self.label([*self._basis, *map(mediant, cones)], INK)

    def star(self, name: str, place: Place, gap: float) -> None:
        self.picture += graphics().point(place, color=RED, size=90, marker="*", zorder=6)
        self._write_outside(name, place, gap, RED)

    def _shade(self, basis: Basis, colour: str) -> None:
        corners = self._corners(basis)
        self.picture += graphics().polygon(corners, color=colour, alpha=0.35, zorder=1)
        self.picture += graphics().line([*corners, corners[0]], color=INK, thickness=0.7, zorder=3)

    def trail(self, bases: Sequence[Basis], last_colour: str = ORANGE) -> list[Point]:
        """Shade the cones of a walk and join their centres, as far as they can be seen. Returns their new vectors."""
        seen = [basis for basis in bases if self._shows(basis)]
        for basis in seen:
            self._shade(basis, last_colour if basis == bases[-1] else ORANGE)
        centres = [tuple(sum(axis) / 3 for axis in zip(*self._corners(basis))) for basis in seen]
        self.picture += graphics().line(centres, color=BLUE, thickness=1.5, marker="o", markersize=3, zorder=4)
        return list(map(mediant, seen))


def framed(figures: Sequence[Figure], options: Options) -> Any:
    picture = sum((figure.picture for figure in figures), graphics().Graphics())
    lefts, rights, bottoms, tops = zip(*(box for figure in figures for box in figure.extents))
    left, right, bottom, top = min(lefts) - 0.02, max(rights) + 0.02, min(bottoms) - 0.02, max(tops) + 0.02
    picture.set_aspect_ratio(1)
    picture.axes(False)
    picture.set_axes_range(left, right, bottom, top)
    inches = (right - left) * _INCHES + 0.3, (top - bottom) * _INCHES + 0.3
    return displayable(picture, {"figsize": inches, "axes_pad": 0} | options)


def figure(depth: int, labels: bool, options: Options) -> Any:
    whole = Figure(FIRST, depth, inches_to_unit(options))
    if labels:
        whole.label_all()
    return framed([whole], options)


def path(bases: Sequence[Basis], target: Scalar, zoom: int, depth: int, options: Options) -> Any:
    """The cones ``bases`` of a walk towards (target, 1), seen from the one at ``zoom``."""
    view = Figure(bases[zoom], depth, inches_to_unit(options))
    view.star("α", view.place((target, 1)), 2)  # beyond the label of a vector
    view.label(view.trail(bases[zoom:]), BLUE)
    view.label_all()
    return framed([view], options)
