import random

import pytest
from matplotlib.path import Path

from sage_cpfactor._sage import AA
from sage_cpfactor.farey import plot_walk
from sage_cpfactor.plotting import BLUE, RED


def polygons(picture, colour):
    shapes = [item for item in picture if "Polygon" in repr(item) and item.options()["rgbcolor"] == colour]
    return [Path(list(zip(item.xdata, item.ydata))) for item in shapes]


def stars(picture):
    return [(item.xdata[0], item.ydata[0]) for item in picture if item.options().get("marker") == "*"]


def words(picture):
    return " ".join(item.string for item in picture if hasattr(item, "string"))


def holds(polygon, point):
    """Up to rounding, and whichever way round the polygon runs."""
    return any(polygon.contains_point(point, radius=radius) for radius in (1e-9, -1e-9))


def test_the_star_is_in_the_last_triangle_or_beyond_the_witness():
    rng, verdicts = random.Random(0), set()
    for _ in range(40):
        a, c = rng.randint(10, 30), rng.randint(10, 30)
        b = int((a * c) ** 0.5) + rng.randint(-2, 2)
        picture, is_inside = plot_walk([[a, b], [b, c]], depth=0), a * c >= b * b
        assert stars(picture)[0] == pytest.approx(((a - c) / (a + c), b / (a + c)))
        assert not polygons(picture, RED if is_inside else BLUE)
        for star in stars(picture):
            assert any(holds(polygon, star) for polygon in polygons(picture, BLUE if is_inside else RED))
        verdicts.add(is_inside)
    assert verdicts == {True, False}


@pytest.mark.parametrize("a, b, c", [(-1, 0, -1), (1, 0, -1), (-1, -9, -1), (1, -9, 1), (-5, 1, 6), (1, 10**400, 1)])
def test_the_witness_of_a_far_matrix_is_drawn_clear_of_the_cone(a, b, c):
    picture = plot_walk([[a, b], [b, c]])
    assert not stars(picture) and ("no point" in words(picture)) == (a + c <= 0)
    region = polygons(picture, RED)[0]
    assert not any(region.contains_point((x, 0.29)) for x in (-0.8, 0, 0.8))


def test_an_endless_walk_is_said_to_go_on():
    root = AA(2).sqrt()
    assert "After 12 steps, the walk has not ended" in words(plot_walk([[2, root], [root, 1]], steps=12))
    assert "After 2 steps, A lies in" in words(plot_walk([[4, 6], [6, 9]], steps=2))


def test_another_order_is_refused():
    with pytest.raises(ValueError, match="order 2, not 1"):
        plot_walk([[1]])
