"""The rows of a solid in 3D, from the shadows of its triangles.

A triangle's shadow has exactly the rows that it bounds, so none needs trimming. That is twice as
fast as `box_kernels` on large solids. Each quotient is of two exact integers, and rounds as there.
"""

import numpy as np

from .._exact.hyperplane_kernels import ERROR
from .._hull.record import END_FACET, FIRST_FACET, Record
from .._runtime.kernel import Array, helper, inlined, terse, unsigned
from .tally import Sweeping, Tally

MOST_SHADED = 1 << 19  # rows of a box


@inlined
def _ordered(near: Array, a: int, b: int) -> tuple[int, int]:
    return (a, b) if near[unsigned(a), 0] <= near[unsigned(b), 0] else (b, a)


@terse
def _cast(
    near: Array, plane: Array, corners: Array, step: float, grid: Array, centre: int, stride: int
) -> None:
    """Give the rows through a triangle that is not upright their top, or their bottom negated."""
    a, b = _ordered(near, int(corners[0]), int(corners[1]))
    b, c = _ordered(near, b, int(corners[2]))
    a, b = _ordered(near, a, b)
    p, q, r = near[unsigned(a)], near[unsigned(b)], near[unsigned(c)]
    slope_y, depth = step * plane[1], step * abs(plane[2])
    for row in range(int(np.ceil(p[0] / step)), int(np.floor(r[0] / step)) + 1):
        x = step * row
        s, t = (p, q) if x < q[0] or q[0] == r[0] else (q, r)
        long = (p[1] * (r[0] - x) + r[1] * (x - p[0])) / (step * (r[0] - p[0]))
        short = (s[1] * (t[0] - x) + t[1] * (x - s[0])) / (step * (t[0] - s[0]))
        rest, start = -plane[3] - plane[0] * x, centre + row * stride
        for y in range(int(np.ceil(min(long, short))), int(np.floor(max(long, short))) + 1):
            grid[unsigned(start + y)] = np.floor((rest - slope_y * y) / depth)


@helper
def shade(record: Record, number: int, how: Sweeping, grids: Array, tally: Tally) -> bool:
    """Fill a solid's tally, unless its box has more rows than a grid or a plane is not small.

    No point is farther from the origin than the reach, so every row has its cell.
    """
    own, reach, shift = record.layout.sets[number], record.layout.reaches[number], int(how.halves)
    rows = (2 * reach[0] + 1) * (2 * reach[1] + 1)
    if rows > min(grids.shape[1], MOST_SHADED) or reach[2] >= 2**40:
        return False
    left, back = int(reach[0]) >> shift, int(reach[1]) >> shift
    near, stride = record.layout.near[record.layout.offsets[number] :], 2 * back + 1
    tops, bottoms = grids[0, : (2 * left + 1) * stride], grids[1, : (2 * left + 1) * stride]
    for cell in range(len(tops)):
        tops[cell] = bottoms[cell] = -np.inf
    for facet in range(own[FIRST_FACET], own[END_FACET]):
        plane = record.planes.near[facet]
        if plane[ERROR]:
            return False
        if plane[2]:
            grid, corners = bottoms if plane[2] < 0 else tops, record.planes.corners[facet]
            _cast(near, plane, corners, 1.0 + shift, grid, left * stride + back, stride)
    total = 0
    for cell in range(len(tops)):
        total += int(max(tops[cell] + bottoms[cell] + 1, 0.0))
    tally.counts[number], origin, found = total, record.layout.origins[number], tally.ends[number]
    if how.lists:
        for cell in range(len(tops)):
            if tops[cell] + bottoms[cell] >= 0:
                if found < len(tally.runs):
                    line, level = tally.runs[found], origin[2] >> shift
                    line[0] = cell // stride - left + (origin[0] >> shift)
                    line[1] = cell % stride - back + (origin[1] >> shift)
                    line[2], line[3] = level - int(bottoms[cell]), level + int(tops[cell])
                found += 1
    tally.ends[number + 1] = found
    return True
