"""The picture of the conditions on parameters, pixel by pixel against the known region."""

import io
import random
from math import sqrt

import pytest
from matplotlib.image import imread

from sage_cpfactor import copositivity_conditions
from sage_cpfactor._sage import AA, QQ

a, b, c = QQ["a, b, c"].gens()
PAIR = copositivity_conditions([[a, c], [c, b]])


def shading(picture):
    """Whether the saved picture has colour at a point."""
    figure, file = picture.matplotlib(frame=True, axes=False, axes_pad=0), io.BytesIO()
    figure.savefig(file, format="png")
    pixels = imread(io.BytesIO(file.getvalue()))

    def is_shaded(x, y):
        column, height = figure.axes[0].transData.transform((x, y))
        red, _, blue, _ = pixels[len(pixels) - 1 - int(height), int(column)]
        return blue - red > 0.1

    return is_shaded


@pytest.mark.parametrize("value", [2, 0.5, 0, AA(2).sqrt()])
def test_the_shade_is_the_region(value):
    is_shaded, rng = shading(PAIR.plot((c, -3, 1), ("a", -1, 4), b=value)), random.Random(0)
    for _ in range(200):
        x, y = rng.uniform(-2.9, 0.9), rng.uniform(-0.9, 3.9)
        margin = min(y, x + sqrt(float(value) * abs(y)))
        assert abs(margin) < 0.1 or is_shaded(x, y) == (margin > 0)


def test_a_value_on_the_boundary_is_decided_exactly():
    assert shading(PAIR.plot(b=0))(1, 1)
    assert not shading(copositivity_conditions([[a, c], [c, b]], strict=True).plot(b=0))(1, 1)


def test_ranges_and_options(tmp_path):
    picture = PAIR.plot((c, 0, 10**6), a=1, ymax=5, title="Stable", figsize=3, dpi=50)
    assert picture.get_minmax_data() == {"xmin": 0, "xmax": 10**6, "ymin": -2, "ymax": 5}
    assert picture._extra_kwds["axes_labels"] == ["$c$", "$b$"]
    picture.save(str(tmp_path / "region.png"))
    assert imread(tmp_path / "region.png").shape[1] < 200


@pytest.mark.parametrize(
    ("ranges", "keywords", "message"),
    [
        ([], {}, "but has a, b, c"),
        ([], {"a": 1, "b": 1}, "but has c"),
        ([(a, 1, 1)], {"b": 1}, "range of a is empty"),
        ([(a, 0, 1)], {"a": 1}, "a is given twice"),
        ([(0, 1)], {"b": 1}, "must be a triple"),
        ([], {"b": 1, "colour": "red"}, "'colour' is not an option"),
    ],
)
def test_bad_arguments(ranges, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        PAIR.plot(*ranges, **keywords)
