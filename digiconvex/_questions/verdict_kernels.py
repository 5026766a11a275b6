"""The verdict in compiled code, for `digiconvex.jit` and for small planar arrays.

Each returns whether it has decided, and then the verdict.
"""

import numpy as np

from .._driver.small_kernels import COUNT, run_stages
from .._hull.polygon_kernels import write_polygon
from .._measures.pick import measure
from .._reading.pass_kernels import read_cells
from .._reading.set_kernels import new_scratch, read_set
from .._reading.witness_kernels import first_gap
from .._runtime.kernel import AnyLayout, Kernel, ReadOnly, allocating
from .._runtime.status import DONE, NOT_CONVEX
from .._thresholds import FEW_LINES, THREADED_READ_FROM


@allocating
def _decide_planar_runs(runs: AnyLayout) -> tuple[bool, bool]:
    """Pick's formula needs neither a basis nor a record, which would take twice the time."""
    size, before_gap = first_gap(runs)
    if before_gap >= 0 or not size:
        return True, not size
    vertices = np.empty((2 * len(runs), 2), np.int64)
    all_runs = vertices[0, :0]
    count = write_polygon(runs, all_runs, all_runs, vertices)
    total, _, _ = measure(vertices[:count])
    return True, total == (size, 0)


@Kernel
def decide_planar(table: AnyLayout) -> tuple[bool, bool]:
    """Test runs, or n > 0 points."""
    if table.shape[1] == 3:
        return _decide_planar_runs(table)
    runs = np.empty((len(table), 3), np.int64)
    scratch = new_scratch(len(table), 2)
    status, count = read_set(table, scratch, runs, FEW_LINES, stops_at_witness=True)
    return _decide_planar_runs(runs[:count]) if status == DONE else (status == NOT_CONVEX, False)


@Kernel
def decide_planar_mask(mask: ReadOnly) -> tuple[bool, bool]:
    """Test a contiguous mask that has cells."""
    shape = np.empty(2, np.int64)
    shape[0], shape[1] = mask.shape
    return _decide_planar_runs(read_cells(mask, shape, np.zeros(2, np.int64)))


@Kernel
def decide_points(points: AnyLayout) -> tuple[bool, bool]:
    """Test int64 points of any dimension."""
    count, dimension = points.shape
    if not (count and dimension and count <= THREADED_READ_FROM):
        return count == 0, True
    runs = np.empty((count, dimension + 1), np.int64)
    scratch = new_scratch(count, dimension)
    status, found = read_set(points, scratch, runs, count, stops_at_witness=True)
    if status != DONE:
        return status == NOT_CONVEX, False
    if dimension == 2:
        return _decide_planar_runs(runs[:found])
    size, before_gap = first_gap(runs[:found])
    if before_gap >= 0:
        return True, False
    made = run_stages(runs[:found], dimension, COUNT)
    return made.status == DONE, made.total == size
