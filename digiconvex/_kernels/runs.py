"""Finding runs of consecutive points, in sorted input and through bitmaps.

A run table has one line per run, in lexicographic order: the first point, then the last value of
the last coordinate. A table of single points leaves that final column out.

`unroll` is a tuple as long as a point, which fixes the dimension at compile time so that the loops
vectorise, or an empty tuple for any dimension.
"""

import numpy as np
from numba import prange

from .integers import lowest_bit, popcount
from .policy import FULL, Array, Kernel, helper, inlined, share

Unroll = tuple[int, ...]
_ONE = np.uint64(1)
_BLOCK = 1024


@inlined
def _dimension(points: Array, unroll: Unroll) -> int:
    return len(unroll) if len(unroll) else points.shape[1]


@inlined
def _word(value: int) -> np.uint64:
    return np.uint64(np.int64(value))


@inlined
def _form(points: Array, i: np.uint64, weights: Array, dimension: int) -> np.uint64:
    """Return the linear form with these weights, the last being its constant, modulo 2^64."""
    value = weights[dimension]
    for axis in range(dimension):
        value += weights[axis] * _word(points[i, axis])
    return value


@inlined
def _breaks_run(points: Array, i: np.uint64, dimension: int) -> np.uint64:
    change = _word(points[i, dimension - 1]) - _word(points[i - _ONE, dimension - 1]) - _ONE
    for axis in range(dimension - 1):
        change |= _word(points[i, axis] ^ points[i - _ONE, axis])
    return np.uint64(change != np.uint64(0))


@helper
def _run_starts(points: Array, start: int, stop: int, starts: Array, unroll: Unroll) -> int:
    dimension = _dimension(points, unroll)
    found = 0
    if points.shape[1] == dimension:  # always, but it tells the compiler the stride
        for block in range(max(start, 1), stop, 64):
            breaks = np.uint64(0)
            for bit in range(min(64, stop - block)):
                breaks |= _breaks_run(points, np.uint64(block + bit), dimension) << np.uint64(bit)
            if found + 64 > len(starts) or found > _BLOCK + (block - start) // 2:
                return FULL
            while breaks:
                starts[found] = block + lowest_bit(breaks)
                found += 1
                breaks &= breaks - _ONE
    return found


@Kernel
def find_run_starts(points: Array, starts: Array, found: Array, unroll: Unroll) -> None:
    """List, per part, the points that do not follow on from the one before; FULL if too many."""
    for part in prange(len(starts)):
        start, stop = share(len(points), part, len(starts))
        found[part] = _run_starts(points, start, stop, starts[part], unroll)


@Kernel
def is_ordered(table: Array) -> bool:
    """Tell whether each run lies wholly after the one before, and none wraps around 2^63."""
    last = table.shape[1] - 2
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
def _widen_box(points: Array, start: int, stop: int, box: Array, unroll: Unroll) -> None:
    if points.shape[1] == _dimension(points, unroll):
        for block in range(start, stop, _BLOCK):
            for axis in range(_dimension(points, unroll)):
                low, high = box[0, axis], box[1, axis]
                for i in range(min(_BLOCK, stop - block)):
                    value = points[np.uint64(block + i), axis]
                    low, high = min(low, value), max(high, value)
                box[0, axis], box[1, axis] = low, high


@Kernel
def find_box(points: Array, boxes: Array, unroll: Unroll) -> None:
    """Widen each part's (low, high) rows to hold its share of the points."""
    for part in prange(len(boxes)):
        start, stop = share(len(points), part, len(boxes))
        _widen_box(points, start, stop, boxes[part], unroll)


@helper
def _widen_ranges(
    points: Array, start: int, stop: int, forms: Array, box: Array, unroll: Unroll
) -> None:
    dimension = _dimension(points, unroll)
    if points.shape[1] == dimension:
        for block in range(start, stop, _BLOCK):
            for axis in range(len(forms)):
                low, high = box[0, axis], box[1, axis]
                for i in range(min(_BLOCK, stop - block)):
                    value = np.int64(_form(points, np.uint64(block + i), forms[axis], dimension))
                    low, high = min(low, value), max(high, value)
                box[0, axis], box[1, axis] = low, high


@Kernel
def find_ranges(points: Array, forms: Array, boxes: Array, unroll: Unroll) -> None:
    """Like `find_box`, for linear forms of the points taken modulo 2^64."""
    for part in prange(len(boxes)):
        start, stop = share(len(points), part, len(boxes))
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
def mark_cells(points: Array, form: Array, bitmaps: Array, unroll: Unroll) -> None:
    """Set, in each part's bitmap, the bit that `form` gives for each of its points."""
    for part in prange(len(bitmaps)):
        start, stop = share(len(points), part, len(bitmaps))
        _mark(points, start, stop, form, bitmaps[part], np.empty(_BLOCK, np.uint64), unroll)


@Kernel
def count_bits(bitmap: Array) -> tuple[int, int]:
    """Count the set bits, and the maximal stretches of them."""
    bits, stretches = popcount(bitmap[0]), popcount(bitmap[0] & ~(bitmap[0] << _ONE))
    for i in range(len(bitmap) - 1):
        word = bitmap[i + 1]
        bits += popcount(word)
        stretches += popcount(word & ~(word << _ONE | bitmap[i] >> np.uint64(63)))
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
