"""The vertices of planar sets, by Andrew's monotone chain.

A polygon is its true vertices, counter-clockwise from the lexicographically first. A flat set gives
the two ends of its segment, or its one point.
"""

import numpy as np

from .._integers.box_kernels import SAFE, extent
from .._runtime.intrinsics.integers import cross, leading_zeros, widen
from .._runtime.kernel import AnyLayout, Array, Kernel, helper, inlined, not_unrolled, unsigned
from .._tables.offsets import longest
from .._tables.sorting_kernels import sort_lines, sorting_scratch_size

_LOWER, _UPPER = range(2)  # the two chains


@inlined
def _write_chain(table: Array, order: Array, is_upper: bool, out: Array) -> int:
    """Write the chain below the lines from left to right, or above them from right to left.

    `order` lists the lines to take, sorted. If it is empty, the table is sorted and all are taken.
    """
    size = len(order) or len(table)
    column = unsigned(table.shape[1] - 1 if is_upper else 1)  # of a run, its upper or lower end
    count = 0
    for visit in range(size):
        at = unsigned(size - 1 - visit if is_upper else visit)
        line = table[unsigned(order[at]) if len(order) else at]
        x, y = line[0], line[column]
        if count and out[unsigned(count - 1), 0] == x:  # the outermost point of this row came first
            continue
        while count > 1:
            a = out[unsigned(count - 2)]
            b = out[unsigned(count - 1)]
            if cross(b[0] - a[0], y - a[1], b[1] - a[1], x - a[0]) > widen(0):  # a left turn
                break
            count -= 1
        out[unsigned(count), 0] = x
        out[unsigned(count), 1] = y
        count += 1
    return count


@not_unrolled
def write_polygon(table: AnyLayout, lower: Array, upper: Array, out: Array) -> int:
    """Join the two chains of n > 0 lines, and return the number of vertices. `out` has 2n lines.

    `lower` and `upper` are the `order` of each chain.
    """
    count = _write_chain(table, lower, is_upper=False, out=out)
    upper_start = table[upper[-1] if len(upper) else -1]
    if out[count - 1, 1] == upper_start[-1]:  # the chains share their right end
        count -= 1
    count += _write_chain(table, upper, is_upper=True, out=out[count:])
    if count > 1 and out[count - 1, 1] == out[0, 1]:  # and their left end
        count -= 1
    return count


@not_unrolled
def _list_candidates(points: AnyLayout, strips: Array, orders: Array) -> tuple[int, int]:
    """List in `orders` the points that may be on each chain, and return how many those are.

    The box is cut into upright strips. A point is not on the lower chain if some strip on each side
    of its own has a point as low. That leaves about √n points of a cloud to be sorted. The upper
    chain is the same for −y. If a coordinate is not under SAFE, no point is listed.
    """
    left, right = extent(points, 0, 0)
    if left <= -SAFE or right >= SAFE:
        return 0, 0
    shift = max(leading_zeros(len(points) // 4 + 1) - leading_zeros(right - left), 0)
    count = ((right - left) >> shift) + 1  # at most 2·(n // 4 + 1)
    lowest = strips[0]  # for each strip and chain
    limits = strips[1]  # what a candidate must be under
    for strip in range(count):
        lowest[strip, _LOWER] = lowest[strip, _UPPER] = SAFE
    for i in range(len(points)):
        own = lowest[unsigned((points[i, 0] - left) >> shift)]
        y = points[i, 1]
        if not -SAFE < y < SAFE:
            return 0, 0
        own[_LOWER] = min(own[_LOWER], y)
        own[_UPPER] = min(own[_UPPER], -y)
    for chain in range(2):
        on_the_left = on_the_right = SAFE
        for strip in range(count):
            limits[strip, chain] = on_the_left
            on_the_left = min(on_the_left, lowest[strip, chain])
        for strip in range(count - 1, -1, -1):
            limits[unsigned(strip), chain] = max(limits[unsigned(strip), chain], on_the_right)
            on_the_right = min(on_the_right, lowest[unsigned(strip), chain])
    lower = upper = 0
    for i in range(len(points)):  # each point is written, and is kept only if its count moves on
        limit = limits[unsigned((points[i, 0] - left) >> shift)]
        orders[_LOWER, unsigned(lower)] = orders[_UPPER, unsigned(upper)] = i
        lower += points[i, 1] < limit[_LOWER]
        upper += -points[i, 1] < limit[_UPPER]
    return lower, upper


@helper
def _write_polygons(
    table: AnyLayout, offsets: Array, strips: Array, orders: Array, out: Array, out_offsets: Array
) -> None:
    found = out_offsets[0] = 0
    for number in range(len(offsets) - 1):
        own = table[offsets[number] : offsets[number + 1]]
        lower = upper = 0
        if len(own) and own.shape[1] == 2:
            lower, upper = _list_candidates(own, strips, orders)
            sort_lines(own, orders[_LOWER], lower)
            sort_lines(own, orders[_UPPER], upper)
        if lower or (len(own) and own.shape[1] == 3):
            found += write_polygon(own, orders[_LOWER, :lower], orders[_UPPER, :upper], out[found:])
        out_offsets[number + 1] = found


@Kernel
def find_polygons(table: AnyLayout, offsets: Array) -> tuple[Array, Array]:
    """Return the vertices of sorted runs or of int64 points, and their offsets.

    A set of points that are not under SAFE gets none.
    """
    most_points = longest(offsets) if table.shape[1] == 2 else 0
    strips = np.empty((2, most_points // 2 + 2, 2), np.int64)
    orders = np.empty((2, sorting_scratch_size(most_points)), np.int64)
    out = np.empty((2 * len(table), 2), table.dtype)
    out_offsets = np.empty(len(offsets), np.int64)
    _write_polygons(table, offsets, strips, orders, out, out_offsets)
    return out[: out_offsets[-1]], out_offsets
