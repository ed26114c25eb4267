from functools import partial
from itertools import combinations

import pytest
from matplotlib.image import imread

from sage_cpfactor import (
    CopPerfectMatrix,
    NeighbourWalker,
    SeparatingWitness,
    cp_factorization,
    examples,
    neighbour_graph,
)
from sage_cpfactor._sage import AA, QQ
from sage_cpfactor.farey import FareyPath, plot_tessellation, plot_walk


def labels(picture):
    return {item.string: (item.x, item.y) for item in picture if hasattr(item, "string")}


def test_figure_one_has_the_papers_labels_and_coordinates():
    picture = plot_tessellation(2)
    assert set(labels(picture)) == {"0,1", "1,3", "1,2", "2,3", "1,1", "3,2", "2,1", "3,1", "1,0"}
    corners = {point for item in picture if hasattr(item, "xdata") for point in zip(item.xdata, item.ydata)}
    assert {(0, 0.5), (0.6, 0.4), (-0.8, 0.3), (1, 0), (-1, 0)} <= corners and picture.aspect_ratio() == 1


@pytest.mark.parametrize(
    "make",
    [
        lambda: plot_tessellation(10**6),
        lambda: FareyPath(AA(2).sqrt()).plot(10),
        lambda: FareyPath(AA(2).sqrt()).plot(200, zoom=195),
        lambda: FareyPath(QQ(0)).plot(),
        lambda: plot_tessellation(5, figsize=(4, 3)),
        lambda: plot_walk([[106, 149], [149, 210]]),
        lambda: plot_walk([[5, 0], [0, -1]], figsize=(6, 4)),
    ],
)
def test_no_two_labels_overlap(make):
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    picture = make()
    figure = picture.matplotlib(figsize=picture._extra_kwds["figsize"], axes_pad=0)
    figure.tight_layout()
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
    assert len(boxes) > 3 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_a_zoom_labels_the_deep_vectors():
    assert {"99,70", "58,41", "41,29"} <= set(labels(FareyPath(AA(2).sqrt()).plot(14, zoom=10)))
    with pytest.raises(ValueError, match="zoom"):
        FareyPath(QQ(2)).plot(6, zoom=3)


def test_walks_and_graphs_draw_their_data(tmp_path):
    walker, graph = NeighbourWalker(examples.not_cp()), neighbour_graph(CopPerfectMatrix.initial(3), 2)
    walker.run()
    assert list(walker.plot()[0][0].ydata[:-1]) == pytest.approx([float(step.value) for step in walker.steps()])
    assert sum(len(item.xdata) for item in graph.plot() if "Point" in repr(item)) == len(graph) + 1  # the ring
    for k, picture in enumerate([walker.plot(), graph.plot(), NeighbourWalker([[1]]).plot()]):
        picture.save(str(tmp_path / f"{k}.png"))
        assert (tmp_path / f"{k}.png").read_bytes().startswith(b"\x89PNG")


def test_a_walk_has_round_ticks():
    walker = NeighbourWalker([[63**2, 63], [63, 1]])
    walker.run()
    assert [part._extra_kwds["ticks"][0] for part in walker.plot()] == [[0, 10, 20, 30, 40, 50, 60]] * 2


def test_a_graph_marks_its_start():
    picture = neighbour_graph(CopPerfectMatrix.initial(3), 1).plot()
    (ring,) = [item for item in picture if item.options().get("legend_label") == "start"]
    assert (list(ring.xdata), list(ring.ydata)) == ([0], [0])


PLOTS = {
    "factorization": lambda: cp_factorization(examples.circulant()).plot,
    "witness": lambda: SeparatingWitness(examples.not_cp(), examples.not_cp_witness()).plot,
    "walk": lambda: NeighbourWalker(examples.not_cp()).plot,
    "graph": lambda: neighbour_graph(CopPerfectMatrix.initial(2), 1).plot,
    "path": lambda: FareyPath("7/5").plot,
    "half plane": lambda: partial(FareyPath("7/5").plot, view="half_plane"),
    "walk of order 2": lambda: partial(plot_walk, [[1, 2], [2, 1]]),
    "tessellation": lambda: plot_tessellation,
}


@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_takes_sages_options_and_no_others(name, tmp_path):
    plot, path = PLOTS[name](), str(tmp_path / "picture.png")
    plot(figsize=(7, 5), dpi=40, fig_tight=False, legend_loc="upper left").save(path)
    assert imread(path).shape[:2] == (200, 280)
    with pytest.raises(TypeError, match="'figsze' is not an option"):
        plot(figsze=3)


def test_a_legend_goes_where_it_is_asked_to():
    assert PLOTS["graph"]()(legend_loc="upper left").set_legend_options()["loc"] == "upper left"
