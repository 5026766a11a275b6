import numpy as np
import pytest

import digiconvex as dc

from .. import oracle, samples
from ..samples import rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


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
