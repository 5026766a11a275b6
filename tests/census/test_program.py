"""The dynamic program, against every subset of small boxes."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import count

import numpy as np
import pytest
from scipy.stats import chisquare

import digiconvex as dc
from digiconvex._census import counting
from tests import oracle


@cache
def convex_sets(shape):
    """Every convex set comes from a smaller one by adding a vertex."""
    cells, found, layer = list(np.ndindex(shape)), {frozenset()}, {frozenset()}
    while layer:
        larger = {points | {cell} for points in layer for cell in cells} - found
        layer = {points for points in larger if is_convex(points)}
        found |= layer
    return found


def is_convex(points):
    """By Carathéodory's theorem, on the triangles of the plane or of a line."""
    points = {(*point, 0)[:2] for point in points}
    return all(
        triangle(a, b, c) <= points for a in points for b in points for c in points if a <= b <= c
    )


@cache
def triangle(*corners):
    return set(oracle.Hull(corners).lattice_points())


@pytest.mark.parametrize("shape", [(1, 1), (5,), (1, 4), (2, 5), (5, 2), (3, 3), (4, 4)])
def test_counts_and_probabilities(shape):
    sizes, cells = Counter(map(len, convex_sets(shape))), int(np.prod(shape))
    assert dc.count_convex_sets(shape) == sizes.total()
    assert [dc.count_convex_sets(shape, k) for k in range(cells + 3)] == [
        sizes[k] for k in range(cells + 3)
    ]
    for p in map(Fraction, ("0", "2/7", "1")):
        chance = sum(sets * p**k * (1 - p) ** (cells - k) for k, sets in sizes.items())
        assert dc.convex_probability(shape, p) == chance
        assert dc.convex_probability(shape, float(p)) == pytest.approx(float(chance), rel=1e-14)


def test_published_counts():
    """OEIS A114531."""
    counts = {5: 33_367, 7: 3_302_046, 10: 1_730_841_042, 21: 440_798_078_343_276_894}
    assert {n: dc.count_convex_sets((n, n)) for n in counts} == counts
    assert dc.convex_probability((10, 10), Fraction(1, 2)) * 2**100 == counts[10]
    assert dc.count_convex_sets((0, 3)) == 1


def test_counts_that_outgrow_their_limbs(monkeypatch):
    expected = dc.count_convex_sets((19, 18))
    monkeypatch.setattr(counting, "_limbs_to_try", lambda cells: count(1))
    assert dc.count_convex_sets((19, 18)) == expected > 2**48
    assert sum(dc.count_convex_sets((19, 18), k) for k in range(19 * 18 + 1)) == expected


def split(batch):
    return np.split(batch.points, batch.offsets[1:-1])


@pytest.mark.parametrize("shape", [(4,), (3, 3), (2, 4), (4, 3)])
def test_samples_are_uniform(shape):
    expected = convex_sets(shape)
    batch = dc.random.convex(shape, size=40 * len(expected), rng=0)
    seen = Counter(frozenset(oracle.as_set(points)) for points in split(batch))
    assert set(seen) == expected
    assert chisquare(list(seen.values())).pvalue > 0.01


def test_large_samples_have_the_exact_mean_size():
    shape = (18, 19)  # whose ranks take two limbs
    counts = np.array([dc.count_convex_sets(shape, k) for k in range(18 * 19 + 1)], float)
    result = dc.experiment.run(
        dc.random.convex,
        20_000,
        params={"shape": shape},
        statistic="n_points",
        rng=0,
        confidence=0.999,
    )
    low, high = result.mean_interval
    assert result.fraction == 1
    assert low < counts @ np.arange(len(counts)) / counts.sum() < high < low + 2
    points = dc.random.convex(shape, size=5000, rng=1).points
    assert (points.min(axis=0).tolist(), points.max(axis=0).tolist()) == ([0, 0], [17, 18])
    assert points.mean(axis=0) == pytest.approx([8.5, 9], abs=0.05)


@pytest.mark.parametrize("shape", [(4, 4), (2, 5), (5, 2), (5,)])
def test_repairs_against_brute_force(shape):
    rng, every = np.random.default_rng(0), convex_sets(shape)
    for _ in range(150):
        mask = rng.random(shape) < rng.random()
        members = oracle.as_set(np.argwhere(mask))
        subset = oracle.as_set(np.argwhere(dc.largest_convex_subset(mask)))
        assert subset in every
        assert subset <= members
        assert len(subset) == max(len(other) for other in every if other <= members)
        nearest = oracle.as_set(np.argwhere(dc.nearest_convex_set(mask)))
        assert nearest in every
        assert len(nearest ^ members) == min(len(other ^ members) for other in every)


def test_repairs_of_points_far_away():
    x, y = np.ogrid[-9:10, -40:41]
    oval = np.argwhere((x / 9) ** 2 + (y / 40) ** 2 <= 0.9).astype(object) + 10**30
    stray = np.vstack([oval, oval[:5], [(10**30, 10**30)]])
    assert dc.largest_convex_subset(stray).tolist() == oval.tolist()
    assert dc.nearest_convex_set(np.delete(stray, len(oval) // 2, 0)).tolist() == oval.tolist()
    assert dc.nearest_convex_set([]).shape == (0, 0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dc.count_convex_sets((4, 4, 4)), "experiment.rare"),
        (lambda: dc.count_convex_sets((129, 128)), "16,384 cells"),
        (lambda: dc.count_convex_sets((33, 32), 5), "1,024 cells"),
        (lambda: dc.convex_probability((3, 3), 1.5), "between 0 and 1"),
        (lambda: dc.random.convex((10**9, 10**9)), "16,384 cells"),
        (lambda: dc.nearest_convex_set([(0, 0), (10**30, 1)]), "16,384 cells"),
        (lambda: dc.largest_convex_subset(np.zeros((2, 2, 2), bool)), "plane only"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
