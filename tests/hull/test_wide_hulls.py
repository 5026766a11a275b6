import numpy as np
import pytest

import digiconvex as dc

from ..samples import rows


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
