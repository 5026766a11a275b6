import numpy as np
import pytest

import digiconvex as dc

from .. import oracle, samples
from ..samples import rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


def test_any_subset_of_a_unit_cube_is_convex():
    points = np.random.default_rng(0).integers(0, 2, (2000, 30))
    report = dc.check(points)
    assert (report.convex, report.method) == (True, "cube")
    assert dc.count_lattice_points(points) == len(oracle.as_set(points))
    assert dc.count_lattice_points(points, interior=True) == 0


@pytest.mark.compiled
@pytest.mark.parametrize("size", [1, 3, 10**6])
def test_every_call_knows_a_sheared_unit_cube(size):
    rng = np.random.default_rng(size)
    points = rng.integers(0, 2, (200, 32))
    points = points if size == 1 else samples.embedding(rng, 32, 0, size)(points)
    assert dc.check(points).method == "cube"
    assert dc.count_lattice_points(points) == 200
    assert dc.missing_points(points).shape == (0, 32)
    assert rows(dc.lattice_points(points)) == sorted(rows(points))


def test_full_convexity_ignores_constant_axes():
    mask = np.ones((1,) * 16 + (3, 3), bool)
    assert dc.is_fully_convex(mask)
    mask[..., 1, :] = False
    mask[..., 2, 1:] = mask[..., 0, :2] = False
    mask[..., 1, 1] = True
    assert dc.is_fully_convex(mask) == oracle.is_fully_convex(np.argwhere(mask.squeeze()))
