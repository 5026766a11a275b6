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
