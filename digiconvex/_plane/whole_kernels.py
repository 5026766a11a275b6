"""A whole planar set in one kernel call: its row ends, their hull, and Pick's formula."""

import numpy as np

from .._lattice.integers import leading_zeros, lowest_bit, popcount
from .._runtime.kernel import WIDE, Array, Kernel, allocating, helper
from .polygon_kernels import chain, pick

# The count of a set that was only tested, and found not convex.
NOT_CONVEX = 2**63 - 1


@helper
def _heapsort(keys: Array, size: int) -> None:
    built = size // 2
    while size > 1:
        if built:
            built -= 1
            hole, key = built, keys[built]
        else:
            size -= 1
            hole, key = 0, keys[size]
            keys[size] = keys[0]
        while 2 * hole + 1 < size:
            child = 2 * hole + 1
            child += child + 1 < size and keys[child + 1] > keys[child]
            if keys[child] <= key:
                break
            keys[hole], hole = keys[child], child
        keys[hole] = key


@helper
def count_in_plane(
    points: Array, start: int, stop: int, test_only: bool, keys: Array, ends: Array
) -> tuple[int, int]:
    """Return the distinct points in points[start:stop], and the lattice points of their hull.

    The second number can also be WIDE or, if `test_only`, NOT_CONVEX.
    """
    if start == stop:
        return 0, 0
    low_x = high_x = int(points[start, 0])
    low_y = high_y = int(points[start, 1])
    for i in range(start, stop):
        x, y = int(points[np.uint64(i), 0]), int(points[np.uint64(i), 1])
        low_x, high_x = x if x < low_x else low_x, x if x > high_x else high_x
        low_y, high_y = y if y < low_y else low_y, y if y > high_y else high_y
    if (high_x >> 3) - (low_x >> 3) > 2**58 or (high_y >> 3) - (low_y >> 3) > 2**58:
        return 0, WIDE
    x_bits, y_bits = 64 - leading_zeros(high_x - low_x), 64 - leading_zeros(high_y - low_y)
    if x_bits + y_bits > 60:
        return 0, WIDE
    distinct = size = 0
    if x_bits <= 6 and y_bits <= 5:  # each row fits a word, with no sign bit
        for x in range(high_x - low_x + 1):
            keys[x] = 0
        for i in range(start, stop):
            x, y = points[np.uint64(i), 0] - low_x, points[np.uint64(i), 1] - low_y
            keys[np.uint64(x)] |= 1 << int(y)
        for x in range(high_x - low_x + 1):
            row = keys[x]
            if test_only and row & (row + (row & -row)):
                return 0, NOT_CONVEX
            if row:
                distinct += popcount(row)
                ends[size, 0], ends[size, 1] = x, lowest_bit(row)
                ends[size + 1, 0], ends[size + 1, 1] = x, 63 - leading_zeros(row)
                size += 2
    else:
        ordered = True
        for i in range(stop - start):
            x, y = int(points[start + i, 0]) - low_x, int(points[start + i, 1]) - low_y
            keys[i] = x << y_bits | y
            ordered &= i == 0 or keys[i] >= keys[i - 1]
        if not ordered:
            _heapsort(keys, stop - start)
        for i in range(stop - start):
            distinct += i == 0 or keys[i] != keys[i - 1]
            x, y = keys[i] >> y_bits, keys[i] & ((1 << y_bits) - 1)
            if size == 0 or ends[size - 1, 0] != x:
                ends[size, 0], ends[size, 1] = x, y
                size += 2
            ends[size - 1, 0], ends[size - 1, 1] = x, y
    twice_area, boundary = pick(ends, keys, chain(ends, size, keys))
    return distinct, (twice_area + boundary) // 2 + 1


@allocating
def plane_workspace(size: int) -> tuple[Array, Array]:
    return np.empty(4 * size + 64, np.int64), np.empty((2 * size, 2), np.int64)


@Kernel
def count_one_in_plane(points: Array, test_only: bool) -> tuple[int, int]:
    keys, ends = plane_workspace(len(points))
    return count_in_plane(points, 0, len(points), test_only, keys, ends)
