from itertools import product

import numpy as np
import pytest

import digiconvex as dc

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.compiled
def test_the_10_cube():
    hull = dc.convex_hull(list(product((0, 3), repeat=10)))
    assert (len(hull.inequalities), len(hull.vertices), hull.volume) == (20, 1024, 3**10)


@pytest.mark.compiled
def test_a_cone_with_more_facets_at_its_apex_than_higher_dimensions_allow():
    steps = np.arange(33_000)
    base = np.column_stack([steps, steps * steps, 0 * steps])
    hull = dc.convex_hull(np.vstack([base, [(0, 0, 1)]]))
    assert len(hull.vertices) == len(hull.inequalities) == 33_001


@pytest.mark.compiled
def test_a_paraboloid_has_as_many_faces_as_points():
    grid = np.argwhere(np.ones((150, 150)))
    heights = (grid**2).sum(axis=1)
    expected = (149 * grid.sum(axis=1) - heights + 1).sum()
    assert dc.count_lattice_points(np.c_[grid, heights]) == expected


@pytest.mark.compiled
def test_a_full_box_in_ten_dimensions():
    box = np.ones((3,) * 10, bool)
    assert dc.is_digital_convex(box)
    assert len(dc.convex_hull(box).vertices) == 1024
