import zlib
from collections import Counter
from functools import partial
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import digiconvex as dc

from . import oracle

FILLED = {
    "ball": partial(dc.random.ball, 2.3),
    "ball in space": partial(dc.random.ball, 1.2, 3),
    "ellipsoid": partial(dc.random.ellipsoid, (3.5, 1.2)),
    "polytope": partial(dc.random.polytope, (6, 5), 4),
    "polytope in space": partial(dc.random.polytope, (3, 4, 3), 5),
}
GENERATORS = FILLED | {"subset": partial(dc.random.subset, (4, 3), 0.6)}


def sets_of(batch):
    return np.split(batch.points, batch.offsets[1:-1])


@pytest.mark.parametrize("name", FILLED)
def test_filled_shapes_are_convex(name):
    sets = sets_of(FILLED[name](size=12, rng=0))
    assert len(sets) == 12
    assert all(map(oracle.is_convex, sets))
    assert len({points.tobytes() for points in sets}) > 6


@pytest.mark.parametrize("name", GENERATORS)
def test_seeds_and_sizes(name):
    generate = GENERATORS[name]
    assert np.array_equal(generate(rng=5), generate(rng=np.random.default_rng(5)))
    assert np.array_equal(generate(rng=5), generate(size=1, rng=5).points)
    assert generate(rng=5).dtype == np.int64
    assert generate(size=0).offsets.tolist() == [0]


def test_mean_sizes_match_the_volumes():
    for batch, volume in [
        (dc.random.subset((5, 5), 0.8, size=60_000, rng=0), 20),
        (dc.random.ball(3, 3, size=500, rng=0), 36 * np.pi),
        (dc.random.ellipsoid((9, 2), size=500, rng=0), 18 * np.pi),
    ]:
        assert np.diff(batch.offsets).mean() == pytest.approx(volume, rel=0.01)


@pytest.mark.compiled
def test_a_polytope_with_too_many_facets_for_the_kernel():
    points = dc.random.polytope((3,) * 8, 40, rng=0)
    assert len(points) >= 40
    assert dc.is_digital_convex(points, method="lp")


@pytest.mark.parametrize("steps", [0, 8, 200])
def test_unimodular_maps(steps):
    (a, b), (c, d) = (
        dc.random.unimodular(2, steps, size=30, rng=0).astype(object).transpose(1, 2, 0)
    )
    assert set(abs(a * d - b * c)) == {1}
    batch = dc.random.subset((3, 3, 2), size=20, rng=0)
    sheared = dc.random.shear(batch, steps, rng=1)
    assert (abs(sheared.points).max() > 2**64) == (steps == 200)
    counts = [dc.count_lattice_points_batch(sets).tolist() for sets in (batch, sheared)]
    assert counts[0] == counts[1]


def test_removal():
    batch = dc.random.subset((2, 3), size=200, rng=0)
    for before, after in zip(
        sets_of(batch), sets_of(dc.random.remove(batch, 2, rng=0)), strict=True
    ):
        assert oracle.as_set(after) <= oracle.as_set(before)
        assert len(after) == max(len(before) - 2, 0)
    left = {dc.random.remove(np.ones((1, 3), bool), 2, rng=seed)[0, 1] for seed in range(30)}
    assert left == {0, 1, 2}


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: dc.random.subset((3, 3), 1.5), "between 0 and 1"),
        (lambda: dc.random.subset((3, 0)), "at least 1"),
        (lambda: dc.random.subset((10**6, 10**6)), "memory"),
        (lambda: dc.random.ball(-1), "not negative"),
        (lambda: dc.random.ball(1, 33), "at most 32"),
        (lambda: dc.random.ball(10**17, 1), "too long"),
        (lambda: dc.random.ball(10**6), "memory"),
        (lambda: dc.random.ellipsoid((1, 0)), "positive"),
        (lambda: dc.random.ellipsoid((1000, 1e-9)), "unequal"),
    ],
)
def test_refusals(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()


def test_a_seed_keeps_giving_the_same_sets():
    """Stored checkpoints resume only while it does."""
    batches = [generate(size=50, rng=0) for generate in GENERATORS.values()]
    batches += [dc.random.shear(batches[0], rng=0), dc.random.remove(batches[0], rng=0)]
    sums = [zlib.crc32(repr(batch.points.tolist()).encode()) for batch in batches]
    assert sums == [
        1144011214,
        281243260,
        4270026953,
        1012351582,
        3905631657,
        3969941457,
        3699241294,
        1181429180,
    ]


@pytest.mark.compiled
@pytest.mark.parametrize("radii", [(100, 1), (1000, 100), (30_000, 2), (300, 30, 3)])
def test_long_and_thin_ellipsoids(radii):
    batch = dc.random.ellipsoid(radii, size=3, rng=0)
    volume = np.pi * np.prod(radii) * (1 if len(radii) == 2 else 4 / 3)
    assert np.diff(batch.offsets).mean() == pytest.approx(volume, rel=0.05)
    assert dc.is_digital_convex_batch(batch).all()


@pytest.mark.parametrize(("radius", "dimension"), [(0, 2), (0.4, 1), (1, 2), (5, 2), (2.5, 3)])
def test_balls_hold_exactly_the_points_within_their_radius(radius, dimension):
    centres = np.random.default_rng(1).integers(0, 256, (dimension, 200)).T
    grid = np.argwhere(np.ones((15,) * dimension)) - 7
    for points, centre in zip(
        sets_of(dc.random.ball(radius, dimension, size=200, rng=1)), centres, strict=True
    ):
        inside = ((256 * grid - centre) ** 2).sum(axis=1) <= round(256 * radius) ** 2
        assert np.array_equal(points, grid[inside])


@pytest.mark.parametrize(("shape", "n_points"), [((3, 2), 3), ((3, 4), 2)])
def test_scatter_takes_each_choice_as_often(shape, n_points):
    sets = dc.random.scatter(shape, n_points, size=30_000, rng=0).sets
    times = Counter(tuple(map(tuple, points.tolist())) for points in sets)
    assert set(times) == set(combinations(np.ndindex(shape), n_points))
    assert stats.chisquare(list(times.values())).pvalue > 0.001


def test_scatter_in_a_box_of_any_size():
    points = dc.random.scatter((10**30, 2), 500, rng=0)
    assert points.tolist() == sorted(points.tolist())
    assert 0 <= points.min() < 9 * 10**29 < points.max() < 10**30
    assert set(points[:, 1]) == {0, 1}
    with pytest.raises(ValueError, match="no 5 distinct points"):
        dc.random.scatter((2, 2), 5)


def test_a_seed_keeps_scattering_the_same_points():
    shapes = [(3, 3), (99, 99), (10**30, 9)]
    batches = [dc.random.scatter(shape, 4, size=50, rng=0) for shape in shapes]
    sums = [zlib.crc32(repr(batch.points.tolist()).encode()) for batch in batches]
    assert sums == [536855292, 3581163114, 1150090644]


def test_the_sets_of_a_batch():
    batch = dc.random.subset((3, 3), size=6, rng=0)
    sets = [points.tolist() for points in np.split(batch.points, batch.offsets[1:-1])]
    assert len(batch.sets) == 6
    assert batch.sets[-2].tolist() == sets[4]
    for index in (slice(None, None, -2), np.arange(6) % 2 == 0, [5, 5, 0], slice(0)):
        chosen = batch.sets[index]
        expected = [sets[i] for i in np.arange(6)[index]]
        assert [points.tolist() for points in chosen] == expected
        assert dc.describe_batch(chosen)["n_points"].tolist() == list(map(len, expected))
    assert batch[0] is batch.points
    assert ".sets" in repr(batch)


def test_the_sets_of_a_batch_of_lists_are_exact():
    assert dc.Batch([(2**63 + 1, 0), (1, 1)], [0, 1, 2]).sets[0].tolist() == [[2**63 + 1, 0]]
    assert [len(points) for points in dc.Batch([], [0, 0]).sets[:]] == [0]
