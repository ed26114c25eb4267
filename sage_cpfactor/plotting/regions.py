"""A region of the plane that inequalities between polynomials describe."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from .._sage import Polynomial, graphics
from ..display import approximately
from . import BLUE, FAINT, Options, displayable
from .canvas import Canvas

# Samples across and up: more than there are pixels. As the counts differ, the samples avoid the axes and the diagonals.
_SAMPLES = 1000, 768

Window = Sequence[tuple[float, float]]


class _Region(Canvas):
    def __init__(self, inside: Any, window: Window) -> None:
        super().__init__("Region where the conditions hold", partial(_draw, inside, window))
        self._window = window

    def get_minmax_data(self) -> dict[str, float]:
        return dict(zip(("xmin", "xmax", "ymin", "ymax"), (*self._window[0], *self._window[1])))


def _holds(p: Polynomial, strict: bool) -> Any:
    """The truth of p > 0 or p >= 0 at the centres of a grid of cells on the square from -1 to 1, by rows."""
    import numpy as np

    if p.is_constant():
        return p.constant_coefficient() > 0 if strict else p.constant_coefficient() >= 0
    terms = {tuple(powers): approximately(c) for powers, c in p.dict().items()}
    largest = max(map(abs, terms.values()))
    coefficients = np.zeros((p.degree() + 1, p.degree() + 1))
    for (i, j), c in terms.items():
        coefficients[j, i] = c / largest
    across, up = ((2 * np.arange(count) + 1) / count - 1 for count in _SAMPLES)
    return np.polynomial.polynomial.polygrid2d(up, across, coefficients) > 0


def _draw(inside: Any, window: Window, axes: Any) -> None:
    grid = {"extent": (*window[0], *window[1]), "origin": "lower"}
    if not inside.any():
        axes.text(0.5, 0.5, "no area in this window", color=FAINT, ha="center", transform=axes.transAxes)
        return
    axes.contourf(inside, levels=[0.5, 1.5], colors=[BLUE], alpha=0.3, **grid)
    if not inside.all():
        axes.contour(inside, levels=[0.5], colors=[BLUE], linewidths=1.2, **grid)


def region(clauses: Sequence[Sequence[tuple[Polynomial, bool]]], window: Window, options: Options) -> Any:
    """Where each clause has a true inequality. The variables of the polynomials go from -1 to 1 over the window."""
    import numpy as np

    inside = np.ones(_SAMPLES[::-1], dtype=bool)
    for clause in clauses:
        some = np.zeros_like(inside)
        for p, strict in clause:
            some |= _holds(p, strict)
        inside &= some
    picture = graphics().Graphics()
    picture.add_primitive(_Region(inside, window))
    picture.set_aspect_ratio("automatic")
    return displayable(picture, {"frame": True, "axes": False, "gridlines": True, "axes_pad": 0} | options)
