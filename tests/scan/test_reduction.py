import pytest

import digiconvex as dc

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


def test_the_scan_reduces_a_long_segment():
    assert dc.is_digital_convex([(0, 0), (1, 2 * 10**15)], method="scan")
    assert len(dc.surrounding_set([(0, 0), (1, 200)])) == 202
