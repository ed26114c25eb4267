"""Sage graphics that matplotlib draws, for panels side by side that an array of graphics cannot lay out."""

from collections.abc import Callable
from typing import Any

from .._sage import graphic_primitive, graphics
from . import Options, displayable


class Canvas(graphic_primitive()):  # type: ignore[misc]
    """The unit square, on which ``draw`` is given matplotlib's axes."""

    def __init__(self, description: str, draw: Callable[[Any], None]) -> None:
        super().__init__({})
        self._description, self._draw = description, draw

    def get_minmax_data(self) -> dict[str, float]:
        return {"xmin": 0, "xmax": 1, "ymin": 0, "ymax": 1}

    def _repr_(self) -> str:
        return self._description

    def _render_on_subplot(self, subplot: Any) -> None:
        self._draw(subplot)


def drawn_by(draw: Callable[[Any], None], description: str, options: Options) -> Any:
    picture = graphics().Graphics()
    picture.add_primitive(Canvas(description, draw))
    picture.axes(False)
    picture.set_aspect_ratio("automatic")
    return displayable(picture, options)
