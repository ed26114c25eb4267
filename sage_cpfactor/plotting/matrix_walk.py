"""The walk of a matrix A of order 2 on Figure 1, with the point of A, and the line of its witness."""

from collections.abc import Sequence
from math import atan2, hypot
from typing import Any, NamedTuple

from .._sage import QQ, ZZ, Matrix, Polyhedron, Scalar, graphics, matrix
from ..algebra.mediants import Basis
from ..display import approximately, plural
from . import BLUE, INK, ORANGE, RED, Options
from .tessellation import Figure, framed, inches_to_unit


class Bounds(NamedTuple):
    left: Scalar
    right: Scalar
    bottom: Scalar
    top: Scalar


# Each side of a window is that of the first, or that of the second if A lies beyond. The second reaches past the line
# of every witness: the farthest is that of the first perfect matrix, at height 1.
_NEAR = Bounds(QQ("-6/5"), QQ("6/5"), QQ("-1/6"), QQ("5/8"))
_FAR = Bounds(QQ("-8/5"), QQ("8/5"), QQ("-5/8"), QQ("5/4"))
_GAP = 0.17  # between two windows, for a caption
_ARROW = 0.12  # its length

Coordinates = tuple[Scalar, Scalar]


def _point(A: Matrix, basis: Basis) -> Coordinates | None:
    """Where A is drawn when seen from this cone. Without a positive trace, it has no place."""
    (a, b), (c, d) = basis
    inverse = matrix(ZZ, [[d, -c], [-b, a]])
    (p, q), (_, r) = inverse * A * inverse.transpose()
    return (approximately((p - r) / (p + r)), approximately(q / (p + r))) if p + r > 0 else None


def _bounds(point: Coordinates | None) -> Bounds:
    if point is None:
        return _NEAR._replace(top=_FAR.top)
    x, y = point
    return Bounds(*(far if t / near > 1 else near for t, near, far in zip((x, x, y, y), _NEAR, _FAR)))


class Window(Figure):
    """A figure with room around it, under a caption."""

    def __init__(self, basis: Basis, depth: int, inches: float, base: float, bounds: Bounds, caption: str) -> None:
        super().__init__(basis, depth, inches, base)
        self._bounds = bounds
        left, right, bottom, top = map(float, bounds)
        self.extents.append((left, right, base + bottom, base + top))
        self._write(caption, 0, base + top + 0.6 * _GAP, INK)

    def mark_matrix(self, point: Coordinates | None) -> None:
        """A star, or an arrow towards it if it is outside the window."""
        if point is None:
            self._write("A has no point here: its trace is not positive", 0, self._base - 2 * self._em, RED)
            return
        excess = max(t / bound for t, bound in zip((point[0], point[0], point[1], point[1]), self._bounds))
        x, y = (float(coordinate / max(1, excess)) for coordinate in point)
        if excess <= 1:
            self.star("A", (x, y + self._base), 0.5)
            return
        shrunk = 1 - _ARROW / hypot(x, y)
        tail, head = (shrunk * x, shrunk * y + self._base), (x, y + self._base)
        self.picture += graphics().arrow(tail, head, color=RED, width=1, arrowsize=2, zorder=6)
        self._write_outside("A", head, 0.3, RED)

    def mark_witness(self, W: Matrix) -> None:
        """Shade the matrices X of the window that have <W,X> < 0, up to the line on which that is 0."""
        basis = matrix(ZZ, self._basis)
        (p, q), (_, r) = basis * W * basis.transpose()
        negative = [-p - r, r - p, -4 * q]  # this is -2 <W,X>, as a function of X's coordinates
        left, right, bottom, top = self._bounds
        window = [[-left, 1, 0], [right, -1, 0], [-bottom, 0, 1], [top, 0, -1]]
        region = Polyhedron(ieqs=[negative, *window], base_ring=QQ)
        line = Polyhedron(ieqs=window, eqns=[negative], base_ring=QQ)
        self.picture += graphics().polygon(self._in_order(region), color=RED, alpha=0.12, zorder=0)
        self.picture += graphics().line(self._in_order(line), color=RED, thickness=1.2, zorder=4)

    def _in_order(self, polygon: Any) -> list[tuple[float, float]]:
        middle_x, middle_y = polygon.center()
        corners = sorted(polygon.vertices_list(), key=lambda c: atan2(c[1] - middle_y, c[0] - middle_x))
        return [(float(x), float(y) + self._base) for x, y in corners]


def walk(bases: Sequence[Basis], A: Matrix, W: Matrix | None, has_ended: bool, depth: int, options: Options) -> Any:
    """The cones of the walk for A, with the witness W if there is one. A second row magnifies the last step."""
    steps = len(bases) - 1
    if not has_ended:
        ending, last_colour = "the walk has not ended", ORANGE
    elif W is None:
        ending, last_colour = "A lies in the blue triangle", BLUE
    else:
        ending, last_colour = "a witness is negative at A, as in all the red part", ORANGE
    captions = {0: f"After {plural(steps, 'step')}, {ending}"}
    if steps > 1:
        captions[steps - 1] = "The last step, magnified by a change of basis"
    points = {zoom: _point(A, bases[zoom]) for zoom in captions}
    bounds = {zoom: _bounds(point) for zoom, point in points.items()}
    across = max(float(own.right - own.left) + _GAP for own in bounds.values())
    inches = inches_to_unit(options, across, sum(float(own.top - own.bottom) + _GAP for own in bounds.values()))

    windows: list[Window] = []
    for zoom, caption in captions.items():
        base = float(bounds[0].bottom - bounds[zoom].top) - _GAP if zoom else 0
        window = Window(bases[zoom], depth, inches, base, bounds[zoom], caption)
        window.mark_matrix(points[zoom])
        if W is not None:
            window.mark_witness(W)
        window.label(window.trail(bases[zoom:], last_colour), BLUE)
        window.label_all()
        windows.append(window)
    return framed(windows, options)
