"""The fast ways in: from a mask, sorted points or a dense box to a run table, in linear time."""

import math
from typing import NamedTuple

import numpy as np

from .._lattice.arrays import (
    Box,
    box_of,
    compact,
    exact,
    merge_boxes,
    pass_parts,
    reach_of,
    shape_of,
    spread_sample,
    streams_of,
    strides_of,
)
from .._lattice.frames import Frame, axis_order, fit_frame
from .._runtime.kernel import Array
from . import reading_kernels as kernels
from . import tables

# A bitmap may take this many bits per point: half of what a planar int64 point takes.
_BITS_PER_POINT = 64


class Runs(NamedTuple):
    """A set as a run table in a frame's local coordinates. It shares no memory with the input."""

    table: Array
    frame: Frame

    @property
    def last(self) -> int:
        return self.frame.dimension - 1

    def size(self) -> int:
        return tables.size(self.table, self.last)


def mask_runs(mask: Array) -> Runs:
    """Return a mask's runs along a long axis, in a frame without its axes of length 1."""
    axes = [axis for axis, side in enumerate(mask.shape) if side > 1] or [0]
    if mask.flags.f_contiguous and not mask.flags.c_contiguous:
        axes.reverse()
    order = [axes[i] for i in axis_order([mask.shape[axis] for axis in axes])]
    flat = [axis for axis in range(mask.ndim) if axis not in order]
    cells = mask.transpose(order + flat).reshape([mask.shape[axis] for axis in order])
    return Runs(mask_table(cells), Frame.at([0] * mask.ndim, order))


def mask_table(mask: Array) -> Array:
    bitmap = np.empty(mask.size // 64 + 1, np.uint64)
    kernels.pack_cells(mask.ravel().view(np.uint8), bitmap)
    return _read_bitmap(bitmap, list(mask.shape), _room_for_runs(bitmap, list(mask.shape)))


def dense_runs(points: Array) -> Runs | None:
    """Return the runs of points that are sorted, or that fill a box in some lattice basis."""
    if runs := sorted_runs(points):
        return runs
    allowance = _BITS_PER_POINT * len(points)
    # A planar set with more runs than this is scattered, and quickhull needs less memory for it.
    most_runs = len(points) // 8 + 4096 if points.shape[1] <= 2 else math.inf
    sample = spread_sample(points, 16 + 12 * points.shape[1])
    if math.prod(shape_of(box_of(sample))) <= allowance:
        box = box_of(points)
        if math.prod(shape_of(box)) <= allowance:
            return boxed_runs(points, box, most_runs)
    frame = fit_frame(sample)
    if frame.dimension == 0 or math.prod(shape_of(box_of(frame.local(sample)))) > allowance:
        return None
    return framed_runs(points, frame, allowance, most_runs)


def boxed_runs(points: Array, box: Box, most_runs: float = math.inf) -> Runs | None:
    """Return the runs of points through a bitmap of their box, along its length if it is long."""
    shape = shape_of(box)
    order = axis_order(shape)
    frame = Frame.at(box[0], order)
    table = _mark(points, frame, [shape[axis] for axis in order], most_runs)
    return None if table is None else Runs(table, frame)


def framed_runs(
    points: Array, frame: Frame, allowance: float, most_runs: float = math.inf
) -> Runs | None:
    """Return the runs of points whose box in the frame has at most `allowance` cells."""
    box = _wrapped_box(points, frame) if points.dtype != object else None
    if box is None:
        if not frame.holds(points).all():
            return None
        points = frame.local(points)
        box, reader = box_of(points), Frame.at([0] * frame.dimension)
    else:
        reader = frame
    if math.prod(shape_of(box)) > allowance:
        return None
    corner = Frame.at(box[0])
    table = _mark(points, reader.then(corner), shape_of(box), most_runs)
    return None if table is None else Runs(table, frame.then(corner))


def sorted_runs(points: Array) -> Runs | None:
    """Return the runs of points that come in lexicographic order, without repeats."""
    if points.dtype == object:
        return None
    parts, (streams, lag) = pass_parts(points), streams_of(points)
    steps = np.zeros((len(streams), 64 + lag), np.uint64)
    steps[-1, lag - 1 :: lag] = 1
    starts = np.empty((parts, len(points) // (24 * parts) + 8192), np.int64)
    found = kernels.find_run_starts.in_parts(parts, streams, lag, steps, starts)
    if min(found) < 0:
        return None
    inner = (starts[part, :count] for part, count in enumerate(found))
    bounds = np.concatenate([[0], *inner, [len(points)]])
    table = np.empty((len(bounds) - 1, points.shape[1] + 1), np.int64)
    if not kernels.gather_runs(points, bounds, table):
        return None
    return Runs(compact(table), Frame.at([0] * points.shape[1]))


def _wrapped_box(points: Array, frame: Frame) -> Box | None:
    """Find the local box modulo 2^64, and return it if that proves it to be the true one.

    It does when the box maps back inside int64: each point is then congruent, so equal, to the
    image of its wrapped coordinates.
    """
    forms = _wrapped_forms(np.vstack([frame.forward, frame.normals]), frame.origin)
    boxes = np.tile([[2**63 - 1], [-(2**63)]], (pass_parts(points), 1, len(forms)))
    kernels.find_ranges.in_parts(len(boxes), points, forms, boxes, unroll(points))
    low, high = merge_boxes(boxes)
    rank = frame.dimension
    box = low[:rank], high[:rank]
    reach = abs(frame.origin) + exact(reach_of(box)) @ abs(frame.backward)
    return box if max(reach) < 2**63 and not any(low[rank:] + high[rank:]) else None


def _wrapped_forms(weights: Array, origin: Array) -> Array:
    return (np.column_stack([weights, -(weights @ origin)]) % 2**64).astype(np.uint64, order="C")


def _mark(points: Array, frame: Frame, shape: list[int], most_runs: float) -> Array | None:
    """Return the table of points whose local coordinates lie in range(shape), unless too long."""
    if points.dtype == object:
        points, frame = frame.local(points), Frame.at([0] * len(shape))
    form = _wrapped_forms(exact([strides_of(shape)]) @ frame.forward, frame.origin)[0]
    cells = math.prod(shape)
    parts = max(min(pass_parts(points), _BITS_PER_POINT * len(points) // cells), 1)
    bitmaps = np.zeros((parts, cells // 64 + 1), np.uint64)
    kernels.mark_cells.in_parts(parts, points, form, bitmaps, unroll(points))
    for other in bitmaps[1:]:
        bitmaps[0] |= other
    room = _room_for_runs(bitmaps[0], shape)
    return _read_bitmap(bitmaps[0], shape, room) if room <= most_runs else None


def _room_for_runs(bitmap: Array, shape: list[int]) -> int:
    # A stretch is cut at each row's end, but never into more pieces than it has points.
    points, stretches = kernels.count_bits(bitmap)
    return min(points, stretches + math.prod(shape[:-1]))


def _read_bitmap(bitmap: Array, shape: list[int], room: int) -> Array:
    table = np.empty((room, len(shape) + 1), np.int64)
    return table[: kernels.read_runs(bitmap, np.array(shape), table)]


def unroll(points: Array) -> kernels.Unroll:
    return (0,) * points.shape[1] if points.shape[1] <= 4 else ()
