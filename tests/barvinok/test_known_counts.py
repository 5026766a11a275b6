from math import comb

import numpy as np
import pytest

import digiconvex as dc

from .. import oracle
from ..samples import all_subsets, rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.parametrize("method", ["auto", "barvinok"])
def test_whites_tetrahedron_and_its_double(method):
    p, q = 618033988749894848204586834365, 10**30 + 57
    points = np.array([(0, 0, 0), (1, 0, 0), (0, 0, 1), (p, q, 1)], object)
    assert dc.is_digital_convex(points, method=method)
    naive = oracle.Hull(2 * points)
    (found,) = rows(dc.missing_points(2 * points, limit=1, method=method))
    for point in (found, dc.check(2 * points, method=method).witness):
        assert naive.contains(point)
        assert point not in naive.points


@pytest.mark.parametrize("dimension", [2, 3, 5, 8])
@pytest.mark.parametrize("side", [7, 10**6, 10**20])
def test_dilated_simplices(dimension, side):
    points = side * np.eye(dimension + 1, dimension, dtype=object)
    assert dc.count_lattice_points(points) == comb(side + dimension, dimension)
    assert dc.count_lattice_points(points, interior=True) == comb(side - 1, dimension)
    witness = dc.check(points).witness
    assert min(witness) >= 0
    assert sum(witness) <= side
    assert witness not in rows(points)


def test_the_birkhoff_polytope():
    """MacMahon counted the 3×3 tables whose rows and columns all have one sum."""
    t = 10**9
    matrices = [m for m in all_subsets((3, 3)) if (m.sum(0) == 1).all() and (m.sum(1) == 1).all()]
    points = t * np.array(matrices).reshape(6, 9)
    assert dc.count_lattice_points(points) == comb(t + 2, 2) + 3 * comb(t + 3, 4)


@pytest.mark.parametrize("method", ["auto", "barvinok"])
def test_a_witness_in_a_hull_with_few_points_to_spare(method):
    a, b = 10**30 + 1, 10**30 - 1
    thin = [(0, 0), (a, b), (a + 2, b + 2), (1, 1)]
    missing = dc.missing_points(thin, method=method)
    assert len(missing) == dc.count_lattice_points(thin) - 4 > 0
    assert all(map(oracle.Hull(thin).contains, rows(missing)))
