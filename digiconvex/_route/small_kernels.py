"""The stages for one small set in one call: for the quickest tests, and for compiled callers.

Each returns whether it has decided, and then the verdict.
"""

import numpy as np

from .._exact.arrays import SAFE
from .._hull.polygon_kernels import chain, pick
from .._hull.polyhedra import NO_BUDGET, OF_POINTS
from .._hull.record import Layout, layout_of, new_record
from .._hull.stage_kernels import CURSOR_FIELDS, add_meshes
from .._hull.triangle_kernels import new_mesh
from .._rows.box_kernels import Sweeping, Tally, sweep_from
from .._runs.pruning_kernels import corners_of
from .._runs.reading_kernels import find_runs
from .._runs.set_kernels import new_room, read_set, runs_of, unshear
from .._runs.witness_kernels import GAP, PROOF, SIZE, gaps_of
from .._runtime.intrinsics.integers import widen
from .._runtime.kernel import SLICE, AnyLayout, Array, Kernel, ReadOnly, allocating, terse
from .._runtime.status import DONE, HOLED
from .._thresholds import MOST_SORTED, sweep_budget

_COUNTING = Sweeping(False, False, False, *sweep_budget(3))
_MOST_POINTS = 1 << 17  # more are read faster in Python's threads


@terse
def _judge_runs(runs: AnyLayout, scratch: Array) -> tuple[bool, bool]:
    """`scratch` has 4n + 1 lines, for `chain`."""
    size = 0
    for i in range(len(runs)):
        if min(runs[i, 0], runs[i, 1]) <= -SAFE or max(runs[i, 0], runs[i, 2]) >= SAFE:
            return False, False
        if i > 0 and runs[i, 0] == runs[i - 1, 0] and runs[i, 1] > runs[i - 1, 2] + 1:
            return True, False
        size += runs[i, 2] - runs[i, 1] + 1
    if not size:
        return True, True
    vertices = scratch[2 * len(runs) :]
    twice_area, boundary = pick(vertices[: chain(runs, scratch, vertices)], True)
    return True, twice_area + boundary == widen(2 * size - 2)


@allocating
def _judge_planar(table: AnyLayout, most_sorted: int) -> tuple[bool, bool]:
    """Test runs, or n > 0 points."""
    if table.shape[1] == 3:
        return _judge_runs(table, np.empty((4 * len(table) + 1, 2), np.int64))
    runs = np.empty((len(table), 3), np.int64)
    status, count = read_set(table, True, most_sorted, new_room(len(table), 2), runs, (0, 0))
    if status != DONE:
        return status == HOLED, False
    return _judge_runs(runs[:count], np.empty((4 * count + 1, 2), np.int64))


@Kernel.weighing(4)
def judge_table(table: AnyLayout) -> tuple[bool, bool]:
    return _judge_planar(table, MOST_SORTED)


@Kernel
def judge_mask(mask: ReadOnly) -> tuple[bool, bool]:
    """Test a planar, contiguous mask that has cells."""
    box = np.zeros((3, 2), np.int64)
    box[0, 0], box[0, 1] = mask.shape
    runs = find_runs(mask, box, mask.size)
    return _judge_runs(runs, np.empty((4 * len(runs) + 1, 2), np.int64))


@allocating
def _judge_solid(table: AnyLayout, most_sorted: int) -> tuple[bool, bool]:
    """Test runs, or points."""
    offsets = np.zeros(2, np.int64)
    offsets[1] = len(table)
    if table.shape[1] == 3:
        runs, offsets, statuses = runs_of(table, offsets, True, most_sorted)
        if statuses[0] != DONE:
            return statuses[0] == HOLED, False
        findings, (corners, offsets) = gaps_of(runs, offsets, True), corners_of(runs, offsets)
    else:
        findings, (corners, offsets) = gaps_of(table, offsets, True), corners_of(table, offsets)
    if findings[0, PROOF] == GAP:
        return True, False
    layout, room = Layout(*layout_of(corners, offsets)), 3 * len(corners) + 16
    record, cursor = new_record(layout, room, 3 * room), np.zeros(CURSOR_FIELDS, np.int64)
    add_meshes(record, new_mesh(len(corners), room), OF_POINTS, NO_BUDGET, SLICE, cursor)
    tally = Tally(np.empty(1, np.int64), np.empty(1, np.int64), corners, np.zeros(2, np.int64))
    sweep_from(record, _COUNTING, tally, 0)
    return tally.statuses[0] == DONE, tally.counts[0] == findings[0, SIZE]


@Kernel.weighing(200)
def judge_solid(table: AnyLayout) -> tuple[bool, bool]:
    """Test compact points, or runs whose coordinates are under SAFE."""
    return _judge_solid(table, 0)


@allocating
def judge(points: Array) -> tuple[bool, bool]:
    """Test any integer points. Only those in up to three dimensions and in int64 are decided."""
    size, dimension = points.shape
    if not (size and 1 <= dimension <= 3 and size <= _MOST_POINTS):
        return size == 0, True
    words = np.zeros((size, max(dimension, 2)), np.int64)
    for i in range(size):
        for axis in range(dimension):
            words[i, axis] = np.int64(points[i, axis])
            if words[i, axis] < 0 and points[i, axis] > 0:  # a uint64 past int64
                return False, False
    if dimension < 3:
        return _judge_planar(words, size)
    unshear(words, np.arange(2) * size)
    return _judge_solid(words, size)
