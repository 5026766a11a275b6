import numpy as np
import pytest

import digiconvex as dc

from .. import oracle
from ..agreement import cases

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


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
