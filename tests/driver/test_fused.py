"""The fused kernel past three dimensions, and the sets that it hands on unfinished."""

from math import comb

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._driver.small_kernels import COUNT, run_stages
from digiconvex._runtime.status import DONE, WAITING

from .. import oracle


@pytest.mark.parametrize(("dimension", "side"), [(4, 5), (5, 4), (6, 3)])
def test_it_counts_few_points_of_any_dimension(dimension, side):
    points = np.random.default_rng(0).integers(0, side, (dimension + 3, dimension))
    made = run_stages(points, dimension, COUNT)
    assert (made.status, made.total) == (DONE, len(oracle.Hull(points).lattice_points()))


def test_too_many_rows_are_left_to_the_stages_with_the_hull():
    simplex = 200 * np.eye(5, 4, dtype=np.int64)
    made = run_stages(simplex, 4, COUNT)
    assert (made.hull.statuses[0], made.status) == (DONE, WAITING)
    assert dc.count_lattice_points(simplex) == comb(204, 4)


def test_too_many_facets_are_left_to_the_stages():
    steps = np.arange(-11, 12)
    cyclic = steps[:, None] ** np.arange(1, 9)
    assert run_stages(cyclic, 8, COUNT).hull.statuses[0] == WAITING
    assert len(dc.convex_hull(cyclic).inequalities) == comb(19, 4) + comb(18, 3)


def test_wide_planes_are_left_to_the_stages():
    factors = [10**15 + 37, 10**15 + 91, 10**15 + 159, 10**15 + 187]
    corner = np.vstack([np.zeros(4, int), np.diag(factors)])
    prism = np.column_stack([np.vstack([corner, corner]), np.repeat([0, 1], 5)])
    product = np.prod(np.array(factors, object))
    slanted = [*(product // factor for factor in factors), 0, product]
    assert slanted in dc.convex_hull(prism).inequalities.tolist()
