"""Every function and method against the naive oracle, on small seeded sets."""

from fractions import Fraction
from math import factorial

import numpy as np
import pytest

import digiconvex as dc

from . import oracle, samples
from .samples import rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")
COUNTERS = ["auto", "rows", "lp", "scan", "barvinok"]


def cases(dimension, count):
    """Yield sets with their hull's points: as drawn, then sheared, flat, or far away."""
    rng = np.random.default_rng(dimension)
    for trial in range(count):
        points, filled = samples.small_set(rng, dimension)
        size = int(rng.choice(np.array([1, 30, 10**6, *samples.BOUNDARIES[::3]], object)))
        extra, shift = (
            int(rng.choice([0, 0, 1, 3])),
            int(rng.choice(np.array([0, 2**62, 10**30], object))),
        )
        move = samples.embedding(rng, dimension, extra, size, shift) if trial % 2 else np.array
        yield samples.jumbled(rng, move(points)), sorted(rows(move(filled)))


@pytest.mark.parametrize("method", COUNTERS)
@pytest.mark.parametrize(
    ("dimension", "count"),
    [(1, 20), (2, 100), (3, 60), (4, 24), (5, 10), pytest.param(6, 6, marks=pytest.mark.compiled)],
)
def test_verdict_count_and_lists(dimension, count, method):
    for points, filled in cases(dimension, count):
        missing = sorted(set(filled) - oracle.as_set(points))
        assert dc.is_digital_convex(points, method=method) == (not missing)
        assert dc.count_lattice_points(points, method=method) == len(filled)
        assert rows(dc.lattice_points(points, method=method)) == filled
        assert rows(dc.missing_points(points, method=method)) == missing
        some = rows(dc.missing_points(points, method=method, limit=2))
        assert len(some) == min(len(missing), 2)
        assert some == sorted(set(some) & set(missing))


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_reports(dimension):
    for points, filled in cases(dimension, 40):
        members, report = oracle.as_set(points), dc.check(points)
        missing = set(filled) - members
        assert report.convex is bool(report) is (not missing)
        assert (report.n_points, report.dimension) == (len(members), points.shape[1])
        assert (report.n_lattice_points, report.n_missing) == (len(filled), len(missing))
        assert report.solidity == len(members) / len(filled)
        assert report.witness in (missing or {None})


@pytest.mark.parametrize("method", ["auto", "rows", "scan", "barvinok"])
@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_interior(dimension, method):
    rng = np.random.default_rng(dimension)
    for trial in range(25):
        points = samples.corners(rng, dimension) * (1 + trial % 2)
        moved = samples.embedding(rng, dimension, trial % 3, 10 ** (trial % 5 * 5))(points)
        expected = len(oracle.Hull(points).lattice_points(interior=True))
        assert dc.count_lattice_points(moved, interior=True, method=method) == expected


@pytest.mark.parametrize("dimension", [1, 2, 3, 4, 5])
def test_hull(dimension):
    rng = np.random.default_rng(dimension)
    for trial in range(30):
        points = np.vstack([samples.corners(rng, dimension), rng.integers(0, 3, (3, dimension))])
        move = samples.embedding(rng, dimension, trial % 3 // 2, 10 ** (trial % 4 * 7), trial**9)
        hull, naive = dc.convex_hull(move(points)), oracle.Hull(move(points))
        assert sorted(rows(hull.vertices)) == naive.vertices()
        assert hull.affine_dimension == naive.affine_dimension
        assert (len(hull.inequalities), len(hull.equations)) == (
            len(naive.facets),
            len(naive.equations),
        )
        if not naive.equations:
            assert set(rows(hull.inequalities)) == naive.facets
        queries = move(rng.integers(-1, 5, (40, dimension)))
        queries[::5, 0] += 1
        expected = [naive.contains(query) for query in rows(queries)]
        assert hull.contains(queries).tolist() == expected
        assert dc.in_convex_hull(move(points), queries).tolist() == expected
        by_rows = [
            all(oracle.dot(row, (*query, -1)) <= 0 for row in rows(hull.inequalities))
            and all(oracle.dot(row, (*query, -1)) == 0 for row in rows(hull.equations))
            for query in rows(queries)
        ]
        assert by_rows == expected


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_ehrhart_polynomial_and_volume(dimension):
    rng = np.random.default_rng(dimension)
    for _ in range(15):
        points = samples.corners(rng, dimension)
        terms, hull = dc.ehrhart_polynomial(points), dc.convex_hull(points)
        assert len(terms) == hull.affine_dimension + 1
        for t in range(dimension + 1):
            count = len(oracle.Hull(points * t).lattice_points())
            assert sum(term * t**power for power, term in enumerate(terms)) == count
        assert hull.volume == (terms[-1] if hull.affine_dimension == dimension else 0)


@pytest.mark.parametrize("dimension", [4, 5, 6])
def test_volume_is_the_leading_ehrhart_coefficient(dimension):
    rng = np.random.default_rng(dimension)
    for _ in range(4):
        points = rng.integers(0, 3, (dimension + 9, dimension))
        volume = dc.convex_hull(points).volume
        assert (
            volume == dc.ehrhart_polynomial(points)[dimension] >= Fraction(1, factorial(dimension))
        )


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_surrounding_set_and_the_scan_as_printed(dimension):
    rng = np.random.default_rng(dimension)
    for _ in range(30 // dimension):
        points = samples.corners(rng, dimension) - 2
        naive = oracle.Hull(points)
        assert rows(dc.surrounding_set(points)) == oracle.surrounding_set(points)
        options = {"method": "scan", "reduce": False}
        assert rows(dc.missing_points(points, **options)) == naive.missing_points()
        assert dc.is_digital_convex(points, **options) == (not naive.missing_points())
        for interior in (False, True):
            count = dc.count_lattice_points(points, interior=interior, **options)
            assert count == len(naive.lattice_points(interior))


@pytest.mark.parametrize(("dimension", "side", "count"), [(1, 5, 10), (2, 4, 150), (3, 3, 40)])
def test_full_convexity_by_cells(dimension, side, count):
    rng, seen = np.random.default_rng(dimension), set()
    for trial in range(count):
        points = rng.integers(0, side, (rng.integers(1, 6), dimension))
        points = np.array(oracle.Hull(points).lattice_points()) if trial % 4 else points
        mask = np.zeros((side,) * dimension, bool)
        mask[tuple(points.T)] = True
        expected = oracle.is_fully_convex(points)
        assert dc.is_fully_convex(points) == dc.is_fully_convex(mask) == expected
        assert dc.is_fully_convex(points.astype(object) + 10**30) == expected
        seen.add(expected)
    assert seen == {False, True}


@pytest.mark.parametrize("shape", [(9,), (5, 6), (1, 70), (70, 2), (3, 3, 4), (2, 3, 2, 3)])
def test_masks(shape):
    rng = np.random.default_rng(len(shape))
    for trial in range(20):
        mask = np.zeros(shape, bool, order="CF"[trial % 2])
        mask.flat[rng.integers(0, mask.size, rng.integers(1, 8))] = True
        mask = mask[::-1] if trial % 3 == 0 else mask
        naive = oracle.Hull(np.argwhere(mask))
        filled = dc.convex_hull_mask(mask)
        assert rows(np.argwhere(filled)) == naive.lattice_points()
        assert rows(dc.missing_points(mask)) == naive.missing_points()
        assert dc.check(mask).witness in (naive.missing_points() or [None])
        assert dc.is_digital_convex(filled)
