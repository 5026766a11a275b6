import numpy as np
import pytest

import digiconvex as dc

from .. import oracle
from ..samples import rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.parametrize("shape", [(9,), (5, 6), (1, 70), (70, 2), (3, 3, 4), (2, 3, 2, 3)])
def test_masks(shape):
    rng = np.random.default_rng(len(shape))
    for trial in range(20):
        mask = np.zeros(shape, bool, order="CF"[trial % 2])
        mask.flat[rng.integers(0, mask.size, rng.integers(1, 8))] = True
        mask = mask[::-1] if trial % 3 == 0 else mask
        naive = oracle.Hull(np.argwhere(mask))
        filled = dc.convex_hull_mask(mask)
        assert rows(np.argwhere(filled)) == naive.lattice_points()
        assert rows(dc.missing_points(mask)) == naive.missing_points()
        assert dc.check(mask).witness in (naive.missing_points() or [None])
        assert dc.is_digital_convex(filled)


def test_rows_whose_only_point_is_both_their_ends():
    mask = np.zeros((64, 64, 64), bool)
    for u in range(-7, 8):
        mask[u * u, u + 7, :2] = True
    assert dc.count_lattice_points(mask) == 940
    assert dc.check_regions(mask)["n_lattice_points"].tolist() == [940]
