"""Finding runs of consecutive points, in sorted input and through bitmaps.

`sequences` and `stride` are as `in_memory_order` gives them. `unroll` is a tuple as
long as a point, which fixes the dimension at compile time, or empty for any dimension.
"""

import numpy as np

from .._integers.box_kernels import SAFE
from .._runtime.intrinsics.integers import lowest_bit, word
from .._runtime.intrinsics.simd import cell_bits
from .._runtime.kernel import (
    AnyLayout,
    Array,
    Kernel,
    ReadOnly,
    helper,
    inlined,
    not_unrolled,
    share,
    unsigned,
)
from .._runtime.status import FULL

Unroll = tuple[int, ...]
_ONE = np.uint64(1)
_STRETCH = 1024


@inlined
def _form(points: Array, i: int, weights: Array, unroll: Unroll) -> np.uint64:
    """Return the linear form with these weights, the last being its constant, modulo 2^64."""
    dimension = len(unroll) if len(unroll) else points.shape[1]
    value = np.uint64(weights[dimension])
    for axis in range(dimension):
        value += weights[axis] * word(points[i, axis])
    return value


@helper
def _add_run(points: Array, first: int, last: int, table: Array, found: int) -> bool:
    """Write a run, and tell whether it follows the one before and is under SAFE."""
    end = points.shape[1] - 1
    order = int(found == 0)
    for axis in range(end + 1):
        table[found, axis] = value = points[first, axis]
        if not -SAFE < value < SAFE:
            return False
        before = table[max(found - 1, 0), axis + (axis == end)]
        order = order or int(value > before) - int(value < before)
    table[found, end + 1] = points[last, end]
    return order > 0 and points[first, end] <= points[last, end] < SAFE


@inlined
def _breaks(here: Array, before: Array, expected: Array, length: int) -> np.uint64:
    """Return a bit for each value that is not what it would be within a run."""
    breaks = np.uint64(0)
    for bit in range(length):
        at = unsigned(bit)
        step = word(here[at]) - word(before[at])
        breaks |= np.uint64(step != expected[at]) << np.uint64(bit)
    return breaks


@helper
def _sorted_runs(
    sequences: Array, steps: Array, points: Array, start: int, stop: int, table: Array, found: int
) -> tuple[int, int]:
    """Add runs while they fit; return their number, or FULL if unsorted, and the next point.

    `steps` holds what each sequence gains from point to point within a run.
    """
    stride = steps.shape[1] - 64
    first = start
    for offset in range((start + 1) * stride, stop * stride, 64):
        breaks = np.uint64(0)
        phase = offset % stride if stride > 2 else 0
        for line in range(len(sequences)):
            here = sequences[line, offset : stop * stride]
            before = sequences[line, offset - stride :]
            expected = steps[line, phase:]
            if len(here) >= 64:  # a length that the compiler knows leaves no loop at all
                breaks |= _breaks(here, before, expected, 64)
            else:
                breaks |= _breaks(here, before, expected, len(here))
        while breaks:
            point = (offset + lowest_bit(breaks)) // stride
            breaks = breaks & breaks - _ONE
            if point != first:
                if found + 1 == len(table):
                    return found, first
                if not _add_run(points, first, point - 1, table, found):
                    return FULL, stop
                found = found + 1
                first = point
    return found + 1 if _add_run(points, first, stop - 1, table, found) else FULL, stop


@Kernel
def find_sorted_runs(
    part: int, parts: int, sequences: ReadOnly, stride: int, points: AnyLayout
) -> Array:
    """Return the runs of one part of the points; none if they are unsorted or too short to help."""
    start, stop = share(len(points), part, parts)
    steps = np.zeros((len(sequences), 64 + stride), np.uint64)
    for i in range(stride - 1, 64 + stride, stride):
        steps[-1, i] = 1
    # `_sorted_runs` stops while a line is left, which the last run takes.
    lines = min(stop - start, 1024 + (stop - start) // 256) + 1
    found = 0
    at = start
    table = np.empty((lines, points.shape[1] + 1), np.int64)
    while True:
        found, at = _sorted_runs(sequences, steps, points, at, stop, table, found)
        too_short = (
            found > _STRETCH + (at - start) // 2 or found > 8 * _STRETCH + (stop - start) // 12
        )
        if at == stop or too_short:
            return table[: max(found, 0) if at == stop else 0]
        full = table
        table = np.empty((2 * len(full), full.shape[1]), np.int64)
        for i in range(found):
            for j in range(table.shape[1]):
                table[i, j] = full[i, j]


@helper
def _widen_ranges(points: AnyLayout, forms: Array, box: Array, unroll: Unroll) -> None:
    for offset in range(0, len(points), _STRETCH):
        some = points[offset : offset + _STRETCH]
        for axis in range(len(forms)):
            low, high = box[0, axis], box[1, axis]
            for i in range(len(some)):
                value = np.int64(_form(some, unsigned(i), forms[axis], unroll))
                low, high = min(low, value), max(high, value)
            box[0, axis], box[1, axis] = low, high


@Kernel
def find_ranges(
    part: int, parts: int, points: AnyLayout, forms: Array, boxes: Array, unroll: Unroll
) -> None:
    """Widen each part's (low, high) rows to hold linear forms of its points, modulo 2^64."""
    start, stop = share(len(points), part, parts)
    _widen_ranges(points[start:stop], forms, boxes[part], unroll)


@helper
def _mark(
    points: Array, start: int, stop: int, form: Array, bitmap: Array, cells: Array, unroll: Unroll
) -> None:
    """Finding a stretch's cells first, by SIMD, takes a quarter off the time."""
    if len(unroll) and points.shape[1] != len(unroll):  # never, but it gives LLVM the stride
        return
    for offset in range(start, stop, _STRETCH):
        size = min(_STRETCH, stop - offset)
        for i in range(size):
            cells[unsigned(i)] = _form(points, unsigned(offset + i), form, unroll)
        for i in range(size):
            cell = cells[unsigned(i)]
            bitmap[cell >> np.uint64(6)] |= _ONE << (cell & np.uint64(63))


@Kernel
def mark_cells(
    part: int, parts: int, points: ReadOnly, form: Array, bitmaps: Array, unroll: Unroll
) -> None:
    """Set, in each part's bitmap, the bit that `form` gives for each of its points."""
    start, stop = share(len(points), part, parts)
    _mark(points, start, stop, form, bitmaps[part], np.empty(_STRETCH, np.uint64), unroll)


@inlined
def _seek(row: Array, shape: Array, number: int, previous: int) -> None:
    """Set the coordinates of the row with this number, given those of an earlier one."""
    last = len(shape) - 2
    row[last] += number - previous
    if row[last] >= shape[last]:
        for axis in range(last, -1, -1):
            number, row[axis] = divmod(number, shape[axis])


@not_unrolled
def write_runs(
    cells: Array, total: int, shape: Array, origin: Array, row: Array, table: Array
) -> int:
    """Write the runs of a box at `origin` that fit the table; return the number of all.

    The cells are read 64 at a time, as one long line. Each stretch of true ones is then cut where
    the rows of the box end. `row` is scratch for the coordinates of the row at hand.
    """
    last = len(shape) - 1
    width = int(shape[-1])
    found = 0
    start = -1
    number = 0
    carry = np.uint64(0)
    for axis in range(last):
        row[axis] = 0
    for group in range(0, total + 1, 64):
        bits = cell_bits(cells, group)
        changes = bits ^ (bits << _ONE | carry)
        carry = bits >> np.uint64(63)
        while changes:
            cell = group + lowest_bit(changes)
            changes = changes & changes - _ONE
            if start < 0:
                start = cell
                continue
            while start < cell:  # a stretch can span several rows
                if start >= (number + 1) * width:
                    following = number + 1 if start < (number + 2) * width else start // width
                    _seek(row, shape, following, number)
                    number = following
                line = table[unsigned(min(found, len(table) - 1))]
                stop = min(cell, (number + 1) * width)
                for axis in range(last):
                    line[axis] = row[axis] + origin[axis]
                shift = origin[last] - number * width
                line[last] = start + shift
                line[last + 1] = stop - 1 + shift
                found = found + 1
                start = stop
            start = -1
    return found


@Kernel
def read_cells(cells: ReadOnly, shape: Array, origin: Array) -> Array:
    """Return the runs of a contiguous mask, or of a bitmap with a spare word."""
    total = 1
    for axis in range(len(shape)):
        total *= shape[axis]
    row = np.empty_like(shape)
    found = min(total // shape[-1], total // 64 + 64) + 8  # a guess
    while True:  # at most twice
        table = np.empty((found, len(shape) + 1), np.int64)
        found = write_runs(cells, total, shape, origin, row, table)
        if found <= len(table):
            return table[:found]
