"""A reading that tests may stop at a hole, but only at a true one."""

import numpy as np
import pytest

from digiconvex._reading.sets import read_all
from digiconvex._runtime.status import DONE, NOT_CONVEX
from digiconvex._tables.ragged import Ragged

from .. import oracle, samples


def status_of(points):
    return read_all(Ragged.of_one(points, points.shape[1]), stops_at_witness=True)[1][0]


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_a_convex_set_has_no_hole_in_any_basis(dimension):
    rng = np.random.default_rng(dimension)
    for trial in range(40):
        filled = np.array(oracle.Hull(samples.corners(rng, dimension)).lattice_points())
        shear = samples.unimodular(rng, dimension, 1 + 9 * (trial % 4) ** 3).astype(np.int64)
        assert status_of(samples.jumbled(rng, filled @ shear - 7)) == DONE


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_scattered_points_stop_at_a_midpoint(dimension):
    points = np.random.default_rng(0).integers(-(10**15), 10**15, (20, dimension))
    assert status_of(points) == NOT_CONVEX


@pytest.mark.parametrize(
    "shape", [(3, 3), (9, 9), (3, 31), (3, 32), (4, 63), (4, 64), (3, 70), (3, 5, 6), (5, 5, 5)]
)
def test_a_box_has_a_hole_where_two_of_its_first_cells_flank_one(shape):
    cells = np.argwhere(np.ones(shape, bool))
    first = oracle.as_set(cells[:64])
    steps = np.eye(len(shape), dtype=int)
    for number, cell in enumerate(cells[:80]):
        is_flanked = any({tuple(cell - step), tuple(cell + step)} <= first for step in steps)
        assert (status_of(np.delete(cells, number, axis=0)) == NOT_CONVEX) == is_flanked
