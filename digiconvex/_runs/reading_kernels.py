"""Finding runs of consecutive points, in sorted input and through bitmaps.

A run table has one line per run, in lexicographic order: the first point, then the last value of
the last coordinate. A table of single points leaves that final column out.

Passes over all points vectorise in one of two ways. `streams` are the coordinates in memory order:
one line in which a point takes `lag` values, or one line per axis with a lag of 1. `unroll` is a
tuple as long as a point, which fixes the dimension at compile time, or empty for any dimension.
"""

import numpy as np

from .._lattice.integers import lowest_bit, popcount, word
from .._lattice.vectors import nonzero_bits
from .._runtime.kernel import FULL, Array, Kernel, helper, inlined, share

Unroll = tuple[int, ...]
_ONE = np.uint64(1)
_BLOCK = 1024


@inlined
def _dimension(points: Array, unroll: Unroll) -> int:
    return len(unroll) if len(unroll) else points.shape[1]


@inlined
def _form(points: Array, i: np.uint64, weights: Array, dimension: int) -> np.uint64:
    """Return the linear form with these weights, the last being its constant, modulo 2^64."""
    value = weights[dimension]
    for axis in range(dimension):
        value += weights[axis] * word(points[i, axis])
    return value


@helper
def _run_starts(
    streams: Array, lag: int, steps: Array, start: int, stop: int, starts: Array
) -> int:
    found, newest = 0, start - 1
    for block in range(max(start, 1) * lag, stop * lag, 64):
        breaks = np.uint64(0)
        for line in range(len(streams)):
            here, before = streams[line, block : stop * lag], streams[line, block - lag :]
            expected = steps[line, block % lag :]
            for bit in range(min(64, len(here))):
                step = word(here[bit]) - word(before[bit])
                breaks |= np.uint64(step != expected[bit]) << np.uint64(bit)
        if breaks and (found + 64 > len(starts) or found > _BLOCK + (newest - start) // 2):
            return FULL
        while breaks:
            point = (block + lowest_bit(breaks)) // lag
            starts[found] = point
            found += point != newest
            newest = point
            breaks &= breaks - _ONE
    return found


@Kernel
def find_run_starts(
    part: int, parts: int, streams: Array, lag: int, steps: Array, starts: Array
) -> int:
    """List, per part, the points that do not follow on from the one before; FULL if too many.

    `steps` holds what each stream gains from point to point within a run, for 64 + lag values.
    """
    start, stop = share(streams.shape[1] // lag, part, parts)
    return _run_starts(streams, lag, steps, start, stop, starts[part])


@Kernel
def gather_runs(points: Array, bounds: Array, table: Array) -> bool:
    """Write the runs between the bounds; tell whether they ascend, with none wrapping at 2^63."""
    last = points.shape[1] - 1
    ends = bounds[1:]
    for run in range(len(table)):
        for column in range(last + 1):
            table[run, column] = points[bounds[run], column]
        table[run, last + 1] = points[ends[run] - 1, last]
    for i in range(len(table)):
        if table[i, last] > table[i, last + 1]:
            return False
        if i:
            axis = 0
            while axis < last and table[i, axis] == table[i - 1, axis]:
                axis += 1
            if table[i, axis] <= table[i - 1, axis + (axis == last)]:
                return False
    return True


@helper
def _widen_ranges(
    points: Array, start: int, stop: int, forms: Array, box: Array, unroll: Unroll
) -> None:
    dimension = _dimension(points, unroll)
    if points.shape[1] == dimension:  # always, but it tells the compiler the stride
        for block in range(start, stop, _BLOCK):
            for axis in range(len(forms)):
                low, high = box[0, axis], box[1, axis]
                for i in range(min(_BLOCK, stop - block)):
                    value = np.int64(_form(points, np.uint64(block + i), forms[axis], dimension))
                    low, high = min(low, value), max(high, value)
                box[0, axis], box[1, axis] = low, high


@Kernel
def find_ranges(
    part: int, parts: int, points: Array, forms: Array, boxes: Array, unroll: Unroll
) -> None:
    """Widen each part's (low, high) rows to hold linear forms of its points, modulo 2^64."""
    start, stop = share(len(points), part, parts)
    _widen_ranges(points, start, stop, forms, boxes[part], unroll)


@helper
def _mark(
    points: Array, start: int, stop: int, form: Array, bitmap: Array, cells: Array, unroll: Unroll
) -> None:
    dimension = _dimension(points, unroll)
    if points.shape[1] == dimension:
        for block in range(start, stop, _BLOCK):
            size = min(_BLOCK, stop - block)
            for i in range(size):
                cells[i] = _form(points, np.uint64(block + i), form, dimension)
            for i in range(size):
                bitmap[cells[i] >> np.uint64(6)] |= _ONE << (cells[i] & np.uint64(63))


@Kernel
def mark_cells(
    part: int, parts: int, points: Array, form: Array, bitmaps: Array, unroll: Unroll
) -> None:
    """Set, in each part's bitmap, the bit that `form` gives for each of its points."""
    start, stop = share(len(points), part, parts)
    _mark(points, start, stop, form, bitmaps[part], np.empty(_BLOCK, np.uint64), unroll)


@Kernel
def pack_cells(cells: Array, bitmap: Array) -> None:
    """Set a bit for each cell that is not 0."""
    whole = len(cells) // 64
    for group in range(whole):
        bitmap[group] = nonzero_bits(cells, 64 * group)
    bitmap[whole] = 0
    for bit in range(len(cells) - 64 * whole):
        bitmap[whole] |= np.uint64(cells[64 * whole + bit] != 0) << np.uint64(bit)


@Kernel
def count_bits(bitmap: Array) -> tuple[int, int]:
    """Count the set bits, and the maximal stretches of them."""
    bits, stretches = popcount(bitmap[0]), popcount(bitmap[0] & ~(bitmap[0] << _ONE))
    for i in range(len(bitmap) - 1):
        group = bitmap[i + 1]
        bits += popcount(group)
        stretches += popcount(group & ~(group << _ONE | bitmap[i] >> np.uint64(63)))
    return bits, stretches


@Kernel
def read_runs(bitmap: Array, shape: Array, table: Array) -> int:
    """Write the runs of a bitmap that ends in a clear bit, and return their number."""
    last = len(shape) - 1
    found, start = 0, -1
    carry = np.uint64(0)
    for i in range(len(bitmap)):
        changes = bitmap[i] ^ (bitmap[i] << _ONE | carry)
        carry = bitmap[i] >> np.uint64(63)
        while changes:
            cell = 64 * i + lowest_bit(changes)
            changes &= changes - _ONE
            if start < 0:
                start = cell
                continue
            while start < cell:  # a stretch can span several rows
                rest = start
                for axis in range(last, 0, -1):
                    rest, table[found, axis] = divmod(rest, shape[axis])
                table[found, 0] = rest
                length = min(cell - start, shape[last] - table[found, last])
                table[found, last + 1] = table[found, last] + length - 1
                found += 1
                start += length
            start = -1
    return found
