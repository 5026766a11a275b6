import numpy as np
import pytest

import digiconvex as dc

from .. import oracle
from ..samples import rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.parametrize("reduce", [True, False])
def test_the_scan_by_linear_programming(reduce):
    points = np.eye(8, 7, dtype=int) * (3, 2, 1, 1, 1, 1, 1)
    missing = oracle.Hull(points).missing_points()
    assert rows(dc.missing_points(points, method="scan", reduce=reduce)) == missing


def test_the_surrounding_set_by_linear_programming():
    triangle = np.array([(0, 0), (5, 1), (2, 4)])
    expected = np.pad(oracle.surrounding_set(triangle), [(0, 0), (0, 5)])
    assert rows(dc.surrounding_set(np.pad(triangle, [(0, 0), (0, 5)]))) == rows(expected)
