import numpy as np
import pytest

import digiconvex as dc

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


def test_a_scattered_set_in_many_dimensions_lacks_its_centre():
    report = dc.check(1301 * np.eye(13, 12, dtype=int))
    assert (report.convex, report.method, report.witness) == (False, "lp", (100,) * 12)


def test_a_rounded_centre_outside_the_hull_is_no_witness():
    points = np.eye(9, 8, dtype=int)
    points[:8, 7] += 5 * np.arange(8)
    points[7, 7] = 1
    assert dc.is_digital_convex(np.tile(points, (120, 1)).astype(object) + 2**70)
