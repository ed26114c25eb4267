"""Pictures, as Sage graphics. The ``plot`` methods import these modules on first use.

It may import the layers up to ``display``.
"""

import tempfile
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from .._sage import graphics

Options = dict[str, Any]  # of Sage's ``show``

INK, FAINT, BLUE, ORANGE, RED, GREEN = "#222222", "#9a9a9a", "#0072b2", "#e69f00", "#c8321e", "#007a5a"


def round_ticks(last: int, most: int = 8) -> list[int]:
    """At most so many steps from 0 up to ``last``, each of 1, 2 or 5 times a power of ten.

    EXAMPLES::

        >>> round_ticks(165)
        [0, 50, 100, 150]
    """
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    return list(range(0, last + 1, next(step for step in steps if step * most >= last)))


def _png(picture: Any) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "picture.png")
        picture.save(str(path))
        return path.read_bytes()


def _no_svg() -> None:
    """JupyterLab shrinks a PNG to fit its window, but would prefer an SVG, and crop that."""


def displayable(picture: Any, options: Options) -> Any:
    """The picture with these options of Sage's ``show``, and able to show itself on a plain Python kernel too."""
    Graphics = graphics().Graphics
    known = [*Graphics.SHOW_OPTIONS, *(f"legend_{name}" for name in Graphics.LEGEND_OPTIONS)]
    if unknown := [name for name in options if name not in known]:
        raise TypeError(f"{unknown[0]!r} is not an option of this plot, nor of Sage's show(): see `Graphics.show?`")
    shown = {name: value for name, value in options.items() if not name.startswith("legend_")}
    if isinstance(picture, Graphics):
        legend = {name.removeprefix("legend_"): value for name, value in options.items() if name not in shown}
        picture.set_legend_options(**legend.pop("options", {}) | legend)
        picture._extra_kwds.update(shown)
    else:  # an array of graphics has no place of its own for options, and ours have no legend
        picture.save = partial(picture.save, **shown)
        picture._rich_repr_ = partial(picture._rich_repr_, **shown)
    picture._repr_png_ = partial(_png, picture)
    picture._repr_svg_ = _no_svg
    return picture
