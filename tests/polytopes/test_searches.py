from itertools import product

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._hull import link_kernels
from digiconvex._polytopes import searches
from digiconvex._runtime.tasks import finish

from .. import oracle
from ..samples import rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.parametrize("dimension", [3, 4, 5])
def test_facets_from_the_outside(dimension):
    rng = np.random.default_rng(dimension)
    for scale in (1, 1, 1, 10**20):
        points = np.vstack(
            [np.eye(dimension + 1, dimension, dtype=int), rng.integers(-2, 3, (4, dimension))]
        )
        naive = oracle.Hull(points.astype(object) * scale)
        distinct = np.array(naive.points, object if scale > 1 else int)
        found = finish(searches._from_outside(distinct))
        assert {(*plane[:-1], -plane[-1]) for plane in rows(found.planes)} == naive.facets
        assert sorted(rows(found.vertices)) == naive.vertices()


@pytest.mark.compiled
def test_a_product_of_simplices():
    """Its subsets have far more facets than its own 15."""
    simplex = 7 * np.eye(5, 4, dtype=int)
    points = [np.concatenate(parts) for parts in product(simplex, repeat=3)]
    assert len(dc.convex_hull(points).inequalities) == 15
    assert dc.count_lattice_points(points) == 330**3


def test_a_hull_that_outgrows_its_first_workspace():
    """By Gale's evenness condition, 24 points on the moment curve in 6D have 1,520 facets."""
    points = np.arange(-12, 12)[:, None] ** np.arange(1, 7)
    assert len(dc.convex_hull(points).inequalities) == 1520


def test_too_many_facets_are_refused_and_the_rest_still_works(interpreted, monkeypatch):
    monkeypatch.setattr(link_kernels, "_MOST_PAIRS", 1)  # as reaching the real limit takes minutes
    cube = list(product((0, 2), repeat=4))
    with pytest.raises(ValueError, match="too many facets"):
        len(dc.convex_hull(cube).inequalities)
    assert dc.count_lattice_points(cube, method="lp") == 81


@pytest.mark.compiled
@pytest.mark.parametrize("dimension", [13, 14, 16])
def test_simplices_are_linked_on_each_side_of_a_word_of_keys(dimension):
    axes = np.eye(dimension, dtype=int)
    found = dc.convex_hull(np.vstack([axes, -axes])).inequalities
    assert len(np.unique(found, axis=0)) == 2**dimension
    assert (abs(found) == 1).all()


def test_a_single_point_has_no_facets():
    hull = dc.convex_hull([(4, 5, 6)])
    assert (hull.inequalities.shape, len(hull.equations)) == ((0, 4), 3)
    assert repr(hull) == "<Hull of dimension 0 in Z^3>"
    assert hull.contains([]).shape == dc.in_convex_hull([(4, 5, 6)], []).shape == (0,)
    assert dc.convex_hull([]).contains([(1, 2)]).tolist() == [False]
    assert dc.quickhull_steps([]) == []


@pytest.mark.parametrize("spacing", [(3, 1, 10), (2**40, 7, 2**58)])
def test_voxels_with_a_spacing(spacing):
    cells = np.argwhere(sum(x * x for x in np.ogrid[-17:18, -17:18, -17:18]) < 280)
    vertices = dc.convex_hull(cells).vertices.astype(object) * spacing - 5
    points = cells.astype(object) * spacing - 5
    assert dc.convex_hull(points).vertices.tolist() == vertices.tolist()
    points[1] += 1  # off the grid, where no sample looks
    assert dc.convex_hull(points).volume == dc.convex_hull([*vertices, points[1]]).volume
