from itertools import product
from math import prod

import numpy as np
import pytest

import digiconvex as dc

from ..samples import CONVEX_SUBSETS, all_subsets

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
