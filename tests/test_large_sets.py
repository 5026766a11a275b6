"""The linear-time paths, on filled shapes whose answers follow from how they are made."""

import re
import tracemalloc

import numba
import numpy as np
import pytest

import digiconvex as dc
from digiconvex._plane import quickhull_kernels as kernels

from . import oracle, samples
from .samples import rows


def layouts(rng, points):
    yield points
    yield np.asfortranarray(points)
    yield points.astype(np.int32)
    yield np.repeat(points, 2, axis=1)[:, ::2]
    yield points[::-1]
    yield np.repeat(points, 2, axis=0)
    yield samples.jumbled(rng, points)
    yield np.asfortranarray(samples.jumbled(rng, points))
    yield np.vstack([points[len(points) // 2 :], points[: len(points) // 2]])


def ellipsoid(rng, radius, dimension):
    grid = np.argwhere(np.ones((2 * radius + 1,) * dimension, bool)) - radius
    form = 3 * np.eye(dimension, dtype=int) + np.triu(rng.integers(-1, 2, (dimension,) * 2), 1)
    return grid[((grid @ form + rng.integers(0, 3, dimension)) ** 2).sum(axis=1) <= 6 * radius**2]


def without_middle(points):
    index = int(abs(points - points.mean(axis=0)).sum(axis=1).argmin())
    return np.delete(points, index, axis=0), points[index]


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


@pytest.mark.parametrize("size", [1, 10**3, *samples.BOUNDARIES[::3], 10**25])
@pytest.mark.parametrize(("radius", "dimension", "extra"), [(34, 2, 0), (34, 2, 2), (9, 3, 0)])
def test_shears_and_shifts_across_integer_widths(radius, dimension, extra, size):
    rng = np.random.default_rng(size % 1000)
    filled = ellipsoid(rng, radius, dimension)
    holed, hole = without_middle(filled)
    for scale, shift in ((size, 0), (1, size), (size // radius + 1, size)):
        move = samples.embedding(rng, dimension, extra, scale, shift)
        assert dc.is_digital_convex(samples.jumbled(rng, move(filled)))
        assert rows(dc.missing_points(samples.jumbled(rng, move(holed)))) == rows(move(hole))
        if dimension + extra == 2:
            assert dc.is_digital_convex(samples.jumbled(rng, move(filled)), method="quickhull")
            assert not dc.is_digital_convex(samples.jumbled(rng, move(holed)), method="quickhull")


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


def test_one_outlier_that_a_sample_misses():
    rng = np.random.default_rng(0)
    flat = np.column_stack([ellipsoid(rng, 40, 2)] * 2)[:, :3]
    for height in (1, 2, 2**62):
        points = samples.jumbled(rng, flat)
        points[1] = (0, 0, height)
        points = np.vstack([points, flat])
        assert dc.convex_hull(points).affine_dimension == 3
        assert dc.is_digital_convex(points) == (height == 1)


@pytest.mark.parametrize("dimension", [2, 3, 4])
@pytest.mark.parametrize("scale", [2**16, 2**32, 10**25])
def test_wide_clouds_have_the_hull_of_their_small_copies(dimension, scale):
    rng = np.random.default_rng(dimension)
    cloud = rng.normal(0, 1000, (3000, dimension)).astype(int)
    expected = dc.convex_hull(cloud).vertices.astype(object) * scale
    assert np.array_equal(dc.convex_hull(cloud.astype(object) * scale).vertices, expected)


def test_thinning_keeps_vertices_that_stick_out_by_less_than_a_cell():
    rng, side = np.random.default_rng(0), 2**40
    inner = rng.integers(1, side, (2000, 3))
    corners = side * np.argwhere(np.ones((2, 2, 2)))
    bumps = np.array([(side // 2, side // 3, -1), (side + 1, side // 5, side // 7)])
    points = np.vstack([np.repeat(corners, 300, axis=0), inner, bumps])
    assert rows(dc.convex_hull(points).vertices) == sorted(rows(corners) + rows(bumps))


def test_a_parabola_has_every_point_as_a_vertex():
    steps = np.arange(5000)
    points = np.column_stack([steps, steps * steps])
    report = dc.check(samples.jumbled(np.random.default_rng(0), points))
    assert np.array_equal(report.hull.vertices, points)
    assert report.n_lattice_points == sum(x * 4999 - x * x + 1 for x in range(5000))


def test_every_step_on_a_convex_set_keeps_at_most_half():
    rng, steps = np.random.default_rng(0), 0
    for trial in range(150):
        corners = rng.integers(0, rng.integers(2, 40), (rng.integers(1, 25), 2))
        move = samples.embedding(rng, 2, 0, 10 ** (trial % 4 * trial % 13))
        points = samples.jumbled(rng, move(dc.lattice_points(corners)))
        history = dc.quickhull_steps(points)
        for step in history:
            assert 2 * len(step.kept) <= len(step.remaining)
            assert set(rows(step.kept)) <= set(rows(step.remaining))
        if history:
            assert not len(history[-1].kept)
            assert sorted(rows(history[-1].vertices)) == oracle.Hull(move(corners)).vertices()
        assert dc.is_digital_convex(points, method="quickhull")
        steps += len(history)
    assert steps > 150


def test_a_step_that_keeps_over_half_is_the_last():
    *earlier, last = dc.quickhull_steps([(x, x * x) for x in range(200)])
    assert 2 * len(last.kept) > len(last.remaining)
    assert all(2 * len(step.kept) <= len(step.remaining) for step in earlier)


def test_repeats_that_stall_quickhull_do_not_fool_it():
    disc = np.argwhere(samples.ball(30, 2))
    late = dc.quickhull_steps(disc)[-1].remaining
    crowd = np.repeat(late, 2000, axis=0)
    assert dc.is_digital_convex(np.vstack([disc, crowd]), method="quickhull")
    assert not dc.is_digital_convex(np.vstack([without_middle(disc)[0], crowd]), method="quickhull")


@pytest.mark.compiled
def test_the_farthest_point_search_is_vectorised():
    search = numba.njit(lambda x, y, dx, dy: kernels._top_blocks(x, y, (0, 0), (dx, dy)))
    assert search(np.arange(9, dtype=np.int32), np.zeros(9, np.int32), 1, 2)[0] == 16
    if "+avx2" not in search.targetctx.codegen().magic_tuple()[2]:
        pytest.skip("this test reads x86 assembly")
    assembly = search.inspect_asm(search.signatures[0])
    assert re.search(r"vpmuldq\s.*[yz]mm", assembly)
    assert re.search(r"(vpmaxsq|vpcmpgtq)\s.*[yz]mm", assembly)


def peak_share(call, points):
    call(points)
    tracemalloc.start()
    call(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / points.nbytes


@pytest.mark.compiled
def test_extra_memory():
    rng = np.random.default_rng(0)
    disc = np.argwhere(samples.ball(500, 2))
    assert peak_share(dc.is_digital_convex, disc) < 0.05
    shuffled = rng.permutation(disc)
    sheared = shuffled @ np.array([[10**6 + 1, 10**6], [10**12 + 10**6 + 1, 10**12 + 1]])
    strip = np.argwhere(np.ones((len(disc) // 2, 2), bool))
    scattered = [
        shuffled << 32,
        5 * shuffled,
        shuffled * (1, 2),
        rng.integers(0, 2**40, disc.shape),
    ]
    for points in (shuffled, sheared, strip, strip[::2].copy(), *scattered):
        for method in ("auto", "quickhull"):
            assert peak_share(lambda p, m=method: dc.is_digital_convex(p, method=m), points) < 1.25


@pytest.mark.compiled
def test_axes_of_length_1_take_no_memory():
    mask = samples.ball(400, 2)
    plain = peak_share(dc.is_digital_convex, mask)
    assert peak_share(dc.is_digital_convex, mask[:, :, None, None, None]) < 1.2 * plain


@pytest.mark.parametrize("outlier", [(-(2**63),) * 2, (2**63 - 1, -(2**63)), (2**62, 2**62 + 1)])
def test_one_far_outlier_in_the_plane(outlier):
    disc = np.argwhere(samples.ball(25, 2))
    points = np.vstack([disc, [outlier]])
    naive = oracle.Hull([*rows(dc.convex_hull(disc).vertices), outlier])
    assert sorted(rows(dc.convex_hull(points).vertices)) == naive.vertices()
    assert not dc.is_digital_convex(points)
    assert not dc.is_digital_convex(points, method="quickhull")


def test_a_curve_across_all_of_int64():
    points = [(x * 2**57 + 1, x * x * 2**52 - 2**63) for x in range(-63, 64)]
    points = np.array(points)
    shuffled = samples.jumbled(np.random.default_rng(0), points)
    assert rows(dc.convex_hull(shuffled).vertices) == rows(points)
