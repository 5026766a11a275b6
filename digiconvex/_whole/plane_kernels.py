"""A whole planar set: the ends of its rows, their hull, and Pick's formula."""

from typing import NamedTuple

import numpy as np

from .._lattice.integers import leading_zeros, lowest_bit, popcount
from .._plane.polygon_kernels import chain, pick
from .._runs.reading_kernels import find_runs
from .._runtime.kernel import (
    PAUSED,
    WIDE,
    AnyLayout,
    Array,
    Kernel,
    ReadOnly,
    allocating,
    helper,
    inlined,
    unsigned,
)
from .jobs import CORNERS, DESCRIBE, EVEN, NOT_CONVEX, RUNS, TEST, VOLUME

# Past this many scattered points, NumPy's sort and quickhull are quicker than a heap.
_MOST_SORTED = 4096


class PlaneSpace(NamedTuple):
    keys: Array  # a bitmap of the box or the points' places in it, and then the hull's corners
    ends: Array  # the first and the last point of each row, from the corner of the box


@allocating
def plane_space(room: int, dimension: int, has_runs: bool, most_rows: int) -> PlaneSpace:
    """Return room for sets of up to `room` lines.

    Each line starts at most one row, of two ends, and `chain` wants two corners for each end. A
    bitmap is used only if it has at most 2·room + 64 words.
    """
    return PlaneSpace(
        np.empty(4 * room + 64, np.int64),
        np.empty((2 * room, 2), np.int64),
    )


@inlined
def _opaque_one(space: PlaneSpace) -> int:
    """Return a step that keeps LLVM from unrolling a short loop, which adds wrong branches."""
    return space.ends.shape[1] - 1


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


@inlined
def _add_row(ends: Array, count: int, x: int, first: int, last: int) -> int:
    """Extend the last row or start a new one; return the number of ends."""
    if count == 0 or ends[unsigned(count - 1), 0] != x:
        ends[unsigned(count), 0], ends[unsigned(count), 1] = x, first
        count += 2
    ends[unsigned(count - 1), 0], ends[unsigned(count - 1), 1] = x, last
    return count


@inlined
def _ends_by_bitmap(
    points: Array, left: int, low: int, rows: int, width: int, test: bool, space: PlaneSpace
) -> tuple[int, int]:
    """Return the number of distinct points and of ends; no ends if a test meets a gap."""
    bitmap, size, count, words = space.keys, 0, 0, (width + 63) >> 6
    if rows <= 8 and width <= 8:  # the whole box fits a register
        tile, i = np.int64(0), 0
        while i < len(points):
            x, y = int(points[unsigned(i), 0]) - left, int(points[unsigned(i), 1]) - low
            tile, i = tile | np.int64(1) << 8 * x + y, i + _opaque_one(space)
        along, across = tile & ~tile >> 1 & tile >> 2, tile & ~tile >> 8 & tile >> 16
        if test and along & 0x3F3F3F3F3F3F3F3F | across & (1 << 48) - 1:  # a hole between two
            return 0, 0
        for x in range(8):
            bitmap[x] = tile >> 8 * x & 255
    else:
        for i in range(rows * words):
            bitmap[i] = 0
        for i in range(len(points)):
            x, y = int(points[unsigned(i), 0]) - left, int(points[unsigned(i), 1]) - low
            bitmap[unsigned(x * words + (y >> 6))] |= np.int64(1) << (y & 63)
    x, y = 0, 0
    for at in range(rows * words):
        bits = bitmap[unsigned(at)]
        if bits:
            first, last = lowest_bit(bits), 63 - leading_zeros(bits)
            if test and popcount(bits) <= last - first:
                return size, 0
            size, count = size + popcount(bits), _add_row(space.ends, count, x, y + first, y + last)
        x, y = (x, y + 64) if y + 64 < width else (x + 1, 0)
    return size, count


@helper
def _ends_by_sorting(
    points: Array, left: int, low: int, bits: int, space: PlaneSpace
) -> tuple[int, int]:
    keys, ordered, size, count = space.keys, True, 0, 0
    for i in range(len(points)):
        keys[i] = int(points[i, 0]) - left << bits | int(points[i, 1]) - low
        ordered &= i == 0 or keys[i] >= keys[i - 1]
    if not ordered:
        if len(points) > _MOST_SORTED:
            return 0, PAUSED
        _heapsort(keys, len(points))
    for i in range(len(points)):
        size += i == 0 or keys[i] != keys[i - 1]
        y = keys[i] & (1 << bits) - 1
        count = _add_row(space.ends, count, keys[i] >> bits, y, y)
    return size, count


@helper
def _is_too_thin(points: Array) -> bool:
    """Tell whether some triangle of the points has more area than they could fill."""
    x, y, middle = int(points[0, 0]), int(points[0, 1]), len(points) // 2
    dx, dy = int(points[middle, 0]) - x, int(points[middle, 1]) - y
    for i in range(1, len(points), len(points) // 8 + 1):
        if abs(dx * (int(points[i, 1]) - y) - dy * (int(points[i, 0]) - x)) > 2 * len(points):
            return True
    return False


@inlined
def _rise(ends: Array, a: int, b: int, x: int, sign: int) -> int:
    """Return the floor of `sign` times the y at which the edge from a to b passes x."""
    dx, dy = ends[b, 0] - ends[a, 0], ends[b, 1] - ends[a, 1]
    return sign * ends[a, 1] + sign * dy * (x - ends[a, 0]) // dx


@helper
def _sweep(
    space: PlaneSpace, last: int, count: int, left: int, low: int, job: int, out: Array
) -> int:
    """Count a polygon's points row by row, or write its runs."""
    ends, corners, shift = space.ends, space.keys, int(job >= EVEN)
    lower, upper, total, right = 0, count, 0, ends[last, 0]
    for x in range(left & shift, right + 1, 1 + shift):
        first, final = ends[0, 1], ends[last, 1]
        if right:
            while ends[corners[lower + 1], 0] < x:
                lower += 1
            while ends[corners[upper - 1], 0] < max(x, 1):
                upper -= 1
            first = -_rise(ends, corners[lower], corners[lower + 1], x, -1)
            final = _rise(ends, corners[upper], corners[upper - 1], x, 1)
        first, final = first + low + shift >> shift, final + low >> shift
        if job & ~EVEN != RUNS:
            total += final - first + 1
        elif first <= final:
            out[total, 0], out[total, 1], out[total, 2] = x + left >> shift, first, final
            total += 1
    return total


@helper
def solve_plane(table: AnyLayout, job: int, space: PlaneSpace, out: Array) -> tuple[int, int, int]:
    """Do a job on a set that is not empty."""
    left = right = int(table[0, 0])
    low = high = int(table[0, 1])
    last, work = table.shape[1] - 1, 20 * len(table)
    i, step = 0, _opaque_one(space)
    while i < len(table):
        line, i = table[unsigned(i)], i + step
        x, first, final = int(line[0]), int(line[1]), int(line[unsigned(last)])
        left, right = x if x < left else left, x if x > right else right
        low, high = first if first < low else low, final if final > high else high
    if (right >> 3) - (left >> 3) > 2**58 or (high >> 3) - (low >> 3) > 2**58:
        return 0, WIDE, work
    bits, words = 64 - leading_zeros(high - low), (high - low >> 6) + 1
    if 64 - leading_zeros(right - left) + bits > 60:
        return 0, WIDE, work
    ends, corners, size, count = space.ends, space.keys, 0, 0
    if last == 2:
        for i in range(len(table)):
            if (
                job == TEST
                and i
                and table[i, 0] == table[i - 1, 0]
                and table[i, 1] - 1 > table[i - 1, 2]
            ):
                return size, NOT_CONVEX, work
            size += table[i, 2] - table[i, 1] + 1
            count = _add_row(ends, count, table[i, 0] - left, table[i, 1] - low, table[i, 2] - low)
    elif (right - left + 1) * words <= 2 * len(table) + 64:
        size, count = _ends_by_bitmap(
            table, left, low, right - left + 1, high - low + 1, job == TEST, space
        )
    elif job != TEST or not _is_too_thin(table):
        size, count = _ends_by_sorting(table, left, low, bits, space)
    if count <= 0:
        return size, count or NOT_CONVEX, work
    vertices = chain(ends, count, 2, corners)
    if job == CORNERS:
        for i in range(vertices):
            out[i, 0], out[i, 1] = ends[corners[i], 0] + left, ends[corners[i], 1] + low
        return size, vertices, work
    if job >= RUNS:
        return (
            size,
            _sweep(space, count - 1, vertices, left, low, job, out),
            work + 20 * (right - left),
        )
    twice_area, boundary = pick(ends, corners, vertices)
    total = (twice_area + boundary) // 2 + 1
    if job == DESCRIBE:
        interior = total - boundary if vertices > 2 else total - 2 * (vertices - 1)
        out[0, 0], out[0, 1], out[0, 2], out[0, 3] = (
            interior,
            vertices,
            min(vertices - 1, 2),
            twice_area,
        )
    return size, twice_area if job == VOLUME else total, work


@Kernel
def solve_one_plane(table: AnyLayout, job: int, out: Array) -> tuple[int, int, int]:
    return solve_plane(table, job, plane_space(len(table), 2, table.shape[1] > 2, 0), out)


@Kernel
def solve_plane_mask(mask: ReadOnly, job: int, out: Array) -> tuple[int, int, int]:
    """Do a job on a contiguous mask that has cells."""
    shape = np.empty(2, np.int64)
    shape[0], shape[1] = mask.shape
    table = find_runs(mask, shape, mask.size)
    if not len(table):
        return 0, 0, 0
    return solve_plane(table, job, plane_space(len(table), 2, table.shape[1] > 2, 0), out)
