"""Counting for many sets: kernels take all they can, and the drivers take the rest one by one."""

import math

import numpy as np

from .._lattice.arrays import as_result, exact
from .._lattice.frames import axis_order
from .._pointset import PointSet
from .._runs.grouping import Block, mask_block
from .._runtime.kernel import Array
from .._runtime.tasks import Task, Tick, Unit, unmeasured
from .._whole.jobs import COUNT, TEST
from .._whole.solve import solve_many
from . import methods

_CELLS_AT_ONCE = 1 << 21


def count_sets(block: Block, test_only: bool = False) -> Task[Array]:
    """Return per set its number of distinct points and of its hull's points.

    If `test_only`, the two are merely unequal for a set that is not convex.
    """
    table, offsets, dimension = block.planar() if block.dimension == 1 else block
    counts = yield from solve_many(table, offsets, dimension, TEST if test_only else COUNT)
    alone = np.flatnonzero(counts[:, 1] < 0).tolist()
    for done, i in enumerate(alone):
        task = _count_alone(point_set(block, i), test_only)
        pair = yield from unmeasured(task, done / len(alone))
        counts = exact(counts) if pair[1] >= 2**63 and counts.dtype != object else counts
        counts[i] = pair
        yield Tick(Unit.CALL, 1, done / len(alone))
    return counts


def point_set(block: Block, i: int) -> PointSet:
    table = as_result(block.table[block.offsets[i] : block.offsets[i + 1]])
    return PointSet.of_runs(table) if block.has_runs else PointSet(table)


def _count_alone(points: PointSet, test_only: bool) -> Task[tuple[int, int]]:
    if test_only:
        return 1, int((yield from methods.decide(points, "auto"))[1])
    return points.size, (yield from methods.count(points, "auto"))


def count_masks(masks: Array, test_only: bool) -> Task[Array]:
    """Like `count_sets`, for a stack of masks."""
    counts, cells = np.zeros((len(masks), 2), np.int64), math.prod(masks.shape[1:])
    masks = masks.reshape(len(masks), *([side for side in masks.shape[1:] if side != 1] or [1]))
    masks = masks.transpose(0, *(axis + 1 for axis in axis_order(list(masks.shape[1:]))))
    step = _CELLS_AT_ONCE // max(cells, 1) + 1
    for start in range(0, len(masks) if cells else 0, step):
        task = count_sets(mask_block(masks[start : start + step]), test_only)
        counts[start : start + step] = yield from unmeasured(task, start / len(masks))
    return counts
