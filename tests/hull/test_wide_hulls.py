import random
from collections import Counter
from math import prod

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import digiconvex as dc
from digiconvex._runtime.kernel import Kernel

from .. import oracle, samples
from ..samples import rows


@pytest.mark.parametrize("dimension", [2, 3, 4])
@pytest.mark.parametrize("scale", [2**16, 2**32, 10**25])
def test_wide_clouds_have_the_hull_of_their_small_copies(dimension, scale):
    rng = np.random.default_rng(dimension)
    cloud = rng.normal(0, 1000, (3000, dimension)).astype(int)
    expected = dc.convex_hull(cloud).vertices.astype(object) * scale
    assert np.array_equal(dc.convex_hull(cloud.astype(object) * scale).vertices, expected)


def test_vertices_that_stick_out_by_one():
    rng, side = np.random.default_rng(0), 2**40
    inner = rng.integers(1, side, (2000, 3))
    corners = side * np.argwhere(np.ones((2, 2, 2)))
    bumps = np.array([(side // 2, side // 3, -1), (side + 1, side // 5, side // 7)])
    points = np.vstack([np.repeat(corners, 300, axis=0), inner, bumps])
    assert rows(dc.convex_hull(points).vertices) == sorted(rows(corners) + rows(bumps))


def nearly_coplanar(rng, dimension, bits):
    """Return a sheared grid's points, full of exact ties, some of them moved by one."""
    grid = rng.integers(0, 3, (dimension + 5, dimension)).astype(object)
    axes = rng.integers(-1000, 1000, (dimension, dimension)).astype(object) * 2**bits // 4000
    nudges = rng.integers(-1, 2, grid.shape) * (rng.random((len(grid), 1)) < 0.3)
    return grid @ (axes + rng.integers(-3, 4, axes.shape)) + nudges


# Each side of where planes stop being small, of each limb, and of where floats are scaled.
WIDTHS = [4, 7, 9, 12, 15, 16, 17, 25, 26, 27, 31, 52, 53, 54, 60, 62, 63, 64, 99, 101, 130, 1100]


@pytest.mark.parametrize(("dimension", "step"), [(2, 1), (3, 1), (4, 1), (5, 2), (6, 4), (8, 11)])
def test_coplanar_and_nearly_coplanar_points_at_every_width(dimension, step):
    rng = np.random.default_rng(dimension)
    for bits in WIDTHS[dimension % step :: step]:
        points = nearly_coplanar(rng, dimension, bits)[: dimension + (5 if dimension < 6 else 3)]
        naive, hull = oracle.Hull(points), dc.convex_hull(points)
        assert sorted(rows(hull.vertices)) == naive.vertices(), bits
        assert naive.equations or set(rows(hull.inequalities)) == naive.facets, bits
        pairs = rng.integers(0, len(points), (2, 30))
        queries = (points[pairs[0]] + points[pairs[1]]) // 2 + rng.integers(0, 2, (30, 1))
        expected = [naive.contains(query) for query in rows(queries)]
        assert hull.contains(queries).tolist() == expected, bits
        assert dc.in_convex_hull(points, queries).tolist() == expected, bits


@pytest.mark.parametrize("dimension", [3, 4, 5, 7])
@pytest.mark.parametrize("bits", [0, 20, 58, 200])
def test_the_volume_of_a_sheared_box_with_points_on_its_faces(dimension, bits):
    rng = np.random.default_rng(dimension)
    cells = np.vstack(
        [3 * np.argwhere(np.ones((2,) * dimension)), rng.integers(0, 4, (99, dimension))]
    )
    sides = [2**bits + axis for axis in range(dimension)]
    points = samples.embedding(rng, dimension, 0, 9)(cells.astype(object) * sides)
    hull = dc.convex_hull(points)
    assert (len(hull.vertices), hull.volume) == (2**dimension, 3**dimension * prod(sides))


@pytest.mark.compiled
@pytest.mark.parametrize(("dimension", "size"), [(3, 50_000), (4, 70_000), (4, 999), (6, 99)])
@pytest.mark.parametrize("reach", [30, 10**6])
def test_clouds_against_qhull(dimension, size, reach):
    points = np.rint(np.random.default_rng(0).normal(0, reach, (size, dimension))).astype(int)
    hull, peer = dc.convex_hull(points), ConvexHull(points)
    assert float(hull.volume) == pytest.approx(peer.volume, rel=1e-9)
    assert set(rows(hull.vertices)) <= set(rows(points[peer.vertices]))
    assert hull.contains(points[peer.vertices]).all()


@pytest.mark.compiled
def test_no_int64_input_is_interpreted(monkeypatch):
    wants = Kernel._wants_interpreter

    def spy(kernel, arguments):
        assert not wants(kernel, arguments), kernel.source
        return False

    monkeypatch.setattr(Kernel, "_wants_interpreter", spy)
    rng = np.random.default_rng(0)
    for dimension in (3, 5, 8):
        points = rng.integers(-(2**63), 2**63, (dimension + 4, dimension))
        assert dc.convex_hull(points).contains(points).all()
        assert dc.in_convex_hull(points, points).all()
    tower = np.array([(x, y, z) for x in (0, 30) for y in (0, 40) for z in (-(2**63), 2**63 - 1)])
    assert dc.count_lattice_points(tower, method="rows") == 31 * 41 * 2**64


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("kernel", "question"), [("span_facets", "inequalities"), ("add_pyramids", "volume")]
)
def test_work_in_limbs_hands_back_to_hear_ctrl_c(kernel, question, monkeypatch):
    """A plane of these takes some 400,000 products, so a slice has room for about 50."""
    calls, call = Counter(), Kernel.__call__

    def counted(self, *arguments, **options):
        calls[self.source.__name__] += 1
        return call(self, *arguments, **options)

    monkeypatch.setattr(Kernel, "__call__", counted)
    generator = random.Random(0)
    points = np.array([[generator.getrandbits(260) for _ in range(8)] for _ in range(18)])
    hull = dc.convex_hull(points)
    getattr(hull, question)
    assert len(hull.inequalities) / 100 < calls[kernel] > 5


@pytest.mark.parametrize("side", [1, 5, 2**17, 2**21 - 1, 2**21, 2**22, 2**60, 2**61, 2**62])
@pytest.mark.parametrize("corner", [0, -(2**62)])
def test_a_small_solid_has_its_volume_on_each_side_of_a_word(side, corner):
    points = np.vstack([np.zeros(3, int), np.diag([side] * 3)]) + corner
    assert 6 * dc.convex_hull(points).volume == side**3
    assert dc.convex_hull(points[:3]).volume == 0
