from itertools import combinations
from math import dist

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.patches import Circle, Polygon

from sage_cpfactor._sage import AA, QQ
from sage_cpfactor.farey import FareyPath
from sage_cpfactor.plotting import BLUE, ORANGE

ROOT_TWO, GOLDEN = AA(2).sqrt(), (1 + AA(5).sqrt()) / 2


def panels(path, steps, **options):
    picture = path.plot(steps, view="half_plane", **options)
    return picture.matplotlib(figsize=picture._extra_kwds["figsize"]).axes[0].child_axes


def numbers(axes):
    return [text for text in axes.texts if text.get_text().isdigit()]


@pytest.mark.parametrize("alpha", [ROOT_TWO, GOLDEN, QQ("355/113"), QQ(50), QQ("1/50")])
def test_ten_steps_are_numbered_apart_in_triangles_with_the_colours_of_their_turns(alpha):
    path, seen = FareyPath(alpha), []
    for axes in panels(path, 10):
        triangles = [patch for patch in axes.patches if isinstance(patch, Polygon)]
        for text in numbers(axes):
            (holder,) = [patch for patch in triangles if patch.get_path().contains_point(text.get_position())]
            seen.append((int(text.get_text()), to_hex(holder.get_facecolor())))
        renderer = FigureCanvasAgg(axes.figure).get_renderer()
        assert not any(a.overlaps(b) for a, b in combinations([t.get_window_extent(renderer) for t in axes.texts], 2))
    assert seen[1:] == [(k, {"L": BLUE, "R": ORANGE}[turn]) for k, turn in enumerate(path.turns(10), 1)]


def test_the_ford_circles_of_a_triangle_touch_each_other_and_the_line():
    (axes,) = panels(FareyPath(ROOT_TWO), 150, zoom=150, depth=0)
    circles = [patch for patch in axes.patches if isinstance(patch, Circle)]
    assert len(circles) == 3 and all(circle.center[1] == circle.radius for circle in circles)
    for a, b in combinations(circles, 2):
        assert dist(a.center, b.center) == pytest.approx(a.radius + b.radius)


def test_too_many_steps_are_refused_with_advice():
    assert FareyPath(GOLDEN).plot(20, view="half_plane")  # whose triangles shrink the fastest
    with pytest.raises(ValueError, match="zoom="):
        FareyPath(GOLDEN).plot(100, view="half_plane")
    with pytest.raises(ValueError, match="view must be one of 'ellipse', 'half_plane'"):
        FareyPath(GOLDEN).plot(view="disc")
