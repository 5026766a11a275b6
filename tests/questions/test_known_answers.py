from fractions import Fraction

import numpy as np
import pytest
from skimage.data import horse

import digiconvex as dc

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.parametrize("method", ["auto", "quickhull", "scan", "barvinok"])
def test_the_horse(method):
    for form in (~horse(), np.argwhere(~horse())):
        report = dc.check(form, method=method)
        assert (report.convex, report.n_points, report.n_lattice_points) == (False, 43412, 83342)
        assert horse()[report.witness]
        assert report.hull.contains([report.witness]).all()
    assert dc.convex_hull_mask(~horse()).sum() == 83342
    assert len(dc.missing_points(~horse())) == 83342 - 43412


@pytest.mark.parametrize("method", ["auto", "rows", "scan", "barvinok"])
def test_reeves_tetrahedron(method):
    points = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 10**18)])
    if method == "scan":  # no basis shrinks its volume, which S′ has to cover
        with pytest.raises(ValueError, match=r"S′ has at least \d+ points"):
            dc.is_digital_convex(points, method=method)
    else:
        assert dc.is_digital_convex(points, method=method)
    assert dc.ehrhart_polynomial(points) == (1, 2 - Fraction(10**18, 6), 1, Fraction(10**18, 6))


@pytest.mark.compiled
@pytest.mark.parametrize("method", ["auto", "lp"])
def test_the_cross_polytope_in_20_dimensions(method):
    tips = np.vstack([np.eye(20, dtype=int), -np.eye(20, dtype=int)])
    report = dc.check(np.vstack([tips, np.zeros((1, 20), int)]), method=method)
    assert (report.convex, report.method) == (True, "lp")
    assert dc.check(tips, method=method).witness == (0,) * 20
    queries = [(1,) * 20, (2,) * 20, (1,) * 19 + (2,)]
    assert dc.in_convex_hull(20 * tips, queries).tolist() == [True, False, False]
