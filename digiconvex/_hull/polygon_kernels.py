"""The hull stage in the plane, and Pick's formula.

A polygon is its true vertices, counter-clockwise from the lexicographically first.
"""

from math import gcd

import numpy as np

from .._exact.sorting_kernels import longest
from .._runtime.intrinsics.integers import LOW_BITS, cross, halve, height_over, widen
from .._runtime.kernel import AnyLayout, Array, Kernel, helper, inlined, terse, unsigned

# The fields of a polygon's measures. Each is two numbers, as `halve` gives them.
COUNT, INTERIOR, TWICE_AREA, _MEASURES = range(4)


@inlined
def _find_ends(table: Array, ends: Array) -> int:
    """List the first and the last point of each row, and return how many that makes."""
    count, last = 0, table.shape[1] - 1
    for i in range(len(table)):
        line = table[unsigned(i)]
        if count == 0 or ends[unsigned(count - 1), 0] != line[0]:
            ends[unsigned(count), 0], ends[unsigned(count), 1] = line[0], line[1]
            count += 2
        ends[unsigned(count - 1), 0], ends[unsigned(count - 1), 1] = line[0], line[unsigned(last)]
    return count


@terse
def chain(table: AnyLayout, ends: Array, out: Array) -> int:
    """Write the polygon of n > 0 sorted runs or points, and return its number of vertices.

    `ends` needs 2n lines, and `out` one more, as each end is visited once and the first twice.
    """
    size = _find_ends(table, ends)
    count, floor, turn = 0, 1, size // 2
    if size == 2 and ends[0, 1] == ends[1, 1]:
        out[0, 0], out[0, 1] = ends[0, 0], ends[0, 1]
        return 1
    for visit in range(size + 1):  # out along the low ends, and back along the high ones
        i = unsigned(2 * visit if visit < turn else max(size - 1 - 2 * (visit - turn), 0))
        if visit == turn + 1:
            floor = count
        q = ends[i, 0], ends[i, 1]
        while count > floor:
            a, b = out[unsigned(count - 2)], out[unsigned(count - 1)]
            p = a[0], a[1]
            if height_over(ends, p, q, b[0], b[1]) > height_over(ends, p, q, *p):
                break
            count -= 1
        out[unsigned(count), 0], out[unsigned(count), 1] = q
        count += 1
    return count - 1


@helper
def _chain_each(table: AnyLayout, offsets: Array, ends: Array, out: Array, starts: Array) -> None:
    found = starts[0] = 0
    for number in range(len(offsets) - 1):
        if offsets[number] < offsets[number + 1]:
            found += chain(table[offsets[number] : offsets[number + 1]], ends, out[found:])
        starts[number + 1] = found


@Kernel.weighing(8)
def find_polygons(table: AnyLayout, offsets: Array) -> tuple[Array, Array]:
    """Return each set's vertices, and their offsets. Signed coordinates must be under SAFE."""
    out, starts = np.empty((2 * len(table) + 1, 2), table.dtype), np.empty(len(offsets), np.int64)
    _chain_each(table, offsets, np.empty((2 * longest(offsets), 2), table.dtype), out, starts)
    return out[: starts[-1]], starts


@terse
def pick(vertices: AnyLayout, with_boundary: bool) -> tuple[int, int]:
    """Return twice the area and the lattice length of the boundary, in 128 bits.

    Differences are under 2^62, so the first is under 2^125 and the second under 2^64.
    """
    twice_area, boundary, (x, y) = widen(0), widen(0), (vertices[0, 0], vertices[0, 1])
    for i in range(len(vertices)):
        a, b = vertices[unsigned(i)], vertices[unsigned(i + 1 if i + 1 < len(vertices) else 0)]
        dx, dy = b[0] - a[0], b[1] - a[1]
        twice_area = twice_area + cross(a[0] - x, dy, a[1] - y, dx)
        if with_boundary:
            boundary = boundary + widen(gcd(dx, dy))
    return twice_area, boundary


@helper
def _measure_each(vertices: AnyLayout, offsets: Array, counts: bool, out: Array) -> bool:
    is_wide = False
    for number in range(len(offsets) - 1):
        own, low, high = vertices[offsets[number] : offsets[number + 1]], out[0], out[1]
        if len(own):
            twice_area, boundary = pick(own, counts)
            total = twice_area + boundary + widen(2)
            inside = total - boundary - boundary if len(own) != 2 else boundary - widen(2)
            low[COUNT, number], high[COUNT, number] = halve(total)
            low[INTERIOR, number], high[INTERIOR, number] = halve(inside)
            low[TWICE_AREA, number], high[TWICE_AREA, number] = halve(twice_area + twice_area)
            is_wide |= high[COUNT, number] + high[TWICE_AREA, number] != 0
    return is_wide


@Kernel.weighing(5)
def measure_polygons(vertices: AnyLayout, offsets: Array, counts: bool) -> tuple[Array, bool]:
    """Return the measures' low and high parts, and whether any high part is not 0.

    Unless it `counts`, which takes a common divisor for each edge, only the areas are right.
    """
    out = np.zeros((2, _MEASURES, len(offsets) - 1), vertices.dtype)
    return out, _measure_each(vertices, offsets, counts, out)


@terse
def _write_edges(vertices: AnyLayout, offsets: Array, most: int, rows: Array, ends: Array) -> bool:
    found = ends[0] = 0
    for number in range(len(offsets) - 1):
        own = vertices[offsets[number] : offsets[number + 1]]
        if len(own) < 2:  # a point has no facets
            own = own[:0]
        for i in range(len(own)):
            here, there = own[i], own[i + 1 if i + 1 < len(own) else 0]
            a, b = there[1] - here[1], here[0] - there[0]
            if len(own) == 2:  # the ends of a segment, along the first axis on which they differ
                a, b = (b, 0 * b) if b else (b, -a)
            length = gcd(a, b)
            a, b = a // length, b // length
            low, high = halve(cross(a + a, here[0], -b - b, here[1]))
            if not -most <= high < most:
                return False
            rows[found, 0], rows[found, 1], rows[found, 2] = a, b, low + high * 2**LOW_BITS
            found += 1
        ends[number + 1] = found
    return True


@Kernel.weighing(8)
def list_edges(vertices: AnyLayout, offsets: Array, most: int) -> tuple[Array, Array, bool]:
    """Return a row [a, b] for each edge, offsets, and whether every b is within most·2^62."""
    rows, ends = np.empty((len(vertices), 3), vertices.dtype), np.empty(len(offsets), np.int64)
    fits = _write_edges(vertices, offsets, most, rows, ends)
    return rows[: ends[-1] if fits else 0], ends, fits
