"""The read stage for sets of moderate size: from points in any order to sorted runs."""

from typing import NamedTuple

import numpy as np

from .._integers.box_kernels import SAFE, is_dense
from .._runtime.intrinsics.integers import word
from .._runtime.intrinsics.simd import cell_bits
from .._runtime.kernel import AnyLayout, Array, Kernel, allocating, inlined, not_unrolled, unsigned
from .._runtime.status import DONE, NOT_CONVEX, SPARSE, WIDE
from .._tables.offsets import longest
from .._tables.sorting_kernels import compare, sort_lines, sorting_scratch_size
from .._thresholds import CELLS_PER_POINT, LOOSE_FROM, SPARE_CELLS
from .pass_kernels import write_runs
from .witness_kernels import SAMPLE, lacks_a_midpoint

_ONE = np.uint64(1)
_LOW, _WIDTH, _POINT = range(3)  # the lines of `Scratch.box`; the last is for any one point


class Scratch(NamedTuple):
    cells: Array  # those of a dense box, and 64 more
    order: Array  # what `sort_lines` needs
    box: Array


@allocating
def new_scratch(points: int, dimension: int) -> Scratch:
    """Return what it takes to read sets of up to so many points."""
    return Scratch(
        np.empty(CELLS_PER_POINT * points + SPARE_CELLS + 64, np.bool_),
        np.empty(sorting_scratch_size(points), np.int64),
        np.empty((3, dimension), np.int64),
    )


@not_unrolled
def _find_box(points: AnyLayout, box: Array) -> float:
    """Return the number of its cells, or infinity if a coordinate is not under SAFE."""
    last = points.shape[1] - 1
    for a in range(0, last + 1, 2):  # two columns in one pass take the time of one
        b = min(a + 1, last)
        low_a = high_a = points[0, a]
        low_b = high_b = points[0, b]
        for i in range(len(points)):
            u, v = points[unsigned(i), unsigned(a)], points[unsigned(i), unsigned(b)]
            low_a = u if u < low_a else low_a
            high_a = u if u > high_a else high_a
            low_b = v if v < low_b else low_b
            high_b = v if v > high_b else high_b
        if min(low_a, low_b) <= -SAFE or max(high_a, high_b) >= SAFE:
            return np.inf
        box[_LOW, a] = low_a
        box[_WIDTH, a] = high_a - low_a + 1
        box[_LOW, b] = low_b
        box[_WIDTH, b] = high_b - low_b + 1
    cells = 1.0
    for axis in range(last + 1):
        cells = min(cells * box[_WIDTH, axis], 1e280)
    return cells


@inlined
def _has_a_hole(cells: np.uint64, widths: Array) -> bool:
    """Tell whether, of a box's first 64 cells, an empty one lies between two points on an axis.

    Most random sets have one, and this finds it without making their runs.
    """
    holes = np.uint64(0)
    stride = 1
    for axis in range(len(widths) - 1, -1, -1):
        period = stride * widths[axis]
        if widths[axis] > 2 and 2 * stride < 64:  # else no three cells along it are in the word
            # Mark the cells that have two more after them along this axis. A shift is under 64.
            starts = (_ONE << word(min(period - 2 * stride, 63))) - _ONE
            marked = period
            while marked < 64:
                starts |= starts << word(marked)
                marked *= 2
            step = word(stride)
            holes |= starts & cells & ~(cells >> step) & (cells >> step >> step)
        stride = period
    return bool(holes)


@not_unrolled
def _mark(points: AnyLayout, box: Array, cells: Array) -> None:
    """Set a byte for each point. Bits would make each store wait for the one before."""
    for i in range(len(cells)):
        cells[unsigned(i)] = False  # a memset, which a signed index would prevent
    if points.shape[1] == 2:  # which takes half the time without the inner loop
        left, low, width = box[_LOW, 0], box[_LOW, 1], box[_WIDTH, 1]
        for i in range(len(points)):
            cells[unsigned((points[i, 0] - left) * width + (points[i, 1] - low))] = True
        return
    for i in range(len(points)):
        cell = 0
        for axis in range(points.shape[1]):
            cell = cell * box[_WIDTH, axis] + (points[i, axis] - box[_LOW, axis])
        cells[unsigned(cell)] = True


@not_unrolled
def _runs_by_sorting(points: AnyLayout, order: Array, runs: Array) -> int:
    for i in range(len(points)):
        order[i] = i
    sort_lines(points, order, len(points))
    last = points.shape[1] - 1
    found = 0
    for i in range(len(points)):
        point = unsigned(order[i])
        is_in_row = found > 0 and compare(points, order[i], runs, found - 1, last) == 0
        if not (is_in_row and points[point, last] <= runs[unsigned(found - 1), last + 1] + 1):
            for axis in range(last + 1):
                runs[unsigned(found), axis] = points[point, axis]
            found += 1
        runs[unsigned(found - 1), last + 1] = points[point, last]
    return found


@inlined
def read_set(
    points: AnyLayout, scratch: Scratch, runs: Array, most_sorted: int, stops_at_witness: bool
) -> tuple[int, int]:
    """Return a status and the number of runs, of which there are no more than points, n > 0.

    Points that are not dense are sorted, unless they are over `most_sorted`.
    """
    size = len(points)
    box = scratch.box
    cells = _find_box(points, box)
    if cells == np.inf:
        return WIDE, 0
    sample = points[:: size // SAMPLE + 1]
    is_loose = cells >= LOOSE_FROM * size
    if stops_at_witness and is_loose and lacks_a_midpoint(points, sample, box[_POINT:]):
        return NOT_CONVEX, 0
    if not is_dense(cells, size):
        if size > most_sorted:
            return SPARSE, 0
        return DONE, _runs_by_sorting(points, scratch.order, runs)
    total = int(cells)
    mask = scratch.cells[: (total // 64 + 1) * 64]
    _mark(points, box, mask)
    if stops_at_witness and _has_a_hole(cell_bits(mask, 0), box[_WIDTH]):
        return NOT_CONVEX, 0
    return DONE, write_runs(mask, total, box[_WIDTH], box[_LOW], box[_POINT], runs)


@not_unrolled
def _read_each(
    points: AnyLayout,
    offsets: Array,
    most_sorted: int,
    stops_at_witness: bool,
    scratch: Scratch,
    out: tuple[Array, Array, Array],
) -> None:
    runs, run_offsets, statuses = out
    found = run_offsets[0] = 0
    for number in range(len(statuses)):
        own = points[offsets[number] : offsets[number + 1]]
        status = DONE
        if len(own):
            status, count = read_set(own, scratch, runs[found:], most_sorted, stops_at_witness)
            found += count
        run_offsets[number + 1] = found
        statuses[number] = status


@Kernel
def read_sets(
    points: AnyLayout, offsets: Array, most_sorted: int, stops_at_witness: bool
) -> tuple[Array, Array, Array]:
    """Do `read_set` on each set. Return the runs, their offsets, and each set's status."""
    size, dimension = points.shape
    runs = np.empty((size, dimension + 1), np.int64)
    run_offsets = np.empty(len(offsets), np.int64)
    statuses = np.empty(len(offsets) - 1, np.int64)
    scratch = new_scratch(longest(offsets), dimension)
    out = runs, run_offsets, statuses
    _read_each(points, offsets, most_sorted, stops_at_witness, scratch, out)
    return runs[: run_offsets[-1]], run_offsets, statuses
