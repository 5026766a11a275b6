"""Counting for many sets: kernels take all they can, and the drivers take the rest one by one."""

import math

import numpy as np

from .._lattice.arrays import as_result, decode, exact
from .._lattice.frames import axis_order
from .._pointset import PointSet
from .._runs.label_kernels import find_label_runs, group_ends
from .._runs.reading import mask_table
from .._runtime.kernel import WIDE, Array
from .._runtime.tasks import Task, Tick, unmeasured
from .._runtime.threads import parts_for
from .._runtime.turns import new_turns, turns_done
from . import batch_kernels as kernels
from . import methods

# For larger sets a driver's Python overhead no longer shows.
_ROOM_IN_PLANE, _ROOM_IN_SPACE = 1 << 14, 1 << 12
# Masks up to this size go to the kernels cell by cell, and larger ones as the ends of their runs.
_SMALL_MASK = 256
_CELLS_AT_ONCE = 1 << 21


def count_sets(points: Array, offsets: Array, test_only: bool) -> Task[Array]:
    """Return per set its number of distinct points and of its hull's points.

    If `test_only`, the two are merely unequal for a set that is not convex.
    """
    counts = np.zeros((len(offsets) - 1, 2), np.int64)
    if not len(points):
        return counts
    planar = points.shape[1] == 2
    kernel = kernels.count_many_in_plane if planar else kernels.count_many_in_space
    machine, too_wide = _machine_part(points, offsets)
    room = min(int(np.diff(offsets).max()), _ROOM_IN_PLANE if planar else _ROOM_IN_SPACE)
    parts = parts_for(len(points), 8192 if planar else 512)
    # One turn is not interrupted, and a set in space can take milliseconds however small it is.
    turns = new_turns(len(counts), parts, (1 << 20) // room if planar else 32)
    while turns_done(turns) < 1:
        kernel.in_parts(parts, machine, offsets, test_only, room, counts, turns)
        yield Tick(100_000, turns_done(turns))
    counts[too_wide, 1] = WIDE
    alone = np.flatnonzero(counts[:, 1] < 0)
    for done, i in enumerate(alone):
        task = _count_alone(points[offsets[i] : offsets[i + 1]], test_only)
        pair = yield from unmeasured(task, done / len(alone))
        counts = exact(counts) if pair[1] >= 2**63 and counts.dtype != object else counts
        counts[i] = pair
        yield Tick(500, done / len(alone))
    return counts


def _machine_part(points: Array, offsets: Array) -> tuple[Array, Array]:
    """Return the points with zeros for those past int64, and the sets that have such points."""
    if points.dtype != object:
        return points, offsets[:0]
    wide = abs(points).max(axis=1) >= 2**63
    machine = np.where(wide[:, None], 0, points).astype(np.int64)
    return machine, np.searchsorted(offsets, np.flatnonzero(wide), side="right") - 1


def _count_alone(source: Array, test_only: bool) -> Task[tuple[int, int]]:
    points = PointSet(as_result(source))
    if test_only:
        return 1, int((yield from methods.decide(points, "auto"))[1])
    return points.size, (yield from methods.count(points, "auto"))


def mask_points(masks: Array) -> tuple[Array, Array]:
    """Return the points and offsets of a stack of masks."""
    shape = masks.shape[1:]
    flat = np.ascontiguousarray(masks).reshape(len(masks), math.prod(shape)).view(np.uint8)
    if len(masks) < 2 or not flat.size:
        sizes = np.count_nonzero(flat, axis=1)
        return decode(np.nonzero(flat)[1], shape), np.append(0, np.cumsum(sizes))
    points = np.empty((np.count_nonzero(flat) + 1, len(shape)), np.int64)
    offsets = np.empty(len(masks) + 1, np.int64)
    kernels.gather_cells(flat, decode(np.arange(flat.shape[1]), shape), points, offsets)
    return points[:-1], offsets


def count_masks(masks: Array, test_only: bool) -> Task[Array]:
    """Like `count_sets`, for a stack of masks."""
    counts, cells = np.zeros((len(masks), 2), np.int64), math.prod(masks.shape[1:])
    masks = masks.reshape(len(masks), *([side for side in masks.shape[1:] if side != 1] or [1]))
    step, order = _CELLS_AT_ONCE // max(cells, 1) + 1, axis_order(list(masks.shape[1:]))
    for start in range(0, len(masks) if cells else 0, step):
        chunk = masks[start : start + step]
        if cells <= _SMALL_MASK:
            task = count_sets(*mask_points(chunk), test_only)
        else:
            table = mask_table(chunk.transpose(0, *(axis + 1 for axis in order)))
            task = count_runs(table[:, 1:].copy(), table[:, 0].copy(), len(chunk))
        counts[start : start + step] = yield from unmeasured(task, start / len(masks))
    return counts


def count_runs(table: Array, owners: Array, total: int) -> Task[Array]:
    """Like `count_sets`, for `total` sets that each own some of a table of disjoint runs."""
    offsets = np.append(0, 2 * np.cumsum(np.bincount(owners, minlength=total)))
    ends = np.empty((2 * len(table), table.shape[1] - 1), np.int64)
    sizes = np.zeros(total, np.int64)
    group_ends(table, owners, offsets.copy(), ends, sizes)
    counts = yield from count_sets(ends, offsets, test_only=False)
    counts[:, 0] = sizes
    return counts


def count_regions(image: Array) -> Task[tuple[Array, Array]]:
    """Return the labels other than 0, ascending, and their counts as `count_sets` gives them."""
    if image.flags.f_contiguous:
        image = image.T  # the counts do not depend on the order of the axes
    image = image.squeeze() if image.size > 1 else image.reshape(1)
    image = image.transpose(axis_order(list(image.shape)))
    runs, labels = yield from _label_runs(image.reshape(-1, image.shape[-1]))
    if image.ndim != 2:
        rows = decode(runs[:, 0], image.shape[:-1]) if image.ndim > 1 else runs[:, :0]
        runs = np.column_stack([rows, runs[:, 1:]])
    if len(labels) and labels.min() > 0 and labels.max() <= len(labels):  # no need to sort
        names, owners = np.arange(int(labels.max()) + 1), labels.astype(np.int64)
    else:
        names, owners = np.unique(labels, return_inverse=True)
    counts = yield from count_runs(runs, owners, len(names))
    return names[counts[:, 0] > 0], counts[counts[:, 0] > 0]


def _label_runs(lines: Array) -> Task[tuple[Array, Array]]:
    width = lines.shape[1]
    step = min(_CELLS_AT_ONCE // width + 1, len(lines))
    parts = min(parts_for(step * width, 1 << 17), step)
    # Only equality matters, so one build per item size serves every dtype and byte order.
    raw = lines if lines.dtype == object else lines.view(f"i{lines.itemsize}")
    room = (parts, (step // parts + 1) * width + 1)
    runs, labels = np.empty((*room, 3), np.int64), np.empty(room, raw.dtype)
    run_blocks, label_blocks = [], []
    for start in range(0, len(lines), step):
        chunk = np.ascontiguousarray(raw[start : start + step])
        for part, count in enumerate(find_label_runs.in_parts(parts, chunk, runs, labels)):
            run_blocks.append(runs[part, :count].copy())
            run_blocks[-1][:, 0] += start
            label_blocks.append(labels[part, :count].copy())
        yield Tick(chunk.size / 1000)
    return np.concatenate(run_blocks), np.concatenate(label_blocks).view(lines.dtype)
