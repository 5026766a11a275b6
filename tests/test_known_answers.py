"""Answers that are known from outside: published counts and closed forms."""

from fractions import Fraction
from itertools import product
from math import comb, prod

import numpy as np
import pytest
from skimage.data import horse

import digiconvex as dc

from . import oracle, samples
from .samples import CONVEX_SUBSETS, all_subsets, rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


def count_convex(shape, method, stride=1):
    """Test the subsets one by one, each against the batch call, and return how many are convex."""
    masks = all_subsets(shape)[::stride]
    verdicts = [dc.is_digital_convex(np.argwhere(mask), method=method) for mask in masks]
    assert verdicts == dc.is_digital_convex_batch(masks).tolist()
    return sum(verdicts)


@pytest.mark.compiled
@pytest.mark.parametrize("shape", CONVEX_SUBSETS)
def test_convex_subsets_of_a_grid(shape):
    masks = all_subsets(shape)
    sizes = masks.reshape(len(masks), -1).sum(axis=1)
    assert (dc.count_lattice_points_batch(masks) == sizes).sum() == CONVEX_SUBSETS[shape]
    assert count_convex(shape, "auto") == CONVEX_SUBSETS[shape]


def grids_and_methods():
    for shape, method in product(CONVEX_SUBSETS, ["quickhull", "rows", "scan", "barvinok", "lp"]):
        if len(shape) == 2 and prod(shape) <= (16 if method == "quickhull" else 9):
            yield shape, method


@pytest.mark.compiled
@pytest.mark.parametrize(("shape", "method"), list(grids_and_methods()))
def test_convex_subsets_by_each_method(shape, method):
    assert count_convex(shape, method) == CONVEX_SUBSETS[shape]


@pytest.mark.parametrize("method", ["rows", "scan", "barvinok", "lp"])
def test_a_sample_of_subsets_in_space(method):
    assert 50 < count_convex((2, 3, 3), method, stride=523) < 500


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


def test_the_scan_reduces_a_long_segment():
    assert dc.is_digital_convex([(0, 0), (1, 2 * 10**15)], method="scan")
    assert len(dc.surrounding_set([(0, 0), (1, 200)])) == 202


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


@pytest.mark.compiled
@pytest.mark.parametrize("method", ["auto", "lp"])
def test_the_cross_polytope_in_20_dimensions(method):
    tips = np.vstack([np.eye(20, dtype=int), -np.eye(20, dtype=int)])
    report = dc.check(np.vstack([tips, np.zeros((1, 20), int)]), method=method)
    assert (report.convex, report.method) == (True, "lp")
    assert dc.check(tips, method=method).witness == (0,) * 20
    queries = [(1,) * 20, (2,) * 20, (1,) * 19 + (2,)]
    assert dc.in_convex_hull(20 * tips, queries).tolist() == [True, False, False]


@pytest.mark.compiled
def test_the_10_cube():
    hull = dc.convex_hull(list(product((0, 3), repeat=10)))
    assert (len(hull.inequalities), len(hull.vertices), hull.volume) == (20, 1024, 3**10)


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


def test_any_subset_of_a_unit_cube_is_convex():
    points = np.random.default_rng(0).integers(0, 2, (2000, 30))
    report = dc.check(points)
    assert (report.convex, report.method) == (True, "cube")
    assert dc.count_lattice_points(points) == len(oracle.as_set(points))
    assert dc.count_lattice_points(points, interior=True) == 0


@pytest.mark.compiled
def test_a_cone_with_more_facets_at_its_apex_than_higher_dimensions_allow():
    steps = np.arange(33_000)
    base = np.column_stack([steps, steps * steps, 0 * steps])
    hull = dc.convex_hull(np.vstack([base, [(0, 0, 1)]]))
    assert len(hull.vertices) == len(hull.inequalities) == 33_001


@pytest.mark.parametrize("size", [1, 3, 10**6])
def test_every_call_knows_a_sheared_unit_cube(size):
    rng = np.random.default_rng(size)
    points = rng.integers(0, 2, (200, 32))
    points = points if size == 1 else samples.embedding(rng, 32, 0, size)(points)
    assert dc.check(points).method == "cube"
    assert dc.count_lattice_points(points) == 200
    assert dc.missing_points(points).shape == (0, 32)
    assert rows(dc.lattice_points(points)) == sorted(rows(points))


def test_full_convexity_ignores_constant_axes():
    mask = np.ones((1,) * 16 + (3, 3), bool)
    assert dc.is_fully_convex(mask)
    mask[..., 1, :] = False
    mask[..., 2, 1:] = mask[..., 0, :2] = False
    mask[..., 1, 1] = True
    assert dc.is_fully_convex(mask) == oracle.is_fully_convex(np.argwhere(mask.squeeze()))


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
