import numpy as np
import pytest

import digiconvex as dc

from .. import samples
from ..probes import peak_share
from ..samples import ellipsoid, layouts, rows, without_middle


@pytest.mark.parametrize(
    ("radius", "dimension"),
    [(3000, 1), (40, 2), (12, 3), (7, 4)]
    + [pytest.param(*size, marks=pytest.mark.compiled) for size in [(400, 2), (52, 3), (4, 5)]],
)
def test_every_layout(radius, dimension):
    rng = np.random.default_rng(radius)
    filled = ellipsoid(rng, radius, dimension)
    holed, hole = without_middle(filled)
    for points in layouts(rng, filled):
        before = points.copy()
        assert dc.is_digital_convex(points)
        assert dimension > 2 or dc.is_digital_convex(points, method="quickhull")
        assert np.array_equal(points, before)
    for points in layouts(rng, holed):
        report = dc.check(points)
        assert (report.convex, report.n_points, report.n_missing) == (False, len(holed), 1)
        assert report.witness == tuple(hole)
        assert dimension > 2 or not dc.is_digital_convex(points, method="quickhull")


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_dents_that_leave_no_gap_in_a_row(dimension):
    rng = np.random.default_rng(dimension)
    side = {2: 60, 3: 20, 4: 9}[dimension]
    for _ in range(5):
        mask = np.ones((side,) * dimension, bool)
        dent = (*rng.integers(1, side - 1, dimension - 1).tolist(), int(rng.choice([0, side - 1])))
        mask[dent] = False
        for form in (mask, np.argwhere(mask), samples.jumbled(rng, np.argwhere(mask))):
            assert dc.check(form).witness == dent


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_run_does_not_wrap_around_int64(dimension):
    ends = (np.arange(3000, dtype=np.uint64) + np.uint64(2**63 - 1500)).view(np.int64)
    points = np.column_stack([np.zeros((len(ends), dimension - 1), int), ends])
    assert dc.check(points).n_lattice_points == 2**64


@pytest.mark.parametrize("shape", [(3000, 1), (1500, 2), (400, 3, 2), (2, 400, 3)])
def test_long_boxes_are_read_along_their_length(shape):
    points = np.random.default_rng(0).permutation(np.argwhere(np.ones(shape, bool))) + 5
    holed, hole = without_middle(points)
    assert dc.is_digital_convex(points)
    assert rows(dc.lattice_points(holed)) == sorted(rows(points))
    assert rows(dc.missing_points(holed)) == [dc.check(holed).witness] == [tuple(hole)]


def test_a_planar_set_of_many_short_runs():
    points = np.argwhere(np.ones((100, 100), bool)) * (1, 2)
    report = dc.check(samples.jumbled(np.random.default_rng(0), points))
    assert (report.convex, report.n_points, report.n_missing) == (False, 10_000, 9900)
    assert report.witness[1] % 2 == 1
    assert rows(dc.missing_points(points)) == [(x, y + 1) for x, y in rows(points) if y < 198]


@pytest.mark.compiled
def test_extra_memory():
    rng = np.random.default_rng(0)
    disc = np.argwhere(samples.ball(500, 2))
    assert peak_share(dc.is_digital_convex, disc) < 0.05
    shuffled = rng.permutation(disc)
    sheared = shuffled @ np.array([[10**6 + 1, 10**6], [10**12 + 10**6 + 1, 10**12 + 1]])
    strip = np.argwhere(np.ones((len(disc) // 2, 2), bool))
    scattered = [shuffled << 32, rng.integers(0, 2**40, disc.shape)]
    for points in (shuffled, sheared, strip, strip[::2].copy(), *scattered):
        for method in ("auto", "quickhull"):
            assert peak_share(lambda p, m=method: dc.is_digital_convex(p, method=m), points) < 1.25
    for points in (5 * shuffled, shuffled * (1, 2)):  # dense, with a run for each point
        assert peak_share(dc.is_digital_convex, points) < 2.1


@pytest.mark.compiled
def test_axes_of_length_1_take_no_memory():
    mask = samples.ball(400, 2)
    plain = peak_share(dc.check, mask)
    assert peak_share(dc.check, mask[:, :, None, None, None]) < 1.2 * plain
