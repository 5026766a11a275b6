import numpy as np
import pytest

from digiconvex._tables import runs as run_tables
from digiconvex._tables.ragged import Ragged

from ..samples import rows

RUNS = np.array([(0, 2, 4), (0, 7, 7), (3, -1, 0)])
POINTS = [(0, 2), (0, 3), (0, 4), (0, 7), (3, -1), (3, 0)]


@pytest.mark.parametrize("dtype", [np.int64, object])
@pytest.mark.parametrize("count", [*range(8), 10**30])
def test_runs_are_cut_after_any_point(count, dtype):
    head, tail = run_tables.cut(RUNS.astype(dtype), count)
    assert rows(run_tables.expand(head)) == POINTS[:count]
    assert rows(run_tables.expand(tail)) == POINTS[count:]


@pytest.mark.parametrize("shift", [0, 2**70, 10**400])
@pytest.mark.parametrize("step", [1, 2**70])
def test_each_set_is_sorted_at_any_width(shift, step):
    """With a small step, floats cannot tell the first entries apart."""
    table = np.random.default_rng(0).permutation(40).reshape(20, 2).astype(object) * step + shift
    ordered = Ragged(table, np.array([0, 7, 7, 20]), 2).in_order()
    assert rows(ordered.table) == sorted(rows(table[:7])) + sorted(rows(table[7:]))
