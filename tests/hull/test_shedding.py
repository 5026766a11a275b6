"""Shedding the inside of a cloud changes no hull."""

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._hull.shedding import without_the_inside
from digiconvex._runtime.tasks import finish
from digiconvex._thresholds import SHEDDING_FROM


def in_a_cross_polytope(dimension, scales, shift):
    """Return a cloud, and the vertices of its hull, which a sample will hardly hold."""
    rng = np.random.default_rng(dimension)
    points = rng.integers(-(10**4), 10**4, (SHEDDING_FROM, dimension))
    tips = dimension * 10**4 * np.vstack([np.eye(dimension), -np.eye(dimension)]).astype(int)
    return rng.permutation(np.vstack([points, tips])) * scales + shift, tips * scales + shift


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize(
    ("scales", "shift"),
    [((1, 1, 1), 0), ((1, 10**13, 7), -(2**60)), ((3, 1, 1, 10**6), 10**9), ((1, 1, 1), 2**62)],
)
def test_the_hull_of_a_cloud(scales, shift, order):
    points, tips = in_a_cross_polytope(len(scales), scales, shift)
    vertices = dc.convex_hull(np.array(points, order=order)).vertices
    assert vertices.tolist() == sorted(tips.tolist())


def test_only_inner_points_are_shed_and_many_are():
    points = np.random.default_rng(0).integers(0, 200, (SHEDDING_FROM, 3))
    kept = finish(without_the_inside(points))
    on_a_side = ((points == 0) | (points == 199)).any(axis=1)
    assert set(map(tuple, points[on_a_side])) <= set(map(tuple, kept))
    assert len(kept) < 0.6 * len(points)


def test_a_cloud_whose_sample_is_flat_is_kept_whole():
    points = np.random.default_rng(0).integers(0, 10**6, (SHEDDING_FROM, 3)) * (1, 1, 0)
    points[1, 2] = 1
    assert len(finish(without_the_inside(points))) == len(points)
