"""The basis stage, on sets whose dimension and tightest box are known by construction."""

import numpy as np
import pytest

from digiconvex._frames.basis_kernels import KEPT, find_bases, to_outer, to_own
from digiconvex._runtime.status import WIDE

from .. import samples


def bases_of(points):
    return find_bases(points, np.array([0, len(points)]), points.shape[1], always_reduces=False)


@pytest.mark.parametrize("outer", [2, 3, 5, 9, 14])
def test_a_sheared_copy_gets_its_dimension_and_a_tight_box_back(outer):
    rng = np.random.default_rng(outer)
    for own in range(1, outer + (outer > 2)):
        points = np.vstack([3 * np.eye(own + 1, own, dtype=int), rng.integers(0, 4, (30, own))])
        shear = samples.unimodular(rng, outer, 10 ** int(rng.integers(3, 12))).astype(np.int64)
        moved = np.pad(points, [(0, 0), (0, outer - own)]) @ shear + 10**15
        bases, offsets = bases_of(moved), np.array([0, len(moved)])
        assert bases.dimensions.tolist() == [own]
        assert bases.widths.max() <= 4 + 3 * own
        forward, backward = bases.forward[0].astype(object), bases.backward[0].astype(object)
        assert np.array_equal(forward.dot(backward.T), np.eye(outer))
        local = to_own(moved, offsets, bases, own)
        assert (np.ptp(local, axis=0) + 1).tolist() == bases.widths[0, :own].tolist()
        assert np.array_equal(to_outer(local, offsets, bases), moved)


def test_plain_sets_keep_their_coordinates():
    cloud = np.random.default_rng(0).integers(0, 10**6, (50, 3))
    for points in (np.argwhere(samples.ball(4, 3)), cloud, cloud[:, :2] @ [[1, 99], [0, 1]]):
        assert bases_of(points).dimensions.tolist() == [KEPT]


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_solid_that_is_flat_modulo_the_prime_is_never_taken_for_flat(dimension):
    points = np.eye(dimension + 1, dimension, dtype=np.int64)
    points[:, 0] *= 2**31 - 1
    assert bases_of(points).dimensions.tolist() == [WIDE]
    points = np.vstack([points[[-1]], np.tile(points[1], (999, 1)), points[[0]]])
    assert bases_of(points).dimensions[0] in (WIDE, 2)


def test_one_point_off_a_plane_is_found_among_many():
    plane = np.argwhere(np.ones((40, 40))) @ [[1, 2, 3], [0, 1, 5]]
    for place in (0, 1, 777, len(plane)):
        assert bases_of(np.insert(plane, place, (0, 0, 1), axis=0)).dimensions[0] in (KEPT, 3)
