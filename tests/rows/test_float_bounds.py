"""Each bound on floats that decides a result, tried right where it stops holding."""

import math

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._hull.hulls import hulls_of
from digiconvex._rows import lifting_kernels, staged
from digiconvex._runtime.kernel import Array, Kernel
from digiconvex._runtime.status import DONE, WIDE
from digiconvex._runtime.tasks import finish
from digiconvex._tables.ragged import Ragged

from .. import oracle


def count_by_rows(points):
    """Count in exact integers, one row along the last axis at a time."""
    hull, total = oracle.Hull(points), 0
    for row in np.ndindex(*(np.max(points, axis=0)[:-1] + 1)):
        rests = [(plane[-2], plane[-1] - oracle.dot(plane[:-2], row)) for plane in hull.facets]
        if all(rest >= 0 for slope, rest in rests if not slope):
            last = min(rest // slope for slope, rest in rests if slope > 0)
            total += max(last + min(rest // -slope for slope, rest in rests if slope < 0) + 1, 0)
    return total


def swept(points):
    hulls = finish(hulls_of(Ragged.of_one(points, points.shape[1])))
    return [column[0] for column in finish(staged.count_points(hulls))]


def tower(rng, sides):
    """Return points near the corners of a box that they span."""
    corners = np.argwhere(np.ones((2,) * len(sides))) * (np.array(sides) - 1)
    near = corners[rng.permutation(len(corners))[:7]]
    near[:, -1] = abs(near[:, -1] - rng.integers(0, sides[-1] // 9, len(near)))
    return np.vstack([corners[[0, -1]], near, rng.integers(0, sides, (2, len(sides)))])


@pytest.mark.parametrize("base", [(2, 2), (3, 7), (15, 31), (63, 63), (6, 7, 8)])
def test_the_tallest_tower_whose_planes_are_small(base):
    def of_height(height):
        return tower(np.random.default_rng(base), (*base, height))

    low, high = 2**30, 2**56
    while high - low > low // 1000:
        middle = (low + high) // 2
        low, high = (middle, high) if swept(of_height(middle))[1] == DONE else (low, middle)
    assert low * math.prod(base) > 2**46
    assert swept(of_height(low)) == [count_by_rows(of_height(low)), DONE]
    assert swept(of_height(high))[1] == WIDE
    assert dc.count_lattice_points(of_height(high)) == count_by_rows(of_height(high))


@pytest.mark.parametrize("width", [1, 2, 30, 1000])
def test_the_tallest_polygon_whose_edges_are_floats(width):
    def of_height(height):
        return np.array([(0, 0), (width, height - 1), (width // 2, height), (width, height // 3)])

    def listed(height):
        hulls = finish(hulls_of(Ragged.of_one(of_height(height), 2)))
        runs, statuses = finish(staged.list_runs(hulls))
        return runs.sizes()[0], statuses[0]

    low, high = 2**30, 2**56
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if listed(middle)[1] == DONE else (low, middle)
    assert low * (width + 3) > 2**50
    assert listed(low) == (count_by_rows(of_height(low)), DONE)
    assert listed(high) == (0, WIDE)


@Kernel
def clip(ends: Array, slack: float, step: float, slope: float) -> None:
    lifting_kernels._clip_by_simd(ends, slack, step, slope)


@pytest.mark.parametrize("slope", [3, 7, 2**13 + 1, 2**26 - 1, 2**40 + 1, 2**51 - 1])
def test_quotients_one_step_from_whole_at_the_end_of_exact_floats(slope):
    ends, slack = np.full(40, np.inf), (2**53 - 2) // slope * slope + 1
    clip(ends, float(slack), 1.0, float(slope))
    assert ends.tolist() == [(slack - i) // slope for i in range(40)]


def test_the_longest_chords_of_masks_side_by_side():
    masks = np.zeros((4 * 63, 16, 63), bool)
    for i, mask in enumerate(masks):
        mask[0, 62 * (i & 1)] = mask[15 - (i >> 1 & 1), i >> 2] = True
    expected = [np.gcd.reduce(np.ptp(np.argwhere(mask), axis=0)) + 1 for mask in masks]
    assert dc.count_lattice_points_batch(masks).tolist() == expected
