from itertools import product

import numpy as np
import pytest

import digiconvex as dc
from digiconvex._invariants.widths import width_of
from digiconvex._runtime.tasks import finish

from .. import oracle
from ..samples import embedding
from . import naive


def fat(seed):
    """It holds each step of 4 along an axis, and is under 13 wide. So |u_j| ≤ 3 for the best u."""
    rng, size = np.random.default_rng(seed), 1 + seed % 4
    starts = rng.integers(0, 9, (size, size))
    return np.vstack([starts, starts + 4 * np.eye(size, dtype=int)])


@pytest.mark.parametrize("seed", range(48))
def test_the_width_is_the_least_at_any_scale_and_in_any_basis(seed):
    points, rng = fat(seed), np.random.default_rng(seed)
    expected = naive.width(points, 3)
    assert finish(width_of(points))[0] == expected
    scales = [1, 1, 10**6, 2**53 + 1, 2**57, 10**30]
    sets = [
        embedding(rng, points.shape[1], 0, shear, shear)(points.astype(object) * scale)
        for scale, shear in zip(scales, [1, 10**20, 999, 9, 1, 99], strict=True)
    ]
    assert dc.lattice_width_batch(sets).tolist() == [expected * scale for scale in scales]
    for own, scale in zip(sets, scales, strict=True):
        width, direction = dc.lattice_width(own)
        assert width == naive.width_along(own, direction) == expected * scale
        assert direction > (0,) * len(direction)


@pytest.mark.parametrize("size", [3, 4, 5, 7])
def test_both_ways_agree_where_floats_are_strained(size):
    rng = np.random.default_rng(size)
    sets = [
        rng.integers(0, 2 ** rng.integers(2, 2 + spread, size) << least, (size + 1, size))
        for spread, least in product((1, 3, 20, 38), (1, 4, 9, 20))
    ]
    sets = [points for points in sets if dc.convex_hull(points).volume]
    assert dc.lattice_width_batch(sets).tolist() == [finish(width_of(own))[0] for own in sets]


def test_an_empty_simplex_of_width_4():
    simplex = np.vstack([np.eye(4, dtype=int), (6, 14, 17, 65)])
    assert dc.is_digital_convex(simplex)
    assert dc.lattice_width(simplex)[0] == 4


def test_many_dimensions():
    assert dc.lattice_width(5 * np.eye(21, 20, dtype=int))[0] == 5


@pytest.mark.parametrize("scale", [1, 10**30])
@pytest.mark.parametrize(("size", "extra"), [(1, 1), (2, 1), (2, 3)])
def test_a_flat_set_has_a_direction_of_width_0(size, extra, scale):
    points = embedding(np.random.default_rng(0), size, extra, 9 * scale, scale)(fat(size - 1))
    for own in (points, points[:1], points[:0], points[:1, :1]):
        width, direction = dc.lattice_width(own)
        assert (width, dc.lattice_width_batch([own]).tolist()) == (0, [0])
        assert any(direction)
        assert len({oracle.dot(point, direction) for point in oracle.as_set(own)}) <= 1
