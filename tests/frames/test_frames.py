import numpy as np
import pytest

import digiconvex as dc

from .. import samples
from ..samples import ellipsoid, rows, without_middle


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


def test_one_outlier_that_a_sample_misses():
    rng = np.random.default_rng(0)
    flat = np.column_stack([ellipsoid(rng, 40, 2)] * 2)[:, :3]
    for height in (1, 2, 2**62):
        points = samples.jumbled(rng, flat)
        points[1] = (0, 0, height)
        points = np.vstack([points, flat])
        assert dc.convex_hull(points).affine_dimension == 3
        assert dc.is_digital_convex(points) == (height == 1)
