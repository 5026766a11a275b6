"""Reading many sets of points."""

import numpy as np

from .._integers.arrays import SAFE
from .._runtime.kernel import Array
from .._tables.ragged import Ragged
from .set_kernels import read_sets


def read_all(sets: Ragged, *, stops_at_witness: bool = False) -> tuple[Ragged, Array]:
    """Return the sets as runs, and their statuses. Runs are returned as they are."""
    if sets.has_runs:
        return sets, np.zeros(sets.count, np.int64)
    table = sets.table
    if table.dtype.hasobject:  # the kernel turns down a set with SAFE in it
        table = np.clip(table, -SAFE, SAFE)
    table = table.astype(np.int64, copy=False)
    runs, offsets, statuses = read_sets(table, sets.offsets, len(table), stops_at_witness)
    return Ragged(runs, offsets, sets.dimension), statuses
