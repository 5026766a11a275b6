import numpy as np
import pytest

import digiconvex as dc
from digiconvex._barvinok import bisection

from .. import samples
from ..samples import rows

pytestmark = pytest.mark.filterwarnings("ignore:this array holds only")


@pytest.mark.parametrize("dimension", [1, 2, 3, 4])
def test_bisection_down_to_single_cells(dimension, monkeypatch):
    monkeypatch.setattr(bisection, "LEAF_CELLS", 2)
    rng = np.random.default_rng(dimension)
    for _ in range(24 // dimension):
        points, filled = samples.small_set(rng, dimension)
        missing = sorted(set(rows(filled)) - set(rows(points)))
        assert rows(dc.missing_points(points, method="barvinok")) == missing
        some = rows(dc.missing_points(points, method="barvinok", limit=1))
        assert len(set(some) & set(missing)) == min(len(missing), 1)


@pytest.mark.compiled
@pytest.mark.parametrize("method", ["auto", "barvinok"])
def test_one_missing_point_in_a_vast_flat_box(method):
    """White's tetrahedron has lattice points at its vertices only, and here one edge is doubled."""
    p, q = 618033988749895, 10**15 + 37
    points = [(0, 0, 0), (2, 0, 0), (0, 0, 1), (p, q, 1)]
    assert rows(dc.missing_points(points, method=method)) == [(1, 0, 0)]
