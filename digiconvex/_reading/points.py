"""Reading many points of one set in linear time: if they are sorted, or dense in some basis."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .._frames.bases import as_frame
from .._frames.basis_kernels import KEPT, find_bases
from .._frames.fitting import axis_order, fit_frame
from .._frames.frame import Frame
from .._integers.arrays import (
    SAFE,
    Box,
    as_result,
    box_of,
    cells_of,
    exact,
    in_memory_order,
    merge_boxes,
    pass_parts,
    reach_of,
    shape_of,
    spread_sample,
    strides_of,
)
from .._integers.box_kernels import is_dense
from .._runtime.kernel import Array
from .._runtime.status import WIDE
from .._tables.offsets import one_set
from .._thresholds import (
    CELLS_PER_POINT,
    FEW_LINES,
    THREADED_READ_FROM,
)
from . import pass_kernels as kernels
from .result import Runs
from .set_kernels import read_sets


def point_runs(points: Array, box: Box | None = None) -> Runs | None:
    """Return the runs of points that are dense, or many and sorted."""
    size, dimension = points.shape
    if size >= FEW_LINES and (table := sorted_table(points)) is not None:
        return Runs(table, Frame.of_axes(dimension))
    if size < THREADED_READ_FROM and not points.dtype.hasobject:
        words = points.astype(np.int64, copy=False)
        table, _, _ = read_sets(words, one_set(points), most_sorted=0, stops_at_witness=False)
        return Runs(table, Frame.of_axes(dimension)) if len(table) else None
    if not is_dense(cells_of(box or box_of(_sample(points))), size):
        return None
    box = box or box_of(points)
    return _boxed_runs(points, box) if is_dense(cells_of(box), size) else None


def sheared_runs(points: Array) -> Runs | None:
    """Return the runs of points that are dense in the lattice basis that a sample suggests."""
    most_cells = CELLS_PER_POINT * len(points)
    sample = as_result(_sample(points))
    if not sample.dtype.hasobject:
        bases = find_bases(sample, one_set(sample), points.shape[1], always_reduces=True)
        if bases.dimensions[0] != WIDE:
            if math.prod(bases.widths[0].tolist()) > most_cells:
                return None
            is_kept = bases.dimensions[0] == KEPT
            frame = Frame.at(sample[0].tolist()) if is_kept else as_frame(bases)
            return framed_runs(points, frame, most_cells)
    frame = fit_frame(sample)
    if frame.dimension and cells_of(box_of(frame.local(sample))) > most_cells:
        return None
    return framed_runs(points, frame, most_cells)


def _sample(points: Array) -> Array:
    return spread_sample(points, 16 + 12 * points.shape[1])


def _boxed_runs(points: Array, box: Box) -> Runs:
    """Return the runs of points through a bitmap of their box, along its length if it is long."""
    shape = shape_of(box)
    order = axis_order(shape)
    frame = Frame.at(box[0], order)
    shape = [shape[axis] for axis in order]
    if max(reach_of(box)) >= SAFE:
        table = _mark(points, frame, shape)
    else:  # in the user's own coordinates
        table = _mark(points, frame, shape, np.array(box[0])[order])
        frame = Frame.of_axes(len(order), tuple(order))
    return Runs(table, frame)


def framed_runs(points: Array, frame: Frame, most_cells: float) -> Runs | None:
    """Return the runs of points whose box in the frame has at most `most_cells` cells."""
    if not frame.dimension:  # a run needs an axis
        return None
    box = _wrapped_box(points, frame) if points.dtype != object else None
    if box is None:
        if not frame.holds(points).all():
            return None
        points = frame.local(points)
        box = box_of(points)
        reader = Frame.of_axes(frame.dimension)
    else:
        reader = frame
    if cells_of(box) > most_cells:
        return None
    corner = Frame.at(box[0])
    table = _mark(points, reader.then(corner), shape_of(box))
    return Runs(table, frame.then(corner))


def sorted_table(points: Array) -> Array | None:
    """Return the runs of points that come in lexicographic order, without repeats."""
    if points.dtype.hasobject:
        return None
    find = kernels.find_sorted_runs
    parts = pass_parts(points)
    pieces = find.in_parts(parts, *in_memory_order(points), points)
    if not all(map(len, pieces)):
        return None
    for before, after in pairwise(pieces):
        if [*before[-1, :-2], before[-1, -1]] >= [*after[0, :-1]]:
            return None
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _wrapped_box(points: Array, frame: Frame) -> Box | None:
    """Find the local box modulo 2^64, and return it if that proves it to be the true one.

    It does when the box maps back inside int64: each point is then congruent, so equal, to the
    image of its wrapped coordinates.
    """
    forms = _wrapped_forms(np.vstack([frame.forward, frame.normals]), frame.origin)
    boxes = np.tile([[2**63 - 1], [-(2**63)]], (pass_parts(points), 1, len(forms)))
    arguments = points, forms, boxes, unroll(points)
    kernels.find_ranges.in_parts(len(boxes), *arguments)
    low, high = merge_boxes(boxes)
    rank = frame.dimension
    box = low[:rank], high[:rank]
    reach = abs(frame.origin) + exact(reach_of(box)).dot(abs(frame.backward))
    return box if max(reach) < 2**63 and not any(low[rank:] + high[rank:]) else None


def _wrapped_forms(weights: Array, origin: Array) -> Array:
    return (np.column_stack([weights, -(weights.dot(origin))]) % 2**64).astype(np.uint64, order="C")


def _bitmap(points: Array, weights: Sequence[int], origin: Sequence[int], cells: int) -> Array:
    """Set the bit weights·(x − origin) for each point x: its place in a box of `cells` cells."""
    constant = -sum(map(int.__mul__, weights, origin))
    form = np.array([weight % 2**64 for weight in (*weights, constant)], np.uint64)
    parts = max(min(pass_parts(points), CELLS_PER_POINT * len(points) // cells), 1)
    bitmaps = np.zeros((parts, cells // 64 + 1), np.uint64)
    kernels.mark_cells.in_parts(parts, points, form, bitmaps, unroll(points))
    for other in range(1, parts):
        bitmaps[0] |= bitmaps[other]
    return bitmaps[0]


def _mark(points: Array, frame: Frame, shape: list[int], origin: Array | None = None) -> Array:
    """Return the runs of points whose local coordinates lie in range(shape)."""
    if points.dtype == object:
        points = frame.local(points)
        frame = Frame.of_axes(len(shape))
    weights = np.array(strides_of(shape), object).dot(frame.forward)
    cells = math.prod(shape)
    bitmap = _bitmap(points, weights.tolist(), frame.origin.tolist(), cells)
    origin = np.zeros(len(shape), np.int64) if origin is None else origin
    return kernels.read_cells(bitmap, np.array(shape), origin)


def unroll(points: Array) -> kernels.Unroll:
    return (0,) * points.shape[1] if points.shape[1] <= 4 else ()
