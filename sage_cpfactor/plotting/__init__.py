"""Pictures, as Sage graphics. The ``plot`` methods import these modules on first use.

It may import the layers up to ``display``.
"""

import tempfile
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

INK, FAINT, BLUE, ORANGE, RED = "#222222", "#9a9a9a", "#0072b2", "#e69f00", "#c8321e"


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


def displayable(picture: Any, **options: Any) -> Any:
    """The picture, able to show itself on a plain Python kernel too. The ``options`` are defaults for ``save``."""
    if options:  # an array of graphics has no place of its own for them
        picture.save = partial(picture.save, **options)
    picture._repr_png_ = partial(_png, picture)
    picture._repr_svg_ = _no_svg
    return picture
