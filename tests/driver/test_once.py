"""A report reads its set once and builds at most one hull, whatever is asked, in any order."""

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._hull import build_kernels, planar_kernels, polyhedra
from digiconvex._runtime.kernel import Kernel

from .. import samples
from ..probes import calls_in

QUESTIONS = [
    lambda report: report.witness,
    lambda report: report.n_points,
    lambda report: report.solidity,
    lambda report: report.hull.vertices,
    lambda report: report.hull.inequalities,
    lambda report: report.hull.equations,
    lambda report: report.hull.affine_dimension,
    lambda report: report.hull.volume,
    lambda report: report.hull.contains(np.full((1, report.dimension), 2)),
]


def without_a_row(mask):
    mask = mask.copy()
    mask[tuple(side // 2 for side in mask.shape[:-1])] = False
    return mask


def cloud(size, dimension, side):
    return np.random.default_rng(0).integers(0, side, (size, dimension))


# Each set, and the dimension of its hull
SETS = {
    "disc": (samples.ball(4, 2), 2),
    "ball": (samples.ball(2, 3), 3),
    "its points": (np.argwhere(samples.ball(2, 3)), 3),
    "with a tunnel": (without_a_row(samples.ball(2, 3)), 3),
    "sheared": (np.argwhere(samples.ball(2, 3)) @ [[1, 99, 0], [0, 1, 99], [0, 0, 1]], 3),
    "flat": (np.argwhere(samples.ball(2, 2)) @ [[1, 1, 2], [0, 1, 3]], 2),
    "too many rows": (cloud(4, 3, 10**6), 3),
    "too wide": (cloud(7, 3, 99).astype(object) << 70, 3),
    "4D": (cloud(7, 4, 9), 4),
    "too many for the fused kernel": (np.tile(cloud(7, 4, 9), (10, 1)), 4),
}


@pytest.fixture
def hulls_built(monkeypatch, interpreted):
    """List the dimension of each hull that is begun. Interpreted, no kernel can hide one."""
    dimensions = []

    def spy_on(owner, name, dimension_of):
        function = getattr(owner, name)

        def spy(*arguments):
            dimensions.append(dimension_of(*arguments))
            return function(*arguments)

        monkeypatch.setattr(owner, name, spy)

    assert type(planar_kernels.planar_hulls) is Kernel
    spy_on(planar_kernels.planar_hulls, "source", lambda table, offsets, dimension: dimension)
    spy_on(build_kernels.small_hull, "source", lambda points, offsets: points.shape[1])
    spy_on(polyhedra, "_build", lambda table, *_: table.shape[1])
    return dimensions


@pytest.mark.parametrize("method", ["auto", "rows"])
@pytest.mark.parametrize("name", SETS)
def test_one_reading_and_one_hull(name, method, hulls_built):
    source, dimension = SETS[name]
    if method == "rows" and name in ("too many rows", "too wide"):
        method = "barvinok" if name == "too many rows" else "auto"
    rng = np.random.default_rng(0)
    for _ in range(1 if name.startswith("too") else 3):

        def ask_all():
            report = dc.check(source, method=method)
            for i in rng.permutation(len(QUESTIONS)):
                QUESTIONS[i](report)

        hulls_built.clear()
        calls = calls_in(ask_all)
        assert calls["mask_runs"] + calls["point_runs"] == 1
        # Rows also take the hulls of the projections, which have fewer dimensions.
        assert [own for own in hulls_built if own >= dimension] == [dimension]


@pytest.mark.parametrize(("own", "outer"), [(1, 2), (1, 3), (2, 3), (3, 5)])
def test_a_flat_hull_has_the_same_planes_whatever_came_before(own, outer):
    rng = np.random.default_rng(outer)
    for _ in range(30):
        points = rng.integers(-2, 3, (own + 3, own)) @ rng.integers(-2, 3, (own, outer)) + 2
        fresh = dc.convex_hull(points)
        expected = fresh.inequalities.tolist(), fresh.equations.tolist()
        assert dc.convex_hull_batch([points]).inequalities.points.tolist() == expected[0]
        for first in QUESTIONS:
            first(report := dc.check(points))
            assert (report.hull.inequalities.tolist(), report.hull.equations.tolist()) == expected


def test_the_columns_of_a_table_share_their_hulls(hulls_built):
    masks = np.stack([samples.ball(2, 3)] * 2)
    dc.describe_batch(masks)
    assert hulls_built.count(3) == 1
    dc.describe_regions(masks[0])
    assert hulls_built.count(3) == 2


def test_progress_chooses_no_other_class():
    hulls = [dc.convex_hull([(0, 0), (4, 2)], progress=shown) for shown in (None, False, True)]
    assert {type(hull) for hull in hulls} == {dc.Hull}
