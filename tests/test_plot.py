import matplotlib.pyplot as plt
import numpy as np
import pytest

import digiconvex as dc

from . import samples
from .samples import rows

NOT_CONVEX = [(0, 0), (2, 0), (0, 1)]


@pytest.fixture(autouse=True)
def _render_and_close():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def drawn(ax):
    return {item.get_label(): sorted(rows(item.get_offsets())) for item in ax.collections}


def legend(ax):
    return {text.get_text() for text in ax.get_legend().get_texts()}


def test_points_are_drawn_where_they_are():
    ax = dc.check(NOT_CONVEX).plot()
    assert drawn(ax) == {"set": sorted(NOT_CONVEX), "missing": [(1, 0)]}
    assert set(rows(ax.lines[0].get_xydata())) == set(NOT_CONVEX)
    assert (ax.get_title(), ax.yaxis_inverted()) == ("not digital convex", False)


def test_masks_are_drawn_as_images():
    given = plt.subplots()[1]
    assert dc.check(np.array([[0, 0, 0], [1, 0, 1]]) > 0).plot(given) is given
    assert drawn(given)["missing"] == [(1, 1)]
    assert drawn(given)["set"] == [(0, 1), (2, 1)]
    assert given.yaxis_inverted()


def test_far_points_keep_their_spacing():
    ax = dc.check(np.array(NOT_CONVEX, object) + 10**30).plot()
    assert drawn(ax)["set"] == sorted(NOT_CONVEX)
    assert str(10**30) in ax.get_xlabel()


def test_a_large_set_becomes_an_image_and_its_one_hole_still_shows():
    mask = samples.ball(200, 2)
    mask[100, 150] = False
    ax = dc.check(mask).plot()
    assert (len(ax.images), drawn(ax)["missing"]) == (1, [(150, 100)])


@pytest.mark.parametrize(
    "points",
    [
        [(0,), (5,)],
        np.array(NOT_CONVEX) * 10**15,
        [(0, 0, 0), (2, 2, 2)],
        3 * np.eye(4, 3, dtype=int),
        samples.ball(14, 3) & ~np.pad(samples.ball(2, 3), 12),
    ],
)
def test_other_shapes_show_all_three_parts(points):
    assert {label.split()[0] for label in legend(dc.check(points).plot())} == {
        "set",
        "hull",
        "missing",
    }


def test_the_empty_set_and_refusals():
    assert dc.check([]).plot().get_title() == "digital convex"
    with pytest.raises(ValueError, match="1 to 3 dimensions"):
        dc.check([(2, 3, 4, 5)]).plot()
    with pytest.raises(ValueError, match="projection='3d'"):
        dc.check([(2, 3, 4)]).plot(plt.subplots()[1])
    with pytest.raises(ValueError, match="no step"):
        dc.plot.quickhull_steps([(0, 0)])


def test_quickhull_steps():
    disc = np.argwhere(samples.ball(17, 2))
    for step, ax in zip(dc.quickhull_steps(disc), dc.plot.quickhull_steps(disc), strict=True):
        assert drawn(ax).get("kept", []) == rows(step.kept)


def test_surrounding_set():
    assert drawn(dc.plot.surrounding_set(NOT_CONVEX))["S′"] == rows(dc.surrounding_set(NOT_CONVEX))


def test_experiments():
    result = dc.experiment.sweep(
        dc.random.subset, "density", [0.2, 0.9], 200, params={"shape": (4, 4)}
    )
    assert result.plot().lines[0].get_ydata().tolist() == result.table()["fraction"].tolist()
    for one in (result.results[0], dc.experiment.Result({0: 1, 10**30: 3}, 0.95, 0)):
        assert sum(bar.get_height() for bar in one.plot().patches) == pytest.approx(1)


def segments(line):
    return {tuple(sorted(rows(ends[:2]))) for ends in line.get_xydata().reshape(-1, 3, 2)}


def test_regions_show_outlines_hulls_and_the_missing_cells_on_a_neighbour():
    ax = dc.plot.regions([[1, 2, 1], [1, 1, 1]], spacing=(10, 2))
    fill, missing = ax.images
    assert fill.get_array().tolist() == pytest.approx(np.array([[5, 6, 5], [5, 5, 5]]) / 6)
    assert np.argwhere(missing.get_array()[..., 3]).tolist() == [[0, 1]]
    assert list(fill.get_extent()) == [-1, 5, 15, -5]
    outlines, hulls = map(segments, ax.lines)
    assert {((1, 5), (3, 5)), ((1, -5), (1, 5)), ((-1, 15), (5, 15))} < outlines
    assert {((0, 0), (4, 0)), ((4, 0), (4, 10)), ((2, 0), (2, 0))} < hulls


@pytest.mark.parametrize(("column", "shown"), [("feret_max", [1, 2]), ([8, 9], [8, 9])])
def test_regions_by_any_column_over_a_picture(column, shown):
    labels, picture = [[1, 1, 0], [7, 0, 7]], np.arange(18).reshape(2, 3, 3)
    ax = dc.plot.regions(labels, column=column, cmap="magma", vmin=0, vmax=10, image=picture)
    under, fill, _ = ax.images
    assert np.array_equal(under.get_array(), picture)
    assert fill.get_array()[:, 0].tolist() == shown
    assert (fill.get_cmap().name, fill.get_clim()) == ("magma", (0, 10))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"column": "area"}, "no column 'area'.*concavity_depth"),
        ({"column": [1, 2]}, "each of the 1 regions"),
        ({"image": np.zeros((3, 2))}, "the labels' shape"),
    ],
)
def test_bad_options_for_regions(options, words):
    with pytest.raises(ValueError, match=words):
        dc.plot.regions([[1, 1, 1], [1, 0, 1]], **options)


@pytest.mark.parametrize("layout", [None, "constrained", "compressed", "tight"])
def test_the_colour_bar_stays_off_the_title(layout):
    figure, axes = plt.subplots(1, 2, figsize=(7, 3.5), layout=layout)
    labels = np.arange(125 * 16).reshape(40, 50) // 16
    bars = [dc.plot.regions(labels, ax).images[0].colorbar.ax for ax in axes]
    figure.canvas.draw()
    left, right = (ax.title.get_window_extent() for ax in axes)
    assert not left.overlaps(right)
    assert not any(bar.get_tightbbox().overlaps(title) for bar in bars for title in (left, right))


def test_a_large_label_image_is_thinned():
    labels = np.zeros((3000, 1000), np.uint8)
    labels[::999, ::999] = 1
    ax = dc.plot.regions(labels)
    assert ax.images[0].get_array().shape == (1000, 1000)
    assert ax.get_ylim() == (2999.5, -0.5)


@pytest.mark.parametrize(("view", "hidden"), [((30, 30), (0, 0, 0)), ((-30, 210), (5, 5, 5))])
def test_a_solid_shows_only_the_edges_in_front(view, hidden):
    ax = dc.check(np.ones((6, 6, 6), bool)).plot()
    ax.view_init(*view)
    ax.figure.canvas.draw()
    edges = next(item for item in ax.collections if item.get_label() == "hull")._segments3d
    assert len(edges) == 9
    assert hidden not in rows(np.reshape(edges, (-1, 3)))


@pytest.mark.parametrize("shape", [(6, 6, 6), (4, 30, 9), (300, 200, 100)])
def test_the_labels_of_a_solid_mask_are_whole(shape):
    ax = dc.check(np.ones(shape, bool)).plot()
    ax.figure.canvas.draw()
    labels = [axis.label for axis in (ax.xaxis, ax.yaxis, ax.zaxis)]
    assert [label.get_text() for label in labels] == ["plane", "row", "column"]
    for item in (*labels, ax.get_legend()):
        assert all(ax.figure.bbox.contains(*point) for point in item.get_window_extent().corners())


def test_no_regions_over_a_picture_of_16_bits():
    picture = np.full((3, 3, 3), 40_000, np.uint16)
    picture[0] = 10_000
    ax = dc.plot.regions(np.zeros((3, 3), int), image=picture)
    assert ax.images[0].get_array()[:2, 0, 0].tolist() == [0.25, 1]


@pytest.mark.parametrize(
    ("options", "limits"),
    [({}, (0.9, 1)), ({"vmax": 0.5}, (0.45, 0.5)), ({"column": "volume", "vmin": 10}, (10, 11))],
)
def test_colour_limits_are_kept(options, limits):
    assert dc.plot.regions([[1, 1, 2]], **options).images[0].get_clim() == pytest.approx(limits)


def test_the_cubes_of_a_thin_stack_stay_in_its_box(monkeypatch):
    from digiconvex.plot import _solids

    extents, cubes = [], _solids.cubes

    def watched(cells, low, steps, *others, **style):
        extents.append((steps * cells.shape).tolist())
        return cubes(cells, low, steps, *others, **style)

    monkeypatch.setattr(_solids, "cubes", watched)
    dc.check(np.ones((3, 300, 120), bool)).plot()
    assert extents == [[3, 300, 120]]
