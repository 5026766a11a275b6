"""The stages for one small set in one call: for the quickest answers, and for compiled callers.

Between two stages, Python would take 5 to 30 µs, and the stages themselves often less. A judge
returns whether it has decided, and then the verdict.
"""

import numpy as np

from .._exact.box_kernels import whole
from .._hull.measure_kernels import pyramids_of
from .._hull.polygon_kernels import measure, polygons_of, write_polygon
from .._hull.record import END_FACET, STATUS
from .._hull.stage_kernels import mesh_of
from .._rows.bound_kernels import Wanted, polygon_bounds, polyhedron_bounds
from .._rows.lifting_kernels import Request, lifted
from .._runs.pruning_kernels import corners_of
from .._runs.reading_kernels import find_runs
from .._runs.set_kernels import new_room, read_set, runs_of
from .._runs.table_kernels import grown, subtracted
from .._runs.witness_kernels import (
    MIDPOINT,
    PROOF,
    SIZE,
    SPARSE,
    WITNESS,
    first_gap,
    gaps_of,
    midpoints_of,
)
from .._runtime.kernel import AnyLayout, Array, Kernel, ReadOnly, allocating, stage
from .._runtime.status import DONE, HOLED
from .._thresholds import THREADED_READ_FROM, rows_budget

_BUDGET = rows_budget(3)


@allocating
def _judge_runs(runs: AnyLayout) -> tuple[bool, bool]:
    size, before_gap = first_gap(runs)
    if before_gap >= 0 or not size:
        return True, not size
    out = np.empty((2 * len(runs), 2), np.int64)
    count = write_polygon(runs, out[0, :0], out[0, :0], out)
    return True, measure(out[:count], True)[0] == (size, 0)


@allocating
def _judge_planar(table: AnyLayout, most_sorted: int) -> tuple[bool, bool]:
    """Test runs, or n > 0 points."""
    if table.shape[1] == 3:
        return _judge_runs(table)
    runs = np.empty((len(table), 3), np.int64)
    status, count = read_set(table, True, most_sorted, None, new_room(len(table), 2), runs)
    return _judge_runs(runs[:count]) if status == DONE else (status == HOLED, False)


@Kernel.weighing(4)
def judge_table(table: AnyLayout) -> tuple[bool, bool]:
    return _judge_planar(table, 0)


@Kernel
def judge_mask(mask: ReadOnly) -> tuple[bool, bool]:
    """Test a planar, contiguous mask that has cells."""
    box = np.zeros((2, 2), np.int64)
    box[0, 0], box[0, 1] = mask.shape
    return _judge_runs(find_runs(mask, box[0], box[1], mask.size))


@stage
def _surveyed(table: AnyLayout, dimension: int) -> tuple[Array, Array]:
    """Return the findings of runs or points, and the runs of compact points."""
    offsets = ends = whole(table)
    runs = np.empty((0, dimension + 1), np.int64)
    if table.shape[1] == dimension:
        runs, ends, _ = runs_of(table, offsets, False, False, 0)
    findings = gaps_of(runs if table.shape[1] == dimension else table, ends, True)
    if not ends[1]:
        findings[0, PROOF] = SPARSE
    midpoints_of(table, offsets, np.arange(dimension), False, findings)
    return findings, runs


@Kernel.weighing(10)
def survey(points: AnyLayout) -> Array:
    return _surveyed(points, points.shape[1])[0]


@Kernel.weighing(10)
def examine(table: AnyLayout) -> tuple[int, int, int, int, int]:
    """Return the proof, size, count and witness of planar runs or points; 0 for what is unknown."""
    (findings, runs), total = _surveyed(table, 2), 0
    found, lines = findings[0], runs if len(runs) else table
    if found[PROOF] != MIDPOINT:
        vertices, _ = polygons_of(lines, whole(lines))
        if len(vertices):
            (low, high), _, _ = measure(vertices, True)
            total = 0 if high else low
    return int(found[PROOF]), int(found[SIZE]), total, int(found[WITNESS]), int(found[WITNESS + 1])


@stage
def _polygon_runs(table: AnyLayout, padded: bool, statuses: Array) -> tuple[Array, Array]:
    vertices, offsets = polygons_of(table, whole(table))
    if padded:
        doubled = grown(vertices, 2)
        vertices, offsets = polygons_of(doubled, whole(doubled))
    bounds, parents, offsets = polygon_bounds(
        vertices, offsets, Wanted(int(padded), False, statuses)
    )
    runs, offsets, _ = lifted(parents, offsets, bounds, None, 0, Request(True, _BUDGET, statuses))
    return runs, offsets


@Kernel
def fill(table: AnyLayout, padded: bool, missing: bool) -> tuple[Array, bool]:
    """Return the runs of a planar hull, or of those that its set lacks; and whether it is done."""
    runs, offsets, statuses = table, whole(table), np.zeros(1, np.int64)
    if missing and table.shape[1] == 2:
        runs, offsets, statuses = runs_of(table, offsets, False, False, len(table))
    found, ends = _polygon_runs(runs, padded, statuses)
    is_done = len(found) > 0  # a hull has points, unless a stage has turned it down
    return subtracted(found, ends, runs, offsets)[0] if missing else found, is_done


@allocating
def _count_solid(table: AnyLayout, dimension: int, tests: bool, insists: bool) -> tuple[int, int]:
    """Return the size of runs or points and their count, which is 0 if it is not found.

    If it `tests`, a hole gives the stand-ins 0 and 1, as only their being unequal matters. Past
    3D that is the only answer. A stage that turns the set down leaves the next no rows to count.
    Points that are not compact are turned down. If it `insists`, they get a tighter basis instead,
    and are sorted if that does not help.
    """
    runs, offsets, statuses = table, whole(table), np.zeros(1, np.int64)
    if table.shape[1] == dimension:
        most_sorted = len(table) if insists else 0
        runs, offsets, statuses = runs_of(table, offsets, tests, insists, most_sorted)
        if statuses[0] != DONE:
            return 0, int(statuses[0] == HOLED)
    size, before_gap = first_gap(runs)
    if (tests and before_gap >= 0) or dimension > 3:
        return 0, int(before_gap >= 0)
    corners = corners_of(runs, offsets)[0]
    record = mesh_of(corners)
    statuses[0] = record.layout.sets[0, STATUS]
    planes = record.layout.sets[0, END_FACET]
    bounds = polyhedron_bounds(record, planes, Wanted(0, False, statuses))
    parents, offsets = _polygon_runs(corners[:, :2], False, statuses)
    _, tally, _ = lifted(parents, offsets, bounds, None, 0, Request(False, _BUDGET, statuses))
    return size, tally[1]


@Kernel.weighing(200)
def count_solid(table: AnyLayout, tests: bool) -> tuple[int, int]:
    return _count_solid(table, 3, tests, False)


@Kernel.weighing(200)
def measure_solid(table: AnyLayout) -> Array:
    """Return, in limbs, 6 times the volume of runs or points in 3D, or 0 if it is not found."""
    runs, offsets = table, whole(table)
    if table.shape[1] == 3:
        runs, offsets, _ = runs_of(table, offsets, False, False, 0)
    record = mesh_of(corners_of(runs, offsets)[0]) if len(runs) else mesh_of(table)
    totals, _ = pyramids_of(record, 0, len(record.near))  # which leaves 0 unless the hull is DONE
    return totals[0]


@Kernel
def judge(points: AnyLayout) -> tuple[bool, bool]:
    """Test int64 points of any dimension, for `digiconvex.jit`."""
    size, dimension = points.shape
    if not (size and dimension and size <= THREADED_READ_FROM):
        return size == 0, True
    if dimension == 1:
        in_plane = np.zeros((size, 2), np.int64)
        for i in range(size):
            in_plane[i, 0] = points[i, 0]
        return _judge_planar(in_plane, size)
    if dimension == 2:
        return _judge_planar(points, size)
    distinct, total = _count_solid(points, dimension, True, True)
    return total > 0, total == distinct
