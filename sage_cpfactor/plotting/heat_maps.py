"""Certificates as heat maps: a factor, or a witness beside its matrix. Importing this module imports NumPy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._sage import ZZ, Matrix, Scalar
from ..display import approximately, four_digits
from . import BLUE, FAINT, INK, RED, Options, round_ticks
from .canvas import drawn_by

_FONT = 9
_TITLE_INCHES = 0.35  # kept for the title of a panel, so that the user's stands above it
_PALEST = 0.1  # of the full colour, so that the least nonzero entry differs from a zero


@dataclass
class Panel:
    """One matrix of floats, which count in multiples of ``unit``."""

    title: str
    values: Any
    unit: Scalar
    rows: Sequence[int]
    columns: Sequence[int]
    names: tuple[str, str] = ("", "")  # of the two axes
    written: list[list[str]] | None = None  # into the cells


def _colours(low: float, high: float) -> Any:
    """Red for negative and blue for positive, equally strong at equal size, on a scale from ``low`` to ``high``."""
    from matplotlib.colors import ListedColormap, to_rgb

    levels = np.linspace(low, high, 1024)[:, None] / max(-low, high)
    hues = np.where(levels < 0, to_rgb(RED), to_rgb(BLUE))
    return ListedColormap(1 - (_PALEST + (1 - _PALEST) * np.abs(levels)) * (1 - hues))


def _ticks(axis: Any, indices: Sequence[int]) -> None:
    shown = round_ticks(len(indices) - 1, 12)
    axis.set_ticks(shown)
    axis.set_ticklabels([str(indices[k]) for k in shown])


def _draw(panel: Panel, axes: Any, bar: Any, is_square: bool) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    values = panel.values if panel.values.size else np.zeros((max(1, len(panel.rows)), 1))
    low, high = values.min(initial=0), values.max(initial=0) if values.any() else 1
    scale = ScalarMappable(Normalize(low, high), _colours(low, high))
    pixels = scale.to_rgba(values)
    pixels[values == 0] = 1
    # Where cells are smaller than pixels, they are averaged rather than dropped.
    sampling = "nearest" if max(values.shape) <= 650 else "antialiased"
    axes.imshow(pixels, aspect="equal" if is_square else "auto", interpolation=sampling)
    axes.set_title(panel.title, fontsize=_FONT + 2)
    axes.set_xlabel(panel.names[0], fontsize=_FONT)
    axes.set_ylabel(panel.names[1], fontsize=_FONT)
    _ticks(axes.xaxis, panel.columns)
    _ticks(axes.yaxis, panel.rows)
    for i, row in enumerate(panel.written or []):
        for j, text in enumerate(row):
            is_dark = abs(values[i, j]) > 0.65 * max(-low, high)
            axes.text(j, i, text, ha="center", va="center", size=_FONT, color="white" if is_dark else INK)
    label = "" if panel.unit == 1 else f"in units of 1e{panel.unit.log10().round()}"
    axes.figure.colorbar(scale, cax=bar).set_label(label, size=_FONT)
    bar.yaxis.get_offset_text().set_size(_FONT)
    for part in (axes, bar):
        part.tick_params(labelsize=_FONT, color=FAINT)
        for spine in part.spines.values():
            spine.set_edgecolor(FAINT)


def _draw_all(panels: Sequence[Panel], sheet: Any) -> None:
    """Panels side by side, each with its own colour bar."""
    share, height = 1 / len(panels), 1 - _TITLE_INCHES / sheet.figure.get_figheight()
    for k, panel in enumerate(panels):
        axes = sheet.inset_axes([k * share, 0, share - 0.12, height])
        _draw(panel, axes, axes.inset_axes([1 + 0.015 / share, 0, 0.018 / share, 1]), len(panels) > 1)


def _picture(panels: Sequence[Panel], inches: tuple[float, float], options: Options) -> Any:
    description = f"Heat maps of {' and '.join(panel.title for panel in panels)}"
    return drawn_by(partial(_draw_all, panels), description, {"figsize": inches} | options)


def unit(numbers: Iterable[Scalar]) -> Scalar:
    """1, or the power of ten in which to count these approximate numbers if they are far from it."""
    largest: Scalar = max(map(abs, numbers), default=0)
    return ZZ(1) if not largest or 1e-3 <= largest < 1e5 else approximately(10) ** largest.log10().floor()


def factor(F: Any, unit: Scalar, name: str, options: Options) -> Any:
    n, terms = F.shape
    panel = Panel(f"F, with {name} ≈ F Fᵀ", F, unit, range(n), range(terms), ("term", "index"))
    return _picture([panel], (min(9, 3 + terms / 3), min(4.5, 1.5 + n / 4)), options)


def _matrix_panel(title: str, M: Matrix, indices: Sequence[int]) -> Panel:
    rows = [row.list() for row in M[indices, indices].rows()]
    numbers = [[approximately(x) for x in row] for row in rows]
    own = unit(x for row in numbers for x in row)
    panel = Panel(title, np.array([[float(x / own) for x in row] for row in numbers]), own, indices, indices)
    if len(rows) <= 12:
        written = [[four_digits(x) for x in row] for row in rows]
        if len(rows) * (1 + max(len(text) for row in written for text in row)) <= 42:
            panel.written = written
    return panel


def witness(W: Matrix, A: Matrix, block: Sequence[int], value: Scalar, options: Options) -> Any:
    """The ``block`` outside which W is zero is drawn alone if it would be lost in the whole."""
    n = W.nrows()
    indices = list(block if n > 20 and 2 * len(block) <= n else range(n))
    part = f" on {len(indices)} of its {n} indices" * (len(indices) < n)
    stated = four_digits(value)
    panels = [_matrix_panel(f"W{part}", W, indices), _matrix_panel(f"A{part}", A, indices)]
    panels[0].names = f"⟨W, A⟩ {'≈' if '.' in stated else '='} {stated}", ""
    return _picture(panels, (9, 3.7), options)
